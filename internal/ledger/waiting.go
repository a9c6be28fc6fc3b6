package ledger

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"
	"unique"

	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/queue"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// waitingJob is what is kept of a job in the queue, within the horizon or not. It has
// all that a snapshot reads of most jobs: following pointers is what a snapshot spends its time on.
type waitingJob struct {
	info *jobInfo
	lane laneKey
	// These are as in its workload.
	id, tenant         string
	arrival, notBefore time.Time
	assignment         *model.Assignment
	// curve is what its own estimate comes to for its class, or nil.
	curve    *speedup.Curve
	resize   *model.Resize
	nextSize int

	generation int64
	// fitBasis is the part of its plan's basis that its profile gave.
	fitBasis string
	class    *demand.Lease
	// named is its own class, where its pods' selectors tell jobs apart. It is made at first use.
	named *demand.Class
}

// laneKey is equal for jobs that get the same answers, but for their rank and size.
type laneKey struct {
	pool unique.Handle[string]
	// class is nil for a job whose spec is not valid.
	class    *demand.Class
	priority int32
	// smallest is its smallest size that admission allows, or 0 if there is none.
	smallest         int
	profile, avoided string
	// ranked is as in the queue's Entry, and changed as in model.Gates.
	ranked, changed, backingOff bool
	resizes, neverPreempts      bool
	// dependent is as in model.Gates.
	dependent bool
	array     arrayLimit
	topology  v1alpha1.Topology
	// hold, unless zero, is a cause to wait that no node or quota has a part in.
	hold model.Hold
	// only is the ID of a job that is like no other.
	only string
}

func assignmentOf(job *v1alpha1.MoldableJob) *model.Assignment {
	plan := job.Status.Plan
	if plan == nil {
		return nil
	}
	return &model.Assignment{
		Size: int(plan.Size()), Batch: job.Status.Batch, Order: int(job.Status.Order), Due: plan.Due.Time, PoolSize: int(cmp.Or(plan.PoolGPUs, plan.PoolCores)),
	}
}

// requeue puts a job in its place in the queue, or takes it out.
func (l *Ledger) requeue(j *jobInfo, now time.Time) {
	job, was := j.job, j.waiting
	if j.waiting = nil; job != nil && cluster.Waits(job) {
		j.waiting = l.newWaiting(j, now)
	}
	if was != nil {
		l.classes.Release(was.class)
	}
	w := j.waiting
	l.backoffs.change(j, w != nil && w.lane.backingOff)
	if w == nil {
		l.queue.Remove(j.id)
		delete(l.requeued, j.id)
		return
	}
	if was == nil || was.lane != w.lane || was.generation != w.generation {
		l.requeued.Change(j.id, true)
	}
	e := queue.Entry[*waitingJob]{Rank: model.Rank{ID: j.id, Priority: w.lane.priority}, Ranked: w.lane.ranked, Value: w}
	if w.assignment != nil {
		e.Assignment, e.Runtime = *w.assignment, job.Status.ExpectedRuntime.Or(0)
	}
	l.queue.Put(w.lane, e)
}

func (l *Ledger) newWaiting(j *jobInfo, now time.Time) *waitingJob {
	job := j.job
	w := &waitingJob{info: j, id: j.id, tenant: j.namespace, generation: job.Generation, arrival: cluster.Arrival(job), assignment: assignmentOf(job)}
	w.lane = laneKey{
		pool: unique.Make(job.PoolName()), profile: job.ProfileName(), avoided: strings.Join(cluster.Lessons(job).AvoidNodes, " "),
		resizes: job.Spec.Resize != nil, backingOff: job.Status.NotBefore != nil && job.Status.NotBefore.After(now),
		hold: cluster.KueueHold(job),
	}
	l.gate(&w.lane, j)
	if w.lane.topology = ptr.Deref(job.Spec.Topology, v1alpha1.Topology{}); w.lane.backingOff {
		w.notBefore = job.Status.NotBefore.Time
	}
	if w.assignment != nil {
		spec := cluster.SpecBasis(job)
		var current bool
		w.fitBasis, current = strings.CutPrefix(job.Status.Plan.Basis, spec)
		w.lane.changed = !current
	}
	if w.nextSize = int(job.Status.NextSize); j.spec.err != nil || j.leftovers != nil || w.nextSize > 0 || job.Status.NodeRequest != nil {
		w.lane.only = j.id
	}
	if j.spec.err != nil {
		return w
	}
	w.class = l.classes.Acquire(l.previewOf(j))
	c := w.class.Class
	if w.lane.class = c; c.Preview.Obstacle == nil {
		w.lane.priority, w.lane.ranked = l.priorityOf(c.Pod), w.assignment != nil && !w.lane.dependent
		w.lane.neverPreempts = !l.mayPreempt(job, c.Pod)
	}
	if w.curve, w.resize = l.remainingCurve(job, c, j.spec.estimate); w.curve != nil {
		w.lane.smallest = w.curve.Min()
	}
	return w
}

// allowedCurve leaves out the sizes that Kubernetes would refuse, and those that have failed to start.
// It returns nil if admission refuses all. A smallest size with too many pods stays, for the group to refuse.
func (l *Ledger) allowedCurve(job *v1alpha1.MoldableJob, c *demand.Class, e cluster.Estimate) *speedup.Curve {
	lessons := cluster.Lessons(job)
	curve, most := e.Curve, cmp.Or(int(lessons.MaxGPUs), int(lessons.MaxCores), model.Unlimited)
	if c.PerPod == 0 || c.Highest < c.PerPod {
		curve = e.Within(c.Lowest, c.Highest)
	} else if c.GPU != "" {
		curve = e.Within(c.Lowest, model.Unlimited)
	}
	if c.PerPod > 0 && l.Cores == 0 {
		most = min(most, gang.MaxPods*c.PerPod)
	}
	if curve == nil || most == model.Unlimited {
		return curve
	}
	return curve.Cap(max(most, curve.Min()))
}

// Requeued returns the IDs of the jobs that have joined the queue, been edited,
// or become unlike what they were, since the last call. They are in order of name.
func (l *Ledger) Requeued() []string {
	ids := slices.Sorted(maps.Keys(l.requeued))
	l.requeued = nil
	return ids
}

// Unanswered reports whether a waiting job is planned as written, since its preview has not come yet.
func (l *Ledger) Unanswered(id string) bool {
	w := l.jobs[id].waiting
	return w != nil && w.class != nil && w.class.Preview.Unanswered
}

// Behind yields the IDs of the jobs that follow one in its lane.
func (l *Ledger) Behind(id string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for e := range l.queue.Behind(id) {
			if !yield(e.ID) {
				return
			}
		}
	}
}

// backoffs holds the jobs that are backing off.
type backoffs struct {
	jobs collect.Set[*jobInfo]
	// next is no later than the first end, or zero if there is none.
	next time.Time
}

func (b *backoffs) change(j *jobInfo, in bool) {
	if b.jobs.Change(j, in); in && (b.next.IsZero() || j.job.Status.NotBefore.Time.Before(b.next)) {
		b.next = j.job.Status.NotBefore.Time
	}
}

// ended takes out the jobs whose back-off may have ended.
func (b *backoffs) ended(now time.Time) iter.Seq[*jobInfo] {
	var ended []*jobInfo
	if !b.next.IsZero() && !b.next.After(now) {
		b.next = time.Time{}
		for j := range b.jobs {
			lasts := !j.unsettled && j.job.Status.NotBefore.After(now)
			if b.change(j, lasts); !lasts {
				ended = append(ended, j)
			}
		}
	}
	return slices.Values(ended)
}
