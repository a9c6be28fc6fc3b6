package dryrun

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger"
	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// Reach is what a job could get if it had its pool to itself.
type Reach struct {
	// Alone is the size that it would be given, and Largest the largest that
	// fits, however inefficient. Both are 0 if none fits.
	Alone, Largest int
	// Next is the job's next size above Largest, or 0. Obstacle says why that does not fit.
	Next     int
	Obstacle string
	// InOneDomain and AcrossDomains are Largest with its spec.topology required, and without it. Both are 0 if it has none.
	InOneDomain, AcrossDomains int
}

// ReachOf plans a job, in whatever phase, alone on its emptied pool.
func ReachOf(ctx context.Context, objects *cluster.Objects, job *v1alpha1.MoldableJob, now time.Time) (Reach, error) {
	twin := job.DeepCopy()
	twin.Name, twin.UID, twin.Spec.Suspend = job.Name+anotherRun, "", false
	twin.Spec.After = nil
	delete(twin.Labels, v1alpha1.LabelArray)
	// With an attempt behind it, the twin is given no trial size.
	twin.Status = v1alpha1.MoldableJobStatus{Attempts: 1, PodOverhead: job.Status.PodOverhead}
	objects = withPreviews(objects)
	objects.Jobs = append(slices.DeleteFunc(objects.Jobs, cluster.Waits), twin)
	s := ledger.Load(objects, 0).View(now).Snapshot
	batch := planner.Batch{Pool: s.PoolNamed(job.PoolName())}
	s.Running = nil

	plan, err := planner.PlanBatch(ctx, s, batch, now)
	if err != nil || len(plan.Jobs) == 0 {
		return Reach{}, err
	}
	curve, _, err := cluster.Curve(job, objects.Profile(job))
	if err != nil {
		return Reach{}, err
	}
	reach := Reach{Alone: plan.Jobs[0].Size, Largest: placement.NewCluster(s).Largest(s.Waiting[0])}
	largest := func(topology *v1alpha1.Topology) int {
		twin.Spec.MinEfficiency, twin.Spec.Topology = new(0.0), topology
		s := ledger.Load(objects, 0).View(now).Snapshot
		twin.Spec.Topology = job.Spec.Topology
		return placement.NewCluster(s).Largest(s.Waiting[0])
	}
	if cluster.MinEfficiency(job, objects.Pool(job.PoolName())) > 0 {
		reach.Largest = largest(job.Spec.Topology)
	}
	if t := job.Spec.Topology; t != nil {
		reach.InOneDomain, reach.AcrossDomains = largest(&v1alpha1.Topology{Key: t.Key}), largest(nil)
	}
	reach.Next = curve.AtLeast(reach.Largest + 1)
	if reach.Next == 0 {
		return reach, nil
	}
	allowOnly(&twin.Spec, reach.Next)
	s = ledger.Load(objects, 0).View(now).Snapshot
	if plan, err = planner.PlanBatch(ctx, s, batch, now); len(plan.Unplanned) > 0 {
		reach.Obstacle = plan.Unplanned[0].Message
	}
	return reach, err
}

func allowOnly(spec *v1alpha1.MoldableJobSpec, size int) {
	only := []int32{int32(size)}
	if gpus := spec.SizedGPUs(); gpus != nil {
		gpus.Min, gpus.Max, gpus.Only, spec.GPUs = nil, nil, only, gpus
		return
	}
	cores := cmp.Or(spec.Cores, &v1alpha1.Cores{})
	cores.Min, cores.Max, cores.Only, spec.Cores = nil, nil, only, cores
}
