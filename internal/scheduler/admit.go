package scheduler

import (
	"fmt"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// admit grants a job its size. Once that is stored, the job reconciler takes over.
func (c *cycle) admit(a model.Admission) {
	job := c.ledger.Job(a.ID)
	d := c.draft(job)
	d.Phase, d.Estimate = v1alpha1.PhaseStarting, cluster.Source(job, c.ledger.Profile(job))
	d.NodeRequest = nil
	if d.Attempts++; job.KueueAdmission() == nil {
		d.Kueue = nil // It has lost Kueue's label.
	}
	d.AdmissionTime, d.StartTime, d.NotBefore, d.NextSize = jobstatus.MicroTimestamp(c.now), nil, nil, 0
	setSize(d, job, a)
	d.Placement = make([]v1alpha1.NodePlacement, len(a.Nodes))
	for i, share := range a.Nodes {
		d.Placement[i] = v1alpha1.NodePlacement{Node: share.Name, Pods: int32(share.Pods)}
	}
	c.markPlanned(d, job)
	d.SetTrue(v1alpha1.ConditionAdmitted, v1alpha1.ReasonAdmitted, fmt.Sprintf("granted %s, as %s on %s, for an expected %s",
		human.Count(a.Size, human.Unit(&job.Spec)), human.Count(a.Pods, "pod"), human.Count(len(a.Nodes), "node"), d.ExpectedRuntime))
	d.SetFalse(v1alpha1.ConditionRunning, v1alpha1.ReasonStarting, jobstatus.StartingMessage)
	if job = c.assume(job, d); job == nil {
		return
	}
	c.cluster.Flush(job, c.writes.priority(job.Namespace, true), 0)
	pool := c.pools[job.PoolName()]
	if pool.credit.earn(); pool.batches.solving != nil {
		pool.batches.solving.admitted++
	}
}

// stop gives a running job its next size, or its preemptor. Once that is stored, the job reconciler ends the attempt.
func (c *cycle) stop(s model.Stop) {
	job := c.ledger.Job(s.ID)
	d := jobstatus.New(job, c.now)
	if d.NextSize = int32(s.NextSize); s.For != nil {
		// Those who may read this job need not be allowed to read another namespace's.
		if d.PreemptedBy = (&v1alpha1.Preemptor{Priority: s.For.Priority}); s.For.Tenant == job.Namespace {
			d.PreemptedBy.Name = c.ledger.Job(s.For.ID).Name
		}
	}
	if job = c.assume(job, d); job != nil {
		c.cluster.Flush(job, c.writes.priority(job.Namespace, true), 0)
	}
}

// setSize sets a job's size and times, planned or granted.
func setSize(d jobstatus.Draft, job *v1alpha1.MoldableJob, a model.Admission) {
	d.Parallelism = int32(a.Pods)
	d.Cores, d.GPUs = gang.CoresAndGPUs(&job.Spec, int32(a.Size), d.Parallelism)
	d.ExpectedRuntime = v1alpha1.DurationOf(a.Runtime.Seconds())
	if d.Predict(a.Start); a.Start.IsZero() {
		d.PlannedStart, d.PlannedFinish = nil, nil
	}
}

func (c *cycle) markPlanned(d jobstatus.Draft, job *v1alpha1.MoldableJob) {
	message := fmt.Sprintf("planned on %s, as number %d of batch %d", human.Count(d.Plan.Size(), human.Unit(&job.Spec)), d.Order, d.Batch)
	if d.Estimate == v1alpha1.EstimateGuess {
		message += "; its run time is a guess, which a model or a profile in spec.speedup would replace"
	}
	if a := job.KueueAdmission(); a != nil {
		if message += "; that is its quota from ClusterQueue " + a.ClusterQueue; job.Spec.Resize != nil {
			message += ", so it is not resized while it runs"
		}
	}
	if t := job.Spec.Topology; t != nil && c.ledger.Domains(t.Key) == 0 {
		message += "; no node has the label " + t.Key + " of spec.topology"
	}
	d.SetTrue(v1alpha1.ConditionPlanned, v1alpha1.ReasonPlanned, message)
}
