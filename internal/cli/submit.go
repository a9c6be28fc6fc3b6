package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/util/rand"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/plugin/manifest"
)

var (
	jobKind = v1alpha1.GroupVersion.WithKind("MoldableJob")
	dryRuns = []string{"none", "client", "server"}
)

type submitOptions struct {
	genericiooptions.IOStreams
	kube    kube
	files   fileFlags
	job     jobFlags
	output  output
	dryRun  string
	array   string
	after   []string
	wait    bool
	timeout time.Duration
}

func newSubmitCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	o := &submitOptions{IOStreams: streams, kube: k}
	cmd := &cobra.Command{
		Use:   "submit (NAME --image IMAGE | -f JOB) [--cores MIN-MAX | --gpus MIN-MAX] [flags] [-- COMMAND [ARGS...]]",
		Short: "Create a job from an image and a range of cores or GPUs, or from a Job's manifest",
		Long: `Submit creates a MoldableJob. Moldable chooses its size within --cores or --gpus. With --resize it may change that size later, by a restart.

The job runs as one pod that gets the whole size, which suits a threaded program. With --per-pod it runs as several pods that start together, which suits MPI or torchrun. The program finds its size in $MOLDABLE_CORES or $MOLDABLE_GPUS; write '$(MOLDABLE_CORES)', in single quotes, to pass it as an argument.

No speedup curve is needed. Without one, run times are a guess. Jobs that share a --profile are planned on what their earlier runs took.

--array creates up to 10000 jobs, NAME-INDEX, each with $MOLDABLE_INDEX. If it is cut off, run it again.

With -f, each batch/v1 Job in the file becomes a MoldableJob with the same pod template. With --gpus, its size replaces the GPUs that the template asks for.`,
		Example: `  # Let Moldable choose between 4 and 32 cores
  kubectl moldable submit render --image example.com/render --cores 4-32 -- render --threads '$(MOLDABLE_CORES)'

  # Learn the curve from each night's run; a name that ends in "-" gets a random suffix
  kubectl moldable submit nightly- --image example.com/etl --cores 2-16 --profile nightly

  # Run as pods of 4 cores each, and wait for the result
  kubectl moldable submit weather --image example.com/mpi --cores 8-64 --per-pod 4 --wait

  # Train on 1 to 16 GPUs, on nodes of 4, and shrink or grow with the load
  kubectl moldable submit train --image example.com/train --gpus 1-16 --per-pod 4 --cpu-per-gpu 8 --resize -- torchrun train.py

  # Sweep, four at a time, and then merge
  kubectl moldable submit sweep --image example.com/sim --array 1-50%4 -- sim '$(MOLDABLE_INDEX)'
  kubectl moldable submit merge --image example.com/sim --after sweep -- merge

  # Turn an existing Job into a manifest to keep
  kubectl moldable submit -f job.yaml --cores 2-16 --dry-run=client -o yaml`,
		SuggestFor:        []string{"sbatch", "srun", "run"},
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			if dash := cmd.ArgsLenAtDash(); dash >= 0 {
				args, o.job.command = args[:dash], args[dash:]
			}
			if len(args) > 1 {
				return fmt.Errorf("unexpected argument %q: put the command after --", args[1])
			}
			if len(args) == 1 {
				o.job.name = args[0]
			}
			return o.run(cmd.Context())
		},
	}
	o.files.addFlags(cmd, "Manifest of a batch/v1 Job to convert")
	o.job.addFlags(cmd, k)
	o.output.addFlag(cmd, append([]string{"name"}, objectFormats...)...)
	cmd.Flags().StringVar(&o.dryRun, "dry-run", "none", "Create nothing: client checks the job here, and server on the cluster")
	cmd.Flags().Lookup("dry-run").NoOptDefVal = "client"
	cmd.Flags().BoolVar(&o.wait, "wait", false, "Wait for the job to finish, and exit with 1 if it fails")
	cmd.Flags().DurationVar(&o.timeout, "timeout", 0, "Give up the --wait after this long; the job stays")
	cmd.Flags().StringVarP(&o.array, "array", "a", "", "Create a job for each of these `indexes`: 1-50, 1,3,7 or 0-100:5; add %4 to run four at a time")
	cmd.Flags().StringSliceVar(&o.after, "after", nil, "Wait for these jobs or arrays, as `[job/|array/]NAME[:OUTCOME],...`: Succeeded (the default), Failed or Finished")
	completeFlag(cmd, "after", k.jobNames(anyJob))
	completeWords(cmd, "dry-run", dryRuns...)
	return cmd
}

