package gang

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	resourcehelper "k8s.io/component-helpers/resource"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// MaxPods is the most pods that a gang may have. Each member that waits at the
// barrier holds a connection from kube-scheduler, and so one of the 28,232 ports
// that Linux gives out by default. The rest are left to other gangs.
const MaxPods = 25_000

// SizedContainer returns the index of the container that gets the cores or GPUs.
func SizedContainer(spec *v1alpha1.MoldableJobSpec) int {
	named := func(c corev1.Container) bool { return c.Name == spec.Container }
	return max(0, slices.IndexFunc(spec.Template.Spec.Containers, named))
}

// Rigid reports whether a job leaves Moldable no choice: it runs as one pod, as its template says.
func Rigid(spec *v1alpha1.MoldableJobSpec) bool {
	return spec.Speedup == nil && spec.Cores == nil && spec.GPUs == nil
}

// OwnCPU returns the CPU request that a rigid job keeps, which may be a
// fraction. It returns false if Moldable sets the request.
func OwnCPU(spec *v1alpha1.MoldableJobSpec) (resource.Quantity, bool) {
	pod := &spec.Template.Spec
	if !Rigid(spec) || len(pod.Containers) == 0 {
		return resource.Quantity{}, false
	}
	for _, resources := range []*corev1.ResourceRequirements{&pod.Containers[SizedContainer(spec)].Resources, pod.Resources} {
		if cpu := request(resources, corev1.ResourceCPU); cpu.Sign() > 0 {
			return cpu, true
		}
	}
	return resource.Quantity{}, false
}

// sizedPod returns a copy of the template's pod with the resources of podSize cores or GPUs.
func sizedPod(spec *v1alpha1.MoldableJobSpec, podSize int32) *corev1.PodSpec {
	pod := spec.Template.Spec.DeepCopy()
	if len(pod.Containers) == 0 {
		return pod
	}
	sized := &pod.Containers[SizedContainer(spec)].Resources
	for name, amount := range unitOf(spec) {
		amount.Mul(int64(podSize))
		set(&sized.Requests, name, amount)
		set(&sized.Limits, name, amount)
	}
	if extra := memoryPerUnit(spec); extra.Sign() > 0 {
		extra.Mul(int64(podSize))
		set(&sized.Requests, corev1.ResourceMemory, sum(extra, request(sized, corev1.ResourceMemory)))
		if limit, ok := sized.Limits[corev1.ResourceMemory]; ok {
			sized.Limits[corev1.ResourceMemory] = sum(extra, limit)
		}
	}
	growPodLevel(pod, sized)
	return pod
}

// Rescaled returns a copy of an admitted pod of size from, as it would be at
// size to. What the size sets keeps whatever proportion admission gave it.
func Rescaled(spec *v1alpha1.MoldableJobSpec, admitted *corev1.PodSpec, from, to int) *corev1.PodSpec {
	pod := admitted.DeepCopy()
	written := &spec.Template.Spec.Containers[SizedContainer(spec)]
	i := slices.IndexFunc(pod.Containers, func(c corev1.Container) bool { return c.Name == written.Name })
	if i < 0 || from == to {
		return pod
	}
	sized := &pod.Containers[i].Resources
	for _, list := range []corev1.ResourceList{sized.Requests, sized.Limits} {
		for name := range unitOf(spec) {
			if amount, ok := list[name]; ok {
				perUnit := (amount.MilliValue() + int64(from) - 1) / int64(from)
				list[name] = *resource.NewMilliQuantity(perUnit*int64(to), resource.DecimalSI)
			}
		}
	}
	if extra := memoryPerUnit(spec); extra.Sign() > 0 {
		extra.Mul(int64(to - from))
		set(&sized.Requests, corev1.ResourceMemory, sum(extra, request(sized, corev1.ResourceMemory)))
		if _, ok := written.Resources.Limits[corev1.ResourceMemory]; ok {
			set(&sized.Limits, corev1.ResourceMemory, sum(extra, sized.Limits[corev1.ResourceMemory]))
		}
	}
	growPodLevel(pod, sized)
	return pod
}

// growPodLevel raises pod-level resources to cover the containers, as the API server demands.
func growPodLevel(spec *corev1.PodSpec, sized *corev1.ResourceRequirements) {
	if spec.Resources == nil {
		return
	}
	shared := []corev1.ResourceName{corev1.ResourceCPU, corev1.ResourceMemory}
	pod := &corev1.Pod{Spec: *spec.DeepCopy()}
	for _, containers := range [][]corev1.Container{pod.Spec.InitContainers, pod.Spec.Containers} {
		for i := range containers {
			for _, name := range shared {
				set(&containers[i].Resources.Requests, name, request(&containers[i].Resources, name))
			}
		}
	}
	needed := resourcehelper.AggregateContainerRequests(pod, resourcehelper.PodResourcesOptions{})
	for _, name := range shared {
		raise(spec.Resources.Requests, name, needed[name])
		raise(spec.Resources.Limits, name, needed[name])
		raise(spec.Resources.Limits, name, sized.Limits[name])
	}
}

// request returns a request as the API server defaults it: the limit stands in for an absent one.
func request(resources *corev1.ResourceRequirements, name corev1.ResourceName) resource.Quantity {
	if resources == nil {
		return resource.Quantity{}
	}
	if amount, ok := resources.Requests[name]; ok {
		return amount
	}
	return resources.Limits[name]
}

func set(list *corev1.ResourceList, name corev1.ResourceName, amount resource.Quantity) {
	if *list == nil {
		*list = corev1.ResourceList{}
	}
	(*list)[name] = amount
}

// raise lifts an amount that is present to at least floor.
func raise(list corev1.ResourceList, name corev1.ResourceName, floor resource.Quantity) {
	if amount, ok := list[name]; ok && amount.Cmp(floor) < 0 {
		list[name] = floor
	}
}

func sum(a, b resource.Quantity) resource.Quantity {
	total := a.DeepCopy()
	total.Add(b)
	return total
}
