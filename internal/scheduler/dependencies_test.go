package scheduler

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/ledger"
)

func following(job *v1alpha1.MoldableJob, parent v1alpha1.Parent) *v1alpha1.MoldableJob {
	job.Spec.After = append(job.Spec.After, v1alpha1.Dependency{Parent: parent})
	return job
}

func member(array string, index, size int) *v1alpha1.MoldableJob {
	job := newJob(fmt.Sprint(array, "-", index), 1)
	job.Labels, job.Annotations = map[string]string{v1alpha1.LabelArray: array}, map[string]string{v1alpha1.AnnotationArraySize: strconv.Itoa(size)}
	return job
}

func (d *desk) storedStatus(name string) (status *v1alpha1.MoldableJobStatus) {
	d.WithLedger(func(*ledger.Ledger) { status = &d.stored["default/"+name].Status })
	return status
}

func TestAnArrayThatTricklesInIsOneBatch(t *testing.T) {
	running(t, 8, 0, func(t *testing.T, d *desk) {
		for i := range 8 {
			d.set(member("slow", i, 8))
			pass(3 * time.Second)
		}
		admitted := d.takeAdmitted()
		if len(admitted) != 8 || admitted[0].Status.Batch != admitted[7].Status.Batch {
			t.Errorf("%d jobs were admitted: %+v", len(admitted), admitted)
		}
	})
}

func TestAnArrayThatIsCutOffRunsAllTheSame(t *testing.T) {
	running(t, 8, 0, func(t *testing.T, d *desk) {
		d.set(member("cut", 0, 8), member("cut", 1, 8), newJob("other", 1))
		if pass(2 * cluster.DefaultQuiet); len(d.takeAdmitted()) != 1 {
			t.Error("the job of no array has not started alone")
		}
		if pass(15 * time.Second); len(d.takeAdmitted()) != 2 {
			t.Error("the two that came have not started")
		}
	})
}

func TestAnArrayKeepsToItsParallelism(t *testing.T) {
	running(t, 8, 2, func(t *testing.T, d *desk) {
		for i := range 9 {
			job := member("few", i, 9)
			job.Annotations[v1alpha1.AnnotationArrayParallelism] = "3"
			d.set(job)
		}
		for round := range 3 {
			pass(time.Minute)
			admitted := d.takeAdmitted()
			if len(admitted) != 3 || round == 0 && d.reasons()[v1alpha1.ReasonWaitingForJobs] != 6 {
				t.Fatalf("round %d has %d jobs, and the reasons are %v", round, len(admitted), d.reasons())
			}
			for _, job := range admitted {
				d.set(inPhase(job, v1alpha1.PhaseSucceeded, time.Now()))
			}
		}
	})
}

func TestAFailureGoesDownALongChain(t *testing.T) {
	running(t, 4, 5, func(t *testing.T, d *desk) {
		const length = duePerCycle + 100
		jobs := []metav1.Object{newJob("job-0", 1)}
		for i := 1; i <= length; i++ {
			jobs = append(jobs, following(newJob(fmt.Sprint("job-", i), 1), v1alpha1.Parent{Job: fmt.Sprint("job-", i-1)}))
		}
		d.set(jobs...)
		pass(5 * time.Second)
		last := d.storedStatus(fmt.Sprint("job-", length))
		if message := jobstatus.Condition(last, v1alpha1.ConditionAdmitted).Message; message != fmt.Sprintf("waits for job job-%d to succeed", length-1) ||
			time.Until(last.PlannedStart.Time).Round(time.Hour) != length*time.Hour {
			t.Fatalf("the last job is to start in %v, and %s", time.Until(last.PlannedStart.Time), message)
		}
		d.set(inPhase(d.takeAdmitted()[0], v1alpha1.PhaseFailed, time.Now()))
		if pass(5 * time.Second); d.reasons()[v1alpha1.ReasonDependencyFailed] != length {
			t.Errorf("the reasons are %v", d.reasons())
		}
	})
}

