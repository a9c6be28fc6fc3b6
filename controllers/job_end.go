package controllers

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/attempt"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/jobstatus"
)

const (
	firstBackoff = 2 * time.Second
	// maxDoublings stops the usual back-off near four minutes.
	maxDoublings = 7
	// A gang that held cores for nothing backs off for as long, and up to 16 times
	// as long: it cannot idle a pool for most of the time.
	maxHeldDoublings = 4

	// An attempt that has run for healthyRun was not lost for the same cause as the
	// last. A kubelet takes as long to forget a container's crashes.
	healthyRun = 10 * time.Minute

	// maxAvoided bounds the status. Where more nodes fail, the fault is hardly theirs.
	maxAvoided = 32
)

func succeeded(d jobstatus.Draft, job *v1alpha1.MoldableJob, span attempt.Span) jobstatus.Draft {
	message := fmt.Sprintf("%s succeeded", human.Count(d.Parallelism, "pod"))
	if job.Spec.Completion == v1alpha1.CompletionLeader {
		message = "the leader succeeded"
	}
	d.Phase, d.CompletionTime, d.NextSize, d.PreemptedBy = v1alpha1.PhaseSucceeded, stampOr(span.Finish, d), 0, nil
	if d.CompletionTime.Before(d.StartTime) {
		// A leader can end before the last worker starts.
		d.StartTime = d.CompletionTime
	}
	d.SetFalse(v1alpha1.ConditionRunning, v1alpha1.ReasonSucceeded, message)
	d.SetTrue(v1alpha1.ConditionComplete, v1alpha1.ReasonSucceeded, message)
	return d
}

// cutShort ends an attempt that did not succeed. The job fails, is suspended,
// or returns to the queue with the rank that it had.
func cutShort(d jobstatus.Draft, job *v1alpha1.MoldableJob, end *attempt.End) jobstatus.Draft {
	last := &v1alpha1.AttemptEnd{Attempt: d.Attempts, Reason: end.Reason, Message: jobstatus.Shorten(end.Message), Time: *jobstatus.Timestamp(d.Now)}
	repeated := repeats(d, end.Reason)
	if repeated {
		last.Setbacks = d.LastAttempt.Setbacks
	}
	d.LastAttempt, d.PreemptedBy = last, nil
	d.SetFalse(v1alpha1.ConditionRunning, end.Reason, end.Message)

	// These send SIGTERM, on which a job with spec.resize saves its state.
	if d.StartTime != nil && (isDeliberate(end.Reason) || end.Reason == v1alpha1.ReasonEvicted) {
		d.Progress = cluster.ProgressAfter(job, d.Now.Sub(cluster.GangStart(job, d.Now)))
	}
	if end.Reason != v1alpha1.ReasonResized {
		d.NextSize = 0
	}

	switch end.Reason {
	case v1alpha1.ReasonResized:
		d.Resizes++
	case v1alpha1.ReasonPreempted:
		d.Preemptions++
	case v1alpha1.ReasonDeadlineExceeded, v1alpha1.ReasonOverrun:
		d.Failures++
		return failed(d, end)
	case v1alpha1.ReasonPodFailed:
		if d.Failures++; d.Failures > ptr.Deref(job.Spec.BackoffLimit, 0) {
			return failed(d, end)
		}
		d.FailedStarts = nil
	case v1alpha1.ReasonSuspended, v1alpha1.ReasonEvictedByKueue:
	default:
		if d.StartTime != nil {
			break
		}
		learn(d, end)
		if limit := job.Spec.MaxStartAttempts; limit != nil && d.FailedStarts.Count >= *limit {
			return failed(d, &attempt.End{Reason: v1alpha1.ReasonStartFailed, Message: fmt.Sprintf(
				"%s in a row did not start; the last ended with %s: %s", human.Count(d.FailedStarts.Count, "attempt"), end.Reason, end.Message)})
		}
	}
	switch {
	case isDeliberate(end.Reason):
	case isDisruption(end.Reason) && !repeated: // Once is bad luck.
	case end.Held > 0:
		backOff(d, end.Held, maxHeldDoublings)
	default:
		backOff(d, firstBackoff, maxDoublings)
	}

	d.Phase = v1alpha1.PhasePending
	d.Placement, d.StartTime, d.PlannedStart, d.PlannedFinish = nil, nil, nil, nil
	d.SetFalse(v1alpha1.ConditionAdmitted, end.Reason, end.Message)
	if job.Spec.Suspend {
		return suspended(d)
	}
	return d
}

