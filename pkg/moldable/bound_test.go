package moldable_test

import (
	"math"
	"slices"
	"testing"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/moldable/moldabletest"
)

// knownOptimum returns a batch of one of several kinds. The planted ones fill
// their rectangle exactly, so any rounding in a bound's favour shows.
func knownOptimum(t *testing.T, seed int) moldabletest.Planted {
	t.Helper()
	rng := seeded(seed)
	n, cores := 2+rng.IntN(4), 2+rng.IntN(6)
	jobs := randomTables(rng, n, cores)
	switch seed % 6 {
	case 0:
		return moldabletest.Rectangles(rng, 3*n, cores*cores)
	case 1:
		return moldabletest.PinnedRectangles(rng, 2*n, 3*cores)
	case 2:
		jobs = append(randomCurves(t, rng, n-1, cores), jobs[0])
	case 3: // whole numbers, which tie
		for i := range jobs {
			jobs[i] = rigid(t, 1+rng.IntN(cores), float64(1+rng.IntN(4)))
		}
	case 4:
		scale := []float64{1e-275, 1e278}[rng.IntN(2)]
		for i, job := range jobs {
			jobs[i] = formula(func(k float64) float64 { return scale * job.Time(int(k)) })
		}
	}
	return moldabletest.Planted{Jobs: jobs, Cores: cores, Optimum: bruteForce(jobs, cores)}
}

// In Solve a good schedule would hide a bound that is too high, so each bound is
// tried alone, and free to rise well beyond the optimum.
func TestEveryBoundIsTrue(t *testing.T) {
	const seeds = 240
	raised, branched := map[string]int{}, 0
	eachSeed(t, seeds, func(seed int) {
		p, bounds := knownOptimum(t, seed), map[string]float64{}
		for _, name := range moldable.Bounds {
			estimate, bound, err := moldable.Bound(name, p.Jobs, p.Cores, 1.5*p.Optimum)
			if err != nil || bound > p.Optimum*(1+ties) {
				t.Fatalf("%s: bound %v, %v; the optimum is %v", name, bound, err, p.Optimum)
			}
			if bounds[name] = bound; bound > 1.02*estimate {
				raised[name]++
			}
		}
		if bounds["branching"] > 1.005*bounds["program"] {
			branched++
		}
	})
	for _, name := range moldable.Bounds {
		if raised[name] < seeds/12 {
			t.Errorf("%s beat the estimate only %d times", name, raised[name])
		}
	}
	if branched < seeds/60 {
		t.Errorf("branching beat the program only %d times", branched)
	}
}

// A search over deadlines never lands on the optimum itself, where ties decide.
func TestBranchingNeverRefutesTheOptimum(t *testing.T) {
	eachSeed(t, 600, func(seed int) {
		p := knownOptimum(t, seed)
		if refuted, err := moldable.Refutes(p.Jobs, p.Cores, p.Optimum); refuted || err != nil {
			t.Fatalf("refuted: %v, %v", refuted, err)
		}
	})
}

func TestBoundsForLargeBatchesAreTrue(t *testing.T) {
	eachSeed(t, 8, func(seed int) {
		// Copies of a batch, each on its own cores, take no longer than it does.
		p, copies := knownOptimum(t, seed), 100
		jobs := slices.Repeat(p.Jobs, copies)
		for _, name := range []string{"crowds", "tariff"} {
			if _, bound, err := moldable.Bound(name, jobs, copies*p.Cores, 1.5*p.Optimum); err != nil || bound > p.Optimum*(1+ties) {
				t.Fatalf("%s: bound %v, %v; a schedule takes %v", name, bound, err, p.Optimum)
			}
		}
	})
}

func TestBoundSeesWhatCannotBeShared(t *testing.T) {
	for _, test := range []struct {
		name        string
		job         moldable.Job
		jobs, cores int
		optimum     float64
	}{
		{"one serial job too many", table{1}, 21, 20, 2},
		{"a third round of serial jobs", table{1}, 41, 20, 3},
		{"no two fit side by side", rigid(t, 11, 1), 20, 20, 20},
		{"four cores are left over", rigid(t, 8, 1), 40, 20, 20},
	} {
		jobs := slices.Repeat([]moldable.Job{test.job}, test.jobs)
		if bound, err := moldable.LowerBound(t.Context(), jobs, test.cores); err != nil || math.Abs(bound/test.optimum-1) > 1e-3 {
			t.Errorf("%s: LowerBound = %v, %v; want %v", test.name, bound, err, test.optimum)
		}
		s := solve(t, jobs, test.cores, moldable.Options{})
		if s.Makespan != test.optimum || s.LowerBound < 0.99*test.optimum {
			t.Errorf("%s: makespan %v and bound %v, want %v", test.name, s.Makespan, s.LowerBound, test.optimum)
		}
	}
}
