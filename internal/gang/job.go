package gang

import (
	"slices"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// Job returns the Indexed Job that runs an admitted job's latest attempt.
//
// With no back-off, no pod failure policy and replacement of terminating pods,
// the Job controller counts any lost pod as a failure of the whole Job. So a
// gang never runs on with a new member, even while the manager is down.
func Job(job *v1alpha1.MoldableJob) *batchv1.Job {
	batchJob := &batchv1.Job{
		ObjectMeta: objectMeta(job, controlledBy(job)),
		Spec: batchv1.JobSpec{
			CompletionMode:       new(batchv1.IndexedCompletion),
			Completions:          new(job.Status.Parallelism),
			Parallelism:          new(job.Status.Parallelism),
			BackoffLimit:         new(int32(0)),
			PodReplacementPolicy: new(batchv1.TerminatingOrFailed),
			Template:             podTemplate(job),
		},
	}
	if job.Spec.Completion == v1alpha1.CompletionLeader {
		batchJob.Spec.SuccessPolicy = &batchv1.SuccessPolicy{Rules: []batchv1.SuccessPolicyRule{{SucceededIndexes: new("0")}}}
	}
	return batchJob
}

func podTemplate(job *v1alpha1.MoldableJob) corev1.PodTemplateSpec {
	pod := sizedPod(&job.Spec, PodSize(job))
	pod.SchedulerName = v1alpha1.SchedulerName
	neverRestart(pod)
	retarget(pod, job.Name)
	KeepToFlavors(job, pod)
	joinPeers(job, pod)

	files := folderOf(pod)
	addEnv(job, pod, files)
	addFiles(job, pod, files)
	return corev1.PodTemplateSpec{ObjectMeta: podMeta(job), Spec: *pod}
}

// neverRestart leaves retries to the whole gang. The API server then refuses a
// container that asks for a restart when it is resized.
func neverRestart(pod *corev1.PodSpec) {
	pod.RestartPolicy = corev1.RestartPolicyNever
	for _, container := range slices.Concat(pod.InitContainers, pod.Containers) {
		for i := range container.ResizePolicy {
			container.ResizePolicy[i].RestartPolicy = corev1.NotRequired
		}
	}
}
