package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/plugin/dryrun"
	"github.com/moldable-sched/moldable/internal/plugin/manifest"
	"github.com/moldable-sched/moldable/pkg/moldable"
)

const (
	// mostCores keeps every count of millicores well within 64 bits.
	mostCores = 1_000_000_000_000
	// searchTimeout applies without --timeout, as search and ptas may otherwise never end.
	searchTimeout = 30 * time.Second
)

var algorithms = []string{
	string(moldable.Linear), string(moldable.Bounded), string(moldable.Compressible), string(moldable.MRT),
	string(moldable.FPTAS), string(moldable.List), string(moldable.Search), string(moldable.PTAS),
}

type planOptions struct {
	genericiooptions.IOStreams
	kube   kube
	files  fileFlags
	output output

	cores, gpus                int64
	clusterFile                string
	pool, objective, algorithm string
	epsilon                    float64
	timeout                    time.Duration
}

func newPlanCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	o := &planOptions{IOStreams: streams, kube: k}
	cmd := &cobra.Command{
		Use:   "plan -f JOBS [--cores M] [--gpus M] [--cluster FILE]",
		Short: "Show how jobs would be sized and ordered, without running them",
		Long: `Plan sizes and orders MoldableJobs as one batch, with the planner that runs in the cluster, and changes nothing.

It plans on idle --cores and --gpus, on the nodes and pods saved in a --cluster file, or else on the live cluster, among the jobs that run and wait there. Pools, profiles, quotas, limit ranges and priority classes among the manifests are used. A manifest that the API server would refuse is an error. A valid job that cannot run is listed with its reason, and the exit status stays 0.

Each job has its predicted core-hours, which minEfficiency on the job or its pool can hold down. A plan counts on no preemption.

The lower bound is proved: no schedule of these jobs on this pool ends sooner.`,
		Example: `  # Plan a batch on 64 cores, with no cluster
  kubectl moldable plan -f examples/batch.yaml --cores 64

  # Finish it as early as possible, and draw the plan
  kubectl moldable plan -f examples/batch.yaml --cores 64 --objective makespan -o html > plan.html

  # Plan jobs that are sized in GPUs, with no limit on their cores
  kubectl moldable plan -f training.yaml --gpus 64

  # Plan on a saved cluster
  kubectl get nodes,pods -A -o yaml > cluster.yaml
  kubectl moldable plan -f jobs/ --cluster cluster.yaml -o wide

  # See what would happen on the live cluster
  kubectl moldable plan -f jobs/`,
		Args:              noArguments("give files with -f"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.check(cmd); err != nil {
				return err
			}
			return o.run(cmd.Context())
		},
	}
	o.files.addFlags(cmd, "Manifests to plan: a file, a folder, a URL, or - for standard input")
	o.output.addFlag(cmd, append([]string{"wide", "chart", "svg", "html"}, objectFormats...)...)
	flags := cmd.Flags()
	flags.Int64Var(&o.cores, "cores", 0, "Plan on this many idle cores, with no cluster")
	flags.Int64Var(&o.gpus, "gpus", 0, "Plan on this many idle GPUs, with no cluster; without --cores, only the jobs that are sized in GPUs")
	flags.StringVar(&o.clusterFile, "cluster", "", "Plan on the cluster saved in this `file` by \"kubectl get nodes,pods -A -o yaml\"")
	flags.StringVar(&o.pool, "pool", "", "The pool to plan (default: the one that most jobs name)")
	flags.StringVar(&o.objective, "objective", "", "balanced, which leaves room for later jobs, or makespan (default: the pool's, else balanced)")
	flags.Float64Var(&o.epsilon, "epsilon", 0, "The ε of the algorithm's guarantee, above 0 and up to 1 (default: the pool's, else 0.1)")
	flags.StringVar(&o.algorithm, "algorithm", string(moldable.Linear), "One of "+strings.Join(algorithms, ", "))
	flags.DurationVar(&o.timeout, "timeout", 0, "Stop solving after this long; search and ptas then give their best plan (default: 30s for those two, else none)")
	completeManifests(cmd, "cluster")
	completeFlag(cmd, "pool", k.names(&v1alpha1.MoldablePoolList{}))
	completeWords(cmd, "objective", "balanced", "makespan")
	completeWords(cmd, "algorithm", algorithms...)
	return cmd
}

var objectives = map[string]model.Objective{"": "", "balanced": model.Balanced, "makespan": model.Makespan}

