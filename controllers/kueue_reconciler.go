package controllers

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/jobstore"
	"github.com/moldable-sched/moldable/internal/kueue"
	"github.com/moldable-sched/moldable/internal/kueue/api"
	kueuelive "github.com/moldable-sched/moldable/internal/kueue/live"
)

// The manager's access to Kueue. It sets a Workload's status as the owner of any kind of job must.
// +kubebuilder:rbac:groups=kueue.x-k8s.io,resources=workloads,verbs=get;list;watch;create;patch;delete
// +kubebuilder:rbac:groups=kueue.x-k8s.io,resources=workloads/status,verbs=patch
// +kubebuilder:rbac:groups=kueue.x-k8s.io,resources=localqueues;clusterqueues;cohorts;resourceflavors;workloadpriorityclasses,verbs=list;watch

// stoppingRecheck is how often pods that are stopping are looked at again. One that is stuck brings no event.
const stoppingRecheck = 10 * time.Second

// kueueReconciler keeps the Workload of each job under Kueue, and the job's
// status.kueue. It writes that only while the job has no attempt under way.
type kueueReconciler struct {
	*jobReconciler
	sizer *kueueSizer
}

// Reconcile takes one step with a job's Workload, whose event brings the next.
func (r *kueueReconciler) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	view := r.kueue.View()
	if view == nil || !r.jobs.AwaitCurrent(ctx) {
		return reconcile.Result{}, nil // Every job is queued again once there is a view.
	}
	ctx, cancel := context.WithTimeout(ctx, 4*jobstore.RequestTimeout)
	defer cancel()
	c := kueue.Case{Job: r.jobs.Get(request.Namespace, request.Name)}
	c.Ask = r.sizer.askOf(c.Job)

	// A Workload of an earlier job of this name, or a second one, is only deleted.
	var recheck time.Time
	var err error
	for _, w := range view.WorkloadsOf(request.NamespacedName) {
		if kueue.Owns(c.Job, w) && c.Workload == nil {
			c.Workload = w
		} else if w.DeletionTimestamp == nil && !chargedTo(c.Job, w) {
			stopping, failure := r.take(ctx, kueue.Case{Workload: w}, kueue.Delete)
			recheck, err = later(recheck, stopping), errors.Join(err, unlessOvertaken(failure))
		}
	}
	next, failure := r.advance(ctx, c, view)
	if recheck, err = later(recheck, next), errors.Join(err, unlessOvertaken(failure)); err != nil || recheck.IsZero() {
		return reconcile.Result{}, err
	}
	return reconcile.Result{RequeueAfter: max(time.Millisecond, recheck.Sub(r.clock.Now()))}, nil
}

