// Package admission describes what a job's pods will be once webhooks, policies
// and the API server's plugins have seen them. It is pure: package previewer
// asks a cluster, and package offline answers where there is none.
package admission

import (
	"crypto/sha256"
	"encoding/json"
	"slices"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
)

// Question asks for the preview of a job's pods.
type Question struct {
	Job *v1alpha1.MoldableJob
	// Lowest and Highest bound the cores or GPUs of one pod. They differ only for a pod that can grow.
	Lowest, Highest int
	// Pods is the number of pods at the job's smallest size.
	Pods int
}

// UnderKueue reports whether the job is charged to a queue of Kueue.
func (q Question) UnderKueue() bool { return q.Job.KueueQueue() != "" }

// Key is equal for questions that differ only in the job's identity, or in what no pod shows.
type Key [sha256.Size]byte

// Key returns the question's key.
func (q Question) Key() Key {
	spec := &q.Job.Spec
	gpus := spec.SizedGPUs()
	if gpus != nil {
		gpus = &v1alpha1.GPUs{Resource: gpus.Resource, CPUPerGPU: gpus.CPUPerGPU, MemoryPerGPU: gpus.MemoryPerGPU}
	}
	// API types always encode, and their maps do so in a fixed order.
	data, _ := json.Marshal(struct {
		Namespace             string
		Labels, Annotations   map[string]string
		Spec                  v1alpha1.MoldableJobSpec
		Rigid, SelectsOwnName bool
		UnderKueue            bool
		Lowest, Highest       int
	}{
		q.Job.Namespace, gang.PassedLabels(q.Job), gang.PassedAnnotations(q.Job),
		v1alpha1.MoldableJobSpec{
			GPUs: gpus, MemoryPerCore: spec.MemoryPerCore, Container: spec.Container, Completion: spec.Completion, SSH: spec.SSH, Template: withoutIndex(spec.Template),
		},
		gang.Rigid(spec), gang.SelectsOwnName(q.Job), q.UnderKueue(), q.Lowest, q.Highest,
	})
	return sha256.Sum256(data)
}

// withoutIndex blanks the variable by which the jobs of an array differ, so that they share one preview.
func withoutIndex(template corev1.PodTemplateSpec) corev1.PodTemplateSpec {
	isIndex := func(v corev1.EnvVar) bool { return v.Name == v1alpha1.EnvIndex }
	for _, containers := range []*[]corev1.Container{&template.Spec.InitContainers, &template.Spec.Containers} {
		*containers = slices.Clone(*containers)
		for i, c := range *containers {
			if at := slices.IndexFunc(c.Env, isIndex); at >= 0 {
				c.Env = slices.Clone(c.Env)
				c.Env[at].Value = ""
				(*containers)[i] = c
			}
		}
	}
	return template
}

// Obstacle is why a job's pods cannot be created, or would not run as a gang.
type Obstacle struct {
	// Reason is that of a condition.
	Reason, Message string
}

// Preview is the answer to a Question. It is shared, and never changed.
type Preview struct {
	// Obstacle, if set, holds the job.
	Obstacle *Obstacle

	// Pod is the pod of size Lowest, the smallest that is admitted, as Anonymous
	// leaves it. If it is nil, the pod is taken to be as written.
	Pod    *corev1.Pod
	Lowest int
	// Highest is the largest size that is admitted, or 0 if no limit was met.
	Highest int
	// TooSmall and TooLarge are the refusals just outside those bounds.
	TooSmall, TooLarge string
	// Wide, if set, is the widest pod that was seen, and WideSize its size.
	Wide     *corev1.Pod
	WideSize int

	// OverQuota, if set, says that a full ResourceQuota kept the pod from being seen.
	OverQuota *Shortfall
	// Provisional says that the job may be planned by this preview, but not started.
	Provisional bool
	// Unanswered says that there has been no answer yet, and Imminent that one is worth waiting for.
	Unanswered, Imminent bool
	// Slow says that the namespace takes seconds to admit a pod.
	Slow bool
}

// Shortfall is a ResourceQuota's refusal.
type Shortfall struct {
	Message string
	// Requested is what one pod of size Lowest takes of each exceeded line, by the quota's keys.
	Requested corev1.ResourceList
}
