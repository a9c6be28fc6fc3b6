package moldable_test

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/moldable/moldabletest"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// The command hack/perf turns the names and metrics here into the manual's tables.

// largeBatches are given for a million jobs.
var largeBatches = []struct {
	cores   int
	longest float64
}{{1e4, 1000}, {1e6, 1000}, {1e9, 1000}, {2e6, 10}}

// eachLargeBatch runs f on every large batch, without refinement and with it.
func eachLargeBatch(b *testing.B, f func(b *testing.B, jobs []moldable.Job, cores int, opts moldable.Options)) {
	b.Helper()
	for _, batch := range largeBatches {
		for _, refine := range []bool{false, true} {
			b.Run(fmt.Sprintf("cores=%d/longest=%v/refine=%v", batch.cores, batch.longest, refine), func(b *testing.B) {
				jobs := moldabletest.Random(seeded(1), 1e6, moldabletest.Mixed, batch.longest)
				f(b, jobs, batch.cores, moldable.Options{SkipRefine: !refine})
			})
		}
	}
}

// BenchmarkMillion measures time in yardsticks, memory and quality.
func BenchmarkMillion(b *testing.B) {
	eachLargeBatch(b, func(b *testing.B, jobs []moldable.Job, cores int, opts moldable.Options) {
		for b.Loop() {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			s := solve(b, jobs, cores, opts)
			runtime.ReadMemStats(&after)
			seconds := quickest(func() { solve(b, jobs, cores, opts) }, func() { yardstick(jobs, cores) })

			b.ReportMetric(seconds[0], "seconds")
			b.ReportMetric(seconds[0]/seconds[1], "yardsticks")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(len(jobs)), "B/job")
			b.ReportMetric(s.Makespan/s.LowerBound, "ratio")
		}
	})
}

// BenchmarkTenfold measures the cost of ten times the jobs and cores.
func BenchmarkTenfold(b *testing.B) {
	eachLargeBatch(b, func(b *testing.B, jobs []moldable.Job, cores int, opts moldable.Options) {
		for b.Loop() {
			seconds := quickest(
				func() { solve(b, jobs, cores, opts) },
				func() { solve(b, jobs[:len(jobs)/10], cores/10, opts) })
			b.ReportMetric(seconds[0]/seconds[1], "times")
		}
	})
}

// yardstick makes the n·log₂m calls of one bisection for each job. No call waits
// for the one before, so a real bisection would be slower.
func yardstick(jobs []moldable.Job, cores int) {
	for _, job := range jobs {
		for k := cores / 2; k > 0; k /= 2 {
			job.Time(k)
		}
	}
}

// quickest runs the functions in turn a few times, and returns the least seconds
// that each took. The least is what other work on the machine disturbs least.
func quickest(fs ...func()) []float64 {
	seconds := slices.Repeat([]float64{math.Inf(1)}, len(fs))
	for begin, round := time.Now(), 0; round < 5 && time.Since(begin) < 3*time.Second; round++ {
		for i, f := range fs {
			runtime.GC()
			start := time.Now()
			f()
			seconds[i] = min(seconds[i], time.Since(start).Seconds())
		}
	}
	return seconds
}

// BenchmarkGrowth compares the paper's algorithms as n and m = 2n grow. Nearly
// all jobs are then big and m is too small for the FPTAS, so the knapsack problem
// is as large as it gets. Without bounds, it is solved as the paper solves it.
func BenchmarkGrowth(b *testing.B) {
	for _, bounds := range []bool{true, false} {
		run := moldable.Solve
		if !bounds {
			run = moldable.SolveByTheBook
		}
		for _, algorithm := range []moldable.Algorithm{moldable.MRT, moldable.Compressible, moldable.Bounded, moldable.Linear} {
			for _, n := range []int{300, 1000, 3000, 1e4, 3e4, 1e5, 3e5, 1e6} {
				if quadratic := algorithm == moldable.MRT || algorithm == moldable.Compressible; !bounds && (n > 3e5 || quadratic && n > 1e4) {
					break
				}
				b.Run(fmt.Sprintf("bounds=%v/algorithm=%s/jobs=%d", bounds, algorithm, n), func(b *testing.B) {
					jobs := moldabletest.Random(seeded(1), n, moldabletest.Mixed, 10)
					for b.Loop() {
						b.ReportMetric(quickest(func() {
							if _, err := run(context.Background(), jobs, 2*n, moldable.Options{Algorithm: algorithm, SkipRefine: true}); err != nil {
								b.Fatal(err)
							}
						})[0], "seconds")
					}
				})
			}
		}
	}
}

