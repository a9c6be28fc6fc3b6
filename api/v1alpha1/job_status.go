package v1alpha1

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// Phase summarises where a job is in its life. The conditions give the reasons.
//
// +kubebuilder:validation:Enum=Pending;Starting;Running;Succeeded;Failed;Suspended
type Phase string

// The phases of a MoldableJob.
const (
	// PhasePending is a job that waits for its plan or its turn.
	PhasePending Phase = "Pending"
	// PhaseStarting is a job that holds its cores while its pods are created, bound and started.
	PhaseStarting Phase = "Starting"
	// PhaseRunning is a job whose pods have all started.
	PhaseRunning Phase = "Running"
	// PhaseSucceeded is final.
	PhaseSucceeded Phase = "Succeeded"
	// PhaseFailed is final.
	PhaseFailed Phase = "Failed"
	// PhaseSuspended is a job that spec.suspend keeps out of the queue.
	PhaseSuspended Phase = "Suspended"
)

// Waiting reports whether a job in this phase is in its pool's queue.
func (p Phase) Waiting() bool { return p == "" || p == PhasePending }

// Active reports whether a job in this phase holds cores.
func (p Phase) Active() bool { return p == PhaseStarting || p == PhaseRunning }

// Finished reports whether this phase is final.
func (p Phase) Finished() bool { return p == PhaseSucceeded || p == PhaseFailed }

// EstimateSource says where a job's run times come from.
//
// +kubebuilder:validation:Enum=Model;Profile;Guess
type EstimateSource string

// The sources of an estimate.
const (
	// EstimateModel is the job's own model or table.
	EstimateModel EstimateSource = "Model"
	// EstimateProfile is the curve fitted to the runs of the job's profile.
	EstimateProfile EstimateSource = "Profile"
	// EstimateGuess is the default curve.
	EstimateGuess EstimateSource = "Guess"
)

