package autoscale

import (
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
)

// A stage is how far a workload's request for nodes has come.
type stage int

const (
	// idle has no request that counts, and may make one.
	idle stage = iota
	// awaiting holds its room and its quota, and starts only on the size that it asked for.
	awaiting
	// overdue takes what there is. It holds nothing, and asks for its smallest size if no other workload needs the headroom.
	overdue
	// resting has no placeholders, so that the nodes which did come can go again.
	resting
)

// lateTimeouts is for how many timeouts placeholders may keep nodes from going, and then for how many
// the workload rests. At the default, a rest is the ten minutes for which cluster-autoscaler keeps an idle node.
const lateTimeouts = 2

func stageOf(w *model.Workload, timeout time.Duration, now time.Time) stage {
	r := w.Request
	switch {
	case r == nil || !w.InQueue() || w.Changed || w.Pause != nil || w.NextSize > 0 || w.NotBefore.After(now):
		return idle
	case r.Size == 0 && now.Sub(r.Since)/lateTimeouts < timeout:
		return resting
	case r.Size == 0 || w.Curve.AtMost(r.Size) != r.Size:
		return idle
	case now.Sub(r.Since) < timeout:
		return awaiting
	}
	return overdue
}
