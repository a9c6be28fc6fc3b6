// Package informers is the manager's typed, read-only picture of the cluster.
// The controllers and the extender share it, on every replica.
package informers

import (
	"context"
	"errors"
	"slices"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	nodev1 "k8s.io/api/node/v1"
	resourcev1 "k8s.io/api/resource/v1"
	schedulingv1 "k8s.io/api/scheduling/v1"
	storagev1 "k8s.io/api/storage/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/gang"
)

// Set holds a view of each kind that the manager watches.
type Set struct {
	// PlaceholderTemplate names the PodTemplate of the placeholders, and so their namespace. It is set before the set is shared.
	PlaceholderTemplate types.NamespacedName

	Jobs     View[*v1alpha1.MoldableJob]
	Pools    View[*v1alpha1.MoldablePool]
	Profiles View[*v1alpha1.MoldableProfile]

	// BatchJobs and Services hold only the Jobs and Services of attempts.
	BatchJobs View[*batchv1.Job]
	Services  View[*corev1.Service]
	// Warnings holds the events that say why a pod was not created or set up. Of any other, only the name is kept.
	Warnings View[*corev1.Event]

	Pods            View[*corev1.Pod]
	Nodes           View[*corev1.Node]
	Namespaces      View[*corev1.Namespace]
	Quotas          View[*corev1.ResourceQuota]
	Claims          View[*corev1.PersistentVolumeClaim]
	Volumes         View[*corev1.PersistentVolume]
	PriorityClasses View[*schedulingv1.PriorityClass]
	StorageClasses  View[*storagev1.StorageClass]
	CSIDrivers      View[*storagev1.CSIDriver]

	// These are empty on a cluster that does not serve them, as before Kubernetes 1.34.
	DeviceClasses  View[*resourcev1.DeviceClass]
	ResourceSlices View[*resourcev1.ResourceSlice]
	ResourceClaims View[*resourcev1.ResourceClaim]

	// These are watched only because a change of one outdates previews.
	LimitRanges    View[*corev1.LimitRange]
	RuntimeClasses View[*nodev1.RuntimeClass]
}

const (
	byNamespace = "in"
	byJob       = "job"
	byPhase     = "phase"
	byParent    = "parent"
	bySubject   = "subject"
)

// Open registers the informers with a cache that was made with CacheOptions and has not started.
func Open(ctx context.Context, from cache.Cache) (*Set, error) {
	s := &Set{}
	return s, errors.Join(
		s.Jobs.open(ctx, from, &v1alpha1.MoldableJob{},
			indexBy(byPhase, func(job *v1alpha1.MoldableJob) string { return string(job.Status.Phase) }),
			index[*v1alpha1.MoldableJob]{byParent, parentKeys}),
		s.Pools.open(ctx, from, &v1alpha1.MoldablePool{}),
		s.Profiles.open(ctx, from, &v1alpha1.MoldableProfile{}),
		s.BatchJobs.open(ctx, from, &batchv1.Job{}, jobIndex[*batchv1.Job]()),
		s.Services.open(ctx, from, &corev1.Service{}, jobIndex[*corev1.Service]()),
		s.Warnings.open(ctx, from, &corev1.Event{},
			indexBy(bySubject, func(e *corev1.Event) string { return subjectKey(e.Namespace, e.InvolvedObject.UID) })),
		s.Pods.open(ctx, from, &corev1.Pod{}, jobIndex[*corev1.Pod]()),
		s.Nodes.open(ctx, from, &corev1.Node{}),
		s.Namespaces.open(ctx, from, &corev1.Namespace{}),
		s.Quotas.open(ctx, from, &corev1.ResourceQuota{}, indexBy(byNamespace, (*corev1.ResourceQuota).GetNamespace)),
		s.LimitRanges.open(ctx, from, &corev1.LimitRange{}),
		s.Claims.open(ctx, from, &corev1.PersistentVolumeClaim{}),
		s.Volumes.open(ctx, from, &corev1.PersistentVolume{}),
		s.PriorityClasses.open(ctx, from, &schedulingv1.PriorityClass{}),
		s.RuntimeClasses.open(ctx, from, &nodev1.RuntimeClass{}),
		s.StorageClasses.open(ctx, from, &storagev1.StorageClass{}),
		s.CSIDrivers.open(ctx, from, &storagev1.CSIDriver{}),
		ifServed(s.DeviceClasses.open(ctx, from, &resourcev1.DeviceClass{})),
		ifServed(s.ResourceSlices.open(ctx, from, &resourcev1.ResourceSlice{})),
		ifServed(s.ResourceClaims.open(ctx, from, &resourcev1.ResourceClaim{})),
	)
}

