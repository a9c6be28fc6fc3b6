package ledger

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// Dependencies says which jobs wait for which, as of the latest Settle.
func (l *Ledger) Dependencies() *dependency.Tracker { return l.dependencies }

// settleDependencies unsettles the jobs that the changes of others let start, or hold.
func (l *Ledger) settleDependencies(now time.Time) {
	for _, j := range l.unsettled {
		l.dependencies.Observe(j.counted, j.job, now)
	}
	l.unsettleAll(func(yield func(*jobInfo) bool) {
		for id := range l.dependencies.Settle() {
			if !yield(l.jobs[id]) {
				return
			}
		}
	})
}

// gate adds to a job's lane what follows from its spec.after and its array.
func (l *Ledger) gate(lane *laneKey, j *jobInfo) {
	if s := l.dependencies.StandingOf(j.id); s != nil {
		if lane.dependent = s.Waits; s.Failure != "" {
			lane.hold = model.Hold{Reason: v1alpha1.ReasonDependencyFailed, Message: s.Failure}
		} else if s.Obstacle != "" {
			lane.hold = model.Hold{Reason: model.WaitingForJobs, Message: s.Obstacle}
		}
	}
	lane.array = limitOf(j.job)
}

// GraphView is View with the snapshot's Precedences, and all that they name in its horizon. It costs as much as they are many.
func (l *Ledger) GraphView(now time.Time, ids ...string) View {
	l.Settle(now)
	precedences := l.dependencies.Precedences()
	ids = slices.Clip(ids)
	for _, p := range precedences {
		ids = append(append(ids, p.Before...), p.After...)
	}
	v := l.View(now, ids...)
	v.Precedences = precedences
	return v
}

// An arrayLimit is how many of an array's jobs may run at once. It is zero for any number.
type arrayLimit struct {
	name        string
	parallelism int
}

func limitOf(job *v1alpha1.MoldableJob) arrayLimit {
	if m := array.Of(&job.ObjectMeta); m.Parallelism > 0 {
		return arrayLimit{m.Array, m.Parallelism}
	}
	return arrayLimit{}
}

// arrayCharge makes an array's limit a quota, so that plans and predictions keep to it as admissions do.
func (b *builder) arrayCharge(namespace string, limit arrayLimit) model.Charge {
	return b.turnCharge(turnKey{namespace: namespace, array: limit}, func() (model.Quota, []*allocation) {
		var gangs []*allocation
		for id := range b.dependencies.Array(namespace, limit.name).Active {
			if a := b.jobs[id].gang; a != nil {
				gangs = append(gangs, a)
			}
		}
		return model.Quota{Name: limit.name, Jobs: true, Capacity: int64(limit.parallelism)}, gangs
	})
}

// awaitsJobs returns what keeps a job from asking Kueue for quota that it could not use yet, or nil.
func (p *Prospects) awaitsJobs(j *jobInfo) *model.Hold {
	if s := p.ledger.dependencies.StandingOf(j.id); s != nil && s.Waits {
		return &model.Hold{Reason: model.WaitingForJobs, Message: s.Message()}
	}
	limit := j.waiting.lane.array
	if limit.parallelism == 0 {
		return nil
	}
	a := p.ledger.dependencies.Array(j.namespace, limit.name)
	if p.turns[a] == nil {
		collect.Put(&p.turns, a, turnsOf(a))
	}
	if p.turns[a][j.id] < limit.parallelism {
		return nil
	}
	return model.ArrayIsFull(limit.name, limit.parallelism)
}

// turnsOf numbers the jobs of an array that run or wait: first those that have asked Kueue, and then by index.
func turnsOf(a *dependency.Array) map[string]int {
	unasked := func(job *v1alpha1.MoldableJob) int {
		if job.Status.Phase.Active() || job.Status.Kueue != nil && job.Status.Kueue.Workload != "" {
			return 0
		}
		return 1
	}
	ids := slices.DeleteFunc(slices.Collect(maps.Keys(a.Members)), func(id string) bool {
		job := a.Members[id].Job
		return job.Status.Phase.Finished() || job.Spec.Suspend && !job.Status.Phase.Active()
	})
	slices.SortFunc(ids, func(x, y string) int {
		first, second := a.Members[x], a.Members[y]
		return cmp.Or(cmp.Compare(unasked(first.Job), unasked(second.Job)), cmp.Compare(first.Index, second.Index), cmp.Compare(x, y))
	})
	turns := make(map[string]int, len(ids))
	for turn, id := range ids {
		turns[id] = turn
	}
	return turns
}
