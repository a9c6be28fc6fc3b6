package controllers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"
	"sigs.k8s.io/controller-runtime/pkg/source"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
)

const (
	jobWorkers = 16
	// gatherDelay turns the events of a gang's many pods into few reconciles.
	gatherDelay = 50 * time.Millisecond
	// A reconcile reads every pod of a gang, for about 10 µs each. At this much more delay for each, it takes a fiftieth of a core.
	gatherPerPod = 500 * time.Microsecond
	// maxGatherDelay keeps the largest gang's end from idling its cores for long.
	maxGatherDelay = time.Second
)

type jobQueue = workqueue.TypedRateLimitingInterface[reconcile.Request]

func (r *jobReconciler) register(mgr manager.Manager) error {
	if err := r.registerKueue(mgr); err != nil {
		return err
	}
	return builder.ControllerManagedBy(mgr).
		For(&v1alpha1.MoldableJob{}).
		WatchesRawSource(source.Func(r.watch)).
		WithOptions(controller.Options{
			MaxConcurrentReconciles: jobWorkers,
			RateLimiter:             workqueue.NewTypedItemExponentialFailureRateLimiter[reconcile.Request](20*time.Millisecond, 5*time.Second),
		}).
		Complete(r)
}

// watch queues a job on each change of the evidence on it.
func (r *jobReconciler) watch(_ context.Context, queue jobQueue) error {
	labelled := func(object client.Object) {
		if name := object.GetLabels()[v1alpha1.LabelJob]; name != "" {
			delay := gatherDelay
			if job := r.cache.JobOf(object); job != nil {
				delay = min(maxGatherDelay, max(delay, time.Duration(job.Status.Parallelism)*gatherPerPod))
			}
			queue.AddAfter(reconcile.Request{NamespacedName: types.NamespacedName{Namespace: object.GetNamespace(), Name: name}}, delay)
		}
	}
	r.queue.Store(&queue)
	r.requeue = func(job *v1alpha1.MoldableJob) {
		queue.Add(reconcile.Request{NamespacedName: client.ObjectKeyFromObject(job)})
	}
	return errors.Join(
		r.cache.Pods.OnChange(func(before, after *corev1.Pod) {
			r.witness(before, after)
			labelled(cmp.Or(after, before))
		}),
		r.cache.BatchJobs.OnChange(func(before, after *batchv1.Job) { labelled(cmp.Or(after, before)) }),
		r.cache.Services.OnChange(func(before, after *corev1.Service) { labelled(cmp.Or(after, before)) }),
		r.cache.Warnings.OnChange(func(before, after *corev1.Event) {
			subject := cmp.Or(after, before).InvolvedObject
			if batchJob := r.cache.BatchJobs.Get(subject.Namespace, subject.Name); batchJob != nil {
				labelled(batchJob)
			} else if pod := r.cache.Pods.Get(subject.Namespace, subject.Name); pod != nil {
				labelled(pod)
			}
		}),
		r.cache.Pools.OnChange(func(before, after *v1alpha1.MoldablePool) {
			if before != nil && after != nil && before.Generation == after.Generation {
				return
			}
			for _, job := range slices.Concat(r.cache.JobsIn(v1alpha1.PhaseStarting), r.cache.JobsIn(v1alpha1.PhaseRunning)) {
				if job.PoolName() == cmp.Or(after, before).Name {
					r.requeue(job)
				}
			}
		}),
	)
}

// witness notes a change of a member while the watch still has it. Deleted pods leave no trace.
func (r *jobReconciler) witness(before, after *corev1.Pod) {
	pod := cmp.Or(after, before)
	name := pod.Labels[v1alpha1.LabelJob]
	if name == "" {
		return
	}
	job := r.jobs.Get(pod.Namespace, name)
	if job == nil || !job.Status.Phase.Active() || !gang.Member(job, pod) {
		return
	}
	// The pods of a deleted Job are watched too: only the order of their changes shows that they were stopped.
	if batchJob := r.cache.BatchJob(job); batchJob == nil || metav1.IsControlledBy(pod, batchJob) {
		r.attempts.update(job, func(notes *attemptNotes) { notes.Observe(job, before, after, r.clock.Now()) })
	}
}