func ifServed(err error) error {
	if meta.IsNoMatchError(err) {
		return nil
	}
	return err
}

func subjectKey(namespace string, uid types.UID) string {
	if uid == "" {
		return ""
	}
	return key(namespace, string(uid))
}

func jobIndex[T client.Object]() index[T] {
	return indexBy(byJob, func(object T) string {
		if name := object.GetLabels()[v1alpha1.LabelJob]; name != "" {
			return key(object.GetNamespace(), name)
		}
		return ""
	})
}

func parentKeys(job *v1alpha1.MoldableJob) (keys []string) {
	if dependency.Pending(job) {
		for _, on := range job.Spec.After {
			keys = append(keys, key(job.Namespace, on.String()))
		}
	}
	return keys
}

// DependentsOf returns the jobs that are yet to start, and have a job or its array in spec.after.
func (s *Set) DependentsOf(job *v1alpha1.MoldableJob) (dependents []*v1alpha1.MoldableJob) {
	for _, name := range dependency.NamesOf(job) {
		dependents = append(dependents, s.Jobs.indexed(byParent, key(job.Namespace, name.String()))...)
	}
	return dependents
}

// JobOf returns the MoldableJob that an object's label names, or nil.
func (s *Set) JobOf(object client.Object) *v1alpha1.MoldableJob {
	return s.Jobs.Get(object.GetNamespace(), object.GetLabels()[v1alpha1.LabelJob])
}

// PoolOf returns the settings of a job's pool. They are empty if the pool is gone.
func (s *Set) PoolOf(job *v1alpha1.MoldableJob) v1alpha1.MoldablePoolSpec {
	if pool := s.Pools.Get("", job.PoolName()); pool != nil {
		return pool.Spec
	}
	return v1alpha1.MoldablePoolSpec{}
}

// QuotasIn returns the ResourceQuotas of a namespace.
func (s *Set) QuotasIn(namespace string) []*corev1.ResourceQuota {
	return s.Quotas.indexed(byNamespace, namespace)
}

// JobsIn returns the MoldableJobs in a phase.
func (s *Set) JobsIn(phase v1alpha1.Phase) []*v1alpha1.MoldableJob {
	return s.Jobs.indexed(byPhase, string(phase))
}

// BatchJob returns the Job of a job's latest attempt, or nil.
func (s *Set) BatchJob(job *v1alpha1.MoldableJob) *batchv1.Job {
	batchJob := s.BatchJobs.Get(job.Namespace, gang.Name(job, job.Status.Attempts))
	if batchJob == nil || !metav1.IsControlledBy(batchJob, job) {
		return nil
	}
	return batchJob
}

// BatchJobsOf returns the Jobs of all attempts of a job.
func (s *Set) BatchJobsOf(job *v1alpha1.MoldableJob) []*batchv1.Job {
	return controlled(s.BatchJobs, job)
}

// ServicesOf returns the Services of all attempts of a job.
func (s *Set) ServicesOf(job *v1alpha1.MoldableJob) []*corev1.Service {
	return controlled(s.Services, job)
}

func controlled[T client.Object](view View[T], job *v1alpha1.MoldableJob) []T {
	return slices.DeleteFunc(view.indexed(byJob, key(job.Namespace, job.Name)), func(object T) bool {
		return !metav1.IsControlledBy(object, job)
	})
}

// PodsLabelled returns the pods that carry a job's name, members or not.
func (s *Set) PodsLabelled(job *v1alpha1.MoldableJob) []*corev1.Pod {
	return s.Pods.indexed(byJob, key(job.Namespace, job.Name))
}

// Members returns the pods of a job's latest attempt. Given that attempt's
// Job, it returns only the pods that this very Job controls.
func (s *Set) Members(job *v1alpha1.MoldableJob, batchJob *batchv1.Job) []*corev1.Pod {
	return slices.DeleteFunc(s.PodsLabelled(job), func(pod *corev1.Pod) bool {
		if batchJob != nil {
			return !metav1.IsControlledBy(pod, batchJob)
		}
		return !gang.Member(job, pod)
	})
}

// WarningsOn returns the warnings about a Job or a pod.
func (s *Set) WarningsOn(subject client.Object) []*corev1.Event {
	return s.Warnings.indexed(bySubject, subjectKey(subject.GetNamespace(), subject.GetUID()))
}

// Refusal returns the Job controller's latest word on why it could not create a pod of a Job, or "".
func (s *Set) Refusal(batchJob *batchv1.Job) string {
	events := s.WarningsOn(batchJob)
	if len(events) == 0 {
		return ""
	}
	return slices.MaxFunc(events, func(a, b *corev1.Event) int { return a.LastTimestamp.Compare(b.LastTimestamp.Time) }).Message
}
