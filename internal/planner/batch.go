package planner

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/autoscale"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/share"
	"github.com/moldable-sched/moldable/internal/planner/sizing"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// Batch says which workloads to plan.
type Batch struct {
	// Pool indexes the snapshot's pools. Workloads of any other are left out.
	Pool int
	// Number is larger than that of the pool's earlier batches.
	Number int64
	// IDs are from the snapshot's Waiting; nil means all of them. A workload that
	// has an Assignment is sized again, and keeps its Batch, Order and Due, though those of a graph may trade theirs.
	IDs []string
}

// Plan is the result of PlanBatch.
type Plan struct {
	// Jobs is sorted by planned start.
	Jobs []Planned
	// Indefinite holds those that have a size and a rank but no start, as they wait for a workload that has none.
	Indefinite  []Planned
	Unplanned   []model.Wait
	Certificate Certificate
	// Shared says that other workloads run or wait in the batch's way, which the lower bound leaves out.
	Shared bool
}

// Planned is one workload's place in a Plan.
type Planned struct {
	model.Admission
	Assignment model.Assignment
}

// Certificate says how far a plan can be from the best possible one.
type Certificate struct {
	Jobs int
	// Cores and GPUs are the pool's supply, with the nodes that it may ask for.
	Cores, GPUs int
	// Makespan runs from the time of planning to the batch's last finish, as
	// placed among the running and waiting workloads.
	Makespan time.Duration
	// LowerBound is proved: no schedule of these jobs on this pool is shorter.
	LowerBound time.Duration
	// Ratio is Makespan over LowerBound, or 0 if no job was planned.
	Ratio float64
}

// PlanBatch sizes, ranks and lays out a batch among the other workloads.
func PlanBatch(ctx context.Context, s *model.Snapshot, batch Batch, now time.Time) (Plan, error) {
	in := resize.Yielded(timeline.NewInput(autoscale.Grow(s, now), now))
	var plan Plan
	if batch.Pool != model.NoPool {
		plan.Certificate.Cores, plan.Certificate.GPUs = in.Pools[batch.Pool].Nodes.Units, in.GPUsOf(in.Pools[batch.Pool])
	}
	chosen := batch.members()
	definite, indefinite := in.Link(plannable(in, chosen, &plan))
	if err := plan.sizeIndefinite(ctx, in, indefinite, batch, chosen); err != nil {
		return Plan{}, err
	}
	part, tasks, rest := pick(in, definite, batch.Pool, chosen)
	if len(tasks) == 0 {
		return plan, nil
	}

	// 1. Choose sizes and an order as if the batch had the pool to itself.
	slots, bound, err := design(ctx, tasks, part.Open(slices.Clone(rest)))
	if err != nil {
		return Plan{}, err
	}
	assign(slots, batch.Number)

	// 2. See how that runs among the other workloads, by the rules of Decide.
	plan.Shared = len(rest) > 0 || !part.Idle()
	if len(tasks) <= sizing.SmallBatch || plan.Shared || !uniform(tasks, s.Pools[batch.Pool].FairShare != nil) {
		if slots, err = rehearse(sizing.AfterSolving(ctx, s.Pools[batch.Pool].Settings), part, tasks, rest); err != nil {
			return Plan{}, err
		}
	}
	if plan.Shared {
		dueOnRelease(tasks, now)
	}

	// 3. Report it as placed.
	c := &plan.Certificate
	plan.Jobs = make([]Planned, len(slots))
	for i, slot := range slots {
		plan.Jobs[i] = Planned{Admission: in.Admission(slot), Assignment: slot.Task.Rank.Assignment}
		c.Makespan = max(c.Makespan, slot.End)
	}
	c.Jobs, c.LowerBound = len(slots), max(1, timeline.Span(bound)-1)
	c.Ratio = float64(c.Makespan) / float64(c.LowerBound)
	return plan, nil
}

// sizeIndefinite gives a size and a rank to the batch's tasks that wait for one with no predicted start.
func (p *Plan) sizeIndefinite(ctx context.Context, in *timeline.Input, indefinite []*timeline.Task, batch Batch, chosen func(*model.Workload) bool) error {
	part, tasks, _ := pick(in, indefinite, batch.Pool, chosen)
	if len(tasks) == 0 {
		return nil
	}
	slots, _, err := design(ctx, tasks, part.Open(nil))
	assign(slots, batch.Number)
	for _, slot := range slots {
		a := in.Admission(slot)
		a.Start, a.Nodes = time.Time{}, nil
		p.Indefinite = append(p.Indefinite, Planned{Admission: a, Assignment: slot.Task.Rank.Assignment})
	}
	return err
}

