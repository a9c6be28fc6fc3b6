package gang

import (
	"math"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// unitOf returns the requests and limits that a job's size sets, for a size of 1.
func unitOf(spec *v1alpha1.MoldableJobSpec) corev1.ResourceList {
	one := *resource.NewQuantity(1, resource.DecimalSI)
	gpus := spec.SizedGPUs()
	if _, own := OwnCPU(spec); own {
		return nil
	} else if gpus == nil {
		return corev1.ResourceList{corev1.ResourceCPU: one}
	}
	unit := corev1.ResourceList{gpus.ResourceName(): one}
	if gpus.CPUPerGPU != nil && gpus.CPUPerGPU.Sign() > 0 {
		unit[corev1.ResourceCPU] = gpus.CPUPerGPU.DeepCopy()
	}
	return unit
}

// memoryPerUnit returns a copy of what each core or GPU adds to the sized container's memory.
func memoryPerUnit(spec *v1alpha1.MoldableJobSpec) resource.Quantity {
	memory := spec.MemoryPerCore
	if spec.GPUs != nil {
		memory = spec.GPUs.MemoryPerGPU
	}
	return ptr.Deref(memory, resource.Quantity{}).DeepCopy()
}

// SizedCPU returns the millicores of the sized container of a job that is sized in
// GPUs: those of each pod, and those of each GPU. One of them is 0.
func SizedCPU(spec *v1alpha1.MoldableJobSpec) (perPod, perGPU int64) {
	// A million cores keep any product with a size within 64 bits.
	milli := func(q resource.Quantity) int64 {
		return int64(math.Round(1000 * max(0, min(q.AsApproximateFloat64(), 1e6))))
	}
	if cpu, scales := unitOf(spec)[corev1.ResourceCPU]; scales {
		return 0, milli(cpu)
	}
	if containers := spec.Template.Spec.Containers; len(containers) > 0 {
		perPod = milli(request(&containers[SizedContainer(spec)].Resources, corev1.ResourceCPU))
	}
	return perPod, 0
}

// CoresAndGPUs returns what a job's status says of a size that runs as so many pods.
func CoresAndGPUs(spec *v1alpha1.MoldableJobSpec, size, pods int32) (cores, gpus int32) {
	if spec.SizedGPUs() == nil {
		return size, 0
	}
	perPod, perGPU := SizedCPU(spec)
	return int32(min(math.MaxInt32, (perPod*int64(pods)+perGPU*int64(size)+999)/1000)), size
}

// PodSize is each pod's share of an admitted job's size.
func PodSize(job *v1alpha1.MoldableJob) int32 {
	return max(1, job.Status.Size()/max(1, job.Status.Parallelism))
}

// podCores is each pod's share of an admitted job's cores, and at least 1.
func podCores(job *v1alpha1.MoldableJob) int32 {
	return max(1, job.Status.Cores/max(1, job.Status.Parallelism))
}
