package resize

import (
	"slices"
	"sort"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/price"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// The form of the rule is reasoned, and the values were fitted: docs/reference/benchmarks.md
// says on which jobs, and how they do on others.
const (
	// newcomers is how many jobs that are yet to arrive a job is taken to hold up, beside those
	// that outlast it. With none, a job on a quiet pool would take sizes that waste most of their units.
	newcomers = 6
	// straggling is the extra weight of the job that outlasts all others. What it has
	// left at the end it does alone, on its least efficient size.
	straggling = 0.2
	// reluctance is the share of its speed that a restart takes off a job, beside its cost over
	// the whole run. The next event may well undo the change, so it must pay within about ten restart costs.
	reluctance = 0.1
)

// worth is what it is worth that the member runs on a size, which a gang needs a restart for unless it stays.
// It is the rate at which the job gets through its work, times what that work would cost later.
func (m *member) worth(size int, stays bool) float64 {
	if m.task != nil || stays {
		return m.weight * m.speed(size, m.startup)
	}
	// A gang that has spent its resizes keeps the last ones for changes that gain
	// more than its smallest size does. One that has most of them left hardly minds.
	thrift := m.spent * m.spent * m.speed(m.least, 0)
	return m.weight * (1 - reluctance) * (m.speed(size, m.Resize.Cost.Seconds()) - thrift)
}

// speed is the mean speedup on a size until the job ends, if it works only after a delay.
// A second is added, so that it stays finite at the very end.
func (m *member) speed(size int, delay float64) float64 {
	return (1 + m.left*m.Curve.Time(1)) / (1 + delay + m.left*m.Curve.Runtime(size))
}

// weigh gives each member the least cost of a unit-second of its work, at the price of
// the jobs that it holds up. So short jobs come first, and the more so in a crowd. Only
// the order of the jobs' lengths counts, so an estimate may be well off and change nothing.
func weigh(in *timeline.Input, members []*member) {
	backlogs := backlogsOf(in)
	for _, m := range members {
		own, all := m.left*m.Curve.Time(1), backlogs[supplyOf(m.Workload)]
		outlasting := len(all) - sort.Search(len(all), func(i int) bool { return all[i] > own })
		units := max(1, m.class.Nodes.Units)
		rate := float64(newcomers+outlasting) / float64(units)
		m.weight = price.Cost(m.Curve, price.CheapestAt(m.Curve, units, rate), rate) / m.Curve.Time(1)
		if outlasting == 0 {
			m.weight *= 1 + straggling
		}
		if excess, shared := in.Excess[m.Account()]; shared {
			m.weight /= excess
		}
	}
}

// A supply is the units that some workloads share.
type supply struct{ pool, unit int }

func supplyOf(w *model.Workload) supply { return supply{w.Pool, w.Shape.Unit} }

// backlogsOf returns the work that each resizable workload has left, in increasing order.
// It counts those that are being moved too, or the steps of one move would see different weights.
func backlogsOf(in *timeline.Input) map[supply][]float64 {
	backlogs := map[supply][]float64{}
	for _, w := range slices.Concat(in.Snapshot.Running, in.Waiting) {
		if w.Resize != nil && w.Hold == nil {
			backlogs[supplyOf(w)] = append(backlogs[supplyOf(w)], leftOf(w, in.At)*w.Curve.Time(1))
		}
	}
	for _, backlog := range backlogs {
		slices.Sort(backlog)
	}
	return backlogs
}

// leftOf scales a resizable workload's curve to the work that it has left now.
func leftOf(w *model.Workload, now time.Time) float64 {
	if w.Allocation == nil {
		return 1
	}
	before := model.Left(w.Resize.Done)
	return model.Left(w.Resize.Done+max(0, workedNow(w, now).Seconds())*before/w.Curve.Runtime(w.Allocation.Size)) / before
}

// workedNow is how long a gang's current attempt has worked. It is negative while that starts up.
func workedNow(w *model.Workload, now time.Time) time.Duration {
	return now.Sub(w.Allocation.Start) - w.Resize.Startup()
}
