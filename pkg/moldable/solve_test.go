package moldable_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/moldable/moldabletest"
)

func TestNoJobs(t *testing.T) {
	for _, algorithm := range algorithms {
		if s := solve(t, nil, 1, moldable.Options{Algorithm: algorithm}); len(s.Slots) != 0 || s.Makespan != 0 || s.LowerBound != 0 {
			t.Errorf("%s: got %+v", algorithm, s)
		}
	}
}

func TestOneJobTakesNoCoreItCannotUse(t *testing.T) {
	s := solve(t, []moldable.Job{table{6, 3, 2}}, 1000, moldable.Options{})
	if want := (moldable.Slot{Cores: 3, End: 2}); s.Slots[0] != want || s.LowerBound != 2 {
		t.Errorf("got %+v, want the slot %+v and the bound 2", s, want)
	}
}

func TestBadOptions(t *testing.T) {
	jobs := slices.Repeat([]moldable.Job{table{1}}, 11)
	for _, test := range []struct {
		cores int
		opts  moldable.Options
		want  string
	}{
		{0, moldable.Options{}, "at least 1 core, have 0"},
		{-3, moldable.Options{}, "at least 1 core, have -3"},
		{8, moldable.Options{Epsilon: -0.1}, "epsilon -0.1 is outside"},
		{8, moldable.Options{Epsilon: 1.01}, "epsilon 1.01 is outside"},
		{8, moldable.Options{Epsilon: math.NaN()}, "epsilon NaN is outside"},
		{8, moldable.Options{Algorithm: "best"}, `unknown algorithm "best"`},
		{109, moldable.Options{Algorithm: moldable.FPTAS}, "needs at least 110 cores"},
	} {
		if _, err := moldable.Solve(t.Context(), jobs, test.cores, test.opts); !strings.Contains(fmt.Sprint(err), test.want) {
			t.Errorf("%d cores, %+v: got error %v, want one with %q", test.cores, test.opts, err, test.want)
		}
	}
}

func TestBadJobIsNamed(t *testing.T) {
	const cores = 64
	bad := []moldable.Job{nil, rigid(t, cores+1, 1)}
	for _, time := range []float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, 5e-324} {
		bad = append(bad, table{time}, table{1, time}, formula(func(k float64) float64 {
			if k > 1 && k < cores { // only a search for its size finds this out
				return time
			}
			return 64 / k
		}))
	}
	for i, job := range bad {
		for _, algorithm := range algorithms {
			jobs := []moldable.Job{table{1}, table{2, 1}, job, job}
			_, err := moldable.Solve(t.Context(), jobs, cores, moldable.Options{Algorithm: algorithm})
			if jobErr, ok := errors.AsType[*moldable.JobError](err); !ok || jobErr.Index != 2 || !strings.Contains(err.Error(), "job 2: ") {
				t.Errorf("bad job %d, %s: got error %v, want one that names job 2", i, algorithm, err)
			}
		}
	}
}

// However late a job first misbehaves, the result is its error and no panic.
func TestJobThatTurnsBad(t *testing.T) {
	jobs := moldabletest.Random(seeded(1), 9, moldabletest.Amdahl, 10)
	good := jobs[4]
	for _, algorithm := range []moldable.Algorithm{moldable.Linear, moldable.MRT, moldable.List} {
		for limit := int64(0); ; limit += 1 + limit/4 {
			var calls atomic.Int64
			jobs[4] = formula(func(k float64) float64 {
				if calls.Add(1) > limit {
					return math.NaN()
				}
				return good.Time(int(k))
			})
			_, err := moldable.Solve(t.Context(), jobs, 16, moldable.Options{Algorithm: algorithm})
			if calls.Load() <= limit {
				break
			}
			if jobErr, ok := errors.AsType[*moldable.JobError](err); !ok || jobErr.Index != 4 {
				t.Fatalf("%s, bad after %d calls: got error %v", algorithm, limit, err)
			}
		}
	}
}