// chargedTo reports whether a job, which may be nil, has its admission from a Workload.
func chargedTo(job *v1alpha1.MoldableJob, w *api.Workload) bool {
	return job != nil && job.KueueAdmission() != nil && job.Status.Kueue.Workload == w.Name
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// errOvertaken says that an object has changed, and that an event for that is on its way.
var errOvertaken = errors.New("the cache is behind")

func unlessOvertaken(err error) error {
	if errors.Is(err, errOvertaken) || apierrors.IsConflict(err) {
		return nil
	}
	return err
}

func (r *kueueReconciler) advance(ctx context.Context, c kueue.Case, view *kueuelive.View) (time.Time, error) {
	job := c.Job
	step, recheck := c.Next(r.clock.Now())
	if job == nil || job.DeletionTimestamp != nil || job.Status.Phase.Active() || job.Status.Phase.Finished() {
		return r.take(ctx, c, step)
	}
	var status *v1alpha1.KueueStatus
	if kueue.Asks(job) {
		status = c.Status(view.Flavor)
	}
	// The scheduler may be starting the job on the admission that it has. Only one of the two writes can land.
	if job.Status.Kueue != nil && job.Status.Kueue.Admission != nil && (status == nil || status.Admission == nil) {
		return time.Time{}, r.report(ctx, c, status)
	}
	stopping, err := r.take(ctx, c, step)
	if unlessOvertaken(err) != nil && status != nil {
		status.Reason, status.Message = v1alpha1.ReasonWaitingForKueue, jobstatus.Shorten("cannot ask Kueue for quota: "+err.Error())
	} else if err != nil || step != kueue.Keep && stopping.IsZero() {
		return time.Time{}, err
	}
	return later(recheck, stopping), errors.Join(err, unlessOvertaken(r.report(ctx, c, status)))
}

// report writes status.kueue, if that says anything new.
func (r *kueueReconciler) report(ctx context.Context, c kueue.Case, status *v1alpha1.KueueStatus) error {
	job := c.Job
	// With nothing asked yet, an absent status says as much. After a restart, so does the one that there is.
	unasked := status != nil && status.Reason == "" && status.Workload == "" && c.Ask == nil && (job.Status.Kueue == nil || job.Status.Kueue.Admission == nil)
	if unasked || equality.Semantic.DeepEqual(job.Status.Kueue, status) {
		return nil
	}
	if status != nil && status.Admission != nil {
		// The cache may show quota that has since been given back.
		if w, err := r.liveWorkload(ctx, job.Namespace, status.Workload); err != nil {
			return err
		} else if w == nil || w.ResourceVersion != c.Workload.ResourceVersion {
			return errOvertaken
		}
	}
	next := *job
	next.Status = *job.Status.DeepCopy()
	if next.Status.Kueue = status; cluster.Waits(job) {
		d := jobstatus.Queued(&next, r.clock.Now())
		d.Unplan()
		if hold := cluster.KueueHold(&next); hold.Reason != "" {
			d.SetFalse(v1alpha1.ConditionPlanned, string(hold.Reason), hold.Message)
			d.SetFalse(v1alpha1.ConditionAdmitted, string(hold.Reason), hold.Message)
		}
		next.Status = *d.MoldableJobStatus
	}
	return client.IgnoreNotFound(r.jobs.Write(ctx, job, &next.Status))
}

// take carries out a step. If that must wait for pods to stop, it returns when to look again.
func (r *kueueReconciler) take(ctx context.Context, c kueue.Case, step kueue.Step) (time.Time, error) {
	if step == kueue.Keep {
		return time.Time{}, nil
	}
	if step.Frees() && c.Workload.HoldsQuota() {
		if runs, err := r.runsOn(ctx, c.Workload); runs || err != nil {
			return r.clock.Now().Add(stoppingRecheck), err
		}
	}
	w, err := r.apply(ctx, c, step)
	switch {
	case apierrors.IsAlreadyExists(err) || apierrors.IsNotFound(err) && c.Workload != nil:
		return time.Time{}, errOvertaken
	case err != nil:
		return time.Time{}, fmt.Errorf("%s its Workload: %w", step, err)
	}
	terms, _ := kueue.TermsOf(w)
	log.FromContext(ctx).Info("A Workload has moved on", "job", klog.KRef(w.Namespace, w.Labels[v1alpha1.LabelJob]), "workload", w.Name, "step", step, "size", terms.Size)
	return time.Time{}, nil
}

// runsOn asks the API server whether a pod of a Workload's attempt may be running.
func (r *kueueReconciler) runsOn(ctx context.Context, w *api.Workload) (bool, error) {
	terms, _ := kueue.TermsOf(w)
	var pods corev1.PodList
	if err := r.live.List(ctx, &pods, client.InNamespace(w.Namespace),
		client.MatchingLabels{v1alpha1.LabelJob: w.Labels[v1alpha1.LabelJob], v1alpha1.LabelAttempt: strconv.Itoa(int(terms.Attempt))}); err != nil {
		return false, fmt.Errorf("listing the pods of Workload %s: %w", w.Name, err)
	}
	return kueue.Runs(pods.Items, r.clock.Now()), nil
}

// apply makes a step's requests, and returns the Workload as they left it.
func (r *kueueReconciler) apply(ctx context.Context, c kueue.Case, step kueue.Step) (*api.Workload, error) {
	switch w := c.Workload; step {
	case kueue.Create, kueue.Amend:
		attempt := kueue.Attempt(c.Job, c.Ask.Terms)
		if err := r.client.Create(ctx, attempt, client.DryRunAll); err != nil {
			return nil, err
		}
		next := kueue.NewWorkload(c.Job, c.Ask.Terms, attempt)
		if step == kueue.Create {
			return next, r.kueue.Create(ctx, next)
		}
		patch, err := kueue.AmendPatch(w, next)
		if err != nil {
			return nil, err
		}
		w = w.DeepCopy()
		return w, r.kueue.Patch(ctx, w, client.RawPatch(types.MergePatchType, patch))
	case kueue.Delete:
		return w, r.kueue.Delete(ctx, w.DeepCopy(), client.Preconditions{UID: &w.UID, ResourceVersion: &w.ResourceVersion})
	case kueue.MarkReady, kueue.Release:
		patch, err := c.MetadataPatch(step, r.cache.Members(c.Job, nil))
		if err != nil {
			return nil, err
		}
		c.Workload = w.DeepCopy()
		if err := r.kueue.Patch(ctx, c.Workload, client.RawPatch(types.MergePatchType, patch)); err != nil {
			return nil, err
		}
	}
	patch, err := c.StatusPatch(step, r.clock.Now())
	if err != nil {
		return nil, err
	}
	w := c.Workload.DeepCopy()
	return w, r.kueue.Status().Patch(ctx, w, client.RawPatch(types.MergePatchType, patch))
}
