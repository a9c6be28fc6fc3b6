package ledger

import (
	"slices"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/internal/ledger/storage"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// storageOf leaves out what is only a preference if relaxed.
func (b *builder) storageOf(pod *corev1.Pod, relaxed bool) storage.Needs {
	return b.storage.Needs(pod, storage.Context{Partial: b.Partial, Relaxed: relaxed, MountedOn: func(claim types.NamespacedName) (nodes []string) {
		for _, r := range onNodes(b.residents.byClaim[claim]) {
			nodes = append(nodes, r.node.name)
		}
		return nodes
	}})
}

// claimCharge makes a ReadWriteOncePod claim a quota of one pod, so that the jobs that mount it take turns.
func (b *builder) claimCharge(namespace, claim string) model.Charge {
	return b.turnCharge(turnKey{namespace: namespace, claim: claim}, func() (line model.Quota, gangs []*allocation) {
		line = model.Quota{Kind: "the ReadWriteOncePod claim", Name: claim, Resource: string(corev1.ResourcePods), Capacity: 1}
		for _, r := range onNodes(b.residents.byClaim[types.NamespacedName{Namespace: namespace, Name: claim}]) {
			if r.gang == nil {
				line.Capacity = 0
			} else if !slices.Contains(gangs, r.gang) {
				gangs = append(gangs, r.gang)
			}
		}
		return line, gangs
	})
}
