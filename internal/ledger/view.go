package ledger

import (
	"cmp"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/queue"
)

// View is a snapshot, with its ties to the ledger.
type View struct {
	*model.Snapshot
	// Expires is when a back-off may end beyond the horizon, or zero.
	Expires time.Time

	ledger  *Ledger
	horizon *queue.Horizon[*waitingJob]
}

// View returns the cluster as the planner sees it. The jobs with the given IDs
// are in its horizon wherever they rank.
func (l *Ledger) View(now time.Time, ids ...string) View {
	l.Settle(now)
	lay := l.currentLayout()
	l.numberLines()
	horizon := l.queue.Horizon(cmp.Or(l.Depth, queue.Depth), ids)

	b := &builder{Ledger: l, now: now, horizon: horizon}
	b.build()
	if cramped := b.cramped(); len(cramped) > 0 {
		b = &builder{Ledger: l, now: now, horizon: horizon, relaxed: cramped}
		b.build()
	}
	b.pinTrials()
	lay.nodeSets.Age()
	lay.partitions.Age()
	return View{Snapshot: b.snapshot, Expires: l.backoffs.next, ledger: l, horizon: horizon}
}

// Edge returns the workload that has a job Behind it, or nil if the job is in the
// horizon or does not wait. It holds until the ledger is next settled.
func (v View) Edge(id string) *model.Workload {
	if i := v.ledger.queue.Edge(v.horizon, id); i >= 0 {
		return v.Waiting[i]
	}
	return nil
}

// A builder makes one snapshot.
type builder struct {
	*Ledger
	now      time.Time
	horizon  *queue.Horizon[*waitingJob]
	snapshot *model.Snapshot
	// relaxed holds the lanes whose preferences for nodes are ignored.
	relaxed map[laneKey]bool

	groups     []*group
	groupIndex map[groupKey]*group
	// resizing holds the curve and needs of each gang that may be resized.
	resizing   map[*allocation]*model.Workload
	trials     map[*profileInfo]trial
	throttles  map[string]*model.Throttle // by namespace
	neighbours neighbours
	// turnLines are the quotas that stand for ReadWriteOncePod claims and arrays' limits, and turnUses the gangs' shares of them.
	turnLines []model.Quota
	turnIndex map[turnKey]int
	turnUses  map[*allocation][]model.QuotaUse
}

func (b *builder) build() {
	s := &model.Snapshot{}
	b.snapshot = s

	// 1. What the jobs of the horizon ask for, and the gangs that may be resized.
	b.addWaiting()
	b.addRequests()
	b.addResizable()
	b.groups = slices.DeleteFunc(b.groups, func(g *group) bool { return g.jobs == 0 })
	gpus := b.gpuResources()
	b.chooseColumns(gpus)
	s.Extended = b.columns.extended
	for _, name := range gpus {
		s.GPUs = append(s.GPUs, b.columns.index[corev1.ResourceName(name)])
	}
	b.neighbours = neighbours{Ledger: b.Ledger}
	eligible := b.setNeeds()

	// 2. What there is.
	for _, p := range b.layout.pools {
		s.Pools = append(s.Pools, model.Pool{Name: p.Name, Nodes: b.layout.inUse(p, eligible[p]), Settings: model.Settings{
			Objective: model.Objective(p.Spec.Objective), Epsilon: p.Spec.Epsilon, MaxCores: int(ptr.Deref(p.Spec.MaxCores, 0)),
		}, FairShare: b.fairShareOf(p.Name), Preemption: preemptionOf(p.MoldablePool), Autoscaling: b.autoscalingOf(p)})
	}
	s.Nodes = b.capacities()
	if b.Cores > 0 {
		s.Nodes = model.Interchangeable(b.Cores, s.Extended...).Nodes
		for _, unit := range s.GPUs {
			s.Nodes[0].Capacity[unit] = cmp.Or(int64(b.GPUs), model.Plenty)
		}
		for i, p := range b.layout.pools {
			if !p.closed() {
				s.Pools[i].Nodes = nil
			}
		}
	}

	// 3. What is held of it.
	var lag *model.Workload
	s.Quotas, lag = b.quotas()
	if s.Running = b.running(); lag != nil {
		s.Running = append(s.Running, lag)
	}
}

// setNeeds completes each group's workloads, and returns the sets of nodes that each pool's may use.
func (b *builder) setNeeds() collect.Index[*poolInfo, *model.NodeSet] {
	var eligible collect.Index[*poolInfo, *model.NodeSet]
	narrowed, topologies := map[nodeSetKey]*model.NodeSet{}, map[string]*model.Topology{}
	for _, g := range b.groups {
		needs, throttle := model.Needs{Shape: b.columns.shapeOf(g), Charges: g.charges}, (*model.Throttle)(nil)
		if b.Cores == 0 {
			nodes := b.eligibleFor(g, narrowed)
			if eligible.Change(g.pool, nodes, true); len(nodes.Excluded) > 0 {
				needs.Eligible = nodes
			}
			needs.Topology, needs.Shared = b.topologyOf(g, topologies)
			throttle = b.throttleOf(g)
		}
		for _, w := range g.workloads {
			w.Needs, w.Throttle = needs, throttle
		}
		for _, w := range g.gangs {
			w.Needs = needs
		}
	}
	return eligible
}

// cramped returns the lanes that do not fit their pool, and have a preference to give up.
func (b *builder) cramped() (lanes map[laneKey]bool) {
	var fit *placement.Cluster
	for _, g := range b.groups {
		if len(g.avoided) == 0 && !g.storage.Preference && !g.shunsCordons {
			continue
		}
		if fit == nil {
			fit = placement.NewCluster(b.snapshot)
		}
		for _, w := range g.workloads {
			if fit.Largest(w) == 0 {
				collect.Put(&lanes, b.jobs[w.ID].waiting.lane, true)
			}
		}
	}
	return lanes
}
