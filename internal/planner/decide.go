package planner

import (
	"math"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/autoscale"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/preempt"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/share"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// Decision is the actions to take now.
type Decision struct {
	// Admit holds the workloads to start, by rank, after any that had room kept. They fit together.
	Admit []model.Admission
	// Stop holds the running workloads to resize or to preempt.
	Stop []model.Stop
	// Wait holds every other workload of the horizon. Those that wait only for room come by rank within each pool.
	Wait []model.Wait
	// Ask holds, by ID, the requests for nodes that the workloads in Wait are to have. Any other is withdrawn.
	Ask map[string]model.NodeRequest
	// Confirm names the workloads that would start if they were not Provisional.
	Confirm []string
	// Pools has an entry for each of the snapshot's.
	Pools []PoolDecision
	// Budgeted says that more would start on a larger StartBudget.
	Budgeted bool
	// Recheck is the next time at which the decision could change with no
	// event, or zero if there is none.
	Recheck time.Time
}

// PoolDecision names the workloads of one pool that PlanBatch should be given.
type PoolDecision struct {
	// Cores and GPUs are the pool's supply, whether or not workloads hold it now.
	Cores, GPUs int
	// Fresh workloads have no Assignment and can fit, whether they are new or
	// could not fit before. The same goes for those Behind them.
	Fresh []*model.Workload
	// Stale ones have Changed, or were sized for a markedly different pool. Outdated ones can wait.
	Stale, Outdated []*model.Workload
}

var (
	dependent = &model.Hold{Reason: model.WaitingForJobs, Message: "waits for other jobs to end"}
	outranked = &model.Hold{Reason: model.Queued, Message: "waits for the jobs that rank before it to start"}
)

// Decide says what to do now, in all pools. Only a workload that is InQueue can start.
func Decide(s *model.Snapshot, now time.Time) Decision {
	in := timeline.NewInput(s, now)
	d := Decision{Wait: make([]model.Wait, 0, len(s.Waiting))}

	// 1. Set aside what cannot run, what is yet to be sized or waits for others, and what asks for nodes or has got them.
	tasks, unplannable := in.Tasks()
	asked := autoscale.Ask(in, tasks, unplannable)
	d.requestSizes(in, asked.Sizable)
	in, tasks, unplannable = asked.Input, asked.Rest, asked.Unplannable
	d.Ask = asked.Requests
	d.recheckAfter(now, asked.Recheck)
	share.Order(in, tasks)

	// 2. Keep the room that has been freed for some of them, and free more for those that may preempt.
	kept := preempt.Keep(in, tasks)
	d.Wait, d.Stop, d.Confirm = append(d.Wait, kept.Waits...), kept.Stops, slices.Concat(kept.Confirm, asked.Confirm)
	d.recheckAfter(now, kept.Recheck)
	for _, wait := range kept.Waits {
		delete(d.Ask, wait.Workload.ID) // It has preempted, and needs no nodes.
	}
	gates := newGates(kept.Input, &d)
	starts, _ := gates.pass(append(kept.Slots, asked.Slots...))
	d.admit(in, starts)

	// 3. Find what else has room, counting what resizable gangs can give up.
	gangs := resize.GangsOf(kept.Input)
	gangs.Restrain(kept.Rest)
	timelines, slots := d.dispatch(gangs, kept.Rest)
	starts, gated := gates.pass(slots)

	// 4. Size those that can resize, running or starting.
	gangs.Heed(starts, gated)
	moves := gangs.Choose(starts)
	d.Stop, d.Wait = append(d.Stop, moves.Stops...), append(d.Wait, moves.Waits...)
	d.admit(in, moves.Slots)
	d.recheckAfter(now, gangs.Recheck())

	// 5. Say why the rest wait.
	d.Wait = append(d.Wait, asked.Waits...)
	for _, tl := range timelines {
		d.Wait = tl.Explain(d.Wait)
	}
	for _, w := range unplannable {
		d.Wait = append(d.Wait, autoscale.WithLimit(in, in.ExplainUnplannable(w)))
	}
	return d
}

// staleFactor is the change in a workload's pool that is worth a new size. A
// size that is off by a quarter costs a few percent, as costs are flat near their least.
const staleFactor = 1.25

func (d *Decision) requestSizes(in *timeline.Input, tasks []*timeline.Task) {
	d.Pools = make([]PoolDecision, len(in.Pools))
	for i, pool := range in.Pools {
		d.Pools[i].Cores, d.Pools[i].GPUs = pool.Nodes.Units, in.GPUsOf(pool)
	}
	for _, t := range tasks {
		pool, was, is := &d.Pools[t.Pool], float64(t.Rank.PoolSize), float64(t.Class.Nodes.Units)
		switch {
		case t.Assignment == nil:
			pool.Fresh, d.Wait = append(pool.Fresh, t.Workload), append(d.Wait, model.Unsized.Wait(t.Workload))
		case t.Changed || was != is && max(was, is) >= staleFactor*min(was, is):
			pool.Stale = append(pool.Stale, t.Workload)
		case t.Outdated:
			pool.Outdated = append(pool.Outdated, t.Workload)
		}
		if t.Dependent && t.Assignment != nil {
			d.Wait = append(d.Wait, dependent.Wait(t.Workload))
		}
	}
}

// dispatch returns the slots that have room now, by rank, and a timeline for each set of pools that compete.
func (d *Decision) dispatch(gangs *resize.Gangs, tasks []*timeline.Task) (timelines []*timeline.Timeline, slots []timeline.Slot) {
	for priority := int32(math.MaxInt32); ; {
		in, yielding := gangs.YieldTo(tasks, priority)
		timelines, slots = timelines[:0], slots[:0]
		for _, part := range in.Split(tasks) {
			tl, started := part.Dispatch()
			timelines, slots = append(timelines, tl), append(slots, started...)
		}
		slices.SortFunc(slots, func(a, b timeline.Slot) int { return timeline.ByRank(a.Task, b.Task) })
		// A task may have counted on room that is not yielded to it. It gets a decision of its own.
		overtaken := gangs.Overtaken()
		lower := func(s timeline.Slot) bool { return s.Task.Priority < yielding }
		unentitled := func(s timeline.Slot) bool { return lower(s) || s.Overtakes && overtaken }
		entitled := slices.DeleteFunc(slices.Clone(slots), unentitled)
		if len(entitled) == 0 && len(slots) > 0 {
			if lower(slots[0]) {
				priority = slots[0].Task.Priority
			} else {
				gangs.FixOvertakers()
			}
			continue
		}
		for _, s := range slots {
			if unentitled(s) {
				d.Wait = append(d.Wait, outranked.Wait(s.Task.Workload))
				d.recheckAt(in.At.Add(time.Second))
			}
		}
		for _, tl := range timelines {
			d.recheckAfter(in.At, tl.Recheck())
		}
		return timelines, entitled
	}
}

func (d *Decision) admit(in *timeline.Input, slots []timeline.Slot) {
	for _, s := range slots {
		d.Admit = append(d.Admit, in.Admission(s))
	}
}

func (d *Decision) recheckAfter(now time.Time, delay time.Duration) {
	if delay < timeline.Forever {
		d.recheckAt(now.Add(delay))
	}
}

func (d *Decision) recheckAt(at time.Time) {
	if d.Recheck.IsZero() || at.Before(d.Recheck) {
		d.Recheck = at
	}
}
