package planner

import (
	"cmp"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// patience scales how long later jobs may overtake one; see assign. At 0 the queue
// is first come, first served, and without limit it is shortest first, which starves.
const patience = 0.5

// assign turns a layout into Assignments. A job is due at the batch's arrival,
// plus its planned start, plus a part of the time that the batch's jobs take on
// average at their smallest. So short work overtakes long work, but only for so long.
func assign(slots []timeline.Slot, number int64) {
	var arrival time.Time
	total, fresh := 0.0, 0
	for _, s := range slots {
		if t := s.Task; t.Assignment == nil {
			fresh++
			total += t.Curve.Runtime(t.Curve.Min())
			if t.Arrival.After(arrival) {
				arrival = t.Arrival
			}
		}
	}
	base := arrival.Add(timeline.Span(patience * total / float64(max(1, fresh))))
	for i, s := range slots {
		t := s.Task
		if t.Assignment == nil {
			t.Rank.Assignment = model.Assignment{Batch: number, Order: i + 1, Due: base.Add(s.Start)}
		}
		t.Rank.Size, t.Rank.PoolSize = s.Size, t.Class.Nodes.Units
	}
	tradeRanks(slots)
}

// tradeRanks deals the ranks that the tasks of a graph already have out again, in the order of their
// slots. A job that has come to lie on the critical path goes first, and no other tenant's is delayed.
func tradeRanks(slots []timeline.Slot) {
	byTenant := map[string][]*timeline.Task{}
	for _, s := range slots {
		if t := s.Task; t.Assignment != nil && len(t.Awaits)+len(t.Precedes) > 0 {
			byTenant[t.Tenant] = append(byTenant[t.Tenant], t)
		}
	}
	for _, tasks := range byTenant {
		ranks := make([]model.Rank, len(tasks))
		for i, t := range tasks {
			ranks[i].Assignment = t.Rank.Assignment
		}
		slices.SortFunc(ranks, func(a, b model.Rank) int { return a.Compare(&b) })
		for i, t := range tasks {
			t.Rank.Batch, t.Rank.Order, t.Rank.Due = ranks[i].Batch, ranks[i].Order, ranks[i].Due
		}
	}
}

// dueOnRelease makes no fresh task due before those that it waits for are expected to
// end. Time spent waiting for them is no claim to go before the jobs that arrive meanwhile.
func dueOnRelease(tasks []*timeline.Task, now time.Time) {
	ends := map[*timeline.Join]time.Duration{}
	for _, t := range tasks {
		if t.Assignment == nil && t.Dependent {
			t.Rank.Due = slices.MaxFunc([]time.Time{t.Rank.Due, now.Add(t.Released(ends))}, time.Time.Compare)
		}
	}
}

// rerank deals the fresh tasks' due times out again in the order given, so that
// the order is the rank by start even where a job was backfilled. It reports
// whether any rank changed.
func rerank(tasks []*timeline.Task) (changed bool) {
	var dues []time.Time
	for _, t := range tasks {
		if t.Assignment == nil {
			dues = append(dues, t.Rank.Due)
		}
	}
	slices.SortFunc(dues, time.Time.Compare)
	order := 0
	for _, t := range tasks {
		if t.Assignment == nil {
			changed = changed || t.Rank.Order != order+1
			t.Rank.Due, t.Rank.Order = dues[order], order+1
			order++
		}
	}
	return changed
}

// byStart orders tasks that have a slot.
func byStart(a, b *timeline.Task) int {
	return cmp.Or(cmp.Compare(a.Slot().Start, b.Slot().Start), timeline.ByRank(a, b))
}