// BenchmarkRandom measures quality over three draws of 96 kinds of batch.
func BenchmarkRandom(b *testing.B) {
	for _, refine := range []bool{false, true} {
		b.Run(fmt.Sprintf("refine=%v", refine), func(b *testing.B) {
			for b.Loop() {
				var ratios []float64
				for jobs, cores := range randomBatches(3, []int{10, 30, 100, 1000}) {
					s := solve(b, jobs, cores, moldable.Options{SkipRefine: !refine})
					ratios = append(ratios, s.Makespan/s.LowerBound)
				}
				reportRatios(b, ratios)
			}
		})
	}
}

// BenchmarkProofs measures how often ptas proves 1% in two seconds, on batches
// small enough that whole jobs and whole cores matter.
func BenchmarkProofs(b *testing.B) {
	const batches, epsilon, limit = 300, 0.01, 2 * time.Second
	for _, algorithm := range []moldable.Algorithm{moldable.Linear, moldable.PTAS} {
		b.Run(fmt.Sprintf("algorithm=%s", algorithm), func(b *testing.B) {
			for b.Loop() {
				var proved, worst float64
				for jobs, cores := range smallBatches(3, batches) {
					ctx, cancel := context.WithCancel(b.Context())
					if algorithm.Anytime() {
						time.AfterFunc(limit, cancel)
					}
					s, err := moldable.Solve(ctx, jobs, cores, moldable.Options{Algorithm: algorithm, Epsilon: epsilon})
					if cancel(); err != nil {
						b.Fatal(err)
					}
					if worst = max(worst, s.Makespan/s.LowerBound); s.Makespan <= (1+epsilon)*s.LowerBound {
						proved++
					}
				}
				b.ReportMetric(batches, "batches")
				b.ReportMetric(100*proved/batches, "%proved")
				b.ReportMetric(worst, "worst-ratio")
			}
		})
	}
}

// BenchmarkResampled measures quality on large batches drawn from the measured
// curves, as they are and each scaled by up to a fifth, with half a core to four
// cores for each job.
func BenchmarkResampled(b *testing.B) {
	for _, n := range []int{500, 2000, 10_000} {
		b.Run(fmt.Sprintf("jobs=%d", n), func(b *testing.B) {
			for b.Loop() {
				var ratios []float64
				rng, begin := seeded(n), time.Now()
				for _, cores := range []int{n / 2, n, 2 * n, 3 * n, 4 * n} {
					for _, spread := range []float64{0, 0, 0.2, 0.2} {
						s := solve(b, resampled(rng, measuredBatch(b, cores), n, spread), cores, moldable.Options{})
						ratios = append(ratios, s.Makespan/s.LowerBound)
					}
				}
				reportRatios(b, ratios)
				b.ReportMetric(time.Since(begin).Seconds()/float64(len(ratios)), "seconds")
			}
		})
	}
}

func reportRatios(b *testing.B, ratios []float64) {
	b.Helper()
	sum := 0.0
	for _, ratio := range ratios {
		sum += ratio
	}
	b.ReportMetric(float64(len(ratios)), "batches")
	b.ReportMetric(sum/float64(len(ratios)), "mean-ratio")
	b.ReportMetric(slices.Max(ratios), "worst-ratio")
}

// BenchmarkMeasured measures quality on run times of real Spark jobs.
func BenchmarkMeasured(b *testing.B) {
	for _, cores := range []int{32, 48, 64, 96, 128, 192, 256} {
		b.Run(fmt.Sprintf("cores=%d", cores), func(b *testing.B) {
			benchmarkBatch(b, measuredBatch(b, cores), cores)
		})
	}
}

// BenchmarkRestricted measures the batches that a cluster's planner sends.
func BenchmarkRestricted(b *testing.B) {
	for _, size := range [][2]int{{1, 128}, {3, 128}, {10, 128}, {500, 128}, {10_000, 125_000}} {
		b.Run(fmt.Sprintf("jobs=%d/cores=%d", size[0], size[1]), func(b *testing.B) {
			rng := seeded(1)
			jobs := make([]moldable.Job, size[0])
			for i := range jobs {
				model, err := speedup.Amdahl(speedup.Point{Cores: 1, Seconds: 600 + 5400*rng.Float64()}, 0.02*rng.Float64())
				step := 1 << rng.IntN(3)
				jobs[i] = curve(b, model, err, speedup.Sizes{Step: step, Max: step << (3 + rng.IntN(4))}, size[1])
			}
			benchmarkBatch(b, jobs, size[1])
		})
	}
}

func benchmarkBatch(b *testing.B, jobs []moldable.Job, cores int) {
	b.Helper()
	for b.Loop() {
		var s moldable.Schedule
		b.ReportMetric(quickest(func() { s = solve(b, jobs, cores, moldable.Options{}) })[0], "seconds")
		b.ReportMetric(s.Makespan/s.LowerBound, "ratio")
	}
}
