package dependency

import (
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
)

// Array is the jobs that exist of one array.
type Array struct {
	// Members is by ID.
	Members map[string]Member
	// Active holds the IDs of those that hold room.
	Active collect.Set[string]
	// grew is when the last one came.
	grew time.Time
}

// Member is a job of an array.
type Member struct {
	array.Member
	Job *v1alpha1.MoldableJob
}

// Array returns an array, or nil if it has no job.
func (t *Tracker) Array(namespace, name string) *Array {
	return t.arrays[key{namespace, v1alpha1.Parent{Array: name}}]
}

func (t *Tracker) fileMember(before, after *v1alpha1.MoldableJob, now time.Time) {
	var was, is key
	if before != nil {
		was = key{before.Namespace, v1alpha1.Parent{Array: before.Labels[v1alpha1.LabelArray]}}
	}
	if after != nil {
		is = key{after.Namespace, v1alpha1.Parent{Array: after.Labels[v1alpha1.LabelArray]}}
	}
	if a := t.arrays[was]; a != nil && was != is {
		delete(a.Active, cluster.ID(before))
		if delete(a.Members, cluster.ID(before)); len(a.Members) == 0 {
			delete(t.arrays, was)
		}
	}
	if is.Array == "" {
		return
	}
	if t.arrays[is] == nil {
		t.arrays[is] = &Array{Members: map[string]Member{}}
	}
	a, id := t.arrays[is], cluster.ID(after)
	if a.Members[id] = (Member{array.Of(&after.ObjectMeta), after}); was != is {
		a.grew = now
	}
	a.Active.Change(id, after.Status.Phase.Active())
}

// gatherPatience is how long an array may go without a new job before its submission counts as
// cut off. A client whose request is throttled or refused tries again within seconds.
const gatherPatience = 10 * time.Second

// GathersUntil returns when a job's array stops waiting for the rest of its jobs, or zero if it is whole.
func (t *Tracker) GathersUntil(job *v1alpha1.MoldableJob) time.Time {
	if m := array.Of(&job.ObjectMeta); m.Size > 1 {
		if a := t.Array(job.Namespace, m.Array); a != nil && len(a.Members) < m.Size {
			return a.grew.Add(gatherPatience)
		}
	}
	return time.Time{}
}
