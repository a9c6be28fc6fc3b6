// Package price says how large a job should be beside others: it weighs the
// job's own run time against the delay that its units cause them.
package price

import (
	"math"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Policy holds the knobs behind an Objective. Those of Makespan are all zero.
//
// A job's price is what it pays for taking the whole pool, in multiples of its
// own run time: about the number of jobs that it would hold up.
type Policy struct {
	// alone is the price where no other job runs or waits, and shared where one does.
	alone, shared float64
	// perRunning and perWaiting are added for each of those. A running job only
	// hints at arrivals to come, while a waiting one is surely held up.
	perRunning, perWaiting float64
	// headroom is the share of the pool, and of its free units, that one job
	// leaves for the next.
	headroom float64
	// workExponent makes the price grow with a job's least work, in hours of one unit.
	workExponent float64
}

// For returns an objective's policy for sizes in a unit. No theory gives the values of Balanced.
// They were fitted to three public job logs, and to Pollux's workloads for GPUs.
// docs/reference/benchmarks.md says how they do on jobs that the fitting did not see.
func For(o model.Objective, unit int) Policy {
	if o == model.Makespan {
		return Policy{}
	}
	if unit != model.CPU {
		// Training runs range from a minute to days, and one that starts wide stays so through
		// every rush that follows. So an idle pool is no cheaper, and long jobs pay more.
		return Policy{alone: 8, shared: 8, perRunning: 0.2, perWaiting: 0.5, workExponent: 0.2, headroom: 0.15}
	}
	return Policy{alone: 2.5, shared: 4.5, perRunning: 0.2, perWaiting: 4, headroom: 0.15}
}

// SizeAlone is the size that Balanced gives a lone job on an idle pool of interchangeable units.
func SizeAlone(curve *speedup.Curve, unit, units int) int {
	p := For(model.Balanced, unit)
	return p.Cheapest(curve, min(curve.Max(), p.Allowance(units)), units, Crowd{})
}

// Crowd is the jobs outside a batch that compete with one of its jobs.
type Crowd struct{ Running, Waiting int }

// Rate is the price to a job of one of so many units.
func (p Policy) Rate(curve *speedup.Curve, c Crowd, units int) float64 {
	price := p.alone
	if c != (Crowd{}) {
		price = p.shared + p.perRunning*float64(c.Running) + p.perWaiting*float64(c.Waiting)
	}
	if p.workExponent != 0 {
		price *= math.Pow(curve.Time(1)/time.Hour.Seconds(), p.workExponent)
	}
	return price / float64(max(1, units))
}

// Offer is the most that one job may take of so many free units. Rounding keeps
// the last one free, on which a short job can start at once.
func (p Policy) Offer(free int) int { return int((1 - p.headroom) * float64(free)) }

// Allowance is the most that one job may take of a pool. Nodes that it cannot
// use count as left to others, as they do for Offer.
func (p Policy) Allowance(units int) int { return units - int(p.headroom*float64(units)) }

// Cost is a job's run time on a size, plus the delay that it causes others.
func Cost(curve *speedup.Curve, size int, rate float64) float64 {
	return curve.Runtime(size) * (1 + rate*float64(size))
}

// Cheapest returns a job's size of least cost, up to limit, where its nodes have so many units.
func (p Policy) Cheapest(curve *speedup.Curve, limit, units int, c Crowd) int {
	return CheapestAt(curve, min(limit, units), p.Rate(curve, c, units))
}

// CheapestAt is Cheapest at a given rate. Costs have no shape to rely on, so it tries sizes
// that grow by a few percent: cost changes no faster than size, which bounds the error.
func CheapestAt(curve *speedup.Curve, limit int, rate float64) int {
	fastest := curve.Fastest(max(curve.Min(), limit))
	if rate == 0 {
		return fastest
	}
	best, least := fastest, math.Inf(1)
	for size := curve.Min(); ; size = curve.AtLeast(min(fastest, size+1+size/32)) {
		if total := Cost(curve, size, rate); total < least {
			best, least = size, total
		} else if curve.Runtime(fastest)*(1+rate*float64(size)) >= least {
			break
		}
		if size == fastest {
			break
		}
	}
	return best
}
