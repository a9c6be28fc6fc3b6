package gang

import (
	"slices"
	"strings"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// fewestSharing is the size of gang from which a ConfigMap of variables pays. The API server tracks the owner of each
// entry of env, at each of a pod's seven or so writes. Creating and collecting a ConfigMap costs it about what those entries do on two pods.
const fewestSharing = 3

// telling are the variables that stay on each pod, so that it shows its job's size even once the attempt's other objects have gone.
var telling = []string{"MOLDABLE_CORES", "MOLDABLE_GPUS", "MOLDABLE_PODS", v1alpha1.EnvIndex}

// SharedVariables returns a ConfigMap with those of our variables that are alike on all of a Job's pods,
// or nil if there are too few pods for that to pay. It belongs to service. Nothing needs it until UseVariables.
func SharedVariables(job *v1alpha1.MoldableJob, service *corev1.Service, batchJob *batchv1.Job) *corev1.ConfigMap {
	if job.Status.Parallelism < fewestSharing {
		return nil
	}
	shared := &corev1.ConfigMap{ObjectMeta: objectMeta(job, ownedBy(service)), Immutable: new(true), Data: map[string]string{}}
	shared.Name += "-env"
	sized := SizedContainer(&job.Spec)
	for _, v := range batchJob.Spec.Template.Spec.Containers[sized].Env {
		// The kubelet expands references only in env.
		if v.ValueFrom == nil && !strings.Contains(v.Value, "$") && !slices.Contains(telling, v.Name) && !sets(&job.Spec.Template.Spec.Containers[sized], v.Name) {
			shared.Data[v.Name] = v.Value
		}
	}
	return shared
}

// UseVariables has a Job's sized container read variables from their ConfigMap. It sees what it did before: the
// last of envFrom wins over the template's own, yields to its env, and is read before that env is expanded.
func UseVariables(job *v1alpha1.MoldableJob, batchJob *batchv1.Job, shared *corev1.ConfigMap) {
	container := &batchJob.Spec.Template.Spec.Containers[SizedContainer(&job.Spec)]
	container.Env = slices.DeleteFunc(container.Env, func(v corev1.EnvVar) bool { _, moved := shared.Data[v.Name]; return moved })
	container.EnvFrom = append(container.EnvFrom, corev1.EnvFromSource{
		ConfigMapRef: &corev1.ConfigMapEnvSource{LocalObjectReference: corev1.LocalObjectReference{Name: shared.Name}},
	})
}
