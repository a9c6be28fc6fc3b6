package dependency

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// A store gives a tracker the changes of one namespace, as the API server would.
type store struct {
	*testing.T
	*Tracker
	jobs    map[string]*v1alpha1.MoldableJob
	version int
}

func newStore(t *testing.T) *store {
	s := &store{T: t, jobs: map[string]*v1alpha1.MoldableJob{}}
	s.restart()
	return s
}

func (s *store) restart() {
	s.Tracker = New(func(id string) *v1alpha1.MoldableJob { return s.jobs[id] })
	for _, job := range s.jobs {
		s.Observe(nil, job, time.Time{})
	}
}

func (s *store) edit(name string, change func(*v1alpha1.MoldableJob)) {
	s.version++
	before, job := s.jobs["ns/"+name], &v1alpha1.MoldableJob{ObjectMeta: metav1.ObjectMeta{Namespace: "ns", Name: name, UID: types.UID(strconv.Itoa(s.version))}}
	if before != nil {
		job = before.DeepCopy()
	}
	job.ResourceVersion, s.jobs["ns/"+name] = strconv.Itoa(s.version), job
	change(job)
	s.Observe(before, job, time.Time{})
}

// add takes parents as "job", "array[]" or "job:Outcome".
func (s *store) add(name string, after ...string) {
	s.edit(name, func(job *v1alpha1.MoldableJob) {
		job.Spec.After = nil
		for _, text := range after {
			parent, outcome, _ := strings.Cut(text, ":")
			on := v1alpha1.Dependency{Parent: v1alpha1.Parent{Job: parent}, Outcome: v1alpha1.Outcome(outcome)}
			if array, is := strings.CutSuffix(parent, "[]"); is {
				on.Parent = v1alpha1.Parent{Array: array}
			}
			job.Spec.After = append(job.Spec.After, on)
		}
	})
}

func (s *store) addMembers(array string, size int, indexes ...int) {
	for _, index := range indexes {
		s.edit(fmt.Sprint(array, "-", index), func(job *v1alpha1.MoldableJob) {
			job.Labels, job.Annotations = map[string]string{v1alpha1.LabelArray: array}, map[string]string{v1alpha1.AnnotationArraySize: strconv.Itoa(size)}
		})
	}
}

func (s *store) end(phase v1alpha1.Phase, names ...string) {
	for _, name := range names {
		s.edit(name, func(job *v1alpha1.MoldableJob) { job.Status.Phase = phase })
	}
}

func (s *store) suspend(name string, suspend bool) {
	s.edit(name, func(job *v1alpha1.MoldableJob) { job.Spec.Suspend = suspend })
}

func (s *store) delete(names ...string) {
	for _, name := range names {
		s.edit(name, func(*v1alpha1.MoldableJob) {})
		last := s.jobs["ns/"+name]
		delete(s.jobs, "ns/"+name)
		s.Observe(last, nil, time.Time{})
		s.Departed(last)
	}
}

func (s *store) cancel(name string) {
	s.edit(name, func(job *v1alpha1.MoldableJob) {
		metav1.SetMetaDataAnnotation(&job.ObjectMeta, v1alpha1.AnnotationCancelled, "true")
	})
	s.delete(name)
}

func (s *store) record() {
	s.Settle()
	for _, id := range slices.Collect(s.Unrecorded()) {
		s.edit(s.jobs[id].Name, func(job *v1alpha1.MoldableJob) { job.Status.After = s.StandingOf(id).Record })
	}
}

func (s *store) want(name, want string) {
	s.Helper()
	s.Settle()
	standing, got := s.StandingOf("ns/"+name), "may start"
	if standing.Failure != "" {
		got = "fails: " + standing.Failure
	} else if standing.Waits {
		got = standing.Message()
	}
	if got != want {
		s.Errorf("%s: got %q, want %q", name, got, want)
	}
}

