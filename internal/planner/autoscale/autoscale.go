// Package autoscale answers which nodes to ask for, and which workloads start on those that came.
//
// It goes down the queue on the cluster as it would be with each pool at its maximum.
// Only a workload that would start there asks, so priorities, reservations and quotas
// hold for new nodes as for present ones. A request keeps its size until it starts or is overdue.
package autoscale

import (
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/share"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// Outcome is what autoscaling has settled, and what it leaves to the rest of a decision.
type Outcome struct {
	// Input has the workloads that start or await nodes running already, so that nothing else takes their room.
	Input *timeline.Input
	// Slots holds those that start, Waits those that do not, and Confirm those that would ask if they were not Provisional.
	Slots   []timeline.Slot
	Waits   []model.Wait
	Confirm []string
	// Requests holds, by ID, the request that each workload is to have while it waits.
	Requests map[string]model.NodeRequest
	// Sizable holds every workload that can fit its pool at the maximum, as a task of that pool.
	Sizable []*timeline.Task
	// Rest and Unplannable hold the tasks that are InQueue, and the workloads, that it has not settled.
	Rest        []*timeline.Task
	Unplannable []*model.Workload
	// Recheck is when a request changes with no event, or Forever.
	Recheck time.Duration
}

// Ask takes what Input.Tasks returned.
func Ask(in *timeline.Input, tasks []*timeline.Task, unplannable []*model.Workload) Outcome {
	o := Outcome{Input: in, Sizable: tasks, Rest: inQueue(tasks), Unplannable: unplannable, Recheck: timeline.Forever}
	if !anyAutoscales(in.Snapshot) {
		return o
	}
	g := grow(in.Cluster, in.At)
	if g == nil {
		return o
	}
	r := newRound(g, o)

	// 1. Start those whose nodes have come, and hold the room of those that await more.
	r.follow()

	// 2. See who else would start if the pools were at their maximum. Each starts on what there is, or asks.
	full := timeline.NewInput(g.Snapshot, in.At)
	full = full.With(slices.Concat(g.Running, r.running[len(in.Running):len(r.running)-len(r.held)], r.held))
	sizable, never := full.Tasks()
	r.dispatch(full, sizable)

	// 3. Leave the headroom that remains to the requests that are overdue, and say why the others cannot ask.
	r.linger()
	r.refuse(full, never)
	return r.outcome(sizable)
}

func inQueue(tasks []*timeline.Task) []*timeline.Task {
	outside := func(t *timeline.Task) bool { return !t.InQueue() }
	if !slices.ContainsFunc(tasks, outside) {
		return tasks
	}
	return slices.DeleteFunc(slices.Clone(tasks), outside)
}

// A round is one call of Ask.
type round struct {
	Outcome
	grown *grown
	// running is the input's, then the room that is kept for moves, and then what the round holds.
	running []*model.Workload
	// held is that last part again, with the pods that lack a node on the new ones.
	held []*model.Workload
	// free is what running leaves, and soon what it leaves after some time.
	free *placement.Room
	soon map[time.Duration]*placement.Room
	// settled holds the workloads that have a slot or a wait, and unfit those that the present nodes can never hold.
	settled, unfit map[*model.Workload]bool
	starts         map[*model.Throttle]int
}

func newRound(g *grown, o Outcome) *round {
	r := &round{
		Outcome: o, grown: g, running: slices.Clip(resize.Keep(o.Input, slices.Clone(o.Rest)).Input.Running),
		soon: map[time.Duration]*placement.Room{}, settled: map[*model.Workload]bool{}, unfit: map[*model.Workload]bool{}, starts: map[*model.Throttle]int{},
	}
	r.free, r.Requests = o.Input.Free(r.running), map[string]model.NodeRequest{}
	for _, w := range o.Unplannable {
		r.unfit[w] = true
	}
	return r
}

// dispatch goes down the queue of the grown cluster.
func (r *round) dispatch(full *timeline.Input, sizable []*timeline.Task) {
	tasks := slices.DeleteFunc(slices.Clone(sizable), func(t *timeline.Task) bool {
		return !t.InQueue() || t.NextSize > 0 || r.settled[r.grown.original[t.Workload]]
	})
	share.Order(full, tasks)
	for _, part := range full.Split(tasks) {
		if !slices.ContainsFunc(part.Tasks, func(t *timeline.Task) bool { return r.grown.worth[r.grown.original[t.Workload]] > 0 }) {
			continue
		}
		tl, slots := part.Dispatch()
		slices.SortFunc(slots, func(a, b timeline.Slot) int { return timeline.ByRank(a.Task, b.Task) })
		for _, s := range slots {
			r.consider(r.grown.original[s.Task.Workload], s.Size)
		}
		r.holdBack(tl.Explain(nil))
		r.recheckAfter(tl.Recheck())
	}
}

// holdBack takes the waits of the grown cluster, by rank. A workload that the present nodes can
// never hold gets no reservation on them, so those that would take its room wait here too.
func (r *round) holdBack(waits []model.Wait) {
	var ahead []*placement.Class
	for _, wait := range waits {
		w := r.grown.original[wait.Workload]
		class := r.Input.ClassOf(w)
		if wait.Workload = w; r.unfit[w] || slices.ContainsFunc(ahead, class.Contends) {
			r.wait(wait)
		}
		// More nodes are no help to one that waits for its quota, or for a time.
		lacksRoom := !wait.Reason.ByQuota() && wait.Reason != model.BackingOff && w.Pause == nil
		if r.unfit[w] && lacksRoom && !slices.Contains(ahead, class) {
			ahead = append(ahead, class)
		}
	}
}

func (r *round) wait(wait model.Wait) {
	r.Waits, r.settled[wait.Workload] = append(r.Waits, wait), true
}

func (r *round) recheckAfter(delay time.Duration) { r.Recheck = min(r.Recheck, delay) }

func (r *round) outcome(sizable []*timeline.Task) Outcome {
	for _, t := range sizable {
		if t.Workload = r.grown.original[t.Workload]; !t.InQueue() {
			r.settled[t.Workload] = true // It waits for its batch, or for other workloads.
		}
	}
	r.Sizable = sizable
	r.Rest = slices.DeleteFunc(slices.Clone(r.Rest), func(t *timeline.Task) bool { return r.settled[t.Workload] })
	r.Unplannable = slices.DeleteFunc(slices.Clone(r.Unplannable), func(w *model.Workload) bool { return r.settled[w] })
	r.Input = r.Input.With(slices.Concat(r.Input.Running, r.running[len(r.running)-len(r.held):]))
	return r.Outcome
}
