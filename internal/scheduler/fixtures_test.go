package scheduler

import (
	"context"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/clock"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/admission/offline"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/ledger"
)

// desk is a real ledger whose writes go nowhere. It shows what the scheduler asks
// for, and when. What an API server makes of that is for the cluster tests.
type desk struct {
	*Scheduler
	mu       sync.Mutex
	ledger   *ledger.Ledger
	previews map[admission.Key]*admission.Preview
	// stored holds the jobs as last flushed, and admitted those that takeAdmitted has not returned.
	stored            map[string]*v1alpha1.MoldableJob
	admitted          []*v1alpha1.MoldableJob
	onAdmit           func()
	decisions, writes atomic.Int64
	// writePool, if set, is the API server's part in writing a pool's status.
	writePool func(*v1alpha1.MoldablePoolStatus) error
}

func newDesk(clock clock.Clock, depth int) *desk {
	d := &desk{previews: map[admission.Key]*admission.Preview{}, stored: map[string]*v1alpha1.MoldableJob{}}
	d.ledger = ledger.New(ledger.Options{Depth: depth, Previews: d.preview})
	d.Scheduler = New(d, clock)
	return d
}

// preview tells templates apart by their image, which spares the benchmarks a digest at each change of a job.
func (d *desk) preview(q admission.Question) *admission.Preview {
	var key admission.Key
	copy(key[:], q.Job.Namespace+"/"+q.Job.Spec.Template.Spec.Containers[0].Image)
	if d.previews[key] == nil {
		d.previews[key] = (&offline.Model{}).Preview(q)
	}
	return d.previews[key]
}

func (d *desk) WithLedger(use func(*ledger.Ledger)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	use(d.ledger)
}

func (*desk) Assume(job *v1alpha1.MoldableJob, status *v1alpha1.MoldableJobStatus) *v1alpha1.MoldableJob {
	assumed := *job
	assumed.Status = *status
	return &assumed
}

func (d *desk) Flush(job *v1alpha1.MoldableJob, _ int, _ time.Duration) {
	d.writes.Add(1)
	if d.stored[cluster.ID(job)] = job; job.Status.Phase == v1alpha1.PhaseStarting {
		if d.admitted = append(d.admitted, job); d.onAdmit != nil {
			d.onAdmit()
		}
	}
}

func (d *desk) Doubt(_, _ []types.UID)                              { d.decisions.Add(1) }
func (*desk) Planned(*v1alpha1.MoldablePool, *v1alpha1.Certificate) {}
func (*desk) CreateDefaultPool(context.Context) error               { return nil }

func (d *desk) WritePoolStatus(_ context.Context, name string, status *v1alpha1.MoldablePoolStatus) (*v1alpha1.MoldablePool, error) {
	if d.writePool != nil {
		if err := d.writePool(status); err != nil {
			return nil, err
		}
	}
	return &v1alpha1.MoldablePool{ObjectMeta: metav1.ObjectMeta{Name: name, ResourceVersion: "2"}, Status: *status}, nil
}

func (d *desk) set(objects ...metav1.Object) {
	d.WithLedger(func(l *ledger.Ledger) {
		for _, object := range objects {
			l.Set(object)
		}
	})
	d.Changed()
}

func (d *desk) takeAdmitted() (jobs []*v1alpha1.MoldableJob) {
	d.WithLedger(func(*ledger.Ledger) { jobs, d.admitted = d.admitted, nil })
	return jobs
}

func inPhase(job *v1alpha1.MoldableJob, phase v1alpha1.Phase, now time.Time) *v1alpha1.MoldableJob {
	changed := *job
	changed.Status.Phase, changed.Status.StartTime = phase, jobstatus.Timestamp(now)
	return &changed
}

func newPool(name string) *v1alpha1.MoldablePool {
	return &v1alpha1.MoldablePool{ObjectMeta: metav1.ObjectMeta{Name: name, ResourceVersion: "1"}}
}

func newNode(name string, cores int64) *corev1.Node {
	return &corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: name, Labels: map[string]string{corev1.LabelHostname: name}}, Status: corev1.NodeStatus{
		Allocatable: corev1.ResourceList{
			corev1.ResourceCPU: *resource.NewQuantity(cores, resource.DecimalSI), corev1.ResourceMemory: *resource.NewQuantity(cores<<32, resource.BinarySI),
			corev1.ResourcePods: resource.MustParse("110"),
		},
	}}
}

// newJob takes an hour as so many pods of one core.
func newJob(name string, pods int32) *v1alpha1.MoldableJob {
	job := &v1alpha1.MoldableJob{ObjectMeta: metav1.ObjectMeta{Namespace: "default", Name: name, UID: types.UID(name), Generation: 1, CreationTimestamp: metav1.Now()}}
	job.Spec.Cores, job.Spec.Speedup = &v1alpha1.Cores{Only: []int32{pods}}, &v1alpha1.Speedup{Runtime: "1h", AtCores: &pods}
	job.Spec.Template.Spec.Containers = []corev1.Container{{Name: "main", Image: "program"}}
	return job
}

// membersOf returns an admitted job's pods, on their planned nodes.
func membersOf(job *v1alpha1.MoldableJob) []*corev1.Pod {
	batchJob := gang.Job(job)
	pods := make([]*corev1.Pod, job.Status.Parallelism)
	for rank := range pods {
		template := batchJob.Spec.Template.DeepCopy()
		pod := &corev1.Pod{ObjectMeta: template.ObjectMeta, Spec: template.Spec}
		pod.Namespace, pod.Name, pod.Spec.NodeName = job.Namespace, fmt.Sprint(batchJob.Name, "-", rank), gang.PlannedNode(job, int32(rank))
		pod.Annotations[batchv1.JobCompletionIndexAnnotation] = strconv.Itoa(rank)
		pod.OwnerReferences = []metav1.OwnerReference{{Kind: "Job", Name: batchJob.Name, Controller: new(true)}}
		pods[rank] = pod
	}
	return pods
}
