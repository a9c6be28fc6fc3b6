package preempt

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// A round goes down the contenders until one preempts.
type round struct {
	*decision
	gangs *resize.Gangs
	*reach
	// ahead holds the tasks so far that fit with no victim, at their smallest.
	ahead []place
	// blocked holds the first of those that cannot start even with victims.
	blocked []*guard
	// failed holds the note of each kind of task that has found no room.
	failed map[likeness]string
	// tooLong holds the shortest run of each kind that would have delayed a blocked task. A longer one is not worth a search.
	tooLong map[likeness]time.Duration
}

type place struct {
	task  *timeline.Task
	claim placement.Claim
}

// likeness is equal for tasks that find the same room.
type likeness struct {
	class, size int
	priority    int32
	preempts    bool
}

// reach is what the tasks of some priorities could get.
type reach struct {
	// least is the lowest priority that it holds for.
	least int64
	// floors holds the gangs as small as they would become. It is indexed like the input's Running.
	floors []*model.Workload
	// soon is the room with no victim, ripe with every gang stopped that may be, and ever with those too that are still protected.
	soon, ripe, ever *placement.Room
	// candidates indexes the gangs that may be stopped.
	candidates []int
}

func (r *round) gone(w *model.Workload) bool {
	return w.Allocation.Leaving(r.in.At) || w.Allocation.Ending(r.in.At)
}

func (r *round) reachOf(priority int32) *reach {
	c := &reach{least: math.MinInt64, floors: r.gangs.Floors(priority)}
	var soon, ripe, ever []*model.Workload
	for i, w := range c.floors {
		if w.Priority <= priority {
			c.least = max(c.least, int64(w.Priority)+1)
		}
		if r.gone(w) {
			continue
		}
		// Those past the end of the input's own are rooms that are kept.
		if soon = append(soon, w); i >= len(r.in.Running) || w.Priority >= priority || !r.exposed(w) {
			ripe, ever = append(ripe, w), append(ever, w)
		} else if until := r.untilRipe(w); until > 0 {
			ripe, r.Recheck = append(ripe, w), min(r.Recheck, until)
		} else {
			c.candidates = append(c.candidates, i)
		}
	}
	c.least = min(c.least, int64(priority))
	c.soon, c.ripe, c.ever = r.in.Free(soon), r.in.Free(ripe), r.in.Free(ever)
	for i := range r.ahead {
		c.take(&r.ahead[i].claim)
	}
	return c
}

func (c *reach) take(claim *placement.Claim) {
	for _, room := range []*placement.Room{c.soon, c.ripe, c.ever} {
		room.Take(claim)
	}
}

func fits(room *placement.Room, t *timeline.Task) bool {
	return room.Most(t.Class, t.Curve.Min()) == t.Curve.Min()
}

// consider reports whether room has been kept for a task, or for those ahead of it.
func (r *round) consider(t *timeline.Task) bool {
	if r.reach == nil || int64(t.Priority) < r.least {
		r.reach = r.reachOf(t.Priority)
		r.recheckEnding()
	}
	like := likeness{t.Class.ID, t.Curve.Min(), t.Priority, r.preempts(t)}
	note, failed := r.failed[like]
	switch {
	case failed:
	case fits(r.soon, t):
		if _, claim := r.in.Place(r.soon, t.Class, like.size); r.passes(t, like.size, &claim) {
			r.ahead = append(r.ahead, place{t, claim})
			r.take(&claim)
		}
		return false
	case like.preempts && fits(r.ripe, t):
		return r.preemptFor(t, like)
	default:
		if like.preempts && fits(r.ever, t) {
			note = model.NoteMinRuntime
		}
		r.failed[like] = note
		r.block(t)
	}
	if note != "" {
		t.Note = note
	}
	return false
}

