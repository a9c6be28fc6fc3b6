package manual

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Page is one Markdown file.
type Page struct {
	// Path is relative to the repository's root, with slashes.
	Path string
	// Prose is the text outside the fenced blocks.
	Prose  string
	Blocks []Block
	// Words counts as wc -w does.
	Words int
}

// Block is a fenced block.
type Block struct {
	// Place is its page and line.
	Place          string
	Language, Text string
	// NotRun is why no test can run it, or "".
	NotRun string
}

// Runs reports whether the block holds commands for a test to run.
func (b Block) Runs() bool { return b.Language == "sh" && b.NotRun == "" }

var notRun = regexp.MustCompile(`^<!-- not run: (.+) -->`)

// Read reads the page at a path within the repository's root.
func Read(root, path string) (Page, error) {
	text, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		return Page{}, err
	}
	return parse(path, string(text))
}

func parse(path, text string) (Page, error) {
	page := Page{Path: path, Words: len(strings.Fields(text))}
	var open *Block
	number, previous := 0, ""
	for line := range strings.Lines(text) {
		number++
		language, fence := strings.CutPrefix(strings.TrimSpace(line), "```")
		switch {
		case fence && open == nil:
			open = &Block{Place: fmt.Sprintf("%s:%d", path, number), Language: language}
			if mark := notRun.FindStringSubmatch(previous); mark != nil {
				open.NotRun = mark[1]
			}
		case fence:
			page.Blocks, open = append(page.Blocks, *open), nil
		case open != nil:
			open.Text += line
		default:
			page.Prose += line
		}
		previous = line
	}
	if open != nil {
		return Page{}, fmt.Errorf("%s: the block is never closed", open.Place)
	}
	return page, nil
}
