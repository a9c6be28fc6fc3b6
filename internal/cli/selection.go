package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// A selection is the jobs that a command is to change.
type selection struct {
	*connection
	genericiooptions.IOStreams
	jobs members
	// named has those that were given by their own names.
	named map[*v1alpha1.MoldableJob]bool
	// all has every job of the namespace.
	all  members
	done receipt
}

// selecting makes cmd a command that changes the jobs of NAME... or -l, and prints the receipt.
// It completes with the names of those for which offer holds.
func selecting(cmd *cobra.Command, streams genericiooptions.IOStreams, k kube,
	offer func(*v1alpha1.MoldableJob) bool, change func(context.Context, *selection) error,
) *cobra.Command {
	cmd.Use += " (NAME... | -l SELECTOR)"
	cmd.ValidArgsFunction = k.jobNames(offer)
	selector := cmd.Flags().StringP("selector", "l", "", "Choose the jobs by their labels")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s := &selection{IOStreams: streams, named: map[*v1alpha1.MoldableJob]bool{}, done: receipt{}}
		if err := s.choose(cmd.Context(), k, args, *selector); err != nil {
			return err
		}
		if len(s.jobs) == 0 {
			note(s.ErrOut, fmt.Sprintf("No jobs found in namespace %s.", s.namespace))
		}
		err := change(cmd.Context(), s)
		return errors.Join(err, s.done.print(s.Out, s.jobs))
	}
	return cmd
}

// choose fails if any name is wrong, so that a mistake changes nothing.
func (s *selection) choose(ctx context.Context, k kube, names []string, selectorText string) error {
	// An empty selector would match every job, and is more likely a shell's unset variable.
	if (len(names) == 0) == (strings.TrimSpace(selectorText) == "") {
		return errors.New("give either the names of jobs and arrays, or a selector with -l")
	}
	selector, err := labels.Parse(selectorText)
	if err != nil {
		return fmt.Errorf("--selector: %w", err)
	}
	refs, err := parseReferences(names)
	if err != nil {
		return err
	}
	if s.connection, err = k.connect(); err != nil {
		return err
	}
	if s.all, err = listAll[*v1alpha1.MoldableJob](ctx, s.connection, &v1alpha1.MoldableJobList{}, client.InNamespace(s.namespace)); err != nil {
		return err
	}
	if len(refs) == 0 {
		s.jobs = s.all.where(func(job *v1alpha1.MoldableJob) bool { return selector.Matches(labels.Set(job.Labels)) })
		return nil
	}
	found, chosen := rosterOf(s.namespace, s.all), map[*v1alpha1.MoldableJob]bool{}
	for _, ref := range refs {
		t := found.find(ref)
		err = errors.Join(err, t.check(s.namespace))
		chosen[t.single], s.named[t.single] = true, true
		for _, job := range t.members {
			chosen[job] = true
		}
	}
	s.jobs = s.all.where(func(job *v1alpha1.MoldableJob) bool { return chosen[job] })
	return err
}

// The entries of a receipt for a job that it is too late to change.
const (
	alreadyFinished = "left alone: already finished"
	alreadyGone     = "already deleted"
)
