package cli

import (
	"fmt"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// explainShare explains the size of a job with spec.resize. Its plan and the pool's objective play no part in that.
func (d *dossier) explainShare(s *sizing, curve *speedup.Curve) {
	status := &d.job.Status
	s.say("It has spec.resize, so it queues for only %s. What the queue leaves is shared among such jobs as others come and go: "+
		"by priority, and then where it shortens a run most, with more weight on those that have little left.", sizeOf(d.job, curve.Min()))
	switch {
	case status.Phase.Finished():
		s.say("%d was its last size.", s.chosen)
	case d.onTrial(s):
		s.say("It starts on %d to learn the curve of its profile.", s.chosen)
	case status.Phase.Waiting() && status.NextSize == 0:
		s.say("%d is the size on which its times are predicted. The real one is chosen as it starts.", s.chosen)
	case d.explainLimit(s, curve, s.chosen):
	case status.NextSize > 0:
		s.say("%d is its share now.", s.chosen)
	default:
		d.explainRest(s, curve)
	}
}

// explainRest says what keeps a running job from its next faster size. Nothing records which cause it was, unless the room is taken.
func (d *dossier) explainRest(s *sizing, curve *speedup.Curve) {
	more := curve.AtLeast(s.chosen + 1)
	for limit := curve.Fastest(curve.Max()); more < limit && curve.Fastest(more) <= s.chosen; {
		more = curve.AtLeast(more + 1 + more/32) // Steps of a few percent cross any range soon.
		if more == 0 {
			more = limit
		}
	}
	if pool := d.objects.Pool(d.job.PoolName()); pool != nil {
		supply, used := pool.Status.AvailableCores, pool.Status.UsedCores
		if d.unit() == human.GPU {
			supply, used = pool.Status.AvailableGPUs, pool.Status.UsedGPUs
		}
		if supply-used < int64(more-s.chosen) {
			s.say("Its next faster size is %d, but other jobs hold %d of the pool's %s.",
				more, max(0, min(used, supply)-int64(s.chosen)), human.Count(supply, d.unit()))
			s.advice = append(s.advice, fmt.Sprintf("It can grow by itself as other jobs end. A higher %s.min or priority would secure it more.", d.sizeField()))
			return
		}
	}
	s.say("It grows to %d when that much is free in whole pods and within its quota, no waiting job needs the room, and the gain is worth a restart of %s. "+
		"A job that has been resized often must first work for a while.", more, chart.Duration(d.job.Spec.Resize.RestartCost.Or(v1alpha1.DefaultRestartCost).Seconds()))
}

// describeProgress says what a job's earlier attempts have done, if they have done anything.
func describeProgress(job *v1alpha1.MoldableJob, curve *speedup.Curve) []string {
	r := cluster.ResizeOf(job, curve)
	if r == nil || r.Done == 0 {
		return nil
	}
	share := fmt.Sprintf("%.0f%% of the job by its curve", 100*r.Done)
	if r.Done >= 1 {
		share = "more than its curve expects for the whole job"
	}
	return []string{fmt.Sprintf("It has had %s. Earlier attempts worked %s, which is %s.", human.Count(r.Count, "resize"), describeWork(job), share)}
}
