package cli

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
)

// printArray prints the logs of the jobs that have run, by index, and with --follow those of the rest as they come.
func (o *logsOptions) printArray(ctx context.Context, s *connection, jobs members) error {
	now := jobs.where(func(job *v1alpha1.MoldableJob) bool {
		return job.Status.Attempts > 0 && (!isUnfinished(job) || !o.follow && job.Status.Phase == v1alpha1.PhaseRunning)
	})
	var later members
	if o.follow {
		later = jobs.where(isUnfinished)
	}
	switch left := len(jobs) - len(now) - len(later); {
	case len(later) > o.maxRequests:
		return fmt.Errorf("%s has %d unfinished jobs: choose some, as in '%s', or raise --max-log-requests from %d",
			arrayOf(jobs[0]), len(later), later[:max(1, o.maxRequests)], o.maxRequests)
	case left == len(jobs):
		return fmt.Errorf("no job of %s is running or has run (%s)", jobs, jobs.tally())
	case left > 0:
		note(o.ErrOut, fmt.Sprintf("Left out, as not started: %s of %s.", human.Count(left, "job"), jobs))
	}
	failures := make([]error, len(now)+len(later))
	show := func(i int, job *v1alpha1.MoldableJob, follow bool) {
		one := *o
		one.follow, one.label = follow, job.Name
		if err := one.printJob(ctx, s, job); err != nil {
			failures[i] = fmt.Errorf("%s: %w", job.Name, err)
		}
	}
	for i, job := range now {
		show(i, job, false)
	}
	var streams sync.WaitGroup
	for i, job := range later {
		streams.Go(func() { show(len(now)+i, job, true) })
	}
	streams.Wait()
	return errors.Join(failures...)
}
