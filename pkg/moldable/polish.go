package moldable

import "math/rand/v2"

const (
	maxPolishJobs = 1500    // beyond this, the few moves that steps allow are futile
	roundSteps    = 200_000 // the unit of a round, in jobs placed
	maxRounds     = 20
)

// polish runs two local searches side by side, in rounds, and keeps the best
// schedule of each round. The search over lists reaches the schedules that best
// fit cannot, and goes on from those that other methods found.
func (s *solver) polish(gap float64, seed uint64) {
	n := len(s.jobs)
	if n > maxPolishJobs || s.settled(gap) {
		return
	}
	menus := s.menus()
	if menus == nil {
		return
	}
	// The search over packings finds most of the records, and gets most of the
	// time. A skyline of some hundred releases doubles the cost of its steps.
	moves := min(roundSteps/n, 8*n*n)
	packMoves, listMoves := 3*moves/(1+min(n, s.cores)/256), moves/2
	packing, listing := s.newPackingSearch(menus, seed), s.newListSearch(seed)
	searches := [...]func() []Slot{
		func() []Slot { return packing.run(packMoves) },
		func() []Slot { return listing.run(listMoves) },
	}

	for round, idle := 0, 0; round < maxRounds && idle < s.patience() && !s.settled(gap); round++ {
		var found [len(searches)][]Slot
		run := func(i int) { found[i] = searches[i]() }
		if moves*n < 10_000 {
			s.each(len(searches), run)
		} else {
			s.concurrently(len(searches), run)
		}
		before := s.makespan
		for _, slots := range found {
			if slots != nil {
				s.offer(slots)
			}
		}
		if idle++; s.makespan < before*(1-closeEnough/2) {
			idle = 0
		}
	}
}

// patience is the number of fruitless rounds after which polish gives up.
func (s *solver) patience() int {
	switch {
	case s.within(0.003):
		return 1
	case s.within(0.015):
		return 3
	}
	return 8
}

// A walk is what the local searches have in common: a seeded source of moves,
// and the best schedule of the current round.
type walk struct {
	*solver // not written to during a round
	rng     *rand.Rand
	slots   []Slot // the schedule last tried
	found   []Slot // or nil
	record  float64
}

func (s *solver) newWalk(seed uint64) walk {
	return walk{solver: s, rng: rand.New(rand.NewPCG(seed, 1)), slots: make([]Slot, len(s.jobs))}
}

func (w *walk) beginRound() { w.found, w.record = nil, w.makespan }

// over reports whether the round should end early.
func (w *walk) over() bool { return w.record <= w.lowerBound*(1+closeEnough) || w.ctx.Err() != nil }

// note keeps w.slots, whose makespan is end, if it is a record.
func (w *walk) note(end float64) {
	if end < w.record {
		w.found, w.record = append(w.found[:0], w.slots...), end
	}
}

// shift moves list[from] to list[to], keeping the order of the rest.
func shift[T any](list []T, from, to int) {
	moved := list[from]
	if from < to {
		copy(list[from:to], list[from+1:])
	} else {
		copy(list[to+1:], list[to:from])
	}
	list[to] = moved
}
