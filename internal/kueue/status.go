package kueue

import (
	"fmt"
	"slices"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/attempt"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/kueue/api"
)

// Status returns what the status of a job that Asks should say of Kueue. Its message
// has no figure that changes with others' use, or each change would rewrite the whole queue.
func (c Case) Status(flavor func(name string) *api.ResourceFlavor) *v1alpha1.KueueStatus {
	job, w := c.Job, c.Workload
	s := &v1alpha1.KueueStatus{LocalQueue: job.KueueQueue(), Reason: v1alpha1.ReasonWaitingForKueue}
	var terms Terms
	if w != nil {
		terms, _ = TermsOf(w)
		s.Workload, s.Size = w.Name, terms.Size
	}
	size := human.Count(s.Size, human.Unit(&job.Spec))
	usable := w != nil && w.DeletionTimestamp == nil && !adopted(w) && !w.Is(api.Finished) && Current(job, w)
	switch {
	case w != nil && w.Deactivated():
		s.Message = "its Workload is deactivated; set the Workload's spec.active to true to queue it again"
	case usable && w.HoldsQuota() && !w.Is(api.Evicted) && c.serves():
		if s.Admission = admissionOf(w, flavor); s.Admission != nil {
			s.Reason = ""
		} else {
			s.Message = fmt.Sprintf("has quota for %s in ClusterQueue %s, and waits for Kueue to admit it", size, w.Status.Admission.ClusterQueue)
			if i := slices.IndexFunc(w.Status.AdmissionChecks, func(check api.AdmissionCheck) bool { return check.State != api.CheckReady }); i >= 0 {
				s.Message += " after the admission check " + w.Status.AdmissionChecks[i].Name
			}
		}
	case w != nil && w.HoldsQuota() && terms.Attempt <= job.Status.Attempts:
		s.Message = "will ask Kueue again once the pods of its last attempt have stopped, and keeps their quota until then"
	case c.Ask != nil && c.Ask.Hold != nil:
		s.Reason, s.Message = string(c.Ask.Hold.Reason), c.Ask.Hold.Message
	case usable && !w.HoldsQuota():
		if s.Message = fmt.Sprintf("waits for Kueue to give it quota for %s, in LocalQueue %s", size, s.LocalQueue); c.Ask != nil && c.Ask.Note != "" {
			s.Message += "; " + c.Ask.Note
		}
	default:
		s.Reason = ""
	}
	return s
}

// admissionOf returns nil until a Workload that holds quota is admitted, and its flavors are known.
func admissionOf(w *api.Workload, flavor func(name string) *api.ResourceFlavor) *v1alpha1.KueueAdmission {
	a := nodesOf(flavorsOf(w), flavor)
	if a == nil || !w.Is(api.Admitted) {
		return nil
	}
	terms, _ := TermsOf(w)
	a.Attempt, a.Generation = terms.Attempt, terms.Generation
	a.ClusterQueue, a.Time = w.Status.Admission.ClusterQueue, w.Condition(api.QuotaReserved).LastTransitionTime
	for _, check := range w.Status.AdmissionChecks {
		for _, update := range check.PodSetUpdates {
			a.Labels, a.Annotations = merged(a.Labels, update.Labels), merged(a.Annotations, update.Annotations)
			a.NodeSelector, a.Tolerations = merged(a.NodeSelector, update.NodeSelector), append(a.Tolerations, update.Tolerations...)
		}
	}
	return a
}

// Recall returns an End if an active job has lost the quota on which it was admitted. w is nil if the Workload is gone.
func Recall(job *v1alpha1.MoldableJob, w *api.Workload) *attempt.End {
	end := func(format string, args ...any) *attempt.End {
		return &attempt.End{Reason: v1alpha1.ReasonEvictedByKueue, Message: fmt.Sprintf(format, args...)}
	}
	if w == nil || w.DeletionTimestamp != nil {
		return end("its Workload %s was deleted", job.Status.Kueue.Workload)
	}
	switch evicted, finished := w.Condition(api.Evicted), w.Condition(api.Finished); {
	case w.Is(api.Evicted):
		recall := end("Kueue evicted it (%s): %s", evicted.Reason, evicted.Message)
		if evicted.Reason == api.ReasonPreempted {
			recall.Reason = v1alpha1.ReasonPreempted
		}
		return recall
	case w.Is(api.Finished) && adopted(w) && (finished.Reason == api.ReasonSucceeded || finished.Reason == api.ReasonFailed):
		return nil // The Job has ended, and its pods say how.
	case w.Is(api.Finished):
		return end("Kueue finished its Workload (%s): %s", finished.Reason, finished.Message)
	case !w.HoldsQuota() || !w.Condition(api.QuotaReserved).LastTransitionTime.Time.Equal(job.Status.Kueue.Admission.Time.Time):
		// Where Kueue runs the Job, it can evict and admit it again while we do not look.
		return end("Kueue took back its quota")
	}
	return nil
}
