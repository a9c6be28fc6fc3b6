package scheduler

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// A change of state is always written. News, such as another reason to wait or
// a prediction that has moved, is rationed: one job's move shifts all those
// behind it, and writing that each time would cost the square of the queue's length.
const (
	// frontOfQueue is how many of a pool's next jobs always get a new reason or a grossly new start, and are first for the rest.
	frontOfQueue = 8
	// grossShift is more than starts move by in a stream of short jobs, where news would cost most.
	grossShift = time.Minute
	// newsDelay lets an admission, or later news, replace news that is not yet written.
	newsDelay = 2 * time.Second
)

// explanations is what is yet to be told to waiting jobs.
type explanations struct {
	// replanned holds the jobs whose new plan has not been weighed for a write, as they were before it.
	replanned map[string]*v1alpha1.MoldableJob
	// due holds the IDs of jobs whose state may have changed, in case they are beyond the horizon.
	due []string
	// sweep is how far the rough starts have been looked through for news.
	sweep int
}

func (e *explanations) noteReplanned(id string, before *v1alpha1.MoldableJob) {
	e.replanned[id], e.due = cmp.Or(e.replanned[id], before), append(e.due, id)
}

// explain brings the status of each waiting job up to date, as far as that is worth a write.
func (c *cycle) explain(decision planner.Decision) {
	// Those that wait for other jobs have a front of their own.
	waiting, places, dependents := make([]int, len(c.states)), make([]int, len(c.states)), make([]int, len(c.states))
	for _, wait := range decision.Wait {
		if w := wait.Workload; w.Pool != model.NoPool {
			waiting[w.Pool] += 1 + w.Behind
		}
	}
	for i, state := range c.states {
		state.credit.refill(c.now, waiting[i])
	}
	edges := map[*model.Workload]model.Wait{}
	for _, wait := range decision.Wait {
		w := wait.Workload
		if w.Behind > 0 {
			edges[w] = wait
			c.checkLane(wait)
		}
		inFront := false
		if !wait.Unplannable && w.InQueue() {
			places[w.Pool]++
			inFront = places[w.Pool] <= frontOfQueue
		} else if w.Dependent && w.Pool != model.NoPool {
			dependents[w.Pool]++
			inFront = dependents[w.Pool] <= frontOfQueue
		}
		c.tell(w.ID, wait, inFront)
	}
	c.explainBacklog(edges)
}

// tell has a job's status say why it waits, if that is a change of state or affordable news.
func (c *cycle) tell(id string, wait model.Wait, inFront bool) {
	job := c.ledger.Job(id)
	before := cmp.Or(c.replanned[id], job)
	if !c.hasAnswer(id, job, wait) {
		return
	}
	delete(c.replanned, id)
	wait = c.withAwaited(id, wait)
	admitted := jobstatus.Condition(&job.Status, v1alpha1.ConditionAdmitted)
	newReason := admitted.Reason != string(wait.Reason) || !hasNote(admitted.Message, wait.Note)
	switch {
	case changesState(before, wait):
		c.writeWait(id, job, wait, 0)
	case !newReason && !c.hasNewFigures(id, before, job, wait):
	case wait.Workload.Pool == model.NoPool || c.states[wait.Workload.Pool].credit.spend(newReason && (inFront || wait.Unplannable) || inFront && c.misleads(id, job, wait)):
		c.writeWait(id, job, wait, newsDelay)
	case inFront || wait.Unplannable:
		c.recheckAt(c.now.Add(creditInterval))
	}
}

// misleads reports whether a job's news is more than the noise of a busy queue: another obstacle among
// its parents, a start where it has none, or one that has moved by as much as a job that was cancelled.
func (c *cycle) misleads(id string, job *v1alpha1.MoldableJob, wait model.Wait) bool {
	start, predicted := c.forecast.starts[id]
	stated := job.Status.PlannedStart
	return wait.Unplannable || predicted && (stated == nil || start.Sub(stated.Time).Abs() > grossShift)
}