// A submission is one job, or one array of jobs like it.
type submission struct {
	model *v1alpha1.MoldableJob
	// shape is nil for one job.
	shape *array.Shape
	// named says that the array's name was made up here.
	named bool
	// jobs are those to be: the model itself, or the array's.
	jobs []*v1alpha1.MoldableJob
	// digest is their array.AnnotationSubmission.
	digest string
	// existing has the namespace's jobs by name. Those with one of these names are from an earlier run of the command.
	existing map[string]*v1alpha1.MoldableJob
}

func (o *submitOptions) run(ctx context.Context) error {
	if err := errors.Join(o.check(), o.output.check(), o.job.checkUnit()); err != nil {
		return err
	}
	submissions, err := o.draft(ctx)
	if err != nil {
		return err
	}
	after, err := parseAfter(o.after)
	if err != nil {
		return err
	}
	var s *connection
	if o.dryRun != "client" {
		if s, err = o.kube.connect(); err != nil {
			return err
		}
	}
	for _, sub := range submissions {
		if err := o.complete(ctx, s, sub, after); err != nil {
			return err
		}
	}
	if o.wait {
		return o.createAndAwait(ctx, s, submissions)
	}
	return o.createAll(ctx, s, submissions)
}

func (o *submitOptions) check() error {
	switch {
	case !slices.Contains(dryRuns, o.dryRun):
		return fmt.Errorf("--dry-run must be none, client or server, not %q", o.dryRun)
	case o.wait && o.dryRun != "none":
		return errors.New("there is nothing to --wait for in a --dry-run")
	case o.job.given("timeout") && !o.wait:
		return errors.New("--timeout limits a --wait: give both, or limit the job itself with --time-limit")
	case o.timeout < 0:
		return errors.New("--timeout must not be negative")
	}
	return nil
}

// draft returns what the flags and files ask for, and only if all of it is valid.
func (o *submitOptions) draft(ctx context.Context) (submissions []*submission, err error) {
	var shape *array.Shape
	if o.job.given("array") {
		parsed, err := array.ParseShape(o.array)
		if err != nil {
			return nil, fmt.Errorf("--array: %w", err)
		}
		shape = &parsed
	}
	if len(o.files.paths) > 0 {
		submissions, err = o.convertFiles(ctx, shape)
	} else {
		namespace, _ := o.kube.namespace()
		submissions = []*submission{{shape: shape}}
		submissions[0].model, err = o.job.blank(namespace)
	}
	if err != nil {
		return nil, err
	}
	for _, sub := range submissions {
		sub.model.SetGroupVersionKind(jobKind)
		if err := o.job.apply(sub.model); err != nil {
			return nil, err
		}
		if sub.shape != nil && sub.model.Name == "" {
			// The API server would give each job a suffix of its own.
			sub.model.Name, sub.model.GenerateName = sub.model.GenerateName+rand.String(5), ""
			sub.named = true
		}
		if err := manifest.Validate(ctx, sub.model); err != nil {
			return nil, err
		}
	}
	return submissions, nil
}

// complete adds what only the cluster can tell, and makes the jobs. It creates nothing. s is nil in a client's dry run.
func (o *submitOptions) complete(ctx context.Context, s *connection, sub *submission, after []awaited) (err error) {
	if sub.model.Spec.After, err = o.resolveAfter(ctx, s, sub, after); err != nil {
		return err
	}
	if s != nil && len(o.files.paths) > 0 {
		o.leaveAbsentKueue(s, sub.model)
	}
	// A manifest to keep should not be tied to whichever namespace is current.
	if current, explicit := o.kube.namespace(); s == nil && !explicit && sub.model.Namespace == current {
		sub.model.Namespace = ""
	}
	if sub.shape == nil {
		sub.jobs = []*v1alpha1.MoldableJob{sub.model}
		return nil
	}
	if sub.jobs, err = array.Expand(sub.model, *sub.shape); err != nil || s == nil {
		return err
	}
	return sub.findExisting(ctx, s)
}
