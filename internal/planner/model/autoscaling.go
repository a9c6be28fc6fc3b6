package model

import "time"

// Autoscaling lets a pool ask for nodes.
type Autoscaling struct {
	// MaxCores and MaxGPUs are the supply up to which it asks. With no MaxCores, it asks only for workloads that use GPUs.
	MaxCores *int
	MaxGPUs  int
	// MaxPodCores and MaxPodGPUs are the widest pod that a new node holds, or 0 if that is not known.
	MaxPodCores, MaxPodGPUs int
	// NodeStart is how long a node usually takes to come, and Timeout how long a workload holds out for it.
	NodeStart, Timeout time.Duration
}

// WaitingForNodes is the reason of a workload that has asked for nodes.
const WaitingForNodes Reason = "WaitingForNodes"

// NodeRequest is what a waiting workload has asked for. It has a placeholder for each
// pod of its Size. Their room counts as free in a snapshot, since they give way to any gang.
type NodeRequest struct {
	// Size is 0 while it rests, as the nodes did not come.
	Size int
	// Since is when it asked, or began to rest.
	Since time.Time
	// Bound holds the placeholders that have a node, by node index. It is nil in a decision.
	Bound []Placement
}

// BoundPods counts the placeholders that have a node. r may be nil.
func (r *NodeRequest) BoundPods() int {
	if r == nil {
		return 0
	}
	return PodsOn(r.Bound)
}
