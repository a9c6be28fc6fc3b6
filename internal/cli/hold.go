package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

const leftRunning = "left running: --running would stop it"

func newHoldCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	cmd := &cobra.Command{
		Use:        "hold",
		Short:      "Keep waiting jobs or arrays from starting",
		Example:    "  kubectl moldable hold sweep",
		SuggestFor: []string{"suspend", "pause", "scontrol"},
	}
	running := cmd.Flags().Bool("running", false, "Also stop running jobs, which lose their unsaved work")
	offer := func(job *v1alpha1.MoldableJob) bool { return isUnfinished(job) && !job.Spec.Suspend }
	return selecting(cmd, streams, k, offer, func(ctx context.Context, s *selection) error {
		// The waiting go first, or they would start on the cores of those that stop.
		for _, active := range []bool{false, true} {
			jobs := s.jobs.where(func(job *v1alpha1.MoldableJob) bool { return isActive(job) == active })
			if err := s.done.each(ctx, jobs, func(job *v1alpha1.MoldableJob) (string, error) { return s.suspend(ctx, job, true, *running) }); err != nil {
				return err
			}
		}
		var err error
		for _, job := range s.jobs {
			if s.named[job] && s.done[job] == leftRunning {
				err = errors.Join(err, fmt.Errorf("%s has started, and was not held", job.Name))
			}
		}
		return err
	})
}

func newReleaseCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	cmd := &cobra.Command{
		Use:        "release",
		Short:      "Put held jobs or arrays back in the queue",
		Example:    "  kubectl moldable release sweep",
		SuggestFor: []string{"resume", "unhold", "scontrol"},
	}
	offer := func(job *v1alpha1.MoldableJob) bool { return isUnfinished(job) && job.Spec.Suspend }
	return selecting(cmd, streams, k, offer, func(ctx context.Context, s *selection) error {
		return s.done.each(ctx, s.jobs, func(job *v1alpha1.MoldableJob) (string, error) { return s.suspend(ctx, job, false, true) })
	})
}

// suspend sets spec.suspend. Unless it may stop a running job, it writes only to
// the version that it has seen waiting, and looks again if there is a newer one.
func (s *selection) suspend(ctx context.Context, listed *v1alpha1.MoldableJob, suspend, mayStop bool) (done string, err error) {
	for job := listed; ; {
		switch {
		case absent(err) || err == nil && job.UID != listed.UID:
			return alreadyGone, nil
		case err != nil:
			return "", err
		case !isUnfinished(job):
			return alreadyFinished, nil
		case job.Spec.Suspend == suspend:
			return unchanged, nil
		case !suspend:
			done = "released"
		case !isActive(job):
			done = "held"
		case mayStop:
			done = "stopped and held"
		default:
			return leftRunning, nil
		}
		changed, patch := job.DeepCopy(), client.MergeFrom(job)
		if changed.Spec.Suspend = suspend; !mayStop {
			patch = client.MergeFromWithOptions(job, client.MergeFromWithOptimisticLock{})
		}
		if err = s.Patch(ctx, changed, patch); err == nil {
			return done, nil
		} else if apierrors.IsConflict(err) {
			job = &v1alpha1.MoldableJob{}
			err = s.Get(ctx, client.ObjectKeyFromObject(listed), job)
		}
	}
}
