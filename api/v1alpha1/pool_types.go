package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// MoldablePool is a set of nodes, and the settings by which MoldableJobs are
// planned on them. Pools may share nodes, and then honour each other's priorities and reservations.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:scope=Cluster,shortName=mpool;mpools,categories=moldable
// +kubebuilder:printcolumn:name="Objective",type=string,JSONPath=`.spec.objective`
// +kubebuilder:printcolumn:name="Cores",type=integer,JSONPath=`.status.availableCores`
// +kubebuilder:printcolumn:name="Used",type=integer,JSONPath=`.status.usedCores`
// +kubebuilder:printcolumn:name="Waiting",type=integer,JSONPath=`.status.waitingJobs`
// +kubebuilder:printcolumn:name="Plan Ratio",type=number,JSONPath=`.status.lastPlan.ratio`
// +kubebuilder:printcolumn:name="GPUs",type=integer,JSONPath=`.status.availableGPUs`,priority=1
// +kubebuilder:printcolumn:name="Used GPUs",type=integer,JSONPath=`.status.usedGPUs`,priority=1
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
type MoldablePool struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// spec holds the pool's nodes and settings.
	// +optional
	// +kubebuilder:default={}
	Spec MoldablePoolSpec `json:"spec"`

	// status holds the pool's capacity and the certificate of its latest plan.
	// +optional
	// +kubebuilder:default={observedGeneration:-1}
	Status MoldablePoolStatus `json:"status,omitzero"`
}

// MoldablePoolList is a list of MoldablePools.
//
// +kubebuilder:object:root=true
type MoldablePoolList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []MoldablePool `json:"items"`
}

// Objective is what a pool's plans aim for.
//
// +kubebuilder:validation:Enum=Balanced;Makespan
type Objective string

// The objectives.
const (
	ObjectiveBalanced Objective = "Balanced"
	ObjectiveMakespan Objective = "Makespan"
)

// MoldablePoolSpec is what an operator sets.
type MoldablePoolSpec struct {
	// objective is Balanced, which keeps response times low as jobs keep
	// arriving, or Makespan, which finishes one batch as early as possible.
	// +optional
	// +kubebuilder:default=Balanced
	Objective Objective `json:"objective,omitempty"`

	// epsilon sets the solver's guarantee of 3/2+epsilon times the best
	// makespan, from 0.001 to 1. A smaller value takes longer to solve.
	// +optional
	// +kubebuilder:default=0.1
	// +kubebuilder:validation:Minimum=0.001
	// +kubebuilder:validation:Maximum=1
	Epsilon float64 `json:"epsilon,omitempty"`

	// nodeSelector limits the pool to the nodes with all of these labels. By default it has every node.
	// +optional
	NodeSelector map[string]string `json:"nodeSelector,omitempty"`

	// maxCores limits the cores that the pool's jobs hold at once. At 0 no job starts.
	// +optional
	// +kubebuilder:validation:Minimum=0
	MaxCores *int32 `json:"maxCores,omitempty"`

	// startTimeout is how long an admitted gang may take to have all its pods
	// started, from when the latest of them was created. After that it is withdrawn, backs off, and waits again.
	// +optional
	// +kubebuilder:default="5m"
	StartTimeout Duration `json:"startTimeout,omitempty"`

	// overrunLimit fails a job that has run this many times its expected run
	// time, so that reservations hold. It applies only to jobs that state their
	// own model or table. By default there is no limit.
	// +optional
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=1000
	OverrunLimit *float64 `json:"overrunLimit,omitempty"`

	// fairShare, if present, orders the jobs of one priority by how little their
	// namespace has used for its weight, and makes those of heavy users smaller.
	// +optional
	FairShare *FairShare `json:"fairShare,omitempty"`

	// preemption, if present, lets a waiting job stop running ones of a strictly lower priority. They wait again, and use up no retry.
	// +optional
	Preemption *Preemption `json:"preemption,omitempty"`

	// autoscaling, if present, asks a node autoscaler for the nodes that waiting jobs need.
	// +optional
	Autoscaling *Autoscaling `json:"autoscaling,omitempty"`

	// minEfficiency is that of the pool's jobs that state none.
	// +optional
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:ExclusiveMinimum=true
	// +kubebuilder:validation:Maximum=1
	MinEfficiency *float64 `json:"minEfficiency,omitempty"`

	// batchWindow says how long new jobs are gathered before they are planned together.
	// +optional
	// +kubebuilder:default={}
	BatchWindow BatchWindow `json:"batchWindow,omitzero"`
}

// BatchWindow closes a batch on quiet or on age, whichever comes first.
type BatchWindow struct {
	// quiet closes the batch when no job has arrived for this long. At the default, the only job of an idle pool waits a quarter of it.
	// +optional
	// +kubebuilder:default="1s"
	Quiet Duration `json:"quiet,omitempty"`

	// maxAge closes the batch when its first job has waited this long.
	// +optional
	// +kubebuilder:default="10s"
	MaxAge Duration `json:"maxAge,omitempty"`
}

// MoldablePoolStatus is what Moldable sees of a pool.
type MoldablePoolStatus struct {
	// observedGeneration is the generation of the spec that this status describes.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// availableCores is what usable nodes offer, less what other pods request.
	// It includes the cores that MoldableJobs hold now.
	// +optional
	AvailableCores int64 `json:"availableCores"`

	// usedCores is the total cores of the pool's starting and running jobs.
	// +optional
	UsedCores int64 `json:"usedCores"`

	// availableGPUs is availableCores for GPUs: the resources that end in "/gpu", and any that the pool's jobs are sized in.
	// +optional
	AvailableGPUs int64 `json:"availableGPUs,omitempty"`

	// usedGPUs is the total size of the starting and running jobs that are sized in GPUs.
	// +optional
	UsedGPUs int64 `json:"usedGPUs,omitempty"`

	// waitingJobs is the length of the queue.
	// +optional
	WaitingJobs int32 `json:"waitingJobs"`

	// activeJobs counts the starting and running jobs.
	// +optional
	ActiveJobs int32 `json:"activeJobs"`

	// lastPlan is the certificate of the latest batch.
	// +optional
	LastPlan *Certificate `json:"lastPlan,omitempty"`

	// usage is what each namespace has used. It outlasts the jobs.
	// +optional
	Usage *PoolUsage `json:"usage,omitempty"`

	// conditions holds Ready, which is True while the pool has cores to offer.
	// +optional
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`
}

// Certificate says how far a plan can be from the best possible one.
type Certificate struct {
	// batch is the batch's number, as in its jobs' status.batch.
	// +required
	Batch int64 `json:"batch"`

	// time is when the plan was made.
	// +required
	Time metav1.Time `json:"time"`

	// jobs counts the jobs that were planned.
	// +required
	Jobs int32 `json:"jobs"`

	// makespan is the time from the plan until its last job is predicted to end.
	// +required
	Makespan Duration `json:"makespan"`

	// lowerBound is proved: no schedule of these jobs on the pool's cores and GPUs is shorter.
	// +required
	LowerBound Duration `json:"lowerBound"`

	// ratio is makespan over lowerBound, rounded up to three decimals.
	// +required
	Ratio float64 `json:"ratio"`
}
