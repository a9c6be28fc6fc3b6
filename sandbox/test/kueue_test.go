package test

import (
	"fmt"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/kueue/api"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/simnode"
)

// underKueue also makes the pods run on when they are deleted, until letStop.
func (b jobBuilder) underKueue() jobBuilder {
	metav1.SetMetaDataLabel(&b.job.ObjectMeta, v1alpha1.LabelKueueQueue, "main")
	return b.perPod(2).annotate(simnode.TerminationDelay, "1h").pod(func(pod *corev1.PodSpec) { pod.TerminationGracePeriodSeconds = new(int64(3600)) })
}

// letStop waits until a job's pods have been told to stop, checks that it still has its quota, and lets them.
func (k kueueStandIn) letStop(job *v1alpha1.MoldableJob) {
	k.Helper()
	pods := k.pods(job)
	for _, pod := range pods {
		k.eventually(pod.Name+" to be deleted", func() error {
			must(k, k.get(pod.Name, &pod))
			return equal("whether it is", pod.DeletionTimestamp != nil, true)
		})
	}
	if all := k.workloadsOf(job); len(pods) == 0 || len(all) != 1 || !all[0].HoldsQuota() {
		k.Errorf("while %d pods of %s stop, its Workloads are %+v", len(pods), job.Name, all)
	}
	for _, pod := range pods {
		must(k, client.IgnoreNotFound(k.tryPatch(&pod, fmt.Sprintf(`{"metadata":{"annotations":{%q:"0s"}}}`, simnode.TerminationDelay))))
	}
}

func (w *world) awaitKueue(job *v1alpha1.MoldableJob, message string) {
	w.Helper()
	w.await(job, "to wait with "+message, func() bool {
		admitted := conditionOf(job, v1alpha1.ConditionAdmitted)
		return admitted.Reason == v1alpha1.ReasonWaitingForKueue && strings.Contains(admitted.Message, message)
	})
}

func TestUnderKueue(t *testing.T) {
	w := ownWorld(t, harness.Options{SkipLeaderElection: true}, 32)
	spot := w.addNode(16, func(node *corev1.Node) {
		node.Labels["spot"], node.Spec.Taints = "true", []corev1.Taint{{Key: "spot", Effect: corev1.TaintEffectNoSchedule}}
	})
	job := w.job("train", 2).between(2, 32).takes("100h").underKueue().with(func(spec *v1alpha1.MoldableJobSpec) { spec.Resize = &v1alpha1.Resize{} }).create()

	// Kueue and its queues come while the job waits, and its size follows the quota.
	w.awaitKueue(job, "Kueue is not installed")
	k := w.installKueueStandIn()
	w.awaitKueue(job, `no LocalQueue "main"`)
	k.put(&api.ResourceFlavor{ObjectMeta: metav1.ObjectMeta{Name: "spot"}, Spec: api.ResourceFlavorSpec{
		NodeLabels: map[string]string{"spot": "true"}, Tolerations: []corev1.Toleration{{Key: "spot", Operator: corev1.TolerationOpExists}},
	}})
	k.setQuota("100")
	w.awaitKueue(job, "quota for 16 cores")
	first := k.awaitWorkload(job, "to exist", func(*api.Workload) bool { return true })
	k.setQuota("6")
	w.awaitKueue(job, "quota for 6 cores")
	check(t, "the pods of a job that waits for Kueue", len(w.pods(job)), 0)

	k.admit(job, 3)
	w.awaitAttempt(job, 1)
	check(t, "its cores", job.Status.Cores, 6)
	checkMatches(t, conditionOf(job, v1alpha1.ConditionPlanned).Message, "quota from ClusterQueue team, so it is not resized")
	for _, pod := range w.pods(job) {
		check(t, "a pod's node", pod.Spec.NodeName, spot)
	}
	k.awaitWorkload(job, "to be ready", func(w *api.Workload) bool { return w.Is(api.PodsReady) })

	// An eviction that comes while the manager is down is answered on the same Workload.
	w.Replicas[0].Manager.Kill()
	k.evict(job, 3, api.ReasonPreempted)
	k.setQuota("4")
	must(t, w.Replicas[0].Manager.Start(t.Context()))
	w.awaitEnd(job, v1alpha1.ReasonPreempted)
	k.letStop(job)
	released := k.awaitWorkload(job, "to be released", func(w *api.Workload) bool { return !w.HoldsQuota() })
	check(t, "its Workload", released.UID, first.UID)
	check(t, "whether that is requeued", released.Is(api.Requeued), true)

	k.admit(job, 2)
	w.awaitAttempt(job, 2)
	check(t, "its cores", job.Status.Cores, 4)
	w.complete(job)
	check(t, "its failures", job.Status.Failures, 0)
	k.awaitWorkload(job, "to be finished", func(w *api.Workload) bool { return w.Is(api.Finished) })

	// A suspension and a deletion each give the quota back, but not before the pods have stopped.
	for name, end := range map[string]func(*v1alpha1.MoldableJob){
		"suspended": func(job *v1alpha1.MoldableJob) { w.patch(job, `{"spec":{"suspend":true}}`) },
		"deleted":   func(job *v1alpha1.MoldableJob) { w.delete(job) },
	} {
		job := w.job(name, 4).underKueue().create()
		k.admit(job, 2)
		k.awaitWorkload(job, "to be ready", func(w *api.Workload) bool { return w.Is(api.PodsReady) })
		end(job)
		k.letStop(job)
		w.eventually("its Workload to go", func() error { return equal("its Workloads", len(k.workloadsOf(job)), 0) })
	}

	// A job asks for no quota while its parent, or its array's limit, would keep it from using that.
	parent := w.job("parent", 1).running()
	var sweep []*v1alpha1.MoldableJob
	for i := range 2 {
		b := w.sweepJob(i, 2).between(2, 2).underKueue().after("parent", "")
		metav1.SetMetaDataAnnotation(&b.job.ObjectMeta, v1alpha1.AnnotationArrayParallelism, "1")
		sweep = append(sweep, b.create())
	}
	w.awaitDependent(sweep[0], "waits for job parent to succeed")
	check(t, "its Workloads", len(k.workloadsOf(sweep[0])), 0)
	w.complete(parent)
	w.awaitDependent(sweep[1], "waits for its turn in array sweep, which runs at most 1 at a time")
	for _, job := range sweep {
		check(t, "the Workloads of the second", len(k.workloadsOf(sweep[1])) == 0 || job == sweep[1], true)
		k.admit(job, 1)
		w.complete(job)
	}

	// Without its label, a job runs at once.
	freed := w.job("freed", 4).underKueue().create()
	w.awaitKueue(freed, "quota for 4 cores")
	w.patch(freed, fmt.Sprintf(`{"metadata":{"labels":{%q:null}}}`, v1alpha1.LabelKueueQueue))
	w.awaitAttempt(freed, 1)
	w.eventually("its Workload to go", func() error { return equal("its Workloads", len(k.workloadsOf(freed)), 0) })
}