// design solves for the jobs in cores and for those in each kind of GPU in turn, since the
// solver knows one kind of machine. Each bound holds for the whole batch.
func design(ctx context.Context, tasks []*timeline.Task, outside *timeline.Timeline) (slots []timeline.Slot, bound float64, err error) {
	if sizing.Interdependent(tasks) {
		return sizing.DesignGraph(ctx, tasks, outside)
	}
	byUnit := map[int][]*timeline.Task{}
	for _, t := range tasks {
		byUnit[t.Shape.Unit] = append(byUnit[t.Shape.Unit], t)
	}
	// GPUs go first, so that the cores beside them are not taken.
	for _, unit := range slices.Backward(slices.Sorted(maps.Keys(byUnit))) {
		some, proved, err := sizing.Design(ctx, byUnit[unit], outside)
		if err != nil {
			return nil, 0, err
		}
		slots, bound = append(slots, some...), max(bound, proved)
	}
	slices.SortStableFunc(slots, func(a, b timeline.Slot) int { return cmp.Compare(a.Start, b.Start) })
	return slots, bound, nil
}

// members returns a test of whether a workload is in the batch.
func (b Batch) members() func(*model.Workload) bool {
	named := make(map[string]bool, len(b.IDs))
	for _, id := range b.IDs {
		named[id] = true
	}
	return func(w *model.Workload) bool { return w.Pool == b.Pool && (b.IDs == nil || named[w.ID]) }
}

// plannable returns the tasks of a batch and those that have an Assignment. It adds the batch's other workloads to the plan as unplanned.
func plannable(in *timeline.Input, chosen func(*model.Workload) bool, plan *Plan) []*timeline.Task {
	all, unplannable := in.Tasks()
	for _, w := range unplannable {
		if chosen(w) {
			plan.Unplanned = append(plan.Unplanned, autoscale.WithLimit(in, in.ExplainUnplannable(w)))
		}
	}
	return slices.DeleteFunc(all, func(t *timeline.Task) bool { return t.Assignment == nil && !chosen(t.Workload) })
}

// pick returns, of some tasks, those of a batch by arrival, and the others that compete with them.
func pick(in *timeline.Input, among []*timeline.Task, pool int, chosen func(*model.Workload) bool) (part *timeline.Part, tasks, rest []*timeline.Task) {
	parts := in.Split(among)
	i := slices.IndexFunc(parts, func(p *timeline.Part) bool { return pool != model.NoPool && p.Has(pool) })
	if i < 0 {
		return nil, nil, nil
	}
	for _, t := range parts[i].Tasks {
		if chosen(t.Workload) {
			tasks = append(tasks, t)
		} else {
			rest = append(rest, t)
		}
	}
	slices.SortFunc(tasks, func(a, b *timeline.Task) int { return cmp.Or(a.Arrival.Compare(b.Arrival), cmp.Compare(a.ID, b.ID)) })
	return parts[i], tasks, rest
}

// uniform reports whether a batch that is alone runs just as it was laid out.
// That spares a large batch a second layout.
func uniform(tasks []*timeline.Task, fairShare bool) bool {
	return !slices.ContainsFunc(tasks, func(t *timeline.Task) bool {
		return t.Ready > 0 || t.Dependent || t.Assignment != nil || t.Priority != tasks[0].Priority || t.Shape.Unit != tasks[0].Shape.Unit ||
			fairShare && t.Tenant != tasks[0].Tenant
	})
}

// maxRehearsals bounds the rounds in which a batch's ranks settle. Most need one or two.
const maxRehearsals = 5

// rehearse books the batch by a forecast, ranks it by start, and returns its slots
// in that order. A new rank can let more jobs go early, so a small batch is tried until it settles.
func rehearse(ctx context.Context, part *timeline.Part, batch, rest []*timeline.Task) ([]timeline.Slot, error) {
	queue := slices.Concat(rest, batch)
	for round, settled := 1, false; !settled; round++ {
		for _, t := range queue {
			t.Size = part.PlannedSize(t) // The last round may have reconsidered it.
		}
		share.Order(part.Input, queue)
		tl := part.Open(slices.Clone(queue))
		if err := tl.Forecast(ctx, batch); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(batch, (*timeline.Task).Unbooked) {
			share.OrderAll(part.Input, queue)
			part.Estimate([]*timeline.Timeline{tl}, nil)
		}
		slices.SortFunc(batch, byStart)
		settled = !rerank(batch) || round == maxRehearsals || len(queue) > sizing.SmallBatch
	}
	slots := make([]timeline.Slot, len(batch))
	for i, t := range batch {
		slots[i] = t.Slot()
	}
	return slots, nil
}
