// Package jobstatus drafts the next status of a MoldableJob.
package jobstatus

import (
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// maxMessage bounds text that quotes a pod or a webhook. An event's note may be no longer.
const maxMessage = 1024

// StartingMessage goes with a gang that is starting, and has met no problem.
const StartingMessage = "the pods are being created, bound and started"

// Draft is a job's next status.
type Draft struct {
	*v1alpha1.MoldableJobStatus
	Now time.Time
}

// New starts from a job's status, as of its current spec.
func New(job *v1alpha1.MoldableJob, now time.Time) Draft {
	d := Draft{job.Status.DeepCopy(), now}
	d.ObservedGeneration = job.Generation
	for i := range d.Conditions {
		d.Conditions[i].ObservedGeneration = job.Generation
	}
	return d
}

// Queued is New for a waiting job. An edit may have mended whatever held the
// job back, so it ends the back-off and forgets what failed starts have shown.
func Queued(job *v1alpha1.MoldableJob, now time.Time) Draft {
	d := New(job, now)
	d.Phase = v1alpha1.PhasePending
	if job.Generation != job.Status.ObservedGeneration {
		d.NotBefore, d.PodOverhead, d.FailedStarts = nil, nil, nil
	}
	return d
}

// SetTrue sets a condition to True.
func (d Draft) SetTrue(kind, reason, message string) {
	d.set(kind, metav1.ConditionTrue, reason, message)
}

// SetFalse sets a condition to False.
func (d Draft) SetFalse(kind, reason, message string) {
	d.set(kind, metav1.ConditionFalse, reason, message)
}

func (d Draft) set(kind string, status metav1.ConditionStatus, reason, message string) {
	meta.SetStatusCondition(&d.Conditions, metav1.Condition{
		Type: kind, Status: status, Reason: reason, Message: Shorten(message),
		ObservedGeneration: d.ObservedGeneration, LastTransitionTime: *Timestamp(d.Now),
	})
}

// Predict sets the planned start, and the finish that follows from the expected run time.
func (d Draft) Predict(start time.Time) {
	d.PlannedStart, d.PlannedFinish = Timestamp(start), Timestamp(start.Add(d.ExpectedRuntime.Or(0)))
}

// Unplan takes back the size and the turn.
func (d Draft) Unplan() {
	d.Plan, d.Batch, d.Order, d.Cores, d.Parallelism, d.ExpectedRuntime = nil, 0, 0, 0, 0, ""
	d.PlannedStart, d.PlannedFinish, d.GPUs, d.NextSize, d.NodeRequest = nil, nil, 0, 0, nil
}

// Fail ends the job for good.
func (d Draft) Fail(reason, message string) {
	d.Phase, d.CompletionTime = v1alpha1.PhaseFailed, Timestamp(d.Now)
	d.SetTrue(v1alpha1.ConditionFailed, reason, message)
}

// Condition returns a job's condition, or an empty one.
func Condition(status *v1alpha1.MoldableJobStatus, kind string) metav1.Condition {
	if c := meta.FindStatusCondition(status.Conditions, kind); c != nil {
		return *c
	}
	return metav1.Condition{}
}

// Timestamp rounds as the API server will, so that a status equals its stored copy.
func Timestamp(t time.Time) *metav1.Time { return &metav1.Time{Time: t.Truncate(time.Second)} }

// MicroTimestamp is Timestamp for a field that holds microseconds.
func MicroTimestamp(t time.Time) *metav1.MicroTime {
	return &metav1.MicroTime{Time: t.Truncate(time.Microsecond)}
}

// Shorten makes a message fit a condition and an event.
func Shorten(message string) string {
	const ellipsis = "..."
	if len(message) > maxMessage {
		message = message[:maxMessage-len(ellipsis)] + ellipsis
	}
	return strings.ToValidUTF8(message, "")
}
