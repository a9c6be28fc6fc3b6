package live

import (
	"cmp"
	"errors"
	"maps"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/informers"
	"github.com/moldable-sched/moldable/internal/ledger"
)

// watch notes every change, and reports those that could alter a plan. Heartbeats,
// and the scheduler's own status writes, cannot.
func (l *Ledger) watch() error {
	c := l.cache
	l.loaders = append(l.loaders, l.NoteAllJobs)
	return errors.Join(
		c.Jobs.OnChange(func(before, after *v1alpha1.MoldableJob) {
			if before != nil && (after == nil || after.UID != before.UID) {
				l.noteDeparture(before)
			}
			if l.NoteJob(cmp.Or(after, before)); before == nil || after == nil || jobMatters(before, after) {
				l.onChange()
			}
		}),
		follow(l, c.Pools, onUpdate(func(before, after *v1alpha1.MoldablePool) bool { return before.Generation != after.Generation })),
		follow(l, c.Nodes, onUpdate(ledger.NodeDiffers)),
		follow(l, c.Pods, l.podMatters),
		follow(l, c.BatchJobs, func(before, after *batchv1.Job) bool {
			// A Job that has lost its owner will not stop its pods.
			return after != nil && len(after.OwnerReferences) == 0 && (before == nil || len(before.OwnerReferences) > 0)
		}),
		follow(l, c.Profiles, nil),
		follow(l, c.Namespaces, nil),
		follow(l, c.Quotas, nil),
		follow(l, c.PriorityClasses, nil),
		follow(l, c.Claims, nil),
		follow(l, c.Volumes, nil),
		follow(l, c.StorageClasses, nil),
		follow(l, c.CSIDrivers, nil),
		follow(l, c.DeviceClasses, nil),
		follow(l, c.ResourceSlices, nil),
		follow(l, c.ResourceClaims, nil),
	)
}

// follow keeps one kind current. With matters nil, every change does.
func follow[T informers.Object](l *Ledger, view informers.View[T], matters func(before, after T) bool) error {
	kind := len(l.loaders)
	note := func(object T) {
		key := objectKey{kind, client.ObjectKeyFromObject(object)}
		l.noting.Lock()
		defer l.noting.Unlock()
		l.notes[key] = func() {
			var none T
			if current := view.Get(key.Namespace, key.Name); current != none {
				l.ledger.Set(current)
			} else {
				l.ledger.Delete(object)
			}
		}
	}
	l.loaders = append(l.loaders, func() {
		for _, object := range view.List() {
			note(object)
		}
	})
	return view.OnChange(func(before, after T) {
		if informers.IsResync(before, after) {
			return
		}
		if note(cmp.Or(after, before)); matters == nil || matters(before, after) {
			l.onChange()
		}
	})
}

// onUpdate makes every creation and deletion matter, and the updates that pass a test.
func onUpdate[T informers.Object](matters func(before, after T) bool) func(before, after T) bool {
	var none T
	return func(before, after T) bool { return before == none || after == none || matters(before, after) }
}

func jobMatters(before, after *v1alpha1.MoldableJob) bool {
	admitted := before.Status.Phase.Waiting() && after.Status.Phase == v1alpha1.PhaseStarting
	return before.UID != after.UID || before.Generation != after.Generation || array.Of(&before.ObjectMeta) != array.Of(&after.ObjectMeta) ||
		before.KueueQueue() != after.KueueQueue() || !equality.Semantic.DeepEqual(before.Status.Kueue, after.Status.Kueue) ||
		!admitted && (before.Status.Phase != after.Status.Phase || before.Status.Attempts != after.Status.Attempts)
}

func (l *Ledger) podMatters(before, after *corev1.Pod) bool {
	switch {
	case before == nil:
		return after.Spec.NodeName != ""
	case after == nil:
		return !gang.Ended(before)
	case before.Spec.NodeName != after.Spec.NodeName:
		// A member that lands where it was planned was counted there already.
		job := l.cache.JobOf(after)
		return job == nil || !gang.Member(job, after) || gang.PlannedNode(job, gang.Rank(after)) != after.Spec.NodeName
	}
	return before.UID != after.UID || gang.Ended(before) != gang.Ended(after) || !maps.Equal(before.Labels, after.Labels) ||
		!before.DeletionTimestamp.Equal(after.DeletionTimestamp) || len(before.OwnerReferences) != len(after.OwnerReferences) ||
		!equality.Semantic.DeepEqual(cluster.Requests(before), cluster.Requests(after))
}
