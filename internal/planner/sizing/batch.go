package sizing

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

const (
	// SmallBatch is the size up to which a batch gets the costlier searches, which
	// then take milliseconds. On an idle pool it is designed for both objectives,
	// so that they quote the same bound, and Makespan is never the longer.
	SmallBatch = 200
	// defaultEpsilon is the solver's own.
	defaultEpsilon = 0.1
	// searchEffort bounds each search, in jobs laid out over all its tries. That is
	// a few tenths of a second, and so well within the batch window that the jobs have waited.
	searchEffort = 20_000
	// maxContenders bounds the layouts that steady tries under lags.
	maxContenders = 16
)

// A batch is the tasks whose sizes and order are being chosen.
type batch struct {
	*timeline.Input
	pool  *placement.Pool
	unit  int
	tasks []*timeline.Task
	// full holds each task's curve with the sizes that fit the empty cluster.
	full []*speedup.Curve
	// nodes is those that any of the tasks may use, and units is the solver's m.
	nodes *placement.NodeGroup
	units int
	// outside holds the workloads outside the batch, and others counts those that run or could run.
	outside *timeline.Timeline
	others  int
	// contenders holds the shortest layouts tried, for steady.
	contenders []layout
}

func newBatch(tasks []*timeline.Task, outside *timeline.Timeline) *batch {
	b := &batch{Input: outside.Input, pool: tasks[0].Class.Pool, unit: tasks[0].Shape.Unit, tasks: tasks, outside: outside, full: make([]*speedup.Curve, len(tasks))}
	b.others = outside.Load(tasks[0].Class)
	var classes []*placement.Class
	seen := make([]bool, b.Classes())
	for i, t := range tasks {
		if !seen[t.Class.ID] {
			seen[t.Class.ID], classes = true, append(classes, t.Class)
		}
		// A job with a fractional request can fit a pool with no whole core.
		b.units = max(b.units, t.Curve.Min())
		b.full[i] = t.Curve.Cap(b.Limit(t.Class, min(model.Unlimited, t.Curve.Max())))
	}
	b.nodes = b.Union(classes)
	b.units = max(b.units, b.Usable(classes, b.nodes))
	return b
}

func (b *batch) epsilon() float64 { return cmp.Or(b.pool.Epsilon, defaultEpsilon) }

// AfterSolving is the context for the steps that follow the solver. An anytime
// algorithm goes on until its context ends, and its result must still be laid out.
func AfterSolving(ctx context.Context, settings model.Settings) context.Context {
	if settings.Algorithm.Anytime() {
		return context.WithoutCancel(ctx)
	}
	return ctx
}

func (b *batch) afterSolving(ctx context.Context) context.Context {
	return AfterSolving(ctx, b.pool.Settings)
}

// A layout is a batch laid out on the nodes of the empty cluster.
type layout struct {
	slots    []timeline.Slot // in the order of their starts
	makespan time.Duration
}

// layOut runs a list, in its order, on the empty cluster.
func (b *batch) layOut(ctx context.Context, list []timeline.Slot, how timeline.Style) (layout, error) {
	slots, err := b.Try(ctx, list, how)
	l := layout{slots: slots}
	for _, s := range slots {
		l.makespan = max(l.makespan, s.End)
	}
	if err == nil && how.Lag == nil {
		b.remember(l)
	}
	return l, err
}

// remember keeps a layout if it is among the shortest seen of their lengths.
func (b *batch) remember(l layout) {
	if len(b.tasks) > SmallBatch {
		return
	}
	i, found := slices.BinarySearchFunc(b.contenders, l, func(a, b layout) int { return cmp.Compare(a.makespan, b.makespan) })
	if !found && i < maxContenders {
		b.contenders = slices.Insert(b.contenders, i, l)
		b.contenders = b.contenders[:min(len(b.contenders), maxContenders)]
	}
}
