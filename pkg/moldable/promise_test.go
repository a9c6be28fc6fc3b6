package moldable_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/moldable/moldabletest"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// ties is the relative error that the tests allow for rounding.
const ties = 1e-9

func promise(opts moldable.Options) float64 {
	switch opts.Algorithm {
	case moldable.List:
		return 2
	case moldable.FPTAS, moldable.Search, moldable.PTAS:
		return 1 + opts.Epsilon
	default:
		return 1.5 + opts.Epsilon
	}
}

// checkSchedule checks what holds for any jobs. The optimum is infinite if unknown.
func checkSchedule(t *testing.T, jobs []moldable.Job, cores int, s moldable.Schedule, optimum float64) {
	t.Helper()
	if end := checkFeasible(t, jobs, cores, s.Slots); s.Makespan != end {
		t.Fatalf("makespan %v, but the last job ends at %v", s.Makespan, end)
	}
	if !(s.LowerBound > 0 && s.LowerBound <= min(s.Makespan, optimum*(1+ties))) {
		t.Fatalf("lower bound %v, with makespan %v and optimum %v", s.LowerBound, s.Makespan, optimum)
	}
}

// checkPromises holds every algorithm that applies to its promise.
func checkPromises(t *testing.T, p moldabletest.Planted, epsilon float64, refine bool) {
	t.Helper()
	n := len(p.Jobs)
	for _, algorithm := range algorithms {
		if algorithm == moldable.FPTAS && float64(p.Cores) < float64(n-1)*(1+1/epsilon) ||
			algorithm.Anytime() && n > 6 && !(refine && epsilon >= 0.1) {
			continue
		}
		opts := moldable.Options{Algorithm: algorithm, Epsilon: epsilon, SkipRefine: !refine}
		if err := moldable.Construct(p.Jobs, p.Cores, opts); err != nil {
			t.Fatalf("%+v: %v", opts, err)
		}
		s := solve(t, p.Jobs, p.Cores, opts)
		checkSchedule(t, p.Jobs, p.Cores, s, p.Optimum)
		if ratio := s.Makespan / s.LowerBound; ratio > promise(opts)*(1+ties) {
			t.Fatalf("%+v: ratio %v, but the promise is %v", opts, ratio, promise(opts))
		}
	}
}

var epsilons = []float64{1, 0.5, 0.1, 0.01}

// eachSeed runs f on so many seeds, and names the one that fails.
func eachSeed(t *testing.T, seeds int, f func(seed int)) {
	t.Helper()
	seed := 0
	defer func() {
		if t.Failed() {
			t.Logf("failed on seed %d", seed)
		}
	}()
	for ; seed < seeds && !t.Failed(); seed++ {
		f(seed)
	}
}

func TestPromisesAgainstBruteForce(t *testing.T) {
	eachSeed(t, 300, func(seed int) {
		rng := seeded(seed)
		n, cores := 1+rng.IntN(5), 1+rng.IntN(7)
		jobs := randomTables(rng, n, cores)
		p := moldabletest.Planted{Jobs: jobs, Cores: cores, Optimum: bruteForce(jobs, cores)}
		checkPromises(t, p, epsilons[seed%4], false)
		checkPromises(t, p, epsilons[seed%4], true)
	})
}

func TestPromisesOnPlantedOptima(t *testing.T) {
	for name, plant := range map[string]func(seed, n int) moldabletest.Planted{
		"four-partition": func(seed, n int) moldabletest.Planted { return moldabletest.FourPartition(seeded(seed), 1+n/4) },
		"rectangles": func(seed, n int) moldabletest.Planted {
			return moldabletest.Rectangles(seeded(seed), n, []int{n, 2 * n, 300 * n}[seed%3])
		},
		"pinned": func(seed, n int) moldabletest.Planted {
			return moldabletest.PinnedRectangles(seeded(seed), n, []int{n, 2 * n, 300 * n}[seed%3])
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, 200, func(seed int) { checkPromises(t, plant(seed, 2+seed%67), epsilons[seed%4], false) })
			eachSeed(t, 12, func(seed int) { checkPromises(t, plant(seed, 2+seed), epsilons[seed%4], true) })
		})
	}
}

