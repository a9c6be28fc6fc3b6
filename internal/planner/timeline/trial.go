package timeline

import (
	"context"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// Style changes the rules of a pass, for trying out layouts of a batch. The zero
// Style is that of Dispatch.
type Style struct {
	// Strict starts no task ahead of its turn.
	Strict bool
	// Greedy starts whatever fits, and reserves nothing.
	Greedy bool
	// Elastic lets a task shrink to fit even where its batch is alone.
	Elastic bool
	// Pace, if set, replaces the planned sizes. It gives no smaller size for a later start.
	Pace func(w *model.Workload, start time.Duration) int
	// Lag, if set, draws a time to add to each run.
	Lag func() time.Duration
}

// Try runs the tasks of one pool on the empty cluster, in the list's order and
// on its sizes. It returns their slots by start, and leaves the tasks alone.
func (in *Input) Try(ctx context.Context, list []Slot, how Style) ([]Slot, error) {
	trials, queue := make([]Task, len(list)), make([]*Task, len(list))
	for i, s := range list {
		trials[i] = Task{Workload: s.Task.Workload, Curve: s.Task.Curve, Class: s.Task.loose(), Size: s.Size, Awaits: s.Task.Awaits, Precedes: s.Task.Precedes}
		if trials[i].Rank.Order = i; how.Lag != nil {
			trials[i].lag = how.Lag()
		}
		queue[i] = &trials[i]
	}
	tl := newTimeline(in, new(placement.Room).Set(in.Empty))
	tl.enqueue(slices.Clone(queue))
	tl.style = how
	if err := tl.Forecast(ctx, queue); err != nil {
		return nil, err
	}
	slots := make([]Slot, len(list))
	for i, b := range tl.started {
		slots[i] = b.Slot
		slots[i].Task = list[b.Task.Rank.Order].Task
	}
	return slots, nil
}
