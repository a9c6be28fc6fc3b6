// Package dryrun asks the planner what would happen, and changes nothing: to
// jobs that are yet to be applied, to the same jobs at one fixed size, and to a
// waiting job if it were edited.
package dryrun

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/ledger"
	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// reasonOtherPool marks a job that was left out because it names another pool.
const reasonOtherPool = "OtherPool"

// anotherRun names a second run beside a job. No real name has capitals.
const anotherRun = ".AGAIN"

// Request says what to plan, and where.
type Request struct {
	// Cluster is the state before the manifests are applied. It is not changed.
	Cluster cluster.Objects
	// Cores and GPUs, unless both are 0, replace the cluster's nodes by that many idle ones.
	// Jobs that are sized in a unit of which there are none are left out.
	Cores, GPUs int
	// Manifests holds the jobs, and any pools, profiles, quotas and the like.
	Manifests []metav1.Object
	// Pool is the pool to plan. By default it is the one that most jobs name.
	Pool string
	// Settings override the pool's where they are set.
	Settings model.Settings
	// Timeout, unless 0, limits the planner.
	Timeout time.Duration
	Now     time.Time
}

func (q *Request) idle() bool { return q.Cores > 0 || q.GPUs > 0 }

// lacks reports whether a job is sized in a unit of which no idle ones were given.
func (q *Request) lacks(job *v1alpha1.MoldableJob) bool {
	if inGPUs(job) {
		return q.idle() && q.GPUs == 0
	}
	return q.idle() && q.Cores == 0
}

func inGPUs(job *v1alpha1.MoldableJob) bool { return job.Spec.SizedGPUs() != nil }

// Result is a plan, in seconds from the time of planning.
type Result struct {
	Pool      string
	Objective model.Objective
	// Cores is 0 if they have no limit, and GPUs if no job is sized in them and none were given.
	Cores, GPUs int
	// Jobs is sorted by start, and Unplanned follows the manifests.
	Jobs                 []Job
	Unplanned            []Unplanned
	Makespan, LowerBound float64
	// Busy says that other jobs run or wait on the pool, which LowerBound leaves out.
	Busy bool
	// Elapsed is how long the planner took.
	Elapsed  time.Duration
	Warnings []string

	snapshot *model.Snapshot
	batch    planner.Batch
	byID     map[string]*v1alpha1.MoldableJob // the manifests' jobs, by their IDs in the snapshot
	now      time.Time
}

// Job is a job's place in a plan.
type Job struct {
	Name, Namespace string
	// Array is empty for a job of none.
	Array string
	// Cores and GPUs are as in a job's status.
	Cores, GPUs, Pods, Order int
	Resizable                bool
	Start, End               float64
	Estimate                 v1alpha1.EstimateSource
	// Nodes is nil if the nodes are unknown.
	Nodes []model.Placement
}

// Unplanned is a job that has no place.
type Unplanned struct{ Name, Namespace, Reason, Message string }

