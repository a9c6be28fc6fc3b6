package runs_test

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/moldable-sched/moldable/internal/plugin/runs"
	"github.com/moldable-sched/moldable/internal/plugin/sheet"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Each of these files holds the runs in want.
var (
	want       = []speedup.Point{{Cores: 2, Seconds: 5400}, {Cores: 1024, Seconds: 90.5}}
	savedForms = map[string]struct {
		text    string
		opts    runs.Options
		warning string
	}{
		"clean":                {text: "cores,runtime\n2,5400\n1024,90.5\n"},
		"BOM and CRLF":         {text: "\ufeffcores,runtime\r\n2,5400\r\n1024,90.5"},
		"tabs":                 {text: "id\tThreads\tnote\tElapsed\na\t2\t\t5400\nb\t1024\tx, y; z\t90.5\n"},
		"German":               {text: "CPUs;Time\n2;5.400\n1.024;90,5\n"},
		"French":               {text: "cores;time\n2;5\u202f400,0\n1 024;90,5\n"},
		"Swiss":                {text: "cores;time\n2;5’400\n1'024;90.5\n"},
		"American":             {text: "cores,time\n2,\"5,400\"\n\"1,024\",90.5\n"},
		"quoted commas":        {text: "cores,time\n2,5400\n1024,\"90,5\"\n"},
		"exponents":            {text: "cores,time\n2.0,5.4E+03\n1.024e3,9.05e1\n"},
		"sep line":             {text: "sep=;\ncores;run time, s\n2;5400\n1024;90,5\n"},
		"title and gaps":       {text: "Scaling, 5\" disks,,\n,,\n\n,NODES , SECONDS,\n,2, 5400,\n,,\n,1024, \"90.5\",\n\n"},
		"title like a header":  {text: "Cores, time\ncores;time\n2;5400\n1024;90.5\n"},
		"wrapped header":       {text: "\"Number of\nCPUs\",\"Run time\n(s)\"\n2,5400\n1024,90.5\n"},
		"comments":             {text: "# cores,time\n2,5400\n# again, later\n#4,1\n1024,90.5\n"},
		"IDs with a hash":      {text: "job,cores,time\n#1,2,5400\n#2,1024,90.5\n"},
		"appended file":        {text: "cores,time\n2,5400\ncores,time\n1024,90.5\n"},
		"Markdown":             {text: "| cores | time |\n|------:|:----|\n| 2 | 1h30m |\n| 1024 | 1m30.5s |\n"},
		"aligned":              {text: "  NCPUS    Elapsed \n------- ---------- \n      2   01:30:00 \n   1024    01:30.5 \n"},
		"words for units":      {text: "cores;time\n2;1,5 hours\n1024;1 min 30,5 s\n"},
		"days":                 {text: "cores,time\n2,0-01:30\n1024,\"0 days, 0:01:30.5\"\n"},
		"unit in the header":   {text: "numCPUs,wallTimeMs\n2,5400000\n1024,90500\n"},
		"a minimum":            {text: "cores,time_min,time_max\n2,5400,1\n1024,90.5,1\n", opts: runs.Options{RuntimeColumn: "TIME_MIN"}},
		"minutes beside a max": {text: "cores,runtime_min,MaxRSS\n2,90,1\n1024,90.5s,1\n"},
		"sacct":                {text: "JobID|AllocCPUS|Elapsed\n1|2|01:30:00\n2|1024|01:30.5\n"},
		"capitals":             {text: "NUM_CPUS,RUNTIME\n2,5400\n1024,90.5\n"},
		"other times":          {text: "time,cpu_time,start time,instance_count,machine_type,elapsed\n9:00,1,1,2,a,5400\n9:05,1,1,1024,a,90.5\n"},
		"fixed cores":          {text: "cores,threads,gross_runtime\n64,2,5400\n64,1024,90.5\n"},
		"named columns":        {text: "a,b\n5400000,2\n90500,1024\n", opts: runs.Options{CoresColumn: "B", RuntimeColumn: "a", RuntimeUnit: "ms"}},
		"hours and minutes":    {text: "cores,time\n2,1:30\n1024,90.5s\n", opts: runs.Options{RuntimeUnit: "h"}},
		"stated decimal mark":  {text: "cores;ms\n2;5.400.000\n1024;90.500\n", opts: runs.Options{Decimal: ","}},
		"selected rows": {
			text: "cores,time,state\n2,5400,OK\n4,0,failed\n1024,90.5,ok\n",
			opts: runs.Options{Where: []runs.Setting{{Column: "State", Value: "ok"}}},
		},
		"a word after an acronym": {text: "cores,CPUSystemTime,CPUUserTime,JobTime\n2,1,1,5400\n1024,1,1,90.5\n"},
		"load, and no size":       {text: "%CPU,threads,time\n190,2,5400\n900,1024,90.5\n"},
		"hosts by name":           {text: "node,workers,time\nn1,2,5400\nn2,1024,90.5\n"},
		"gnuplot":                 {text: "# A study, in March\n# threads time (s)\n2\t5400\n\n\n1024   90.5\n"},
		"gnuplot with tabs":       {text: "#threads\ttime\n2 5400\n1024 90.5\n"},
		"row numbers":             {text: "# threads time\n1 2 5400\n2 1024 90.5\n"},
		"aligned words":           {text: "Number of cores   Run time\n2     1h 30m\n1024  90.5 s\n"},
		"errors and emphasis":     {text: "Results:\n\n| **Threads** | Time [s] |\n|-|-|\n| 2 threads | 5400 ± 12 |\n| `1024` | **90.5** +/- 0.2 |\n"},
		"errors with units":       {text: "cores,time\n2,90 ± 1 min\n1024,90.5 s ± 20 ms\n"},
		"errors between spaces":   {text: "cores time\n2 5400 ± 3\n1024 90.5 s ± 0.1 s\n"},
		"a speedup in brackets":   {text: "cores,time\n2,5400 (1.0x)\n1024,90.5 (59.7x)\n"},
		"a unit amid the header":  {text: "cores,Time (ms; mean ± SD)\n2,5400000\n1024,90500\n"},
		"a column of units":       {text: "cores,time,unit\n2,90,min\n1024,90500,ms\n"},
		"fixed NCPUS":             {text: "NCPUS,threads,Elapsed\n64,2,5400\n64,1024,90.5\n"},
		"statistics":              {text: "cores,min_time,mean_time,median_time\n2,1,2,5400\n1024,1,2,90.5\n"},
		"JSON":                    {text: `[{"config": {"threads": 2}, "seconds": 5400}, {"seconds": "90.5", "config": {"threads": 1024}, "note": null}]`},
		"JSON lines":              {text: "{\"cores\": 2, \"time\": 5400, \"data\": \"a\"}\n{\"cores\": 1024, \"time\": 90.5}\n"},
		"a program's log":         {text: "starting\ndone: threads=2 time=5400s\nstarting\ndone: threads=1024 time=90.5s\n"},
		"failed runs":             {text: "cores,time,status\n2,5400,ok\n4,0,Timed out\n1024,90.5,\n", warning: "left out 1 run that did not succeed: line 3 (status=Timed out)"},
		"exit codes":              {text: "cores,time,exit_code\n2,5400,0\n4,1,137\n1024,90.5,0\n", warning: "line 3 (exit_code=137)"},
		"failed runs on purpose":  {text: "cores,time,rc\n2,5400,1\n4,1,0\n1024,90.5,1\n", opts: runs.Options{Where: []runs.Setting{{Column: "rc", Value: "1"}}}},
		"a word for a time":       {text: "cores,time\n1,OOM\n2,5400\n1024,90.5\n", warning: "line 2 has no time"},
		"missing time":            {text: "cores,time\n2,5400\n4,N/A\n1024,90.5\n", warning: "line 3 has no time"},
		"code page":               {text: "cores,time,by\n2,5400,M\xfcller\n1024,90.5,\n", warning: "line 2 is not UTF-8"},
		"assumed decimal":         {text: "cores;time\n2;1,500h\n1024;90,500\n", warning: "comma as the decimal mark"},
	}
)

