package cluster

import (
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// These are the defaults of a pool's batchWindow, for a pool that has come by none.
const (
	DefaultQuiet  = time.Second
	DefaultMaxAge = 10 * time.Second
)

// BatchCloses is when a batch closes whose jobs came from first to last.
func BatchCloses(w v1alpha1.BatchWindow, first, last time.Time) time.Time {
	quiet, old := last.Add(w.Quiet.Or(DefaultQuiet)), first.Add(w.MaxAge.Or(DefaultMaxAge))
	if old.Before(quiet) {
		return old
	}
	return quiet
}
