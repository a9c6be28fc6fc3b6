package gang

import (
	"slices"
	"strconv"
	"strings"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
)

const (
	// torchPort is torchrun's default.
	torchPort = "29500"

	threadsVariable = "OMP_NUM_THREADS"
)

// addEnv tells each container of its gang, and the sized one of its size.
func addEnv(job *v1alpha1.MoldableJob, pod *corev1.PodSpec, files folder) {
	for i := range pod.InitContainers {
		prependEnv(&pod.InitContainers[i], gangEnv(job, files))
	}
	for i := range pod.Containers {
		env := gangEnv(job, files)
		if i == SizedContainer(&job.Spec) {
			env = append(env, programEnv(job, &pod.Containers[i], files)...)
		}
		prependEnv(&pod.Containers[i], env)
	}
}

// prependEnv gives a container our variables, except where the template has its
// own. Ours come first, so that the template's can refer to them.
func prependEnv(container *corev1.Container, env []corev1.EnvVar) {
	env = slices.DeleteFunc(env, func(ours corev1.EnvVar) bool { return sets(container, ours.Name) })
	container.Env = append(env, container.Env...)
}

func sets(container *corev1.Container, variable string) bool {
	return slices.ContainsFunc(container.Env, func(own corev1.EnvVar) bool { return own.Name == variable })
}

// gangEnv is what every container is told.
func gangEnv(job *v1alpha1.MoldableJob, files folder) []corev1.EnvVar {
	env := []corev1.EnvVar{
		number("MOLDABLE_CORES", job.Status.Cores),
		number("MOLDABLE_POD_CORES", podCores(job)),
		number("MOLDABLE_PODS", job.Status.Parallelism),
		rank("MOLDABLE_RANK"),
		{Name: "MOLDABLE_LEADER", Value: Host(job, 0)},
		{Name: "MOLDABLE_HOSTFILE", Value: files.path(hostfileKey)},
	}
	if inGPUs(job) {
		env = append(env, number("MOLDABLE_GPUS", job.Status.GPUs), number("MOLDABLE_POD_GPUS", PodSize(job)))
	}
	if index := array.Of(&job.ObjectMeta).Index; index != array.NoIndex {
		env = append(env, number(v1alpha1.EnvIndex, int32(index)))
	}
	return env
}

// programEnv tells common runtimes in the sized container what they were
// granted. Left alone, they would count the node's cores.
func programEnv(job *v1alpha1.MoldableJob, container *corev1.Container, files folder) []corev1.EnvVar {
	workers, threads := max(1, gpus(container)), podCores(job)
	if inGPUs(job) {
		// Launchers start a process for each GPU, and each inherits the number of threads.
		workers, threads = PodSize(job), coresPerGPU(job)
	}
	env := []corev1.EnvVar{
		number(threadsVariable, threads),
		number("GOMAXPROCS", podCores(job)),

		// torchrun reads each of its flags from a variable with this prefix.
		number("PET_NNODES", job.Status.Parallelism),
		number("PET_NPROC_PER_NODE", workers),
		rank("PET_NODE_RANK"),
		{Name: "PET_MASTER_ADDR", Value: Host(job, 0)},
		{Name: "PET_MASTER_PORT", Value: torchPort},

		// torch.distributed reads these where it runs without torchrun.
		number("WORLD_SIZE", job.Status.Parallelism),
		rank("RANK"),
		{Name: "MASTER_ADDR", Value: Host(job, 0)},
		{Name: "MASTER_PORT", Value: torchPort},
	}
	if inGPUs(job) {
		env = append(env, jaxEnv(job)...)
	}
	if job.Spec.SSH != nil {
		env = append(env, mpiEnv(job, container, files)...)
	}
	return env
}

func inGPUs(job *v1alpha1.MoldableJob) bool { return job.Status.GPUs > 0 }

func coresPerGPU(job *v1alpha1.MoldableJob) int32 { return max(1, podCores(job)/PodSize(job)) }

// gpus counts the GPUs that the template itself gives a container.
func gpus(container *corev1.Container) int32 {
	var count int64
	for name, amount := range container.Resources.Limits {
		if strings.HasSuffix(string(name), "/gpu") {
			count += amount.Value()
		}
	}
	return int32(count)
}

func number(name string, value int32) corev1.EnvVar {
	return corev1.EnvVar{Name: name, Value: strconv.Itoa(int(value))}
}

func rank(name string) corev1.EnvVar {
	return corev1.EnvVar{Name: name, ValueFrom: &corev1.EnvVarSource{FieldRef: &corev1.ObjectFieldSelector{
		FieldPath: "metadata.annotations['" + batchv1.JobCompletionIndexAnnotation + "']",
	}}}
}
