package moldable_test

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/moldable/moldabletest"
)

// Both halves of the proof: some level accepts the optimum, and whatever a level
// accepts is a schedule of the promised length.
func TestLevelsKeepTheirPromises(t *testing.T) {
	const seeds = 120
	accepted := 0
	eachSeed(t, seeds, func(seed int) {
		rng, eta := seeded(seed), []float64{0.5, 0.34, 0.25}[seed%3]
		p := moldabletest.PinnedRectangles(rng, 2+rng.IntN(7), 2+rng.IntN(12))
		if seed%2 == 0 {
			p.Jobs = randomTables(rng, 1+rng.IntN(4), min(p.Cores, 5))
			p.Cores = min(p.Cores, 5)
			p.Optimum = bruteForce(p.Jobs, p.Cores)
		}
		for _, deadline := range []float64{p.Optimum, 0.7 * p.Optimum, 0.4 * p.Optimum} {
			slots, allRefuse, err := moldable.TryLevels(p.Jobs, p.Cores, deadline, eta)
			if err != nil || allRefuse && deadline == p.Optimum {
				t.Fatalf("η = %v: all levels refuse: %v, %v", eta, allRefuse, err)
			}
			if slots == nil {
				continue
			}
			promise := (1+2*eta+eta*eta)*((1+eta)/(1-eta)+eta) + 2*eta
			if end := checkFeasible(t, p.Jobs, p.Cores, slots); end > promise*deadline {
				t.Fatalf("η = %v: makespan %v at the deadline %v", eta, end, deadline)
			}
			if deadline == p.Optimum {
				accepted++
			}
		}
	})
	if accepted != seeds {
		t.Errorf("%d of %d optima were accepted", accepted, seeds)
	}
}

func TestAllLevelsRefuseWhatIsFarTooShort(t *testing.T) {
	jobs := []moldable.Job{table{1}, table{1}, table{1}}
	if slots, allRefuse, err := moldable.TryLevels(jobs, 1, 1, 0.5); !allRefuse || err != nil {
		t.Errorf("got %v, %v, %v", slots, allRefuse, err)
	}
}

// With no cheap step to help it, the scheme shortens a schedule until the
// estimate proves it. Only ε = 1 is within reach.
func TestSchemeAlone(t *testing.T) {
	eachSeed(t, 10, func(seed int) {
		p := moldabletest.Rectangles(seeded(seed), 4, 8)
		s, err := moldable.RunScheme(p.Jobs, p.Cores, 1)
		if err != nil || s.Makespan > 2*s.LowerBound {
			t.Fatalf("makespan %v, bound %v, %v", s.Makespan, s.LowerBound, err)
		}
		checkSchedule(t, p.Jobs, p.Cores, s, p.Optimum)
	})
}

// The default algorithm leaves each of these batches a gap of over 1%.
func TestPTASProvesWhatLinearCannot(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute) // so that a failure is no hang
	defer cancel()
	for _, seed := range []int{6, 12} {
		jobs := moldabletest.Random(seeded(seed), 14, moldabletest.Mixed, 10)
		linear := solve(t, jobs, 32, moldable.Options{})
		s, err := moldable.Solve(ctx, jobs, 32, moldable.Options{Algorithm: moldable.PTAS, Epsilon: 0.01})
		if err != nil {
			t.Fatal(err)
		}
		checkSchedule(t, jobs, 32, s, math.Inf(1))
		if before, after := linear.Makespan/linear.LowerBound, s.Makespan/s.LowerBound; before <= 1.01 || after > 1.01 {
			t.Errorf("seed %d: the ratio goes from %v to %v", seed, before, after)
		}
	}
}