func TestJobsThatAreNotMonotone(t *testing.T) {
	distortions := []func(time, k float64) float64{
		func(time, _ float64) float64 { return math.Ceil(time) },
		func(time, _ float64) float64 { return max(math.Round(time), 1) },
		func(time, k float64) float64 { return time * (1 + 0.05*math.Sin(k*k)) },
		func(time, k float64) float64 { return time + k/4 },
		func(time, k float64) float64 { return time / k },
		func(time, k float64) float64 { return math.Exp(5 * math.Sin(time*k*1e3)) },
	}
	eachSeed(t, 600, func(seed int) {
		rng := seeded(seed)
		jobs := moldabletest.Random(rng, 1+rng.IntN(12), moldabletest.Mixed, 30)
		for i, job := range jobs {
			jobs[i] = formula(func(k float64) float64 { return distortions[seed%6](job.Time(int(k)), k) })
		}
		cores, algorithm := 1+rng.IntN([]int{20, 2000}[rng.IntN(2)]), algorithms[rng.IntN(len(algorithms))]
		if algorithm == moldable.FPTAS {
			cores += 2 * len(jobs)
		}
		opts := moldable.Options{Algorithm: algorithm, Epsilon: 1, SkipRefine: seed%5 > 0}
		checkSchedule(t, jobs, cores, solve(t, jobs, cores, opts), math.Inf(1))
	})
}

func TestExtremeMagnitudes(t *testing.T) {
	eachSeed(t, 300, func(seed int) {
		rng := seeded(seed)
		jobs := moldabletest.Random(rng, 1+rng.IntN(8), moldabletest.Mixed, 10)
		scales := [][]float64{{1e-275}, {1e278}, {1e-275, 1, 1e278}, {1e-20, 1}}[seed%4]
		for i, job := range jobs {
			scale := scales[rng.IntN(len(scales))]
			jobs[i] = formula(func(k float64) float64 { return scale * job.Time(int(min(k, 1e18))) })
		}
		cores := []int{1, 5, 1 << 40, math.MaxInt}[rng.IntN(4)]
		opts := moldable.Options{Algorithm: algorithms[rng.IntN(5)], Epsilon: []float64{5e-324, 1e-12, 0.1}[seed%3], SkipRefine: seed%5 > 0}
		s := solve(t, jobs, cores, opts)
		checkSchedule(t, jobs, cores, s, math.Inf(1))
		if ratio := s.Makespan / s.LowerBound; ratio > promise(opts)*(1+100*ties) {
			t.Fatalf("%+v on %d cores: ratio %v", opts, cores, ratio)
		}
	})
}

// counted wraps jobs so that onCall hears of every call of Time, by number.
func counted(jobs []moldable.Job, onCall func(call int64)) ([]moldable.Job, *atomic.Int64) {
	calls, wrapped := new(atomic.Int64), make([]moldable.Job, len(jobs))
	for i, job := range jobs {
		wrapped[i] = formula(func(k float64) float64 {
			onCall(calls.Add(1))
			return job.Time(int(k))
		})
	}
	return wrapped, calls
}

// Promptness is counted in calls of Time, at every stage of the work.
func TestCancellation(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for _, n := range []int{12, 8200} {
		batch := moldabletest.Random(seeded(1), n, moldabletest.Amdahl, 10)
		for _, algorithm := range []moldable.Algorithm{moldable.Linear, moldable.Compressible, moldable.List} {
			for limit := int64(1); ; limit *= 3 {
				ctx, cancel := context.WithCancel(t.Context())
				jobs, calls := counted(batch, func(call int64) {
					if call == limit {
						cancel()
					}
				})
				_, err := moldable.Solve(ctx, jobs, 2*n, moldable.Options{Algorithm: algorithm})
				cancel()
				if calls.Load() < limit {
					break
				}
				if late := calls.Load() - limit; !errors.Is(err, context.Canceled) || late > 2000 {
					t.Fatalf("%d jobs, %s, cancelled at call %d: error %v after %d more calls", n, algorithm, limit, err, late)
				}
			}
		}
	}
}

func TestAnytimeAlgorithmsReturnTheirBestWhenCancelled(t *testing.T) {
	p := moldabletest.Rectangles(seeded(3), 40, 64)
	for i, limit := range []int64{2000, 2000, 20_000, 20_000, 200_000} {
		ctx, cancel := context.WithCancel(t.Context())
		jobs, calls := counted(p.Jobs, func(call int64) {
			if call == limit {
				cancel()
			}
		})
		s, err := moldable.Solve(ctx, jobs, p.Cores, moldable.Options{Algorithm: anytime[i%2], Epsilon: 1e-9})
		cancel()
		if late := calls.Load() - limit; err != nil || late < 0 || late > 2000 {
			t.Fatalf("cancelled at call %d: error %v after %d more calls", limit, err, late)
		}
		checkSchedule(t, p.Jobs, p.Cores, s, p.Optimum)
	}
}

