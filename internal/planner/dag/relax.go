package dag

import (
	"math"
	"slices"
)

// Any schedule is at least as long as each path, and as the work of each unit over its supply.
// So it is at least as long as any weighted mean of those, and in such a mean each job's size can be chosen alone.
// A relaxation searches for the weights that make the mean largest. They say how much each job's time matters.
//
// A path's weight is taken to be in proportion to exp(length / blur). Sums over all paths then
// take one pass over the graph, and each job in turn can take the time that is best beside the
// others' times, which is stable where moving all weights at once swings. As blur falls, only the longest paths keep any weight.
type relaxation struct {
	*Graph
	steps [][]step
	blur  float64
	// times may lie between two of a job's steps, of which at holds the slower.
	times []float64
	at    []int
	// heads and tails hold the blurred length of the paths that end with each node, and that start with it.
	heads, tails   []float64
	sources, sinks []int32
	// mix holds the weight of each unit's work, and last that of all paths. It sums to 1.
	mix []float64
	// crowding scales what each job pays for its units.
	crowding []float64
	// parts is scratch.
	parts []float64
}

type weights struct {
	// onTime has an entry for each job, and onWork one for each unit, with the supply divided out.
	onTime, onWork []float64
	mean           float64
}

// The blur, over the time of a typical job on a long path, falls from the first of these to the second.
const firstBlur, lastBlur = 1.0, 0.05

// relax returns the weights of the largest mean that it has met, and each job's time in the last round.
func (g *Graph) relax(steps [][]step, rounds int) (best weights, times []float64) {
	r := &relaxation{
		Graph: g, steps: steps, times: g.perNode(), at: make([]int, len(steps)), heads: g.perNode(), tails: g.perNode(),
		mix: slices.Repeat([]float64{1 / float64(len(g.Supply)+1)}, len(g.Supply)+1),
	}
	r.crowding = slices.Repeat([]float64{1}, len(steps))
	for v := range int32(len(g.parents)) {
		if len(g.parents[v]) == 0 {
			r.sources = append(r.sources, v)
		}
		if len(g.children[v]) == 0 {
			r.sinks = append(r.sinks, v)
		}
	}
	typical := 0.0
	for job, s := range steps {
		r.times[job], typical = s[0].time, typical+s[0].time/float64(len(steps))
	}
	w := weights{onTime: make([]float64, len(steps)), onWork: make([]float64, len(g.Supply))}
	for round := range rounds {
		r.blur = typical * firstBlur * math.Pow(lastBlur/firstBlur, float64(round)/float64(rounds))
		r.sweep()
		if typical = r.weigh(&w); w.mean > best.mean {
			best = weights{append(best.onTime[:0], w.onTime...), append(best.onWork[:0], w.onWork...), w.mean}
		}
	}
	r.blur = typical * math.Sqrt(firstBlur*lastBlur) // Times move slowly at the last blur.
	r.level(rounds)
	return best, r.times
}

// longest is the blurred maximum of some nodes' lengths, or 0 if there are none.
func (r *relaxation) longest(lengths []float64, nodes []int32) float64 {
	most, sum := 0.0, 0.0
	for _, v := range nodes {
		most = max(most, lengths[v])
	}
	if len(nodes) < 2 {
		return most
	}
	for _, v := range nodes {
		sum += r.relative(lengths[v], most)
	}
	if sum == 1 {
		return most
	}
	return most + r.blur*math.Log(sum)
}

// relative is the weight of a length over that of a longer one. Most are 1 or next to nothing, which spares an exponential.
func (r *relaxation) relative(length, most float64) float64 {
	const negligible = -10
	switch gap := length - most; {
	case gap == 0:
		return 1
	case gap < negligible*r.blur:
		return 0
	default:
		return math.Exp(gap / r.blur)
	}
}

