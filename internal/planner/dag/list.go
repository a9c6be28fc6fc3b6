package dag

import "slices"

// A recipe says how to make a list schedule.
type recipe struct {
	// rungs holds the rung that each job asks for, and urgency orders those that are ready.
	rungs   []int32
	urgency []float64
	// patience is by how much a job may be slower than it asks, in order to start at once.
	patience float64
	// greed is by how much a job's work may grow, in order to take units that would stand idle.
	greed float64
}

// A run is one list schedule.
type run struct {
	rungs          []int32
	starts         []float64
	makespan, work float64
}

// A lister makes list schedules, with no allocation.
type lister struct {
	*Graph
	ladders []ladder
	// precedence is taken from a job's key. Priorities differ by more than any two urgencies.
	precedence []float64

	missing []int32
	free    []int
	ready   []heap
	running heap
	passed  []item
	started []int32
}

// lookahead is how many ready jobs that do not fit are passed over at each event.
const lookahead = 8

func (l *lister) list(r *recipe, into *run) {
	l.missing, l.free = l.parentCounts(l.missing), append(l.free[:0], l.Supply...)
	into.makespan, into.work = 0, 0
	for _, v := range l.order {
		if len(l.parents[v]) > 0 {
			break
		}
		l.release(r, v)
	}
	for now := 0.0; ; {
		for unit := range l.free {
			l.start(r, unit, now, into)
		}
		if len(l.running) == 0 {
			into.makespan = now
			return
		}
		for now = l.running[0].key; len(l.running) > 0 && l.running[0].key <= now; {
			job := l.running.pop().node
			l.free[l.Jobs[job].Unit] += l.ladders[job][into.rungs[job]].size
			l.end(r, job)
		}
	}
}

func (l *lister) end(r *recipe, v int32) {
	for _, child := range l.children[v] {
		if l.missing[child]--; l.missing[child] == 0 {
			l.release(r, child)
		}
	}
}

func (l *lister) release(r *recipe, v int32) {
	if l.isJob(v) {
		l.ready[l.Jobs[v].Unit].push(item{-r.urgency[v] - l.precedence[v], v})
	} else {
		l.end(r, v)
	}
}

// start takes the ready jobs of a unit in turn, and starts each that fits.
func (l *lister) start(r *recipe, unit int, now float64, into *run) {
	ready, free := &l.ready[unit], l.free[unit]
	l.passed, l.started = l.passed[:0], l.started[:0]
	for len(*ready) > 0 && free > 0 && len(l.passed) < lookahead {
		it := ready.pop()
		rungs, i := l.ladders[it.node], int(r.rungs[it.node])
		if asked := rungs[i]; asked.size > free {
			if i = rungs[:i].within(free); i < 0 || rungs[i].time > r.patience*asked.time {
				l.passed = append(l.passed, it)
				continue
			}
		}
		into.rungs[it.node], free, l.started = int32(i), free-rungs[i].size, append(l.started, it.node)
	}
	for _, it := range l.passed {
		ready.push(it)
	}
	if len(*ready) == 0 && free > 0 {
		free = l.widen(r, free, into)
	}
	for _, job := range l.started {
		chosen := l.ladders[job][into.rungs[job]]
		into.starts[job], into.work = now, into.work+chosen.work()/float64(l.Supply[unit])
		l.running.push(item{now + chosen.time, job})
	}
	l.free[unit] = free
}

// widen shares the units that are left among the jobs that start now, in proportion to their sizes.
func (l *lister) widen(r *recipe, free int, into *run) int {
	held := 0
	for _, job := range l.started {
		held += l.ladders[job][into.rungs[job]].size
	}
	for _, job := range slices.Backward(l.started) {
		rungs, i := l.ladders[job], into.rungs[job]
		was := rungs[i]
		most := was.size + int(float64(free)*float64(was.size)/float64(held))
		for int(i)+1 < len(rungs) && rungs[i+1].size <= most && rungs[i+1].work() <= r.greed*was.work() {
			i++
		}
		into.rungs[job], free, held = i, free-(rungs[i].size-was.size), held-was.size
	}
	return free
}
