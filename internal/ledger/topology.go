package ledger

import (
	"fmt"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// ties are the rules that tie a gang's pods to each other.
type ties struct {
	// together holds the topology keys whose value all pods share. The empty key stands for the node.
	together []string
	// apart holds those of which each pod needs a value of its own.
	apart []string
	// preferred is a key whose value they should share, or empty.
	preferred string
	spreads   []spread
	rules     []string
	// shared names the rules by which the gang's place limits that of other jobs.
	shared []string
}

// topologyOf says how a group's pods depend on each other, and on other jobs' starts. Equal topologies are shared through known.
func (b *builder) topologyOf(g *group, known map[string]*model.Topology) (topology *model.Topology, shared []string) {
	t := b.tiesOf(g)
	if g.PerPod == 0 || len(t.rules) == 0 && t.preferred == "" {
		return nil, t.shared
	}
	key := t.key()
	if known[key] == nil {
		known[key] = b.newTopology(t)
	}
	return known[key], t.shared
}

func (b *builder) tiesOf(g *group) ties {
	var t ties
	add := func(shared, format string, args ...any) {
		t.rules, t.shared = append(t.rules, fmt.Sprintf(format, args...)), append(t.shared, shared)
	}
	if stated := &g.key.topology; stated.Required() {
		t.together, t.rules = append(t.together, stated.Key), append(t.rules, "in one "+stated.Key)
	} else {
		t.preferred = stated.Key
	}
	for _, claim := range g.storage.OneNode {
		t.together = append(t.together, "")
		add("claim "+g.Pod.Namespace+"/"+claim, "on one node, as claim %s is ReadWriteOnce", claim)
	}
	for _, s := range g.spreads {
		if s.own {
			t.spreads = append(t.spreads, s)
			add("the spread of "+s.Name, "with a topology spread over %s of maxSkew %d", s.TopologyKey, s.maxSkew)
		}
	}
	if g.Conflicts == nil {
		return t
	}
	for _, term := range g.Conflicts.Attracts {
		// Where pods already match, the filters have sent the gang to them.
		if term.Matches(g.Pod, b.namespaceLabels) && len(b.neighbours.matching(term)) == 0 {
			t.together = append(t.together, term.TopologyKey)
			add("the affinity to "+term.Name, "in one %s, by their pod affinity", term.TopologyKey)
		}
	}
	for _, term := range g.Conflicts.Repels {
		if term.TopologyKey != corev1.LabelHostname && term.Matches(g.Pod, b.namespaceLabels) {
			t.apart = append(t.apart, term.TopologyKey)
			add("the "+term.Token(), "each in its own %s, by their pod anti-affinity", term.TopologyKey)
		}
	}
	return t
}

// key is equal for ties that give the same topology.
func (t ties) key() string {
	key := fmt.Sprint(t.rules, t.preferred)
	for _, s := range t.spreads {
		if key += fmt.Sprint(s.key, s.fromZero); s.counted {
			key += s.Name
		}
	}
	return key
}

func (b *builder) newTopology(t ties) *model.Topology {
	topology := &model.Topology{Rule: strings.Join(t.rules, ", and ")}
	for _, key := range t.together {
		topology.Together = model.Refine(topology.Together, b.partitionBy(partitionKey{topologyKey: key}, nil).listed)
	}
	if t.preferred != "" {
		topology.Preferred = b.partitionBy(partitionKey{topologyKey: t.preferred}, nil).listed
		topology.PreferredRule = strings.Join(append(t.rules, "in one "+t.preferred+", which it prefers"), ", and ")
	}
	for _, key := range t.apart {
		p := b.partitionBy(partitionKey{topologyKey: key}, nil)
		topology.Spreads = append(topology.Spreads, model.Spread{Domain: p.listed, Pods: p.empty, MaxSkew: 1, FromZero: true})
	}
	for _, s := range t.spreads {
		topology.Spreads = append(topology.Spreads, model.Spread{Domain: s.listed, Pods: s.pods, MaxSkew: s.maxSkew, FromZero: s.fromZero})
	}
	return topology
}

// havingLabel is the filter of the nodes that are in some domain of a key.
func havingLabel(key, askedBy string) cluster.Filter {
	return func(node *corev1.Node) string {
		if _, has := node.Labels[key]; !has {
			return "without the label " + key + " of " + askedBy
		}
		return ""
	}
}

// Domains counts the values that the cluster's nodes have for a label.
func (l *Ledger) Domains(key string) int {
	l.currentLayout()
	return len(l.partitionBy(partitionKey{topologyKey: key}, nil).empty)
}
