package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func run(tb testing.TB, trace *Trace, o Options) Report {
	tb.Helper()
	report, err := Run(tb.Context(), trace, o)
	if err != nil {
		tb.Fatal(err)
	}
	return report
}

func readFile(tb testing.TB, path string, limit int) *Trace {
	tb.Helper()
	file, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	trace, err := ReadSWF(file, ReadOptions{Limit: limit})
	if err != nil {
		tb.Fatal(err)
	}
	return trace
}

// The public traces, with the mean response times that an independent
// simulation gave for their first 10,000 jobs.
var publicTraces = []struct {
	name, file string
	fcfs, easy float64
	// response is the most that Moldable's may be, over EASY's.
	response float64
}{
	{"KTH", "KTH-SP2-1996-2.1-cln.swf", 419_600, 15_661, 0.62},
	{"NASA", "NASA-iPSC-1993-3.1-cln.swf.gz", 795, 788, 0.90},
	{"lublin", "lublin_256.swf", 2_393_307, 102_019, 0.10},
}

// tunedOn is how many jobs of each trace the defaults were tuned on.
const tunedOn = 10_000

// publicTrace reads a trace's first jobs, or with a limit of 0 all of them.
func publicTrace(tb testing.TB, file string, limit int) *Trace {
	tb.Helper()
	path := filepath.Join("..", "..", "..", "shared", "data", "swf", file)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("needs ../shared/data/swf/%s beside the repository", file)
	}
	return readFile(tb, path, limit)
}

func TestBaselinesOnPublicTraces(t *testing.T) {
	for _, trace := range publicTraces {
		report := run(t, publicTrace(t, trace.file, tunedOn), Options{Policies: []Policy{FCFS, EASY}, Efficiency: 0.7})
		for i, want := range []float64{trace.fcfs, trace.easy} {
			if got := report.Policies[i]; math.Abs(got.MeanResponse/want-1) > 0.03 {
				t.Errorf("%s under %s: the mean response is %.0f s, want %.0f", trace.name, got.Policy, got.MeanResponse, want)
			}
		}
	}
}

func TestMoldableBeatsEASYOnPublicTraces(t *testing.T) {
	for _, trace := range publicTraces {
		report := run(t, publicTrace(t, trace.file, tunedOn), Options{Policies: []Policy{Moldable, EASY}, Efficiency: 0.7, EstimateError: 1, Seed: 1})
		ours, easy := report.Policies[0], report.Policies[1]
		response, coreHours, wait := ours.MeanResponse/easy.MeanResponse, ours.CoreHours/easy.CoreHours, ours.MaxWait/easy.MaxWait
		if response > trace.response || coreHours > 1.05 || wait > 1.1 {
			t.Errorf("%s, over EASY: mean response %.3f, core-hours %.3f, longest wait %.3f", trace.name, response, coreHours, wait)
		}
	}
}

func TestPoliciesByHand(t *testing.T) {
	// Speedup is linear. The third job fits before the second; the fourth would delay it.
	trace := &Trace{Cores: 4, Records: []Record{{0, 100, 2, "", 0}, {1, 40, 4, "", 0}, {2, 60, 1, "", 0}, {3, 200, 1, "", 0}}}
	want := []Result{
		{Policy: FCFS, Responses: []float64{100, 139, 198, 337}, MaxWait: 138, Makespan: 340},
		{Policy: EASY, Responses: []float64{60, 100, 139, 337}, MaxWait: 137, Makespan: 340},
		{Policy: Largest, Responses: []float64{50, 89, 148, 287}, MaxWait: 88, Makespan: 290},
	}
	for i, slowdown := range []float64{1 + 139.0/40 + 198.0/60, 1 + 139.0/40 + 1, 1 + 89.0/40 + 148.0/60} {
		w := &want[i]
		w.Jobs, w.CoreHours, w.P95Response = 4, 620.0/3600, w.Responses[3]
		w.P99Response = 0.03*w.Responses[2] + 0.97*w.Responses[3]
		w.MeanResponse = (w.Responses[0] + w.Responses[1] + w.Responses[2] + w.Responses[3]) / 4
		w.MeanSlowdown = (slowdown + w.Responses[3]/200) / 4
	}
	got := run(t, trace, Options{Policies: []Policy{FCFS, EASY, Largest}, Efficiency: 1}).Policies
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-6, 0)); diff != "" {
		t.Error(diff)
	}
}