// MoldableJobStatus is what Moldable decided and saw.
type MoldableJobStatus struct {
	// observedGeneration is the generation of the spec that this status describes. It is -1 until the manager has seen the job.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// phase is Pending, Starting, Running, Succeeded, Failed or Suspended.
	// +optional
	Phase Phase `json:"phase,omitempty"`

	// cores is the job's size: the planned one while it waits, and the granted
	// one, which can differ, once it is admitted. For a job that is sized in GPUs,
	// it is the CPU of the sized containers at that size, rounded up.
	// +optional
	Cores int32 `json:"cores,omitempty"`

	// gpus is the size of a job that is sized in GPUs.
	// +optional
	GPUs int32 `json:"gpus,omitempty"`

	// nextSize is a size, in cores or GPUs, for which room is being freed and kept.
	// A waiting job starts on it once the pods in its way have gone. A running job is stopped for it.
	// +optional
	NextSize int32 `json:"nextSize,omitempty"`

	// nodeRequest is set while a waiting job asks an autoscaler for nodes.
	// +optional
	NodeRequest *NodeRequest `json:"nodeRequest,omitempty"`

	// preemptedBy is set while a running job is being stopped for one of a higher priority.
	// +optional
	PreemptedBy *Preemptor `json:"preemptedBy,omitempty"`

	// preemptions counts the attempts that ended so.
	// +optional
	Preemptions int32 `json:"preemptions,omitempty"`

	// resizes counts the attempts that were stopped to change the job's size.
	// +optional
	Resizes int32 `json:"resizes,omitempty"`

	// progress is how long the earlier attempts of a job with resize have worked at each size.
	// +optional
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=256
	Progress []Measurement `json:"progress,omitempty"`

	// parallelism is the number of pods at that size.
	// +optional
	Parallelism int32 `json:"parallelism,omitempty"`

	// batch numbers the batch in which the job was planned, from 1 in each pool.
	// +optional
	Batch int64 `json:"batch,omitempty"`

	// order is the job's start rank in its batch, from 1. It stays as others finish.
	// +optional
	Order int32 `json:"order,omitempty"`

	// expectedRuntime is the predicted run time at that size, of the work that is left.
	// +optional
	ExpectedRuntime Duration `json:"expectedRuntime,omitempty"`

	// estimate says where expectedRuntime comes from: the job's Model, its Profile, or a Guess.
	// +optional
	Estimate EstimateSource `json:"estimate,omitempty"`

	// plannedStart is the predicted start. It is rewritten only when it moves markedly.
	// +optional
	PlannedStart *metav1.Time `json:"plannedStart,omitempty"`

	// plannedFinish is the predicted finish.
	// +optional
	PlannedFinish *metav1.Time `json:"plannedFinish,omitempty"`

	// plan is what the planner needs to keep the job's turn across restarts.
	// +optional
	Plan *JobPlan `json:"plan,omitempty"`

	// admissionTime is when the latest attempt was granted its cores.
	// +optional
	AdmissionTime *metav1.MicroTime `json:"admissionTime,omitempty"`

	// startTime is when the last pod of the latest attempt started.
	// +optional
	StartTime *metav1.Time `json:"startTime,omitempty"`

	// completionTime is when the job succeeded or failed.
	// +optional
	CompletionTime *metav1.Time `json:"completionTime,omitempty"`

	// placement lists the nodes of the latest attempt. While the job is starting
	// they are the planned ones, which ranks fill in order; afterwards, the real ones.
	// +optional
	// +listType=atomic
	Placement []NodePlacement `json:"placement,omitempty"`

	// attempts counts the job's admissions.
	// +optional
	Attempts int32 `json:"attempts,omitempty"`

	// failures counts the attempts that failed by the job's own fault, against backoffLimit.
	// +optional
	Failures int32 `json:"failures,omitempty"`

	// lastAttempt says why the latest attempt that was cut short ended.
	// +optional
	LastAttempt *AttemptEnd `json:"lastAttempt,omitempty"`

	// failedStarts is what the attempts that did not start have shown. A start,
	// or an edit of the spec while the job waits, clears it.
	// +optional
	FailedStarts *FailedStarts `json:"failedStarts,omitempty"`

	// notBefore is the end of the job's back-off. An edit of the spec ends it early.
	// +optional
	NotBefore *metav1.Time `json:"notBefore,omitempty"`

	// podOverhead is what admission was seen to add to each pod's requests, in an
	// attempt that was planned with less. Later attempts are planned with at least this.
	// +optional
	PodOverhead corev1.ResourceList `json:"podOverhead,omitempty"`

	// after is what has ended of spec.after.
	// +optional
	// +listType=atomic
	After []ParentStatus `json:"after,omitempty"`

	// kueue is the standing with Kueue of a job that has the label kueue.x-k8s.io/queue-name.
	// +optional
	Kueue *KueueStatus `json:"kueue,omitempty"`

	// conditions are Planned, Admitted, Running, Complete, Failed and Suspended.
	// While the job waits, Admitted is False and says what for.
	// Reconciling and Stalled sum these up for kstatus.
	// +optional
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`
}

// JobPlan is a job's part in the plan of its batch.
type JobPlan struct {
	// cores is the planned size.
	// +required
	Cores int32 `json:"cores"`

	// due ranks the job in the queue: no job of its priority that arrives later than this overtakes it.
	// +required
	Due metav1.MicroTime `json:"due"`

	// poolCores is the size of the pool when the job was sized. If that changes markedly, the job is sized again.
	// +required
	PoolCores int64 `json:"poolCores"`

	// gpus is the planned size of a job that is sized in GPUs.
	// +optional
	GPUs int32 `json:"gpus,omitempty"`

	// poolGPUs is the GPUs of the pool when the job was sized.
	// +optional
	PoolGPUs int64 `json:"poolGPUs,omitempty"`

	// basis is a digest of the spec and profile that were sized. If they change, the job is sized again.
	// +optional
	Basis string `json:"basis,omitempty"`
}

// NodePlacement is a gang's share of one node.
type NodePlacement struct {
	// node is the node's name.
	// +required
	Node string `json:"node"`

	// pods is the number of the gang's pods on it.
	// +required
	Pods int32 `json:"pods"`
}

// FailedStarts records the attempts in a row that ended before all their pods
// had started, and how the next one will differ.
type FailedStarts struct {
	// count is the number of those attempts, against maxStartAttempts.
	// +required
	Count int32 `json:"count"`

	// maxCores limits the next attempt's size, down to the job's smallest.
	// +optional
	MaxCores int32 `json:"maxCores,omitempty"`

	// maxGPUs is maxCores for a job that is sized in GPUs.
	// +optional
	MaxGPUs int32 `json:"maxGPUs,omitempty"`

	// avoidNodes are left out of the next attempt, unless the job fits nowhere else.
	// +optional
	// +listType=atomic
	AvoidNodes []string `json:"avoidNodes,omitempty"`
}

// AttemptEnd records an attempt that did not succeed.
type AttemptEnd struct {
	// attempt is the attempt's number.
	// +required
	Attempt int32 `json:"attempt"`

	// reason is the cause, as in a condition.
	// +required
	Reason string `json:"reason"`

	// message gives the details, such as the pod and its exit code.
	// +optional
	Message string `json:"message,omitempty"`

	// time is when the attempt ended.
	// +required
	Time metav1.Time `json:"time"`

	// setbacks counts the back-offs in a row for this reason. Each is twice as long as the last.
	// +optional
	Setbacks int32 `json:"setbacks,omitempty"`
}
