package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

func withRecords(t *Trace, more ...Record) *Trace {
	records := slices.Concat(t.Records, more)
	slices.SortStableFunc(records, func(a, b Record) int { return cmp.Compare(a.Submit, b.Submit) })
	return &Trace{Cores: t.Cores, Records: records}
}

func backlog(user string, submit float64, jobs int, seed uint64) (records []Record) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range jobs {
		records = append(records, Record{Submit: submit, Runtime: 300 * math.Exp2(3*random.Float64()), Cores: 1 << random.IntN(4), User: user})
	}
	return records
}

// shareOfA is team a's part of the core-seconds from when both teams have jobs until one has none waiting.
func shareOfA(tb testing.TB, trace *Trace, o Options) float64 {
	tb.Helper()
	jobs, err := newJobs(trace, o)
	if err != nil {
		tb.Fatal(err)
	}
	at := site{units: trace.Cores}
	outcomes, err := replay(tb.Context(), jobs, at, newPlanned(at, o), func() {})
	if err != nil {
		tb.Fatal(err)
	}
	lastStart, used := map[string]time.Duration{}, map[string]float64{}
	for i, o := range outcomes {
		lastStart[jobs[i].recorded.User] = max(lastStart[jobs[i].recorded.User], o.stints()[0].start)
	}
	from, to := jobs[len(jobs)-1].submit, min(lastStart["a"], lastStart["b"])
	for i, o := range outcomes {
		for _, s := range o.stints() {
			used[jobs[i].recorded.User] += float64(s.size) * max(0, min(to, s.end)-max(from, s.start)).Seconds()
		}
	}
	return used["a"] / (used["a"] + used["b"])
}

func TestTwoTeamsGetTheirWeights(t *testing.T) {
	share := &v1alpha1.FairShare{Weights: map[string]v1alpha1.Weight{"a": 3}}
	for name, submits := range map[string][2]float64{"a first": {0, 60}, "b first": {60, 0}, "together": {0, 0}} {
		for _, o := range []Options{{EstimateError: 1}, {EstimateError: 2}, {Objective: "Makespan"}, {Resize: true}} {
			t.Run(fmt.Sprintf("%s/error=%v/%s/resize=%v", name, o.EstimateError, o.Objective, o.Resize), func(t *testing.T) {
				o.Efficiency, o.FairShare = 0.7, share
				trace := withRecords(&Trace{Cores: 32}, slices.Concat(backlog("a", submits[0], 250, 1), backlog("b", submits[1], 250, 2))...)
				got := shareOfA(t, trace, o)
				if t.Logf("team a has %.1f%%", 100*got); math.Abs(got-0.75) > 0.05 {
					t.Errorf("team a has %.1f%%, want 75%%", 100*got)
				}
			})
		}
	}
}

