package gang

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
)

// Roster returns the members in rank order, less the spares. After a create
// whose reply was lost, the Job controller can make two pods for a rank. It
// deletes the spare again, and that is no loss to the gang. run may be nil.
func Roster(batchJob *batchv1.Job, members []*corev1.Pod) []*corev1.Pod {
	standing := func(pod *corev1.Pod) int {
		switch {
		case pod.Spec.NodeName != "":
			return 0
		case pod.DeletionTimestamp == nil:
			return 1
		}
		return 2
	}
	// Each rank is parsed once, and not at each comparison.
	type ranked struct {
		*corev1.Pod
		rank int32
	}
	sorted := make([]ranked, len(members))
	for i, pod := range members {
		sorted[i] = ranked{pod, Rank(pod)}
	}
	slices.SortFunc(sorted, func(a, b ranked) int {
		if a.rank != b.rank {
			return cmp.Compare(a.rank, b.rank)
		}
		return cmp.Or(cmp.Compare(standing(a.Pod), standing(b.Pod)), a.CreationTimestamp.Compare(b.CreationTimestamp.Time), cmp.Compare(a.Name, b.Name))
	})
	var roster []*corev1.Pod
	completed := CompletedRanks(batchJob)
	for i, pod := range sorted {
		filled := completed[pod.rank] || i > 0 && sorted[i-1].rank == pod.rank
		if pod.rank >= 0 && (!filled || pod.Spec.NodeName != "") {
			roster = append(roster, pod.Pod)
		}
	}
	return roster
}

// Replacement returns a member that stands in for a lost one, or nil. The Job
// controller makes one when a pod vanishes before it was counted. It must not
// run, since its peers have begun without it. Every original member exists
// before the first is bound, so a replacement is one created after that.
func Replacement(roster []*corev1.Pod) *corev1.Pod {
	var firstBound time.Time
	for _, pod := range roster {
		scheduled := PodCondition(pod, corev1.PodScheduled)
		if pod.Spec.NodeName == "" || scheduled == nil || scheduled.LastTransitionTime.IsZero() {
			continue
		}
		if at := scheduled.LastTransitionTime.Time; firstBound.IsZero() || at.Before(firstBound) {
			firstBound = at
		}
	}
	for _, pod := range roster {
		if !firstBound.IsZero() && pod.Spec.NodeName == "" && pod.CreationTimestamp.After(firstBound) {
			return pod
		}
	}
	return nil
}

// CompletedRanks returns the ranks that a Job has counted as succeeded. Their pods may be gone.
// run may be nil.
func CompletedRanks(batchJob *batchv1.Job) map[int32]bool {
	if batchJob == nil {
		return map[int32]bool{}
	}
	return parseRanks(batchJob.Status.CompletedIndexes)
}

// FailedRanks returns the ranks that a Job made by OutliveFailures has counted as failed. run may be nil.
func FailedRanks(batchJob *batchv1.Job) map[int32]bool {
	if batchJob == nil || batchJob.Status.FailedIndexes == nil {
		return nil
	}
	return parseRanks(*batchJob.Status.FailedIndexes)
}

// OutliveFailures has a Job keep its other pods when one is lost, and still
// replace none. It is for pods that an injected container keeps alive after
// their work, whose loss may mean nothing. The manager alone then ends the gang.
func OutliveFailures(batchJob *batchv1.Job) {
	batchJob.Spec.BackoffLimit, batchJob.Spec.BackoffLimitPerIndex = nil, new(int32(0))
}

// maxIndex is the most pods that an Indexed Job may run at once.
const maxIndex = 100_000

func parseRanks(indexes string) map[int32]bool {
	ranks := map[int32]bool{}
	for interval := range strings.SplitSeq(indexes, ",") {
		from, to, isRange := strings.Cut(interval, "-")
		if !isRange {
			to = from
		}
		first, errFirst := strconv.ParseInt(from, 10, 32)
		last, errLast := strconv.ParseInt(to, 10, 32)
		if errFirst != nil || errLast != nil {
			continue
		}
		for rank := first; rank <= min(last, maxIndex); rank++ {
			ranks[int32(rank)] = true
		}
	}
	return ranks
}
