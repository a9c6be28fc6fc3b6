package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/mitchellh/go-wordwrap"
	"github.com/spf13/cobra"
	schedulingv1 "k8s.io/api/scheduling/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/kueue/api"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/internal/plugin/dryrun"
)

func newWhyCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	return &cobra.Command{
		Use:     "why NAME",
		Aliases: []string{"status"},
		Short:   "Explain a job's size, why it waits, and what would change that",
		Long: `Why explains where a job stands and why it has its size, and says what would change either. That covers fair share, preemption, spec.topology and minEfficiency, and what the job is predicted to use. It follows spec.after to the first cause, and sums up an array.

If you may list the cluster's nodes and pods, it runs the planner on them to try a smaller size and a higher priority. Otherwise it explains from the job's status alone.`,
		Example:           `  kubectl moldable why render`,
		Args:              oneJobArgument,
		ValidArgsFunction: k.oneJob,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, t, err := k.inspect(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if t.single == nil {
				jobs, err := listAll[*v1alpha1.MoldableJob](cmd.Context(), s, &v1alpha1.MoldableJobList{}, client.InNamespace(s.namespace))
				if err != nil {
					return err
				}
				return explainArray(streams.Out, t.members, rosterOf(s.namespace, jobs), time.Now())
			}
			c, err := s.investigate(cmd.Context(), t.single)
			if err != nil {
				return err
			}
			c.workload = s.workloadOf(cmd.Context(), c.job)
			return c.print(streams.Out)
		},
	}
}

// A dossier is all that is known about one job.
type dossier struct {
	job *v1alpha1.MoldableJob
	now time.Time
	// objects has the job's pool and profile, and as much else as the user may read.
	objects *cluster.Objects
	// rivals is objects.Jobs, less the lag of their statuses behind their pods.
	rivals members
	// workload is Kueue's for a job that waits, if the user may read it.
	workload *api.Workload
	// planned says that the nodes were known, so that reach and outlook are too.
	planned bool
	reach   dryrun.Reach
	outlook dryrun.Outlook
}

func (d *dossier) unit() string { return human.Unit(&d.job.Spec) }

// sizeField is the field that limits the job's size.
func (d *dossier) sizeField() string { return "spec." + fieldOf(d.unit()) }

func (s *connection) investigate(ctx context.Context, job *v1alpha1.MoldableJob) (*dossier, error) {
	objects, _, err := s.readCluster(ctx)
	if apierrors.IsForbidden(err) {
		objects = s.readSurroundings(ctx, job)
		return &dossier{job: job, now: time.Now(), objects: objects, rivals: s.withEnds(ctx, objects.Jobs, job.Namespace)}, nil
	} else if err != nil {
		return nil, err
	}
	// The list is of one moment. An older version of the job would not agree with the others.
	if i := slices.IndexFunc(objects.Jobs, func(listed *v1alpha1.MoldableJob) bool { return listed.UID == job.UID }); i >= 0 {
		job = objects.Jobs[i]
	}
	objects.Merge([]metav1.Object{job})
	rivals := members(objects.Jobs)
	if job.Status.Phase.Waiting() {
		rivals = s.withEnds(ctx, rivals, "")
	}
	s.askPreviews(ctx, objects, []*v1alpha1.MoldableJob{job})
	d, err := newDossier(ctx, objects, job, time.Now())
	if err == nil {
		d.rivals = rivals
	}
	return d, err
}

func newDossier(ctx context.Context, objects *cluster.Objects, job *v1alpha1.MoldableJob, now time.Time) (*dossier, error) {
	d := &dossier{job: job, now: now, objects: objects, rivals: objects.Jobs, planned: true}
	var err error
	if d.reach, err = dryrun.ReachOf(ctx, objects, job, now); err != nil {
		return nil, err
	}
	d.outlook, err = dryrun.OutlookOf(ctx, objects, job, now)
	return d, err
}

// readSurroundings reads what a user of one namespace may, and leaves out the rest.
func (s *connection) readSurroundings(ctx context.Context, job *v1alpha1.MoldableJob) *cluster.Objects {
	o := &cluster.Objects{Partial: true}
	o.Pools, _ = listAll[*v1alpha1.MoldablePool](ctx, s, &v1alpha1.MoldablePoolList{})
	o.PriorityClasses, _ = listAll[*schedulingv1.PriorityClass](ctx, s, &schedulingv1.PriorityClassList{})
	o.Jobs, _ = listAll[*v1alpha1.MoldableJob](ctx, s, &v1alpha1.MoldableJobList{}, client.InNamespace(job.Namespace))
	o.Profiles, _ = listAll[*v1alpha1.MoldableProfile](ctx, s, &v1alpha1.MoldableProfileList{}, client.InNamespace(job.Namespace))
	return o
}

func writeParagraphs(w io.Writer, first, rest string, texts ...string) {
	const textWidth = 90
	for _, text := range texts {
		wrapped := wordwrap.WrapString(chart.Printable(text), textWidth)
		fmt.Fprintln(w, first+strings.ReplaceAll(wrapped, "\n", "\n"+rest))
	}
}

func (d *dossier) print(out io.Writer) error {
	w := bufio.NewWriter(out)
	writeParagraphs(w, "", "", d.headline())
	chain := rosterOf(d.job.Namespace, d.objects.Jobs).causeOf(d.job, d.now)
	if title, texts := d.standing(); len(texts) > 0 {
		fmt.Fprintf(w, "\n%s\n", title)
		writeParagraphs(w, "  ", "  ", slices.Insert(texts, 1, chain.texts...)...)
	}
	var size sizing
	if !hasFailed(d.job) || d.job.Status.Attempts > 0 {
		size = d.sizing()
	}
	if len(size.reasons) > 0 {
		fmt.Fprintf(w, "\n%s\n", size.title)
		writeParagraphs(w, "  ", "  ", size.reasons...)
		if err := size.printTable(w); err != nil {
			return err
		}
	}
	if advice := slices.Concat(chain.advice, d.waitingAdvice(), d.victimAdvice(), size.advice); len(advice) > 0 {
		if phase := d.job.Status.Phase; phase.Active() || phase.Finished() {
			fmt.Fprintln(w, "\nWhat would change that next time")
		} else {
			fmt.Fprintln(w, "\nWhat would change that")
		}
		writeParagraphs(w, "  - ", "    ", advice...)
	}
	return w.Flush()
}
