package v1alpha1

import (
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// The API server runs the rules below at every write of the status too, so each
// tries its cheapest test first. A write that changes the phase cannot change the spec.
// They use has(), since the server prices a comparison of optionals beyond its budget.

// MoldableJob is a batch job that can run on more or fewer cores or GPUs. Moldable
// chooses its size and its turn, and starts all of its pods together.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=mjob;mjobs,categories=moldable
// +kubebuilder:selectablefield:JSONPath=`.status.phase`
// +kubebuilder:selectablefield:JSONPath=`.spec.pool`
// +kubebuilder:printcolumn:name="Phase",type=string,JSONPath=`.status.phase`
// +kubebuilder:printcolumn:name="Cores",type=integer,JSONPath=`.status.cores`
// +kubebuilder:printcolumn:name="Order",type=integer,JSONPath=`.status.order`
// +kubebuilder:printcolumn:name="Planned Start",type=string,JSONPath=`.status.plannedStart`
// +kubebuilder:printcolumn:name="GPUs",type=integer,JSONPath=`.status.gpus`,priority=1
// +kubebuilder:printcolumn:name="Resizes",type=integer,JSONPath=`.status.resizes`,priority=1
// +kubebuilder:printcolumn:name="Admission",type=string,JSONPath=`.status.conditions[?(@.type=="Admitted")].reason`,priority=1
// +kubebuilder:printcolumn:name="Pods",type=integer,JSONPath=`.status.parallelism`,priority=1
// +kubebuilder:printcolumn:name="Pool",type=string,JSONPath=`.spec.pool`,priority=1
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:validation:XValidation:rule="!has(self.metadata.name) || size(self.metadata.name) <= 63",message="metadata.name becomes a label on the pods, as a Job's does: write at most 63 characters"
// +kubebuilder:validation:XValidation:rule="!has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended'] || (has(self.status) && has(self.status.phase) && self.status.phase != oldSelf.status.phase) || self.spec.template == oldSelf.spec.template",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.template",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.pool) ? has(oldSelf.spec.pool) && self.spec.pool == oldSelf.spec.pool : !has(oldSelf.spec.pool)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.pool",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.speedup) ? has(oldSelf.spec.speedup) && self.spec.speedup == oldSelf.spec.speedup : !has(oldSelf.spec.speedup)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.speedup",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.cores) ? has(oldSelf.spec.cores) && self.spec.cores == oldSelf.spec.cores : !has(oldSelf.spec.cores)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.cores",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.gpus) ? has(oldSelf.spec.gpus) && self.spec.gpus == oldSelf.spec.gpus : !has(oldSelf.spec.gpus)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.gpus",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.resize) ? has(oldSelf.spec.resize) && self.spec.resize == oldSelf.spec.resize : !has(oldSelf.spec.resize)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.resize",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.memoryPerCore) ? has(oldSelf.spec.memoryPerCore) && self.spec.memoryPerCore == oldSelf.spec.memoryPerCore : !has(oldSelf.spec.memoryPerCore)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.memoryPerCore",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.container) ? has(oldSelf.spec.container) && self.spec.container == oldSelf.spec.container : !has(oldSelf.spec.container)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.container",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.completion) ? has(oldSelf.spec.completion) && self.spec.completion == oldSelf.spec.completion : !has(oldSelf.spec.completion)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.completion",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.ssh) ? has(oldSelf.spec.ssh) && self.spec.ssh == oldSelf.spec.ssh : !has(oldSelf.spec.ssh)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.ssh",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.topology) ? has(oldSelf.spec.topology) && self.spec.topology == oldSelf.spec.topology : !has(oldSelf.spec.topology)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.topology",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.minEfficiency) ? has(oldSelf.spec.minEfficiency) && self.spec.minEfficiency == oldSelf.spec.minEfficiency : !has(oldSelf.spec.minEfficiency)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.minEfficiency",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="(has(self.spec.after) ? has(oldSelf.spec.after) && self.spec.after == oldSelf.spec.after : !has(oldSelf.spec.after)) || !has(oldSelf.status) || !has(oldSelf.status.phase) || oldSelf.status.phase in ['Pending', 'Suspended']",message="cannot change once the job has started: suspend a running job first, or delete the job and create it again",fieldPath=".spec.after",reason="FieldValueForbidden"
type MoldableJob struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// spec says what to run, and how it speeds up. While the job is starting or
	// running, and once it has finished, only suspend, backoffLimit,
	// maxStartAttempts, activeDeadlineSeconds and ttlSecondsAfterFinished can change.
	// +required
	Spec MoldableJobSpec `json:"spec"`

	// status holds the job's size, its turn and its progress.
	// +optional
	// +kubebuilder:default={phase: Pending, observedGeneration:-1}
	Status MoldableJobStatus `json:"status,omitzero"`
}

