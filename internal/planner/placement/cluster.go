// Package placement answers where a workload fits: how large a size some free
// room holds, on which nodes, and what it lacks if it does not fit. It knows
// nothing of time.
package placement

import (
	"cmp"
	"iter"
	"math"
	"sync"

	"github.com/moldable-sched/moldable/internal/planner/model"
)

// Cluster is a snapshot, indexed for questions of fit. It is not safe for concurrent use.
type Cluster struct {
	*model.Snapshot
	Pools []*Pool
	// Empty is the cluster with no workload on it.
	Empty *Room

	regions *regions
	groups  map[groupKey]*NodeGroup
	classes classifier
	spots   []spot // scratch
}

// Pool is a pool of a Cluster.
type Pool struct {
	model.Settings
	Index int
	// Nodes counts cores.
	Nodes *NodeGroup
	// memoryShift guides placement. It is worked out at first use.
	memoryShift func() uint
}

// NodeGroup is a NodeSet of one pool, in the form that scans use.
type NodeGroup struct {
	set   *model.NodeSet // nil for all of the pool's nodes
	mask  nodeMask
	Count int
	// Units is the supply of the nodes, in the unit of the classes that use the group,
	// whether or not workloads hold it now. Cores count up to the pool's MaxCores.
	Units int
}

type groupKey struct {
	pool, unit int
	set        *model.NodeSet
}

// NewCluster indexes a snapshot. It looks at no workload.
func NewCluster(s *model.Snapshot) *Cluster {
	c := &Cluster{Snapshot: s, Pools: make([]*Pool, len(s.Pools)), groups: map[groupKey]*NodeGroup{}, regions: newRegions(s)}
	c.classes.byKey = map[classKey]*Class{}
	c.Empty = emptyRoom(s, c.regions)
	for i := range s.Pools {
		p := &Pool{Settings: s.Pools[i].Settings, Index: i}
		p.Nodes = c.newGroup(p, model.CPU, nodesOf(s, s.Pools[i].Nodes))
		p.memoryShift = sync.OnceValue(func() uint { return c.memoryShift(p.Nodes) })
		c.Pools[i] = p
	}
	return c
}

func (cl *Cluster) groupOf(p *Pool, unit int, set *model.NodeSet) *NodeGroup {
	if set == nil && unit == model.CPU {
		return p.Nodes
	}
	key := groupKey{p.Index, unit, set}
	if cl.groups[key] == nil {
		cl.groups[key] = cl.newGroup(p, unit, nodesOf(cl.Snapshot, cmp.Or(set, cl.Snapshot.Pools[p.Index].Nodes)))
		cl.groups[key].set = set
	}
	return cl.groups[key]
}

func (cl *Cluster) newGroup(p *Pool, unit int, nodes iter.Seq[int]) *NodeGroup {
	g := &NodeGroup{mask: newMask(len(cl.Nodes))}
	for i := range nodes {
		g.mask.set(i, true)
		g.Count++
		g.Units += supply(unit, cl.Empty.node(i)[unit])
	}
	if p.MaxCores > 0 && unit == model.CPU {
		g.Units = min(g.Units, p.MaxCores)
	}
	return g
}

// supply is the units that an amount of their resource provides. They are what a pool's size and the solver's m count.
func supply(unit int, amount int64) int {
	if unit == model.CPU {
		amount /= model.Milli
	}
	return int(min(max(0, amount), model.Unlimited))
}

// GPUsOf is a pool's supply of all kinds of GPU.
func (cl *Cluster) GPUsOf(p *Pool) (gpus int) {
	for _, unit := range cl.GPUs {
		gpus += supply(unit, cl.Empty.sumOf(p, unit))
	}
	return gpus
}

// Union returns the nodes that any of some classes may use, which have one pool and one unit.
func (cl *Cluster) Union(classes []*Class) *NodeGroup {
	mask := newMask(len(cl.Nodes))
	for _, class := range classes {
		for w, word := range class.Nodes.mask {
			mask[w] |= word
		}
	}
	return cl.newGroup(classes[0].Pool, classes[0].Shape.Unit, mask.all())
}

// Overlaps reports whether two groups have a node in common.
func (g *NodeGroup) Overlaps(other *NodeGroup) bool { return g.mask.overlaps(other.mask) }

// Limit is the largest size, up to want, that the class can get on the empty cluster.
func (cl *Cluster) Limit(class *Class, want int) int {
	if want <= class.assured {
		return want
	}
	size := cl.Empty.Most(class, want)
	class.assured = max(class.assured, size)
	return size
}

// Largest is the largest allowed size that the empty cluster can give a waiting
// workload, or 0 if it is held or can never fit.
func (cl *Cluster) Largest(w *model.Workload) int {
	if w.Hold != nil {
		return 0
	}
	return w.Curve.AtMost(cl.Limit(cl.ClassOf(w), min(model.Unlimited, w.Curve.Max())))
}

// memoryShift is log2 of the bytes that a free millicore needs beside it to be
// of use: the power of two below the nodes' own ratio.
func (cl *Cluster) memoryShift(nodes *NodeGroup) uint {
	var cpu, memory float64
	for i := range nodes.mask.all() {
		capacity := cl.Empty.node(i)
		cpu += float64(max(0, capacity[model.CPU]))
		memory += float64(max(0, capacity[model.Memory]))
	}
	return uint(max(0, math.Log2((1+memory)/(1+cpu))))
}

// SupplyOf is a pool's cores and GPUs.
func (cl *Cluster) SupplyOf(pool *Pool) model.Use {
	return model.Use{Cores: float64(pool.Nodes.Units), GPUs: float64(cl.GPUsOf(pool))}
}
