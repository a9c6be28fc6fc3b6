package ledger

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/ledger/storage"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// A group is a class as it stands in one pool and one snapshot.
type group struct {
	*demand.Class
	key     groupKey
	pool    *poolInfo
	storage storage.Needs
	charges []model.Charge
	tokens  []string
	spreads []spread
	// avoided names the nodes on which its jobs have failed to start.
	avoided []string
	// shunsCordons says that its pods tolerate a cordon of the pool, but keep off it: a drain is likely to follow.
	shunsCordons bool
	// blocked, if set, holds every job of the group.
	blocked *model.Hold
	// workloads holds those of the horizon that are not held, and jobs counts them with those behind.
	workloads []*model.Workload
	jobs      int
	// gangs holds its resizable gangs, which jobs counts too.
	gangs []*model.Workload
	// widest is the most GPUs on a node of the pool, if its jobs are sized in those and have a perPod.
	widest int
}

type groupKey struct {
	class   *demand.Class
	pool    int
	avoided string
	relaxed bool
	// topology is zero for none.
	topology v1alpha1.Topology
	array    arrayLimit
}

// addWaiting makes a workload of each job in the horizon. Shapes and nodes come later.
func (b *builder) addWaiting() {
	workloads := make([]model.Workload, len(b.horizon.Entries))
	b.snapshot.Waiting = make([]*model.Workload, len(workloads))
	for i := range workloads {
		b.snapshot.Waiting[i] = &workloads[i]
	}
	b.snapshot.Backlog = b.horizon.Link(b.snapshot.Waiting)
	var last *group
	for i, e := range b.horizon.Entries {
		job, w := e.Value, &workloads[i]
		if b.describe(w, job); w.Hold != nil {
			continue
		}
		// A lane's jobs come together, and mostly share their group.
		if key := b.keyOf(job, w.Pool); last == nil || last.key != key {
			last = b.groupOf(key)
		}
		b.join(w, job, last)
	}
}

func (b *builder) groupOf(key groupKey) *group {
	g := b.groupIndex[key]
	if g == nil {
		g = b.newGroup(key)
		b.groups = append(b.groups, g)
		collect.Put(&b.groupIndex, key, g)
	}
	return g
}

// describe fills in a workload as far as its pods play no part.
func (b *builder) describe(w *model.Workload, job *waitingJob) {
	lane := &job.lane
	w.ID, w.Tenant, w.Pool, w.Priority = job.id, job.tenant, b.layout.poolNamed(lane.pool.Value()), lane.priority
	w.Arrival, w.NotBefore, w.Assignment, w.Changed = job.arrival, job.notBefore, job.assignment, lane.changed
	w.NeverPreempts, w.Dependent = lane.neverPreempts, lane.dependent
	if w.Resize, w.NextSize = job.resize, job.nextSize; w.Arrival.IsZero() {
		w.Arrival = b.now
	}
	var err error
	if lane.class == nil || lane.profile != "" {
		_, err = b.estimateOf(job.info)
		w.Outdated = w.Assignment != nil && !w.Changed && job.fitBasis != cmp.Or(b.fitted(job.info.job), &profileInfo{}).basis
	}
	switch {
	case w.Pool == model.NoPool:
		w.Hold = model.Holdf(v1alpha1.ReasonPoolNotFound, "MoldablePool %q does not exist", lane.pool.Value())
	case b.layout.pools[w.Pool].closed():
		w.Hold = model.Holdf(model.ExceedsPool, "MoldablePool %q has maxCores 0", lane.pool.Value())
	case err != nil:
		w.Hold = model.Holdf(v1alpha1.ReasonInvalidSpec, "%v", err)
	case lane.hold != model.Hold{}:
		w.Hold = &lane.hold
	}
}

func (b *builder) keyOf(job *waitingJob, pool int) groupKey {
	key := groupKey{class: job.lane.class, pool: pool, topology: job.lane.topology, array: job.lane.array, relaxed: len(b.relaxed) > 0 && b.relaxed[job.lane]}
	if key.class.ByJob {
		if job.named == nil {
			job.named = key.class.NamedFor(job.info.job.Name)
		}
		key.class = job.named
	}
	if !key.relaxed {
		key.avoided = job.lane.avoided
	}
	return key
}

