package kueue

import (
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/kueue/api"
)

// Objects is Kueue's part of a cluster. They may belong to a cache, and are never changed.
type Objects struct {
	Workloads   []*api.Workload
	Cohorts     []*api.Cohort
	LocalQueues map[types.NamespacedName]*api.LocalQueue
	// These are by name.
	ClusterQueues   map[string]*api.ClusterQueue
	Flavors         map[string]*api.ResourceFlavor
	PriorityClasses map[string]*api.WorkloadPriorityClass
}

func (o *Objects) localQueue(namespace, name string) *api.LocalQueue {
	return o.LocalQueues[types.NamespacedName{Namespace: namespace, Name: name}]
}

// Trim drops, in place, the parts of a Workload that are large and never read.
func Trim(w *api.Workload) *api.Workload {
	w.ManagedFields = nil
	if _, ours := TermsOf(w); !ours {
		w.Spec.PodSets, w.Annotations = nil, nil
	}
	for i := range w.Spec.PodSets {
		pod := &w.Spec.PodSets[i].Template.Spec
		w.Spec.PodSets[i].Template = corev1.PodTemplateSpec{Spec: corev1.PodSpec{
			InitContainers: admission.TrimContainers(pod.InitContainers), Containers: admission.TrimContainers(pod.Containers), Resources: pod.Resources,
		}}
	}
	return w
}

// flavorsOf names the flavors in which a Workload holds quota, in order.
func flavorsOf(w *api.Workload) []string {
	var names []string
	for _, set := range w.Status.Admission.PodSetAssignments {
		names = slices.AppendSeq(names, maps.Values(set.Flavors))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// nodesOf returns the node selector and tolerations that some flavors give a pod. It returns nil if one does not exist.
func nodesOf(names []string, flavor func(name string) *api.ResourceFlavor) *v1alpha1.KueueAdmission {
	a := &v1alpha1.KueueAdmission{Flavors: names}
	for _, name := range names {
		f := flavor(name)
		if f == nil {
			return nil
		}
		a.NodeSelector, a.Tolerations = merged(a.NodeSelector, f.Spec.NodeLabels), append(a.Tolerations, f.Spec.Tolerations...)
	}
	return a
}

// merged adds to a map, in place unless it is nil.
func merged(into, more map[string]string) map[string]string {
	if into == nil && len(more) > 0 {
		into = map[string]string{}
	}
	maps.Copy(into, more)
	return into
}
