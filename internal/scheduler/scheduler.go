// Package scheduler plans and admits the waiting jobs of every pool. At each
// change it takes a snapshot from the ledger, has the planner decide, and carries
// out the actions. It never waits for a solver or for the API server.
package scheduler

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/clock"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/ledger"
	"github.com/moldable-sched/moldable/internal/metrics"
	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// After a cycle the scheduler rests for restFactor times as long, within these
// limits. So a burst of events becomes one cycle, and however fast they come,
// cycles take only a tenth of a core.
const (
	restFactor = 9
	minRest    = 10 * time.Millisecond
	maxRest    = time.Second
)

// Cluster is what the scheduler reads and acts on.
type Cluster interface {
	// WithLedger lends out the ledger, with every change so far.
	WithLedger(use func(*ledger.Ledger))

	// Assume gives a waiting or running job a new status, in memory until Flush is called. It
	// returns the job with that status, or nil if the job has changed.
	Assume(job *v1alpha1.MoldableJob, status *v1alpha1.MoldableJobStatus) *v1alpha1.MoldableJob
	// Flush has a job's assumed status written: higher priorities first, and no sooner than delay.
	Flush(job *v1alpha1.MoldableJob, priority int, delay time.Duration)
	// Doubt names the jobs that a new preview could start, and those that it could let fit.
	Doubt(urgent, blocked []types.UID)
	// Planned announces a batch.
	Planned(pool *v1alpha1.MoldablePool, plan *v1alpha1.Certificate)

	// These two may take long.
	WritePoolStatus(ctx context.Context, pool string, status *v1alpha1.MoldablePoolStatus) (*v1alpha1.MoldablePool, error)
	CreateDefaultPool(ctx context.Context) error
}

// Scheduler admits for all pools from one goroutine, so that no core is booked twice.
// Nothing that it remembers need survive a restart.
type Scheduler struct {
	cluster Cluster
	clock   clock.Clock

	wakeups chan struct{}
	// changes counts the events that could alter a plan.
	changes    atomic.Int64
	background sync.WaitGroup

	pools       map[string]*poolState
	defaultPool errand
	pace        pace
	forecast    forecaster
	recording   recording
	explanations
	// usageAt is when some pool's use is next to be reported, or zero.
	usageAt time.Time
}

type poolState struct {
	batches batcher
	credit  credit
	report  poolReport
	// hasAutoscaled says that it has had spec.autoscaling at some time.
	hasAutoscaled bool
}

// New returns a scheduler that has yet to run.
func New(cluster Cluster, clock clock.Clock) *Scheduler {
	s := &Scheduler{cluster: cluster, clock: clock, wakeups: make(chan struct{}, 1), pools: map[string]*poolState{}}
	s.replanned = map[string]*v1alpha1.MoldableJob{}
	return s
}

// Run makes a cycle after each change, until ctx ends.
func (s *Scheduler) Run(ctx context.Context) {
	defer s.background.Wait()
	for ctx.Err() == nil {
		began := s.clock.Now()
		next := s.cycle(ctx)
		took := s.clock.Since(began)
		metrics.Cycle.WithLabelValues().Observe(took.Seconds())
		s.sleep(ctx, s.clock.Now().Add(min(max(restFactor*took, minRest), maxRest)), nil)
		s.awaitCycle(ctx, next)
	}
}

// awaitCycle returns at an event or at a time. Until then it reports the use that goes on
// growing. That takes no decision, which would spend the credit saved meanwhile on news.
func (s *Scheduler) awaitCycle(ctx context.Context, next time.Time) {
	for !s.usageAt.IsZero() && s.usageAt.Before(next) {
		if !s.sleep(ctx, s.usageAt, s.wakeups) {
			return
		}
		s.refreshUsage(ctx)
	}
	s.sleep(ctx, next, s.wakeups)
}

// A cycle is one decision, and all that follows from it.
type cycle struct {
	*Scheduler
	ledger *ledger.Ledger
	now    time.Time
	view   ledger.View
	// states is indexed like the view's pools.
	states []*poolState
	writes writeOrder
	// next is when another cycle is due with no event.
	next time.Time
}

