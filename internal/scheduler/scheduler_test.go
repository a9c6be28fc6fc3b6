package scheduler

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/utils/clock"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/jobstatus"
	"github.com/moldable-sched/moldable/internal/ledger"
)

// running has a scheduler run on virtual time, with the default pool and one node.
func running(t *testing.T, cores int64, depth int, test func(*testing.T, *desk)) {
	synctest.Test(t, func(t *testing.T) {
		d := newDesk(clock.RealClock{}, depth)
		d.set(newPool(v1alpha1.DefaultPool), newNode("a", cores))
		go d.Run(t.Context())
		synctest.Wait()
		test(t, d)
	})
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (d *desk) submit(prefix string, jobs int, pods int32) {
	var objects []metav1.Object
	for i := range jobs {
		objects = append(objects, newJob(fmt.Sprint(prefix, i), pods))
	}
	d.set(objects...)
}

// reasons counts the stored jobs by the reason of Admitted.
func (d *desk) reasons() map[string]int {
	counts := map[string]int{}
	d.WithLedger(func(*ledger.Ledger) {
		for _, job := range d.stored {
			counts[jobstatus.Condition(&job.Status, v1alpha1.ConditionAdmitted).Reason]++
		}
	})
	return counts
}

func TestAPoolStatusThatHangsDelaysNoAdmission(t *testing.T) {
	running(t, 4, 0, func(t *testing.T, d *desk) {
		var used atomic.Int64
		d.writePool = func(status *v1alpha1.MoldablePoolStatus) error {
			time.Sleep(30 * time.Second)
			used.Store(status.UsedCores)
			return nil
		}
		for i := range 4 {
			d.submit(fmt.Sprint(i, "-"), 1, 1)
			if pass(cluster.DefaultQuiet + 100*time.Millisecond); len(d.takeAdmitted()) != 1 {
				t.Errorf("job %d was not admitted when its batch closed", i)
			}
		}
		if pass(time.Minute); used.Load() != 4 {
			t.Errorf("the last status written says that %d cores are used, want 4", used.Load())
		}
	})
}

func TestUseThatOnlyGrowsIsStoredWithNoDecision(t *testing.T) {
	running(t, 4, 0, func(t *testing.T, d *desk) {
		var stored atomic.Pointer[v1alpha1.PoolUsage]
		var writes atomic.Int64
		d.writePool = func(status *v1alpha1.MoldablePoolStatus) error {
			stored.Store(status.Usage)
			writes.Add(1)
			return nil
		}
		d.submit("job", 1, 4)
		pass(2 * cluster.DefaultQuiet)
		d.set(inPhase(d.takeAdmitted()[0], v1alpha1.PhaseRunning, time.Now()))
		pass(30 * time.Second)
		decisions, before := d.decisions.Load(), writes.Load()
		pass(30 * time.Minute)
		if more, written := d.decisions.Load()-decisions, writes.Load()-before; more != 0 || written != 30 {
			t.Errorf("half an hour took %d decisions and %d writes, want 0 and 30", more, written)
		}
		if hours := stored.Load().Namespaces[0].Total.CoreHours; hours < 1.99 || hours > 2.04 {
			t.Errorf("4 cores for half an hour are stored as %v core-hours", hours)
		}
	})
}

func TestAPoolStatusThatFailsIsTriedOnceASecond(t *testing.T) {
	running(t, 4, 0, func(t *testing.T, d *desk) {
		var tries atomic.Int64
		d.writePool = func(*v1alpha1.MoldablePoolStatus) error {
			tries.Add(1)
			return errors.New("refused")
		}
		d.set(newNode("b", 4))
		if pass(10*time.Second + errandInterval/2); tries.Load() != 10 {
			t.Errorf("%d tries in 10 seconds", tries.Load())
		}
	})
}

func TestJobsBeyondTheHorizonGetAReasonAndATime(t *testing.T) {
	running(t, 4, 5, func(t *testing.T, d *desk) {
		d.submit("job-", 100, 4)
		pass(5 * time.Second)
		if got := d.reasons(); got[v1alpha1.ReasonAdmitted] != 1 || got[v1alpha1.ReasonQueued]+got[v1alpha1.ReasonInsufficientCores] != 99 {
			t.Fatalf("the reasons are %v", got)
		}
		// A long job is due after all the others.
		late := newJob("late", 4)
		late.Spec.Speedup.Runtime = "1000h"
		d.set(late)
		pass(5 * time.Second)
		d.WithLedger(func(*ledger.Ledger) {
			if wait := time.Until(d.stored["default/late"].Status.PlannedStart.Time); wait.Round(time.Hour) != 100*time.Hour {
				t.Errorf("a late job is to start in %v", wait)
			}
		})

		d.set(newNode("a", 2))
		if pass(5 * time.Second); d.reasons()[v1alpha1.ReasonExceedsPool] != 100 {
			t.Errorf("once no job fits, the reasons are %v", d.reasons())
		}
		d.submit("too-large-", 20, 4)
		if pass(5 * time.Second); d.reasons()[v1alpha1.ReasonExceedsPool] != 120 {
			t.Errorf("after more such jobs, the reasons are %v", d.reasons())
		}
		d.set(newNode("a", 4))
		if pass(10 * time.Second); d.reasons()[v1alpha1.ReasonExceedsPool] != 0 {
			t.Errorf("once they fit again, the reasons are %v", d.reasons())
		}
	})
}

// createPods plays a Job controller that makes a pod at each interval, for one gang
// after another, but none for a stuck one. It returns the longest that a gang took, and when the last had its pods.
func (d *desk) createPods(gangs int, interval time.Duration) (longest, last time.Duration) {
	began := time.Now()
	for gangs > 0 && time.Since(began) < time.Hour {
		pass(10 * time.Millisecond)
		for _, job := range d.takeAdmitted() {
			if strings.HasPrefix(job.Name, "stuck") {
				continue
			}
			for _, pod := range membersOf(job) {
				pass(interval)
				d.WithLedger(func(l *ledger.Ledger) { l.Set(pod) })
				d.PodCreated(job)
			}
			gangs, longest = gangs-1, max(longest, time.Since(job.Status.AdmissionTime.Time))
		}
	}
	return longest, time.Since(began)
}

func TestAdmissionsKeepToTheJobControllersPace(t *testing.T) {
	for _, interval := range []time.Duration{2 * time.Millisecond, 50 * time.Millisecond, time.Second} {
		running(t, 100, 0, func(t *testing.T, d *desk) {
			const timeout, gangs, pods = 20 * time.Second, 100, 4
			pool := newPool(v1alpha1.DefaultPool)
			pool.Spec.StartTimeout = "20s"
			d.set(pool, newNode("b", 100), newNode("c", 100), newNode("d", 100))
			d.submit("job-", gangs, pods)
			longest, last := d.createPods(gangs, interval)
			if flatOut := gangs * pods * interval; longest > timeout*3/4 || last > cluster.DefaultQuiet+flatOut*11/10+time.Second {
				t.Errorf("with a pod each %v, a gang took up to %v, and all took %v", interval, longest, last)
			}
		})
	}
}

func TestAGangThatGetsNoPodsSoonLeavesTheBudgetToOthers(t *testing.T) {
	running(t, 100, 0, func(t *testing.T, d *desk) {
		d.set(newNode("b", 100), newNode("c", 100))
		d.submit("stuck-", 1, 200)
		pass(cluster.DefaultQuiet + time.Second)
		d.submit("job-", 50, 1)
		if _, last := d.createPods(50, time.Millisecond); last > maxPatience {
			t.Errorf("the others took %v", last)
		}
	})
}

func TestATenantThatGetsNoPodsHoldsUpOthersOnlyOnce(t *testing.T) {
	running(t, 100, 0, func(t *testing.T, d *desk) {
		for i := range 10 {
			d.set(newNode(fmt.Sprint(i), 100))
		}
		for i := range 200 {
			job := newJob(fmt.Sprint("stuck-", i), 4)
			job.Namespace = "broken"
			d.set(job)
		}
		pass(cluster.DefaultQuiet + time.Second)
		for i := range 50 {
			job := newJob(fmt.Sprint("job-", i), 1)
			job.Spec.Speedup.Runtime = "100h" // That ranks it behind them.
			d.set(job)
		}
		if _, last := d.createPods(50, time.Millisecond); last > maxPatience {
			t.Errorf("the others took %v", last)
		}
	})
}

func TestTheOnlyJobOfAnIdlePoolDoesNotWaitOutTheWindow(t *testing.T) {
	running(t, 4, 0, func(t *testing.T, d *desk) {
		d.submit("lone", 1, 1)
		if pass(cluster.DefaultQuiet / 2); len(d.takeAdmitted()) != 1 {
			t.Error("it has not started")
		}
	})
	running(t, 4, 0, func(t *testing.T, d *desk) {
		for i := range 3 {
			d.submit(fmt.Sprint(i, "-"), 1, 1)
			pass(time.Duration(1+3*i) * cluster.DefaultQuiet / 10)
		}
		if len(d.takeAdmitted()) > 0 {
			t.Error("a job with others close behind it has started without them")
		}
	})
}
