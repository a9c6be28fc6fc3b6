// Package dag sizes and orders jobs of which some must wait for others, on
// interchangeable units, and proves a lower bound for them.
//
// Jansen and Land's guarantee is for independent jobs. Here there is none in
// advance: a relaxation weighs each job's part in the critical path against its
// work, which gives both the sizes to start from and the bound, and a search does the rest.
package dag

import (
	"slices"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Job is a node of a graph.
type Job struct {
	// Curve has only sizes that fit the supply.
	Curve *speedup.Curve
	// Largest is the most that a schedule may give it. The bound is for the whole curve.
	Largest int
	// Unit indexes the graph's supply.
	Unit     int
	Priority int32
	// Light says that a size of k may keep fewer than k units from the others. The bound then counts only its time.
	Light bool
}

// A Join has each job of After wait for all those of Before. Both index the jobs.
// It stands for the product of the two, which for arrays would be too many edges.
type Join struct{ Before, After []int }

// Graph is some jobs, and the order that they must keep.
type Graph struct {
	Jobs []Job
	// Supply holds how many there are of each unit.
	Supply []int
	// The nodes are the jobs, and then the joins, which take no time.
	parents, children [][]int32
	// order has every node after its parents.
	order []int32
}

// New returns the graph of some joins, which must form no cycle.
func New(jobs []Job, joins []Join, supply []int) *Graph {
	nodes := len(jobs) + len(joins)
	g := &Graph{Jobs: jobs, Supply: supply, parents: make([][]int32, len(jobs), nodes), children: make([][]int32, len(jobs), nodes)}
	for _, join := range joins {
		if len(join.Before) == 0 || len(join.After) == 0 {
			continue
		}
		from := join.Before[0]
		if len(join.Before) > 1 {
			from, g.parents, g.children = len(g.parents), append(g.parents, nil), append(g.children, nil)
			for _, job := range join.Before {
				g.link(job, from)
			}
		}
		for _, job := range join.After {
			g.link(from, job)
		}
	}
	g.order = make([]int32, 0, len(g.parents))
	missing := g.parentCounts(nil)
	for v, n := range missing {
		if n == 0 {
			g.order = append(g.order, int32(v))
		}
	}
	for i := 0; i < len(g.order); i++ {
		for _, child := range g.children[g.order[i]] {
			if missing[child]--; missing[child] == 0 {
				g.order = append(g.order, child)
			}
		}
	}
	return g
}

func (g *Graph) link(parent, child int) {
	g.children[parent], g.parents[child] = append(g.children[parent], int32(child)), append(g.parents[child], int32(parent))
}

// parentCounts may reuse into.
func (g *Graph) parentCounts(into []int32) []int32 {
	into = into[:0]
	for _, parents := range g.parents {
		into = append(into, int32(len(parents)))
	}
	return into
}

func (g *Graph) isJob(v int32) bool { return int(v) < len(g.Jobs) }

// Independent reports whether no job waits for another.
func (g *Graph) Independent() bool {
	return !slices.ContainsFunc(g.parents, func(parents []int32) bool { return len(parents) > 0 })
}

// ends sets each node's earliest end if units were plenty, given every node's time. It returns the last: the critical path.
func (g *Graph) ends(times, ends []float64) (last float64) {
	for _, v := range g.order {
		start := 0.0
		for _, parent := range g.parents[v] {
			start = max(start, ends[parent])
		}
		ends[v] = start + times[v]
		last = max(last, ends[v])
	}
	return last
}

// tails sets the longest path from each node's start, given every node's time.
func (g *Graph) tails(times, tails []float64) {
	for _, v := range slices.Backward(g.order) {
		rest := 0.0
		for _, child := range g.children[v] {
			rest = max(rest, tails[child])
		}
		tails[v] = times[v] + rest
	}
}

func (g *Graph) perNode() []float64 { return make([]float64, len(g.parents)) }
