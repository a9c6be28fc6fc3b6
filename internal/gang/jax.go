package gang

import (
	"net"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

const (
	// jaxPort is next to torchrun's, so that a pod can run both, and below the ports that Linux gives out.
	jaxPort = "29501"

	jaxCoordinatorVariable = "JAX_COORDINATOR_ADDRESS"
	// jaxThreadsVariable sizes XLA's thread pool, which ignores OpenMP's setting.
	jaxThreadsVariable = "PJRT_NPROC"
)

// jaxEnv is all that JAX reads of its size and its peers. The number of processes
// and a process's index have no variable. Jobs in cores get none of this, since
// the address would override the one that JAX detects for them.
func jaxEnv(job *v1alpha1.MoldableJob) []corev1.EnvVar {
	// One process drives a pod's GPUs, unless an MPI launcher starts one for each.
	threads := podCores(job)
	if job.Spec.SSH != nil {
		threads = coresPerGPU(job)
	}
	return []corev1.EnvVar{
		{Name: jaxCoordinatorVariable, Value: net.JoinHostPort(Host(job, 0), jaxPort)},
		number(jaxThreadsVariable, threads),
	}
}