// isDeliberate reports whether the attempt was stopped on purpose, so that a back-off would mend nothing.
func isDeliberate(reason string) bool {
	return reason == v1alpha1.ReasonSuspended || reason == v1alpha1.ReasonResized || reason == v1alpha1.ReasonPreempted || reason == v1alpha1.ReasonEvictedByKueue
}

func isDisruption(reason string) bool {
	return reason == v1alpha1.ReasonEvicted || reason == v1alpha1.ReasonNodeLost
}

// repeats reports whether the attempt before this one ended in the same way.
func repeats(d jobstatus.Draft, reason string) bool {
	last := d.LastAttempt
	if last == nil || last.Attempt != d.Attempts-1 {
		return false
	}
	if isDisruption(reason) {
		return isDisruption(last.Reason) && (d.StartTime == nil || d.Now.Sub(d.StartTime.Time) < healthyRun)
	}
	return last.Reason == reason
}

// learn records an attempt that did not start.
func learn(d jobstatus.Draft, end *attempt.End) {
	if d.FailedStarts == nil {
		d.FailedStarts = &v1alpha1.FailedStarts{}
	}
	f := d.FailedStarts
	f.Count++
	if d.GPUs > 0 {
		f.MaxGPUs = cmp.Or(end.Lesson.MaxSize, f.MaxGPUs)
	} else {
		f.MaxCores = cmp.Or(end.Lesson.MaxSize, f.MaxCores)
	}
	for _, node := range end.Lesson.AvoidNodes {
		if !slices.Contains(f.AvoidNodes, node) {
			f.AvoidNodes = append(f.AvoidNodes, node)
		}
	}
	f.AvoidNodes = f.AvoidNodes[max(0, len(f.AvoidNodes)-maxAvoided):]
	if end.Overhead != nil {
		d.PodOverhead = end.Overhead
	}
}

func backOff(d jobstatus.Draft, first time.Duration, doublings int32) {
	delay := first.Seconds() * float64(int64(1)<<min(d.LastAttempt.Setbacks, doublings))
	d.LastAttempt.Setbacks++
	// Rounded up, as a timestamp holds whole seconds.
	d.NotBefore = jobstatus.Timestamp(d.Now.Add(v1alpha1.DurationOf(delay).Or(first) + time.Second - 1))
}

func failed(d jobstatus.Draft, end *attempt.End) jobstatus.Draft {
	d.Fail(end.Reason, end.Message)
	return d
}

// suspended takes a job out of the queue. It gives up its plan, and so its turn.
func suspended(d jobstatus.Draft) jobstatus.Draft {
	const message = "spec.suspend is true"
	d.Phase, d.NotBefore = v1alpha1.PhaseSuspended, nil
	d.Unplan()
	d.SetTrue(v1alpha1.ConditionSuspended, v1alpha1.ReasonSuspended, message)
	d.SetFalse(v1alpha1.ConditionPlanned, v1alpha1.ReasonSuspended, message)
	d.SetFalse(v1alpha1.ConditionAdmitted, v1alpha1.ReasonSuspended, message)
	return d
}

func resumed(d jobstatus.Draft) jobstatus.Draft {
	const message = "the job was resumed, and joins the next batch"
	for _, kind := range []string{v1alpha1.ConditionSuspended, v1alpha1.ConditionPlanned, v1alpha1.ConditionAdmitted} {
		d.SetFalse(kind, v1alpha1.ReasonResumed, message)
	}
	return d
}
