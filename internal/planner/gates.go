package planner

import (
	"slices"
	"sync"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

var (
	overBudget = &model.Hold{Reason: model.Queued, Message: "has room, and waits for the Job controller to create the pods of the jobs before it"}
)

// gates stops tasks that have room and may not start yet. They keep their room.
type gates struct {
	*Decision
	in *timeline.Input
	// free is what the running workloads leave. It is worked out at first use.
	free   func() *placement.Room
	budget int
	// placed holds the Shared rules of the tasks that have passed.
	placed map[string]bool
}

func newGates(in *timeline.Input, d *Decision) *gates {
	g := &gates{Decision: d, in: in, free: sync.OnceValue(func() *placement.Room { return in.Free(in.Running) }), budget: model.Unlimited, placed: map[string]bool{}}
	if in.StartBudget != nil {
		g.budget = *in.StartBudget
	}
	return g
}

// pass divides slots into those that no gate stops, and the others, which wait.
func (g *gates) pass(slots []timeline.Slot) (passed, stopped []timeline.Slot) {
	for _, s := range slots {
		w := s.Task.Workload
		if gate := g.stopping(s); gate != nil {
			wait := gate.Wait(w)
			if s.Task.NextSize > 0 {
				wait.NextSize = s.Size
			}
			g.Wait, stopped = append(g.Wait, wait), append(stopped, s)
			continue
		}
		pods, _ := w.Shape.Split(s.Size)
		passed, g.budget = append(passed, s), g.budget-pods
		for _, rule := range w.Shared {
			g.placed[rule] = true
		}
		if w.Behind > 0 {
			g.recheckAt(g.in.At) // The horizon moves on.
		}
	}
	return passed, stopped
}

func (g *gates) stopping(s timeline.Slot) *model.Hold {
	w := s.Task.Workload
	switch shared := slices.IndexFunc(w.Shared, func(rule string) bool { return g.placed[rule] }); {
	case w.Pause != nil:
		return w.Pause
	case w.Changed:
		return model.Unsized
	case w.Provisional && !g.awaitsQuota(s):
		g.Confirm = append(g.Confirm, w.ID)
		return model.Unconfirmed
	case shared >= 0:
		g.recheckAt(g.in.At)
		return &model.Hold{Reason: model.Queued, Message: "waits for the place of a job with which it shares " + w.Shared[shared]}
	case g.budget <= 0:
		g.Budgeted = true
		return overBudget
	}
	return nil
}

// awaitsQuota reports whether a task has room only once a gang has shrunk within its quota. No pod
// of it can be seen before that, so it has its room freed first, and is confirmed when that has come.
func (g *gates) awaitsQuota(s timeline.Slot) bool {
	return s.Task.NextSize == 0 && len(s.Task.Charges) > 0 && g.free().Lack(s.Task.Class, s.Size).Kind == placement.LacksQuota
}
