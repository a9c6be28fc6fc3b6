package controllers

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/attempt"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/jobstore"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
)

const (
	// creationsInFlight is how many of a namespace's attempts are created at once.
	creationsInFlight = 16
	// createPatience is how long errors that may pass are retried. A webhook that
	// is down fails every try, and the cores are better used by others meanwhile.
	createPatience = 8 * time.Second
	firstRetry     = 20 * time.Millisecond
)

// start has an admitted attempt created in the background, where a slow webhook
// holds up no worker. Called again, it returns an End if that has failed.
func (r *jobReconciler) start(ctx context.Context, job *v1alpha1.MoldableJob, preview *admission.Preview) (refusal *attempt.End) {
	launched := false
	r.attempts.update(job, func(notes *attemptNotes) {
		launched, refusal, notes.launched = notes.launched, notes.refusal, true
	})
	if launched {
		return refusal
	}
	go func() {
		err := r.creating.Do(ctx, job.Namespace, func() error { return r.createPatiently(ctx, job, preview) })
		if ctx.Err() == nil && r.attempts.amend(job, func(notes *attemptNotes) { notes.created, notes.refusal = err == nil, refusalOf(job, err) }) && err != nil {
			r.requeue(job)
		}
	}()
	return nil
}

// unlessCreated drops a refusal if the attempt's Job exists after all. A try whose
// reply was lost may have made it, and the cache lags most just then.
func (r *jobReconciler) unlessCreated(ctx context.Context, job *v1alpha1.MoldableJob, refusal *attempt.End) (*attempt.End, error) {
	if refusal == nil {
		return nil, nil
	}
	ctx, cancel := context.WithTimeout(ctx, jobstore.RequestTimeout)
	defer cancel()
	_, err := r.liveBatchJob(ctx, job)
	if apierrors.IsNotFound(err) {
		return refusal, nil
	}
	return nil, err
}

func (r *jobReconciler) createPatiently(ctx context.Context, job *v1alpha1.MoldableJob, preview *admission.Preview) error {
	began := r.clock.Now()
	for delay := firstRetry; r.attempts.amend(job, func(*attemptNotes) {}); delay = min(2*delay, time.Second) {
		err := r.create(ctx, job, preview)
		if err == nil || admission.Refused(err) || r.clock.Since(began) > createPatience {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(delay):
		}
	}
	return nil
}

// batchJobError marks a failure to create the Job, which unlike the other objects has a size.
type batchJobError struct{ error }

func (e batchJobError) Unwrap() error { return e.error }

func refusalOf(job *v1alpha1.MoldableJob, err error) *attempt.End {
	if err == nil {
		return nil
	}
	refusal := attempt.Refused(admission.ReadFailure(err.Error(), admission.Refused(err)))
	if _, ofBatchJob := errors.AsType[batchJobError](err); ofBatchJob && refusal.Reason == v1alpha1.ReasonTemplateRefused {
		refusal.Lesson = attempt.LessonOfRefusal(job)
	}
	return refusal
}

// create makes whatever does not exist yet. Names follow from the job and the
// attempt, so a repeat makes no second one. The Job comes last, so that its
// pods find their peers' addresses and their files in place.
func (r *jobReconciler) create(ctx context.Context, job *v1alpha1.MoldableJob, preview *admission.Preview) error {
	// Each of its up to five requests may wait for a webhook.
	ctx, cancel := context.WithTimeout(ctx, 5*jobstore.RequestTimeout)
	defer cancel()
	if err := r.takeOverRoom(ctx, job); err != nil {
		return err
	}
	service, err := r.ensureService(ctx, job)
	if err != nil {
		return err
	}
	objects := []client.Object{gang.Hostfile(job, service)}
	if job.Spec.SSH != nil {
		_, key, err := ed25519.GenerateKey(nil)
		if err != nil {
			return err
		}
		secret, err := gang.SSHSecret(job, service, key)
		if err != nil {
			return err
		}
		objects = append(objects, secret)
	}
	for _, object := range objects {
		if err := r.client.Create(ctx, object); client.IgnoreAlreadyExists(err) != nil {
			return err
		}
	}
	batchJob := gang.Job(job)
	if job.Status.Parallelism > 1 && preview != nil && preview.Pod != nil && admission.Injected(job, preview.Pod) {
		gang.OutliveFailures(batchJob)
	}
	r.shareVariables(ctx, job, service, batchJob)
	if err := r.chargeOnce(ctx, job, batchJob); err != nil {
		return batchJobError{err}
	}
	if err := r.client.Create(ctx, batchJob); client.IgnoreAlreadyExists(err) != nil {
		return batchJobError{err}
	}
	return nil
}

// shareVariables moves a gang's variables off its pods, which makes each write of a pod cheaper. As that only saves
// time, it is left undone wherever it could cost a start: where a quota counts ConfigMaps, where Kueue
// has been shown the pods as they are, and after a start that failed, perhaps by a policy against envFrom.
func (r *jobReconciler) shareVariables(ctx context.Context, job *v1alpha1.MoldableJob, service *corev1.Service, batchJob *batchv1.Job) {
	if job.KueueAdmission() != nil || job.Status.FailedStarts != nil || slices.ContainsFunc(r.cache.QuotasIn(job.Namespace), demand.LimitsConfigMaps) {
		return
	}
	if shared := gang.SharedVariables(job, service, batchJob); shared != nil && client.IgnoreAlreadyExists(r.client.Create(ctx, shared)) == nil {
		gang.UseVariables(job, batchJob, shared)
	}
}

func (r *jobReconciler) ensureService(ctx context.Context, job *v1alpha1.MoldableJob) (*corev1.Service, error) {
	service := gang.Service(job)
	if existing := r.cache.Services.Get(service.Namespace, service.Name); existing != nil {
		return existing, nil
	}
	err := r.client.Create(ctx, service)
	if apierrors.IsAlreadyExists(err) {
		err = r.live.Get(ctx, client.ObjectKeyFromObject(service), service)
	}
	return service, err
}

// started records that every member runs, and where.
func started(d jobstatus.Draft, members []*corev1.Pod, span attempt.Span) {
	d.Phase, d.StartTime, d.FailedStarts = v1alpha1.PhaseRunning, stampOr(span.Start, d), nil
	d.SetTrue(v1alpha1.ConditionRunning, v1alpha1.ReasonPodsRunning, fmt.Sprintf("%s started", human.Count(d.Parallelism, "pod")))
	d.Predict(d.StartTime.Time)

	podsOn := map[string]int32{}
	for _, pod := range members {
		podsOn[pod.Spec.NodeName]++
	}
	if len(members) == int(d.Parallelism) && podsOn[""] == 0 {
		d.Placement = nil
		for _, node := range slices.Sorted(maps.Keys(podsOn)) {
			d.Placement = append(d.Placement, v1alpha1.NodePlacement{Node: node, Pods: podsOn[node]})
		}
	}
}

// stampOr returns a time that a kubelet reported, held between the admission
// and now since its clock may differ from ours, or now if it reported none.
func stampOr(reported time.Time, d jobstatus.Draft) *metav1.Time {
	switch {
	case reported.IsZero() || reported.After(d.Now):
		return jobstatus.Timestamp(d.Now)
	case d.AdmissionTime != nil && reported.Before(d.AdmissionTime.Time):
		return jobstatus.Timestamp(d.AdmissionTime.Time)
	}
	return jobstatus.Timestamp(reported)
}
