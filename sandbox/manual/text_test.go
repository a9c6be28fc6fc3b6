package manual

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

// wordBudget keeps the manual short enough to read in an afternoon. To add to it, cut elsewhere.
const wordBudget = 20_900

// files lists the repository's files with some extensions, less what is built or hidden.
func files(t *testing.T, extensions ...string) []string {
	t.Helper()
	var paths []string
	harnesstest.Must(t, fs.WalkDir(os.DirFS(harnesstest.Root(t)), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case !entry.IsDir():
			if slices.Contains(extensions, path.Ext(name)) {
				paths = append(paths, name)
			}
		case name == "bin", name == "dist", name[0] == '.' && name != "." && !strings.HasPrefix(name, ".github"):
			return fs.SkipDir
		}
		return nil
	}))
	return paths
}

func read(t *testing.T, name string) Page {
	t.Helper()
	page, err := Read(harnesstest.Root(t), name)
	harnesstest.Must(t, err)
	return page
}

func pages(t *testing.T) []Page {
	t.Helper()
	var all []Page
	for _, name := range files(t, ".md") {
		all = append(all, read(t, name))
	}
	return all
}

// matches returns what a pattern's one group matches in some of the repository's files.
func matches(t *testing.T, pattern *regexp.Regexp, names ...string) []string {
	t.Helper()
	var found []string
	for _, name := range names {
		text, err := os.ReadFile(filepath.Join(harnesstest.Root(t), name))
		harnesstest.Must(t, err)
		for _, match := range pattern.FindAllSubmatch(text, -1) {
			found = append(found, string(match[1]))
		}
	}
	return found
}

func TestParse(t *testing.T) {
	got, err := parse("a.md", "# One two\n```sh\n# three\n```\n<!-- not run: needs root -->\n```sh\nreboot\n```\n")
	want := Page{Path: "a.md", Prose: "# One two\n<!-- not run: needs root -->\n", Words: 16, Blocks: []Block{
		{Place: "a.md:2", Language: "sh", Text: "# three\n"},
		{Place: "a.md:6", Language: "sh", Text: "reboot\n", NotRun: "needs root"},
	}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v, page (-want +got):\n%s", err, diff)
	}
	if _, err := parse("a.md", "```sh\nls\n"); err == nil {
		t.Error("an open block was accepted")
	}
}

func TestLength(t *testing.T) {
	words := 0
	for _, page := range pages(t) {
		words += page.Words
	}
	if words > wordBudget {
		t.Errorf("the Markdown files have %d words, want at most %d", words, wordBudget)
	}
}

var (
	link        = regexp.MustCompile(`\]\(([^):]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// anchors names a page's headings as GitHub does.
func anchors(page Page) []string {
	var names []string
	for _, match := range heading.FindAllStringSubmatch(page.Prose, -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

func checkTarget(t *testing.T, from, target string) {
	t.Helper()
	file, anchor, anchored := strings.Cut(target, "#")
	if _, err := os.Stat(filepath.Join(harnesstest.Root(t), file)); err != nil {
		t.Errorf("%s refers to %s, which does not exist", from, file)
	} else if anchored && !slices.Contains(anchors(read(t, file)), anchor) {
		t.Errorf("%s refers to %s, which has no heading #%s", from, file, anchor)
	}
}

func TestLinks(t *testing.T) {
	for _, page := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(page.Prose, -1) {
			target := path.Join(path.Dir(page.Path), match[1])
			if strings.HasPrefix(match[1], "#") {
				target = page.Path + match[1]
			}
			checkTarget(t, page.Path, target)
		}
	}
}

func TestCodeNamesPagesThatExist(t *testing.T) {
	page := regexp.MustCompile(`(?:^|[\s"(]|/main/)(docs/[\w/-]+\.md(?:#[\w-]+)?)`)
	for _, name := range files(t, ".go", ".yaml", ".yml", ".json", ".txt", ".tpl", ".sh") {
		for _, target := range matches(t, page, name) {
			checkTarget(t, name, target)
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	_, index, _ := strings.Cut(read(t, "README.md").Prose, "## The manual")
	for _, name := range files(t, ".md") {
		if strings.HasPrefix(name, "docs/") && !strings.Contains(index, "]("+name+")") {
			t.Errorf("the README's index lacks %s", name)
		}
	}
}

func TestTheReferenceIsComplete(t *testing.T) {
	for _, c := range []struct{ page, folder, declaration string }{
		{"docs/reference/reasons.md", "api/v1alpha1", `\bReason\w+ += "(\w+)"`},
		{"docs/reference/metrics.md", "internal/metrics", `\b(?:gauge|histogram|counter)\("(\w+)"`},
	} {
		sources := slices.DeleteFunc(files(t, ".go"), func(name string) bool { return path.Dir(name) != c.folder })
		names, prose := matches(t, regexp.MustCompile(c.declaration), sources...), read(t, c.page).Prose
		if len(names) == 0 {
			t.Errorf("nothing in %s matches %s", c.folder, c.declaration)
		}
		for _, name := range names {
			if !regexp.MustCompile("`" + name + "[`{]").MatchString(prose) {
				t.Errorf("%s lacks %s", c.page, name)
			}
		}
	}
}