// hasNote reports whether a message ends in a wait's note, and has none that has lapsed.
func hasNote(message, note string) bool {
	if note == "" {
		return !strings.HasSuffix(message, model.NoteFairShare) && !strings.HasSuffix(message, model.NoteMinRuntime)
	}
	return strings.HasSuffix(message, note)
}

// hasAnswer reports whether a cause to wait is more than a passing one.
func (c *cycle) hasAnswer(id string, job *v1alpha1.MoldableJob, wait model.Wait) bool {
	if !wait.Unplannable {
		// Otherwise its batch is still open, or being solved.
		return job.Status.Plan != nil && job.Generation == job.Status.ObservedGeneration
	}
	if wait.Reason == v1alpha1.ReasonPoolNotFound {
		return job.PoolName() != v1alpha1.DefaultPool // That one is being created.
	}
	// What seems to block a job that is planned as written may not.
	return !c.ledger.Unanswered(id)
}

// withCause adds to the message of a job that is set back what set it back.
func withCause(job *v1alpha1.MoldableJob, wait model.Wait) string {
	if wait.Note != "" {
		wait.Message += "; " + wait.Note
	}
	last := job.Status.LastAttempt
	if last == nil || wait.Reason != v1alpha1.ReasonBackingOff && wait.Reason != v1alpha1.ReasonPreviousAttemptStopping {
		return jobstatus.Shorten(wait.Message)
	}
	return jobstatus.Shorten(fmt.Sprintf("%s; attempt %d ended with %s: %s", wait.Message, last.Attempt, last.Reason, last.Message))
}

// blocked reports whether a job cannot run until it or the cluster changes.
func blocked(wait model.Wait) bool {
	return wait.Unplannable && wait.Reason != v1alpha1.ReasonPreviousAttemptStopping
}

func changesState(before *v1alpha1.MoldableJob, wait model.Wait) bool {
	planned := jobstatus.Condition(&before.Status, v1alpha1.ConditionPlanned)
	switch {
	case before.Generation != before.Status.ObservedGeneration || int(before.Status.NextSize) != wait.NextSize:
		return true
	case blocked(wait):
		return planned.Reason != string(wait.Reason)
	}
	return !wait.Unplannable && planned.Status != metav1.ConditionTrue
}

func (c *cycle) hasNewFigures(id string, before, job *v1alpha1.MoldableJob, wait model.Wait) bool {
	if wait.Unplannable {
		return jobstatus.Condition(&job.Status, v1alpha1.ConditionAdmitted).Message != withCause(job, wait)
	}
	if wait.NextSize > 0 {
		return false
	}
	start, predicted := c.forecast.starts[id]
	if before != job && job.Status.PlannedStart != nil {
		start, predicted = job.Status.PlannedStart.Time, true
	}
	return before.Status.Size() != job.Status.Size() || predicted && movedMarkedly(before.Status.PlannedStart, start, c.now)
}

func (c *cycle) writeWait(id string, job *v1alpha1.MoldableJob, wait model.Wait, delay time.Duration) {
	d := c.draft(job)
	wait.Message, d.NextSize = withCause(job, wait), int32(wait.NextSize)
	d.SetFalse(v1alpha1.ConditionAdmitted, string(wait.Reason), wait.Message)
	switch {
	case blocked(wait):
		d.SetFalse(v1alpha1.ConditionPlanned, string(wait.Reason), wait.Message)
		d.PlannedStart, d.PlannedFinish = nil, nil
	case !wait.Unplannable:
		c.markPlanned(d, job)
		if wait.NextSize > 0 {
			d.Predict(c.now) // The pods in its way have been told to stop.
		} else if start, predicted := c.forecast.starts[id]; predicted {
			d.Predict(start)
		}
	}
	if job = c.assume(job, d); job != nil {
		c.cluster.Flush(job, c.writes.priority(job.Namespace, false), delay)
	}
}
