package simulate

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

// polluxCluster is the testbed of the Pollux paper, and polluxNumbers are the workloads that we have of it.
var (
	polluxCluster = Cluster{Nodes: 16, NodeGPUs: 4, StartCost: 30 * time.Second}
	polluxNumbers = []int{2, 4, 6, 8}
)

func polluxFile[T any](tb testing.TB, name string, read func(io.Reader) (T, error)) T {
	tb.Helper()
	path := filepath.Join("..", "..", "..", "shared", "data", "gpus", name+".csv")
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("needs ../shared/data/gpus/%s.csv beside the repository", name)
	}
	return readWith(tb, path, read)
}

// polluxJobs reads the four workloads of one load: light, workload or heavy.
func polluxJobs(tb testing.TB, load string) (all [][]GPUJob) {
	tb.Helper()
	curves := polluxFile(tb, "curves", ReadCurves)
	for _, n := range polluxNumbers {
		all = append(all, polluxFile(tb, fmt.Sprint(load, "-", n), func(r io.Reader) ([]GPUJob, error) { return ReadJobs(r, curves, polluxCluster) }))
	}
	return all
}

// figures are means over workloads, but for restarts and wait, which are the most of any.
type figures struct{ mean, p99, makespan, restarts, wait float64 }

// published returns the figures of Pollux in its authors' simulation.
func published(tb testing.TB, load string) (f figures) {
	tb.Helper()
	columns := map[string]*float64{"mean_jct_seconds": &f.mean, "p99_jct_seconds": &f.p99, "makespan_seconds": &f.makespan}
	rows := polluxFile(tb, "published", func(r io.Reader) ([]sheet.Record, error) {
		return sheet.ReadNamed(r, []string{"workload", "policy", "mean_jct_seconds", "p99_jct_seconds", "makespan_seconds"})
	})
	for _, row := range rows {
		if row.Text("policy") != "pollux" || !slices.ContainsFunc(polluxNumbers, func(n int) bool { return row.Text("workload") == fmt.Sprint(load, "-", n) }) {
			continue
		}
		for column, sum := range columns {
			seconds, err := row.Number(column, 0, maxSeconds)
			if err != nil {
				tb.Fatal(err)
			}
			*sum += seconds / float64(len(polluxNumbers))
		}
	}
	return f
}

// noisySeeds is how many draws of the errors a figure with wrong estimates is a mean over.
const noisySeeds = 5

func measureAll(tb testing.TB, workloads [][]GPUJob, policy Policy, o Options) (f figures) {
	tb.Helper()
	seeds := uint64(1)
	if o.Policies = []Policy{policy}; o.EstimateError > 1 {
		seeds = noisySeeds
	}
	runs := float64(len(workloads)) * float64(seeds)
	for _, jobs := range workloads {
		for o.Seed = 1; o.Seed <= seeds; o.Seed++ {
			r := runGPUs(tb, polluxCluster, jobs, o)
			f.mean, f.p99, f.makespan = f.mean+r.MeanResponse/runs, f.p99+r.P99Response/runs, f.makespan+r.Makespan/runs
			f.restarts, f.wait = max(f.restarts, float64(r.MostRestarts)), max(f.wait, r.MaxWait)
		}
	}
	return f
}

func (f figures) report(b *testing.B, over figures) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(f.mean, "mean-s")
	b.ReportMetric(f.mean/over.mean, "mean")
	b.ReportMetric(f.p99/over.p99, "p99")
	b.ReportMetric(f.makespan/over.makespan, "makespan")
	b.ReportMetric(f.restarts, "restarts")
	b.ReportMetric(f.wait/3600, "wait-h")
}

// resampled returns new workloads of the same family. Each has the arrivals of a given
// one, and for each arrival a job that is drawn from all of them.
func resampled(given [][]GPUJob, count int, seed uint64) (all [][]GPUJob) {
	random, pool := rand.New(rand.NewPCG(seed, 0)), slices.Concat(given...)
	for n := range count {
		jobs := slices.Clone(given[n%len(given)])
		for i := range jobs {
			drawn := pool[random.IntN(len(pool))]
			jobs[i].Profile, jobs[i].Size, jobs[i].Curve = drawn.Profile, drawn.Size, drawn.Curve
		}
		all = append(all, jobs)
	}
	return all
}

func TestBaselinesOnPolluxWorkloads(t *testing.T) {
	// These are from an independent simulation. Its LAS also packed jobs onto nodes.
	workloads := polluxJobs(t, "workload")
	for i, want := range []float64{12_366, 14_500, 9_269, 10_597} {
		if got := measureAll(t, workloads[i:i+1], EASY, Options{}).mean; math.Abs(got/want-1) > 0.01 {
			t.Errorf("workload %d under EASY: the mean response is %.0f s, want %.0f", polluxNumbers[i], got, want)
		}
	}
	if got, want := measureAll(t, workloads, LAS, Options{}).mean, 4175.0; math.Abs(got/want-1) > 0.02 {
		t.Errorf("under LAS the mean response is %.0f s, want %.0f", got, want)
	}
}

func TestResizingBeatsPolluxOnItsWorkloads(t *testing.T) {
	ours, theirs := measureAll(t, polluxJobs(t, "workload"), Moldable, Options{Resize: true}), published(t, "workload")
	if ours.mean > theirs.mean {
		t.Errorf("got %+v against %+v", ours, theirs)
	}
}

var gpuCases = []struct {
	name   string
	policy Policy
	Options
}{
	{"resize", Moldable, Options{Resize: true}},
	{"resize-noisy", Moldable, Options{Resize: true, EstimateError: 2}},
	{"once", Moldable, Options{}},
	{"once-noisy", Moldable, Options{EstimateError: 2}},
	{"las", LAS, Options{}},
	{"easy", EASY, Options{}},
}

// BenchmarkPollux gives the ratios to Pollux that docs/reference/benchmarks.md quotes.
func BenchmarkPollux(b *testing.B) {
	benchmarkGPUs(b, func(b *testing.B, load string) ([][]GPUJob, figures) { return polluxJobs(b, load), published(b, load) })
}

// BenchmarkResampled gives ratios to LAS on 16 workloads that the constants were not fitted on.
func BenchmarkResampled(b *testing.B) {
	benchmarkGPUs(b, func(b *testing.B, load string) ([][]GPUJob, figures) {
		workloads := resampled(polluxJobs(b, load), 16, 2)
		return workloads, measureAll(b, workloads, LAS, Options{})
	})
}

func benchmarkGPUs(b *testing.B, read func(b *testing.B, load string) ([][]GPUJob, figures)) {
	for _, load := range []string{"workload", "light", "heavy"} {
		for _, c := range gpuCases {
			b.Run(load+"/"+c.name, func(b *testing.B) {
				workloads, over := read(b, load)
				var f figures
				for b.Loop() {
					f = measureAll(b, workloads, c.policy, c.Options)
				}
				f.report(b, over)
			})
		}
	}
}
