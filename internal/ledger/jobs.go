package ledger

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
)

// jobInfo is all that bears one job's name. Pods and batch Jobs can outlast the job.
type jobInfo struct {
	id        string
	namespace string
	job       *v1alpha1.MoldableJob
	pods      map[string]*demand.Pod
	batchJobs collect.Objects[*batchv1.Job]
	unsettled bool

	// The rest follows from those, as of the last settleJob.
	counted *v1alpha1.MoldableJob
	spec    *specFacts
	// gang is its attempt under way, and leftovers the live pods of those that have ended.
	gang, leftovers *allocation
	// abandoned holds the live pods that nothing is going to stop, and lines the quotas that they were charged to.
	abandoned []*resident
	lines     []*quotaLine
	waiting   *waitingJob
}

// specFacts is what follows from one generation of a job's spec.
type specFacts struct {
	uid        types.UID
	generation int64
	estimate   cluster.Estimate
	err        error
	// learnedKey is the estimate's, if the job has a profile.
	learnedKey string
}

func (l *Ledger) jobNamed(namespace, name string) *jobInfo {
	id := namespace + "/" + name
	if l.jobs[id] == nil {
		l.jobs[id] = &jobInfo{id: id, namespace: namespace}
	}
	return l.jobs[id]
}

// Job returns the job with an ID, or nil.
func (l *Ledger) Job(id string) *v1alpha1.MoldableJob {
	if j := l.jobs[id]; j != nil {
		return j.job
	}
	return nil
}

func (l *Ledger) changeJob(job *v1alpha1.MoldableJob, exists bool) {
	j := l.jobNamed(job.Namespace, job.Name)
	if exists && j.job == job {
		return
	}
	if j.job = nil; exists {
		j.job = job
	}
	l.unsettle(j)
}

func (l *Ledger) changeBatchJob(batchJob *batchv1.Job, exists bool) {
	if name := batchJob.Labels[v1alpha1.LabelJob]; name != "" {
		j := l.jobNamed(batchJob.Namespace, name)
		j.batchJobs.Change(batchJob, exists)
		l.unsettle(j)
	}
}

// PreviewChanged says that Options.Previews has a new answer for a job.
func (l *Ledger) PreviewChanged(id string) {
	if j := l.jobs[id]; j != nil {
		l.unsettle(j)
	}
}

func (l *Ledger) unsettle(j *jobInfo) {
	if !j.unsettled {
		j.unsettled, l.unsettled = true, append(l.unsettled, j)
	}
}

func (l *Ledger) unsettleAll(jobs iter.Seq[*jobInfo]) {
	// In order of name, so that no result depends on the order of a map.
	for _, j := range slices.SortedFunc(jobs, func(a, b *jobInfo) int { return cmp.Compare(a.id, b.id) }) {
		l.unsettle(j)
	}
}

// settleJob takes back all that was booked for a job, and books it anew.
func (l *Ledger) settleJob(j *jobInfo, now time.Time) {
	j.unsettled = false
	l.release(j)
	l.count(j, j.counted, -1)
	l.count(j, j.job, +1)
	if l.books != nil {
		l.books.Observe(j.counted, j.job, now)
	}
	j.counted = j.job
	j.readSpec()
	l.allocate(j)
	l.requeue(j, now)
	l.placeholders.asking.Change(j, asks(j))
	if j.job == nil && len(j.pods)+len(j.batchJobs) == 0 {
		delete(l.jobs, j.id)
	}
}

func (j *jobInfo) readSpec() {
	job := j.job
	switch {
	case job == nil || job.Status.Phase.Finished():
		j.spec = nil
	case j.spec == nil || j.spec.uid != job.UID || j.spec.generation != job.Generation || job.UID == "":
		j.spec = &specFacts{uid: job.UID, generation: job.Generation}
		if j.spec.estimate, j.spec.err = cluster.EstimateOf(job); job.ProfileName() != "" {
			j.spec.learnedKey = j.spec.estimate.LearnedKey()
		}
	}
}

// previewOf returns the question and preview of a job whose spec is valid. The preview may be nil.
func (l *Ledger) previewOf(j *jobInfo) (admission.Question, *admission.Preview) {
	q := cluster.QuestionFor(j.job, j.spec.estimate.Curve)
	if l.Previews == nil {
		return q, nil
	}
	return q, l.Previews(q)
}

// priorityOf does not depend on whether admission has seen the pod.
func (l *Ledger) priorityOf(pod *corev1.Pod) int32 {
	if pod.Spec.Priority != nil {
		return *pod.Spec.Priority
	}
	if len(l.priorityClasses) > 0 {
		if class := admission.PriorityClass(l.priorityClasses.Sorted(), pod.Spec.PriorityClassName); class != nil {
			return class.Value
		}
	}
	return 0
}

// Tally counts the jobs that name one pool.
type Tally struct {
	ByPhase map[v1alpha1.Phase]int
	// Waiting counts the jobs in the queue, Active the starting and running ones, and UsedCores and UsedGPUs sum what those hold.
	Waiting, Active     int
	UsedCores, UsedGPUs int64
	// LastBatch is at least the highest batch number of any.
	LastBatch int64
}

// Tally returns a pool's figures as of the latest Settle.
func (l *Ledger) Tally(pool string) Tally {
	t := ptr.Deref(l.tallies[pool], Tally{})
	t.ByPhase = maps.Clone(t.ByPhase)
	// The room of pods that have ended goes to the next job before their own job's status says so.
	for a := range l.gangs.moving {
		if !a.finished.IsZero() && a.job.PoolName() == pool {
			status := &a.job.Status
			ended := max(0, int64(status.Parallelism)-int64(len(a.pods))-a.uncreated)
			t.UsedCores -= int64(status.Cores) * ended / int64(max(1, status.Parallelism))
			t.UsedGPUs -= int64(status.GPUs) * ended / int64(max(1, status.Parallelism))
		}
	}
	return t
}

// count adds a version of a job to its pool's tally and its profile, or takes it off.
func (l *Ledger) count(j *jobInfo, job *v1alpha1.MoldableJob, delta int) {
	if job == nil {
		return
	}
	pool, phase := job.PoolName(), cmp.Or(job.Status.Phase, v1alpha1.PhasePending)
	if l.tallies[pool] == nil {
		l.tallies[pool] = &Tally{ByPhase: map[v1alpha1.Phase]int{}}
	}
	t := l.tallies[pool]
	if t.LastBatch = max(t.LastBatch, job.Status.Batch); phase.Active() {
		t.Active, t.UsedCores = t.Active+delta, t.UsedCores+int64(delta)*int64(job.Status.Cores)
		l.countActive(j, job, delta > 0)
		if gpus := job.Spec.SizedGPUs(); gpus != nil {
			t.UsedGPUs += int64(delta) * int64(job.Status.GPUs)
			l.activeGPUs.Add(demand.Amounts{gpus.ResourceName(): 1}, int64(delta))
		}
	}
	if cluster.Waits(job) {
		t.Waiting += delta
	}
	if t.ByPhase[phase] += delta; t.ByPhase[phase] == 0 {
		if delete(t.ByPhase, phase); len(t.ByPhase) == 0 {
			delete(l.tallies, pool)
		}
	}
}
