package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
)

// concurrentWrites hides the latency of a distant API server, and stays well
// within the seats that its default flow control gives one user's level.
const concurrentWrites = 16

// A receipt says, in kubectl's manner, what a command has done to each job.
type receipt map[*v1alpha1.MoldableJob]string

// print gives one line to the jobs of an array that fared alike. It passes over a job that has no entry.
func (r receipt) print(w io.Writer, jobs members) error {
	jobs = jobs.where(func(job *v1alpha1.MoldableJob) bool { return r[job] != "" })
	for _, group := range groupBy(jobs, func(job *v1alpha1.MoldableJob) string { return foldKey(job) + " " + r[job] }) {
		name := fmt.Sprintf("moldablejob.%s/%s", jobKind.Group, cmp.Or(group[0].Name, group[0].GenerateName))
		if len(group) > 1 {
			name = fmt.Sprintf("array/%s (%s)", group, human.Count(len(group), "job"))
		}
		if _, err := fmt.Fprintln(w, name, r[group[0]]); err != nil {
			return err
		}
	}
	return nil
}

// each calls write for the jobs side by side, and records what it says that it has done.
// After a failure it starts no more, but lets those in flight end, so that the receipt is true.
func (r receipt) each(ctx context.Context, jobs []*v1alpha1.MoldableJob, write func(*v1alpha1.MoldableJob) (done string, err error)) error {
	var recording sync.Mutex
	writers, going := errgroup.WithContext(ctx)
	writers.SetLimit(concurrentWrites)
	for _, job := range jobs {
		writers.Go(func() error {
			if going.Err() != nil {
				return ctx.Err()
			}
			done, err := write(job)
			if err != nil {
				return fmt.Errorf("%s: %w", job.Name, err)
			}
			recording.Lock()
			defer recording.Unlock()
			r[job] = done
			return nil
		})
	}
	return writers.Wait()
}
