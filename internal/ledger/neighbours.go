package ledger

import (
	"maps"
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/sets"

	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
)

// neighbours finds the nodes that resident pods close to a job.
//
// A conflict with a foreign pod lasts, so it rules the node out. One among our
// own jobs ends with them, so the planner sees its token as a resource of
// which each node has one, and can wait for it.
type neighbours struct {
	*Ledger
	// These last for one snapshot. filters is by cause, and nil where nothing is ruled out.
	filters map[string]cluster.Filter
	matches map[string][]*resident // by the term's name
}

// restrict adds, by cause, a filter for each way in which residents limit a pod.
func (n *neighbours) restrict(filters *cluster.Filters, pod *corev1.Pod, own *demand.Conflicts, tokens []string) {
	avoid := func(cause, why, token, topologyKey string, find func() []*resident) {
		_, counted := n.columns.token(token)
		waits := counted && slices.Contains(tokens, token)
		if waits {
			cause += " outside gangs"
		}
		n.add(filters, cause, func() cluster.Filter {
			return avoiding(why, topologyKey, slices.DeleteFunc(slices.Clone(find()), func(r *resident) bool {
				return waits && r.gang != nil && slices.Contains(r.tokens, token)
			}))
		})
	}
	avoidRepellers := func(anchor demand.Label) {
		for _, r := range n.residents.repellers[anchor] {
			if r.Matches(pod, n.namespaceLabels) {
				avoid("repelled "+r.Name, "with a pod that has "+r.Token(), r.Token(), r.TopologyKey, func() []*resident { return onNodes(r.carriers) })
			}
		}
	}
	if len(n.residents.repellers) > 0 {
		avoidRepellers(demand.Label{})
		for key, value := range pod.Labels {
			avoidRepellers(demand.Label{Key: key, Value: value})
		}
	}
	if own == nil {
		return
	}
	for _, port := range own.Ports {
		avoid(port.Name+port.Address, "with "+port.Name+" in use", port.Name, "", func() []*resident { return n.using(port) })
	}
	for _, t := range own.Repels {
		avoid("repels "+t.Name, "ruled out by the "+t.Token(), t.Token(), t.TopologyKey, func() []*resident { return n.matching(t) })
	}
	for _, t := range own.Attracts {
		// A gang that attracts itself may go to any domain, if no other pod matches.
		if t.Matches(pod, n.namespaceLabels) && len(n.matching(t)) == 0 {
			n.add(filters, "has "+t.TopologyKey, func() cluster.Filter { return havingLabel(t.TopologyKey, "the pod affinity") })
		} else {
			n.add(filters, "attracts "+t.Name, func() cluster.Filter { return seeking(t, n.matching(t)) })
		}
	}
}

// add builds the filter of a cause once for all jobs.
func (n *neighbours) add(filters *cluster.Filters, cause string, build func() cluster.Filter) {
	f, built := n.filters[cause]
	if !built {
		f = build()
		collect.Put(&n.filters, cause, f)
	}
	if f != nil {
		collect.Put(filters, cause, f)
	}
}

func (n *neighbours) using(port demand.HostPort) []*resident {
	return slices.DeleteFunc(onNodes(n.residents.byPort[port.Name]), func(r *resident) bool {
		return !slices.ContainsFunc(r.conflicts.Ports, func(held demand.HostPort) bool {
			return held.Name == port.Name && (held.Address == port.Address || held.Address == "" || port.Address == "")
		})
	})
}

// matching returns the residents that a term selects, in no order.
func (n *neighbours) matching(t *demand.Term) []*resident {
	matches, known := n.matches[t.Name]
	if known {
		return matches
	}
	var candidates []collect.Set[*resident]
	switch {
	case t.Anchor.Key != "":
		candidates = append(candidates, n.residents.labelled(t.Anchor))
	case t.NamespaceSelector != nil:
		candidates = slices.Collect(maps.Values(n.residents.byNamespace))
	default:
		for _, namespace := range slices.Compact(slices.Clone(t.Namespaces)) {
			candidates = append(candidates, n.residents.byNamespace[namespace])
		}
	}
	for _, residents := range candidates {
		for r := range residents {
			if r.node.node != nil && t.Matches(r.pod, n.namespaceLabels) {
				matches = append(matches, r)
			}
		}
	}
	collect.Put(&n.matches, t.Name, matches)
	return matches
}

// domainOf returns a node's value for a topology key, or its name for the empty key.
func domainOf(node *corev1.Node, topologyKey string) (string, bool) {
	if topologyKey == "" {
		return node.Name, true
	}
	domain, ok := node.Labels[topologyKey]
	return domain, ok
}

// near returns a test for being in the same domain as one of the residents.
func near(topologyKey string, residents []*resident) func(*corev1.Node) bool {
	domains := sets.New[string]()
	for _, r := range residents {
		if domain, ok := domainOf(r.node.node, topologyKey); ok {
			domains.Insert(domain)
		}
	}
	return func(node *corev1.Node) bool {
		domain, ok := domainOf(node, topologyKey)
		return ok && domains.Has(domain)
	}
}

func avoiding(why, topologyKey string, residents []*resident) cluster.Filter {
	if len(residents) == 0 {
		return nil
	}
	isNear := near(topologyKey, residents)
	return func(node *corev1.Node) string {
		if isNear(node) {
			return why
		}
		return ""
	}
}

func seeking(t *demand.Term, residents []*resident) cluster.Filter {
	isNear := near(t.TopologyKey, residents)
	return func(node *corev1.Node) string {
		if isNear(node) {
			return ""
		}
		return "ruled out by the affinity to " + t.Name
	}
}
