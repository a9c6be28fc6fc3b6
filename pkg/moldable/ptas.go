package moldable

import "math"

// The steps of each method in the first round of approximate. Each takes some
// tens of milliseconds, so that a time limit is shared fairly, except that the
// two methods that seldom decide a batch of over ten jobs get far less.
const (
	roundBranchSteps = 30_000_000
	roundSliceSteps  = 30_000_000
	roundTreeSteps   = 100_000
	roundGridSteps   = 50_000
)

// approximate closes the gap to 1+ε, or stops when the context ends. It gives
// every method a turn, from cheap to dear, and then doubles their steps. So it
// takes no longer than the one that would succeed first, up to a constant factor.
// The scheme of scheme.go is among them, though only as far as maxGridEntries
// allows. So is the exhaustive search, which always ends: it needs neither
// monotone jobs nor much memory.
func (s *solver) approximate() {
	gap, n := max(s.Epsilon, slack), len(s.jobs)
	var branchers []*brancher
	if n <= maxBoundJobs && !s.SkipRefine && !s.settled(gap) {
		for _, dir := range s.directions() {
			branchers = append(branchers, s.newBrancher(dir))
		}
	}
	sliced := false
	for effort, seed := 1, uint64(0); !s.settled(gap); effort = min(2*effort, math.MaxInt/roundBranchSteps) {
		for _, b := range branchers {
			b.relax(gap, effort*roundBranchSteps)
			b.branch(gap, effort*roundBranchSteps)
		}
		if !s.SkipRefine {
			sliced = sliced || s.slice(gap, effort*roundSliceSteps)
			for i := 0; i < effort && !s.settled(gap); i++ {
				seed++
				s.polish(gap, seed)
			}
		}
		s.tryGrids(gap, effort*roundGridSteps)
		s.branchAndBound(gap, effort*roundTreeSteps)
	}
}
