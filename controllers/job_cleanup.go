package controllers

import (
	"context"
	"errors"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/ptr"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/attempt"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/kueue"
)

// cleanUp removes what is left of the attempts that the stored status says are
// over. The last Job of a finished job stays, stopped, so that its logs do.
func (r *jobReconciler) cleanUp(ctx context.Context, job *v1alpha1.MoldableJob) error {
	phase, latest := job.Status.Phase, gang.Name(job, job.Status.Attempts)
	// An object of a later attempt shows only that this view of the job is old.
	isOver := func(object client.Object) bool {
		n := gang.AttemptLabel(object)
		return n < job.Status.Attempts || n == job.Status.Attempts && !phase.Active()
	}
	var errs []error
	for _, batchJob := range r.cache.BatchJobsOf(job) {
		switch {
		case batchJob.Name == latest && phase.Finished():
			errs = append(errs, r.stop(ctx, job, batchJob))
		case isOver(batchJob) && kueue.Entrusted(batchJob):
			errs = append(errs, r.drain(ctx, job, batchJob))
		case isOver(batchJob):
			errs = append(errs, r.remove(ctx, batchJob))
		}
	}
	for _, service := range r.cache.ServicesOf(job) {
		if isOver(service) {
			errs = append(errs, r.remove(ctx, service))
		}
	}
	for _, pod := range r.cache.PodsLabelled(job) {
		orphaned := metav1.GetControllerOfNoCopy(pod) == nil && gang.Attempt(job, pod) > 0
		if orphaned && isOver(pod) && !gang.Ended(pod) {
			errs = append(errs, r.remove(ctx, pod))
		}
	}
	return errors.Join(errs...)
}

// stop has the Job controller delete a Job's live pods, unless it is doing so already.
func (r *jobReconciler) stop(ctx context.Context, job *v1alpha1.MoldableJob, batchJob *batchv1.Job) error {
	live := func(pod *corev1.Pod) bool { return !gang.Ended(pod) && pod.DeletionTimestamp == nil }
	// Suspending would delete a pod that is about to end by itself, and its log.
	ending := func(pod *corev1.Pod) bool { return live(pod) && attempt.TearingDown(pod) }
	members := r.cache.Members(job, batchJob)
	if ptr.Deref(batchJob.Spec.Suspend, false) || !slices.ContainsFunc(members, live) || slices.ContainsFunc(members, ending) ||
		attempt.HasCondition(batchJob, batchv1.JobFailureTarget, batchv1.JobSuccessCriteriaMet, batchv1.JobFailed, batchv1.JobComplete) {
		return nil
	}
	if kueue.Entrusted(batchJob) {
		return r.removeAll(ctx, r.liveMembers(job, batchJob)) // Kueue would resume it.
	}
	target := &batchv1.Job{ObjectMeta: metav1.ObjectMeta{Namespace: batchJob.Namespace, Name: batchJob.Name}}
	return client.IgnoreNotFound(r.client.Patch(ctx, target, client.RawPatch(types.MergePatchType, []byte(`{"spec":{"suspend":true}}`))))
}

// remove deletes exactly this object, and what it owns. A Job would otherwise orphan its pods.
func (r *jobReconciler) remove(ctx context.Context, object client.Object) error {
	if object.GetDeletionTimestamp() != nil {
		return nil
	}
	err := r.client.Delete(ctx, object, client.PropagationPolicy(metav1.DeletePropagationBackground), client.Preconditions{UID: new(object.GetUID())})
	if apierrors.IsConflict(err) {
		return nil
	}
	return client.IgnoreNotFound(err)
}

// awaitedRecheck is the pace at which the scheduler has a job record its parents' ends.
const awaitedRecheck = time.Second

// awaited reports whether some job has yet to store that a finished one has ended. A restart would lose that end with the job.
func (r *jobReconciler) awaited(job *v1alpha1.MoldableJob) bool {
	return slices.ContainsFunc(r.cache.DependentsOf(job), func(cached *v1alpha1.MoldableJob) bool { return !dependency.Remembers(cached, job) })
}

// expire deletes a finished job whose time to live has ended, or returns when it will.
func (r *jobReconciler) expire(ctx context.Context, job *v1alpha1.MoldableJob) (time.Time, error) {
	now, ttl := r.clock.Now(), job.Spec.TTLSecondsAfterFinished
	var expiry time.Time
	if ttl != nil && job.Status.CompletionTime != nil {
		expiry = job.Status.CompletionTime.Add(time.Duration(*ttl) * time.Second)
	}
	if expiry.IsZero() || now.Before(expiry) {
		return expiry, r.save(ctx, job, jobstatus.New(job, now))
	}
	if r.awaited(job) {
		return now.Add(awaitedRecheck), nil
	}
	// The version guards against an edit of the time to live that the cache has not shown.
	return time.Time{}, r.client.Delete(ctx, job, client.PropagationPolicy(metav1.DeletePropagationBackground),
		client.Preconditions{UID: &job.UID, ResourceVersion: &job.ResourceVersion})
}
