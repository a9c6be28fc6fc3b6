// Package share answers whose turn it is, in the pools that have fair share.
//
// A tenant's level is its recent use, plus what its running workloads are expected
// to use yet, over its weight. The lowest level goes next, and rises by that
// workload, so a burst takes turns with the others from its first job on.
//
// The result is a shift of each due time, which deals the due times of one pool
// and priority out again. So pools still compare with each other as they did.
package share

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// maxExcess bounds an excess either way. Four times the price about halves a size, and less would cost more time than it frees.
const maxExcess = 4

type tenant struct {
	weight float64
	// used counts what runs as if it had run to its end.
	used model.Use
	// queued is the work of its entries so far, in cores and in GPUs. The one kind of job does not wait for the other.
	queued        [2]model.Use
	level, excess float64
}

// An entry is a place in the queue.
type entry struct {
	rank   *model.Rank
	tenant *tenant
	// task is nil beyond the horizon.
	task *timeline.Task
	work model.Use
	// kind indexes its tenant's queued.
	kind int
	// level is its tenant's when its turn comes.
	level float64
}

type pool struct {
	*model.FairShare
	supply  model.Use
	tenants map[string]*tenant
	entries []entry
}

// Order shifts the tasks' ranks, and says who is over their share.
func Order(in *timeline.Input, tasks []*timeline.Task) { order(in, tasks, nil) }

// OrderAll is Order, for the input's backlog too. It costs as much as the queue is long.
func OrderAll(in *timeline.Input, tasks []*timeline.Task) {
	if in.Snapshot.Backlog == nil || !anyShared(in) {
		Order(in, tasks)
		return
	}
	backlog := slices.Collect(in.Snapshot.Backlog)
	order(in, tasks, backlog)
	slices.SortFunc(backlog, func(a, b model.Deferred) int { return a.Compare(&b.Rank) })
	in.Backlog = slices.Values(backlog)
}

func anyShared(in *timeline.Input) bool {
	return slices.ContainsFunc(in.Snapshot.Pools, func(p model.Pool) bool { return p.FairShare != nil })
}

func order(in *timeline.Input, tasks []*timeline.Task, backlog []model.Deferred) {
	if !anyShared(in) {
		return
	}
	pools := openPools(in, tasks)
	for _, w := range in.Running {
		if w.Pool != model.NoPool && pools[w.Pool] != nil && !w.Allocation.Terminating {
			p := pools[w.Pool]
			t := p.tenant(w.Tenant)
			t.used = t.used.Plus(p.counted(timeline.ExpectedEnd(w.Allocation, in.At)), w.Held())
		}
	}
	edges := make([]model.Rank, len(tasks))
	for i, t := range tasks {
		if p := pools[t.Pool]; p != nil {
			p.add(&t.Rank, t.Workload, t, t.Size, timeline.Span(t.Curve.Runtime(t.Size)))
			if t.Note = ""; t.Next != nil {
				edge := p.entries[len(p.entries)-1]
				edges[i], t.Next = *t.Next, &edges[i]
				edge.rank, edge.task, edge.work, edges[i].Shift = t.Next, nil, model.Use{}, 0
				p.entries = append(p.entries, edge)
			}
		}
	}
	for i := range backlog {
		if d := &backlog[i]; d.Like.Hold == nil && pools[d.Like.Pool] != nil {
			pools[d.Like.Pool].add(&d.Rank, d.Like, nil, d.Size, d.Runtime)
		}
	}
	in.Excess = map[model.Account]float64{}
	for i, p := range pools {
		if p != nil && len(p.tenants) > 1 {
			p.measure(i, in.Excess)
			p.deal()
		}
	}
}

// openPools has an entry for each pool with fair share in which there is something to decide.
func openPools(in *timeline.Input, tasks []*timeline.Task) []*pool {
	pools, queued := make([]*pool, len(in.Pools)), make([]int, len(in.Pools))
	open := func(i int) {
		if share := in.Snapshot.Pools[i].FairShare; share != nil && pools[i] == nil {
			pools[i] = &pool{FairShare: share, supply: in.SupplyOf(in.Pools[i]), tenants: map[string]*tenant{}, entries: make([]entry, 0, 2*queued[i])}
		}
	}
	for _, t := range tasks {
		queued[t.Pool]++
	}
	for _, t := range tasks {
		open(t.Pool)
	}
	for _, w := range in.Running {
		if w.Resize != nil && w.Pool != model.NoPool {
			open(w.Pool)
		}
	}
	return pools
}

func (p *pool) tenant(name string) *tenant {
	t := p.tenants[name]
	if t == nil {
		t = &tenant{weight: cmp.Or(p.Weights[name], 1), used: p.Recent[name]}
		p.tenants[name] = t
	}
	return t
}

// counted is the seconds of a run that are charged ahead. However long it goes on, its history never counts for more.
func (p *pool) counted(run time.Duration) float64 {
	return min(run.Seconds(), p.HalfLife.Seconds()/math.Ln2)
}

func (p *pool) add(rank *model.Rank, like *model.Workload, task *timeline.Task, size int, runtime time.Duration) {
	rank.Shift = 0
	p.entries = append(p.entries, entry{
		rank: rank, tenant: p.tenant(like.Tenant), task: task, work: model.Use{}.Plus(p.counted(runtime), model.UseOf(&like.Shape, size)),
		kind: min(1, like.Shape.Unit),
	})
}

// measure compares each tenant's level with that of all who have work, taken together.
func (p *pool) measure(index int, excess map[model.Account]float64) {
	// These are summed in order, so that no result depends on that of a map.
	uses, weights := make([]float64, 0, len(p.tenants)), make([]float64, 0, len(p.tenants))
	for _, t := range p.tenants {
		t.level = t.used.Of(p.supply) / t.weight
		uses, weights = append(uses, t.used.Of(p.supply)), append(weights, t.weight)
	}
	if mean := sum(uses) / sum(weights); mean > 0 {
		for name, t := range p.tenants {
			t.excess = min(maxExcess, max(1.0/maxExcess, t.level/mean))
			excess[model.Account{Pool: index, Tenant: name}] = t.excess
		}
	}
}

func sum(values []float64) (total float64) {
	slices.Sort(values)
	for _, v := range values {
		total += v
	}
	return total
}

// deal reorders the entries of each priority by level.
func (p *pool) deal() {
	slices.SortFunc(p.entries, func(a, b entry) int { return a.rank.Compare(b.rank) })
	for rest := p.entries; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].rank.Priority == rest[0].rank.Priority {
			n++
		}
		p.dealWithin(rest[:n])
		rest = rest[n:]
	}
}

func (p *pool) dealWithin(entries []entry) {
	turns := make([]int, len(entries))
	for i := range entries {
		e := &entries[i]
		queued := &e.tenant.queued[e.kind]
		e.level = e.tenant.used.Plus(1, *queued).Of(p.supply) / e.tenant.weight
		*queued, turns[i] = queued.Plus(1, e.work), i
	}
	slices.SortFunc(turns, func(i, j int) int { return cmp.Or(cmp.Compare(entries[i].level, entries[j].level), cmp.Compare(i, j)) })
	var last time.Time
	lowest := math.Inf(1)
	for turn, i := range turns {
		e, due := &entries[i], entries[turn].rank.Due
		if !due.After(last) {
			due = last.Add(1)
		}
		e.rank.Shift, last = due.Sub(e.rank.Due), due
		if lowest = min(lowest, e.tenant.level); e.task == nil {
			continue
		}
		if e.task.Excess = e.tenant.excess; turn > i || lowest < e.tenant.level {
			e.task.Note = model.NoteFairShare
		}
	}
}
