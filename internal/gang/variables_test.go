package gang

import (
	"maps"
	"testing"

	corev1 "k8s.io/api/core/v1"
)

func TestSharedVariablesChangeNothingThatAContainerSees(t *testing.T) {
	job := withSSH(t, `containers: [{name: main, envFrom: [{configMapRef: {name: own}}], env: [{name: GOMAXPROCS, value: "9"}, {name: MINE, value: $(WORLD_SIZE)}]}]`)
	if shared := SharedVariables(job, Service(job), Job(job)); shared != nil {
		t.Errorf("two pods share %v", shared.Data)
	}
	job.Status.Cores, job.Status.Parallelism = 12, 3
	batchJob := Job(job)
	want := variables(batchJob.Spec.Template.Spec.Containers[0])
	shared := SharedVariables(job, Service(job), batchJob)
	UseVariables(job, batchJob, shared)

	container := batchJob.Spec.Template.Spec.Containers[0]
	got := maps.Clone(shared.Data)
	maps.Copy(got, variables(container))
	expect(t, "the variables", got, want)
	var names []string
	for _, v := range container.Env {
		names = append(names, v.Name)
	}
	expect(t, "those on the pod", names, []string{"MOLDABLE_CORES", "MOLDABLE_PODS", "MOLDABLE_RANK", "PET_NODE_RANK", "RANK", "GOMAXPROCS", "MINE"})
	expect(t, "the sources", []string{container.EnvFrom[0].ConfigMapRef.Name, container.EnvFrom[1].ConfigMapRef.Name}, []string{"own", shared.Name})
	expect(t, "the template's own", job.Spec.Template.Spec.Containers[0].EnvFrom, []corev1.EnvFromSource{container.EnvFrom[0]})
}
