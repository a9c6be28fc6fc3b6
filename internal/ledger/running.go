package ledger

import (
	"cmp"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// gangList holds every allocation, beside the workload that the planner sees of it.
type gangList struct {
	all []*allocation
	// workloads is nil at an allocation that is in unencoded.
	workloads []*model.Workload
	unencoded collect.Set[*allocation]
	// moving holds those that are not fixed.
	moving collect.Set[*allocation]
	// resizable holds those that have that field.
	resizable collect.Set[*allocation]
	// columns is what the workloads are encoded by.
	columns *columns
}

func (g *gangList) add(a *allocation) {
	a.index, g.all, g.workloads = len(g.all), append(g.all, a), append(g.workloads, nil)
	g.unencoded.Change(a, true)
	g.moving.Change(a, !a.fixed())
	g.resizable.Change(a, a.resizable != nil)
}

func (g *gangList) remove(a *allocation) {
	last := len(g.all) - 1
	g.all[last].index = a.index
	g.all[a.index], g.workloads[a.index] = g.all[last], g.workloads[last]
	g.all, g.workloads = slices.Delete(g.all, last, last+1), slices.Delete(g.workloads, last, last+1)
	delete(g.unencoded, a)
	delete(g.moving, a)
	delete(g.resizable, a)
}

// running returns the workloads of all allocations. Most are those of the last snapshot.
func (b *builder) running() []*model.Workload {
	g := &b.gangs
	if g.columns != b.columns {
		g.columns = b.columns
		for i, a := range g.all {
			g.workloads[i] = b.encode(a)
		}
	} else {
		for a := range g.unencoded {
			g.workloads[a.index] = b.encode(a)
		}
	}
	g.unencoded = nil

	running := append(make([]*model.Workload, 0, len(g.workloads)+1), g.workloads...)
	amend := func(a *allocation, change func(*model.Allocation)) {
		w := *running[a.index]
		w.Allocation, running[a.index] = new(*w.Allocation), &w
		change(w.Allocation)
	}
	for a := range g.moving {
		amend(a, func(held *model.Allocation) {
			claim := held.Claim
			*held = a.term(b.now, b.Partial)
			held.Claim = claim
		})
	}
	for a, uses := range b.turnUses {
		amend(a, func(held *model.Allocation) { held.Quotas = slices.Concat(held.Quotas, uses) })
	}
	for a, as := range b.resizing {
		w := *running[a.index]
		w.Curve, w.Needs, w.Resize, running[a.index] = as.Curve, as.Needs, as.Resize, &w
	}
	return running
}

func (b *builder) encode(a *allocation) *model.Workload {
	// The planner reads every gang at each decision, so the usual one is a single block of memory.
	block := &struct {
		model.Workload
		held       model.Allocation
		assignment model.Assignment
		quotas     [1]model.QuotaUse
		nodes      [2]model.NodeUse
		amounts    [2 * model.FirstExtended]int64
	}{Workload: a.workload, held: a.term(b.now, b.Partial)}
	w, held, amounts := &block.Workload, &block.held, block.amounts[:0]
	if held.Nodes, held.Quotas = block.nodes[:0], block.quotas[:0]; w.Assignment != nil {
		block.assignment, w.Assignment = *w.Assignment, &block.assignment
	}
	if w.Pool, w.Allocation = model.NoPool, held; a.job != nil {
		w.Pool = b.layout.poolNamed(a.job.PoolName())
		if gpus := a.job.Spec.SizedGPUs(); gpus != nil {
			w.Shape.Unit = b.columns.unit(gpus.ResourceName())
		}
	}
	residents := slices.DeleteFunc(slices.Clone(a.residents), func(r *resident) bool { return r.node.node == nil })
	slices.SortFunc(residents, func(x, y *resident) int { return cmp.Compare(x.node.index, y.node.index) })
	for i, r := range residents {
		if i == 0 || r.node != residents[i-1].node {
			first := len(amounts)
			amounts = append(amounts, make(model.Resources, len(b.columns.index))...)
			held.Nodes = append(held.Nodes, model.NodeUse{Node: r.node.index, Resources: slices.Clip(amounts[first:])})
		}
		b.columns.take(held.Nodes[len(held.Nodes)-1].Resources, r)
	}
	for _, share := range a.shares {
		held.Quotas = append(held.Quotas, model.QuotaUse{Quota: share.line.index, Amount: demand.Plus(share.existing, share.coming)})
	}
	return w
}

// Creation is a starting gang whose pods do not all exist yet.
type Creation struct {
	ID, Tenant string
	Admitted   time.Time
	// Pods counts those that are missing.
	Pods int
}

// Creations lists those as of the latest Settle, in no order.
func (l *Ledger) Creations() []Creation {
	var creations []Creation
	for a := range l.gangs.moving {
		if a.uncreated > 0 && a.job.Status.AdmissionTime != nil {
			creations = append(creations, Creation{a.workload.ID, a.workload.Tenant, a.job.Status.AdmissionTime.Time, int(a.uncreated)})
		}
	}
	return creations
}
