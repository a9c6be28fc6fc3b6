package timeline

import (
	"fmt"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// shortQueue is the length up to which every task of a pool names what it lacks.
// In a longer queue only the first to lack each thing does, and the others are
// Queued: their reasons would otherwise all change whenever a gang ends.
const shortQueue = 8

// Explain appends why each task still waits after Dispatch, by rank.
func (tl *Timeline) Explain(waits []model.Wait) []model.Wait {
	type likeness struct {
		class *placement.Class
		size  int
	}
	type cause struct {
		placement.Lack
		nodes *placement.NodeGroup
	}
	repeats, named, lengths := map[likeness]model.Wait{}, map[cause]bool{}, make([]int, len(tl.Pools))
	for _, t := range tl.queue {
		lengths[t.Pool]++
	}
	for _, t := range tl.queue {
		if gate := tl.gate(t); gate != nil {
			waits = append(waits, gate.Wait(t.Workload))
			continue
		}
		like := likeness{t.Class, t.Size}
		w, ok := repeats[like]
		if !ok {
			c := cause{tl.free.Lack(t.Class, t.Size), t.Class.Nodes}
			repeated := named[c] && lengths[t.Pool] > shortQueue && c.Kind != placement.LacksQuota
			if repeated {
				c.Lack = placement.Lack{}
			}
			w.Reason, w.Message = tl.explainLack(t, c.Lack, !named[c] && !repeated)
			if named[c] = true; w.Reason == model.Queued || w.Reason.ByQuota() {
				repeats[like] = w
			}
		}
		if w.Workload = t.Workload; !w.Reason.ByQuota() || t.Note != model.NoteFairShare {
			w.Note = t.Note
		}
		waits = append(waits, w)
	}
	return waits
}

// gate returns what would keep a task waiting even if it had room, or nil.
func (tl *Timeline) gate(t *Task) *model.Hold {
	switch throttle := tl.limits.throttling(t); {
	case t.Pause != nil:
		return t.Pause
	case t.Ready > 0:
		return &model.Hold{Reason: model.BackingOff, Message: "will be tried again from " + t.NotBefore.UTC().Format(time.RFC3339)}
	case throttle != nil:
		return &model.Hold{Reason: model.Queued, Message: throttle.Message}
	}
	return nil
}

// explainLack words a lack. Of the tasks that lack nothing, the first may be waiting for its headroom.
func (tl *Timeline) explainLack(t *Task, l placement.Lack, first bool) (model.Reason, string) {
	switch {
	case l.Kind != placement.LacksNothing:
		return tl.ExplainLack(tl.free, t.Class, t.Size, l)
	case first && tl.sizeIn(tl.free, t) < t.Size:
		return placement.ReasonFor(t.Shape.Unit), fmt.Sprintf("needs %s with some to spare for other jobs, and found %d free",
			t.Class.Describe(t.Size), tl.free.Units(t.Class))
	}
	return model.Queued, "needs " + t.Class.Describe(t.Size) + ", and waits its turn behind jobs that rank before it"
}
