package moldable

import "math"

// The paper's approximation scheme starts all jobs at once if m is large, and
// otherwise cites one by Jansen and Thöle. For monotone jobs, compression allows
// the simpler one here. Take the deadline as 1, and some η ≤ 1/2.
//
// Level i, for i < ⌈1/η⌉, is a grid with medium = δ = η^(3i+1), short = η³δ, a
// budget of ηm, and slots of length g = ηδ that reach 1+2η.
//
// If a schedule meets the deadline, some level accepts. The levels' ranges
// (η³δ, δ] are disjoint, so in one of them the schedule's jobs have work at most
// ηm. Make those medium, the longer ones long and the shorter ones short, and
// stretch time by 1+2η. A long job gains over 2g, so its new span contains
// enough whole slots. Put a short job in the slot where it starts, beside whose
// long jobs it ran. Let those leave w cores. Before stretching, the slot's short
// jobs did at most w·g/(1+2η) of work within it. The ones that outlasted it all
// ran at its end, so on at most w cores and for at most η²g more. That sums to
// at most w·g. Fewer cores never add work, so each job may take its γ.
//
// An accepted choice gives a schedule of length 1 + 7η + O(η²). Rounding hides
// under ηg of a slot's short work, so that is at most (1+η)·w·g. Compressed from
// k cores to ⌈ηk⌉, a short job takes at most ηg and no more work. While one
// waits, fewer than ηw of the w cores are idle. So the slot's short jobs end
// within g·((1+η)/(1−η) + η), and all slots are stretched to that. The medium
// jobs follow by list scheduling, in at most 2·max(δ, η) = 2η.
//
// A level has (m·n/η)^O(slots) states, and the slots depend on η alone. That is
// polynomial in n, as m < n·(1+1/ε) or all jobs start at once. It is also far
// out of reach: at ε = 0.1 the first level has 10,200 slots, and the second a
// million times as many. So the program runs on coarse grids first.
//
// A refusal by one level proves nothing, since the medium jobs' budget holds for
// only one of them, and a coarse grid's refusal proves nothing either. Bounds
// come from the refusal of all levels, or of an optimistic grid.

// levels returns the number of levels for η.
func levels(eta float64) float64 { return math.Ceil(1 / eta) }

// level returns level i for a deadline, or false if its slots cannot be stored.
func (b *batch) level(deadline, eta float64, i int) (grid, bool) {
	delta := math.Pow(eta, float64(3*i+1))
	slots := math.Ceil((1 + 2*eta) / (eta * delta))
	return grid{
		slots: int(min(slots, maxGridEntries)), slot: eta * delta * deadline, eta: eta,
		short: eta * eta * eta * delta * deadline, medium: delta * deadline, budget: eta * float64(b.cores) * deadline,
	}, slots <= maxGridEntries
}

// levelsPerEpsilon is ε/η. For ε ≤ 1 it keeps an accepted choice within 1 + 0.8ε,
// which leaves room for the search over deadlines to make progress.
const levelsPerEpsilon = 10

// tryLevels decides a deadline by the levels for η, each in about the given steps.
// If one accepts, it returns a schedule of the envelopes.
func (b *batch) tryLevels(deadline, eta float64, steps int) (verdict, []Slot) {
	answer := refused
	for i := 0; float64(i) < levels(eta); i++ {
		g, ok := b.level(deadline, eta, i)
		if !ok {
			return undecided, nil
		}
		switch v, chosen := b.decide(g, steps); v {
		case accepted:
			return v, b.layOut(g, chosen)
		case undecided:
			answer = v
		case refused:
		}
	}
	return answer, nil
}

// coarseGrid has so many slots up to the deadline. Jobs of up to half a slot may
// share one, and keep their cores.
func coarseGrid(deadline float64, slots int) grid {
	slot := deadline / float64(slots)
	return grid{slots: slots, slot: slot, short: slot / 2, eta: 1}
}

// optimisticGrid accepts if any schedule meets the deadline. Its slots stand for
// evenly spaced instants strictly inside the schedule. A job longer than ℓ of
// their gaps runs at ℓ consecutive ones, and a job of at most one gap, which is
// medium here, may run at none. With one instant this is the paper's two shelves.
func (b *batch) optimisticGrid(deadline float64, instants int) grid {
	gap := deadline / float64(instants+1)
	return grid{slots: instants, slot: gap, medium: gap, budget: float64(b.cores) * deadline, eta: 1, optimistic: true}
}

// tryGrids narrows the gap with the dynamic program, from coarse grids to the
// scheme's own. Each run of the program takes about the given steps.
func (s *solver) tryGrids(gap float64, steps int) {
	const finest = 64 // slots; beyond, the steps pay for too few states to be of use
	for slots := 2; slots <= finest && !s.settled(gap); slots *= 2 {
		deadline := between(s.lowerBound, s.proving(gap))
		if v, _ := s.decide(s.optimisticGrid(deadline, slots-1), steps); v == refused {
			s.raise(deadline)
		}
		// Rounding up costs a job half a slot on average, which laying out wins back.
		g := coarseGrid(s.makespan*(1+1/float64(slots)), slots)
		if v, chosen := s.decide(g, steps); v == accepted {
			s.offerEnvelopes(s.layOut(g, chosen))
		}
	}
	s.runScheme(gap, steps)
}

// runScheme is the approximation scheme alone. Given the steps, it closes the gap
// on monotone jobs: a refusal does so at once, and an accepted choice is shorter
// than the best schedule by a tenth of the gap.
func (s *solver) runScheme(gap float64, steps int) {
	for before := math.Inf(1); s.makespan < before && !s.settled(gap); {
		before = s.makespan
		switch v, slots := s.tryLevels(s.proving(gap), gap/levelsPerEpsilon, steps); v {
		case accepted:
			s.offerEnvelopes(slots)
		case refused:
			s.raise(s.proving(gap))
		case undecided:
		}
	}
}
