package scheduler

import (
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

const (
	// duePerCycle bounds the changes of state that a cycle tells beyond the horizon.
	// It keeps a cycle to some tens of milliseconds, and still outruns the status writers.
	duePerCycle = 1000
	// sweepPerCycle is how many rough starts a cycle looks at for news. Few can be afforded.
	sweepPerCycle = 100
)

// explainBacklog tells some jobs beyond the horizon why they wait. Each gets the
// answer of its edge: the last job of the horizon that is like it.
func (c *cycle) explainBacklog(edges map[*model.Workload]model.Wait) {
	c.due = append(c.due, c.ledger.Requeued()...)
	// New plans go first: a restart, or a lane that is blocked, can bring the whole queue.
	for told := 0; told < duePerCycle && len(c.due) > 0; told++ {
		id := c.due[len(c.due)-1]
		if c.due = c.due[:len(c.due)-1]; !c.tellBehind(id, edges) {
			c.due = append(c.due, id)
			break
		}
	}
	if len(c.due) > 0 {
		c.recheckAt(c.now)
		return
	}
	c.due = nil
	clear(c.replanned)
	for range min(sweepPerCycle, len(c.forecast.rough)) {
		c.sweep = (c.sweep + 1) % len(c.forecast.rough)
		id := c.forecast.rough[c.sweep]
		if edge := c.view.Edge(id); edge != nil && c.affordsBacklog(edge) {
			c.tellBehind(id, edges)
		}
	}
}

// affordsBacklog reports whether a pool has credit to spare. The front of its queue has first call on that.
func (c *cycle) affordsBacklog(edge *model.Workload) bool {
	return edge.Pool != model.NoPool && c.states[edge.Pool].credit.writes > minCredit
}

// checkLane makes a whole lane due if its edge is about to change state, or to be blocked by something else, since they are alike.
func (c *cycle) checkLane(wait model.Wait) {
	id := wait.Workload.ID
	job := c.ledger.Job(id)
	// Only one pass at a time, or a figure that keeps changing would pile them up.
	newCause := blocked(wait) && len(c.due) == 0 && c.affordsBacklog(wait.Workload) && c.hasNewFigures(id, job, job, wait)
	if (newCause || changesState(job, wait)) && c.hasAnswer(id, job, wait) {
		first := len(c.due)
		c.due = slices.AppendSeq(c.due, c.ledger.Behind(id))
		slices.Reverse(c.due[first:])
	}
}

// tellBehind reports false if the job's edge has just been admitted, so that only the next cycle has its answer.
func (c *cycle) tellBehind(id string, edges map[*model.Workload]model.Wait) bool {
	job, edge := c.ledger.Job(id), c.view.Edge(id)
	if job == nil || !cluster.Waits(job) {
		return true
	}
	wait, known := edges[edge]
	if !known {
		return edge == nil
	}
	switch wait.Reason = reasonBehind(wait); {
	case wait.Unplannable, wait.Reason == model.WaitingForJobs:
	case wait.Reason == model.QuotaInUse:
		wait.Message = "waits behind a job that " + wait.Message
	case wait.Reason == model.BackingOff && job.Status.NotBefore != nil:
		wait.Message = "will be tried again from " + job.Status.NotBefore.UTC().Format(time.RFC3339)
	default:
		wait.Message = "waits far down the queue, where a planned start is only a rough estimate"
	}
	c.tell(id, wait, false)
	return true
}

// reasonBehind is why the jobs behind an edge wait. What it lacks on the nodes will have changed by their turn.
func reasonBehind(edge model.Wait) model.Reason {
	if edge.Unplannable || edge.Reason.ByQuota() || edge.Reason == model.BackingOff {
		return edge.Reason
	}
	return model.Queued
}
