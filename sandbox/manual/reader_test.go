package manual

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

// A reader does what pages say, in a folder of its own.
type reader struct {
	*testing.T
	cluster *harness.Cluster
	dir     string
}

func newReader(t *testing.T, cluster *harness.Cluster) reader {
	t.Helper()
	r := reader{t, cluster, t.TempDir()}
	for _, folder := range []string{"examples", "charts"} {
		harnesstest.Must(t, os.Symlink(filepath.Join(harnesstest.Root(t), folder), filepath.Join(r.dir, folder)))
	}
	return r
}

var fileName = regexp.MustCompile(`^# (\S+\.yaml)\n`)

// follow takes some blocks in order, and returns all that they printed.
func (r reader) follow(blocks []Block) string {
	r.Helper()
	var transcript, latest string
	for i, block := range blocks {
		switch name := fileName.FindStringSubmatch(block.Text); {
		case block.Language == "yaml" && name != nil:
			harnesstest.Must(r, os.WriteFile(filepath.Join(r.dir, name[1]), []byte(block.Text), 0o600))
		case block.Runs():
			latest = r.run(block)
			transcript += latest
		case block.Language == "text":
			if i == 0 || !blocks[i-1].Runs() {
				r.Fatalf("%s: no command prints this", block.Place)
			}
			harnesstest.Eventually(r, "the output at "+block.Place, func() error {
				err := checkSample(block.Text, latest)
				if err != nil {
					latest = r.run(blocks[i-1])
					transcript += latest
				}
				return err
			})
		}
	}
	r.Log("\n" + transcript)
	return transcript
}

// run never sees the user's own cluster or settings.
func (r reader) run(block Block) string {
	r.Helper()
	ctx, cancel := context.WithTimeout(r.Context(), 6*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-e", "-c", block.Text)
	cmd.Dir, cmd.WaitDelay = r.dir, time.Minute
	cmd.Env = []string{
		"HOME=" + filepath.Join(filepath.Dir(r.cluster.Kubeconfig), "home"),
		"KUBECONFIG=" + r.cluster.Kubeconfig,
		"PATH=" + filepath.Join(harnesstest.Root(r), "bin") + ":" + os.Getenv("PATH"),
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		r.Fatalf("%s: %v\n%s\n%s", block.Place, err, block.Text, out)
	}
	return string(out)
}

// varying matches the words of an output that differ from run to run.
var varying = regexp.MustCompile(`\d|^(in|ago|now|-|\.\.\.)$`)

// checkSample looks for a sample's other words in an output, in order.
func checkSample(sample, output string) error {
	rest := strings.Fields(output)
	for _, word := range slices.DeleteFunc(strings.Fields(sample), varying.MatchString) {
		i := slices.Index(rest, word)
		if i < 0 {
			return fmt.Errorf("%q is missing, or out of order, in:\n%s", word, output)
		}
		rest = rest[i+1:]
	}
	return nil
}

func TestCheckSample(t *testing.T) {
	const sample = "NAME PHASE START\nbig Running 3s ago\n"
	for output, want := range map[string]bool{
		"NAME PHASE CORES START\nbig Running 64 now\n": true,
		"NAME PHASE START\nbig Pending in 3s\n":        false,
		"NAME START PHASE\nbig 3s ago Running\n":       false,
	} {
		if err := checkSample(sample, output); (err == nil) != want {
			t.Errorf("%q: got error %v, want a match: %t", output, err, want)
		}
	}
}
