package test

import (
	"fmt"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/simnode"
)

// The start timeout is longer than any test waits, so each of these ends an attempt without it.

// repel keeps a job's pods off a node, by a rule that only kube-scheduler weighs.
func (w *world) repel(job, node string) {
	w.Helper()
	w.occupy(node, "0", func(spec *corev1.PodSpec) {
		spec.Affinity = &corev1.Affinity{PodAntiAffinity: &corev1.PodAntiAffinity{RequiredDuringSchedulingIgnoredDuringExecution: []corev1.PodAffinityTerm{{
			TopologyKey: corev1.LabelHostname, LabelSelector: &metav1.LabelSelector{MatchLabels: map[string]string{v1alpha1.LabelJob: job}},
		}}}}
	})
}

func TestAGangThatIsPlacedOnlyInPartShrinksToThatPart(t *testing.T) {
	w := greedyWorld(t, 4, 4, 4)
	w.repel("job", w.nodes[0])
	job := w.scalable("job").create()
	checkMatches(t, w.awaitEnd(job, v1alpha1.ReasonUnschedulable), "placed 8 of 12 pods", "anti-affinity")
	check(t, "what was learned", fmt.Sprint(*job.Status.FailedStarts), fmt.Sprint(v1alpha1.FailedStarts{Count: 1, MaxCores: 8, AvoidNodes: w.nodes[:1]}))
	must(t, w.noneBound(job))
	w.complete(job)
	check(t, "cores and attempts", [2]int32{job.Status.Cores, job.Status.Attempts}, [2]int32{8, 2})
	check(t, "what is still remembered", job.Status.FailedStarts, nil)
}

func TestAGangWithRoomForAllButOneBindsNone(t *testing.T) {
	w := newWorld(t, 3, 1)
	w.repel("stuck", w.nodes[1])
	stuck := w.job("stuck", 4).create()
	checkMatches(t, w.awaitEnd(stuck, v1alpha1.ReasonUnschedulable), "placed 3 of 4 pods")
	if stuck.Status.NotBefore == nil || stuck.Status.Failures != 0 {
		t.Errorf("it backs off until %v, with %d failures", stuck.Status.NotBefore, stuck.Status.Failures)
	}
	w.awaitPhase(v1alpha1.PhaseSucceeded, w.job("next", 4).takes("1s").create())
	must(t, w.noneBound(stuck))
	w.addNode(1)
	w.complete(stuck)
}

func TestAnImageThatCannotBePulledReturnsItsCores(t *testing.T) {
	w := greedyWorld(t, 4, 4)
	job := w.scalable("job").annotate(simnode.ImagePullError, "manifest unknown").
		with(func(spec *v1alpha1.MoldableJobSpec) { spec.MaxStartAttempts = new(int32(2)) }).create()
	w.awaitProblem(job, "manifest unknown")
	next := w.job("next", 8).takes("1s").create()
	checkMatches(t, w.awaitEnd(job, v1alpha1.ReasonPodCannotStart), "manifest unknown")
	w.awaitPhase(v1alpha1.PhaseSucceeded, next)
	checkMatches(t, w.awaitReason(job, v1alpha1.ConditionFailed, v1alpha1.ReasonStartFailed), "2 attempts in a row", "manifest unknown")
	check(t, "the last attempt's cores", job.Status.Cores, 4)
	w.awaitPods(job, 0)
}

func TestANodeThatCannotStartAPodIsAvoided(t *testing.T) {
	w := newWorld(t, 2, 2, 2)
	job := w.job("job", 4).gated().create()
	pods := w.awaitPods(job, 4)
	w.awaitPhase(v1alpha1.PhaseStarting, job)
	w.patch(&pods[3], fmt.Sprintf(`{"metadata":{"annotations":{%q:"1h"}}}`, simnode.StartDelay))
	w.ungate(pods...)
	// This is all that a kubelet says of a volume that it cannot mount.
	w.create(&corev1.Event{
		ObjectMeta:     metav1.ObjectMeta{Namespace: w.name, Name: "mount"},
		InvolvedObject: corev1.ObjectReference{Kind: "Pod", Namespace: w.name, Name: pods[3].Name, UID: pods[3].UID},
		Type:           corev1.EventTypeWarning, Reason: "FailedMount", Message: "no such driver",
		Count: 8, FirstTimestamp: metav1.NewTime(time.Now().Add(-2 * time.Minute)), LastTimestamp: metav1.Now(),
	})
	broken := job.Status.Placement[1].Node
	checkMatches(t, w.awaitEnd(job, v1alpha1.ReasonPodCannotStart), "FailedMount: no such driver")
	w.await(job, "to be admitted again", func() bool { return job.Status.Attempts == 2 })
	for _, share := range job.Status.Placement {
		check(t, "it is planned on "+broken+" again", share.Node == broken, false)
	}
}

func TestAWithdrawalUnderALeader(t *testing.T) {
	led := func(w *world) jobBuilder {
		return w.job("job", 2).annotate(simnode.ImagePullError+".1", "not found").annotate(simnode.TerminationExitCode, "0").
			with(func(spec *v1alpha1.MoldableJobSpec) {
				spec.Completion, spec.MaxStartAttempts = v1alpha1.CompletionLeader, new(int32(1))
			})
	}
	t.Run("a leader that is stopped has not succeeded", func(t *testing.T) {
		w := newWorld(t, 2)
		job := led(w).create()
		w.awaitReason(job, v1alpha1.ConditionFailed, v1alpha1.ReasonStartFailed)
		w.awaitPods(job, 0)
	})
	t.Run("one that ends first has", func(t *testing.T) {
		w := newWorld(t, 2)
		job := led(w).annotate(simnode.Runtime+".0", "1s").create()
		w.awaitPhase(v1alpha1.PhaseSucceeded, job)
		w.checkRanOnce(job)
	})
}

func TestOrphanedPodsAreSomebodyElses(t *testing.T) {
	w := newWorld(t, 4, 4)
	orphaned := w.job("orphaned", 4).create()
	w.awaitPhase(v1alpha1.PhaseRunning, orphaned)
	w.delete(orphaned, client.PropagationPolicy(metav1.DeletePropagationOrphan))
	w.awaitCores(4)
	w.complete(w.scalable("next").create())
	w.finish(0, w.pods(orphaned)...)
	w.awaitCores(8)
}

func TestAGangSharesItsVariablesUnlessAQuotaCountsConfigMaps(t *testing.T) {
	w := newWorld(t, 4)
	shared := w.job("shared", 3).create()
	w.awaitPhase(v1alpha1.PhaseRunning, shared)
	variables := &corev1.ConfigMap{}
	must(t, w.get(w.awaitPods(shared, 3)[0].Spec.Containers[0].EnvFrom[0].ConfigMapRef.Name, variables))
	check(t, "WORLD_SIZE in the ConfigMap", variables.Data["WORLD_SIZE"], "3")
	w.complete(shared)
	w.eventually("the ConfigMaps to go", func() error { return w.leftovers(&corev1.ConfigMapList{}) })

	w.quota("objects", amounts("configmaps", "2"))
	counted := w.job("counted", 3).create()
	w.awaitPhase(v1alpha1.PhaseRunning, counted)
	check(t, "WORLD_SIZE on the pod", variable(&w.awaitPods(counted, 3)[0], "WORLD_SIZE"), "3")
}