func (r *round) preemptFor(t *timeline.Task, like likeness) bool {
	// No pod can be seen within a quota that is full, so such a task is confirmed once its room has come.
	if t.Provisional && r.soon.Lack(t.Class, t.Curve.Min()).Kind != placement.LacksQuota {
		if !slices.Contains(r.Confirm, t.ID) {
			r.Confirm = append(r.Confirm, t.ID)
		}
		return false
	}
	// A task that starts in kept room goes first. Placed together, the two might swap rooms, and its start would wait for the victims.
	if slices.ContainsFunc(r.Slots, func(s timeline.Slot) bool { return s.Task.Pause == nil && s.Task.Class.Contends(t.Class) }) {
		r.Recheck = min(r.Recheck, time.Second)
		return false
	}
	run := timeline.Slot{Task: t, Size: t.Size}.Runtime()
	if shortest, known := r.tooLong[like]; known && run >= shortest {
		return false
	}
	r.searches++
	room, stops := new(placement.Room).Set(r.soon), map[int]model.Stop{}
	for _, v := range choose(room, t, r.victimsFor(t)) {
		stops[v.index] = model.Stop{ID: v.ID, For: t.Workload}
		room.Release(&v.claim)
	}
	r.shrink(room, t, stops)
	size := t.Curve.Fastest(room.Most(t.Class, t.Size))
	_, claim := r.in.Place(room, t.Class, size)
	if !r.passes(t, size, &claim) {
		r.tooLong[like] = run
		return false
	}
	// The tasks ahead start now too. On larger sizes they would take the room that has been counted on.
	sizes := map[*timeline.Task]int{}
	for _, p := range r.ahead {
		if p.task.Class.Contends(t.Class) {
			sizes[p.task] = p.task.Curve.Min()
		}
	}
	if len(sizes) > 0 && r.commit(nil, sizes) {
		return true
	}
	// The rooms that are kept already may be laid out so that it needs no victim.
	if sizes[t] = t.Curve.Min(); len(r.Input.Running) > len(r.in.Running) && r.commit(nil, sizes) {
		return true
	}
	sizes[t] = size
	return r.commit(stops, sizes)
}

func (r *round) victimsFor(t *timeline.Task) []*victim {
	supply := r.in.SupplyOf(t.Class.Pool)
	var victims []*victim
	for _, i := range r.candidates {
		w, claim := r.in.Running[i], placement.ClaimOf(r.floors[i])
		if !t.Class.Concerns(&claim) {
			continue
		}
		// A job that saves its state loses only the restart.
		lost := r.in.At.Sub(w.Allocation.Start)
		if w.Resize != nil {
			lost = min(lost, w.Resize.Cost)
		}
		victims = append(victims, &victim{Workload: w, index: i, claim: claim, holds: r.floors[i].Held().Of(supply), lost: w.Held().Of(supply) * lost.Seconds()})
	}
	return victims
}

// shrink adds the resizable gangs that must go to their floors, and gives the others back what they hold.
func (r *round) shrink(room *placement.Room, t *timeline.Task, stops map[int]model.Stop) {
	var shrunk []int
	for i, w := range r.in.Running {
		if _, stopped := stops[i]; r.floors[i] != w && !stopped && !r.gone(w) {
			shrunk = append(shrunk, i)
		}
	}
	// Those of a higher priority are spared first.
	slices.SortFunc(shrunk, func(i, j int) int {
		a, b := r.in.Running[i], r.in.Running[j]
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), cmp.Compare(a.ID, b.ID))
	})
	for _, i := range shrunk {
		floor, whole := placement.ClaimOf(r.floors[i]), placement.ClaimOf(r.in.Running[i])
		room.Release(&floor)
		// It may have lost some of its room to a task ahead.
		free := room.Holds(&whole)
		if room.Take(&whole); t.Class.Concerns(&whole) && (!free || !fits(room, t)) {
			room.Release(&whole)
			room.Take(&floor)
			stops[i] = model.Stop{ID: r.floors[i].ID, NextSize: r.floors[i].Allocation.Size}
		}
	}
}

// recheckEnding has the decision made again once the gangs that seem to be ending should have been seen to.
func (r *round) recheckEnding() {
	for _, w := range r.in.Running {
		if a := w.Allocation; a.Ending(r.in.At) {
			r.Recheck = min(r.Recheck, a.End.Add(a.Lag).Sub(r.in.At))
		}
	}
}
