// Package model holds what the planner is told, and the parts of its answers.
// It knows nothing of Kubernetes.
package model

import (
	"iter"

	"github.com/moldable-sched/moldable/pkg/moldable"
)

// Snapshot is the whole cluster at one instant. The planner never changes it,
// so several goroutines may share one.
type Snapshot struct {
	// Extended names the resources from FirstExtended on, such as "nvidia.com/gpu".
	Extended []string
	// GPUs lists those of the extended resources that are GPUs, as indexes of Resources.
	GPUs   []int
	Nodes  []Node
	Quotas []Quota
	Pools  []Pool
	// Running holds the workloads that have an Allocation, in any order.
	Running []*Workload
	// Waiting is the horizon: the waiting workloads that are planned in detail, in any order.
	Waiting []*Workload
	// Backlog yields, by rank, the others that have an Assignment. It may be nil.
	Backlog iter.Seq[Deferred]
	// Precedences says what the Dependent workloads wait for. Only a plan and a prediction need it.
	Precedences []Precedence
	// StartBudget, if set, is how many more pods may be asked for now. Gangs are
	// admitted while any of it is left, so the last one may exceed it.
	StartBudget *int
}

// A Precedence has each workload of After start only once all of Before have ended. Both hold IDs.
type Precedence struct{ Before, After []string }

// Pool is a set of nodes, and the settings for the workloads that name it. Pools may share nodes.
type Pool struct {
	Name string
	Settings
	// Nodes is nil for all nodes.
	Nodes *NodeSet
	// These are nil where they are off.
	FairShare   *FairShare
	Preemption  *Preemption
	Autoscaling *Autoscaling
}

// NoPool is the pool of a workload that belongs to none that exists.
const NoPool = -1

// Objective is what a pool's plans aim for.
type Objective string

const (
	// Balanced keeps response times short on a shared pool, and allows for run
	// times that were estimated wrongly. It is the default.
	Balanced Objective = "Balanced"
	// Makespan ends each batch as early as its stated run times allow.
	Makespan Objective = "Makespan"
)

// Settings are a pool's knobs. The zero value holds the defaults.
type Settings struct {
	Objective Objective
	Epsilon   float64
	Algorithm moldable.Algorithm
	// MaxCores limits the cores of the pool's running workloads; 0 is no limit.
	MaxCores int
}

// Node is a machine.
type Node struct {
	// Name is empty only for the stand-in node of Interchangeable.
	Name string
	// Capacity is what is allocatable, less the requests of the pods that
	// belong to no workload in Snapshot.Running. It may be negative.
	Capacity Resources
}

// NodeSet is some of the snapshot's nodes.
type NodeSet struct {
	// Nodes indexes Snapshot.Nodes, in increasing order.
	Nodes []int
	// Excluded accounts for the other nodes of a workload's pool.
	Excluded []Exclusion
}

// Exclusion counts the nodes that are ruled out for one cause.
type Exclusion struct {
	Count int
	// Why follows the count in a message: "cordoned", "with the taint gpu".
	Why string
}

// Quota is one line of a ResourceQuota, or any other limit that is not a node's.
type Quota struct {
	// Kind and Name say what sets the limit, for messages. The default kind is ResourceQuota.
	Kind, Name string
	// Resource is the line's key, such as "limits.cpu" or "count/pods". CPU is
	// counted in millicores, and memory and storage in bytes.
	Resource string
	// Jobs says that it limits how many of an array's jobs run at once. Name is then the array's, and Kind and Resource are unset.
	Jobs bool
	// Capacity is the hard limit, less what is used by anything but the workloads
	// in Snapshot.Running. It may be negative.
	Capacity int64
}

// Interchangeable returns one idle pool of cores that any pod can use, with no
// limit on any other resource. Its nodes are unknown, so plans name none.
// extended becomes Snapshot.Extended.
func Interchangeable(cores int, extended ...string) *Snapshot {
	capacity := make(Resources, FirstExtended+len(extended))
	for r := range capacity {
		capacity[r] = Plenty
	}
	capacity[CPU] = Times(int64(min(cores, Unlimited)), Milli)
	return &Snapshot{Extended: extended, Nodes: []Node{{Capacity: capacity}}, Pools: []Pool{{}}}
}

// Nameless reports whether the snapshot's nodes are those of Interchangeable.
func (s *Snapshot) Nameless() bool { return len(s.Nodes) == 1 && s.Nodes[0].Name == "" }

// PoolNamed returns a pool's index, or NoPool.
func (s *Snapshot) PoolNamed(name string) int {
	for i := range s.Pools {
		if s.Pools[i].Name == name {
			return i
		}
	}
	return NoPool
}