// sweep gives each job, from the last to the first, the time at which its share of the paths' weight is worth its work.
func (r *relaxation) sweep() {
	for _, v := range r.order {
		r.heads[v] = r.longest(r.heads, r.parents[v]) + r.times[v]
	}
	all := r.longest(r.heads, r.sinks)
	for _, v := range slices.Backward(r.order) {
		rest := r.longest(r.tails, r.children[v])
		if was := r.times[v]; r.isJob(v) {
			// The paths through the job, and the others, as blurred lengths.
			through := r.heads[v] + rest
			others := all + r.blur*math.Log(max(leastShare, -math.Expm1((through-all)/r.blur)))
			r.times[v] = r.bestTime(v, others-through+was)
			if through += r.times[v] - was; r.times[v] != was {
				all = max(through, others) + r.blur*math.Log1p(math.Exp(-math.Abs(through-others)/r.blur))
			}
		}
		r.tails[v] = r.times[v] + rest
	}
}

// leastShare is about what is left of a weight, by rounding, once nearly all has been taken from it.
const leastShare = 1e-12

// bestTime is for a job that would have half of the paths' weight if it took the time even.
func (r *relaxation) bestTime(job int32, even float64) float64 {
	unit, steps := r.Jobs[job].Unit, r.steps[job]
	whole := r.mix[len(r.Supply)] * float64(r.Supply[unit]) / (r.mix[unit] * r.crowding[job])
	// worth is the time at which the job's price reaches a step's limit.
	worth := func(i int) float64 {
		if steps[i].limit >= whole {
			return math.Inf(1)
		}
		return even + r.blur*math.Log(steps[i].limit/(whole-steps[i].limit))
	}
	i := r.at[job]
	for i > 0 && worth(i-1) > steps[i].time {
		i--
	}
	for ; i < len(steps)-1; i++ {
		if time := worth(i); time > steps[i+1].time {
			r.at[job] = i
			return min(time, steps[i].time)
		}
	}
	r.at[job] = i
	return steps[i].time
}

// weigh works out the weights as they stand, and their mean. Then it moves the mix towards whichever
// of the paths and the units is longest. It returns the time of a typical job on a long path.
func (r *relaxation) weigh(w *weights) (typical float64) {
	// Shares are passed on from parent to child, so that they are those of some paths whatever the rounding.
	shares, paths := r.heads, len(r.Supply)
	clear(shares)
	r.divide(1, r.sources, shares)
	for _, v := range r.order {
		r.divide(shares[v], r.children[v], shares)
	}
	for unit, supply := range r.Supply {
		w.onWork[unit] = r.mix[unit] / float64(supply)
	}
	lengths, hops := make([]float64, len(r.mix)), 0.0
	w.mean = 0
	for i, job := range r.Jobs {
		w.onTime[i] = r.mix[paths] * shares[i]
		s := cheapest(r.steps[i], w.onTime[i]/w.onWork[job.Unit])
		w.mean += w.onTime[i]*s.time + w.onWork[job.Unit]*s.work()
		lengths[job.Unit] += r.work(i) / float64(r.Supply[job.Unit])
		lengths[paths], hops = lengths[paths]+shares[i]*r.times[i], hops+shares[i]
	}
	longest, sum := slices.Max(lengths), 0.0
	for i, length := range lengths {
		// Sizes go about as the root of a price, so a square would undo a gap in one round.
		r.mix[i] = max(r.mix[i]*math.Pow(max(0.25, length/longest), 1.5), leastMix)
		sum += r.mix[i]
	}
	for i := range r.mix {
		r.mix[i] /= sum
	}
	return lengths[paths] / hops
}

// work is a job's at its present time.
func (r *relaxation) work(job int) float64 {
	slower := &r.steps[job][r.at[job]]
	return slower.work() + slower.limit*(slower.time-r.times[job])
}

// leastMix keeps a weight that has dwindled within a few rounds of mattering again. It costs the bound at most as much.
const leastMix = 1e-4

// divide adds a share to some nodes, by the weight of the paths that start with each.
func (r *relaxation) divide(share float64, among []int32, shares []float64) {
	if len(among) == 1 {
		shares[among[0]] += share
		return
	}
	most, sum := 0.0, 0.0
	for _, v := range among {
		most = max(most, r.tails[v])
	}
	r.parts = r.parts[:0]
	for i, v := range among {
		r.parts = append(r.parts, r.relative(r.tails[v], most))
		sum += r.parts[i]
	}
	for i, v := range among {
		shares[v] += share * r.parts[i] / sum
	}
}