func TestResultsByUser(t *testing.T) {
	trace := &Trace{Cores: 1, Records: []Record{{0, 3600, 1, "10", 0}, {0, 3600, 1, "9", 0}, {0, 7200, 1, "10", 0}}}
	got := run(t, trace, Options{Policies: []Policy{FCFS}, Efficiency: 1, ByUser: true}).Policies[0].Users
	want := []UserResult{
		{User: "9", Jobs: 1, MeanResponse: 7200, MeanWait: 3600, MaxWait: 3600, CoreHours: 1},
		{User: "10", Jobs: 2, MeanResponse: 9000, MeanWait: 3600, MaxWait: 7200, CoreHours: 3},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAPreemptedJobRunsAgainFromTheStart(t *testing.T) {
	o := Options{Efficiency: 1, Urgent: 1, MinRuntime: time.Hour}
	for _, policy := range []Policy{Moldable, EASY} {
		jobs, err := newJobs(&Trace{Cores: 1, Records: []Record{{0, 7200, 1, "", 0}, {60, 600, 1, "", 0}}}, o)
		if err != nil {
			t.Fatal(err)
		}
		jobs[1].urgent = true
		r, err := measure(t.Context(), policy, [][]job{jobs}, site{units: 1}, o)
		if err != nil || r.LostCoreHours != 1 || r.UrgentResponse != 3600-60+600 || r.Makespan != 3600+600+7200 {
			t.Errorf("%s: got %+v, %v", policy, r, err)
		}
	}
}

// onEachLog runs a benchmark on the jobs that the prices were tuned on, and on the rest.
func onEachLog(b *testing.B, measure func(*testing.B, *Trace)) {
	for _, log := range publicTraces {
		for _, part := range []string{"first", "rest"} {
			b.Run(log.name+"/"+part, func(b *testing.B) {
				trace := publicTrace(b, log.file, 0)
				if n := min(tunedOn, len(trace.Records)); part == "first" {
					trace.Records = trace.Records[:n]
				} else if trace.Records = trace.Records[n:]; len(trace.Records) == 0 {
					b.Skip("the trace has no further jobs")
				}
				for b.Loop() {
					measure(b, trace)
				}
			})
		}
	}
}

// BenchmarkFairShare gives the figures with fair share over those without.
func BenchmarkFairShare(b *testing.B) {
	onEachLog(b, func(b *testing.B, trace *Trace) {
		o := Options{Policies: []Policy{Moldable}, Efficiency: 0.7}
		without := run(b, trace, o).Policies[0]
		o.FairShare = &v1alpha1.FairShare{}
		with := run(b, trace, o).Policies[0]
		b.ReportMetric(with.MeanResponse/without.MeanResponse, "response")
		b.ReportMetric(with.MaxWait/without.MaxWait, "longest-wait")
	})
}

// BenchmarkFlood has one more user submit 2,000 jobs at once, and gives the others' mean response over what it was.
func BenchmarkFlood(b *testing.B) {
	trace := publicTrace(b, publicTraces[0].file, tunedOn)
	others := func(b *testing.B, trace *Trace, share *v1alpha1.FairShare) (total float64) {
		for _, u := range run(b, trace, Options{Policies: []Policy{Moldable}, Efficiency: 0.7, FairShare: share, ByUser: true}).Policies[0].Users {
			if u.User != "flood" {
				total += float64(u.Jobs) * u.MeanResponse
			}
		}
		return total
	}
	before := others(b, trace, nil)
	for name, like := range map[string]func(i int) Record{
		"like the log's": func(i int) Record { return trace.Records[i*len(trace.Records)/2000] },
		"1h on 8 cores":  func(int) Record { return Record{Runtime: 3600, Cores: 8} },
		"4h on 4 cores":  func(int) Record { return Record{Runtime: 4 * 3600, Cores: 4} },
	} {
		b.Run(name, func(b *testing.B) {
			flood := make([]Record, 2000)
			for i := range flood {
				flood[i] = like(i)
				flood[i].Submit, flood[i].User = trace.Records[len(trace.Records)/4].Submit, "flood"
			}
			for b.Loop() {
				b.ReportMetric(others(b, withRecords(trace, flood...), &v1alpha1.FairShare{})/before, "with")
				b.ReportMetric(others(b, withRecords(trace, flood...), nil)/before, "without")
			}
		})
	}
}

// BenchmarkPreemption makes 5% of the jobs urgent, and gives the ratios to EASY that preempts the youngest first.
func BenchmarkPreemption(b *testing.B) {
	onEachLog(b, func(b *testing.B, trace *Trace) {
		r := run(b, trace, Options{Policies: []Policy{Moldable, EASY}, Efficiency: 0.7, Urgent: 0.05, MinRuntime: v1alpha1.DefaultMinRuntime, Seed: 1}).Policies
		b.ReportMetric(r[0].LostCoreHours, "our-core-hours")
		b.ReportMetric(r[1].LostCoreHours, "their-core-hours")
		b.ReportMetric(r[0].UrgentResponse/r[1].UrgentResponse, "urgent-response")
		b.ReportMetric(r[0].MeanResponse/r[1].MeanResponse, "response")
	})
}
