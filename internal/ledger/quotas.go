package ledger

import (
	"maps"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"

	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/ledger/demand"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// quotaLag is how long a quota's status is expected to trail its pods.
const quotaLag = time.Second

// A quotaLine is one key of a ResourceQuota.
//
// The quota's status lags both ways. It lacks the pods that are yet to be
// created, so gangs are counted from their admission. And it keeps pods that
// have just gone: that surplus is still enforced, but is about to come back,
// so it makes a job wait a moment rather than shrink.
type quotaLine struct {
	quota        *corev1.ResourceQuota
	written, key corev1.ResourceName // key is canonical
	// hard and used are as the quota states them.
	hard, used int64
	// foreign is what pods in no gang take, and existing what the gangs' pods and objects do.
	foreign, existing int64
	// index is its place in a snapshot.
	index int
}

// quotaShare is what an allocation holds of a line.
type quotaShare struct {
	line             *quotaLine
	existing, coming int64
}

func (l *Ledger) changeQuota(quota *corev1.ResourceQuota, exists bool) {
	ns := l.namespaceNamed(quota.Namespace)
	was := ns.quotas.Change(quota, exists)
	if was != nil && exists && equality.Semantic.DeepEqual(was.Spec, quota.Spec) && equality.Semantic.DeepEqual(was.Status.Hard, quota.Status.Hard) {
		for _, line := range ns.lines {
			if line.quota == was {
				line.read(quota)
			}
		}
		return
	}
	ns.lines, l.lines = nil, nil
	for _, quota := range ns.quotas.Sorted() {
		hard := hardLimits(quota)
		for _, written := range slices.Sorted(maps.Keys(hard)) {
			if line := (&quotaLine{written: written, key: demand.CanonicalKey(written), hard: hard[written]}); demand.LimitsJobs(line.key) {
				line.read(quota)
				ns.lines = append(ns.lines, line)
			}
		}
	}
	for _, r := range ns.foreign {
		chargeForeign(ns.lines, r.pod, +1)
	}
	l.unsettleAll(maps.Keys(ns.holding))
	l.pruneNamespace(ns)
}

func (line *quotaLine) read(quota *corev1.ResourceQuota) {
	line.quota, line.used = quota, cluster.Amount(line.written, quota.Status.Used[line.written])
}

// hardLimits takes the lower of what is enforced now and what soon will be.
func hardLimits(quota *corev1.ResourceQuota) demand.Amounts {
	hard := demand.Amounts{}
	for _, list := range []corev1.ResourceList{quota.Spec.Hard, quota.Status.Hard} {
		for key, q := range list {
			if known, ok := hard[key]; !ok || cluster.Amount(key, q) < known {
				hard[key] = cluster.Amount(key, q)
			}
		}
	}
	return hard
}

func (line *quotaLine) usage(pod *demand.Pod) int64 {
	if !admission.InScope(line.quota, pod.Pod) {
		return 0
	}
	return pod.InQuota[line.key]
}

func chargeForeign(lines []*quotaLine, pod *corev1.Pod, sign int64) {
	if len(lines) == 0 {
		return
	}
	measured := &demand.Pod{Pod: pod, InQuota: demand.InQuota(pod, cluster.Requests(pod))}
	for _, line := range lines {
		line.foreign += sign * line.usage(measured)
	}
}

// charge books an allocation's share of each of its namespace's lines.
func (a *allocation) charge(lines []*quotaLine) {
	for _, line := range lines {
		share := quotaShare{line: line}
		for _, pod := range a.pods {
			share.existing = demand.Plus(share.existing, line.usage(pod))
		}
		if a.uncreated > 0 {
			share.coming = model.Times(line.usage(a.expected), a.uncreated)
		}
		// An attempt's objects are made before its pods.
		if objects := a.objects[line.key]; !admission.Scoped(line.quota) && (len(a.pods) > 0 || a.uncreated == 0) {
			share.existing += objects
		} else if !admission.Scoped(line.quota) {
			share.coming += objects
		}
		if line.existing += share.existing; share.existing+share.coming > 0 {
			a.shares = append(a.shares, share)
		}
	}
}

func (a *allocation) uncharge() {
	for _, share := range a.shares {
		share.line.existing -= share.existing
	}
}

// numberLines puts the lines of all namespaces in order, if they have changed.
func (l *Ledger) numberLines() {
	if l.lines != nil {
		return
	}
	l.lines, l.gangs.columns = []*quotaLine{}, nil
	for _, name := range slices.Sorted(maps.Keys(l.namespaces)) {
		for _, line := range l.namespaces[name].lines {
			line.index, l.lines = len(l.lines), append(l.lines, line)
		}
	}
}

// quotas returns the lines as the planner sees them, and a workload for what they
// still count of pods that are gone, or nil.
func (b *builder) quotas() (quotas []model.Quota, lag *model.Workload) {
	quotas = make([]model.Quota, len(b.lines), len(b.lines)+len(b.turnLines))
	var lagging []model.QuotaUse
	for i, line := range b.lines {
		others := demand.Sum(line.foreign)
		switch surplus := line.used - others - demand.Sum(line.existing); {
		case surplus <= 0:
		case b.Partial || demand.Unseen(line.key):
			others += surplus // These are objects that we do not see.
		default:
			lagging = append(lagging, model.QuotaUse{Quota: i, Amount: surplus})
		}
		quotas[i] = model.Quota{Name: line.quota.Name, Resource: string(line.written), Capacity: line.hard - others}
	}
	if len(lagging) > 0 {
		lag = &model.Workload{ID: "quota lag", Pool: model.NoPool, Allocation: &model.Allocation{
			Terminating: true, Start: b.now, End: b.now.Add(quotaLag), Claim: model.Claim{Quotas: lagging},
		}}
	}
	return append(quotas, b.turnLines...), lag
}

// chargesOf returns what the jobs of a class take from their namespace's quotas.
func (l *Ledger) chargesOf(c *demand.Class) []model.Charge {
	ns := l.namespaces[c.Pod.Namespace]
	if ns == nil {
		return nil
	}
	var charges []model.Charge
	for _, line := range ns.lines {
		if !admission.InScope(line.quota, c.Pod) {
			continue
		}
		charge := model.Charge{Quota: line.index, PerPod: c.InQuota[line.key]}
		if !admission.Scoped(line.quota) {
			charge.PerJob = c.Objects[line.key]
		}
		if charge != (model.Charge{Quota: line.index}) {
			charges = append(charges, charge)
		}
	}
	return charges
}

// turnKey names something at which jobs take turns: a claim or an array.
type turnKey struct {
	namespace, claim string
	array            arrayLimit
}

// turnCharge is a charge of one for each job, to a quota that no object stands for. At its
// first use in a snapshot, open gives that quota, and the gangs that hold one of it.
func (b *builder) turnCharge(key turnKey, open func() (model.Quota, []*allocation)) model.Charge {
	index, known := b.turnIndex[key]
	if !known {
		line, gangs := open()
		index, b.turnLines = len(b.lines)+len(b.turnLines), append(b.turnLines, line)
		collect.Put(&b.turnIndex, key, index)
		for _, a := range gangs {
			collect.Put(&b.turnUses, a, append(b.turnUses[a], model.QuotaUse{Quota: index, Amount: 1}))
		}
	}
	return model.Charge{Quota: index, PerJob: 1}
}