func TestEachOutcomeOfAJob(t *testing.T) {
	s := newStore(t)
	for _, parent := range []string{"good", "bad"} {
		for _, outcome := range []string{"", "Failed", "Finished"} {
			s.add(parent+"-"+outcome, parent+":"+outcome)
		}
	}
	s.want("good-", "waits for job good, which does not exist")
	s.add("good")
	s.add("bad")
	s.want("good-", "waits for job good to succeed")
	s.want("bad-Finished", "waits for job bad to finish")
	s.end(v1alpha1.PhaseSucceeded, "good")
	s.end(v1alpha1.PhaseFailed, "bad")
	for range 2 {
		s.want("good-", "may start")
		s.want("good-Finished", "may start")
		s.want("good-Failed", "fails: job good has succeeded, and this job was to run only if it failed")
		s.want("bad-", "fails: job bad has failed")
		s.want("bad-Failed", "may start")
		s.want("bad-Finished", "may start")
		s.record()
		s.delete("good", "bad")
		s.restart()
	}
}

func TestADeletedParentCountsOnlyForThoseThatKnewIt(t *testing.T) {
	s := newStore(t)
	s.add("parent")
	s.add("old", "parent")
	s.end(v1alpha1.PhaseSucceeded, "parent")
	s.delete("parent")
	s.add("new", "parent")
	s.want("old", "may start")
	s.want("new", "waits for job parent, which does not exist")
}

func TestAParentThatIsRunAgainCountsAnewUntilTheChildIsReleased(t *testing.T) {
	s := newStore(t)
	s.add("gate")
	s.add("step")
	s.addMembers("sweep", 2, 1, 2)
	s.add("released", "step", "sweep[]")
	s.add("after-step", "step", "gate")
	s.add("after-sweep", "sweep[]", "gate")
	s.end(v1alpha1.PhaseSucceeded, "step", "sweep-1", "sweep-2")
	s.record()
	s.delete("step", "sweep-1", "sweep-2")
	s.restart()
	s.add("step")
	s.addMembers("sweep", 2, 2)
	s.end(v1alpha1.PhaseSucceeded, "gate")
	s.record()
	s.want("after-step", "waits for job step to succeed")
	s.want("after-sweep", "waits for array sweep to succeed")
	s.end(v1alpha1.PhaseFailed, "step", "sweep-2")
	s.want("after-step", "fails: job step has failed")
	s.want("after-sweep", "fails: job sweep-2 of array sweep has failed")
	s.want("released", "may start")
}

func TestAnArrayThatIsNamedAsAJobIsPointedOut(t *testing.T) {
	s := newStore(t)
	s.add("merge", "sweep")
	s.Settle()
	s.addMembers("sweep", 1, 1)
	s.want("merge", "waits for job sweep, which does not exist; for the array, write array: sweep")
}

func TestOnlyACancelledParentHasFailed(t *testing.T) {
	s := newStore(t)
	s.add("a")
	s.add("b")
	s.add("after-a", "a")
	s.add("after-b", "b")
	s.delete("a")
	s.cancel("b")
	s.want("after-a", "waits for job a, which does not exist")
	s.want("after-b", "fails: job b was cancelled")
}

func TestASuspendedJobLetsItsParentBeRunAgain(t *testing.T) {
	s := newStore(t)
	s.add("parent")
	s.add("child", "parent")
	s.add("grandchild", "child")
	s.suspend("child", true)
	s.end(v1alpha1.PhaseFailed, "parent")
	s.record()
	s.want("grandchild", "waits for job child, which is suspended")
	s.delete("parent")
	s.add("parent")
	s.suspend("child", false)
	s.want("child", "waits for job parent to succeed")
	s.want("grandchild", "waits for job child to succeed")
}

