package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

type ganttOptions struct {
	genericiooptions.IOStreams
	kube   kube
	output output
	pool   string
	since  time.Duration

	allNamespaces, unfold bool
}

func newGanttCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	o := &ganttOptions{IOStreams: streams, kube: k}
	cmd := &cobra.Command{
		Use:   "gantt",
		Short: "Draw a pool's finished, running and planned jobs",
		Long: `Gantt draws a live pool as cores and GPUs against time: what has run, what runs, and what is predicted to. A job that was resized is drawn from its latest start. It shows the jobs of every namespace, unless -n names one.

To draw jobs before they are submitted, use "plan -o chart", "-o svg" or "-o html".`,
		Example: `  # In the terminal
  kubectl moldable gantt

  # As one page, with details on hover
  kubectl moldable gantt --since 24h -o html > pool.html`,
		Args:              noArguments("choose a pool with --pool"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context()) },
	}
	o.output.addFlag(cmd, "chart", "svg", "html")
	cmd.Flags().StringVar(&o.pool, "pool", v1alpha1.DefaultPool, "The pool to draw")
	cmd.Flags().DurationVar(&o.since, "since", time.Hour, "Leave out the jobs that finished longer ago than this")
	cmd.Flags().BoolVarP(&o.allNamespaces, "all-namespaces", "A", false, "Draw the jobs of every namespace, as is the default")
	cmd.Flags().BoolVar(&o.unfold, "unfold", false, "Draw each job of an array by itself")
	completeFlag(cmd, "pool", k.names(&v1alpha1.MoldablePoolList{}))
	return cmd
}

func (o *ganttOptions) run(ctx context.Context) error {
	if err := o.output.check(); err != nil {
		return err
	}
	s, err := o.kube.connect()
	if err != nil {
		return err
	}
	// Without leave to read the pool, the chart takes its height from the jobs.
	pool, err := s.pool(ctx, o.pool)
	if err != nil {
		return err
	}

	namespace, explicit := o.kube.namespace()
	if !explicit || o.allNamespaces {
		namespace = ""
	}
	jobs, err := listAll[*v1alpha1.MoldableJob](ctx, s, &v1alpha1.MoldableJobList{}, client.InNamespace(namespace))
	if apierrors.IsForbidden(err) && namespace == "" {
		warn(o.ErrOut, fmt.Sprintf("you may not list every namespace's jobs; these are the jobs of %s", s.namespace))
		namespace = s.namespace
		jobs, err = listAll[*v1alpha1.MoldableJob](ctx, s, &v1alpha1.MoldableJobList{}, client.InNamespace(namespace))
	}
	if err != nil {
		return err
	}
	jobs = s.withEnds(ctx, jobs, namespace)
	w := bufio.NewWriter(o.Out)
	return errors.Join(writeGantt(w, o.output.format(), liveGantt(pool, jobs, time.Now(), o.since, !o.unfold)), w.Flush())
}