// MoldableJobList is a list of MoldableJobs.
//
// +kubebuilder:object:root=true
type MoldableJobList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []MoldableJob `json:"items"`
}

// MoldableJobSpec is what the owner of a job writes.
//
// +kubebuilder:validation:XValidation:rule="has(self.template.spec) && size(self.template.spec.containers) > 0",message="write at least one container",fieldPath=".template.spec.containers",reason="FieldValueRequired"
// +kubebuilder:validation:XValidation:rule="!has(self.template.spec) || !has(self.template.spec.nodeName) || size(self.template.spec.nodeName) == 0",message="nodeName would bypass the gang: write a nodeSelector on kubernetes.io/hostname instead",fieldPath=".template.spec.nodeName",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="!has(self.container) || !has(self.template.spec) || self.template.spec.containers.exists(c, c.name == self.container)",message="write the name of one of template.spec.containers",fieldPath=".container"
// +kubebuilder:validation:XValidation:rule="!has(self.gpus) || !has(self.cores)",message="write either gpus or cores: with gpus, set the CPU by gpus.cpuPerGPU",fieldPath=".gpus",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="!has(self.gpus) || !has(self.memoryPerCore)",message="a job that is sized in GPUs has gpus.memoryPerGPU instead",fieldPath=".memoryPerCore",reason="FieldValueForbidden"
// +kubebuilder:validation:XValidation:rule="!has(self.gpus) || !has(self.speedup) || !(has(self.speedup.atCores) || has(self.speedup.table) && size(self.speedup.table) > 0 && has(self.speedup.table[0].cores))",message="the job is sized in GPUs: write atGPUs, or gpus in each row of the table",fieldPath=".speedup"
// +kubebuilder:validation:XValidation:rule="!has(self.speedup) || !(has(self.speedup.atGPUs) || has(self.speedup.table) && size(self.speedup.table) > 0 && has(self.speedup.table[0].gpus)) || !(has(self.cores) || has(self.memoryPerCore))",message="the run times are by GPUs: write gpus in place of cores and memoryPerCore",fieldPath=".speedup"
type MoldableJobSpec struct {
	// pool names the MoldablePool whose cores the job uses.
	// +optional
	// +kubebuilder:default=default
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:XValidation:rule="self.matches('^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$')",message="write the name of a MoldablePool"
	Pool string `json:"pool,omitempty"`

	// speedup says how long the job takes at each size. Without it,
	// a job with a range of cores or GPUs is sized on a default curve, and status.estimate
	// is Guess.
	// +optional
	Speedup *Speedup `json:"speedup,omitempty"`

	// cores limits the job's size, which is the sized container's cores summed
	// over all pods. A job with neither speedup nor cores runs as one pod, at
	// the template's own CPU request, or on one core if it has none.
	// +optional
	Cores *Cores `json:"cores,omitempty"`

	// gpus, in place of cores, makes the job's size count GPUs, and limits it.
	// +optional
	GPUs *GPUs `json:"gpus,omitempty"`

	// resize, if present, lets Moldable stop the job with SIGTERM and start it at
	// another size. The program must save its state then, and resume at any size.
	// +optional
	Resize *Resize `json:"resize,omitempty"`

	// minEfficiency rules out each size whose work, which is the size times the run time, is
	// more than that of the job's smallest size over this. It is above 0, and at most 1. The default is the pool's.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:ExclusiveMinimum=true
	// +kubebuilder:validation:Maximum=1
	MinEfficiency *float64 `json:"minEfficiency,omitempty"`

	// topology keeps the pods within one zone, rack or other domain of nodes.
	// +optional
	Topology *Topology `json:"topology,omitempty"`

	// after lists the jobs and arrays that must end before this job starts. If one
	// ends otherwise than it asks, this job fails.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=10000
	After []Dependency `json:"after,omitempty"`

	// memoryPerCore is added to the sized container's memory request, and to its
	// limit if it has one, once for each of the pod's cores.
	// +optional
	MemoryPerCore *resource.Quantity `json:"memoryPerCore,omitempty"`

	// container names the container that gets the cores or GPUs: its CPU request and
	// limit are both replaced by the pod's share, unless the job has neither
	// speedup nor cores. The default is the first.
	// +optional
	// +kubebuilder:validation:MaxLength=63
	Container string `json:"container,omitempty"`

	// completion says when the job has succeeded: AllPods when every pod has,
	// Leader when rank 0 has, which stops the others.
	// +optional
	// +kubebuilder:default=AllPods
	Completion CompletionMode `json:"completion,omitempty"`

	// ssh, if present, gives the pods a key pair and OpenSSH settings with which
	// mpirun reaches its peers. Write "ssh: {}".
	// +optional
	SSH *SSH `json:"ssh,omitempty"`

	// suspend takes the job out of the queue, and stops its pods if it has any.
	// When resumed it is planned again and, unless it has resize, runs from the start.
	// +optional
	Suspend bool `json:"suspend,omitempty"`

	// backoffLimit is how often the whole gang is run again after a failure of
	// its own. The default is 0. Evictions and lost nodes do not count.
	// +optional
	// +kubebuilder:validation:Minimum=0
	BackoffLimit *int32 `json:"backoffLimit,omitempty"`

	// maxStartAttempts fails the job once this many attempts in a row have ended
	// before all their pods started. By default it is tried until it starts.
	// +optional
	// +kubebuilder:validation:Minimum=1
	MaxStartAttempts *int32 `json:"maxStartAttempts,omitempty"`

	// activeDeadlineSeconds fails the job, with no retry, once an attempt has
	// run this long. Time spent waiting does not count, and status.progress does.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=2147483647
	ActiveDeadlineSeconds *int64 `json:"activeDeadlineSeconds,omitempty"`

	// ttlSecondsAfterFinished deletes the job and its pods this long after it
	// has succeeded or failed. By default they stay.
	// +optional
	// +kubebuilder:validation:Minimum=0
	TTLSecondsAfterFinished *int32 `json:"ttlSecondsAfterFinished,omitempty"`

	// template describes each pod, as in a Job: see "kubectl explain
	// job.spec.template". Moldable overrides schedulerName, restartPolicy,
	// hostname and subdomain, and refuses nodeName.
	// +required
	Template corev1.PodTemplateSpec `json:"template"`
}