func (b *builder) newGroup(key groupKey) *group {
	c := key.class
	g := &group{Class: c, key: key, pool: b.layout.pools[key.pool], avoided: strings.Fields(key.avoided)}
	if obstacle := c.Preview.Obstacle; obstacle != nil {
		g.blocked = &model.Hold{Reason: model.Reason(obstacle.Reason), Message: obstacle.Message}
		return g
	}
	g.storage, g.charges = b.storageOf(c.Pod, key.relaxed), b.chargesOf(c)
	if key.array.parallelism > 0 {
		g.charges = append(g.charges, b.arrayCharge(c.Pod.Namespace, key.array))
	}
	if g.blocked = g.storage.Hold; b.Cores > 0 || g.blocked != nil {
		return g
	}
	if g.storage.OnePod != "" {
		g.charges = append(g.charges, b.claimCharge(c.Pod.Namespace, g.storage.OnePod))
	}
	g.shunsCordons = !key.relaxed && g.pool.cordoned && cluster.ToleratesCordons(&c.Pod.Spec)
	g.tokens = c.Conflicts.Tokens(c.Pod, b.namespaceLabels)
	if g.pool.Spec.Autoscaling != nil {
		return g // The nodes to come may have what none has now.
	}
	// This also keeps made-up resources from widening every node's vector.
	var absent []corev1.ResourceName
	for name := range maps.Keys(c.OnNode) {
		_, basic := basicColumns[name]
		if _, offered := g.pool.offered[name]; !basic && !offered && len(b.devicesFor(name)) == 0 {
			absent = append(absent, name)
		}
	}
	if g.GPU != "" && g.PerPod > 0 {
		g.widest = int(b.mostOnANode(g.pool, g.GPU))
	}
	if len(absent) > 0 {
		g.blocked = model.Holdf(model.PodTooLarge, "a pod needs %s, which no node of the pool has", slices.Min(absent))
	}
	return g
}

// join gives a workload what follows from its pods, and adds it to its group unless that holds it.
func (b *builder) join(w *model.Workload, job *waitingJob, g *group) {
	w.Charges, w.Hold, w.Provisional, w.Curve = g.charges, g.blocked, g.Preview.Provisional, job.curve
	var learned cluster.Estimate
	if job.lane.profile != "" {
		learned, _ = b.estimateOf(job.info) // describe has seen that it does not fail.
		w.Curve, w.Resize = b.remainingCurve(job.info.job, g.Class, learned)
	}
	if w.Hold == nil && g.Preview.Imminent && w.Assignment == nil {
		w.Hold = model.Unconfirmed
	}
	if w.Hold == nil {
		w.Hold = b.limitPods(w, job.lane.smallest, g)
	}
	if w.Hold == nil && job.lane.only != "" && job.info.leftovers != nil {
		b.awaitLeftovers(w, job.info)
	}
	if w.Hold != nil {
		return
	}
	if g.workloads, g.jobs = append(g.workloads, w), g.jobs+1+w.Behind; job.lane.profile != "" {
		b.considerTrial(job.info.job, trial{w, learned})
	}
}

// limitPods keeps a workload to the pods that can run together, and returns a hold if that leaves no size.
func (b *builder) limitPods(w *model.Workload, smallest int, g *group) *model.Hold {
	pods, why := gang.MaxPods, "each holds a port of the scheduler's until the gang is whole; raise perPod"
	switch {
	case w.Curve == nil:
		return model.Holdf(v1alpha1.ReasonTemplateRefused, "%s", cmp.Or(g.Preview.TooSmall, g.Preview.TooLarge))
	case g.PerPod > 0 && g.storage.OnePod != "":
		pods, why = 1, "claim "+g.storage.OnePod+" is ReadWriteOncePod"
		w.Curve = w.Curve.Cap(g.PerPod)
	case g.PerPod == 0 || b.Cores > 0:
		return nil
	}
	if smallest > pods*g.PerPod {
		return model.Holdf(model.ExceedsPool, "needs %d pods; at most %d can run, as %s", smallest/g.PerPod, pods, why)
	}
	return tooWide(w, g)
}

// awaitLeftovers keeps a job from starting while pods of an earlier attempt may be running.
func (b *builder) awaitLeftovers(w *model.Workload, j *jobInfo) {
	if !slices.ContainsFunc(j.leftovers.pods, func(pod *demand.Pod) bool { return gang.Attempt(j.job, pod.Pod) > 0 }) {
		return
	}
	stopping := model.Holdf(v1alpha1.ReasonPreviousAttemptStopping, "pods of an earlier attempt have not stopped yet")
	// On a dead node they may never stop, and the job must then block nobody.
	if held := j.leftovers.term(b.now, b.Partial); held.Leaving(b.now) {
		w.Pause = stopping
	} else {
		w.Hold = stopping
	}
}
