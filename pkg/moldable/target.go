package moldable

import (
	"cmp"
	"slices"
)

// A target is where the solution of a tariffProgram would have a job run.
type target struct {
	shape         // or zero, to leave the job to the packer
	level float64 // its start, as a fraction of the deadline
}

// A place is room for pieces of one length, on some of the cores.
type place struct {
	level int     // in cells
	cores float64 // seldom a whole number
}

// targets rounds the program's solution. It hands out the places, longest first,
// to the jobs, longest first.
func (p *tariffProgram) targets() []target {
	shapes, places := p.shapes(), p.places()
	targets := make([]target, len(shapes))
	cells, taken := tariffCells, 0.0
	for _, j := range orderBy(len(shapes), func(j int) float64 { return -shapes[j].time }) {
		sh := shapes[j]
		cells = min(cells, int(sh.time/p.deadline*tariffCells)+1)
		// The job takes the place in which its middle core falls.
		for taken += float64(sh.cores) / 2; cells > 0; {
			if len(places[cells]) == 0 {
				cells--
			} else if next := places[cells][0]; next.cores < taken {
				taken, places[cells] = taken-next.cores, places[cells][1:]
			} else {
				break
			}
		}
		taken += float64(sh.cores) / 2
		if targets[j] = (target{sh, 1}); cells > 0 {
			targets[j].level = float64(places[cells][0].level) / tariffCells
		}
	}
	return targets
}

// places returns, for each length in cells, its places by rising level. Every
// core runs its longest piece first.
func (p *tariffProgram) places() (places [tariffCells + 1][]place) {
	for at, c := range p.basis {
		level := 0
		for _, cells := range c.lengths {
			places[cells] = append(places[cells], place{level, p.amounts[at] * float64(p.cores)})
			level += cells
		}
	}
	for _, list := range places {
		slices.SortStableFunc(list, func(a, b place) int { return cmp.Compare(a.level, b.level) })
	}
	return places
}

// shapes deals each group's jobs to that group's tariffs, in proportion to their
// amounts. A job that is cheapest as a fluid gets the zero shape.
func (p *tariffProgram) shapes() []shape {
	shapes := make([]shape, len(p.order))
	for group := range tariffGroups {
		var mix []int // positions in the basis
		for at, c := range p.basis {
			if c.tariff != nil && c.group == group {
				mix = append(mix, at)
			}
		}
		due := make([]float64, len(mix))
		for i, to := p.group(group); i < to && len(mix) > 0; i++ {
			for k, at := range mix {
				due[k] += p.amounts[at]
			}
			k := slices.Index(due, slices.Max(due))
			due[k]--
			if best, _ := p.basis[mix[k]].tariff.cheapest(p.options[i]); best != nil {
				shapes[p.order[i]] = best.shape
			}
		}
	}
	return shapes
}

// followTariff raises the lower bound by the best tariff, and packs the jobs as
// its program suggests. Best fit alone pairs the longest jobs with each other,
// and leaves gaps that no job can use. The program sees all jobs at once.
func (s *solver) followTariff(gap float64) {
	if s.settled(gap) {
		return
	}
	p := s.newTariffProgram()
	s.raiseByTariff(p)

	// The fewer the jobs, the more luck there is in the rounding, and the cheaper
	// it is to try again. Each later deadline gives another solution to round.
	rounds := min(max(2*blockJobs/len(s.jobs), 1), 6)
	for round := 0; round < rounds && !s.settled(gap); round++ {
		if round > 0 {
			p.aim(p.deadline + max(s.makespan-p.deadline, 0)/float64(rounds))
			p.solve()
		}
		// A job's length is up to a cell off its place's, so the jobs above it must
		// be allowed to start a little late: by half a cell, and then by a whole one.
		targets := p.targets()
		for i := 0; i < 2 && !s.settled(gap); i++ {
			for j := range targets {
				if t := &targets[j]; t.level > 0 {
					t.level += 0.5 / tariffCells
				}
			}
			s.pack(func(j int) float64 { return -targets[j].time }, targets)
		}
	}
}
