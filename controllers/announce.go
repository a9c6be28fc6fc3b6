package controllers

import (
	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/tools/events"
	"k8s.io/klog/v2"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/informers"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/metrics"
)

// announcer derives events, log lines and metrics from statuses as they are written, so
// that it reports only what happened, and that once.
type announcer struct {
	cache  *informers.Set
	events events.EventRecorder
	log    logr.Logger
}

func (a *announcer) statusWritten(before, job *v1alpha1.MoldableJob) {
	was, is := &before.Status, &job.Status
	a.measure(was, job)
	planned := jobstatus.Condition(is, v1alpha1.ConditionPlanned)
	switch {
	case is.Attempts > was.Attempts:
		a.event(job, corev1.EventTypeNormal, "Admit", jobstatus.Condition(is, v1alpha1.ConditionAdmitted))
	case is.Phase == was.Phase:
		if planned.Status == metav1.ConditionFalse && planned.Reason != jobstatus.Condition(was, v1alpha1.ConditionPlanned).Reason {
			severity := corev1.EventTypeWarning
			if planned.Reason == v1alpha1.ReasonWaitingForKueue || planned.Reason == v1alpha1.ReasonWaitingForJobs {
				severity = corev1.EventTypeNormal
			}
			a.event(job, severity, "Plan", planned)
		}
	case is.Phase == v1alpha1.PhaseSuspended || was.Phase == v1alpha1.PhaseSuspended && is.Phase.Waiting():
		a.event(job, corev1.EventTypeNormal, "Suspend", jobstatus.Condition(is, v1alpha1.ConditionSuspended))
	case is.Phase == v1alpha1.PhaseRunning || is.Phase == v1alpha1.PhaseSucceeded || is.Resizes > was.Resizes:
		a.event(job, corev1.EventTypeNormal, "Run", jobstatus.Condition(is, v1alpha1.ConditionRunning))
	default:
		a.event(job, corev1.EventTypeWarning, "Run", jobstatus.Condition(is, v1alpha1.ConditionRunning))
	}
}

func (a *announcer) event(job *v1alpha1.MoldableJob, severity, action string, c metav1.Condition) {
	a.events.Eventf(job, nil, severity, c.Reason, action, "%s", c.Message)
	s := &job.Status
	a.log.Info("A job has moved on", "job", klog.KObj(job), "pool", job.PoolName(), "phase", s.Phase, "attempt", s.Attempts, "reason", c.Reason, "message", c.Message)
}

func (a *announcer) measure(was *v1alpha1.MoldableJobStatus, job *v1alpha1.MoldableJob) {
	is, pool := &job.Status, job.PoolName()
	if is.AdmissionTime == nil || a.cache.Pools.Get("", pool) == nil {
		return
	}
	if was.Attempts == 0 {
		metrics.Wait.WithLabelValues(pool).Observe(is.AdmissionTime.Sub(cluster.Arrival(job)).Seconds())
	}
	if was.Phase == v1alpha1.PhaseStarting && is.StartTime != nil {
		metrics.GangStart.WithLabelValues(pool).Observe(max(0, is.StartTime.Sub(is.AdmissionTime.Time).Seconds()))
	}
	if was.Phase.Active() && !is.Phase.Active() {
		metrics.Attempts.WithLabelValues(pool, jobstatus.Condition(is, v1alpha1.ConditionRunning).Reason).Inc()
	}
}

// Planned announces a batch.
func (a *announcer) Planned(pool *v1alpha1.MoldablePool, plan *v1alpha1.Certificate) {
	a.log.Info("A batch has been planned", "pool", pool.Name, "batch", plan.Batch, "jobs", plan.Jobs, "makespan", plan.Makespan, "ratio", plan.Ratio)
	a.events.Eventf(pool, nil, corev1.EventTypeNormal, v1alpha1.ReasonPlanned, "Plan",
		"batch %d: %s in %s, at most %g times the best possible", plan.Batch, human.Count(plan.Jobs, "job"), plan.Makespan, plan.Ratio)
}