// From this size on, the estimate starts from a sample of the jobs.
func TestPromisesOnLargeBatches(t *testing.T) {
	const n = 32_000
	for _, p := range []moldabletest.Planted{
		moldabletest.Rectangles(seeded(1), n, n), moldabletest.PinnedRectangles(seeded(1), n, 4*n), moldabletest.FourPartition(seeded(1), n/4),
	} {
		for _, opts := range []moldable.Options{{Epsilon: 0.1, SkipRefine: true}, {Epsilon: 0.1, Algorithm: moldable.List}} {
			s := solve(t, p.Jobs, p.Cores, opts)
			checkSchedule(t, p.Jobs, p.Cores, s, p.Optimum)
			if ratio := s.Makespan / s.LowerBound; ratio > promise(opts) {
				t.Errorf("%+v on %d cores: ratio %v", opts, p.Cores, ratio)
			}
		}
	}
}

func TestPromisesOnRandomBatches(t *testing.T) {
	eachSeed(t, 200, func(seed int) {
		rng := seeded(seed)
		n := 1 + rng.IntN(100)
		jobs := moldabletest.Random(rng, n, moldabletest.Family(rng.IntN(4)), []float64{1, 10, 1000}[seed%3])
		cores := []int{1, 1 + rng.IntN(3*n), 3 * n, 11 * n, 1e9, math.MaxInt}[rng.IntN(6)]
		checkPromises(t, moldabletest.Planted{Jobs: jobs, Cores: cores, Optimum: math.Inf(1)}, epsilons[seed%4], false)
	})
}

// At exactly the cores that it needs, the FPTAS has nothing to spare.
func TestFPTASAtItsThreshold(t *testing.T) {
	eachSeed(t, 200, func(seed int) {
		n, epsilon := 2+seed%9, epsilons[seed%4]
		checkPromises(t, moldabletest.Rectangles(seeded(seed), n, (n-1)*(1+int(math.Round(1/epsilon)))), epsilon, false)
	})
}

func TestAnytimeAlgorithmsFindTheOptimum(t *testing.T) {
	eachSeed(t, 400, func(seed int) {
		rng := seeded(seed)
		n, cores := 2+rng.IntN(4), 2+rng.IntN(6)
		jobs := randomTables(rng, n, cores)
		if seed%2 == 0 {
			jobs = append(randomCurves(t, rng, n-1, cores), jobs[0])
		}
		optimum := bruteForce(jobs, cores)
		s := solve(t, jobs, cores, moldable.Options{Algorithm: anytime[seed/2%2], Epsilon: 1e-7, SkipRefine: seed%8 < 6})
		checkSchedule(t, jobs, cores, s, optimum)
		if s.Makespan > s.LowerBound*(1+1e-7) {
			t.Fatalf("makespan %v and bound %v, but the optimum is %v", s.Makespan, s.LowerBound, optimum)
		}
	})
}

// In the optimum the longest job starts when a short one ends, though the search
// lists it before all that start at time zero.
func TestSearchLetsAJobWaitForOneListedAfterIt(t *testing.T) {
	jobs := []moldable.Job{
		table{1.08, 0.54, 0.43}, table{1.97}, table{1.82}, table{3, 1.5}, table{2.22}, table{1.47, 0.735, 0.49},
	}
	s := solve(t, jobs, 5, moldable.Options{Algorithm: moldable.Search, Epsilon: 1e-7, SkipRefine: true})
	checkSchedule(t, jobs, 5, s, 0.49+1.5+0.43)
}

func TestRestrictedJobsAgainstBruteForce(t *testing.T) {
	eachSeed(t, 300, func(seed int) {
		rng := seeded(seed)
		cores := 1 + rng.IntN(12)
		jobs := randomCurves(t, rng, 1+rng.IntN(6), cores)
		optimum := bruteForce(jobs, cores)
		for _, algorithm := range algorithms[:5] {
			checkSchedule(t, jobs, cores, solve(t, jobs, cores, moldable.Options{Algorithm: algorithm, SkipRefine: seed%2 == 0}), optimum)
		}
		if bound, err := moldable.LowerBound(t.Context(), jobs, cores); err != nil || bound <= 0 || bound > optimum*(1+ties) {
			t.Fatalf("LowerBound = %v, %v; the optimum is %v", bound, err, optimum)
		}
	})
}