func TestAnytimeAlgorithmsAnswerHoweverShortTheirTime(t *testing.T) {
	p := moldabletest.Rectangles(seeded(3), 40, 64)
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	for _, algorithm := range anytime {
		s, err := moldable.Solve(ctx, p.Jobs, p.Cores, moldable.Options{Algorithm: algorithm})
		if err != nil {
			t.Fatal(err)
		}
		checkSchedule(t, p.Jobs, p.Cores, s, p.Optimum)
	}
	if _, err := moldable.Solve(ctx, p.Jobs, p.Cores, moldable.Options{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("linear: got error %v", err)
	}
}

// The paper's claim, free of any clock: the calls for each job do not grow with
// n, and stay below those of a single bisection.
func TestCallsGrowLinearly(t *testing.T) {
	for _, n := range []int{5000, 50_000} {
		for _, cores := range []int{n / 10, 2 * n, 1e9} {
			jobs, calls := counted(moldabletest.Random(seeded(1), n, moldabletest.Mixed, 10), func(int64) {})
			solve(t, jobs, cores, moldable.Options{SkipRefine: true})
			if each := float64(calls.Load()) / float64(n); each > math.Log2(float64(cores)) {
				t.Errorf("%d jobs on %d cores: %.1f calls a job", n, cores, each)
			}
		}
	}
}

// Verify takes shortcuts, so it is compared with a count at every start.
func TestVerify(t *testing.T) {
	eachSeed(t, 3000, func(seed int) {
		rng := seeded(seed)
		jobs, slots := make([]moldable.Job, 1+rng.IntN([]int{6, 80}[seed%2])), []moldable.Slot(nil)
		for i := range jobs {
			start, time := float64(rng.IntN(5)), float64(1+rng.IntN(2))
			jobs[i], slots = table{time}, append(slots, moldable.Slot{Cores: 1 + rng.IntN(2), Start: start, End: start + time})
		}
		peak := 0
		for _, at := range slots {
			used := 0
			for _, slot := range slots {
				if slot.Start <= at.Start && at.Start < slot.End {
					used += slot.Cores
				}
			}
			peak = max(peak, used)
		}
		if err := moldable.Verify(jobs, peak, slots); err != nil {
			t.Fatalf("%v on %d cores: %v", slots, peak, err)
		}
		if peak > 1 && moldable.Verify(jobs, peak-1, slots) == nil {
			t.Fatalf("%v passes on %d cores", slots, peak-1)
		}
	})

	// Among thousands of jobs that fill every core, one starts a moment too soon.
	eachSeed(t, 6, func(seed int) {
		rng, size := seeded(seed), []int{1, math.MaxInt / 50}[seed%2]
		var jobs []moldable.Job
		var slots []moldable.Slot
		for range 50 {
			for now := 0.0; now < 100; now = slots[len(slots)-1].End {
				time := 0.1 + rng.Float64()
				jobs, slots = append(jobs, table{time}), append(slots, moldable.Slot{Cores: size, Start: now, End: now + time})
			}
		}
		if err := moldable.Verify(jobs, 50*size, slots); err != nil {
			t.Fatal(err)
		}
		i := 1 + rng.IntN(50)
		slots[i].Start = math.Nextafter(slots[i].Start, 0)
		if slots[i].End = slots[i].Start + jobs[i].Time(size); moldable.Verify(jobs, 50*size, slots) == nil {
			t.Fatalf("job %d passes at %+v", i, slots[i])
		}
	})

	for _, slot := range []moldable.Slot{{Cores: 1, End: 3}, {Cores: 2, End: 2}, {Cores: 2, Start: -1, End: 2}, {}} {
		if moldable.Verify([]moldable.Job{rigid(t, 2, 3)}, 4, []moldable.Slot{slot}) == nil {
			t.Errorf("the slot %+v passes for a job of 3 seconds on 2 cores", slot)
		}
	}
}