func TestSavedFormsGiveTheSameRuns(t *testing.T) {
	for name, form := range savedForms {
		table, err := runs.Read(strings.NewReader(form.text), form.opts)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if diff := cmp.Diff(want, runs.Points(table.Runs), cmpopts.EquateApprox(1e-12, 0)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
		if got := strings.Join(table.Warnings, "\n"); !strings.Contains(got, form.warning) || (got == "") != (form.warning == "") {
			t.Errorf("%s: warnings %q, want %q", name, got, form.warning)
		}
	}
}

var faults = []struct {
	text string
	opts runs.Options
	want string
}{
	{text: " \n\n", want: "the file is empty"},
	{text: "cores,time\n", want: "no rows below the header on line 1"},
	{text: "4,100\n8,60\n", want: "line 1 holds numbers, but no header"},
	{text: "Title\nsize,time\n4,1\n", want: `line 2: none of the columns "size", "time" is known to hold the cores; name it with --cores-column`},
	{text: "cores,time\n4,1\n", opts: runs.Options{RuntimeColumn: "tmie"}, want: `no column "tmie", only "cores", "time"`},
	{text: "cores,map_time,reduce_time\n4,1,2\n", want: "choose with --runtime-column"},
	{text: "sep=,\ncores,time\n4,1\n8,12,5\n", want: "line 4 has 3 cells"},
	{text: "cores,time,note\n4,1,\"oops\n8,2,fine\n", want: "line 2 opens a quote"},
	{text: "cores,time\n4,1\n\n0.5,2\n", want: `line 4, column "cores": "0.5" is not a whole number`},
	{text: "cores,time\n#DIV/0!,1\n8,2\n", want: `line 2, column "cores"`},
	{text: "cores,CPUSystemTime\n4,1\n", want: "is known to hold the run time"},
	{text: "cpu %,time\n98,1\n", want: "is known to hold the cores"},
	{text: "cores,time,state\n4,1,FAILED\n", want: "no run succeeded: line 2 has state=FAILED"},
	{text: "[{\"cores\": 1, \"time\": 2},\n{\"cores\": 2, \"time\": \"soon\"}]", want: `line 2, column "time"`},
	{text: "[{\"cores\": 1, \"time\": 2},\n{\"cores\": 2, \"time\": 1}", want: "line 2: not valid JSON"},
	{text: "cores,time\n4,-1\n", want: "not above zero"},
	{text: "cores,time\n4,1e12\n", want: "50 years"},
	{text: "cores,time\n4,30m1h\n", want: "is not a time"},
	{text: "cores,time\n4,1:75:00\n", want: "is not a time"},
	{text: "cores,time\n4,\x1b[2J\n", want: `"\x1b[2J" is not a time`},
	{text: "cores,time\n4,01:30\n", want: "--runtime-unit m or --runtime-unit h"},
	{text: "cores;time\n4;1.234\n8;850\n", want: `line 2, column "time": "1.234" may have a decimal mark or a thousands separator`},
	{text: "cores\ttime\n4\t1,234\n", want: "--decimal"},
	{text: "cores;time\n4;1,5\n8;2.5\n", want: `line 3, column "time": "2.5" is not a number with "," as its decimal mark`},
	{text: "cores,time\n4,1\n", opts: runs.Options{RuntimeUnit: "weeks"}, want: "--runtime-unit must be"},
	{text: "cores,time,app\n4,1,a\n", opts: runs.Options{Where: []runs.Setting{{Column: "app", Value: "b"}}}, want: `no row has "b" in column "app", only "a"`},
	{text: "cores,time" + strings.Repeat(",x", sheet.MaxColumns) + "\n4,1\n", want: "the limit is 256"},
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	for _, tc := range faults {
		if _, err := runs.Read(strings.NewReader(tc.text), tc.opts); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%.60q: error %v, want one with %q", tc.text, err, tc.want)
		}
	}
}

