package timeline

import (
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// Beyond the horizon, work is taken for a fluid. Each thing that limits it has a
// clock: the seconds for which the work so far would fill that thing alone. A
// workload starts when the last of its clocks says so.
type fluid struct {
	*Input
	// The clocks of each pool's nodes and MaxCores, of each quota, and of each class's own nodes.
	nodes, maxCores, quotas []float64
	// gpus holds the clocks of each pool's GPUs.
	gpus    []float64
	classes map[*placement.Class]*classClock
	// spill holds, for each pool, what a second of one unit there adds to the clocks of nodes.
	spill [][]spill
	// joins holds the ends of those whose tasks all have a slot.
	joins map[*Join]time.Duration
}

type classClock struct {
	seconds float64
	// units is how many the class can hold at once.
	units float64
}

type spill struct {
	pool int
	rate float64
}

// Estimate gives a rough slot to each task that the timelines' forecasts have
// left beyond the horizon. If deferred is not nil, it is called for the whole
// backlog too, by rank.
func (in *Input) Estimate(timelines []*Timeline, deferred func(model.Admission)) {
	var rest []*Task
	for _, tl := range timelines {
		rest = append(rest, slices.DeleteFunc(slices.Clone(tl.queue), func(t *Task) bool { return t.booking != nil })...)
		for _, s := range tl.dormant {
			rest = append(rest, s.Task)
		}
	}
	if len(rest) == 0 && (deferred == nil || in.Backlog == nil) {
		return
	}
	slices.SortFunc(rest, ByRank)
	f := in.newFluid(timelines)
	estimateUpTo := func(rank *model.Rank) {
		for ; len(rest) > 0 && (rank == nil || rest[0].Rank.Compare(rank) < 0); rest = rest[1:] {
			f.book(rest[0])
		}
	}
	if in.Backlog != nil {
		classes := map[*model.Workload]*placement.Class{}
		for d := range in.Backlog {
			if estimateUpTo(&d.Rank); len(rest) == 0 && deferred == nil {
				return
			}
			class, known := classes[d.Like]
			if !known && in.Largest(d.Like) > 0 {
				class = in.ClassOf(d.Like)
			}
			if classes[d.Like] = class; class == nil {
				continue
			}
			a := model.Admission{ID: d.ID, Size: d.Size, Start: in.At.Add(f.pour(class, d.Size, d.Runtime)), Runtime: d.Runtime, Rough: true}
			if a.Pods, _ = class.Shape.Split(d.Size); deferred != nil {
				deferred(a)
			}
		}
	}
	estimateUpTo(nil)
}

// book gives a task a rough slot unless it has one, after the tasks that it waits for.
func (f *fluid) book(t *Task) {
	if t.booking != nil {
		return
	}
	for _, j := range t.Awaits {
		if _, known := f.joins[j]; !known {
			for _, parent := range j.Before {
				f.book(parent)
			}
		}
	}
	start := max(t.Ready, t.Released(f.joins), f.pour(t.Class, t.Size, t.runtime(t.Size)))
	t.booking = &booking{Slot: Slot{Task: t, Size: t.Size, Start: start, End: After(start, t.runtime(t.Size)), Rough: true}}
}

// newFluid sets the clocks by what runs, and what the timelines have booked.
func (in *Input) newFluid(timelines []*Timeline) *fluid {
	pools := len(in.Pools)
	f := &fluid{
		Input: in, nodes: make([]float64, pools), maxCores: make([]float64, pools), quotas: make([]float64, len(in.Quotas)), gpus: make([]float64, pools),
		classes: map[*placement.Class]*classClock{}, spill: make([][]spill, pools), joins: map[*Join]time.Duration{},
	}
	for _, from := range in.Pools {
		for _, i := range in.Neighbours(from) {
			if to := in.Pools[i]; in.Shared(from, to) > 0 {
				share := float64(in.Shared(from, to)) / float64(in.Shared(from, from))
				f.spill[from.Index] = append(f.spill[from.Index], spill{i, share / float64(in.Shared(to, to))})
			}
		}
	}
	for _, w := range in.Running {
		f.hold(placement.ClaimOf(w), ExpectedEnd(w.Allocation, in.At))
	}
	for _, tl := range timelines {
		for _, b := range tl.started {
			f.hold(b.claim, b.End-b.Start)
		}
		for _, r := range tl.reserved {
			f.hold(r.claim, r.End-r.Start)
		}
		for _, c := range tl.classes {
			if c.edge != nil {
				f.clockOf(c.Class).seconds = c.edgeAt.Seconds()
			}
		}
	}
	return f
}

func (f *fluid) clockOf(c *placement.Class) *classClock {
	if f.classes[c] == nil {
		f.classes[c] = &classClock{units: float64(max(1, f.Empty.Throughput(c)))}
	}
	return f.classes[c]
}

// hold adds a claim that is sure.
func (f *fluid) hold(c placement.Claim, d time.Duration) {
	if c.Pool != model.NoPool {
		f.fill(f.Pools[c.Pool], float64(c.Cores)*d.Seconds(), func(float64) bool { return true })
		supply := float64(max(1, f.GPUsOf(f.Pools[c.Pool])))
		for _, unit := range f.GPUs {
			for _, use := range c.Nodes {
				f.gpus[c.Pool] += float64(use.Resources.At(unit)) * d.Seconds() / supply
			}
		}
	}
	for _, use := range c.Quotas {
		f.quotas[use.Quota] += float64(use.Amount) * d.Seconds() / float64(max(1, f.Quotas[use.Quota].Capacity))
	}
}

// fill adds work to those of a pool's clocks that it is in time for.
func (f *fluid) fill(pool *placement.Pool, work float64, inTime func(clock float64) bool) {
	if inTime(f.nodes[pool.Index]) {
		for _, s := range f.spill[pool.Index] {
			f.nodes[s.pool] += work * s.rate
		}
	}
	if pool.MaxCores > 0 && inTime(f.maxCores[pool.Index]) {
		f.maxCores[pool.Index] += work / float64(pool.MaxCores)
	}
}

// pour adds a workload, and returns its start.
func (f *fluid) pour(c *placement.Class, size int, runtime time.Duration) time.Duration {
	own, seconds := f.clockOf(c), runtime.Seconds()
	start := max(own.seconds, f.nodes[c.Pool.Index], f.maxCores[c.Pool.Index])
	for _, charge := range c.Charges {
		start = max(start, f.quotas[charge.Quota])
	}
	if gpus := &f.gpus[c.Pool.Index]; c.Shape.Unit != model.CPU {
		start = max(start, *gpus)
		*gpus += float64(size) * seconds / float64(max(1, f.GPUsOf(c.Pool)))
	}
	// Work that something else holds back for long leaves the pool to those behind it.
	f.fill(c.Pool, float64(c.Shape.CoresOf(size))*seconds, func(clock float64) bool { return start <= clock+seconds })
	own.seconds += float64(size) * seconds / own.units
	for _, charge := range c.Charges {
		f.quotas[charge.Quota] += float64(charge.Amount(c.Shape, size)) * seconds / float64(max(1, f.Quotas[charge.Quota].Capacity))
	}
	return Span(start)
}
