package scheduler

import (
	"slices"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

const (
	// A job records its parents' ends at most once in each recordInterval, and at most recordsPerInterval
	// jobs do: a tenth of the default --kube-api-qps. Otherwise an array after an array would cost the product of their sizes.
	recordInterval     = time.Second
	recordsPerInterval = 20
)

// recording is the jobs that have recorded their parents' ends in the present interval.
type recording struct {
	began time.Time
	done  []string
	// last is the ID of the latest. They take turns in the order of their IDs.
	last string
}

// failDoomed fails the jobs whose parents have ended otherwise than they ask, and then those after them.
func (c *cycle) failDoomed() {
	for left := duePerCycle; ; c.ledger.Settle(c.now) {
		doomed := slices.Sorted(c.ledger.Dependencies().Doomed())
		for _, id := range doomed {
			if left--; left < 0 {
				c.recheckAt(c.now)
				return
			}
			job, message := c.ledger.Job(id), c.ledger.Dependencies().StandingOf(id).Failure
			d := c.draft(job)
			d.Unplan()
			for _, kind := range []string{v1alpha1.ConditionPlanned, v1alpha1.ConditionAdmitted, v1alpha1.ConditionRunning} {
				d.SetFalse(kind, v1alpha1.ReasonDependencyFailed, message)
			}
			d.Fail(v1alpha1.ReasonDependencyFailed, message)
			if job = c.assume(job, d); job == nil {
				return // It has changed, and another cycle follows.
			}
			c.cluster.Flush(job, c.writes.priority(job.Namespace, false), 0)
		}
		if len(doomed) == 0 {
			return
		}
	}
}

// draft starts the next status of a waiting job, with all that it has seen of its parents.
func (c *cycle) draft(job *v1alpha1.MoldableJob) jobstatus.Draft {
	d := jobstatus.Queued(job, c.now)
	if d.After = nil; len(job.Spec.After) > 0 {
		d.After = c.ledger.Dependencies().StandingOf(cluster.ID(job)).Record
	}
	return d
}

// recordParents has jobs store what has ended of their parents, where no other write of the cycle has.
func (c *cycle) recordParents() {
	r, dependencies := &c.recording, c.ledger.Dependencies()
	if c.now.Sub(r.began) >= recordInterval {
		r.began, r.done = c.now, r.done[:0]
	}
	if len(r.done) == recordsPerInterval {
		c.recheckAt(r.began.Add(recordInterval))
		return
	}
	ids := slices.Sorted(dependencies.Unrecorded())
	next, _ := slices.BinarySearch(ids, r.last+"\x00")
	for _, id := range slices.Concat(ids[next:], ids[:next]) {
		job, standing := c.ledger.Job(id), dependencies.StandingOf(id)
		if slices.Equal(job.Status.After, standing.Record) {
			continue
		}
		if len(r.done) == recordsPerInterval || slices.Contains(r.done, id) {
			c.recheckAt(r.began.Add(recordInterval))
			continue
		}
		// The rest of the status may be of an older spec, and must go on saying so.
		d := jobstatus.Draft{MoldableJobStatus: job.Status.DeepCopy(), Now: c.now}
		switch d.After = standing.Record; {
		case jobstatus.Condition(d.MoldableJobStatus, v1alpha1.ConditionAdmitted).Reason != v1alpha1.ReasonWaitingForJobs:
		case standing.Waits:
			d.SetFalse(v1alpha1.ConditionAdmitted, v1alpha1.ReasonWaitingForJobs, standing.Message())
		default:
			d.SetFalse(v1alpha1.ConditionAdmitted, v1alpha1.ReasonQueued, "has no job left to wait for, and waits its turn")
		}
		if job = c.assume(job, d); job != nil {
			r.done, r.last = append(r.done, id), id
			c.cluster.Flush(job, c.writes.priority(job.Namespace, false), 0)
		}
	}
}

// withAwaited names, in the wait of a job that has only other jobs to wait for, which those are.
func (c *cycle) withAwaited(id string, wait model.Wait) model.Wait {
	if wait.Workload.Dependent && !wait.Unplannable {
		wait.Message = c.ledger.Dependencies().StandingOf(id).Message()
	}
	return wait
}

// whole leaves out of some new jobs those whose array is still being submitted, so that it is planned as one batch.
func (c *cycle) whole(ids []string) []string {
	return slices.DeleteFunc(ids, func(id string) bool {
		until := c.ledger.Dependencies().GathersUntil(c.ledger.Job(id))
		if until.After(c.now) {
			c.recheckAt(until)
		}
		return until.After(c.now)
	})
}

// relatives lists the planned jobs of a pool that must be sized with some others, as they share a graph.
func (c *cycle) relatives(sized []string, pool string) []string {
	ids := slices.DeleteFunc(c.ledger.Dependencies().Relatives(sized), func(id string) bool {
		job := c.ledger.Job(id)
		return !cluster.Waits(job) || job.Status.Plan == nil || job.PoolName() != pool
	})
	return ids[:min(len(ids), maxBatch)]
}

// viewFor returns a snapshot to plan some jobs in. The graph is in it only if they need it.
func (c *cycle) viewFor(ids []string) *model.Snapshot {
	if slices.ContainsFunc(ids, func(id string) bool { return len(c.ledger.Job(id).Spec.After) > 0 }) {
		return c.ledger.GraphView(c.now, ids...).Snapshot
	}
	return c.ledger.View(c.now, ids...).Snapshot
}
