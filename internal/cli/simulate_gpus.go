package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/pflag"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/simulate"
)

// simulateWorstStart is the largest --start-cost.
const simulateWorstStart = 24 * time.Hour

// simulateGPUFlags are those that need --jobs.
var simulateGPUFlags = []string{"curves", "nodes", "node-gpus", "start-cost", "resize", "stints"}

type simulateGPUs struct {
	jobs, curves, stints string
	cluster              simulate.Cluster
}

func (o *simulateOptions) addGPUFlags(flags *pflag.FlagSet) {
	g := &o.gpus
	flags.StringVar(&g.jobs, "jobs", "", "The CSV `file` of GPU jobs, or - for standard input")
	flags.StringVar(&g.curves, "curves", "", "The CSV `file` of their run times on each size")
	flags.IntVar(&g.cluster.Nodes, "nodes", 0, "Replay the GPU jobs on `N` nodes")
	flags.IntVar(&g.cluster.NodeGPUs, "node-gpus", 0, "Give each node `N` GPUs")
	flags.DurationVar(&g.cluster.StartCost, "start-cost", v1alpha1.DefaultRestartCost, "How long each start and restart of a GPU job does no work")
	flags.BoolVar(&o.replay.Resize, "resize", false, "Let the moldable policy resize running GPU jobs, by a restart")
	flags.StringVar(&g.stints, "stints", "", "Write each start of a GPU job under one policy to this CSV `file`")
}

func (o *simulateOptions) checkGPUs() error {
	switch g := &o.gpus; {
	case g.curves == "":
		return errors.New("--jobs needs the jobs' run times: give them with --curves FILE")
	case g.jobs == "-" && g.curves == "-":
		return errors.New("only one of --jobs and --curves can be standard input")
	case g.cluster.Nodes < 1 || g.cluster.Nodes > simulate.MaxNodes:
		return fmt.Errorf("--nodes must be given, from 1 to %d", simulate.MaxNodes)
	case g.cluster.NodeGPUs < 1 || g.cluster.NodeGPUs > simulate.MaxNodeGPUs:
		return fmt.Errorf("--node-gpus must be given, from 1 to %d", simulate.MaxNodeGPUs)
	case g.cluster.StartCost < 0 || g.cluster.StartCost > simulateWorstStart:
		return fmt.Errorf("--start-cost must be from 0s to %.0fh, not %v", simulateWorstStart.Hours(), g.cluster.StartCost)
	case g.stints == "":
		return nil
	case len(o.replay.Policies) > 1:
		return errors.New("--stints needs one policy: choose it with --policy")
	case o.replay.Burst > 0:
		return errors.New("--stints does not go with --burst")
	default:
		return checkStintsFile(g.stints, g.jobs, g.curves)
	}
}

func (o *simulateOptions) replayGPUs(ctx context.Context) (simulate.Report, error) {
	g := &o.gpus
	if err := o.checkGPUs(); err != nil {
		return simulate.Report{}, err
	}
	curves, err := readInput(g.curves, o.In, simulate.ReadCurves)
	if err != nil {
		return simulate.Report{}, err
	}
	jobs, err := readInput(g.jobs, o.In, func(r io.Reader) ([]simulate.GPUJob, error) { return simulate.ReadJobs(r, curves, g.cluster) })
	if err != nil {
		return simulate.Report{}, err
	}
	if strays := curves.Strays(jobs); len(strays) > 0 {
		warn(o.ErrOut, fmt.Sprintf("--curves has %s with one row and no job, such as %.40q; if that is misspelled, another curve lacks a size", human.Count(len(strays), "profile"), strays[0]))
	}
	if o.read.Limit > 0 {
		jobs = jobs[:min(len(jobs), o.read.Limit)]
	}
	report, err := simulate.RunGPUs(ctx, g.cluster, jobs, o.replay)
	if err != nil || g.stints == "" {
		return report, err
	}
	if err := saveStints(g.stints, report.Policies[0].Stints); err != nil {
		return report, fmt.Errorf("--stints: writing %s: %w", g.stints, err)
	}
	return report, nil
}

func (o *simulateOptions) describeGPUs() string {
	c, resizing := o.gpus.cluster, ""
	if o.replay.Resize {
		resizing = "resizing, "
	}
	return fmt.Sprintf("%s of %s, with %s%v for each start", human.Count(c.Nodes, "node"), human.Count(c.NodeGPUs, "GPU"), resizing, c.StartCost)
}
