package moldable

import (
	"math"
	"math/bits"

	"github.com/moldable-sched/moldable/pkg/knapsack"
)

// exactDual solves the knapsack problem exactly (the paper's section 4.1).
func (s *solver) exactDual() dual {
	return dual{stretch: 1, choose: func(c candidates, tall []bool) error {
		chosen, err := s.knapsack.Solve(s.ctx, c.items(), c.capacity)
		c.mark(tall, chosen)
		return err
	}}
}

// compressibleDual lets wide jobs overfill the knapsack by a factor of 1+ρ (the
// paper's section 4.2). Stretching the deadline by 1/(1−2ρ) takes that many
// cores from each of them again, because work never rises on fewer cores.
func (s *solver) compressibleDual() dual {
	rho := s.Epsilon / (6 + 2*s.Epsilon)
	return dual{stretch: 1 / (1 - 2*rho), choose: func(c candidates, tall []bool) error {
		chosen, err := s.knapsack.SolveCompressible(s.ctx, c.items(), c.capacity, max(rho, minTime))
		c.mark(tall, chosen)
		return err
	}}
}

func (c candidates) items() []knapsack.Item {
	items := make([]knapsack.Item, len(c.jobs))
	for i, j := range c.jobs {
		items[i] = knapsack.Item{Size: c.full[j].cores, Profit: c.saving(j)}
	}
	return items
}

func (c candidates) mark(tall []bool, chosen []int) {
	for _, i := range chosen {
		tall[c.jobs[i]] = true
	}
}

// boundedDual rounds the jobs to O(log²m / ε²) kinds, and solves a bounded
// knapsack problem over the kinds (the paper's section 4.3). Stretching the
// deadline by 1+θ pays for both roundings.
func (s *solver) boundedDual() dual {
	theta := s.Epsilon / 3
	return dual{stretch: 1 + theta, choose: func(c candidates, tall []bool) error {
		// Threads each count a part of the jobs, and the counts are then merged.
		parts := make([]catalog, s.parts())
		s.each(len(parts), func(i int) { parts[i].classify(c, portion(c.jobs, i, len(parts)), newRounding(theta)) })
		var all catalog
		for _, p := range parts {
			for kind, item := range p.kinds {
				all.add(item, p.counts[kind])
			}
		}
		chosen, err := s.knapsack.SolveBounded(s.ctx, all.kinds, all.counts, c.capacity)
		if err != nil {
			return err
		}
		// Of each kind, the first jobs are the tall ones.
		for _, p := range parts {
			for kind, item := range p.kinds {
				left := &chosen[all.add(item, 0)]
				p.counts[kind] = min(p.counts[kind], *left)
				*left -= p.counts[kind]
			}
		}
		s.each(len(parts), func(i int) {
			p := &parts[i]
			for k, j := range portion(c.jobs, i, len(parts)) {
				p.counts[p.kindOf[k]]--
				tall[j] = p.counts[p.kindOf[k]] >= 0
			}
		})
		return nil
	}}
}

// A catalog counts the items of each kind.
type catalog struct {
	index  map[itemKey]int32
	kinds  []knapsack.Item
	counts []int
	kindOf []int32 // for each job classified
}

// An itemKey is an item in a form that hashes faster than a float does.
type itemKey struct{ size, profit uint64 }

func keyOf(item knapsack.Item) itemKey {
	return itemKey{uint64(item.Size), math.Float64bits(item.Profit)}
}

// add counts so many more of an item, and returns its kind.
func (c *catalog) add(item knapsack.Item, count int) int32 {
	kind, ok := c.index[keyOf(item)]
	if !ok {
		if c.index == nil {
			c.index = map[itemKey]int32{}
		}
		kind = int32(len(c.kinds))
		c.index[keyOf(item)], c.kinds, c.counts = kind, append(c.kinds, item), append(c.counts, 0)
	}
	c.counts[kind] += count
	return kind
}

// classify adds the items that some of the candidates round to.
func (c *catalog) classify(from candidates, jobs []int, r rounding) {
	// The kinds are few and the jobs many, so most are found in a small cache.
	const cacheBits, golden = 11, 0x9e3779b97f4a7c15 // for Fibonacci hashing
	var cache [1 << cacheBits]struct {
		key  itemKey
		kind int32
	}
	c.kindOf = make([]int32, len(jobs))
	for i, j := range jobs {
		item := knapsack.Item{Size: r.size(from.full[j].cores), Profit: r.profit(from.saving(j), from.half[j].work())}
		key := keyOf(item)
		cached := &cache[(key.size*golden+key.profit>>32)*golden>>(64-cacheBits)]
		if cached.key != key { // no size is zero, so an empty entry never matches
			cached.key, cached.kind = key, c.add(item, 0)
		}
		c.kindOf[i] = cached.kind
		c.counts[cached.kind]++
	}
}

// A rounding changes sizes and works by less than a fraction θ.
type rounding struct {
	theta    float64
	sizeBits int
}

func newRounding(theta float64) rounding {
	theta = max(theta, 0x1p-52)
	return rounding{theta, 1 + int(math.Ceil(-math.Log2(theta)))}
}

// size rounds cores down to its leading bits. The job fits the rounded size once
// its deadline is stretched by 1+θ.
func (r rounding) size(cores int) int {
	dropped := max(bits.Len(uint(cores))-r.sizeBits, 0)
	return cores >> dropped << dropped
}

// profit rounds a saving up to a multiple of the largest power of two within
// θ·work, where work is what the job costs if it is left out. Leaving out the
// wrong jobs then adds at most a fraction θ to the total work.
func (r rounding) profit(saving, work float64) float64 {
	const exponent = 0x7ff << 52
	unit := math.Float64frombits(math.Float64bits(r.theta*work) & exponent)
	if unit == 0 {
		return saving
	}
	return math.Ceil(saving/unit) * unit
}
