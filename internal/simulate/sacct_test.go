package simulate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const accounting = `JobID|JobName|User|Submit|Start|Elapsed|Timelimit|NCPUS|State
40|mesh|u1|2025-03-01T00:00:00|2025-03-01T00:00:00|1-00:00:00|2-00:00:00|1.50K|COMPLETED
40.batch|batch||2025-03-01T00:00:00|2025-03-01T00:00:00|1-00:00:00||64|COMPLETED
40.0|solver||2025-03-01T00:00:05|2025-03-01T00:00:05|23:00:00||1.50K|COMPLETED
41_7|"a|b|u2|2025-03-01T00:01:00|2025-03-01T00:02:00|00:00:30|UNLIMITED|4|FAILED
42+0|pair|u1|2025-03-01T00:02:00|2025-03-03T00:00:00|01:00:00|Partition_Limit|8|TIMEOUT
42+0.0|left||2025-03-01T00:02:00|2025-03-03T00:00:00|01:00:00||8|CANCELLED
42+1|pair|u1|2025-03-01T00:02:00|2025-03-03T00:00:00|01:00:00|Partition_Limit|2|TIMEOUT
43|late|u2|2025-03-01T00:03:00|2025-03-03T00:00:00|00:20:00|01:00:00|4|RUNNING
44_[1-9%2]|sweep|u2|2025-03-01T00:04:00|Unknown|00:00:00|01:00:00|1|PENDING
45|oops|u2|2025-03-01T00:05:00|None|00:00:00|01:00:00|0|CANCELLED by 1001
`

// fixedWidth prints parsable lines as sacct does without -P.
func fixedWidth(text string, widths ...int) string {
	var out strings.Builder
	for line := range strings.Lines(strings.ReplaceAll(text, `"a|b`, "a b")) {
		rule, isHeader := "", out.Len() == 0
		for i, cell := range strings.Split(strings.TrimSuffix(line, "\n"), "|") {
			if len(cell) > widths[i] {
				cell = cell[:widths[i]-1] + "+"
			}
			fmt.Fprintf(&out, "%*s ", widths[i], cell)
			rule += strings.Repeat("-", widths[i]) + " "
		}
		if out.WriteString("\n"); isHeader {
			out.WriteString(rule + "\n")
		}
	}
	return out.String()
}

const accountingJSON = `{"meta": {"slurm": {"release": "24.05"}}, "jobs": [
{"job_id": 40, "user": "u1", "state": {"current": ["COMPLETED"]}, "steps": [{"time": {"elapsed": 5}}],
 "time": {"submission": 1740787200, "start": 1740787200, "elapsed": 86400, "limit": {"set": true, "number": 2880}},
 "tres": {"allocated": [{"type": "mem", "count": 9}, {"type": "cpu", "count": 1536}]}},
{"job_id": 41, "user": "u2", "state": {"current": "FAILED"}, "het": {"job_id": 0, "job_offset": null},
 "time": {"submission": 1740787260, "start": 1740787320, "elapsed": 30, "limit": {"set": false, "infinite": true, "number": 0}},
 "tres": {"allocated": [{"type": "cpu", "count": 4}]}},
{"job_id": 42, "user": "u1", "het": {"job_id": 42, "job_offset": 0}, "time": {"submission": 1740787320, "elapsed": 3600}, "tres": {"allocated": [{"type": "cpu", "count": 8}]}},
{"job_id": 43, "user": "u1", "het": {"job_id": 42, "job_offset": 1}, "time": {"submission": 1740787320, "elapsed": 3600}, "tres": {"allocated": [{"type": "cpu", "count": 2}]}}
], "warnings": []}`

func TestReadSacct(t *testing.T) {
	const midnight = 1740787200
	want := []Record{{midnight, 86400, 1536, "u1", 172800}, {midnight + 60, 30, 4, "u2", 0}, {midnight + 120, 3600, 10, "u1", 0}}
	for name, text := range map[string]string{
		"-P":                  accounting,
		"-p, from Windows":    "\ufeff" + strings.ReplaceAll(accounting, "\n", "|\r\n"),
		"fixed width":         fixedWidth(accounting, 8, 10, 9, 19, 19, 10, 10, 10, 8),
		"--delimiter":         strings.NewReplacer(`"a|b`, "ab", "|", ";").Replace(accounting),
		"overlapping periods": accounting + accounting,
		"--json":              accountingJSON,
	} {
		got, err := ReadSacct(strings.NewReader(text), ReadOptions{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(want, got.Records); diff != "" || got.Cores != 1540 || !got.CoresGuessed {
			t.Errorf("%s: %d cores\n%s", name, got.Cores, diff)
		}
	}
	got, err := ReadSacct(strings.NewReader(accounting), ReadOptions{Cores: 64})
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]Skip{
		{"more processors than the machine has", 1, 2},
		{"no end, as the job was still waiting or running", 2, 9},
		{"no run time, as for a job that was cancelled while it waited", 1, 11},
	}, got.Skipped); diff != "" {
		t.Error(diff)
	}
}

func TestSacctWithOtherFields(t *testing.T) {
	const text = "JobName,Submit,Start,End,AllocTRES\n" +
		"a,1700000100,1700000160,1700000190,\"billing=9,cpu=3,mem=1G\"\nbatch,1700000160,1700000160,1700000190,cpu=3\nb,1700000100,1700000190,Unknown,cpu=1\n"
	got, err := ReadSacct(strings.NewReader(text), ReadOptions{})
	if err != nil || !cmp.Equal(got.Records, []Record{{Submit: 1700000100, Runtime: 30, Cores: 3}}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadAccounting(t *testing.T) {
	const header = "JobID|Submit|Elapsed|AllocTRES\n"
	for text, want := range map[string]string{
		"":                                     "the file is empty",
		"JobID|AllocCPUS|State\n1|2|COMPLETED": "line 1 does not name Submit or Elapsed; write the log with: sacct",
		"7|2025-03-01T00:00:00|00:10:00|4":     "--noheader",
		header:                                 "no usable record",
		header + "7|01/02/25|00:10:00|cpu=1":   `line 2, column "Submit": "01/02/25" is not a date`,
		header + "7|1700000000|soon|cpu=1":     `line 2, column "Elapsed"`,
		header + "7|1700000000|00:10:00|billing=4+":   "cut short by sacct",
		header + "1234_56+|1700000000|00:10:00|cpu=1": "cut short by sacct",
		header + "7|9000000000|00:10:00|cpu=1":        "line 2: a time is past the limit",
		strings.TrimSuffix(accountingJSON, "}"):       "not valid JSON",
	} {
		if _, err := ReadSacct(strings.NewReader(text), ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzReadSacct(f *testing.F) {
	f.Add(accounting)
	f.Add(accountingJSON)
	f.Add(fixedWidth(accounting, 8, 10, 9, 19, 19, 10, 10, 10, 8))
	f.Fuzz(func(t *testing.T, text string) {
		if trace, err := ReadSacct(strings.NewReader(text), ReadOptions{Limit: 6}); err == nil {
			wantReplay(t, trace, Options{TimeLimits: true})
		}
	})
}
