package dag

import "slices"

// A Stage is a part of a graph that starts only once all of the stage before it has ended.
// So the best schedules of the stages add up to the best of the graph, and their bounds add up too.
type Stage struct {
	*Graph
	// Index gives each job's place in the whole graph.
	Index []int
}

// Stages splits the graph wherever all that comes before precedes all that comes after.
//
// Such a cut lies between two depths. It holds if each job just below it is a child of
// every job above it that has no child there.
func (g *Graph) Stages() []Stage {
	depths, levels := g.levels()
	// nearest is the least depth among a node's children that are jobs.
	nearest, lasting := make([]int, len(g.parents)), make([]int, len(levels)+1)
	for _, v := range slices.Backward(g.order) {
		nearest[v] = len(levels)
		for _, child := range g.children[v] {
			if g.isJob(child) {
				nearest[v] = min(nearest[v], depths[child])
			} else {
				nearest[v] = min(nearest[v], nearest[child])
			}
		}
		if g.isJob(v) {
			lasting[nearest[v]]++
		}
	}
	var groups [][]int
	c := cutter{Graph: g, nearest: nearest, seenBy: make([]int, len(g.Jobs))}
	childless := 0
	for depth, level := range levels {
		if depth == 0 || c.follows(level, depth, childless) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], level...)
		childless += len(level) - lasting[depth]
	}
	return g.split(groups)
}

// levels returns each job's depth, which is the most jobs on a path to it, and the jobs of each depth.
func (g *Graph) levels() (depths []int, levels [][]int) {
	depths = make([]int, len(g.parents))
	for _, v := range g.order {
		for _, parent := range g.parents[v] {
			if g.isJob(parent) {
				depths[v] = max(depths[v], depths[parent]+1)
			} else {
				depths[v] = max(depths[v], depths[parent])
			}
		}
	}
	for job, depth := range depths[:len(g.Jobs)] {
		for len(levels) <= depth {
			levels = append(levels, nil)
		}
		levels[depth] = append(levels[depth], job)
	}
	return depths, levels
}

type cutter struct {
	*Graph
	nearest []int
	// seenBy holds, for each job, one more than the last child that has counted it.
	seenBy []int
}

// follows reports whether each job of a level has, among its parents, so many with no child above it.
func (c *cutter) follows(level []int, depth, wanted int) bool {
	for i, job := range level {
		if i > 0 && slices.Equal(c.parents[job], c.parents[level[i-1]]) {
			continue
		}
		found := 0
		count := func(parent int32) {
			if c.nearest[parent] == depth && c.seenBy[parent] != job+1 {
				c.seenBy[parent], found = job+1, found+1
			}
		}
		for _, parent := range c.parents[job] {
			if c.isJob(parent) {
				count(parent)
				continue
			}
			for _, through := range c.parents[parent] {
				count(through)
			}
		}
		if found < wanted {
			return false
		}
	}
	return true
}

// split makes a stage of each group of jobs, with the edges that lie within it.
func (g *Graph) split(groups [][]int) []Stage {
	groupOf, place := make([]int, len(g.Jobs)), make([]int, len(g.Jobs))
	for i, group := range groups {
		for k, job := range group {
			groupOf[job], place[job] = i, k
		}
	}
	joins := make([][]Join, len(groups))
	for v := range int32(len(g.parents)) {
		before := []int32{v}
		if !g.isJob(v) {
			before = g.parents[v]
		}
		// Only the last group of those before can have any of those after.
		last := 0
		for _, job := range before {
			last = max(last, groupOf[job])
		}
		within := func(nodes []int32) (places []int) {
			for _, job := range nodes {
				if g.isJob(job) && groupOf[job] == last {
					places = append(places, place[job])
				}
			}
			return places
		}
		if after := within(g.children[v]); len(after) > 0 {
			joins[last] = append(joins[last], Join{within(before), after})
		}
	}
	stages := make([]Stage, len(groups))
	for i, group := range groups {
		jobs := make([]Job, len(group))
		for k, job := range group {
			jobs[k] = g.Jobs[job]
		}
		stages[i] = Stage{New(jobs, joins[i], g.Supply), group}
	}
	return stages
}