func (o *planOptions) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	o.objective, o.algorithm = strings.ToLower(o.objective), strings.ToLower(o.algorithm)
	_, knownObjective := objectives[o.objective]
	switch {
	case len(o.files.paths) == 0:
		return errors.New("give the jobs with -f FILE")
	case given("cores") && given("cluster"):
		return errors.New("give --cores or --cluster, not both")
	case given("cores") && (o.cores < 1 || o.cores > min(mostCores, math.MaxInt)):
		return fmt.Errorf("--cores must be from 1 to %d, not %d", min(mostCores, math.MaxInt), o.cores)
	case given("gpus") && given("cluster"):
		return errors.New("give --gpus or --cluster, not both")
	case given("gpus") && (o.gpus < 1 || o.gpus > math.MaxInt32):
		return fmt.Errorf("--gpus must be from 1 to %d, not %d", math.MaxInt32, o.gpus)
	case given("cluster") && o.clusterFile == "":
		return errors.New("--cluster needs a file")
	case o.clusterFile == "-" && slices.Contains(o.files.paths, "-"):
		return errors.New("only one of -f and --cluster can read standard input")
	case !knownObjective:
		return fmt.Errorf("--objective must be balanced or makespan, not %q", o.objective)
	case given("epsilon") && (o.epsilon <= 0 || o.epsilon > 1 || math.IsNaN(o.epsilon)):
		return fmt.Errorf("--epsilon must be above 0 and at most 1, not %v", o.epsilon)
	case !slices.Contains(algorithms, o.algorithm):
		return fmt.Errorf("--algorithm must be one of %s, not %q", strings.Join(algorithms, ", "), o.algorithm)
	case o.timeout < 0:
		return fmt.Errorf("--timeout must not be negative, but is %s", o.timeout)
	case !given("timeout") && moldable.Algorithm(o.algorithm).Anytime():
		o.timeout = searchTimeout
	}
	return o.output.check()
}

func (o *planOptions) run(ctx context.Context) error {
	contents, err := o.files.read(ctx, o.IOStreams, o.kube)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(contents.Objects, func(object metav1.Object) bool {
		_, isJob := object.(*v1alpha1.MoldableJob)
		return isJob
	}) {
		return fmt.Errorf("there is no MoldableJob to plan: the input has %s", describeContents(contents))
	}
	request := dryrun.Request{
		Manifests: contents.Objects, Cores: int(o.cores), GPUs: int(o.gpus), Pool: o.pool, Timeout: o.timeout, Now: time.Now(),
		Settings: model.Settings{
			Objective: objectives[o.objective], Epsilon: o.epsilon,
			Algorithm: moldable.Algorithm(o.algorithm),
		},
	}
	switch {
	case o.clusterFile != "":
		err = o.readSavedCluster(ctx, &request)
	case o.cores == 0 && o.gpus == 0:
		err = o.readLiveCluster(ctx, &request)
	}
	if err != nil {
		return err
	}
	result, err := dryrun.Plan(ctx, request)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("%s found no plan within the --timeout of %s", o.algorithm, o.timeout)
	} else if err != nil {
		return err
	}
	warn(o.ErrOut, result.Warnings...)
	return o.print(ctx, result)
}

func (o *planOptions) readSavedCluster(ctx context.Context, request *dryrun.Request) error {
	saved, err := manifest.Read(ctx, []string{o.clusterFile}, manifest.Options{Stdin: o.In, Stored: true})
	if err != nil {
		return err
	}
	warn(o.ErrOut, saved.Warnings...)
	request.Cluster, request.Now = dryrun.Saved(saved.Objects, request.Now)
	if len(request.Cluster.Nodes) == 0 {
		return fmt.Errorf("--cluster %s has no Node; save it with \"kubectl get nodes,pods -A -o yaml\"", o.clusterFile)
	}
	return nil
}

func (o *planOptions) readLiveCluster(ctx context.Context, request *dryrun.Request) error {
	const hint = "reading the cluster: %w\nTo plan without one, give --cores M or --cluster FILE, or --gpus M for jobs in GPUs"
	s, err := o.kube.connect()
	if err != nil {
		return fmt.Errorf(hint, err)
	}
	objects, warning, err := s.readCluster(ctx)
	if err != nil {
		return fmt.Errorf(hint, err)
	}
	warn(o.ErrOut, warning)
	if !dryrun.ChangesAdmission(request.Manifests, objects) {
		var applied cluster.Objects
		applied.Merge(request.Manifests)
		warn(o.ErrOut, s.askPreviews(ctx, objects, applied.Jobs))
	}
	request.Cluster, request.Now = *objects, time.Now()
	return nil
}
