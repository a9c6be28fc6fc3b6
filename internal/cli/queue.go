package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"k8s.io/cli-runtime/pkg/printers"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

type queueOptions struct {
	genericiooptions.IOStreams
	output                            output
	selector, pool                    string
	allNamespaces, all, watch, unfold bool
	names                             []reference
}

func newQueueCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	o := &queueOptions{IOStreams: streams}
	cmd := &cobra.Command{
		Use:   "queue [NAME...]",
		Short: "List what runs and what waits, in order, with predicted times",
		Long: `Queue lists the running jobs by their predicted end, then the waiting jobs in the order in which they are predicted to start, then those that cannot start as things stand. The predictions follow priorities and fair share, and count on no preemption.

An array has one line, unless you name it or give --unfold. Its sizes sum its running jobs, or else are each job's.

A "?" after a time marks a guess: the job has no speedup model, and no profile that has seen a run.

The columns GPUS, RESIZES and PREEMPTIONS appear once a job is sized in GPUs, may be resized, or has been preempted. A size such as "8->4" is changing: room is kept for the second. With -o wide, PROGRESS says how long earlier attempts worked at each size.`,
		Example: `  # This namespace's jobs
  kubectl moldable queue

  # Everyone's, kept up to date, with the full reasons
  kubectl moldable queue -A --watch -o wide`,
		SuggestFor:        []string{"list", "get"},
		ValidArgsFunction: k.jobNames(anyJob),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if o.names, err = parseReferences(args); err != nil {
				return err
			}
			return o.run(cmd.Context(), k)
		},
	}
	o.output.addFlag(cmd, slices.Concat([]string{"wide", "name"}, objectFormats, []string{"custom-columns="})...)
	flags := cmd.Flags()
	flags.BoolVarP(&o.allNamespaces, "all-namespaces", "A", false, "List the jobs of every namespace")
	flags.BoolVar(&o.all, "all", false, "List finished jobs too")
	flags.StringVarP(&o.selector, "selector", "l", "", "List only the jobs with these labels, as in kubectl get")
	flags.StringVar(&o.pool, "pool", "", "List only the jobs of this pool")
	flags.BoolVar(&o.unfold, "unfold", false, "Give each job of an array a line")
	flags.BoolVarP(&o.watch, "watch", "w", false, "Keep the list up to date")
	flags.BoolVar(&o.output.noHeaders, "no-headers", false, "Print no header and no summary")
	completeFlag(cmd, "pool", k.names(&v1alpha1.MoldablePoolList{}))
	return cmd
}

func (o *queueOptions) run(ctx context.Context, k kube) error {
	selector, err := labels.Parse(o.selector)
	if err != nil {
		return fmt.Errorf("--selector: %w", err)
	}
	if err := o.output.check(); err != nil {
		return err
	}
	s, err := k.connect()
	if err != nil {
		return err
	}
	scope, where := []client.ListOption{client.MatchingLabelsSelector{Selector: selector}}, "any namespace"
	if !o.allNamespaces {
		scope, where = append(scope, client.InNamespace(s.namespace)), "namespace "+s.namespace
	}
	jobs, err := listAll[*v1alpha1.MoldableJob](ctx, s, &v1alpha1.MoldableJobList{}, scope...)
	if err != nil {
		return err
	}
	if err := o.checkNames(ctx, s, jobs); err != nil {
		return err
	}
	if o.watch {
		return o.follow(ctx, s.jobSource(scope...), jobs)
	}
	now := time.Now()
	shown := o.shown(jobs, now)
	printer, err := o.output.printer()
	switch {
	case err != nil:
		return err
	case printer != nil:
		return printJobs(o.Out, printer, shown)
	case len(shown) > 0:
		return o.printTable(o.Out, jobs, now)
	case slices.ContainsFunc(jobs, o.wanted):
		note(o.ErrOut, fmt.Sprintf("No job runs or waits in %s; --all lists those that have finished.", where))
	default:
		note(o.ErrOut, fmt.Sprintf("No jobs found in %s.", where))
	}
	return nil
}

