package autoscale

import (
	"cmp"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// start gives a workload its slot. If its throttle is closed it only keeps the room.
func (r *round) start(w *model.Workload, size int, nodes []model.Placement) {
	slot := timeline.Slot{Task: &timeline.Task{Workload: w, Class: r.Input.ClassOf(w), Curve: w.Curve, Rank: w.Rank(), Size: size}, Size: size, Nodes: nodes}
	slot.End = slot.Runtime()
	r.hold(w, size, nodes, 0)
	if throttle := w.Throttle; throttle != nil {
		if r.starts[throttle]++; r.starts[throttle] > throttle.Starts {
			r.recheckAfter(throttle.Retry)
			r.wait(model.Wait{Workload: w, Reason: model.Queued, Message: throttle.Message})
			return
		}
	}
	r.Slots, r.settled[w] = append(r.Slots, slot), true
}

// missing counts the pods of a size that the free room lacks.
func (r *round) missing(w *model.Workload, size int) int {
	pods, podSize := w.Shape.Split(size)
	return pods - r.free.Most(r.Input.ClassOf(w), size)/podSize
}

// await holds what there is of a request's room, first where its placeholders are, and the headroom for the rest.
func (r *round) await(w *model.Workload, request model.NodeRequest, bound []model.Placement) {
	class, size := r.Input.ClassOf(w), request.Size
	pods, _ := w.Shape.Split(size)
	missing, claim := r.missing(w, size), r.Input.ClaimOn(class, size, bound)
	r.free.Take(&claim)
	more := r.free.Beside(class, size, pods-missing-model.PodsOn(bound))
	r.free.Release(&claim)

	h := r.grown.headroom[w.Pool]
	r.hold(w, size, slices.Concat(bound, more), missing)
	h.take(&w.Shape, size, missing)
	r.Requests[w.ID] = model.NodeRequest{Size: size, Since: request.Since}
	r.wait(awaitingNodes(w, class, size))
	r.recheckAfter(h.Timeout - r.Input.At.Sub(request.Since))
}

// hold books a workload on some nodes, and so many more of its pods on new ones.
func (r *round) hold(w *model.Workload, size int, nodes []model.Placement, missing int) {
	class, h, length := r.Input.ClassOf(w), r.grown.headroom[w.Pool], timeline.Span(w.Curve.Runtime(size))
	if missing > 0 {
		length = timeline.After(length, min(h.NodeStart, timeline.Forever))
	}
	running := func(claim placement.Claim) *model.Workload {
		return resize.Holding(w, model.Allocation{Starting: true, Start: r.Input.At, End: r.Input.At.Add(length)}, size, claim)
	}
	claim := r.Input.ClaimOn(class, size, nodes)
	r.take(&claim)
	r.running = append(r.running, running(claim))
	r.held = append(r.held, running(r.Input.ClaimOn(class, size, append(slices.Clip(nodes), model.Placement{Node: h.node, Pods: missing}))))
}

func (r *round) take(claim *placement.Claim) {
	r.free.Take(claim)
	for _, room := range r.soon {
		room.Take(claim)
	}
}

// freeAfter is the room once the gangs have gone that should end within some time.
func (r *round) freeAfter(delay time.Duration) *placement.Room {
	if r.soon[delay] == nil {
		room := new(placement.Room).Set(r.free)
		for _, w := range r.Input.Running {
			if timeline.ExpectedEnd(w.Allocation, r.Input.At) <= delay {
				room.Release(new(placement.ClaimOf(w)))
			}
		}
		r.soon[delay] = room
	}
	return r.soon[delay]
}

// requestsAt returns the workloads whose requests are at a stage, by priority and then by age.
func (r *round) requestsAt(wanted stage) []*model.Workload {
	var found []*model.Workload
	for _, w := range r.Input.Waiting {
		if w.Request != nil && w.Hold == nil && r.grown.headroom[w.Pool] != nil && stageOf(w, r.grown.headroom[w.Pool].Timeout, r.Input.At) == wanted {
			found = append(found, w)
		}
	}
	slices.SortFunc(found, func(a, b *model.Workload) int {
		x, y := a.Rank(), b.Rank()
		return cmp.Or(cmp.Compare(b.Priority, a.Priority), a.Request.Since.Compare(b.Request.Since), x.Compare(&y))
	})
	return found
}

// withinQuotas reports whether only nodes could be lacking for a size.
func (r *round) withinQuotas(w *model.Workload, size int) bool {
	lack := r.free.Lack(r.Input.ClassOf(w), size).Kind
	return lack != placement.LacksQuota && lack != placement.LacksMaxCores
}
