package ledger

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// avoidingNodes is the filter of the nodes on which a job has failed to start.
func avoidingNodes(names []string) cluster.Filter {
	return func(node *corev1.Node) string {
		if slices.Contains(names, node.Name) {
			return "on which an earlier attempt did not start"
		}
		return ""
	}
}

type nodeSetKey struct {
	from      *model.NodeSet
	selection cluster.Digest
	causes    string
	// storage is the version of the storage.Index, if there are causes.
	storage int
}

// eligibleFor finds where a group may run. What only nodes and volumes decide is
// kept from snapshot to snapshot. What other pods decide is shared through narrowed.
func (b *builder) eligibleFor(g *group, narrowed map[nodeSetKey]*model.NodeSet) *model.NodeSet {
	lasting, passing := g.storage.Lasting, g.storage.Passing
	if g.shunsCordons {
		collect.Put(&lasting, cluster.Cordoned, cluster.Unusable)
	}
	if len(g.avoided) > 0 {
		collect.Put(&lasting, "avoids "+strings.Join(g.avoided, " "), avoidingNodes(g.avoided))
	}
	if stated := &g.key.topology; stated.Required() {
		collect.Put(&lasting, "has the label "+stated.Key, havingLabel(stated.Key, "spec.topology"))
	}
	key := nodeSetKey{from: g.pool.all, selection: g.Selection}
	var filters []cluster.Filter
	if len(lasting) > 0 {
		key.causes, filters = lasting.Sorted()
		key.storage = b.storage.Version
	}
	nodes := b.layout.nodeSets.Get(key, func() *model.NodeSet {
		return b.narrow(key.from, slices.Insert(filters, 0, cluster.Selects(&g.Pod.Spec)))
	})

	b.neighbours.restrict(&passing, g.Pod, g.Conflicts, g.tokens)
	if b.restrictBySkew(&passing, g); len(passing) == 0 {
		return nodes
	}
	key = nodeSetKey{from: nodes}
	if key.causes, filters = passing.Sorted(); narrowed[key] == nil {
		narrowed[key] = b.narrow(nodes, filters)
	}
	return narrowed[key]
}

// narrow returns those of some nodes that pass every filter.
func (b *builder) narrow(from *model.NodeSet, filters []cluster.Filter) *model.NodeSet {
	nodes, excluded := &model.NodeSet{}, map[string]int{}
	for _, e := range from.Excluded {
		excluded[e.Why] = e.Count
	}
	for _, i := range from.Nodes {
		why := ""
		for f := 0; f < len(filters) && why == ""; f++ {
			why = filters[f](b.layout.nodes[i])
		}
		if why == "" {
			nodes.Nodes = append(nodes.Nodes, i)
		} else {
			excluded[why]++
		}
	}
	for _, why := range slices.Sorted(maps.Keys(excluded)) {
		nodes.Excluded = append(nodes.Excluded, model.Exclusion{Count: excluded[why], Why: why})
	}
	slices.SortStableFunc(nodes.Excluded, func(a, b model.Exclusion) int { return cmp.Compare(b.Count, a.Count) })
	return nodes
}
