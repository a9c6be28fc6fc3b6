package simulate

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const sample = `; Computer: Zürich
; MaxNodes: 4
; MaxProcs: 8 (two a node)
1 10 -1 100 4 -1 -1 4
2 5 -1 2.5 1 -1 -1 1
; a remark
3 20 -1 -1 4 -1 -1 4
4 20 -1 0 4 -1 -1 4
5 20 -1 60 -1 -1 -1 4
6 -1 -1 60 1 -1 -1 1
7 30 -1 60 9 -1 -1 9

8 40 -1 60 8 -1 -1 8
`

func TestReadSWF(t *testing.T) {
	want := &Trace{
		Cores:   8,
		Records: []Record{{5, 2.5, 1, "", 0}, {10, 100, 4, "", 0}, {40, 60, 8, "", 0}},
		Skipped: []Skip{
			{"no run time (field 4), as for a job that was cancelled while it waited", 2, 7},
			{"no processors (field 5)", 1, 9},
			{"no submit time (field 2)", 1, 10},
			{"more processors than the machine has", 1, 11},
		},
	}
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	if _, err := z.Write([]byte(sample)); err != nil || z.Close() != nil {
		t.Fatal("cannot compress the sample")
	}
	for name, text := range map[string]string{
		"plain":            sample,
		"gzipped":          zipped.String(),
		"from Windows":     "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n"),
		"with tabs":        strings.ReplaceAll(sample, " ", "\t"),
		"no final newline": strings.TrimSpace(sample),
	} {
		got, err := ReadSWF(strings.NewReader(text), ReadOptions{})
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
}

func TestMachineSizeAndLimit(t *testing.T) {
	for name, test := range map[string]struct {
		text           string
		options        ReadOptions
		cores, records int
		guessed        bool
	}{
		"the option wins":  {sample, ReadOptions{Cores: 16}, 16, 4, false},
		"a limit":          {sample, ReadOptions{Limit: 2}, 8, 2, false},
		"unknown MaxProcs": {"; MaxProcs: -1\n; MaxNodes: 6\n1 0 0 1 2", ReadOptions{}, 6, 1, false},
		"no header":        {"1 0 0 1 2\n2 0 0 1 5", ReadOptions{}, 5, 2, true},
	} {
		got, err := ReadSWF(strings.NewReader(test.text), test.options)
		if err != nil || got.Cores != test.cores || len(got.Records) != test.records || got.CoresGuessed != test.guessed {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestTheLinesOfOneJobAreOneRecord(t *testing.T) {
	line := func(job, submit, runtime, status int) string {
		return fmt.Sprintf("%d %d 0 %d 2 -1 -1 2 900 -1 %d 7\n", job, submit, runtime, status)
	}
	whole, parts, next := line(1, 5, 90, 1), line(1, 5, 50, 2)+line(1, -1, 40, 3), line(2, 8, 30, 0)
	want := []Record{{5, 90, 2, "7", 900}, {8, 30, 2, "7", 900}}
	for name, text := range map[string]string{
		"whole, then parts": whole + parts + next,
		"parts, then whole": parts + whole + next,
		"only parts":        parts + next,
		"parts apart":       line(1, 5, 50, 2) + next + line(1, -1, 40, 4),
	} {
		got, err := ReadSWF(strings.NewReader(text), ReadOptions{})
		if err != nil {
			t.Fatal(name, err)
		}
		if diff := cmp.Diff(want, got.Records); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
	if got, err := ReadSWF(strings.NewReader(parts+next), ReadOptions{Limit: 1}); err != nil || !slices.Equal(got.Records, want[:1]) {
		t.Errorf("a limit cut a job short: %+v, %v", got, err)
	}
}

// endless repeats its text for ever.
type endless string

func (e endless) Read(p []byte) (int, error) { return copy(p, e), nil }

func TestALimitStopsTheReading(t *testing.T) {
	swf, errSWF := ReadSWF(endless("1 0 0 5 4\n"), ReadOptions{Limit: 100})
	sacct, errSacct := ReadSacct(io.MultiReader(strings.NewReader("Submit|NCPUS|ElapsedRaw\n"), endless("1700000000|4|5\n")), ReadOptions{Limit: 100})
	if errSWF != nil || errSacct != nil || len(swf.Records) != 100 || len(sacct.Records) != 100 {
		t.Errorf("got %v and %v", errSWF, errSacct)
	}
}

func TestBadTraces(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "no usable record",
		"1 0 0 -1 4":                  "1 skipped for no run time",
		"id,submit,wait,run,cores":    "line 1: not a record",
		"1 0 0 5 4 0 0\n2 0 0 5 1":    "line 2: has 5 fields, but the first record has 7",
		"1 0 0 1,5 4":                 `line 1: field 4 (run time) must be a number up to 3000000000, not "1,5"`,
		"1 NaN 0 1 4":                 "line 1: field 2 (submit time)",
		"1 0 0 1e300 4":               "line 1: field 4 (run time)",
		"1 0 0 1 2.5":                 "line 1: field 5 (processors) must be a whole number",
		"; MaxProcs: lots\n1 0 0 1 1": "line 1: MaxProcs must be a whole number",
	} {
		if _, err := ReadSWF(strings.NewReader(text), ReadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzReadSWF(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("1 0 0 5 1 0 0 1 9 0 2 1\n1 -1 0 5 1 0 0 1 9 0 3 1"))
	f.Add([]byte("1 0 0 1e-300 1000000000\n2 3e9 0 3 2"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if trace, err := ReadSWF(bytes.NewReader(data), ReadOptions{Limit: 6}); err == nil {
			wantReplay(t, trace, Options{EstimateError: 2})
		}
	})
}

// wantReplay checks that whatever was read replays under every policy.
func wantReplay(t *testing.T, trace *Trace, o Options) {
	t.Helper()
	o.Policies, o.Efficiency = Policies(), 0.7
	report, err := Run(t.Context(), trace, o)
	if err != nil && !strings.Contains(err.Error(), "146 years") {
		t.Fatal(err)
	}
	for _, r := range report.Policies {
		if r.Jobs != len(trace.Records) || !(r.MeanResponse > 0) || r.MaxWait < 0 {
			t.Errorf("%+v", r)
		}
	}
}
