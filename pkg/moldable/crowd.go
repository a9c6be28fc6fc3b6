package moldable

import (
	"math"
	"math/bits"
)

// The bounds here count what cannot run side by side, in O(n log m) time.
//
// Put q marks on a line, evenly spaced. A piece longer than i gaps covers at
// least i marks wherever it lies, and no mark is covered twice. With one mark
// along time, the jobs longer than d/2 must fit the cores together. With one
// mark across the cores, the jobs wider than m/2 must take turns. These are the
// dual feasible functions of Fekete and Schepers.
//
// A moldable job can dodge the marks by changing its shape, but pays with work.
// So the marks and the area are two budgets, and a deadline is refuted if some
// weighted mean of the two is overdrawn even when every job chooses for itself.

// maxMarks limits q. What q marks can add to the bound by area is about 1/q at
// most, and they cost q+1 shapes a job.
const maxMarks = 4

// A charge is what a shape takes of the two budgets, as fractions of them.
type charge struct{ marks, area float64 }

func (c charge) weighted(weight float64) float64 { return weight*c.marks + (1-weight)*c.area }

// A crowd tests deadlines against a number of marks.
type crowd struct {
	*allotment
	dir     direction
	marks   int
	charges []charge // for each job, floors for the shapes that cover 0 to q marks
}

// countCrowds raises the lower bound as far as any number of marks allows, but
// not beyond the ceiling.
func (s *solver) countCrowds(ceiling float64) {
	// Each digit costs passes over the jobs, so a large batch gets fewer.
	precision := min(1e-6*float64(len(s.jobs)), closeEnough)
	c := crowd{allotment: s.allotment}
	for _, c.dir = range s.directions() {
		for c.marks = 1; c.marks <= maxMarks; c.marks++ {
			// Most batches are not crowded, so look close to the bound first.
			hi, rise := ceiling, precision
			for hi > s.lowerBound*(1+precision) && s.err() == nil {
				deadline := min(s.lowerBound*(1+rise), between(s.lowerBound, hi))
				if c.refutes(deadline) && s.err() == nil {
					s.lowerBound, rise = deadline, max(8*rise, 1.0/64)
				} else {
					hi = deadline
				}
			}
		}
	}
}

// directions returns the cuts that are worth making. A job that accepts every
// size can nearly always fill an instant, so only sizes with gaps call for both.
func (b *batch) directions() []direction {
	if b.restricted {
		return []direction{acrossCores, alongTime}
	}
	return []direction{alongTime}
}

// refutes reports whether no schedule meets the deadline, which is at least ω.
func (c *crowd) refutes(deadline float64) bool {
	c.allot(deadline * (1 + slack))
	if c.thriftyFits(deadline) {
		return false
	}
	if c.charges == nil {
		c.charges = make([]charge, len(c.jobs)*(maxMarks+1))
	}
	c.eachJob(func(j int) {
		for i := range c.marks + 1 {
			c.charges[j*(c.marks+1)+i] = c.floor(j, i, deadline)
		}
	})

	// The least total is concave in the weight, and each choice of shapes is a
	// line above it. Move to where the last rising and falling lines meet.
	rising, falling := c.cheapest(0), c.cheapest(1)
	if rising.area > 1+slack || falling.marks > 1+slack {
		return true
	}
	for range 32 { // it takes about five
		up, down := rising.marks-rising.area, falling.marks-falling.area
		weight := (falling.area - rising.area) / (up - down)
		if !(up > 0 && down < 0 && weight > 0 && weight < 1 && rising.weighted(weight) > 1+2*slack) {
			break
		}
		switch sum := c.cheapest(weight); {
		case sum.weighted(weight) > 1+slack:
			return true
		case sum.marks > sum.area:
			rising = sum
		default:
			falling = sum
		}
	}
	return false
}

// thriftyFits reports whether the marks suffice for the shapes of least work,
// which settles most tests with no search for other shapes.
func (c *crowd) thriftyFits(deadline float64) bool {
	gaps, m := float64(c.marks+1), float64(c.cores)
	covered := total(mapChunks(c.batch, func(from, to int) (sum load) {
		for j := from; j < to; j++ {
			sh := c.attain(j, c.shapes[j])
			length, lines := sh.time/deadline, float64(sh.cores)/m
			if c.dir == acrossCores {
				length, lines = lines, length
			}
			sum.work += (math.Ceil(length*gaps) - 1) * lines
		}
		return sum
	}))
	return covered.work <= float64(c.marks)
}

// floor returns a charge no greater than that of any shape of job j that meets
// the deadline, is longer than i gaps, and is no longer than i+1.
func (c *crowd) floor(j, i int, deadline float64) charge {
	none, m := charge{math.Inf(1), math.Inf(1)}, float64(c.cores)
	fraction := float64(i) / float64(c.marks)
	if c.dir == alongTime {
		fewest := c.fewest(j, deadline*(1+slack)*float64(i+1)/float64(c.marks+1), c.shapes[j])
		size := c.above(j, fewest.cores-1)
		if fewest.cores == 0 || size == 0 {
			return none
		}
		return charge{fraction * float64(size) / m, fewest.work() / m / deadline}
	}
	narrowest, widest := c.above(j, max(c.gapCores(i), c.shapes[j].cores-1)), c.atMost(j, c.gapCores(i+1))
	if narrowest == 0 || narrowest > widest {
		return none
	}
	return charge{fraction * c.on(j, widest).time / deadline, c.on(j, narrowest).work() / m / deadline}
}

// gapCores returns the whole cores in so many gaps.
func (c *crowd) gapCores(gaps int) int {
	hi, lo := bits.Mul64(uint64(c.cores), uint64(gaps))
	cores, _ := bits.Div64(hi, lo, uint64(c.marks+1))
	return int(cores)
}

// cheapest returns the total when each job takes its least weighted charge.
func (c *crowd) cheapest(weight float64) (sum charge) {
	for _, part := range mapChunks(c.batch, func(from, to int) (sum charge) {
		for j := from; j < to; j++ {
			best, least := charge{math.Inf(1), math.Inf(1)}, math.Inf(1)
			for _, option := range c.charges[j*(c.marks+1):][:c.marks+1] {
				if cost := option.weighted(weight); cost < least {
					best, least = option, cost
				}
			}
			sum = charge{sum.marks + best.marks, sum.area + best.area}
		}
		return sum
	}) {
		sum = charge{sum.marks + part.marks, sum.area + part.area}
	}
	return sum
}
