// Package sizing answers how large each job of a batch should be, and in which
// order they should go. It runs the solver, fits the result to the nodes, and
// proves a lower bound.
package sizing

import (
	"context"
	"slices"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/price"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Design lays out a batch of one pool and one unit as if it had the cluster to itself, on
// sizes that allow for the workloads of outside. It returns the slots by start,
// and seconds that no schedule of the batch can beat.
func Design(ctx context.Context, tasks []*timeline.Task, outside *timeline.Timeline) ([]timeline.Slot, float64, error) {
	b := newBatch(tasks, outside)
	best, bound, err := b.design(ctx)
	if err == nil {
		best, err = b.steady(AfterSolving(ctx, b.pool.Settings), best)
	}
	return best.slots, bound, err
}

// design returns the batch's layout on the empty cluster, and its lower bound.
func (b *batch) design(ctx context.Context) (layout, float64, error) {
	both := b.others == 0 && len(b.tasks) <= SmallBatch
	var tight *packing
	var err error
	if both || b.pool.Objective == model.Makespan {
		if tight, err = b.pack(ctx, b.full); err != nil {
			return layout{}, 0, err
		}
	}
	bound, err := b.lowerBound(b.afterSolving(ctx), tight.proved())
	if err != nil {
		return layout{}, 0, err
	}
	if b.pool.Objective != model.Makespan {
		return b.balanced(ctx, tight, bound)
	}
	if both && !b.pool.Algorithm.Anytime() {
		l, _, err := b.balanced(ctx, tight, bound)
		if err != nil || l.makespan < tight.best.makespan {
			return l, bound, err
		}
	}
	return tight.best, bound, nil
}

// balanced designs the batch on capped curves and hedges it, as far as that
// keeps the solver's promise. tight is the packing of the full curves, or nil.
func (b *batch) balanced(ctx context.Context, tight *packing, bound float64) (layout, float64, error) {
	p, err := tight, error(nil)
	if curves := b.capped(); tight == nil || !slices.Equal(curves, b.full) {
		p, err = b.pack(ctx, curves)
	}
	if err != nil {
		return layout{}, 0, err
	}
	if slices.Equal(p.curves, b.full) {
		tight = p
	}
	promise := 1.5 + b.epsilon()
	if b.others == 0 && tight == nil && p.best.makespan > timeline.Span(promise*bound) {
		if tight, err = b.pack(ctx, b.full); err != nil {
			return layout{}, 0, err
		}
	}
	if tight != nil {
		if bound, err = b.lowerBound(b.afterSolving(ctx), tight.proved()); err != nil {
			return layout{}, 0, err
		}
	}
	// To keep the promise a lone GPU job would take most of the pool, for hours, just before others arrive.
	if b.others > 0 || len(b.tasks) == 1 && b.unit != model.CPU {
		return p.best, bound, nil
	}
	limit := timeline.Span(promise*bound) - 2 // less what rounding may add
	if tight != nil && p.best.makespan > max(limit, tight.best.makespan) {
		p = tight
	}
	if len(b.tasks) == 1 {
		return p.best, bound, nil
	}
	l, err := b.hedge(b.afterSolving(ctx), p, bound, limit)
	return l, bound, err
}

// capped limits each job to its size of least cost, which is where more units
// would take more from other jobs than they give this one.
func (b *batch) capped() []*speedup.Curve {
	balanced := price.For(model.Balanced, b.unit)
	curves := make([]*speedup.Curve, len(b.full))
	for i, curve := range b.full {
		t := b.tasks[i]
		limit := min(curve.Max(), balanced.Allowance(t.Class.Supply))
		curves[i] = curve.Cap(balanced.Cheapest(curve, limit, t.Class.Nodes.Units, b.outside.CrowdAround(t)))
	}
	return curves
}
