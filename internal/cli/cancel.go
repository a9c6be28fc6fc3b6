package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/dependency"
)

func newCancelCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	return selecting(&cobra.Command{
		Use:        "cancel",
		Short:      "Stop and delete unfinished jobs or arrays",
		Long:       "Cancel deletes unfinished jobs, with their pods and logs. Jobs that wait for them count them as failed.",
		Example:    "  kubectl moldable cancel render 'sweep[10-50]'",
		SuggestFor: []string{"scancel", "delete", "kill", "stop"},
	}, streams, k, isUnfinished, cancel)
}

func cancel(ctx context.Context, s *selection) error {
	doomed := map[*v1alpha1.MoldableJob]bool{}
	for _, job := range s.jobs {
		if doomed[job] = isUnfinished(job); !doomed[job] {
			s.done[job] = alreadyFinished
		}
	}
	staying := s.all.where(func(job *v1alpha1.MoldableJob) bool { return isUnfinished(job) && !doomed[job] })
	waiters := countWaiters(staying)
	cancelled := map[v1alpha1.Parent]bool{}
	for _, wave := range cancelOrder(s.jobs.where(isUnfinished)) {
		err := s.done.each(ctx, wave, func(job *v1alpha1.MoldableJob) (string, error) {
			return s.remove(ctx, job, waiters.await(job))
		})
		if err != nil {
			return err
		}
		for _, job := range wave {
			for _, parent := range dependency.NamesOf(job) {
				cancelled[parent] = true
			}
		}
	}
	for _, group := range groupBy(staying, foldKey) {
		if i := slices.IndexFunc(group[0].Spec.After, func(d v1alpha1.Dependency) bool { return cancelled[d.Parent] }); i >= 0 {
			warn(s.ErrOut, fmt.Sprintf("%s waits for %s, and counts what was cancelled as failed", group.name(), group[0].Spec.After[i].Parent))
		}
	}
	return nil
}

// remove deletes a job. If it is awaited, it is first marked, so that the deletion counts as its failure.
func (s *selection) remove(ctx context.Context, job *v1alpha1.MoldableJob, awaited bool) (done string, err error) {
	if awaited {
		marked, before := job.DeepCopy(), job.DeepCopy()
		before.UID = "" // With the UID in it, the patch fails on another job of that name.
		metav1.SetMetaDataAnnotation(&marked.ObjectMeta, v1alpha1.AnnotationCancelled, "true")
		err = s.Patch(ctx, marked, client.MergeFrom(before))
	}
	if err == nil {
		err = s.Delete(ctx, job, client.Preconditions{UID: &job.UID}, client.PropagationPolicy(metav1.DeletePropagationBackground))
	}
	if absent(err) || apierrors.IsConflict(err) {
		return alreadyGone, nil
	}
	return "cancelled", err
}

// waiterCounts says how many jobs wait for each parent.
type waiterCounts map[v1alpha1.Parent]int

func countWaiters(jobs members) waiterCounts {
	waiters := waiterCounts{}
	for _, job := range jobs {
		for _, d := range job.Spec.After {
			waiters[d.Parent]++
		}
	}
	return waiters
}

func (w waiterCounts) await(job *v1alpha1.MoldableJob) bool {
	return slices.ContainsFunc(dependency.NamesOf(job), func(parent v1alpha1.Parent) bool { return w[parent] > 0 })
}

// cancelOrder returns waves of jobs to delete, such that no deletion starts or fails a job of a later wave.
// So a job goes after those that wait for it, and the running go last: their cores would go to the waiting.
func cancelOrder(jobs members) (waves []members) {
	waiting := jobs.where(func(job *v1alpha1.MoldableJob) bool { return !isActive(job) })
	waiters, placed := countWaiters(waiting), map[*v1alpha1.MoldableJob]bool{}
	named := map[v1alpha1.Parent]members{}
	for _, job := range waiting {
		for _, parent := range dependency.NamesOf(job) {
			named[parent] = append(named[parent], job)
		}
	}
	for candidates := waiting; len(candidates) > 0; {
		var wave members
		for _, job := range candidates {
			if !placed[job] && !waiters.await(job) {
				placed[job], wave = true, append(wave, job)
			}
		}
		candidates = nil
		for _, job := range wave {
			for _, d := range job.Spec.After {
				if waiters[d.Parent]--; waiters[d.Parent] == 0 {
					candidates = append(candidates, named[d.Parent]...)
				}
			}
		}
		waves = append(waves, wave)
	}
	cycles := waiting.where(func(job *v1alpha1.MoldableJob) bool { return !placed[job] })
	return slices.DeleteFunc(append(waves, cycles, jobs.where(isActive)), func(wave members) bool { return len(wave) == 0 })
}
