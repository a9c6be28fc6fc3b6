// Package dependency follows which jobs wait for which: what has ended of each
// job's spec.after, whether it may start or must fail, and what keeps it from ever starting.
//
// What a job has seen of its parents lasts only once it is in its status. The
// package is pure, and says what that status should be.
package dependency

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
)

// Tracker is not safe for concurrent use. A change costs what depends on it.
type Tracker struct {
	// lookup returns the job with an ID, or nil.
	lookup func(id string) *v1alpha1.MoldableJob

	dependents map[string]*dependent // by ID
	parents    map[key]*parent
	arrays     map[key]*Array
	// byNamespace holds the dependents again.
	byNamespace collect.Index[string, *dependent]

	departures []*v1alpha1.MoldableJob
	// changedParents and changed are to be looked at again, and tangled names the namespaces whose obstacles are.
	changedParents collect.Set[*parent]
	changed        collect.Set[*dependent]
	tangled        collect.Set[string]

	// unrecorded holds the IDs of those whose status is behind, and doomed those that must fail.
	unrecorded, doomed collect.Set[string]
}

type key struct {
	namespace string
	v1alpha1.Parent
}

// A dependent is a job that is Pending.
type dependent struct {
	id  string
	job *v1alpha1.MoldableJob
	// since is the resource version at which it was first seen.
	since string
	// parents is indexed like spec.after.
	parents []*parent
	Standing
	// own is its first obstacle that is no other dependent's.
	own string
}

// A parent is a name that some dependents wait for.
type parent struct {
	key
	dependents collect.Set[*dependent]
	// departed holds the latest job of each index that was deleted after it ended.
	departed map[int]departure
}

// New returns a tracker that has seen no job.
func New(lookup func(id string) *v1alpha1.MoldableJob) *Tracker {
	return &Tracker{lookup: lookup, dependents: map[string]*dependent{}, parents: map[key]*parent{}, arrays: map[key]*Array{}}
}

// NamesOf returns the names under which a job may be waited for.
func NamesOf(job *v1alpha1.MoldableJob) []v1alpha1.Parent {
	names := []v1alpha1.Parent{{Job: job.Name}}
	if name := job.Labels[v1alpha1.LabelArray]; name != "" {
		names = append(names, v1alpha1.Parent{Array: name})
	}
	return names
}

// Pending reports whether a job has spec.after, and waits or is suspended.
func Pending(job *v1alpha1.MoldableJob) bool {
	return len(job.Spec.After) > 0 && !job.Status.Phase.Active() && !job.Status.Phase.Finished() && job.DeletionTimestamp == nil
}

// state is all that a dependent reads of a parent.
type state struct {
	uid       types.UID
	member    array.Member
	outcome   v1alpha1.Outcome
	suspended bool
}

func stateOf(job *v1alpha1.MoldableJob) state {
	return state{job.UID, array.Of(&job.ObjectMeta), outcomeOf(job), job.Spec.Suspend}
}

// Observe takes in a change of one job. Either version may be nil.
func (t *Tracker) Observe(before, after *v1alpha1.MoldableJob, now time.Time) {
	if before == after {
		return
	}
	t.fileMember(before, after, now)
	differs := before == nil || after == nil || stateOf(before) != stateOf(after)
	for _, job := range []*v1alpha1.MoldableJob{before, after} {
		if job == nil || !differs || len(t.parents) == 0 {
			continue
		}
		for _, name := range NamesOf(job) {
			// Those that take the array for a job are told of their mistake.
			for _, k := range []key{{job.Namespace, name}, {job.Namespace, v1alpha1.Parent{Job: name.Array}}} {
				if p := t.parents[k]; p != nil {
					t.changedParents.Change(p, true)
				}
			}
		}
	}
	if either := cmp.Or(after, before); len(either.Spec.After) > 0 || before != nil && len(before.Spec.After) > 0 {
		t.fileDependent(cluster.ID(either), after)
	}
}

func (t *Tracker) fileDependent(id string, job *v1alpha1.MoldableJob) {
	d := t.dependents[id]
	depends := job != nil && Pending(job)
	if d != nil && depends && d.job.UID == job.UID && slices.Equal(d.job.Spec.After, job.Spec.After) {
		if array.Of(&d.job.ObjectMeta).Array != array.Of(&job.ObjectMeta).Array {
			t.tangled.Change(job.Namespace, true)
		}
		d.job = job
		t.changed.Change(d, true)
		return
	}
	// The new one comes first, so that the parents that both have keep what they remember.
	if delete(t.dependents, id); depends {
		t.add(id, job, d)
	}
	if d != nil {
		t.remove(d)
	}
}

func (t *Tracker) add(id string, job *v1alpha1.MoldableJob, was *dependent) {
	d := &dependent{id: id, job: job, since: job.ResourceVersion, parents: make([]*parent, len(job.Spec.After))}
	if was != nil && was.job.UID == job.UID {
		d.since = was.since
	}
	for i, on := range job.Spec.After {
		k := key{job.Namespace, on.Parent}
		if t.parents[k] == nil {
			t.parents[k] = &parent{key: k}
		}
		d.parents[i] = t.parents[k]
		d.parents[i].dependents.Change(d, true)
	}
	t.dependents[id] = d
	t.byNamespace.Change(job.Namespace, d, true)
	t.changed.Change(d, true)
	t.tangled.Change(job.Namespace, true)
}

func (t *Tracker) remove(d *dependent) {
	for _, p := range d.parents {
		if delete(p.dependents, d); len(p.dependents) == 0 {
			delete(t.parents, p.key)
		}
	}
	t.byNamespace.Change(d.job.Namespace, d, false)
	delete(t.changed, d)
	delete(t.unrecorded, d.id)
	delete(t.doomed, d.id)
	if d.Obstacle != "" {
		t.tangled.Change(d.job.Namespace, true)
	}
}

// Settle works out what follows from the changes so far. It returns the IDs of the jobs whose Gate has changed.
func (t *Tracker) Settle() iter.Seq[string] {
	for _, job := range t.departures {
		t.fileDeparture(job)
	}
	for p := range t.changedParents {
		for d := range p.dependents {
			t.changed.Change(d, true)
		}
	}
	var gated collect.Set[string]
	seen := sights{Tracker: t}
	for d := range t.changed {
		was := d.Gate
		if seen.judge(d); d.Gate != was {
			gated.Change(d.id, true)
		}
		if d.own != "" || was.Obstacle != "" {
			t.tangled.Change(d.job.Namespace, true)
		}
		t.doomed.Change(d.id, d.Failure != "")
		t.unrecorded.Change(d.id, !slices.Equal(d.Record, d.job.Status.After))
	}
	for namespace := range t.tangled {
		t.findObstacles(namespace, &gated)
	}
	t.departures, t.changedParents, t.changed, t.tangled = nil, nil, nil, nil
	return maps.Keys(gated)
}

// StandingOf returns a job's standing as of the latest Settle, or nil unless it is Pending.
func (t *Tracker) StandingOf(id string) *Standing {
	if d := t.dependents[id]; d != nil {
		return &d.Standing
	}
	return nil
}

// Unrecorded yields the IDs of the jobs whose status lacks some of their Record, in no order.
func (t *Tracker) Unrecorded() iter.Seq[string] { return maps.Keys(t.unrecorded) }

// Doomed yields the IDs of the jobs that have a Failure, in no order.
func (t *Tracker) Doomed() iter.Seq[string] { return maps.Keys(t.doomed) }
