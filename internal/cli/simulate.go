package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/internal/simulate"
)

// simulateWorstError is the largest --estimate-error.
const simulateWorstError = 1000

type simulateOptions struct {
	genericiooptions.IOStreams
	output output

	swf, sacct, objective string
	policies              []string
	read                  simulate.ReadOptions
	replay                simulate.Options
	gpus                  simulateGPUs
	teams                 simulateTeams
}

func newSimulateCommand(streams genericiooptions.IOStreams) *cobra.Command {
	o := &simulateOptions{IOStreams: streams}
	cmd := &cobra.Command{
		Use:   "simulate (--swf FILE | --sacct FILE | --jobs FILE --curves FILE --nodes N --node-gpus N)",
		Short: "Replay a job log under Moldable and under the usual HPC policies",
		Long: `Simulate replays a log in the Standard Workload Format or from sacct, plain or gzipped, or a CSV file of GPU jobs, and compares policies. It needs no cluster.

The policy moldable is the planner that runs in the cluster. The policies easy (EASY backfilling) and fcfs (first come, first served) keep each job's recorded size. The policy largest gives each job in turn the largest size that fits. The policy las, for GPU jobs, is least attained service: a job that has had 16 GPU-hours is preempted for those that have not.

A log holds one run of each job, so its speedup is assumed: Amdahl's law through that run, with the --efficiency given, on up to four times the recorded cores. A job recorded on one core is serial.

GPU jobs have the columns job, submit_seconds, user, profile and size, and their curves have profile, size and seconds. Moldable may give a job any size in its curve that is part of one node, or whole nodes.`,
		Example: `  # Compare all policies on the example trace
  kubectl moldable simulate --swf examples/trace.swf

  # Submit jobs 500 at a time, with estimates that are off by up to a factor of two
  kubectl moldable simulate --swf examples/trace.swf --burst 500 --estimate-error 2

  # Try fair share on your Slurm cluster's log, with three times the share for one user
  ` + simulate.SacctCommand + ` > log.txt
  kubectl moldable simulate --sacct log.txt --cores 2048 --fair-share --weights user7=3

  # Plot the comparison
  kubectl moldable simulate --swf log.swf.gz --limit 10000 -o svg > comparison.svg

  # Replay GPU jobs that can be resized by a restart
  kubectl moldable simulate --jobs examples/gpu-jobs.csv --curves examples/gpu-curves.csv --nodes 4 --node-gpus 4 --resize`,
		Args:              noArguments("give the trace with --swf or --sacct, or GPU jobs with --jobs"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.checkInput(cmd.Flags()); err != nil {
				return err
			}
			if err := o.checkTeams(cmd.Flags()); err != nil {
				return err
			}
			if err := o.check(); err != nil {
				return err
			}
			return o.run(cmd.Context())
		},
	}
	o.output.addFlag(cmd, append([]string{"chart", "svg"}, objectFormats...)...)
	flags := cmd.Flags()
	flags.StringVar(&o.swf, "swf", "", "The trace `file`, or - for standard input")
	flags.StringVar(&o.sacct, "sacct", "", "The `file` that sacct wrote, or - for standard input")
	flags.BoolVar(&o.replay.TimeLimits, "time-limits", false, "Tell the policies each job's time limit, not its run time")
	flags.IntVar(&o.read.Limit, "limit", 0, "Replay only the first `N` usable records (default: all)")
	flags.IntVar(&o.read.Cores, "cores", 0, "The machine's size (default: the trace's MaxProcs, else its MaxNodes, else the most in use)")
	flags.Float64Var(&o.replay.Efficiency, "efficiency", 0.7, "A job's speedup on its recorded cores, divided by those cores")
	flags.Float64Var(&o.replay.EstimateError, "estimate-error", 1, "Tell the policies run times that are off by up to this `factor`, either way")
	flags.IntVar(&o.replay.Burst, "burst", 0, "Submit `N` consecutive jobs at once, and report means over the first ten such bursts")
	flags.Uint64Var(&o.replay.Seed, "seed", 1, "The seed of the estimates' errors, and of the choice of urgent jobs")
	flags.StringSliceVar(&o.policies, "policy", nil, "The policies to compare (default: moldable,easy,fcfs,largest; with --jobs moldable,easy,las; with --stints moldable)")
	flags.StringVar(&o.objective, "objective", "balanced", "The objective of the moldable policy: balanced or makespan")
	o.addGPUFlags(flags)
	o.addTeamFlags(flags)
	completeWords(cmd, "policy", simulatePolicies()...)
	completeWords(cmd, "objective", "balanced", "makespan")
	return cmd
}

func simulatePolicies() []string {
	var names []string
	for _, p := range simulate.Policies() {
		names = append(names, string(p))
	}
	return names
}

