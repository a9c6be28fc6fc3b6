package scheduler

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/util/sets"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
)

const (
	// loneQuiet replaces the default quiet for the only job of an idle pool. The
	// second object of a kubectl apply follows the first within some tens of milliseconds.
	loneQuiet = cluster.DefaultQuiet / 4

	// maxBatch bounds the time for which one solve keeps later arrivals unplanned.
	maxBatch = 20_000
)

// window gathers new jobs into a batch.
type window struct {
	jobs                sets.Set[string]
	opened, lastArrival time.Time
}

// observe takes in the jobs that now await a plan, and returns when the batch closes: zero if it is empty.
func (w *window) observe(jobs []string, settings v1alpha1.BatchWindow, now time.Time) time.Time {
	if len(jobs) == 0 {
		*w = window{}
		return time.Time{}
	}
	if len(w.jobs) == 0 {
		w.opened = now
	}
	if !w.jobs.HasAll(jobs...) {
		w.jobs, w.lastArrival = sets.New(jobs...), now
	}
	return cluster.BatchCloses(settings, w.opened, w.lastArrival)
}

// windowOf returns a pool's batch window as it is now. One that its operator has set stays as it is.
func (c *cycle) windowOf(pool *v1alpha1.MoldablePool) v1alpha1.BatchWindow {
	w := pool.Spec.BatchWindow
	if tally := c.ledger.Tally(pool.Name); tally.Waiting == 1 && tally.Active == 0 && w.Quiet.Or(cluster.DefaultQuiet) == cluster.DefaultQuiet {
		w.Quiet = v1alpha1.DurationOf(loneQuiet.Seconds())
	}
	return w
}

// takeTurns returns at most limit of the jobs, taking from each namespace in
// turn, so that a flood from one leaves no other out.
func takeTurns(jobs []string, limit int) []string {
	if len(jobs) <= limit {
		return jobs
	}
	taken, round := map[string]int{}, make(map[string]int, len(jobs))
	jobs = slices.Sorted(slices.Values(jobs))
	for _, id := range jobs {
		namespace, _, _ := strings.Cut(id, "/")
		round[id] = taken[namespace]
		taken[namespace]++
	}
	slices.SortStableFunc(jobs, func(a, b string) int { return cmp.Compare(round[a], round[b]) })
	return jobs[:limit]
}
