package dag

import (
	"cmp"
	"slices"
)

// lowerBound returns seconds that no schedule can beat, given any weights of a relaxation.
func (g *Graph) lowerBound(w *weights) float64 {
	mean, fastest := 0.0, g.perNode()
	for i, job := range g.Jobs {
		fastest[i] = job.Curve.Time(job.Curve.Max())
		if job.Light {
			mean += w.onTime[i] * fastest[i]
		} else {
			mean += leastCost(job, w.onTime[i], w.onWork[job.Unit])
		}
	}
	ends, tails := g.perNode(), g.perNode()
	bound := max(mean, g.ends(fastest, ends))
	g.tails(fastest, tails)
	for unit := range g.Supply {
		bound = max(bound, g.windowBound(unit, fastest, ends, tails))
	}
	return bound * rounding
}

// rounding allows for that of the sums.
const rounding = 1 - 1e-9

// costPrecision is how close leastCost comes. Twice as close costs about half as many steps again.
const costPrecision = 0.995

// leastCost is a floor under onTime × time + onWork × work, over all of a job's sizes. Along the
// curve's envelope time never rises and work never falls, so the ends of a range bound all within it.
func leastCost(job Job, onTime, onWork float64) float64 {
	at := func(size int) rung { return rung{size, job.Curve.Time(size)} }
	cost := func(r rung) float64 { return onTime*r.time + onWork*r.work() }
	first, last := at(job.Curve.Min()), at(job.Curve.Max())
	found := min(cost(first), cost(last))
	floor := found
	var search func(low, high rung)
	search = func(low, high rung) {
		if high.size-low.size < 2 {
			return
		}
		if least := onTime*high.time + onWork*low.work(); least >= costPrecision*found {
			floor = min(floor, least)
			return
		}
		middle := at(low.size + (high.size-low.size)/2)
		found = min(found, cost(middle))
		search(low, middle)
		search(middle, high)
	}
	search(first, last)
	return min(floor, found)
}

// windowBound counts that some jobs can start only late, and some must end early. It takes each
// job's least work as fluid, and pours that with the longest tail first, which no order beats.
func (g *Graph) windowBound(unit int, fastest, ends, tails []float64) (bound float64) {
	type pour struct{ head, seconds, tail float64 }
	var pours []pour
	for i, job := range g.Jobs {
		if job.Unit == unit && !job.Light {
			pours = append(pours, pour{ends[i] - fastest[i], job.Curve.Time(1) / float64(g.Supply[unit]), tails[i] - fastest[i]})
		}
	}
	slices.SortFunc(pours, func(a, b pour) int { return cmp.Compare(a.head, b.head) })
	var open heap
	for now, next := 0.0, 0; next < len(pours) || len(open) > 0; {
		if len(open) == 0 {
			now = max(now, pours[next].head)
		}
		for ; next < len(pours) && pours[next].head <= now; next++ {
			open.push(item{-pours[next].tail, int32(next)})
		}
		p := &pours[open[0].node]
		if next < len(pours) && now+p.seconds > pours[next].head {
			p.seconds, now = p.seconds-(pours[next].head-now), pours[next].head
			continue
		}
		now += p.seconds
		bound = max(bound, now+p.tail)
		open.pop()
	}
	return bound
}