func TestAnArrayAfterAnArrayRecordsAtABoundedPace(t *testing.T) {
	running(t, 100, 0, func(t *testing.T, d *desk) {
		for i := range 100 {
			d.set(member("first", i, 100), following(member("second", i, 100), v1alpha1.Parent{Array: "first"}))
		}
		pass(time.Minute)
		admitted, before := d.takeAdmitted(), d.writes.Load()
		for _, job := range admitted[1:] {
			d.set(inPhase(job, v1alpha1.PhaseSucceeded, time.Now()))
			pass(100 * time.Millisecond)
		}
		pass(10 * time.Second)
		if writes := d.writes.Load() - before; writes > 20*recordsPerInterval {
			t.Errorf("99 ends in 10 seconds took %d writes", writes)
		}
		for i := range 100 {
			if record := d.storedStatus(fmt.Sprint("second-", i)).After; len(record) != 1 || record[0].Size != 100 {
				t.Fatalf("job %d has recorded %+v", i, record)
			}
		}
		d.set(inPhase(admitted[0], v1alpha1.PhaseSucceeded, time.Now()))
		pass(time.Minute)
		if started := d.takeAdmitted(); len(started) != 100 || started[0].Status.After[0].Outcome != v1alpha1.OutcomeSucceeded {
			t.Errorf("%d jobs start after the first array: %v", len(started), d.reasons())
		}
	})
}

func TestAWaitingParentIsSizedAgainWithItsChild(t *testing.T) {
	running(t, 32, 0, func(t *testing.T, d *desk) {
		pool := newPool(v1alpha1.DefaultPool)
		pool.Spec.Objective = v1alpha1.ObjectiveMakespan
		d.set(pool, newJob("first", 32))
		pass(time.Minute)
		twins := []*v1alpha1.MoldableJob{newJob("left", 1), newJob("right", 1)}
		for _, job := range twins {
			job.Spec.Cores.Only, job.Spec.Speedup.Amdahl = nil, &v1alpha1.Amdahl{SerialFraction: 0.1}
			d.set(job)
		}
		planned := func() (cores int32) {
			d.WithLedger(func(l *ledger.Ledger) { cores = l.Job("default/left").Status.Plan.Cores })
			return cores
		}
		pass(time.Minute)
		before := planned()
		d.set(following(newJob("child", 1), v1alpha1.Parent{Job: "left"}))
		if pass(time.Minute); planned() <= before {
			t.Errorf("it had %d cores, and with a child has %d", before, planned())
		}
	})
}

func TestAStartFollowsEachParentThatIsCancelled(t *testing.T) {
	running(t, 1, 0, func(t *testing.T, d *desk) {
		var sweep []*v1alpha1.MoldableJob
		for i := range 16 {
			sweep = append(sweep, member("sweep", i, 0))
			d.set(sweep[i], following(newJob(fmt.Sprint("merge-", i%4), 1), v1alpha1.Parent{Array: "sweep"}))
		}
		pass(5 * time.Second)
		first := d.takeAdmitted()[0].Name
		sweep = slices.DeleteFunc(sweep, func(job *v1alpha1.MoldableJob) bool { return job.Name == first })
		for _, left := range []int{7, 3, 0} {
			d.WithLedger(func(l *ledger.Ledger) {
				for _, job := range sweep[left:] {
					l.Delete(job)
				}
			})
			sweep = sweep[:left]
			d.Changed()
			pass(5 * time.Second)
			earliest := 100 * time.Hour
			for i := range 4 {
				earliest = min(earliest, time.Until(d.storedStatus(fmt.Sprint("merge-", i)).PlannedStart.Time))
			}
			if earliest.Round(time.Hour) != time.Duration(left+1)*time.Hour {
				t.Errorf("behind %d jobs of an hour, the first merge is to start in %v", left+1, earliest)
			}
		}
	})
}