func TestAnArrayEndsOnlyOnceItIsWhole(t *testing.T) {
	s := newStore(t)
	s.add("merge", "sweep[]")
	s.add("report", "sweep[]:Failed")
	s.want("merge", "waits for array sweep, which has no job")
	s.addMembers("sweep", 4, 0, 5)
	s.end(v1alpha1.PhaseSucceeded, "sweep-0", "sweep-5")
	s.want("merge", "waits for array sweep, which lacks some of its 4 jobs")
	s.record()
	if merge := s.jobs["ns/merge"]; !Remembers(merge, s.jobs["ns/sweep-5"]) || merge.Status.After[0].SucceededIndexes != "0,5" {
		t.Errorf("it has recorded %+v", merge.Status.After)
	}
	s.delete("sweep-0", "sweep-5")
	s.restart()
	s.want("merge", "waits for array sweep, which lacks some of its 4 jobs")
	s.addMembers("sweep", 4, 10, 15)
	s.want("merge", "waits for array sweep to succeed")
	s.cancel("sweep-10")
	s.want("merge", "fails: job sweep-10 of array sweep was cancelled")
	s.want("report", "waits for array sweep to fail")
	s.end(v1alpha1.PhaseSucceeded, "sweep-15")
	if Remembers(s.jobs["ns/report"], s.jobs["ns/sweep-15"]) {
		t.Error("an end that is not in the status counts as remembered")
	}
	s.want("report", "may start")
}

func TestACycleIsNamedUntilItIsBroken(t *testing.T) {
	s := newStore(t)
	s.add("a", "b")
	s.add("b", "c")
	s.add("c", "a")
	s.add("below", "c")
	s.add("self", "self")
	s.addMembers("sweep", 1, 1)
	s.add("sweep-1", "sweep[]")
	s.want("below", "waits for a cycle of jobs, each after the next: a, b, c, a")
	s.want("self", "waits for a cycle of jobs, each after the next: self, self")
	s.want("sweep-1", "waits for a cycle of jobs, each after the next: sweep-1, sweep-1")
	s.add("b", "gone")
	s.want("below", "waits, through other jobs, for job gone, which does not exist")
	s.add("b")
	s.want("below", "waits for job c to succeed")
}

func TestChangesGiveWhatARestartDoes(t *testing.T) {
	names := []string{"a", "b", "c", "d", "x-0", "x-1", "x-2"}
	for seed := range uint64(200) {
		s, random := newStore(t), rand.New(rand.NewPCG(seed, 1))
		gates := map[string]Gate{}
		for range 60 {
			switch name := names[random.IntN(len(names))]; random.IntN(7) {
			case 0, 1, 2:
				var after []string
				for range random.IntN(3) {
					after = append(after, []string{"a", "b", "c", "d", "x-1", "x[]"}[random.IntN(6)]+[]string{"", ":Finished", ":Failed"}[random.IntN(3)])
				}
				s.add(name, after...)
			case 3:
				s.addMembers("x", 2*random.IntN(2), random.IntN(3))
			case 4:
				s.end([]v1alpha1.Phase{v1alpha1.PhaseRunning, v1alpha1.PhasePending, v1alpha1.PhaseSucceeded, v1alpha1.PhaseFailed}[random.IntN(4)], name)
			case 5:
				s.suspend(name, random.IntN(3) == 0)
			default:
				s.delete(name)
				s.departures = nil // A restart does not know them.
			}
			if random.IntN(2) == 0 {
				continue
			}
			reported := slices.Collect(s.Settle())
			fresh := &store{jobs: s.jobs}
			fresh.restart()
			fresh.Settle()
			for id, job := range s.jobs {
				got, want := s.StandingOf(id), fresh.StandingOf(id)
				if !reflect.DeepEqual(got, want) {
					t.Fatalf("seed %d: %s stands as %+v, and after a restart as %+v", seed, id, got, want)
				}
				// One that has itself changed need not be reported.
				key := id + job.ResourceVersion
				if was, known := gates[key]; got != nil && known && was != got.Gate && !slices.Contains(reported, id) {
					t.Fatalf("seed %d: the gate of %s has changed unreported", seed, id)
				} else if got != nil {
					gates[key] = got.Gate
				}
			}
		}
	}
}
