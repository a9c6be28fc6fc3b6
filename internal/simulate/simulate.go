// Package simulate replays a log of batch jobs under the production planner and
// under the usual HPC policies, so that they can be compared.
//
// A log records one size and one run time for each job. How the job would run
// on other sizes is an assumption, which Options.Efficiency sets. GPU jobs come
// with their curves instead.
package simulate

import (
	"context"
	"fmt"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// A Policy names a way to schedule.
type Policy string

const (
	// Moldable is the production planner.
	Moldable Policy = "moldable"
	// EASY is EASY backfilling at the recorded sizes.
	EASY Policy = "easy"
	// FCFS is first come, first served at the recorded sizes.
	FCFS Policy = "fcfs"
	// Largest is first come, first served at the largest size that fits.
	Largest Policy = "largest"
	// LAS is preemptive least attained service at the recorded sizes, for GPU jobs.
	LAS Policy = "las"
)

// Policies lists every policy.
func Policies() []Policy { return []Policy{Moldable, EASY, FCFS, Largest, LAS} }

// Options configure a simulation.
type Options struct {
	Policies []Policy
	// Objective is that of the Moldable policy's pool.
	Objective model.Objective
	// Resize lets that policy stop any job, and start it at another size.
	Resize bool
	// FairShare and MinEfficiency are those of that pool, whose tenants are the log's users.
	FairShare     *v1alpha1.FairShare
	MinEfficiency float64
	// ByUser asks for each user's results.
	ByUser bool
	// Urgent is the part of the jobs, drawn by Seed, that go first and preempt others which have
	// run for MinRuntime. EASY then preempts the youngest first. The other baselines ignore it.
	Urgent     float64
	MinRuntime time.Duration
	// Efficiency, in (0, 1], is a job's speedup on its recorded size over that size.
	Efficiency float64
	// EstimateError, if above 1, scales each estimate by a log-uniform factor
	// between its inverse and itself. Seed draws the factors.
	EstimateError float64
	// TimeLimits tells the policies the time that a job asked for, where that is above its run time.
	TimeLimits bool
	Seed       uint64
	// Burst, if positive, replays runs of so many consecutive jobs, each
	// submitted at once to an idle machine.
	Burst int
	// Progress, if set, is called as each job ends.
	Progress func(policy Policy, done, total int)
}

// A Report compares policies on one trace.
type Report struct {
	// One of Cores and GPUs is 0.
	Cores int `json:"cores"`
	GPUs  int `json:"gpus,omitempty"`
	// Bursts is how many bursts the figures are means of.
	Bursts   int      `json:"bursts,omitempty"`
	Skipped  []Skip   `json:"skipped"`
	Policies []Result `json:"policies"`
}

// Run replays a trace under each policy. Equal arguments give equal reports.
func Run(ctx context.Context, t *Trace, o Options) (Report, error) {
	jobs, err := newJobs(t, o)
	if err != nil {
		return Report{}, err
	}
	return compare(ctx, Report{Cores: t.Cores, Skipped: append([]Skip{}, t.Skipped...)}, jobs, site{units: t.Cores}, o)
}

// compare adds each policy's result to a report.
func compare(ctx context.Context, report Report, jobs []job, at site, o Options) (Report, error) {
	markUrgent(jobs, o)
	runs := [][]job{jobs}
	if o.Burst > 0 {
		if runs = bursts(jobs, o.Burst); len(runs) == 0 {
			return Report{}, fmt.Errorf("a burst of %d jobs needs as many records, and there are %d", o.Burst, len(jobs))
		}
		report.Bursts = len(runs)
	}
	for _, policy := range o.Policies {
		result, err := measure(ctx, policy, runs, at, o)
		if err != nil {
			return Report{}, fmt.Errorf("policy %s: %w", policy, err)
		}
		report.Policies = append(report.Policies, result)
	}
	return report, nil
}

func measure(ctx context.Context, policy Policy, runs [][]job, at site, o Options) (Result, error) {
	result, users, done := Result{Policy: policy}, userTotals{}, 0
	ended := func() {
		if done++; o.Progress != nil {
			o.Progress(policy, done, len(runs)*len(runs[0]))
		}
	}
	for _, jobs := range runs {
		s, err := newScheduler(policy, at, o)
		if err != nil {
			return Result{}, err
		}
		outcomes, err := replay(ctx, jobs, at, s, ended)
		if err != nil {
			return Result{}, err
		}
		result.add(jobs, outcomes, len(runs))
		if o.ByUser {
			users.add(jobs, outcomes)
		}
		if at.nodeGPUs > 0 && o.Burst == 0 {
			result.Stints = stintsOf(jobs, outcomes)
		}
	}
	if result.Users = users.results(); at.nodeGPUs > 0 {
		result.CoreHours, result.GPUHours = 0, result.CoreHours
		result.LostCoreHours, result.LostGPUHours = 0, result.LostCoreHours
		for i := range result.Users {
			u := &result.Users[i]
			u.CoreHours, u.GPUHours = 0, u.CoreHours
		}
	}
	return result, nil
}

func newScheduler(policy Policy, at site, o Options) (scheduler, error) {
	switch policy {
	case Moldable:
		return newPlanned(at, o), nil
	case EASY:
		if o.Urgent > 0 {
			return &youngestFirst{minRuntime: o.MinRuntime}, nil
		}
		return &easy{}, nil
	case FCFS:
		return &inOrder{}, nil
	case Largest:
		return &inOrder{largest: true}, nil
	case LAS:
		return &las{}, nil
	}
	return nil, fmt.Errorf("unknown; choose from %v", Policies())
}
