package moldable_test

import (
	"math"
	"testing"

	"github.com/moldable-sched/moldable/pkg/moldable"
)

// bestSliced tries every way to slice a set of the jobs on so many cores.
func bestSliced(jobs []moldable.Job, set, cores int) float64 {
	best := math.Inf(1)
	for j, job := range jobs {
		for size := 1; size <= cores && set == 1<<j; size++ {
			if seconds, ok := trueTime(job, size); ok {
				best = min(best, seconds)
			}
		}
	}
	for part := 1; part < set; part++ {
		if rest := set &^ part; part&set == part && part < rest {
			best = min(best, bestSliced(jobs, part, cores)+bestSliced(jobs, rest, cores))
			for k := 1; k < cores; k++ {
				best = min(best, max(bestSliced(jobs, part, k), bestSliced(jobs, rest, cores-k)))
			}
		}
	}
	return best
}

func TestSlicingAgainstBruteForce(t *testing.T) {
	eachSeed(t, 200, func(seed int) {
		rng := seeded(seed)
		n, cores := 1+rng.IntN(5), 1+rng.IntN(6)
		jobs := randomTables(rng, n, cores)
		if seed%2 == 0 {
			jobs = randomCurves(t, rng, n, cores)
		}
		// The tighter the length, the more rectangles are dropped as wasteful.
		want := bestSliced(jobs, 1<<n-1, cores)
		slots, err := moldable.Sliced(jobs, cores, want*[]float64{1 + ties, 1.3}[seed/2%2])
		if err != nil {
			t.Fatal(err)
		}
		if got := checkFeasible(t, jobs, cores, slots); got > want*(1+ties) {
			t.Fatalf("makespan %v, but a sliced schedule takes %v", got, want)
		}
	})
}
