package ledger

import (
	"cmp"
	"time"

	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/queue"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Prospect is what is needed to size a job that Kueue has yet to admit.
type Prospect struct {
	// Obstacle, if set, is why it could not start even with quota. The rest is then unset.
	Obstacle *model.Hold

	Curve *speedup.Curve
	Class *demand.Class
	// Shape has no Requests, and its Unit says only whether the size counts cores.
	Shape       model.Shape
	PodPriority int32
	Objective   model.Objective
	// Fit tries the job on the nodes that an admission would give it.
	Fit func(*v1alpha1.KueueAdmission) Fit
}

// Fit is what some nodes offer a job once every gang has ended.
type Fit struct {
	// Largest is its largest size there, and Supply their units.
	Largest, Supply int
	// Hold is set if no size fits, and LacksNodes if other nodes would mend that.
	Hold       *model.Hold
	LacksNodes bool
}

// Prospects gives those of waiting jobs. It, and they, are good until the ledger is next changed.
type Prospects struct {
	ledger *Ledger
	now    time.Time
	fits   map[fitKey]Fit
	// turns holds those of each array that has a limit.
	turns map[*dependency.Array]map[string]int
}

type fitKey struct {
	lane    laneKey
	largest int
	nodes   cluster.Digest
}

// Prospects settles the ledger.
func (l *Ledger) Prospects(now time.Time) *Prospects {
	l.Settle(now)
	return &Prospects{ledger: l, now: now, fits: map[fitKey]Fit{}}
}

// Of returns a job's prospect. It returns false if the job does not wait, or it is not known yet what its pods will be.
func (p *Prospects) Of(id string) (Prospect, bool) {
	l := p.ledger
	j := l.jobs[id]
	if j == nil || j.waiting == nil || l.Unanswered(id) {
		return Prospect{}, false
	}
	job, lane := j.job, j.waiting.lane
	pool := l.Pool(job.PoolName())
	e, err := l.estimateOf(j)
	switch {
	case pool == nil:
		return Prospect{Obstacle: model.Holdf(v1alpha1.ReasonPoolNotFound, "MoldablePool %q does not exist", job.PoolName())}, true
	case err != nil:
		return Prospect{Obstacle: model.Holdf(v1alpha1.ReasonInvalidSpec, "%v", err)}, true
	case lane.backingOff:
		return Prospect{Obstacle: model.Holdf(model.BackingOff, "will ask Kueue again from %s", j.waiting.notBefore.UTC().Format(time.RFC3339))}, true
	}
	if awaited := p.awaitsJobs(j); awaited != nil {
		return Prospect{Obstacle: awaited}, true
	}
	c := lane.class
	curve, _ := l.usefulCurve(job, c, e)
	if obstacle := c.Preview.Obstacle; obstacle != nil {
		return Prospect{Obstacle: &model.Hold{Reason: model.Reason(obstacle.Reason), Message: obstacle.Message}}, true
	} else if curve == nil {
		return Prospect{Obstacle: model.Holdf(v1alpha1.ReasonTemplateRefused, "%s", cmp.Or(c.Preview.TooSmall, c.Preview.TooLarge))}, true
	}
	prospect := Prospect{Curve: curve, Class: c, Shape: model.Shape{PerPod: c.PerPod, Cores: c.Cores}, PodPriority: lane.priority, Objective: model.Objective(pool.Spec.Objective)}
	if c.GPU != "" {
		prospect.Shape.Unit = model.FirstExtended
	}
	// Only what decides where its pods fit tells one job's answer from another's.
	lane = laneKey{pool: lane.pool, class: c, smallest: curve.Min(), topology: lane.topology}
	prospect.Fit = func(a *v1alpha1.KueueAdmission) Fit {
		key := fitKey{lane, curve.Max(), cluster.KueueNodes(a)}
		fit, known := p.fits[key]
		if !known {
			fit = withAutoscaling(p.fit(j, lane, curve, a), pool, &prospect)
			p.fits[key] = fit
		}
		return fit
	}
	return prospect, true
}

// fit builds a snapshot in which only one job waits, as if Kueue had admitted it at any size.
func (p *Prospects) fit(j *jobInfo, lane laneKey, curve *speedup.Curve, nodes *v1alpha1.KueueAdmission) Fit {
	l, admitted, a := p.ledger, *j.job, *nodes
	a.Attempt, a.Generation = admitted.Status.Attempts+1, admitted.Generation
	admitted.Status.Kueue = &v1alpha1.KueueStatus{LocalQueue: admitted.KueueQueue(), Admission: &a}
	question, preview := l.previewOf(j)
	question.Job = &admitted
	class := l.classes.Acquire(question, preview)
	defer l.classes.Release(class)

	lane.class = class.Class
	alone := queue.New[laneKey, *waitingJob]()
	alone.Put(lane, queue.Entry[*waitingJob]{Rank: model.Rank{ID: j.id}, Value: &waitingJob{info: j, lane: lane, id: j.id, tenant: j.namespace, curve: curve, class: class}})
	l.currentLayout()
	l.numberLines()
	b := &builder{Ledger: l, now: p.now, horizon: alone.Horizon(1, nil), relaxed: map[laneKey]bool{lane: true}}
	b.build()

	in, w := timeline.NewInput(b.snapshot, p.now), b.snapshot.Waiting[0]
	if w.Hold == nil && in.Largest(w) > 0 {
		return Fit{Largest: in.Largest(w), Supply: in.ClassOf(w).Nodes.Units}
	}
	wait := in.ExplainUnplannable(w)
	lacksNodes := wait.Reason == model.ExceedsPool || wait.Reason == model.PodTooLarge || wait.Reason == model.NoMatchingNodes
	return Fit{Hold: &model.Hold{Reason: wait.Reason, Message: wait.Message}, LacksNodes: lacksNodes}
}

// withAutoscaling counts the nodes that a pool may ask for. Unless it states their
// size, a job of one pod gets no more than it needs, or than today's nodes hold.
func withAutoscaling(fit Fit, pool *v1alpha1.MoldablePool, p *Prospect) Fit {
	scaling := pool.Spec.Autoscaling
	if scaling == nil || fit.Hold != nil && !fit.LacksNodes {
		return fit
	}
	units, pod := int(ptr.Deref(scaling.MaxCores, 0)), scaling.MaxPodCores
	if p.Class.GPU != "" {
		units, pod = int(ptr.Deref(scaling.MaxGPUs, 0)), scaling.MaxPodGPUs
	}
	largest := units
	if p.Shape.PerPod == 0 {
		largest = min(largest, int(ptr.Deref(pod, int32(p.Curve.Min()))))
	}
	if most := pool.Spec.MaxCores; most != nil {
		largest = min(largest, p.Shape.WithinCores(int64(*most)))
	}
	if largest < p.Curve.Min() {
		return fit
	}
	return Fit{Largest: max(fit.Largest, largest), Supply: max(fit.Supply, units)}
}