// Cores lists the sizes that a job accepts: the multiples of perPod from min to max.
//
// +kubebuilder:validation:XValidation:rule="!has(self.min) || !has(self.max) || self.min <= self.max",message="min is above max: lower min or raise max",fieldPath=".min"
// +kubebuilder:validation:XValidation:rule="!has(self.perPod) || !has(self.singlePod) || !self.singlePod",message="write either perPod, for several pods of that size, or singlePod",fieldPath=".perPod"
// +kubebuilder:validation:XValidation:rule="!has(self.perPod) || self.perPod < 1 || !has(self.max) || (has(self.min) && self.min > self.max) || self.max - self.max % self.perPod >= (has(self.min) ? self.min : 1)",message="no multiple of perPod lies between min and max: widen the range or change perPod",fieldPath=".perPod"
// +kubebuilder:validation:XValidation:rule="!has(self.only) || !has(self.perPod) || self.perPod < 1 || self.only.all(size, size % self.perPod == 0)",message="write only multiples of perPod",fieldPath=".only"
// +kubebuilder:validation:XValidation:rule="!has(self.only) || self.only.exists(size, (!has(self.min) || size >= self.min) && (!has(self.max) || size <= self.max))",message="write at least one size between min and max",fieldPath=".only"
type Cores struct {
	// min is the smallest size. The default is the table's smallest, or else one pod.
	// +optional
	// +kubebuilder:validation:Minimum=1
	Min *int32 `json:"min,omitempty"`

	// max is the largest size. The default is the table's largest, or else the pool.
	// +optional
	// +kubebuilder:validation:Minimum=1
	Max *int32 `json:"max,omitempty"`

	// perPod is each pod's cores: k cores run as k/perPod pods. The default is 1.
	// +optional
	// +kubebuilder:validation:Minimum=1
	PerPod *int32 `json:"perPod,omitempty"`

	// singlePod runs k cores as one pod of k cores, as a threaded program needs.
	// +optional
	SinglePod bool `json:"singlePod,omitempty"`

	// only lists the only sizes that the program accepts, such as powers of two.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=4096
	// +kubebuilder:validation:items:Minimum=1
	Only []int32 `json:"only,omitempty"`
}

// Resize says what a restart at another size costs.
type Resize struct {
	// restartCost is the time that the job loses to a restart: to save its state,
	// to start its pods, and to load the state again. The default is 30s.
	// +optional
	RestartCost Duration `json:"restartCost,omitempty"`
}

// DefaultRestartCost is that of a job that states none.
const DefaultRestartCost = 30 * time.Second

// CompletionMode says which pods must succeed.
//
// +kubebuilder:validation:Enum=AllPods;Leader
type CompletionMode string

// The completion modes.
const (
	CompletionAllPods CompletionMode = "AllPods"
	CompletionLeader  CompletionMode = "Leader"
)

// SSH asks for a key pair, made anew for each attempt, under /etc/moldable/ssh.
type SSH struct {
	// port is where the pods' SSH servers listen. The default is 2222, which needs no root.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	Port *int32 `json:"port,omitempty"`
}

// PoolName returns the job's pool, also where the API server has not filled in the default.
func (j *MoldableJob) PoolName() string {
	if j.Spec.Pool == "" {
		return DefaultPool
	}
	return j.Spec.Pool
}

// ProfileName returns the name of the job's MoldableProfile, or "" if it has none.
func (j *MoldableJob) ProfileName() string {
	if j.Spec.Speedup == nil {
		return ""
	}
	return j.Spec.Speedup.Profile
}
