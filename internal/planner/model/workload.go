package model

import (
	"cmp"
	"time"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Workload is what the planner knows of a job, waiting or running.
type Workload struct {
	// ID is unique among the waiting workloads, and among the running ones.
	ID string
	// Tenant is whose it is: a namespace.
	Tenant string
	// Pool indexes Snapshot.Pools. It may be NoPool only with a Hold or an Allocation.
	Pool     int
	Priority int32
	// NeverPreempts says that it waits for workloads of a lower priority, whatever its pool allows.
	NeverPreempts bool
	Arrival       time.Time
	// Curve gives the allowed sizes, which Shape can split into pods, and the run times
	// of the work that is left. It may be nil with a Hold or an Allocation.
	Curve *speedup.Curve
	Needs
	Gates

	// Assignment is what the plan of its batch gave it, or nil before that.
	Assignment *Assignment
	// Outdated says that Curve has been learned anew since Assignment. The
	// workload may start meanwhile, and is sized again when that is convenient.
	Outdated bool
	// Behind counts the workloads beyond the horizon that rank after this one,
	// and have its pool, priority, Needs, Gates and smallest size.
	Behind int
	// Next is the rank of the first of those, if there are any.
	Next *Rank

	// Resize is set if it may be stopped, and go on at another size. A running
	// workload that has it also has its Curve and Needs. Others need only Shape.Unit.
	Resize *Resize
	// NextSize, unless 0, is a size for which room is kept. A running workload that has one is being stopped.
	NextSize int
	// Request is set if it waits, and has asked for nodes.
	Request *NodeRequest

	// Allocation is what it holds, or nil while it waits.
	Allocation *Allocation
}

// Needs is what a waiting workload's pods ask for, and where they may go.
type Needs struct {
	Shape Shape
	// Eligible is a subset of its pool's nodes; nil is all of them. Like workloads
	// should share one pointer, which lets the planner share work among them.
	Eligible *NodeSet
	// Topology, if set, ties its pods' places to each other. Like workloads should share it too.
	Topology *Topology
	Charges  []Charge
	// Shared names the rules by which its place limits that of other workloads, such
	// as a spread that counts their pods. One workload with each starts in a decision.
	// The others keep their room, and are placed in the next by where that one went.
	Shared []string
}

// Gates is what keeps a waiting workload from starting even where it has room.
type Gates struct {
	// Hold keeps it out of every plan. It blocks nobody.
	Hold *Hold
	// Dependent says that other workloads must end first. It is planned and predicted, and until then keeps no room.
	Dependent bool
	// NotBefore is the end of its back-off.
	NotBefore time.Time
	Throttle  *Throttle
	// Pause keeps it from starting for a moment. It keeps its turn, and the room that it would start in.
	Pause *Hold
	// Changed says that its spec is newer than its Assignment. It is paused until it has been sized again.
	Changed bool
	// Provisional says that its Needs are a guess. It is planned, and paused when its turn comes.
	Provisional bool
}

// Hold is a cause to wait that was found outside the planner.
type Hold struct {
	Reason  Reason
	Message string
}

// Throttle limits how many of some workloads start in one decision. The others
// give up no turn, but keep no room meanwhile.
type Throttle struct {
	Starts int
	// Retry is how soon the others should be looked at again.
	Retry time.Duration
	// Message says why they wait.
	Message string
}

// Assignment is what must be remembered of a workload's plan. Due may be stored to the second.
type Assignment struct {
	// Size is the planned one. The workload may start on another.
	Size int
	// Batch numbers its batch among those of its pool.
	Batch int64
	// Order is the rank by planned start within the batch, from 1.
	Order int
	// Due ranks workloads of equal priority across batches and pools.
	Due time.Time
	// PoolSize is the units that its eligible nodes had when it was sized.
	PoolSize int
}

// Rank is a workload's place in the queue.
type Rank struct {
	ID       string
	Priority int32
	Assignment
	// Shift is what fair share adds to Due, for one call of the planner.
	Shift time.Duration
}

// InQueue reports whether the workload has its turn, and waits for no other's end.
func (w *Workload) InQueue() bool { return w.Assignment != nil && !w.Dependent }

// Rank returns the workload's rank. Before it has an Assignment, that says little.
func (w *Workload) Rank() Rank {
	r := Rank{ID: w.ID, Priority: w.Priority}
	if w.Assignment != nil {
		r.Assignment = *w.Assignment
	}
	return r
}

// Compare is the order of the queue, for all pools.
func (r *Rank) Compare(other *Rank) int {
	if r.Priority != other.Priority {
		return cmp.Compare(other.Priority, r.Priority)
	}
	due := r.Due
	if r.Shift != other.Shift {
		due = due.Add(r.Shift - other.Shift)
	}
	if c := due.Compare(other.Due); c != 0 {
		return c
	}
	if c := cmp.Or(cmp.Compare(r.Batch, other.Batch), cmp.Compare(r.Order, other.Order)); c != 0 {
		return c
	}
	return cmp.Compare(r.ID, other.ID)
}

// Deferred is a waiting workload beyond the horizon.
type Deferred struct {
	Rank
	// Runtime is that of its planned size.
	Runtime time.Duration
	// Like is the workload of the horizon that has it Behind.
	Like *Workload
}

// Allocation is what a workload holds until a predicted time.
type Allocation struct {
	Claim
	Size int
	// Cores counts against its pool's MaxCores in place of Size, unless its Shape.Unit is CPU.
	Cores int
	// Terminating marks pods that are on their way out. They hold room, but
	// do not make a pool count as busy unless they are stuck.
	Terminating bool
	// Starting says that some of its pods have yet to start.
	Starting bool
	// Start and End are the start and the end predicted then. End may be past:
	// the planner allows for overruns itself.
	Start, End time.Time
	// Lag is how long after End it may still be seen although it has ended on time.
	Lag time.Duration
}

// Ending reports whether the gang is at its predicted end, and may only be late to be seen to have ended.
func (a *Allocation) Ending(now time.Time) bool {
	return !a.End.After(now) && a.End.Add(a.Lag).After(now)
}

// stuckAfter is how long past their grace period terminating pods count as
// leaving. A live kubelet needs seconds; a dead one is noticed after 50 s.
const stuckAfter = time.Minute

// Leaving reports whether the pods are on their way out, and not stuck. Stuck
// ones count as running, so that workloads can shrink around them.
func (a *Allocation) Leaving(now time.Time) bool { return a.Terminating && now.Sub(a.End) < stuckAfter }

// Claim is some room on nodes and in quotas.
type Claim struct {
	Nodes  []NodeUse
	Quotas []QuotaUse
}

// NodeUse is all that a workload holds on one node.
type NodeUse struct {
	Node      int // index into Snapshot.Nodes
	Resources Resources
}

// QuotaUse is all that a workload holds of one quota.
type QuotaUse struct {
	Quota  int // index into Snapshot.Quotas
	Amount int64
}