// Plan plans the jobs of the manifests as one batch.
func Plan(ctx context.Context, request Request) (*Result, error) {
	var applied cluster.Objects
	applied.Merge(request.Manifests)
	r := &Result{Pool: cmp.Or(request.Pool, commonestPool(applied.Jobs)), now: request.Now}
	objects := withPreviews(r.apply(request, applied.Jobs))

	cores := 0
	if request.idle() {
		// The cores and GPUs stand for this pool alone.
		objects.Jobs = slices.DeleteFunc(objects.Jobs, func(job *v1alpha1.MoldableJob) bool { return job.PoolName() != r.Pool || request.lacks(job) })
		cores = cmp.Or(request.Cores, model.Unlimited)
	}
	l := ledger.Load(objects, cores)
	l.GPUs = request.GPUs
	r.snapshot = l.GraphView(r.now, r.batch.IDs...).Snapshot
	settings := &model.Settings{}
	if r.batch.Pool = r.snapshot.PoolNamed(r.Pool); r.batch.Pool != model.NoPool {
		settings = &r.snapshot.Pools[r.batch.Pool].Settings
	}
	settings.Objective = cmp.Or(request.Settings.Objective, settings.Objective, model.Balanced)
	settings.Epsilon = cmp.Or(request.Settings.Epsilon, settings.Epsilon)
	settings.Algorithm = request.Settings.Algorithm
	if request.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, request.Timeout)
		defer cancel()
	}

	began := time.Now()
	plan, err := planner.PlanBatch(ctx, r.snapshot, r.batch, r.now)
	if err != nil {
		return nil, err
	}
	r.Elapsed = time.Since(began)
	r.Busy = plan.Shared
	r.Objective, r.GPUs = settings.Objective, request.GPUs
	if !request.idle() || request.Cores > 0 {
		r.Cores = plan.Certificate.Cores
	}
	if slices.ContainsFunc(applied.Jobs, func(job *v1alpha1.MoldableJob) bool { return inGPUs(job) && !request.lacks(job) }) {
		r.GPUs = max(r.GPUs, plan.Certificate.GPUs)
	}
	r.Makespan, r.LowerBound = plan.Certificate.Makespan.Seconds(), plan.Certificate.LowerBound.Seconds()
	for _, p := range plan.Jobs {
		job := r.jobOf(p)
		job.Estimate = cluster.Source(r.byID[p.ID], objects.Profile(r.byID[p.ID]))
		r.Jobs = append(r.Jobs, job)
	}
	waits := make(map[*v1alpha1.MoldableJob]model.Wait, len(plan.Unplanned))
	for _, wait := range plan.Unplanned {
		waits[r.byID[wait.Workload.ID]] = wait
	}
	for _, p := range plan.Indefinite {
		waits[r.byID[p.ID]] = model.Wait{Reason: model.WaitingForJobs, Message: l.Dependencies().StandingOf(p.ID).Message() + "; not all of that has a place in this plan"}
	}
	for _, job := range applied.Jobs {
		if reason, message := r.leftOut(&request, job, waits[job], objects); reason != "" {
			r.Unplanned = append(r.Unplanned, Unplanned{job.Name, job.Namespace, reason, message})
		}
	}
	return r, nil
}

func (r *Result) jobOf(p planner.Planned) Job {
	manifest := r.byID[p.ID]
	job := Job{
		Name: manifest.Name, Namespace: manifest.Namespace, Array: manifest.Labels[v1alpha1.LabelArray], Cores: p.Size, Pods: p.Pods, Order: p.Assignment.Order,
		Start: p.Start.Sub(r.now).Seconds(), End: p.Finish().Sub(r.now).Seconds(), Nodes: p.Nodes, Resizable: manifest.Spec.Resize != nil,
	}
	if inGPUs(manifest) {
		cores, _ := gang.CoresAndGPUs(&manifest.Spec, int32(min(p.Size, math.MaxInt32)), int32(p.Pods))
		job.Cores, job.GPUs = int(cores), p.Size
	}
	return job
}

func commonestPool(jobs []*v1alpha1.MoldableJob) string {
	commonest, counts := v1alpha1.DefaultPool, map[string]int{}
	for _, job := range jobs {
		if counts[job.PoolName()]++; counts[job.PoolName()] > counts[commonest] {
			commonest = job.PoolName()
		}
	}
	return commonest
}

// apply returns the cluster with the manifests in it, and makes their jobs the batch.
func (r *Result) apply(request Request, jobs []*v1alpha1.MoldableJob) *cluster.Objects {
	running := map[string]bool{}
	r.batch = planner.Batch{Number: 1, IDs: []string{}}
	for _, job := range request.Cluster.Jobs {
		running[cluster.ID(job)] = job.Status.Phase.Active()
		r.batch.Number = max(r.batch.Number, job.Status.Batch+1)
	}
	for _, pod := range request.Cluster.Pods {
		if name := pod.Labels[v1alpha1.LabelJob]; name != "" && !gang.Ended(pod) {
			running[pod.Namespace+"/"+name] = true
		}
	}
	manifests := slices.DeleteFunc(slices.Clone(request.Manifests), func(object metav1.Object) bool {
		return !takesEffect(object, &request.Cluster)
	})
	r.byID = make(map[string]*v1alpha1.MoldableJob, len(jobs))
	for _, job := range jobs {
		added := job
		if running[cluster.ID(job)] {
			r.warn("%s is already running; it is planned as one more run", job.Name)
			added = job.DeepCopy()
			added.Name += anotherRun
		}
		manifests = append(manifests, added)
		r.byID[cluster.ID(added)] = job
		r.batch.IDs = append(r.batch.IDs, cluster.ID(added))
	}
	objects := request.Cluster.Clone()
	objects.Partial = objects.Partial || request.idle()
	objects.Merge(manifests)
	if objects.Pool(r.Pool) == nil && (objects.Partial || r.Pool == v1alpha1.DefaultPool) {
		if r.Pool != v1alpha1.DefaultPool && !request.idle() {
			r.warn("MoldablePool %q is not in the input; it is taken to have every node", r.Pool)
		}
		objects.Merge([]metav1.Object{&v1alpha1.MoldablePool{ObjectMeta: metav1.ObjectMeta{Name: r.Pool}}})
	}
	r.warnOfUnknownClasses(objects, jobs)
	if request.idle() && slices.ContainsFunc(jobs, func(job *v1alpha1.MoldableJob) bool { return job.Spec.Topology != nil }) {
		r.warn("spec.topology plays no part on idle --cores or --gpus, which are on no nodes; plan on a --cluster file or the live cluster")
	}
	return objects
}

