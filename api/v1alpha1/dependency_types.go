package v1alpha1

// Outcome is how a job or an array has ended.
//
// +kubebuilder:validation:Enum=Succeeded;Failed;Finished
type Outcome string

// The outcomes. An array has Succeeded once all its jobs have, and has Failed once all have finished and some failed.
const (
	OutcomeSucceeded Outcome = "Succeeded"
	OutcomeFailed    Outcome = "Failed"
	// OutcomeFinished is either of the others.
	OutcomeFinished Outcome = "Finished"
)

// Parent names a job, or an array, of the same namespace.
type Parent struct {
	// job is a MoldableJob's name.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Job string `json:"job,omitempty"`

	// array is the value of the label moldable.dev/array on an array's jobs.
	// +optional
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=63
	Array string `json:"array,omitempty"`
}

// String returns "job NAME" or "array NAME".
func (p Parent) String() string {
	if p.Array != "" {
		return "array " + p.Array
	}
	return "job " + p.Job
}

// Dependency is an end that a job waits for.
//
// +kubebuilder:validation:XValidation:rule="has(self.job) != has(self.array)",message="write either job or array"
type Dependency struct {
	Parent `json:",inline"`

	// outcome is how it must end: Succeeded, which is the default, Failed or Finished.
	// +optional
	Outcome Outcome `json:"outcome,omitempty"`
}

// ParentStatus is what a job has seen of one that it waits for. It outlasts that job's deletion.
type ParentStatus struct {
	Parent `json:",inline"`

	// outcome is Succeeded or Failed, once it has ended.
	// +optional
	Outcome Outcome `json:"outcome,omitempty"`

	// succeededIndexes lists the jobs of an array that have succeeded, as in "1-3,7".
	// +optional
	SucceededIndexes string `json:"succeededIndexes,omitempty"`

	// failedIndexes lists those that have failed.
	// +optional
	FailedIndexes string `json:"failedIndexes,omitempty"`

	// size is the number of that array's jobs, if they state it.
	// +optional
	Size int32 `json:"size,omitempty"`
}

// The marks of an array, which is the jobs of one namespace that are named NAME-INDEX and have LabelArray.
const (
	// LabelArray holds the array's name.
	LabelArray = "moldable.dev/array"

	// AnnotationArraySize holds the number of the array's jobs. With it they are planned
	// together once all exist, and the array cannot end before it is whole.
	AnnotationArraySize = "moldable.dev/array-size"

	// AnnotationArrayParallelism holds the most of the array's jobs that may run at once.
	AnnotationArrayParallelism = "moldable.dev/array-parallelism"

	// EnvIndex is the variable that holds a job's index in its array.
	EnvIndex = "MOLDABLE_INDEX"

	// MaxArraySize is the most jobs in an array: as many as one batch is known to plan in about a second.
	MaxArraySize = 10_000
)

// AnnotationCancelled on a job that is deleted before it has finished makes it count as
// failed for the jobs that wait for it. Without it they wait for another job of that name.
const AnnotationCancelled = "moldable.dev/cancelled"
