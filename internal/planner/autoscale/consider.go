package autoscale

import "github.com/moldable-sched/moldable/internal/planner/model"

// consider starts a workload, or has it ask for nodes, that would start on a size if its pool were at the maximum.
func (r *round) consider(w *model.Workload, size int) {
	class, worth := r.Input.ClassOf(w), r.grown.worth[w]
	most := r.free.Most(class, size)
	present := w.Curve.Fastest(most)
	if worth == 0 || w.Pause != nil || w.Changed {
		// The rest of the decision sees to it, so the room is left for it.
		if present > 0 {
			_, claim := r.Input.Place(r.free, class, present)
			r.take(&claim)
		}
		if r.unfit[w] {
			r.wait(paused(w))
		}
		return
	}

	h := r.grown.headroom[w.Pool]
	wanted := w.Curve.Fastest(min(size, worth, h.most(w.Shape, most)))
	if wanted > 0 && (!r.withinQuotas(w, wanted) || !h.covers(&w.Shape, wanted, r.missing(w, wanted))) {
		wanted = 0
	}
	switch {
	case present > 0 && (wanted <= present || expense(w.Curve, present, 0) <= expense(w.Curve, wanted, h.NodeStart)):
		nodes, _ := r.Input.Place(r.free, class, present)
		r.start(w, present, nodes)
	case wanted == 0:
		if r.unfit[w] {
			r.wait(atMaximum(w, class))
		}
	case !r.unfit[w] && r.freeAfter(h.NodeStart).Most(class, wanted) == wanted:
		// Gangs will have left the room before new nodes could have it.
		_, claim := r.Input.Place(r.freeAfter(h.NodeStart), class, wanted)
		r.take(&claim)
	case w.Provisional:
		r.Confirm = append(r.Confirm, w.ID)
		r.wait(model.Unconfirmed.Wait(w))
	default:
		r.await(w, model.NodeRequest{Size: wanted, Since: r.Input.At}, nil)
		if w.Behind > 0 {
			r.recheckAfter(0) // The horizon moves on.
		}
	}
}
