package kueue

import (
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
)

// Window gathers the new jobs of each LocalQueue as a pool does a batch. Kueue
// admits at once, so the first of several jobs would otherwise be sized for all the quota.
type Window struct {
	// arrivals holds when each candidate was first seen, or zero once it has passed.
	arrivals map[types.UID]time.Time
}

// Pass returns the candidates, less those whose batch is still open.
func (w *Window) Pass(candidates []*Candidate, poolOf func(*v1alpha1.MoldableJob) v1alpha1.MoldablePoolSpec, now time.Time) []*Candidate {
	type batch struct{ first, last time.Time }
	queueOf := func(c *Candidate) types.NamespacedName {
		return types.NamespacedName{Namespace: c.Job.Namespace, Name: c.Job.KueueQueue()}
	}
	arrivals, batches := make(map[types.UID]time.Time, len(candidates)), map[types.NamespacedName]batch{}
	for _, c := range candidates {
		at, seen := w.arrivals[c.Job.UID]
		if !seen && c.Workload == nil && c.Job.Status.Attempts == 0 {
			at = now
		}
		if arrivals[c.Job.UID] = at; at.IsZero() {
			continue
		}
		b := batches[queueOf(c)]
		if b.first.IsZero() || at.Before(b.first) {
			b.first = at
		}
		if at.After(b.last) {
			b.last = at
		}
		batches[queueOf(c)] = b
	}
	w.arrivals = arrivals
	return slices.DeleteFunc(slices.Clone(candidates), func(c *Candidate) bool {
		b, settings := batches[queueOf(c)], poolOf(c.Job).BatchWindow
		open := !arrivals[c.Job.UID].IsZero() && now.Before(cluster.BatchCloses(settings, b.first, b.last))
		if !open {
			arrivals[c.Job.UID] = time.Time{}
		}
		return open
	})
}