func (s *Scheduler) cycle(ctx context.Context) time.Time {
	c := &cycle{Scheduler: s, writes: writeOrder{}}
	s.cluster.WithLedger(func(l *ledger.Ledger) {
		c.ledger, c.now = l, s.clock.Now()
		c.next = c.now.Add(time.Hour)
		s.usageAt = time.Time{}
		l.KeepBooks()
		c.run(ctx)
	})
	return c.next
}

func (c *cycle) run(ctx context.Context) {
	// 1. Fail the jobs whose parents have, and take in the batches that have been solved.
	c.failDoomed()
	c.adoptPlans(ctx)

	// 2. Take a snapshot, and decide.
	c.view = c.ledger.View(c.now)
	c.trackPools(ctx)
	decision := c.decide()
	c.recheckAt(decision.Recheck)
	c.recheckAt(c.view.Expires)

	// 3. Admit those that start, stop those that change their size or are preempted, ask for nodes, and tell the rest why they wait.
	for _, a := range decision.Admit {
		c.measureNodeWait(a.ID)
		c.admit(a)
	}
	for _, stop := range decision.Stop {
		c.stop(stop)
	}
	c.recheckAt(c.pace.decided(c.now, decision))
	c.askForNodes(decision)
	c.explain(decision)
	c.recordParents()
	c.reportDoubts(decision)

	// 4. Set the slow work going: new batches, predictions, and the pools' statuses.
	c.planBatches(ctx, decision)
	c.refreshForecast(ctx, decision)
	c.reportPools(ctx, decision)
}

// trackPools keeps a state for each pool that exists.
func (c *cycle) trackPools(ctx context.Context) {
	for _, pool := range c.view.Pools {
		if c.pools[pool.Name] == nil {
			c.pools[pool.Name] = &poolState{}
			metrics.AddPool(pool.Name)
		}
		c.states = append(c.states, c.pools[pool.Name])
	}
	for name := range c.pools {
		if c.ledger.Pool(name) == nil {
			delete(c.pools, name)
			metrics.RemovePool(name)
			c.ledger.CloseBook(name)
		}
	}
	if c.pools[v1alpha1.DefaultPool] == nil && c.mayRun(&c.defaultPool) {
		c.runErrand(ctx, &c.defaultPool, c.cluster.CreateDefaultPool)
	}
}

func (c *cycle) reportDoubts(decision planner.Decision) {
	var urgent, unfit []types.UID
	for _, id := range decision.Confirm {
		urgent = append(urgent, c.ledger.Job(id).UID)
	}
	for _, wait := range decision.Wait {
		if blocked(wait) && wait.Workload.Pool != model.NoPool {
			unfit = append(unfit, c.ledger.Job(wait.Workload.ID).UID)
		}
	}
	c.cluster.Doubt(urgent, unfit)
}

// assume gives a job a new status, which the ledger counts from now on. It returns nil if the job has changed.
func (c *cycle) assume(job *v1alpha1.MoldableJob, d jobstatus.Draft) *v1alpha1.MoldableJob {
	if job = c.cluster.Assume(job, d.MoldableJobStatus); job != nil {
		c.ledger.Set(job)
	} else {
		c.wake()
	}
	return job
}

func (c *cycle) recheckAt(at time.Time) {
	if !at.IsZero() && at.Before(c.next) {
		c.next = at
	}
}

// Changed reports an event that could alter a plan.
func (s *Scheduler) Changed() {
	s.changes.Add(1)
	s.wake()
}

func (s *Scheduler) wake() {
	select {
	case s.wakeups <- struct{}{}:
	default:
	}
}

// sleep reports whether it has lasted its time.
func (s *Scheduler) sleep(ctx context.Context, until time.Time, wakeups <-chan struct{}) bool {
	timer := s.clock.NewTimer(until.Sub(s.clock.Now()))
	defer timer.Stop()
	select {
	case <-timer.C():
		return true
	case <-wakeups:
	case <-ctx.Done():
	}
	return false
}
