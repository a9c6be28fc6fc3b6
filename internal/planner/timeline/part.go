package timeline

import (
	"slices"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// Part is the pools whose waiting workloads compete, for nodes or for a quota, or wait for each other.
// Nothing that starts in one part matters to another, so each has its own
// timeline, and pays only for its own workloads.
type Part struct {
	*links
	Tasks []*Task
	pools []int
	// gangs holds the running workloads that hold something of use to the part.
	gangs []ending
}

// links is what all parts of an input know of each other's pools.
type links struct {
	*Input
	// partOf is nil for a pool with no task.
	partOf []*Part
	// neighbours holds, for each pool with a task, those that share nodes with it, and itself.
	neighbours [][]int
	// chargedBy holds, for each quota, the pools whose tasks it limits.
	chargedBy [][]int
	// running counts, for each pool, the gangs that are in its way and not leaving.
	running census
	// inBatch counts the gangs of each batch that has a task.
	inBatch map[batchKey]int
	// touched is scratch, and marked says which pools are in it.
	touched []int
	marked  []bool
}

// Split sorts tasks into parts, in the order of their first pools.
func (in *Input) Split(tasks []*Task) []*Part {
	pools := len(in.Pools)
	l := &links{Input: in, partOf: make([]*Part, pools), neighbours: make([][]int, pools), chargedBy: make([][]int, len(in.Quotas)), running: newCensus(in.Snapshot), marked: make([]bool, pools), inBatch: map[batchKey]int{}}
	seen := make([]bool, in.Classes())
	for _, t := range tasks {
		if c := t.Class; !seen[c.ID] {
			seen[c.ID] = true
			l.link(c)
		}
	}
	joined := map[*Join]int{}
	for _, t := range tasks {
		for _, joins := range [][]*Join{t.Awaits, t.Precedes} {
			for _, j := range joins {
				if pool, met := joined[j]; met {
					l.join(t.Pool, pool)
				}
				joined[j] = t.Pool
			}
		}
	}
	var parts []*Part
	for pool, part := range l.partOf {
		if part != nil && slices.Min(part.pools) == pool {
			parts = append(parts, part)
		}
	}
	for _, t := range tasks {
		part := l.partOf[t.Pool]
		part.Tasks, l.inBatch[t.batchKey()] = append(part.Tasks, t), 0
	}
	if len(parts) > 0 {
		l.dealGangs(parts)
	}
	return parts
}

// link joins a class's pool to those that it competes with.
func (l *links) link(c *placement.Class) {
	pool := c.Pool.Index
	if l.partOf[pool] == nil {
		l.partOf[pool] = &Part{links: l, pools: []int{pool}}
		l.neighbours[pool] = l.Neighbours(c.Pool)
		for _, other := range l.neighbours[pool] {
			l.join(pool, other)
		}
	}
	for _, charge := range c.Charges {
		if others := l.chargedBy[charge.Quota]; !slices.Contains(others, pool) {
			l.chargedBy[charge.Quota] = append(others, pool)
			l.join(pool, l.chargedBy[charge.Quota][0])
		}
	}
}

func (l *links) join(a, b int) {
	into, from := l.partOf[b], l.partOf[a]
	if into == nil || into == from {
		return
	}
	into.pools = append(into.pools, from.pools...)
	for _, pool := range from.pools {
		l.partOf[pool] = into
	}
}

func (l *links) dealGangs(parts []*Part) {
	l.currentlyFree() // That brings the gangs into the processor's cache, in a loop that is tight enough to fetch many at once.
	for _, part := range parts {
		part.gangs = make([]ending, 0, len(l.Running)/len(parts)*5/4)
	}
	for _, w := range l.Running {
		claim, leaving := placement.ClaimOf(w), w.Allocation.Leaving(l.At)
		key, ok := gangBatch(w)
		if n, queued := l.inBatch[key]; ok && queued {
			l.inBatch[key] = n + 1
		}
		for _, pool := range l.poolsTouched(&claim) {
			if !leaving {
				l.running.countClaim(pool, &claim, l.GPUs, +1)
			}
			if part := l.partOf[pool]; len(part.gangs) == 0 || part.gangs[len(part.gangs)-1].gang != w {
				part.gangs = append(part.gangs, ending{end: ExpectedEnd(w.Allocation, l.At), gang: w})
			}
		}
	}
}

// poolsTouched returns the pools with tasks in whose way a claim is. The next call overwrites the result.
func (l *links) poolsTouched(c *placement.Claim) []int {
	for _, pool := range l.touched {
		l.marked[pool] = false
	}
	l.touched = l.touched[:0]
	add := func(pools ...int) {
		for _, pool := range pools {
			if pool != model.NoPool && l.partOf[pool] != nil && !l.marked[pool] {
				l.touched, l.marked[pool] = append(l.touched, pool), true
			}
		}
	}
	add(c.Pool)
	for _, use := range c.Nodes {
		add(l.PoolsOn(use.Node)...)
	}
	for _, use := range c.Quotas {
		add(l.chargedBy[use.Quota]...)
	}
	return l.touched
}

// Has reports whether a pool is of the part.
func (p *Part) Has(pool int) bool { return p.partOf[pool] == p }

// Idle reports whether nothing holds any of the part's room, not even pods that are leaving.
func (p *Part) Idle() bool { return len(p.gangs) == 0 }
