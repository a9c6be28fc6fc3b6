package sizing

import (
	"context"
	"slices"
	"sort"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/dag"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

const (
	// graphEffort is searchEffort for a graph. A job costs a fiftieth as much to lay out on interchangeable units as on nodes.
	graphEffort = 50 * searchEffort
	// maxGraphTries is where more tries stop gaining for a small graph.
	maxGraphTries = 10_000
	// maxSolved bounds the stages of a graph that get the solver, each of which may take as long as a batch does.
	maxSolved = 8
)

// Interdependent reports whether some of the tasks wait for others of them.
func Interdependent(tasks []*timeline.Task) bool { return len(joinsAmong(tasks)) > 0 }

func joinsAmong(tasks []*timeline.Task) []dag.Join {
	index := map[*timeline.Join]int{}
	var joins []dag.Join
	for i, t := range tasks {
		for _, j := range t.Awaits {
			k, known := index[j]
			if !known {
				k, index[j], joins = len(joins), len(joins), append(joins, dag.Join{})
			}
			joins[k].After = append(joins[k].After, i)
		}
	}
	for i, t := range tasks {
		for _, j := range t.Precedes {
			if k, known := index[j]; known {
				joins[k].Before = append(joins[k].Before, i)
			}
		}
	}
	return slices.DeleteFunc(joins, func(j dag.Join) bool { return len(j.Before) == 0 })
}

// A pipeline is a batch of one pool, in any units, whose tasks wait for each other.
type pipeline struct {
	tasks   []*timeline.Task
	outside *timeline.Timeline
	// some is the batch of one of its units, for what all share: the pool and its nodes.
	some *batch
}

// DesignGraph is Design for tasks that are Interdependent. They may be sized in different units.
//
// It splits them into stages that follow one another. A large stage of independent
// tasks, such as an array, is a batch for the solver. The others are searched as graphs.
func DesignGraph(ctx context.Context, tasks []*timeline.Task, outside *timeline.Timeline) ([]timeline.Slot, float64, error) {
	p := &pipeline{tasks: tasks, outside: outside}
	graph, areas := p.graph()
	tries := min(maxGraphTries, graphEffort/len(tasks))
	slots, end, total := make([]timeline.Slot, 0, len(tasks)), time.Duration(0), 0.0
	for _, stage := range graph.Stages() {
		var l layout
		var bound float64
		var err error
		if p.suitsSolver(stage) {
			l, bound, err = p.solve(ctx, stage)
		} else {
			l, bound, err = p.search(p.some.afterSolving(ctx), stage, tries)
		}
		if err != nil {
			return nil, 0, err
		}
		for _, s := range l.slots {
			s.Start, s.End = timeline.After(end, s.Start), timeline.After(end, s.End)
			slots = append(slots, s)
		}
		end, total = timeline.After(end, l.makespan), total+bound
	}
	return slots, max(areas, total), nil
}

// graph returns the tasks as a graph, and the bound that ignores their order.
func (p *pipeline) graph() (graph *dag.Graph, bound float64) {
	byUnit := map[int][]int{}
	var units []int
	for i, t := range p.tasks {
		if byUnit[t.Shape.Unit] == nil {
			units = append(units, t.Shape.Unit)
		}
		byUnit[t.Shape.Unit] = append(byUnit[t.Shape.Unit], i)
	}
	jobs, supply := make([]dag.Job, len(p.tasks)), make([]int, len(units))
	for k, unit := range units {
		b := newBatch(p.pick(byUnit[unit]), p.outside)
		p.some, supply[k], bound = b, b.units, max(bound, b.areaBound())
		allowed := b.inPipeline()
		for i, at := range byUnit[unit] {
			t := b.tasks[i]
			jobs[at] = dag.Job{Curve: b.full[i], Unit: k, Priority: t.Priority, Light: !takesItsUnits(t.Shape, b.full[i])}
			jobs[at].Largest = max(t.Curve.Min(), min(allowed[i].Max(), b.units))
		}
	}
	return dag.New(jobs, joinsAmong(p.tasks), supply), bound
}

func (p *pipeline) pick(indexes []int) []*timeline.Task {
	tasks := make([]*timeline.Task, len(indexes))
	for i, at := range indexes {
		tasks[i] = p.tasks[at]
	}
	return tasks
}

// inPipeline limits each job as the objective asks. Beside other workloads a job pays for its
// units as any does. On an idle pool every delay is passed down the critical path, so a job gives
// up only the units that make it less than the premium faster, and no plan grows by more than that.
func (b *batch) inPipeline() []*speedup.Curve {
	switch {
	case b.pool.Objective == model.Makespan:
		return b.full
	case b.others > 0:
		return b.capped()
	}
	curves := make([]*speedup.Curve, len(b.full))
	for i, curve := range b.full {
		enough := premium * curve.Time(curve.Max())
		curves[i] = curve.Cap(curve.Size(1 + sort.Search(curve.Max()-1, func(k int) bool { return curve.Time(k+1) <= enough })))
	}
	return curves
}

func (p *pipeline) suitsSolver(stage dag.Stage) bool {
	return len(stage.Jobs) > max(1, len(p.tasks)/maxSolved) && stage.Independent() &&
		!slices.ContainsFunc(stage.Jobs, func(job dag.Job) bool { return job.Unit != stage.Jobs[0].Unit })
}

// solve lays out a stage as a batch of its own, and returns its bound.
func (p *pipeline) solve(ctx context.Context, stage dag.Stage) (layout, float64, error) {
	b := newBatch(p.pick(stage.Index), p.outside)
	curves := make([]*speedup.Curve, len(stage.Jobs))
	for i, job := range stage.Jobs {
		curves[i] = job.Curve.Cap(job.Largest)
	}
	packed, err := b.pack(ctx, curves)
	if err != nil {
		return layout{}, 0, err
	}
	solved := 0.0
	if b.pool.Objective == model.Makespan {
		solved = packed.proved() // Otherwise it is not for the full curves.
	}
	bound, err := b.lowerBound(b.afterSolving(ctx), solved)
	return packed.best, bound, err
}

// search lays out a stage as a graph, and returns its bound. Only a small one is tried on the nodes here.
func (p *pipeline) search(ctx context.Context, stage dag.Stage, tries int) (layout, float64, error) {
	schedule, err := stage.Schedule(ctx, tries)
	if err != nil {
		return layout{}, 0, err
	}
	l := layout{makespan: timeline.Span(schedule.Makespan)}
	for _, i := range schedule.Order {
		l.slots = append(l.slots, timeline.Slot{Task: p.tasks[stage.Index[i]], Size: schedule.Sizes[i], Start: timeline.Span(schedule.Starts[i]) - 1})
	}
	if len(l.slots) > 1 && len(p.tasks) <= SmallBatch {
		l, err = p.fit(ctx, byPriority(l.slots))
	}
	return l, schedule.LowerBound, err
}

// fit runs a list on the nodes. Where pods or memory keep a job from its size, it may do better on less.
func (p *pipeline) fit(ctx context.Context, list []timeline.Slot) (layout, error) {
	rigid, err := p.some.layOut(ctx, list, timeline.Style{Greedy: true})
	if err != nil {
		return layout{}, err
	}
	elastic, err := p.some.layOut(ctx, list, timeline.Style{Greedy: true, Elastic: true})
	if elastic.makespan < rigid.makespan {
		return elastic, err
	}
	return rigid, err
}
