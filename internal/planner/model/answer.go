package model

import (
	"fmt"
	"time"
)

// Admission is a workload's size, time and place, decided or predicted.
type Admission struct {
	ID         string
	Size, Pods int
	Start      time.Time
	// Runtime is the expected run time on Size.
	Runtime time.Duration
	// Nodes is sorted by preferred domain, and then by node index. It is nil on Interchangeable cores, in a
	// prediction, and if Rough.
	Nodes []Placement
	// Rough says that Start lies beyond the horizon, and rests only on the work ahead.
	Rough bool
}

// Finish is when the workload is expected to end.
func (a Admission) Finish() time.Time { return a.Start.Add(a.Runtime) }

// Placement is a gang's pods on one node.
type Placement struct {
	Node int // index into Snapshot.Nodes
	Name string
	Pods int
}

// PodsOn counts the pods of some placements.
func PodsOn(nodes []Placement) (pods int) {
	for _, at := range nodes {
		pods += at.Pods
	}
	return pods
}

// Reason is the stable name of a cause to wait.
type Reason string

// A workload with one of these reasons cannot start even once every gang has
// ended. It is in no plan and blocks nobody.
const (
	ExceedsPool     Reason = "ExceedsPool"
	PodTooLarge     Reason = "PodTooLarge"
	NoMatchingNodes Reason = "NoMatchingNodes"
	ExceedsQuota    Reason = "ExceedsQuota"
)

// A workload with one of these reasons starts in time.
const (
	InsufficientCores     Reason = "InsufficientCores"
	InsufficientMemory    Reason = "InsufficientMemory"
	InsufficientResources Reason = "InsufficientResources"
	QuotaInUse            Reason = "QuotaInUse"
	Queued                Reason = "Queued"
	BackingOff            Reason = "BackingOff"
	WaitingForJobs        Reason = "WaitingForJobs"
)

// The notes that a Wait may have.
const (
	NoteFairShare  = "fair share puts it behind jobs of namespaces that have used less for their weight"
	NoteMinRuntime = "it can preempt jobs of a lower priority once they have run for the pool's minRuntime"
)

// ByQuota reports whether a workload in the queue waits for a Quota, so that more nodes would be no help.
func (r Reason) ByQuota() bool { return r == QuotaInUse || r == WaitingForJobs }

// Wait says why a workload does not start.
type Wait struct {
	Workload *Workload
	Reason   Reason
	Message  string
	// Note is more to say, which holds for the workloads Behind it too.
	Note string
	// Unplannable is set for a held workload and for one that can never fit its
	// pool as it is.
	Unplannable bool
	// NextSize is what the workload's field of that name should be from now on.
	NextSize int
}

// Stop is a running workload to stop. It has one of NextSize and For.
type Stop struct {
	ID string
	// NextSize is the size on which it goes on at once, perhaps on other nodes.
	NextSize int
	// For is the waiting workload that preempts it.
	For *Workload
}

// Wait returns the hold as a workload's cause to wait.
func (h *Hold) Wait(w *Workload) Wait { return Wait{Workload: w, Reason: h.Reason, Message: h.Message} }

// These are the passing causes to wait of a workload that is Provisional, and of one that is yet to be sized.
var (
	Unconfirmed = &Hold{Reason: Queued, Message: "waits for the API server to show what its pods will be"}
	Unsized     = &Hold{Reason: Queued, Message: "waits for its batch to be planned"}
)

// ArrayIsFull is the cause to wait of a job whose array runs as many as it may.
func ArrayIsFull(name string, parallelism int) *Hold {
	return Holdf(WaitingForJobs, "waits for its turn in array %s, which runs at most %d at a time", name, parallelism)
}

// Holdf formats a Hold's message.
func Holdf(reason Reason, format string, args ...any) *Hold {
	return &Hold{Reason: reason, Message: fmt.Sprintf(format, args...)}
}
