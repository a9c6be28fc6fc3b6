package runs_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/moldable-sched/moldable/internal/plugin/runs"
)

// outputs are what tools write, with the runs in each as size:seconds, or else a part of the error.
var outputs = map[string]struct {
	text, want, warning string
	opts                runs.Options
}{
	"sacct -p": {
		text: "JobID|JobName|NTasks|AllocCPUS|TotalCPU|Elapsed|State|ExitCode|\n" +
			"5_1|a|b||4|39:00.120|00:10:00|COMPLETED|0:0|\n5_1.batch|batch|1|4|39:00.120|00:10:00|COMPLETED|0:0|\n" +
			"5_2|\"x||2K|00:00:00|1-00:00:00|COMPLETED|0:0|\n6|x||8|00:00:00|01:00:00|TIMEOUT|0:0|\n" +
			"7|x||8|00:00:00|00:00:09|CANCELLED by 1001|0:0|\n8_[1-4]|x||1|00:00:00|00:00:00|PENDING|0:0|\n",
		want: "4:600 2048:86400", warning: "3 runs that did not succeed: line 5 (State=TIMEOUT), line 6 (State=CANCELLED by 1001), line 7",
	},
	"sacct": {
		text: "JobID       Partition    JobName      NCPUS    Elapsed    State \n" +
			"---------- ---------- ---------- ---------- ---------- -------- \n" +
			"123456_10       short     a  b c          1 10-00:01:+ COMPLET+ \n" +
			"123456_10+                 solve          1 10-00:01:+ COMPLET+ \n" +
			"124             short   größer      1.50K   00:05:00 COMPLET+\n" +
			"125             short          d          8   00:00:02 OUT_OF_+ \n",
		want: "1:864060 1536:300", warning: "line 6 (State=OUT_OF_+)",
	},
	"sacct, a heterogeneous job": {text: "JobID|NCPUS|ElapsedRaw\n9+0|4|60\n9+0.0|4|58\n9+1|12|60\n10|2|400\n11|2|0\n", want: "16:60 2:400", warning: "line 6 has no time"},
	"sacct without IDs":          {text: "JobName|AllocTRES|Elapsed\nx|billing=8,cpu=4,mem=1G|00:01:00\nbatch|cpu=4|00:01:00\n", want: "4:60"},
	"sacct, by dates":            {text: "JobID|NCPUS|Start|End\n1|2|2025-03-01T23:59:00|2025-03-02T00:01:00\n", want: "2:120"},
	"sacct, tasks of steps":      {text: "JobID|NTasks|Elapsed\n1||00:03:00\n1.batch|1|00:03:00\n1.0|2|00:02:00\n1.1|4|00:01:00\n", want: "2:120 4:60"},
	"sacct, chosen steps": {
		text: "JobID|JobName|NCPUS|Elapsed\n1|study|4|00:03:00\n1.0|a|2|00:02:00\n1.1|a|4|00:01:00\n", want: "2:120 4:60",
		opts: runs.Options{Where: []runs.Setting{{Column: "JobName", Value: "a"}}},
	},
	"sacct, steps of one job": {text: "JobID|NCPUS|Elapsed\n1|4|00:03:00\n1.0|2|00:02:00\n1.1|4|00:01:00\n", want: "4:180", warning: "steps vary in size"},
	"sacct --json": {
		text: `{"meta": {"Slurm": {}}, "jobs": [{"job_id": 1, "state": {"current": ["COMPLETED"]}, "time": {"elapsed": 75}, "tres": {"allocated": [{"type": "cpu", "count": 6}]}},
			{"job_id": 2, "state": {"current": ["NODE_FAIL"]}, "time": {"elapsed": 3}}]}`,
		want: "6:75", warning: "line 2 (State=NODE_FAIL)",
	},
	"sacct's default fields": {text: "JobID|JobName|Partition|Account|AllocCPUS|State|ExitCode\n1|a|p|x|2|COMPLETED|0:0\n", want: "field Elapsed is missing"},
	"sacct --noheader":       {text: "12|4|00:10:00|COMPLETED\n13|8|00:06:00|COMPLETED\n", want: "without --noheader"},
	"sacct, a cut ID":        {text: "JobID|NCPUS|Elapsed\n123456_10+|4|00:10:00\n", want: "cut short by sacct; run it with -P"},

	"Nextflow": {
		text: "task_id\thash\tname\tstatus\texit\tattempt\tcpus\ttime\tduration\trealtime\t%cpu\n" +
			"1\taa/01\tmap (x)\tFAILED\t137\t1\t2\t1d\t9m\t3.5s\t-\n2\taa/02\tmap (x)\tCOMPLETED\t0\t2\t2\t1d\t3h\t1h 1m 1s\t180.2%\n" +
			"2\taa/02\tmap (x)\tCACHED\t0\t2\t2\t1d\t3h\t1h 1m 1s\t180.2%\n3\taa/03\tmap (y)\tCACHED\t0\t1\t8\t1d\t1m\t850ms\t700.0%\n" +
			"4\taa/04\tmap (z)\tABORTED\t-\t1\t8\t1d\t-\t-\t-\n",
		want: "2:3661 8:0.85", warning: "line 2 (status=FAILED), line 6 (status=ABORTED)",
	},
	"Nextflow, raw":              {text: "name,cpus,duration,realtime\na,2,99000,61500\n", want: "2:61.5"},
	"not Nextflow":               {text: "threads,realtime,%cpu\n2,61.5,190\n", want: "2:61.5"},
	"Nextflow's default fields":  {text: "task_id\tname\tduration\trealtime\t%cpu\n1\ta\t9s\t5s\t99.0%\n", want: `no column "cpus"`},
	"Nextflow without real time": {text: "task_id\thash\tcpus\tduration\n1\taa/01\t2\t9s\n", want: "includes the wait in the queue"},
	"Snakemake":                  {text: "s\th:m:s\tcpu_time\trule_name\tthreads\n70.25\t0:01:10\t200.1\tsort\t4\n", want: "4:70.25"},
	"Snakemake's default fields": {text: "s\th:m:s\tmax_rss\tcpu_time\n70.25\t0:01:10\t9\t200.1\n", want: "--benchmark-extended"},

	"hyperfine, CSV": {text: "command,mean,stddev,median,user,system,min,max,parameter_level,parameter_num_threads\nzip,9,1,8,1,1,7,12,3,2\n", want: "2:8"},
	"hyperfine, JSON": {
		text: `{"results": [{"command": "make -j 2", "mean": 5, "stddev": null, "times": [8, 0.1, 0.2], "exit_codes": [0, 2, null], "parameters": {"n": "2"}},
			{"command": "make -j 4", "mean": 5, "stddev": 1, "times": [4.5], "exit_codes": [0], "parameters": {"n": "4"}}]}`,
		want: "2:8 4:4.5", warning: "left out 2 runs",
	},
	"hyperfine, Markdown": {
		text: "| Command | Mean [ms] | Min [ms] | Max [ms] | Relative |\n|:---|---:|---:|---:|---:|\n" +
			"| `cat in9 \\| zip -6 --threads=1` | 800.5 ± 3.0 | 797.0 | 804.0 | 1.78 ± 0.02 |\n| `cat in9 \\| zip -7 --threads=2` | 450.0 ± 2.0 | 448.0 | 452.0 | 1.00 |\n",
		want: "1:0.8005 2:0.45",
	},
	"hyperfine": {
		text: "\x1b[1mBenchmark 1\x1b[0m: ./a2 1 out1\n  Time (mean ± σ):      1.500 s ±  0.020 s    [User: 1.4 s, System: 0.1 s]\n  Range (min … max):    1.4 s …  1.6 s    10 runs\n\n" +
			"Benchmark 2: ./a2 4 out4\n  Time (abs ≡):        420.0 ms               [User: 1.4 s, System: 0.1 s]\n",
		want: "1:1.5 4:0.42", warning: `taken for the cores: 1 in "./a2 1 out1"`,
	},
	"hyperfine, a nameless parameter": {text: "command,mean,stddev,parameter_t\nslow,9,1,1\nfast,5,1,2\n", want: "1:9 2:5", warning: `parameter "t" was taken`},
	"hyperfine, another parameter":    {text: "command,mean,stddev,parameter_level\nzip -1,5,1,1\nzip -2,9,1,2\n", want: "--cores-column"},
	"hyperfine, two numbers vary":     {text: "command,mean,stddev\na 1 5,9,1\na 2 6,8,1\n", want: "-L threads"},

	"GNU time -v": {
		text: timeReport("sort --parallel=2 x", "1:05.50", 0) + "Command terminated by signal 9\n" + timeReport("sort --parallel=4 x", "0:01.00", 0) +
			"Command exited with non-zero status 2\n" + timeReport("sort --parallel=6 x", "0:00.10", 2) + timeReport("sort --parallel=8 x", "1:00:00", 0),
		want: "2:65.5 8:3600", warning: "line 9 (exit status=9), line 17 (exit status=2)",
	},
	"GNU time -f": {text: "cores seconds\n1 9.5\nCommand exited with non-zero status 1\n2 0.01\n4 3.25\n", want: "1:9.5 4:3.25", warning: "line 4 (Command exited"},
	"time":        {text: "\nreal\t0m9.500s\nuser\t0m9.000s\nsys\t0m0.100s\n", want: "/usr/bin/time -a"},

	"go test -bench": {text: "goos: linux\nBenchmarkSort/n=10   \t5\t 800000000 ns/op\t8 B/op\nBenchmarkSort/n=10-4 \t9\t 250000000 ns/op\nPASS\n", want: "1:0.8 4:0.25"},
	"Google Benchmark": {
		text: "Benchmark       Time    CPU   Iterations\n-----\nBM_Sum/64/threads:1   900 ms  900 ms  1\nBM_Sum/64/threads:2   500 ms  990 ms  2\nBM_Sum/64/threads:2_stddev  1.00 ms  1.00 ms  3\n",
		want: "1:0.9 2:0.5",
	},
	"Google Benchmark, JSON": {
		text: `{"context": {"num_cpus": 64}, "benchmarks": [{"name": "BM_Sum/2/real_time_median", "threads": 1, "real_time": 7.5e2, "cpu_time": 1, "time_unit": "ms"},
			{"name": "BM_Sum/2/real_time_cv", "threads": 1, "real_time": 0.01, "time_unit": "ms"}, {"name": "BM_Sum/8/real_time_median", "threads": 1, "real_time": 2e5, "time_unit": "us"}]}`,
		want: "2:0.75 8:0.2", warning: "taken for the cores",
	},
}