func TestLimits(t *testing.T) {
	for i, text := range []string{
		strings.Repeat("x", sheet.MaxBytes+1),
		strings.Repeat("\n", sheet.MaxLines+1),
		strings.Repeat(",", sheet.MaxCells+1),
		"cores,time" + strings.Repeat(",x", 198) + strings.Repeat("\n4,1", sheet.MaxCells/200+1),
	} {
		if _, err := runs.Read(strings.NewReader(text), runs.Options{}); err == nil || !strings.Contains(err.Error(), "the limit is") {
			t.Errorf("case %d: error %v", i, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, form := range savedForms {
		f.Add(form.text, form.opts.CoresColumn, form.opts.RuntimeColumn, form.opts.Decimal)
	}
	for _, output := range outputs {
		f.Add(output.text, "", "", "")
	}
	for _, tc := range faults {
		f.Add(tc.text, "", "", "")
	}
	f.Add(experiment(1, func(workload, _ int) float64 { return float64(1 + workload) }), "", "", "")
	f.Fuzz(func(t *testing.T, text, cores, runtime, decimal string) {
		table, err := runs.Read(strings.NewReader(text), runs.Options{CoresColumn: cores, RuntimeColumn: runtime, Decimal: decimal})
		if err != nil {
			return
		}
		if _, err := speedup.Table(runs.Points(table.Runs)); err != nil || table.Size == table.Runtime {
			t.Fatalf("columns %d and %d gave runs that are no table: %v", table.Size, table.Runtime, err)
		}
		mixture, _ := table.Mixed(nil)
		workloads, err := table.GroupBy(mixture.Columns)
		grouped := 0
		for _, w := range workloads {
			grouped += len(w.Runs)
		}
		if err != nil || grouped != len(table.Runs) || math.IsNaN(mixture.Spread) {
			t.Fatalf("grouping by %+v kept %d of %d runs: %v", mixture, grouped, len(table.Runs), err)
		}
	})
}
