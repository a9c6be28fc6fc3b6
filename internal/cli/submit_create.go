package cli

import (
	"context"
	"errors"
	"fmt"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
)

// unchanged is kubectl's word for an object that was already as it should be.
const unchanged = "unchanged"

// findExisting finds the jobs that an earlier run of the same command has created, and fails if another's are in the way.
func (sub *submission) findExisting(ctx context.Context, s *connection) error {
	jobs, err := listAll[*v1alpha1.MoldableJob](ctx, s, &v1alpha1.MoldableJobList{}, client.InNamespace(sub.model.Namespace))
	if err != nil {
		return fmt.Errorf("looking for jobs of array %s: %w", sub.model.Name, err)
	}
	sub.digest = sub.jobs[0].Annotations[array.AnnotationSubmission]
	found := rosterOf(sub.model.Namespace, jobs)
	inTheWay := found.arrays[sub.model.Name]
	if sub.fillsGaps(found) {
		sub.join(inTheWay[0])
		inTheWay = nil
	}
	for _, job := range sub.jobs {
		if other := found.jobs[job.Name]; other != nil {
			inTheWay = append(inTheWay, other)
		}
	}
	for _, other := range inTheWay {
		if err := sub.owns(other); err != nil {
			return fmt.Errorf("nothing was created: %w", err)
		}
	}
	sub.existing = found.jobs
	return nil
}

// fillsGaps reports whether another submission's array has room for the jobs, as when some that failed have been deleted to be run again.
func (sub *submission) fillsGaps(found roster) bool {
	existing := members(found.arrays[sub.model.Name])
	missing := members(sub.jobs).where(func(job *v1alpha1.MoldableJob) bool { return found.jobs[job.Name] == nil })
	return len(existing) > 0 && len(missing) <= existing.absent()
}

func (sub *submission) made(job *v1alpha1.MoldableJob) bool {
	return job.Annotations[array.AnnotationSubmission] == sub.digest
}

// join gives the jobs the size of an array's member, and its limit unless they have their own.
func (sub *submission) join(member *v1alpha1.MoldableJob) {
	for _, job := range sub.jobs {
		job.Annotations[v1alpha1.AnnotationArraySize] = member.Annotations[v1alpha1.AnnotationArraySize]
		if limit := member.Annotations[v1alpha1.AnnotationArrayParallelism]; limit != "" && sub.shape.Parallelism == 0 {
			job.Annotations[v1alpha1.AnnotationArrayParallelism] = limit
		}
	}
}

// owns fails unless a job of the cluster can stand for one of the array's.
func (sub *submission) owns(job *v1alpha1.MoldableJob) error {
	name := sub.model.Name
	switch {
	case job.DeletionTimestamp != nil:
		return fmt.Errorf("%s is still being deleted: try again once it is gone", job.Name)
	case arrayOf(job) != name:
		return fmt.Errorf("MoldableJob %q already exists, and is not of array %s: delete it, or choose another name", job.Name, name)
	case !sub.made(job):
		return fmt.Errorf("array %s already exists, with other indexes or settings: choose another name, or run \"kubectl delete mjob -n %s -l %s=%[1]s\"; "+
			"to run some of its jobs again, delete just those and give only their indexes",
			name, job.Namespace, v1alpha1.LabelArray)
	}
	return nil
}

func (o *submitOptions) createAll(ctx context.Context, s *connection, submissions []*submission) error {
	printer, err := o.output.printer()
	if err != nil {
		return err
	}
	for _, sub := range submissions {
		done := receipt{}
		err := o.createJobs(ctx, s, sub, done)
		if printer == nil {
			err = errors.Join(err, done.print(o.Out, sub.jobs))
		}
		for _, job := range sub.jobs {
			if printer != nil && done[job] != "" {
				if err := printer.PrintObj(forPrinting(job), o.Out); err != nil {
					return err
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// createJobs leaves each job as the cluster has it.
func (o *submitOptions) createJobs(ctx context.Context, s *connection, sub *submission, done receipt) (err error) {
	if sub.shape == nil {
		done[sub.model], err = o.create(ctx, s, sub.model)
		if apierrors.IsAlreadyExists(err) {
			name := sub.model.Name
			return fmt.Errorf("MoldableJob %q already exists: delete it, or write the name as %q to get a random suffix", name, name+"-")
		}
		return err
	}
	err = done.each(ctx, sub.jobs, func(job *v1alpha1.MoldableJob) (string, error) {
		existing := sub.existing[job.Name]
		if existing == nil {
			created, err := o.create(ctx, s, job)
			if !apierrors.IsAlreadyExists(err) {
				return created, err
			}
			// A request of the run that was cut off may have been under way.
			existing = &v1alpha1.MoldableJob{}
			if err := s.Get(ctx, client.ObjectKeyFromObject(job), existing); err != nil {
				return "", err
			}
		}
		existing.DeepCopyInto(job)
		return unchanged, sub.owns(job)
	})
	if err != nil && len(done) > 0 && o.dryRun == "none" {
		again := "the same command again"
		if sub.named {
			again += ", with the name " + sub.model.Name + ","
		}
		warn(o.ErrOut, fmt.Sprintf("array %s has %d of its %d jobs: run %s to create the rest", sub.model.Name, len(done), len(sub.jobs), again))
	}
	return err
}

// create creates a job, and returns kubectl's words for what was done, or none if it fails.
func (o *submitOptions) create(ctx context.Context, s *connection, job *v1alpha1.MoldableJob) (done string, err error) {
	switch o.dryRun {
	case "client":
		return "created (dry run)", nil
	case "server":
		done, err = "created (server dry run)", s.Create(ctx, job, client.DryRunAll)
	default:
		done, err = "created", s.Create(ctx, job)
	}
	if err != nil {
		return "", err
	}
	return done, nil
}
