package scheduler

import (
	"context"
	"slices"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/metrics"
	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

const (
	// solveRetry keeps a batch that cannot be solved from taking a whole core.
	solveRetry = 5 * time.Second
	// A busy profile learns from every run, and its jobs go on starting meanwhile.
	// So they are sized again only this often, and for a twentieth of the time.
	relearnInterval = 10 * time.Second
	relearnRest     = 20
)

// batcher turns a pool's unplanned jobs into batches, and has one solved at a time.
type batcher struct {
	window  window
	solving *solve
	// number is that of the latest batch, and latest its certificate.
	number int64
	latest *v1alpha1.Certificate
	// notBefore holds back every solve, and relearnAt those for outdated jobs.
	notBefore, relearnAt time.Time
}

// solve is a batch that a background goroutine plans.
type solve struct {
	batch planner.Batch
	began time.Time
	// fresh is false if the batch only sizes planned jobs again, and relearns says that it has outdated ones.
	fresh, relearns bool
	// inputs records what was sized. A job that changes meanwhile is sized again.
	inputs map[string]solveInput
	// admitted counts the jobs of earlier batches that started meanwhile.
	admitted int

	done chan struct{}
	plan planner.Plan // set before done is closed, as are the rest
	err  error
	took time.Duration
}

type solveInput struct {
	job     *v1alpha1.MoldableJob
	profile *v1alpha1.MoldableProfile
}

// planBatches starts a solve in each pool that has one due.
func (c *cycle) planBatches(ctx context.Context, decision planner.Decision) {
	var solves []*solve
	var ids []string
	for i, pool := range decision.Pools {
		if s := c.nextBatch(i, pool); s != nil {
			solves, ids = append(solves, s), append(ids, s.batch.IDs...)
		}
	}
	if len(solves) == 0 {
		return
	}
	snapshot, scheduler := c.viewFor(ids), c.Scheduler
	for _, s := range solves {
		timer := metrics.Solve.WithLabelValues(snapshot.Pools[s.batch.Pool].Name)
		scheduler.background.Go(func() {
			s.plan, s.err = planner.PlanBatch(ctx, snapshot, s.batch, s.began)
			s.took = scheduler.clock.Since(s.began)
			timer.Observe(s.took.Seconds())
			close(s.done)
			scheduler.wake()
		})
	}
}

// nextBatch returns a pool's solve when its batch window closes, or nil. Jobs that
// need only a new size have their rank already, and do not wait for that.
func (c *cycle) nextBatch(index int, wanted planner.PoolDecision) *solve {
	b, pool := &c.states[index].batches, c.ledger.Pool(c.view.Pools[index].Name)
	fresh := c.whole(c.unsized(wanted.Fresh, b.solving))
	closes := b.window.observe(fresh, c.windowOf(pool), c.now)
	if b.solving != nil {
		return nil
	}
	if c.now.Before(closes) && slices.ContainsFunc(fresh, c.sizedHere) {
		c.recheckAt(closes)
		fresh = nil
	}
	outdated := c.stillWaiting(wanted.Outdated)
	if len(outdated) > 0 && c.now.Before(b.relearnAt) {
		c.recheckAt(b.relearnAt)
		outdated = nil
	}
	fresh = takeTurns(fresh, maxBatch)
	ids := slices.Concat(fresh, c.stillWaiting(wanted.Stale), outdated)
	if len(ids) == 0 {
		return nil
	}
	if c.now.Before(b.notBefore) {
		c.recheckAt(b.notBefore)
		return nil
	}
	if len(fresh) > 0 {
		b.window = window{}
	}
	ids = append(ids, c.relatives(ids, pool.Name)...)

	// A restart must repeat no number that is in use.
	last := max(b.number, c.ledger.Tally(pool.Name).LastBatch)
	if pool.Status.LastPlan != nil {
		last = max(last, pool.Status.LastPlan.Batch)
	}
	b.solving = &solve{
		batch: planner.Batch{Pool: index, Number: last + 1, IDs: ids}, began: c.now, fresh: len(fresh) > 0, relearns: len(outdated) > 0,
		inputs: make(map[string]solveInput, len(ids)), done: make(chan struct{}),
	}
	for _, id := range ids {
		job := c.ledger.Job(id)
		b.solving.inputs[id] = solveInput{job, c.ledger.Profile(job)}
	}
	return b.solving
}

// sizedHere is false for a job that has its size from Kueue's admission. It was gathered before it asked, and its quota is idle until it starts.
func (c *cycle) sizedHere(id string) bool { return c.ledger.Job(id).KueueAdmission() == nil }

// unsized lists some workloads and those behind them, less those of a solve, which may be nil.
func (c *cycle) unsized(fresh []*model.Workload, solving *solve) []string {
	var ids []string
	for _, w := range fresh {
		if ids = append(ids, w.ID); w.Behind > 0 {
			ids = slices.AppendSeq(ids, c.ledger.Behind(w.ID))
		}
	}
	if solving == nil {
		return ids
	}
	return slices.DeleteFunc(ids, func(id string) bool { _, in := solving.inputs[id]; return in })
}

// stillWaiting lists those of some workloads that the cycle has not admitted.
func (c *cycle) stillWaiting(workloads []*model.Workload) []string {
	var ids []string
	for _, w := range workloads {
		if cluster.Waits(c.ledger.Job(w.ID)) {
			ids = append(ids, w.ID)
		}
	}
	return ids
}

func (c *cycle) adoptPlans(ctx context.Context) {
	for name, state := range c.pools {
		if pool, b := c.ledger.Pool(name), &state.batches; pool != nil && b.solving != nil && isClosed(b.solving.done) {
			c.adoptPlan(log.IntoContext(ctx, log.FromContext(ctx).WithValues("pool", name)), pool, b)
		}
	}
}

// adoptPlan gives the jobs of a solved batch their size and turn. Nothing is
// written yet: for a job that starts at once, the admission says it all.
func (c *cycle) adoptPlan(ctx context.Context, pool *v1alpha1.MoldablePool, b *batcher) {
	s := b.solving
	if b.solving = nil; s.relearns {
		b.relearnAt = c.now.Add(max(relearnInterval, relearnRest*s.took))
	}
	sized := slices.Concat(s.plan.Jobs, s.plan.Indefinite)
	if s.err != nil || len(sized) == 0 {
		if s.err != nil {
			log.FromContext(ctx).Error(s.err, "Could not plan a batch", "jobs", len(s.inputs))
		}
		b.notBefore = c.now.Add(solveRetry)
		return
	}
	for _, planned := range sized {
		job, input := c.ledger.Job(planned.ID), s.inputs[planned.ID]
		if job == nil || job.UID != input.job.UID || !cluster.Waits(job) || job.PoolName() != pool.Name {
			continue
		}
		if c.assume(job, c.withPlan(job, planned, input)) != nil {
			c.noteReplanned(planned.ID, job)
			c.forecast.outdate(planned.ID)
		}
	}
	log.FromContext(ctx).V(1).Info("Planned a batch", "jobs", len(s.plan.Jobs), "admittedMeanwhile", s.admitted, "took", s.took)
	if s.fresh {
		b.number = s.batch.Number
	}
	if s.fresh && len(s.plan.Jobs) > 0 {
		b.latest = certificate(s)
		c.cluster.Planned(pool, b.latest)
	}
}

func (c *cycle) withPlan(job *v1alpha1.MoldableJob, planned planner.Planned, input solveInput) jobstatus.Draft {
	d, a := c.draft(job), planned.Assignment
	d.Batch, d.Order, d.Estimate = a.Batch, int32(a.Order), cluster.Source(input.job, input.profile)
	d.Plan = &v1alpha1.JobPlan{Due: *jobstatus.MicroTimestamp(a.Due), PoolCores: int64(a.PoolSize), Basis: cluster.Basis(input.job, input.profile)}
	// The planned size may need other pods than the predicted one.
	pods, _ := model.Shape{PerPod: cluster.PerPod(input.job)}.Split(a.Size)
	if d.Plan.Cores, d.Plan.GPUs = gang.CoresAndGPUs(&input.job.Spec, int32(a.Size), int32(pods)); d.Plan.GPUs > 0 {
		d.Plan.PoolCores, d.Plan.PoolGPUs = 0, d.Plan.PoolCores
	}
	setSize(d, input.job, planned.Admission)
	c.markPlanned(d, input.job)
	return d
}

// certificate rounds so that what it states stays true: the bound down, the ratio up.
func certificate(s *solve) *v1alpha1.Certificate {
	c := s.plan.Certificate
	return &v1alpha1.Certificate{
		Batch:      s.batch.Number,
		Time:       *jobstatus.Timestamp(s.began),
		Jobs:       int32(c.Jobs),
		Makespan:   v1alpha1.DurationOf(c.Makespan.Seconds()),
		LowerBound: v1alpha1.DurationOf(c.LowerBound.Truncate(time.Millisecond).Seconds()),
		Ratio:      human.Ratio(c.Ratio),
	}
}

func isClosed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}