// takesEffect reports whether a manifest, other than a job, should replace what the cluster has.
func takesEffect(object metav1.Object, existing *cluster.Objects) bool {
	switch object := object.(type) {
	case *v1alpha1.MoldableJob:
		return false
	case *v1alpha1.MoldableProfile:
		return object.Status.Fit != nil // Applying an empty one erases nothing.
	case *corev1.PersistentVolumeClaim:
		return !slices.ContainsFunc(existing.PersistentVolumeClaims, func(claim *corev1.PersistentVolumeClaim) bool {
			return claim.Name == object.Name && claim.Namespace == object.Namespace // It stays bound.
		})
	}
	return true
}

// warnOfUnknownClasses names the priorities that the plan cannot honour.
func (r *Result) warnOfUnknownClasses(objects *cluster.Objects, jobs []*v1alpha1.MoldableJob) {
	known := map[string]bool{"": true}
	for _, class := range objects.PriorityClasses {
		known[class.Name] = true
	}
	for _, job := range jobs {
		if name := job.Spec.Template.Spec.PriorityClassName; !known[name] && objects.Partial {
			known[name] = true
			r.warn("PriorityClass %q is not in the input; its jobs are planned at priority 0", name)
		}
	}
}

func (r *Result) warn(format string, args ...any) {
	const most = 10
	if len(r.Warnings) < most {
		r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
	}
}

// leftOut says why a job is not in the plan. The reason is empty if it is.
func (r *Result) leftOut(request *Request, job *v1alpha1.MoldableJob, wait model.Wait, objects *cluster.Objects) (reason, message string) {
	switch pool := job.PoolName(); {
	case job.Spec.Suspend:
		return v1alpha1.ReasonSuspended, "spec.suspend is true"
	case pool == r.Pool && request.lacks(job) && inGPUs(job):
		return v1alpha1.ReasonExceedsPool, "is sized in GPUs, and the pool has none; give it some with --gpus"
	case pool == r.Pool && request.lacks(job):
		return v1alpha1.ReasonExceedsPool, "is sized in cores, and the pool has only GPUs; give it cores with --cores"
	case pool == r.Pool:
		return string(wait.Reason), wait.Message
	case !objects.Partial && pool != v1alpha1.DefaultPool && objects.Pool(pool) == nil:
		return v1alpha1.ReasonPoolNotFound, fmt.Sprintf("MoldablePool %q does not exist", pool)
	default:
		return reasonOtherPool, fmt.Sprintf("names another pool; plan that one with --pool %s", pool)
	}
}

// Summary measures a plan.
type Summary struct{ Makespan, MeanEnd, CoreSeconds, GPUSeconds float64 }

// Summary measures the plan.
func (r *Result) Summary() Summary {
	var s Summary
	for _, job := range r.Jobs {
		s.add(job, len(r.Jobs))
	}
	return s
}

func (s *Summary) add(job Job, jobs int) {
	s.Makespan = max(s.Makespan, job.End)
	s.MeanEnd += job.End / float64(jobs)
	s.CoreSeconds += float64(job.Cores) * (job.End - job.Start)
	s.GPUSeconds += float64(job.GPUs) * (job.End - job.Start)
}
