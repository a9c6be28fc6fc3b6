package test

import (
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

func (b jobBuilder) after(job string, outcome v1alpha1.Outcome) jobBuilder {
	b.job.Spec.After = append(b.job.Spec.After, v1alpha1.Dependency{Parent: v1alpha1.Parent{Job: job}, Outcome: outcome})
	return b
}

func (b jobBuilder) afterArray(array string) jobBuilder {
	b.job.Spec.After = append(b.job.Spec.After, v1alpha1.Dependency{Parent: v1alpha1.Parent{Array: array}})
	return b
}

// sweepJob is a job of the array "sweep".
func (w *world) sweepJob(index, size int) jobBuilder {
	b := w.job(fmt.Sprint("sweep-", index), 1)
	b.job.Labels, b.job.Annotations = map[string]string{v1alpha1.LabelArray: "sweep"}, map[string]string{v1alpha1.AnnotationArraySize: strconv.Itoa(size)}
	return b
}

func (b jobBuilder) fleeting() jobBuilder {
	b.job.Spec.TTLSecondsAfterFinished = new(int32(0))
	return b
}

func (w *world) awaitDependent(job *v1alpha1.MoldableJob, message string) {
	w.Helper()
	w.await(job, "to say that it "+message, func() bool {
		c := conditionOf(job, v1alpha1.ConditionAdmitted)
		return c.Reason == v1alpha1.ReasonWaitingForJobs && c.Message == message
	})
}

func TestAPipelineOutlastsTheManager(t *testing.T) {
	t.Parallel()
	c := harnesstest.Start(t, harness.Options{SkipLeaderElection: true})

	t.Run("one job, an array of 200 and a merge run in order, each once", func(t *testing.T) {
		w := worldOn(t, c, 16, 16)
		merge := w.job("merge", 4).takes("100ms").afterArray("sweep").create()
		var sweep []*v1alpha1.MoldableJob
		for i := range 200 {
			sweep = append(sweep, w.sweepJob(i, 200).takes("100ms").after("prepare", "").create())
		}
		w.awaitDependent(merge, "waits, through other jobs, for job prepare, which does not exist")
		prepare := w.job("prepare", 2).create()
		w.awaitPhase(v1alpha1.PhaseRunning, prepare)
		w.awaitDependent(merge, "waits for array sweep to succeed")
		if start := merge.Status.PlannedStart; start == nil || time.Until(start.Time) < 50*time.Minute {
			t.Errorf("the merge is planned for %v, with an hour's job before it", start)
		}
		w.withManagerDown(func() { w.finish(0, w.pods(prepare)...) })
		for _, ended := range []int{20, 120} {
			w.eventually("more jobs to succeed", func() error {
				jobs := slices.DeleteFunc(w.allJobs(), func(job *v1alpha1.MoldableJob) bool { return job.Status.Phase != v1alpha1.PhaseSucceeded })
				return equal("enough have", len(jobs) >= ended, true)
			})
			w.withManagerDown(func() {})
		}
		all := append([]*v1alpha1.MoldableJob{prepare, merge}, sweep...)
		w.awaitPhase(v1alpha1.PhaseSucceeded, all...)
		w.checkRanOnce(all...)
		for _, job := range sweep {
			checkFollows(t, prepare, job)
			checkFollows(t, job, merge)
		}
		if env := w.pods(sweep[7])[0].Spec.Containers[0].Env; !slices.Contains(env, corev1.EnvVar{Name: v1alpha1.EnvIndex, Value: "7"}) {
			t.Errorf("job 7 of the array has the variables %v", env)
		}
	})

	t.Run("parents that have been deleted still count", func(t *testing.T) {
		w := worldOn(t, c, 8)
		child := w.job("child", 1).after("early", "").afterArray("sweep").with(func(spec *v1alpha1.MoldableJobSpec) { spec.Suspend = true }).create()
		early, first, last := w.job("early", 1).takes("100ms").fleeting().create(), w.sweepJob(1, 2).takes("100ms").fleeting().create(), w.sweepJob(2, 2).create()
		w.awaitGone(early)
		w.awaitGone(first)
		w.withManagerDown(func() { w.patch(child, `{"spec":{"suspend":false}}`) })
		w.awaitDependent(child, "waits for array sweep to succeed")
		w.complete(last)
		w.awaitPhase(v1alpha1.PhaseRunning, child)

		// An attempt that is lost does not make it wait for them again.
		w.delete(last)
		w.withManagerDown(func() { w.delete(&w.pods(child)[0]) })
		w.awaitAttempt(child, 2)
	})
}

// checkFollows rests on times that the manager sets no later than it writes them.
func checkFollows(t testing.TB, parent, child *v1alpha1.MoldableJob) {
	t.Helper()
	if admitted, ended := child.Status.AdmissionTime, parent.Status.CompletionTime; admitted != nil && (ended == nil || admitted.Time.Before(ended.Time)) {
		t.Errorf("%s was admitted at %v, and %s ended at %v", child.Name, admitted, parent.Name, ended)
	}
}

func TestAFailureGoesDownTheChain(t *testing.T) {
	w := newWorld(t, 4)
	parent, cancelled := w.job("parent", 1).create(), w.job("cancelled", 1).create()
	child, grandchild := w.job("child", 1).after("parent", "").create(), w.job("grandchild", 1).after("child", "").create()
	rescue, orphan := w.job("rescue", 1).after("grandchild", v1alpha1.OutcomeFailed).create(), w.job("orphan", 1).after("cancelled", "").create()
	w.awaitPhase(v1alpha1.PhaseRunning, parent)
	w.awaitDependent(rescue, "waits for job grandchild to fail")
	w.awaitDependent(orphan, "waits for job cancelled to succeed")

	w.finish(1, w.pods(parent)...)
	checkMatches(t, w.awaitReason(child, v1alpha1.ConditionFailed, v1alpha1.ReasonDependencyFailed), "job parent has failed")
	checkMatches(t, w.awaitReason(grandchild, v1alpha1.ConditionFailed, v1alpha1.ReasonDependencyFailed), "job child has failed")
	w.awaitPhase(v1alpha1.PhaseRunning, rescue)
	check(t, "the attempts of the child", child.Status.Attempts, 0)

	w.patch(cancelled, fmt.Sprintf(`{"metadata":{"annotations":{%q:"true"}}}`, v1alpha1.AnnotationCancelled))
	w.delete(cancelled)
	checkMatches(t, w.awaitReason(orphan, v1alpha1.ConditionFailed, v1alpha1.ReasonDependencyFailed), "job cancelled (was cancelled|has failed)")
}

func TestACycleIsNamedAndBlocksNobody(t *testing.T) {
	w := newWorld(t, 4)
	a, b := w.job("a", 4).after("b", "").create(), w.job("b", 4).after("a", "").create()
	stranded, free := w.job("stranded", 4).after("huge", "").create(), w.job("free", 4).create()
	w.job("huge", 5).create()
	w.awaitDependent(a, "waits for a cycle of jobs, each after the next: a, b, a")
	w.awaitDependent(stranded, "waits for job huge to succeed")
	w.complete(free)
	w.patch(b, `{"spec":{"after":null}}`)
	w.complete(b)
	w.complete(a)
}

func TestAnArrayKeepsToItsParallelism(t *testing.T) {
	w := newWorld(t, 8)
	var jobs []*v1alpha1.MoldableJob
	for i := range 3 {
		b := w.sweepJob(i, 3)
		metav1.SetMetaDataAnnotation(&b.job.ObjectMeta, v1alpha1.AnnotationArrayParallelism, "2")
		jobs = append(jobs, b.create())
	}
	for _, job := range jobs {
		w.await(job, "to be planned", func() bool { return job.Status.Order > 0 })
	}
	slices.SortFunc(jobs, func(a, b *v1alpha1.MoldableJob) int { return int(a.Status.Order - b.Status.Order) })
	w.awaitPhase(v1alpha1.PhaseRunning, jobs[:2]...)
	w.awaitDependent(jobs[2], "waits for its turn in array sweep, which runs at most 2 at a time")
	w.complete(jobs[0])
	w.awaitPhase(v1alpha1.PhaseRunning, jobs[2])
}
