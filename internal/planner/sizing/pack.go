package sizing

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/timeline"
	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// A packing is the search for a short layout of a batch on given curves.
//
// The solver knows only identical units. Where pod shapes, memory or quotas make its
// schedule longer on the nodes, the search goes on with layouts of its own.
type packing struct {
	*batch
	curves []*speedup.Curve
	best   layout
	// ideal is the length of the solver's schedule.
	ideal time.Duration
	// bound is the solver's lower bound for the curves, or 0 if it has none.
	bound float64
}

// proved is the solver's lower bound for a packing that may be nil, or 0.
func (p *packing) proved() float64 {
	if p == nil {
		return 0
	}
	return p.bound
}

// closeEnough is the loss to node shapes at which a packing stops. The solver's own schedules are seldom closer to the best.
const closeEnough = 1.01

func (b *batch) pack(ctx context.Context, curves []*speedup.Curve) (*packing, error) {
	p := &packing{batch: b, curves: curves}
	list, err := p.solve(ctx)
	if err != nil {
		return nil, err
	}
	ctx = b.afterSolving(ctx)
	if _, err := p.try(ctx, list, timeline.Style{Strict: true}); err != nil || p.done() {
		return p, err
	}
	if wide := p.fewAtOnce(list); wide != nil {
		if _, err := p.try(ctx, wide, timeline.Style{Greedy: true}); err != nil {
			return p, err
		}
	}
	if len(list) <= SmallBatch {
		if _, err := p.try(ctx, list, timeline.Style{Greedy: true, Elastic: true}); err != nil {
			return p, err
		}
	}
	if err := p.tighten(ctx); err != nil || b.others > 0 {
		return p, err
	}
	return p, p.climb(ctx)
}

func (p *packing) done() bool { return float64(p.best.makespan) <= closeEnough*float64(p.ideal) }

// try lays out a list, and keeps the result if it is the shortest yet.
func (p *packing) try(ctx context.Context, list []timeline.Slot, how timeline.Style) (layout, error) {
	l, err := p.layOut(ctx, list, how)
	if err == nil && (p.best.slots == nil || l.makespan < p.best.makespan) {
		p.best = l
	}
	return l, err
}

// solve schedules the batch on identical cores, one priority after another.
func (p *packing) solve(ctx context.Context) ([]timeline.Slot, error) {
	tiers := map[int32][]int{}
	for i, t := range p.tasks {
		tiers[t.Priority] = append(tiers[t.Priority], i)
	}
	var list []timeline.Slot
	options := moldable.Options{Epsilon: p.pool.Epsilon, Algorithm: p.pool.Algorithm}
	for _, tier := range tiers {
		jobs := make([]moldable.Job, len(tier))
		for k, i := range tier {
			jobs[k] = p.curves[i].Cap(p.units)
		}
		schedule, err := moldable.Solve(ctx, jobs, p.units, options)
		if err != nil && options.Algorithm.Anytime() && ctx.Err() != nil {
			// An earlier search used up the time.
			schedule, err = moldable.Solve(context.WithoutCancel(ctx), jobs, p.units, moldable.Options{Epsilon: options.Epsilon})
		}
		if bad, ok := errors.AsType[*moldable.JobError](err); ok {
			err = fmt.Errorf("job %s: %s", p.tasks[tier[bad.Index]].ID, bad.Reason)
		}
		if err != nil {
			return nil, err
		}
		first := len(list)
		for k, s := range schedule.Slots {
			list = append(list, timeline.Slot{Task: p.tasks[tier[k]], Size: s.Cores, Start: timeline.Span(s.Start) - 1})
		}
		mirror(list[first:], timeline.Span(schedule.Makespan))
		p.ideal = timeline.After(p.ideal, timeline.Span(schedule.Makespan))
		if len(tiers) == 1 {
			p.bound = schedule.LowerBound
		}
	}
	p.sortSlots(list)
	return list, nil
}

// tighten bisects on a deadline, which each job is sized to meet as it starts.
func (p *packing) tighten(ctx context.Context) error {
	pace := p.newPace(p.curves)
	low, high := p.ideal.Seconds(), p.best.makespan.Seconds()
	for steps := min(6, 1+searchEffort/len(p.tasks)); steps > 0 && !p.done() && high > closeEnough*low; steps-- {
		// Most losses are small, so look near the low end first.
		pace.end = min(low+(high-low)/3, low*1.05+(low-p.ideal.Seconds())*2)
		l, err := p.try(ctx, p.hardFirst(pace), timeline.Style{Greedy: true, Pace: pace.size})
		if err != nil {
			return err
		}
		if length := l.makespan.Seconds(); length > closeEnough*pace.end {
			low, high = pace.end, min(high, length)
		} else {
			high = min(pace.end, length)
		}
	}
	return nil
}

// hardFirst lists long jobs first, and among those that need most of the time
// anyway, the ones that are hard to place.
func (p *packing) hardFirst(pace *pace) []timeline.Slot {
	list := p.longFirst(pace, 0, 0)
	for i := range list {
		if s := &list[i]; s.Runtime().Seconds() > pace.end/2 {
			s.Start = 0
		} else {
			s.Start = time.Duration(i + 1)
		}
	}
	p.sortSlots(list)
	return list
}

// climbEffort is larger than searchEffort, since most moves are undone. It leaves too few
// to matter for a large batch, which loses little to any one job's shape.
const climbEffort = 2 * searchEffort

// climb makes random changes to the best list, and keeps those that do no harm.
func (p *packing) climb(ctx context.Context) error {
	moves := min(200*len(p.tasks), climbEffort/len(p.tasks)/(1+p.pool.Nodes.Count/100))
	if moves < len(p.tasks) {
		return nil
	}
	curves := p.newPace(p.curves).curves
	random := rand.New(rand.NewPCG(1, 1))
	list, least := byPriority(slices.Clone(p.best.slots)), p.excess(p.best)
	for ; moves > 0 && !p.done(); moves-- {
		next := slices.Clone(list)
		i, k := random.IntN(len(next)), random.IntN(len(next))
		if curve := curves[next[i].Task.Workload]; random.IntN(2) == 0 {
			step := 1 + random.IntN(1+next[i].Size/3)
			next[i].Size = curve.AtLeast(min(curve.Max(), next[i].Size+step))
			if random.IntN(2) == 0 {
				next[i].Size = curve.AtMost(max(curve.Min(), list[i].Size-step))
			}
			next[i].Size = curve.Fastest(next[i].Size)
		} else {
			next[i], next[k] = next[k], next[i]
		}
		l, err := p.try(ctx, byPriority(next), timeline.Style{Greedy: true})
		if err != nil {
			return err
		}
		if excess := p.excess(l); excess <= least {
			list, least = next, excess
		}
	}
	return nil
}

// excess is the makespan plus the work past the ideal, spread over the cores.
// Unlike the makespan alone, it rewards moving one of several late jobs.
func (p *packing) excess(l layout) float64 {
	late := 0.0
	for _, s := range l.slots {
		late += float64(s.Size) * max(0, timeline.After(s.Start, s.Runtime())-max(s.Start, p.ideal)).Seconds()
	}
	return l.makespan.Seconds() + late/float64(p.units)
}