// checkNames refuses a pool, job or array that does not exist. A watch may wait for jobs that are yet to come.
func (o *queueOptions) checkNames(ctx context.Context, s *connection, jobs members) error {
	if o.pool != "" && !slices.ContainsFunc(jobs, o.inPool) {
		if _, err := s.pool(ctx, o.pool); err != nil {
			return err
		}
	}
	for _, ref := range o.names {
		if !o.watch && !o.allNamespaces && o.selector == "" && !slices.ContainsFunc(jobs, ref.matches) {
			return target{reference: ref}.check(s.namespace)
		}
	}
	return nil
}

func (o *queueOptions) inPool(job *v1alpha1.MoldableJob) bool {
	return o.pool == "" || job.PoolName() == o.pool
}

func (o *queueOptions) wanted(job *v1alpha1.MoldableJob) bool {
	return o.inPool(job) && (len(o.names) == 0 || slices.ContainsFunc(o.names, func(ref reference) bool { return ref.matches(job) }))
}

// shown returns the jobs to list, in order.
func (o *queueOptions) shown(jobs []*v1alpha1.MoldableJob, now time.Time) []*v1alpha1.MoldableJob {
	type entry struct {
		job   *v1alpha1.MoldableJob
		stage int
		at    time.Time
		due   time.Time
	}
	var entries []entry
	for _, job := range jobs {
		if !o.wanted(job) || job.Status.Phase.Finished() && !o.all && len(o.names) == 0 {
			continue
		}
		start, end := period(job, now)
		e := entry{job: job, stage: 3, at: job.CreationTimestamp.Time}
		switch phase := job.Status.Phase; {
		case phase.Finished():
			e.stage, e.at = 0, end
		case phase.Active():
			e.stage, e.at = 1, end
		case !start.IsZero():
			e.stage, e.at = 2, start
		case phase == v1alpha1.PhaseSuspended:
			e.stage = 4
		}
		if job.Status.Plan != nil {
			e.due = job.Status.Plan.Due.Time
		}
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.stage, b.stage), a.at.Compare(b.at), a.due.Compare(b.due),
			cmp.Compare(a.job.Status.Order, b.job.Status.Order), cmp.Compare(a.job.Namespace, b.job.Namespace), byName(a.job, b.job))
	})
	shown := make([]*v1alpha1.MoldableJob, len(entries))
	for i, e := range entries {
		shown[i] = e.job
	}
	return shown
}

// byName orders the jobs of an array by index, in the place of its name.
func byName(a, b *v1alpha1.MoldableJob) int {
	return cmp.Or(cmp.Compare(cmp.Or(arrayOf(a), a.Name), cmp.Or(arrayOf(b), b.Name)), byIndex(a, b))
}

func printJobs(w io.Writer, printer printers.ResourcePrinter, jobs []*v1alpha1.MoldableJob) error {
	list := &v1alpha1.MoldableJobList{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "List"}, Items: []v1alpha1.MoldableJob{}}
	_, oneByOne := printer.(*printers.NamePrinter)
	for _, job := range jobs {
		if !oneByOne {
			list.Items = append(list.Items, *forPrinting(job))
		} else if err := printer.PrintObj(forPrinting(job), w); err != nil {
			return err
		}
	}
	if oneByOne {
		return nil
	}
	// Paths and columns use the names in the JSON.
	fields, err := runtime.DefaultUnstructuredConverter.ToUnstructured(list)
	if err != nil {
		return err
	}
	generic := &unstructured.UnstructuredList{}
	generic.SetUnstructuredContent(fields)
	return printer.PrintObj(generic, w)
}

// forPrinting returns a job as kubectl get shows it.
func forPrinting(job *v1alpha1.MoldableJob) *v1alpha1.MoldableJob {
	shown := *job
	shown.SetGroupVersionKind(jobKind)
	shown.ManagedFields = nil
	return &shown
}