func timeReport(command, elapsed string, status int) string {
	return fmt.Sprintf("\tCommand being timed: %q\n\tUser time (seconds): 1.00\n\tSystem time (seconds): 0.10\n\tPercent of CPU this job got: 99%%\n"+
		"\tElapsed (wall clock) time (h:mm:ss or m:ss): %s\n\tSwaps: 0\n\tExit status: %d\n", command, elapsed, status)
}

func TestTheOutputOfTools(t *testing.T) {
	for name, output := range outputs {
		table, err := runs.Read(strings.NewReader(output.text), output.opts)
		if err != nil {
			if !strings.Contains(err.Error(), output.want) {
				t.Errorf("%s: error %v, want %s", name, err, output.want)
			}
			continue
		}
		var points []string
		for _, run := range table.Runs {
			points = append(points, fmt.Sprintf("%d:%.6g", run.Cores, run.Seconds))
		}
		got, warnings := strings.Join(points, " "), strings.Join(table.Warnings, "\n")
		if got != output.want || !strings.Contains(warnings, output.warning) || (warnings == "") != (output.warning == "") {
			t.Errorf("%s: got %s with warnings %q, want %s with %q", name, got, warnings, output.want, output.warning)
		}
	}
}

func TestProgramsOfOneSizeEachAreNoCurve(t *testing.T) {
	for text, want := range map[string][]string{
		"name\tcpus\trealtime\t%cpu\ntrim (a)\t1\t9m\t1%\nmap (a)\t4\t3m\t1%\ncall (a)\t8\t2m\t1%\n": {"process"},
		"command,mean,stddev,parameter_threads\nzip -T1,9,1,1\npack -j1,8,1,1\n":                     {"program"},
		"JobID|JobName|NCPUS|Elapsed\n1|prepare|1|00:09:00\n2|solve|4|00:03:00\n":                    {"JobName"},
		"JobID|JobName|NCPUS|Elapsed\n1|solve-1|1|00:09:00\n2|solve-16|16|00:01:00\n":                nil,
	} {
		if got, _ := read(t, text).Mixed(nil); !slices.Equal(got.Columns, want) {
			t.Errorf("%q is mixed by %q, want %q", text, got.Columns, want)
		}
	}
}
