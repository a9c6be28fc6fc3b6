// Package resize answers how large the workloads should be that can change their
// size by a restart.
//
// The queue still says who runs. It sees a resizable workload at its smallest
// size, and what a running one holds beyond that as free. So such a job never
// stops altogether, and no job waits longer than the queue's rules allow. This
// package then shares out the units that are left.
package resize

import (
	"math"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// Gangs is the running workloads of an input, with those that can be resized now set apart.
type Gangs struct {
	in      *timeline.Input
	members []*member
	// recheck is when the first gang may be resized again, or outlasts its estimate.
	recheck time.Duration
}

// GangsOf sorts out an input's running workloads.
func GangsOf(in *timeline.Input) *Gangs {
	g := &Gangs{in: in, recheck: timeline.Forever}
	for i, w := range in.Running {
		if w.Resize == nil || w.Allocation.Terminating || w.NextSize > 0 {
			continue
		}
		// Growing leaves one resize in hand, so that the units can be had back.
		toShrink, toGrow := untilResize(w, 1, in.At), untilResize(w, 2, in.At)
		for _, at := range []time.Duration{toShrink, toGrow, w.Allocation.End.Add(w.Allocation.Lag).Sub(in.At)} {
			if at > 0 {
				g.recheck = min(g.recheck, at)
			}
		}
		if m := runningMember(in, w); m != nil && toShrink <= 0 {
			if m.index = i; toGrow > 0 {
				m.most = m.size
			}
			g.members = append(g.members, m)
		}
	}
	// No result may depend on the order of the snapshot's.
	slices.SortFunc(g.members, byID)
	return g
}

// Recheck is the first time at which sizes could change with no event, or Forever.
func (g *Gangs) Recheck() time.Duration { return g.recheck }

// YieldTo has the resizable tasks ask for their smallest size. It returns the input in which
// the gangs hold only theirs, unless they outrank a priority or every task, and the highest priority of those that yield.
func (g *Gangs) YieldTo(tasks []*timeline.Task, priority int32) (*timeline.Input, int32) {
	top := int32(math.MinInt32)
	for _, t := range tasks {
		if top = max(top, t.Priority); t.Resize != nil {
			t.Size = t.Curve.Min()
			t.Curve = t.Curve.Cap(t.Size)
		}
	}
	if len(tasks) == 0 {
		return g.in, math.MinInt32
	}
	return g.yielded(min(priority, top))
}

// Floors returns the input's Running, in the same order, with those of up to a priority at their smallest size.
func (g *Gangs) Floors(priority int32) []*model.Workload {
	in, _ := g.yielded(priority)
	return in.Running
}

func (g *Gangs) yielded(priority int32) (*timeline.Input, int32) {
	highest := int32(math.MinInt32)
	if len(g.members) == 0 {
		return g.in, highest
	}
	running := slices.Clone(g.in.Running)
	for _, m := range g.members {
		if m.Priority <= priority && m.least < m.size {
			running[m.index], highest = Holding(m.Workload, *m.Allocation, m.least, m.floor), max(highest, m.Priority)
		}
	}
	return g.in.With(running), highest
}

// Yielded returns an input as the queue sees it, for a forecast.
func Yielded(in *timeline.Input) *timeline.Input {
	if !slices.ContainsFunc(in.Running, func(w *model.Workload) bool { return w.Resize != nil }) {
		return in
	}
	top := int32(math.MinInt32)
	for _, w := range in.Waiting {
		top = max(top, w.Priority)
	}
	yielded, _ := GangsOf(in).yielded(top)
	return yielded
}

// Holding returns a workload that holds a claim for the times of an allocation, and cannot be resized.
func Holding(w *model.Workload, term model.Allocation, size int, claim placement.Claim) *model.Workload {
	term.Claim, term.Size, term.Cores = claim.Claim, size, claim.Cores
	held := *w
	held.Allocation, held.Resize, held.NextSize = &term, nil, 0
	return &held
}