// checkInput refuses the flags of the other kind of input, and chooses the default policies.
func (o *simulateOptions) checkInput(flags *pflag.FlagSet) error {
	given, foreign, policies := "--swf", simulateGPUFlags, []string{"moldable", "easy", "fcfs", "largest"}
	switch {
	case o.gpus.jobs != "":
		given, foreign, policies = "--jobs", []string{"swf", "sacct", "cores", "efficiency", "time-limits"}, []string{"moldable", "easy", "las"}
	case o.sacct != "":
		given, foreign = "--sacct", slices.Concat(foreign, []string{"swf"})
	case o.swf == "":
		return errors.New("give the trace with --swf FILE or --sacct FILE, or GPU jobs with --jobs FILE")
	}
	if i := slices.IndexFunc(foreign, flags.Changed); i >= 0 {
		return fmt.Errorf("--%s does not go with %s", foreign[i], given)
	}
	if o.gpus.stints != "" {
		policies = policies[:1]
	}
	if !flags.Changed("policy") {
		o.policies = policies
	}
	return nil
}

func (o *simulateOptions) check() error {
	objective, known := objectives[strings.ToLower(o.objective)]
	switch {
	case o.read.Limit < 0:
		return fmt.Errorf("--limit must not be negative, but is %d", o.read.Limit)
	case o.read.Cores < 0 || o.read.Cores > simulate.MaxCores:
		return fmt.Errorf("--cores must be from 1 to %d, not %d", simulate.MaxCores, o.read.Cores)
	case o.replay.Burst < 0:
		return fmt.Errorf("--burst must not be negative, but is %d", o.replay.Burst)
	case !(o.replay.Efficiency > 0 && o.replay.Efficiency <= 1):
		return fmt.Errorf("--efficiency must be above 0 and at most 1, not %v", o.replay.Efficiency)
	case !(o.replay.EstimateError >= 1 && o.replay.EstimateError <= simulateWorstError):
		return fmt.Errorf("--estimate-error must be a factor from 1 (true estimates) to %d, not %v", simulateWorstError, o.replay.EstimateError)
	case o.replay.TimeLimits && o.replay.EstimateError > 1:
		return errors.New("give --time-limits or --estimate-error, not both")
	case !known:
		return fmt.Errorf("--objective %q is not known: choose balanced or makespan", o.objective)
	case len(o.policies) == 0:
		return errors.New("--policy needs at least one of " + strings.Join(simulatePolicies(), ", "))
	}
	o.replay.Objective = objective
	for _, name := range o.policies {
		policy := simulate.Policy(strings.ToLower(strings.TrimSpace(name)))
		if !slices.Contains(simulate.Policies(), policy) {
			return fmt.Errorf("--policy %q is not known: choose from %s", name, strings.Join(simulatePolicies(), ", "))
		}
		if policy == simulate.LAS && o.gpus.jobs == "" {
			return errors.New("--policy las needs GPU jobs, given with --jobs")
		}
		if !slices.Contains(o.replay.Policies, policy) {
			o.replay.Policies = append(o.replay.Policies, policy)
		}
	}
	return o.output.check()
}

func (o *simulateOptions) run(ctx context.Context) error {
	replay := o.replayTrace
	if o.gpus.jobs != "" {
		replay = o.replayGPUs
	}
	width, _ := screen(o.ErrOut)
	bar := simulateBar{w: o.ErrOut, width: width}
	o.replay.Progress = bar.show
	report, err := replay(ctx)
	bar.erase()
	if err != nil {
		return err
	}
	return o.print(report)
}

func (o *simulateOptions) replayTrace(ctx context.Context) (simulate.Report, error) {
	file, read, guess := o.swf, simulate.ReadSWF, "the trace states no MaxProcs or MaxNodes, so the machine has the %d cores of its widest job"
	if o.sacct != "" {
		file, read, guess = o.sacct, simulate.ReadSacct, "sacct does not give the machine's size, so it has %d cores, the most that the log shows in use at once"
	}
	trace, err := readInput(file, o.In, func(r io.Reader) (*simulate.Trace, error) { return read(r, o.read) })
	if err != nil {
		return simulate.Report{}, err
	}
	if trace.CoresGuessed {
		warn(o.ErrOut, fmt.Sprintf(guess+"; --cores sets another size", trace.Cores))
	}
	if o.replay.TimeLimits && !slices.ContainsFunc(trace.Records, func(r simulate.Record) bool { return r.Limit > 0 }) {
		return simulate.Report{}, errors.New("--time-limits: no job has one; it is field 9 of a trace, and Timelimit for sacct")
	}
	return simulate.Run(ctx, trace, o.replay)
}
