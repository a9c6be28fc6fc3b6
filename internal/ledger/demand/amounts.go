package demand

import (
	"math"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// Amounts holds quantities as the planner counts them: CPU in millicores, and
// all else in whole units. The keys are resources or the keys of a quota.
type Amounts map[corev1.ResourceName]int64

// OnNode returns what a pod with these requests takes from its node.
func OnNode(requests corev1.ResourceList) Amounts {
	taken := make(Amounts, len(requests)+1)
	for name, q := range requests {
		taken[name] = cluster.Amount(name, q)
	}
	taken[corev1.ResourcePods] = 1
	return taken
}

// The quota keys that count objects.
const (
	countPods       corev1.ResourceName = "count/pods"
	countJobs       corev1.ResourceName = "count/jobs.batch"
	countServices   corev1.ResourceName = "count/services"
	countConfigMaps corev1.ResourceName = "count/configmaps"
	countSecrets    corev1.ResourceName = "count/secrets"
)

// CanonicalKey returns the one spelling that usage is kept under, of the two
// that a quota accepts for most things.
func CanonicalKey(key corev1.ResourceName) corev1.ResourceName {
	switch key {
	case corev1.ResourceCPU, corev1.ResourceMemory, corev1.ResourceEphemeralStorage:
		return corev1.DefaultResourceRequestsPrefix + key
	case corev1.ResourceServices, corev1.ResourceConfigMaps, corev1.ResourceSecrets:
		return "count/" + key
	}
	if strings.HasPrefix(string(key), corev1.ResourceHugePagesPrefix) {
		return corev1.DefaultResourceRequestsPrefix + key
	}
	return key
}

// InQuota returns what a live pod with these requests takes from a quota, by canonical key.
func InQuota(pod *corev1.Pod, requests corev1.ResourceList) Amounts {
	taken := Amounts{corev1.ResourcePods: 1, countPods: 1}
	for name, q := range requests {
		taken[corev1.DefaultResourceRequestsPrefix+name] = cluster.Amount(name, q)
	}
	for name, q := range cluster.Limits(pod) {
		if name == corev1.ResourceCPU || name == corev1.ResourceMemory || name == corev1.ResourceEphemeralStorage {
			taken["limits."+name] = cluster.Amount(name, q)
		}
	}
	return taken
}

// Plus adds amounts, and stops short of overflow.
func Plus(a, b int64) int64 { return min(max(a+b, math.MinInt64/4), math.MaxInt64/4) }

// Add keeps a running sum, which an equal subtraction undoes even after an overflow.
func (a *Amounts) Add(more Amounts, sign int64) {
	for name, amount := range more {
		if total := (*a)[name] + sign*amount; total != 0 {
			collect.Put(a, name, total)
		} else {
			delete(*a, name)
		}
	}
}

// Sum reads a running sum of amounts. Only one that has overflowed is negative.
func Sum(total int64) int64 {
	if total < 0 {
		return model.Plenty
	}
	return min(total, model.Plenty)
}

func countsObjects(key corev1.ResourceName) bool {
	return key == countJobs || key == countServices || key == countConfigMaps || key == countSecrets
}

// LimitsJobs reports whether an attempt can use up a quota's canonical key.
func LimitsJobs(key corev1.ResourceName) bool {
	return countsObjects(key) || key == corev1.ResourcePods || key == countPods ||
		strings.HasPrefix(string(key), "limits.") ||
		strings.HasPrefix(string(key), corev1.DefaultResourceRequestsPrefix) && key != corev1.ResourceRequestsStorage
}

// Unseen reports whether a quota's key also counts objects that we do not watch, such as pods that have ended.
func Unseen(key corev1.ResourceName) bool { return countsObjects(key) || key == countPods }

// LimitsConfigMaps reports whether a quota counts those.
func LimitsConfigMaps(quota *corev1.ResourceQuota) bool {
	for key := range quota.Spec.Hard {
		if CanonicalKey(key) == countConfigMaps {
			return true
		}
	}
	return false
}