func TestCurvesAndEstimates(t *testing.T) {
	trace := &Trace{Cores: 100, Records: make([]Record, 1000)}
	for i := range trace.Records {
		trace.Records[i] = Record{Runtime: 100, Cores: 10}
	}
	jobs, err := newJobs(trace, Options{Efficiency: 0.7, EstimateError: 2, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if c := jobs[0].truth; math.Abs(c.Runtime(10)-100) > 1e-6 || math.Abs(c.Runtime(1)-700) > 1e-6 || c.Max() != 40 {
		t.Errorf("the curve takes %v s on 10 cores and %v s on 1, up to %d cores", c.Runtime(10), c.Runtime(1), c.Max())
	}
	low, high := math.Inf(1), 0.0
	for _, j := range jobs {
		low, high = min(low, j.estimate.Runtime(10)), max(high, j.estimate.Runtime(10))
	}
	if low < 50 || low > 52 || high > 200 || high < 195 {
		t.Errorf("estimates of 100 s run from %v to %v, want from 50 to 200", low, high)
	}
}

func TestMoldableBeatsEASYOnTheExample(t *testing.T) {
	trace := readFile(t, "../../examples/trace.swf", 600)
	o := Options{Policies: []Policy{Moldable, EASY}, Efficiency: 0.7, EstimateError: 2, Seed: 1}
	report := run(t, trace, o)
	if ours, easy := report.Policies[0], report.Policies[1]; ours.MeanResponse > 0.7*easy.MeanResponse || ours.CoreHours > 1.05*easy.CoreHours {
		t.Errorf("mean response %v against %v, core-hours %v against %v", ours.MeanResponse, easy.MeanResponse, ours.CoreHours, easy.CoreHours)
	}
	if diff := cmp.Diff(report, run(t, trace, o)); diff != "" {
		t.Errorf("a second run differs:\n%s", diff)
	}
}

func TestBursts(t *testing.T) {
	trace := &Trace{Cores: 1}
	for i := range 25 {
		trace.Records = append(trace.Records, Record{Submit: float64(1000 * i), Runtime: float64(1 + i/2), Cores: 1})
	}
	o := Options{Policies: []Policy{FCFS}, Efficiency: 1, Burst: 2}
	if r := run(t, trace, o); r.Bursts != 10 || r.Policies[0].Jobs != 2 || math.Abs(r.Policies[0].Makespan-11) > 1e-6 {
		t.Errorf("got %+v, want ten bursts of two jobs that take 11 s on average", r)
	}
	o.Burst = 26
	if _, err := Run(t.Context(), trace, o); err == nil {
		t.Error("a burst longer than the trace was accepted")
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	trace := &Trace{Cores: 1, Records: []Record{{0, 1, 1, "", 0}, {0, 1, 1, "", 0}}}
	_, err := Run(ctx, trace, Options{Policies: Policies(), Efficiency: 1, Progress: func(Policy, int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

// BenchmarkTraces gives the ratios to EASY that docs/reference/benchmarks.md quotes.
func BenchmarkTraces(b *testing.B) {
	benchmarkTraces(b, func(b *testing.B, file string) *Trace { return publicTrace(b, file, tunedOn) })
}

// BenchmarkUnseenJobs gives the same for the rest of each trace.
func BenchmarkUnseenJobs(b *testing.B) {
	benchmarkTraces(b, func(b *testing.B, file string) *Trace {
		trace := publicTrace(b, file, 0)
		if len(trace.Records) <= tunedOn {
			b.Skip("the trace has no further jobs")
		}
		trace.Records = trace.Records[tunedOn:]
		return trace
	})
}

func benchmarkTraces(b *testing.B, read func(b *testing.B, file string) *Trace) {
	for _, o := range []Options{
		{Efficiency: 0.7, EstimateError: 1}, {Efficiency: 0.7, EstimateError: 2}, {Efficiency: 0.9, EstimateError: 1},
	} {
		for _, o.Burst = range []int{0, 500} {
			for _, trace := range publicTraces {
				b.Run(fmt.Sprintf("efficiency=%v/error=%v/burst=%d/%s", o.Efficiency, o.EstimateError, o.Burst, trace.name), func(b *testing.B) {
					o.Policies, o.Seed = []Policy{Moldable, EASY}, 1
					jobs := read(b, trace.file)
					var report Report
					for b.Loop() {
						report = run(b, jobs, o)
					}
					ours, easy := report.Policies[0], report.Policies[1]
					b.ReportMetric(ours.MeanResponse/easy.MeanResponse, "response")
					b.ReportMetric(ours.MeanSlowdown/easy.MeanSlowdown, "slowdown")
					b.ReportMetric(ours.MaxWait/easy.MaxWait, "longest-wait")
					b.ReportMetric(ours.CoreHours/easy.CoreHours, "core-hours")
					b.ReportMetric(ours.Makespan/easy.Makespan, "makespan")
				})
			}
		}
	}
}