// A curve that is not capped has an envelope that the real job cannot attain.
func TestRestrictedJobsWithSizesBeyondTheCores(t *testing.T) {
	eachSeed(t, 200, func(seed int) {
		rng := seeded(seed)
		jobs, cores := randomCurves(t, rng, 1+rng.IntN(5), 12), 1
		for _, job := range jobs {
			cores = max(cores, job.(moldable.Restricted).AtLeast(1))
		}
		checkSchedule(t, jobs, cores, solve(t, jobs, cores, moldable.Options{}), bruteForce(jobs, cores))
	})
}

func TestRefinementIsTight(t *testing.T) {
	var sum, count float64
	for jobs, cores := range randomBatches(1, []int{10}) {
		s := solve(t, jobs, cores, moldable.Options{})
		checkSchedule(t, jobs, cores, s, math.Inf(1))
		sum, count = sum+s.Makespan/s.LowerBound, count+1
	}
	if mean := sum / count; mean > 1.01 {
		t.Errorf("mean ratio %v, want at most 1.01", mean)
	}
}

func TestMeasuredCurves(t *testing.T) {
	for _, cores := range []int{48, 64, 96, 128} {
		jobs := measuredBatch(t, cores)
		s := solve(t, jobs, cores, moldable.Options{})
		checkSchedule(t, jobs, cores, s, math.Inf(1))
		if ratio := s.Makespan / s.LowerBound; ratio > 1.05 {
			t.Errorf("%d cores: ratio %v, want at most 1.05", cores, ratio)
		}
	}
}

// With three cores a job, most jobs take over half the deadline, and best fit
// and the bound by area are each some percent off.
func TestLargeBatchesOfFewSizes(t *testing.T) {
	eachSeed(t, 3, func(seed int) {
		rng, n := seeded(seed), 2000
		kinds := make([]moldable.Job, 40)
		for i := range kinds {
			model, err := speedup.Amdahl(speedup.Point{Cores: 1, Seconds: 10 + 10*rng.Float64()}, 0.1+0.2*rng.Float64())
			kinds[i] = curve(t, model, err, speedup.Sizes{Step: 2, Max: 12}, 3*n)
		}
		jobs := resampled(rng, kinds, n, 0.1)
		s := solve(t, jobs, 3*n, moldable.Options{})
		checkSchedule(t, jobs, 3*n, s, math.Inf(1))
		if ratio := s.Makespan / s.LowerBound; ratio > 1.015 {
			t.Fatalf("ratio %v, want at most 1.015", ratio)
		}
	})
}

// The batches are large enough for every part that uses threads: passes over the
// jobs, packing in blocks, and the two local searches.
func TestThreadsDoNotMatter(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	sorted := moldabletest.Random(seeded(1), 40_000, moldabletest.Amdahl, 10)
	slices.SortFunc(sorted, func(a, b moldable.Job) int { return int(1e9 * (a.Time(1) - b.Time(1))) })
	for _, test := range []struct {
		jobs  []moldable.Job
		cores int
		opts  moldable.Options
		ratio float64
	}{
		{sorted, 80_000, moldable.Options{}, 1.03},
		{sorted, 80_000, moldable.Options{SkipRefine: true}, 1.6},
		{randomCurves(t, seeded(1), 9000, 64), 20_000, moldable.Options{}, 1.03},
		{moldabletest.Random(seeded(1), 16, moldabletest.Mixed, 10), 32, moldable.Options{}, 1.08},
	} {
		t.Run(fmt.Sprint(len(test.jobs)), func(t *testing.T) {
			runtime.GOMAXPROCS(1)
			want := solve(t, test.jobs, test.cores, test.opts)
			checkSchedule(t, test.jobs, test.cores, want, math.Inf(1))
			if ratio := want.Makespan / want.LowerBound; ratio > test.ratio {
				t.Errorf("ratio %v, want at most %v", ratio, test.ratio)
			}
			runtime.GOMAXPROCS(5)
			if got := solve(t, test.jobs, test.cores, test.opts); got.LowerBound != want.LowerBound || !slices.Equal(got.Slots, want.Slots) {
				t.Errorf("five threads give another schedule than one: makespan %v, want %v", got.Makespan, want.Makespan)
			}
		})
	}
}
