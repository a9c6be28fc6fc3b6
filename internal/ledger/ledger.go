// Package ledger keeps the books of the whole cluster: its nodes and quotas, what
// each gang holds or is promised, and the queue. It turns them into the planner's
// snapshot. It counts capacity, and limits where a pod may run, as kube-scheduler does.
//
// Objects come in one at a time, and each costs only what depends on it. A
// snapshot costs what has changed since the last, and the horizon.
//
// The package is pure: it has no client and no clock, and never changes an
// object, which may belong to an informer's cache.
package ledger

import (
	"maps"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	resourcev1 "k8s.io/api/resource/v1"
	schedulingv1 "k8s.io/api/scheduling/v1"
	storagev1 "k8s.io/api/storage/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/ledger/devices"
	"github.com/moldable-sched/moldable/internal/ledger/storage"
	"github.com/moldable-sched/moldable/internal/planner/queue"
	"github.com/moldable-sched/moldable/internal/usage"
)

// Options configure a ledger. The first two are as in cluster.Objects.
type Options struct {
	Partial  bool
	Previews func(admission.Question) *admission.Preview
	// Cores, unless 0, stands for the cluster: so many idle cores of which nothing else is known.
	Cores int
	// GPUs, unless 0, limits each kind of GPU beside those cores.
	GPUs int
	// Depth, unless 0, replaces queue.Depth.
	Depth int
	// Namespace is where placeholders stand. If it is empty, their label alone tells them.
	Namespace string
}

// Ledger is not safe for concurrent use, but its snapshots are.
type Ledger struct {
	Options

	nodes           map[string]*nodeInfo
	namespaces      map[string]*namespaceInfo
	jobs            map[string]*jobInfo // by ID
	pools           collect.Objects[*v1alpha1.MoldablePool]
	priorityClasses collect.Objects[*schedulingv1.PriorityClass]
	profiles        map[types.NamespacedName]*profileInfo
	storage         storage.Index
	devices         devices.Index
	residents       residentIndex
	placeholders    placeholderIndex
	dependencies    *dependency.Tracker

	// unsettled holds the jobs that must be worked out again, in the order of their changes.
	unsettled []*jobInfo
	gangs     gangList
	queue     *queue.Queue[laneKey, *waitingJob]
	classes   demand.Classes
	backoffs  backoffs
	tallies   map[string]*Tally // by the pool's name
	// activeGPUs counts the gangs that are sized in each resource.
	activeGPUs demand.Amounts
	// requeued holds the IDs of the jobs that have joined a lane since Requeued.
	requeued collect.Set[string]

	// books is nil until KeepBooks.
	books *usage.Books

	// These are nil once a change has outdated them.
	layout  *layout
	lines   []*quotaLine
	columns *columns
}

// New returns the ledger of an empty cluster.
func New(o Options) *Ledger {
	l := &Ledger{
		Options: o, nodes: map[string]*nodeInfo{}, namespaces: map[string]*namespaceInfo{}, jobs: map[string]*jobInfo{},
		profiles: map[types.NamespacedName]*profileInfo{}, tallies: map[string]*Tally{}, queue: queue.New[laneKey, *waitingJob](),
	}
	l.dependencies = dependency.New(l.Job)
	return l
}

// Load returns the ledger of some objects. cores is as in Options.
func Load(o *cluster.Objects, cores int) *Ledger {
	l := New(Options{Partial: o.Partial || cores > 0, Previews: o.Previews, Cores: cores})
	for object := range o.All() {
		l.Set(object)
	}
	return l
}

// Set takes in an object, in place of the one of its kind and name. Kinds that play no part are ignored.
func (l *Ledger) Set(object metav1.Object) { l.change(object, true) }

// Delete forgets the object of the same kind and name.
func (l *Ledger) Delete(object metav1.Object) { l.change(object, false) }

func (l *Ledger) change(object metav1.Object, exists bool) {
	switch o := object.(type) {
	case *corev1.Pod:
		isPlaceholder := l.filePlaceholder(o, exists)
		l.changePod(o, exists && l.Cores == 0 && !isPlaceholder)
	case *v1alpha1.MoldableJob:
		l.changeJob(o, exists)
	case *batchv1.Job:
		l.changeBatchJob(o, exists)
	case *corev1.Node:
		l.changeNode(o, exists && l.Cores == 0)
	case *corev1.ResourceQuota:
		l.changeQuota(o, exists)
	case *corev1.Namespace:
		l.changeNamespace(o, exists)
	case *v1alpha1.MoldableProfile:
		l.changeProfile(o, exists)
	case *v1alpha1.MoldablePool:
		l.changePool(o, exists)
	case *schedulingv1.PriorityClass:
		l.priorityClasses.Change(o, exists)
		l.unsettleAll(maps.Values(l.jobs))
	case *corev1.PersistentVolumeClaim, *corev1.PersistentVolume, *storagev1.StorageClass, *storagev1.CSIDriver:
		l.storage.Change(o, exists)
	case *resourcev1.DeviceClass, *resourcev1.ResourceSlice, *resourcev1.ResourceClaim:
		l.devices.Change(o, exists)
	}
}

// Settle brings all that follows from the jobs and their pods up to date. View does so itself.
func (l *Ledger) Settle(now time.Time) {
	l.unsettleAll(l.backoffs.ended(now))
	l.settleDependencies(now)
	for _, j := range l.unsettled {
		l.settleJob(j, now)
	}
	l.unsettled = nil
}
