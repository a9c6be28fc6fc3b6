package moldable

import (
	"math"
	"slices"
)

// search closes the gap to 1+ε, or stops when the context ends. It takes turns
// between branch and bound, with ever more steps, and fresh local searches.
// Its time is exponential in n at worst.
func (s *solver) search() {
	gap := max(s.Epsilon, slack)
	for round, steps := uint64(1), 1<<18; !s.settled(gap); round++ {
		s.branchAndBound(gap, steps)
		if !s.SkipRefine && !s.within(gap) {
			s.polish(closeEnough, round)
		}
		steps += min(steps, math.MaxInt-steps)
	}
}

// branchAndBound narrows the gap until it is at most the one given, or the steps
// run out. It tries low deadlines first: they are the quickest to refute, and
// each one refuted raises the bound for good.
func (s *solver) branchAndBound(gap float64, steps int) {
	if s.settled(gap) {
		return
	}
	n := len(s.jobs)
	t := tree{batch: s.batch, steps: steps, slots: make([]Slot, n), placed: make([]bool, n), least: make([]float64, n)}
	t.order = orderBy(n, func(j int) float64 { return -s.serial[j] })
	for !s.settled(gap) {
		t.deadline = s.proving(gap)
		if t.deadline > 1.005*s.lowerBound {
			t.deadline = between(s.lowerBound, t.deadline)
		}
		t.releases = append(t.releases[:0], release{0, s.cores})
		switch {
		case t.extend(node{waiting: n, last: -1}):
			s.offer(slices.Clone(t.slots))
		case t.steps <= 0 || s.err() != nil:
			return
		default:
			s.lowerBound = t.deadline
		}
	}
}
