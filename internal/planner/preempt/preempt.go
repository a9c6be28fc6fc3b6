// Package preempt answers which running workloads to stop for waiting ones of a higher priority.
//
// A workload preempts only if its smallest size does not fit, even once the pods that
// are leaving have gone and the resizable gangs have shrunk. The freed room is
// kept for it as it is for a resize, and nobody is stopped unless that room holds it.
package preempt

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// maxSearches bounds the searches for victims in one decision, each of which reads every gang.
const maxSearches = 8

// Outcome is the state of the moves under way, with those that preemption adds.
type Outcome struct {
	resize.Kept
	Stops []model.Stop
	// Confirm names the workloads that would preempt if they were not Provisional.
	Confirm []string
	// Recheck is when more could be preempted with no event, or Forever.
	Recheck time.Duration
}

// Keep is resize.Keep, after making room for the tasks that may preempt.
func Keep(in *timeline.Input, tasks []*timeline.Task) Outcome {
	if !slices.ContainsFunc(in.Snapshot.Pools, func(p model.Pool) bool { return p.Preemption != nil }) {
		return Outcome{Kept: resize.Keep(in, tasks), Recheck: timeline.Forever}
	}
	d := &decision{in: in, tasks: tasks, Outcome: Outcome{Kept: resize.Keep(in, slices.Clone(tasks)), Recheck: timeline.Forever}}
	for d.preemptOnce() {
	}
	return d.Outcome
}

type decision struct {
	Outcome
	// in has the gangs that have been stopped so far as leaving.
	in       *timeline.Input
	tasks    []*timeline.Task
	searches int
}

func (d *decision) preemptionOf(w *model.Workload) *model.Preemption {
	if w.Pool == model.NoPool {
		return nil
	}
	return d.in.Snapshot.Pools[w.Pool].Preemption
}

func (d *decision) preempts(t *timeline.Task) bool {
	return d.preemptionOf(t.Workload) != nil && !t.NeverPreempts && t.Pause == nil
}

// exposed reports whether a gang could be a victim, now or later.
func (d *decision) exposed(w *model.Workload) bool {
	return d.preemptionOf(w) != nil && !w.Allocation.Terminating
}

// untilRipe is how long an exposed gang is still protected.
func (d *decision) untilRipe(w *model.Workload) time.Duration {
	a := w.Allocation
	if a.Starting {
		return timeline.Forever
	}
	least := d.preemptionOf(w).MinRuntime
	if least > 0 {
		least += min(a.Lag, time.Second) // Its start may have been cut to the second.
	}
	return a.Start.Add(least).Sub(d.in.At)
}

// contenders returns, by rank, the tasks that outrank some exposed gang, or nil if none of them may preempt.
func (d *decision) contenders() []*timeline.Task {
	var lowest *model.Workload
	for _, w := range d.in.Running {
		if (lowest == nil || w.Priority < lowest.Priority) && d.exposed(w) {
			lowest = w
		}
	}
	var tasks []*timeline.Task
	for _, t := range d.Rest {
		if lowest != nil && t.Priority > lowest.Priority && t.Ready == 0 && !t.Changed && (t.Throttle == nil || t.Throttle.Starts > 0) {
			tasks = append(tasks, t)
		}
	}
	slices.SortFunc(tasks, timeline.ByRank)
	for len(tasks) > 0 && !d.preempts(tasks[len(tasks)-1]) {
		tasks = tasks[:len(tasks)-1]
	}
	return tasks
}

// preemptOnce makes room for the first task that needs it and can have it, and reports whether there was one.
func (d *decision) preemptOnce() bool {
	tasks := d.contenders()
	if len(tasks) == 0 {
		return false
	}
	r := &round{decision: d, gangs: resize.GangsOf(d.Input), failed: map[likeness]string{}, tooLong: map[likeness]time.Duration{}}
	for _, t := range tasks {
		if d.searches == maxSearches {
			if len(d.Stops) > 0 {
				d.Recheck = 0
			}
			return false
		}
		if r.consider(t) {
			return true
		}
	}
	return false
}

// commit stops some gangs and keeps room for some tasks, unless that would not give each task its room.
func (d *decision) commit(stops map[int]model.Stop, sizes map[*timeline.Task]int) bool {
	running := slices.Clone(d.in.Running)
	for i, stop := range stops {
		w := *running[i]
		w.Allocation, w.NextSize, running[i] = new(*w.Allocation), stop.NextSize, &w
		w.Allocation.Terminating, w.Allocation.End = true, d.in.At
	}
	for t, size := range sizes {
		t.NextSize = size
	}
	in := d.in.With(running)
	kept := resize.Keep(in, slices.Clone(d.tasks))
	// Each move, new or under way, has a place in the new input.
	moves := len(d.Input.Running) + len(sizes)
	for _, stop := range stops {
		moves += min(1, stop.NextSize)
	}
	if len(kept.Input.Running) < moves || len(kept.Rest) > len(d.Rest)-len(sizes) {
		for t := range sizes {
			t.NextSize = t.Workload.NextSize
		}
		return false
	}
	first := len(d.Stops)
	d.in, d.Kept, d.Stops = in, kept, slices.AppendSeq(d.Stops, maps.Values(stops))
	slices.SortFunc(d.Stops[first:], func(a, b model.Stop) int { return cmp.Compare(a.ID, b.ID) })
	return true
}
