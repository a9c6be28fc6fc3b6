package cli

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"

	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/internal/simulate"
)

func simulateWith(t *testing.T, args ...string) (status int, out, errOut string) {
	t.Helper()
	streams, in, stdout, stderr := genericiooptions.NewTestIOStreams()
	in.WriteString("; MaxProcs: 4\n1 0 -1 100 4\n2 10 -1 -1 4\n3 20 -1 100 4\n")
	status = Main(t.Context(), append([]string{"simulate", "--swf", "-"}, args...), streams)
	return status, stdout.String(), stderr.String()
}

func TestSimulateJSON(t *testing.T) {
	status, out, errOut := simulateWith(t, "--policy", "easy,moldable", "-o", "json")
	var got struct {
		Policies []map[string]json.RawMessage
		Skipped  []struct{ Records int }
	}
	if err := json.Unmarshal([]byte(out), &got); status != 0 || err != nil || len(got.Policies) != 2 || len(got.Skipped) != 1 {
		t.Fatalf("status %d, %v:\n%s%s", status, err, out, errOut)
	}
	for field, want := range map[string]string{
		"policy": `"easy"`, "jobs": "2", "meanResponseSeconds": "140", "p95ResponseSeconds": "180",
		"meanBoundedSlowdown": "1.4", "maxWaitSeconds": "80", "coreHours": "0.222", "makespanSeconds": "200",
	} {
		if value := string(got.Policies[0][field]); !strings.HasPrefix(value, want) {
			t.Errorf("%s is %s, want %s", field, value, want)
		}
	}
	if !strings.Contains(errOut, "Skipped 1 record, the first on line 3: no run time") {
		t.Errorf("the skipped record is not explained: %q", errOut)
	}
}

func TestSimulateTableAndPlot(t *testing.T) {
	_, out, _ := simulateWith(t)
	for _, want := range []string{"2 jobs on 4 cores", "MEAN RESPONSE", "\nmoldable ", "\nlargest ", "2m20s (1.00×)"} {
		if !strings.Contains(out, want) {
			t.Errorf("the table lacks %q:\n%s", want, out)
		}
	}
	_, out, _ = simulateWith(t, "-o", "svg")
	var image struct{ XMLName xml.Name }
	if err := xml.Unmarshal([]byte(out), &image); err != nil || image.XMLName.Local != "svg" || !strings.Contains(out, "Mean response") {
		t.Errorf("not the plot: %v\n%s", err, out)
	}
}

func TestSimulateSacct(t *testing.T) {
	// EASY lets the third job pass the second only if it is known to end in time.
	const log = `JobID|User|Submit|Start|Elapsed|Timelimit|AllocCPUS|State
1|u1|2025-03-01T10:00:00|2025-03-01T10:00:00|00:10:00|00:10:00|1|TIMEOUT
2|u2|2025-03-01T10:00:00|2025-03-01T10:10:00|00:10:00|01:00:00|2|COMPLETED
3|u1|2025-03-01T10:00:00|2025-03-01T10:20:00|00:05:00|01:00:00|1|FAILED
`
	o := succeed(t, log, "simulate --sacct - --policy easy --by-user -o json")
	wantPhrases(t, o.out, `"makespanSeconds": 1200`, `"user": "u2"`)
	wantPhrases(t, o.errOut, "it has 2 cores")
	wantPhrases(t, succeed(t, log, "simulate --sacct - --policy easy --time-limits -o json").out, `"makespanSeconds": 1500`)
}

func TestSimulateRefusesBadFlags(t *testing.T) {
	for flag, want := range map[string]string{
		"--efficiency=0":       "--efficiency must be",
		"--efficiency=NaN":     "--efficiency must be",
		"--estimate-error=0.5": "--estimate-error must be",
		"--limit=-1":           "--limit must",
		"--policy=best":        `"best" is not known`,
		"--objective=fast":     `"fast" is not known`,
		"--burst=3":            "a burst of 3 jobs",
		"--swf=missing.swf":    "missing.swf",
		"--resize":             "--resize does not go with --swf",
		"--sacct=log":          "--swf does not go with --sacct",
		"--time-limits":        "no job has one",
		"--policy=las":         "las needs GPU jobs",
	} {
		if status, out, errOut := simulateWith(t, flag); status != 1 || out != "" || !strings.Contains(errOut, want) {
			t.Errorf("%s: status %d, output %q, error %q, want %q", flag, status, out, errOut, want)
		}
	}
}

func TestSimulateBarRedrawsOnlyOnChange(t *testing.T) {
	var terminal bytes.Buffer
	bar := simulateBar{w: &terminal, width: 28}
	for done := 500; done < 505; done++ {
		bar.show(simulate.EASY, done, 1000)
	}
	bar.erase()
	if got, want := terminal.String(), "\reasy     [#####     ]  50%\r\x1b[K"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
