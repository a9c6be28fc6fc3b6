package placement

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/planner/model"
)

// ExplainLack says what a size lacks in a room, which is not nothing. What is free
// is given in the past tense, since a message outlives the snapshot.
func (cl *Cluster) ExplainLack(r *Room, c *Class, size int, l Lack) (model.Reason, string) {
	pods, podSize := c.Shape.Split(size)
	switch l.Kind {
	case LacksQuota:
		q := cl.Quotas[l.index]
		if q.Jobs {
			full := model.ArrayIsFull(q.Name, int(q.Capacity))
			return full.Reason, full.Message
		}
		return model.QuotaInUse, fmt.Sprintf("needs %s of %s in %s, and found %s of %s left",
			formatAmount(q.Resource, c.amount(l.index, size)), q.Resource, source(q), formatAmount(q.Resource, r.quotas[l.index]), formatAmount(q.Resource, q.Capacity))
	case LacksMaxCores:
		return model.InsufficientCores, fmt.Sprintf("needs %s, and found %d free within the pool's maxCores of %d",
			plural(c.Shape.CoresOf(size), "core"), max(0, r.cores[c.Pool.Index]), c.Pool.MaxCores)
	case LacksNodes:
		return model.InsufficientResources, fmt.Sprintf("needs %s, %s, and found room for %d",
			plural(pods, "pod"), perNodeRule(c.Shape), r.onNodes(c, size)/podSize)
	case LacksDomains:
		return model.InsufficientResources, fmt.Sprintf("needs %s %s, and found room for %d",
			plural(pods, "pod"), c.topology.Rule, r.Most(c, size)/podSize)
	}
	return ReasonFor(l.index), cl.shortfall(r, c, size, l.index, ", and found %s free")
}

// Describe words a size of the class.
func (c *Class) Describe(size int) string {
	if c.Shape.Unit != model.CPU {
		return plural(size, "GPU")
	}
	return plural(size, "core")
}

func perNodeRule(s model.Shape) string {
	rule := fmt.Sprintf("at most %d on a node", s.MaxPerNode)
	if s.PerNodeCause != "" {
		rule += " because of their " + s.PerNodeCause
	}
	return rule
}

// ReasonFor is the reason to wait for a resource.
func ReasonFor(resource int) model.Reason {
	switch resource {
	case model.CPU:
		return model.InsufficientCores
	case model.Memory:
		return model.InsufficientMemory
	}
	return model.InsufficientResources
}

// ExplainUnplannable says why a workload is held or can never fit.
func (cl *Cluster) ExplainUnplannable(w *model.Workload) model.Wait {
	wait := model.Wait{Workload: w, Unplannable: true}
	if w.Hold != nil {
		wait.Reason, wait.Message = w.Hold.Reason, w.Hold.Message
		return wait
	}
	c := cl.ClassOf(w)
	if wait.Reason, wait.Message = cl.explainMisfit(c, w.Curve.Min()); wait.Reason != model.ExceedsQuota {
		wait.Message += c.Nodes.exclusions()
	}
	return wait
}

// explainMisfit says why a workload's smallest size does not fit the empty cluster.
func (cl *Cluster) explainMisfit(c *Class, size int) (model.Reason, string) {
	pods, podSize := c.Shape.Split(size)
	if c.Nodes.Count == 0 {
		if c.Nodes.exclusions() == "" {
			return model.NoMatchingNodes, "the pool has no nodes"
		}
		return model.NoMatchingNodes, "no node of the pool can run its pods"
	}
	l := cl.Empty.Lack(c, size)
	switch {
	case l.Kind == LacksQuota:
		q := cl.Quotas[l.index]
		return model.ExceedsQuota, fmt.Sprintf("needs %s of %s; %s leaves %s",
			formatAmount(q.Resource, c.amount(l.index, size)), q.Resource, source(q), formatAmount(q.Resource, q.Capacity))
	case l.Kind == LacksMaxCores:
		return model.ExceedsPool, fmt.Sprintf("needs %s; the pool's maxCores is %d", plural(c.Shape.CoresOf(size), "core"), c.Pool.MaxCores)
	case l.Kind == LacksNodes:
		return model.ExceedsPool, fmt.Sprintf("needs %s, %s; the pool has room for %d",
			plural(pods, "pod"), perNodeRule(c.Shape), cl.Empty.onNodes(c, size)/podSize)
	case l.Kind == LacksDomains:
		return model.ExceedsPool, fmt.Sprintf("needs %s %s; the pool has room for %d",
			plural(pods, "pod"), c.topology.Rule, cl.Empty.Most(c, size)/podSize)
	case cl.Nameless() || cl.Empty.onNodes(c, podSize) >= podSize:
		return model.ExceedsPool, cl.shortfall(cl.Empty, c, size, l.index, "; the pool has %s")
	}
	return model.PodTooLarge, cl.podTooLarge(c, podSize)
}

// podTooLarge names what no node has enough of for one pod.
func (cl *Cluster) podTooLarge(c *Class, podSize int) string {
	var all []string
	for _, n := range c.needs {
		need := n.At(podSize)
		if _, largest := cl.Empty.Stock(c.Nodes, n.resource); largest < need {
			message := fmt.Sprintf("a pod needs %s; the largest node has %s available", cl.quantity(n.resource, need), cl.quantity(n.resource, largest))
			if n.resource == c.Shape.Unit && n.resource != model.CPU && c.Shape.PerPod == 0 {
				message += "; spec.gpus.perPod would spread it over several pods"
			}
			return message
		}
		all = append(all, cl.quantity(n.resource, need))
	}
	return "a pod needs " + strings.Join(all, ", ") + "; no node has all of that available"
}

// shortfall sets a size's need of a resource against a room's stock of it,
// which has the format given.
func (cl *Cluster) shortfall(r *Room, c *Class, size, resource int, format string) string {
	pods, podSize := c.Shape.Split(size)
	each := c.Shape.Requests[resource].At(podSize)
	need := model.Times(each, int64(pods))
	total, largest := r.Stock(c.Nodes, resource)
	message := "needs " + cl.quantity(resource, need) + fmt.Sprintf(format, cl.number(resource, total))
	switch {
	case total < need:
		return message
	case largest < each:
		return fmt.Sprintf("%s, but at most %s on one node, and a pod needs %s",
			message, cl.number(resource, largest), cl.number(resource, each))
	}
	return fmt.Sprintf("%s, but room for only %d of its %s", message, r.onNodes(c, size)/podSize, plural(pods, "pod"))
}

func (c *Class) amount(quota, size int) int64 {
	for _, charge := range c.Charges {
		if charge.Quota == quota {
			return charge.Amount(c.Shape, size)
		}
	}
	return 0
}

func (g *NodeGroup) exclusions() string {
	if g.set == nil || len(g.set.Excluded) == 0 {
		return ""
	}
	parts := make([]string, len(g.set.Excluded))
	for i, e := range g.set.Excluded {
		parts[i] = strconv.Itoa(e.Count) + " " + e.Why
	}
	return " (nodes ruled out: " + strings.Join(parts, ", ") + ")"
}

func source(q model.Quota) string { return cmp.Or(q.Kind, "ResourceQuota") + " " + q.Name }
