package ledger

import (
	"cmp"
	"maps"
	"slices"

	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// resizable is what is kept of a running job that may be resized: all that it would have in the queue.
type resizable struct {
	class *demand.Lease
	// named is as in a waitingJob.
	named  *demand.Class
	curve  *speedup.Curve
	resize *model.Resize
}

// newResizable returns nil unless a job has opted in, all its pods are at work, and it is known what they would be at other sizes.
func (l *Ledger) newResizable(j *jobInfo, a *allocation) *resizable {
	job := j.job
	if job.Spec.Resize == nil || job.KueueAdmission() != nil || job.Spec.Suspend || job.Status.Phase != v1alpha1.PhaseRunning || len(a.pods) < int(job.Status.Parallelism) {
		return nil
	}
	e, err := l.estimateOf(j)
	if err != nil {
		return nil
	}
	r := &resizable{class: l.classes.Acquire(l.previewOf(j))}
	if r.curve, r.resize = l.remainingCurve(job, r.class.Class, e); r.curve == nil || r.class.Preview.Unanswered {
		l.classes.Release(r.class)
		return nil
	}
	if r.named = r.class.Class; r.named.ByJob {
		r.named = r.named.NamedFor(job.Name)
	}
	return r
}

// remainingCurve is usefulCurve, but a job that Kueue has admitted has only the size that it has quota for.
func (l *Ledger) remainingCurve(job *v1alpha1.MoldableJob, c *demand.Class, e cluster.Estimate) (*speedup.Curve, *model.Resize) {
	curve, resize := l.usefulCurve(job, c, e)
	if curve == nil || job.KueueAdmission() == nil {
		return curve, resize
	}
	size := int(job.Status.Kueue.Size)
	if curve = e.Within(size, size); curve != nil && resize != nil {
		curve = curve.Scale(model.Left(resize.Done))
	}
	return curve, nil
}

// usefulCurve is allowedCurve, less the sizes that waste too much, for the work that a job has left.
func (l *Ledger) usefulCurve(job *v1alpha1.MoldableJob, c *demand.Class, e cluster.Estimate) (*speedup.Curve, *model.Resize) {
	curve, resize := l.allowedCurve(job, c, e), cluster.ResizeOf(job, e.Curve)
	if least := cluster.MinEfficiency(job, l.Pool(job.PoolName())); curve != nil && least > 0 {
		curve = curve.Efficient(least)
	}
	if curve != nil && resize != nil {
		curve = curve.Scale(model.Left(resize.Done))
	}
	return curve, resize
}

// addResizable puts each resizable gang in a group, which gives it its needs as if it waited.
func (b *builder) addResizable() {
	byID := func(x, y *allocation) int { return cmp.Compare(x.workload.ID, y.workload.ID) }
	for _, a := range slices.SortedFunc(maps.Keys(b.gangs.resizable), byID) {
		pool := b.layout.poolNamed(a.job.PoolName())
		if pool == model.NoPool || b.layout.pools[pool].closed() {
			continue
		}
		key := groupKey{class: a.resizable.named, pool: pool, topology: ptr.Deref(a.job.Spec.Topology, v1alpha1.Topology{}), array: limitOf(a.job)}
		g, w := b.groupOf(key), &model.Workload{Curve: a.resizable.curve, Resize: a.resizable.resize}
		if g.blocked == nil && b.limitPods(w, w.Curve.Min(), g) == nil {
			g.gangs, g.jobs = append(g.gangs, w), g.jobs+1
			collect.Put(&b.resizing, a, w)
		}
	}
}
