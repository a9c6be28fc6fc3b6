package autoscale

import (
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// A seat is the room that a request's bound placeholders have, as far as no gang has been promised it.
type seat struct {
	*model.Workload
	class *placement.Class
	nodes []model.Placement
	claim placement.Claim
}

func (r *round) occupy(s *seat) {
	s.nodes = r.free.Among(s.class, s.Request.Size, s.Request.Bound)
	s.claim = r.Input.ClaimOn(s.class, s.Request.Size, s.nodes)
	// Quota is taken in turn, so that the first request keeps it if there is too little for all.
	s.claim.Quotas, s.claim.Cores = nil, 0
	r.free.Take(&s.claim)
}

func (s *seat) whole() bool {
	pods, _ := s.Shape.Split(s.Request.Size)
	return model.PodsOn(s.nodes) == pods
}

// follow sees to the requests that await their nodes. One that it does not renew is withdrawn.
func (r *round) follow() {
	var seats []*seat
	for _, w := range r.requestsAt(awaiting) {
		seats = append(seats, &seat{Workload: w, class: r.Input.ClassOf(w)})
		r.occupy(seats[len(seats)-1])
	}
	for i, s := range seats {
		w, size := s.Workload, s.Request.Size
		if r.free.Release(&s.claim); !r.withinQuotas(w, size) {
			continue
		}
		if granted, nodes := r.arrival(s, seats[i+1:]); granted > 0 {
			r.Requests[w.ID] = model.NodeRequest{Size: size, Since: s.Request.Since} // A gate may yet stop it.
			r.start(w, granted, nodes)
			continue
		}
		// Nodes come whole, and may use up the headroom before they hold a gang. Half a gang would be waste, so it goes on.
		if len(s.nodes) > 0 || r.grown.headroom[w.Pool].covers(&w.Shape, size, r.missing(w, size)) {
			r.await(w, *s.Request, s.nodes)
		}
	}
}

// arrival returns the size and nodes on which a request starts now, or 0.
func (r *round) arrival(s *seat, later []*seat) (int, []model.Placement) {
	size := s.Request.Size
	if wider := r.widen(s); wider > size {
		size = wider
	} else if s.whole() && r.free.Allows(s.class, size, s.nodes) {
		return size, s.nodes
	}
	if r.free.Most(s.class, size) == size {
		nodes, _ := r.Input.Place(r.free, s.class, size)
		return size, nodes
	}
	return r.borrow(s, later)
}

// widen returns the size of a lone pod that asked for less than it is worth, as the width of new nodes was not known.
func (r *round) widen(s *seat) int {
	if s.Shape.PerPod > 0 || len(s.nodes) == 0 {
		return 0
	}
	for _, w := range r.Input.Waiting {
		if w != s.Workload && w.Pool == s.Pool && w.Hold == nil {
			return 0
		}
	}
	return worth(s.Curve, r.free.Most(s.class, min(model.Unlimited, s.Curve.Max())), 0)
}

// borrow completes a gang with the room of later ones that are not whole either, which would otherwise
// wait for each other. Their pods are alike, so its own nodes will serve them as well.
func (r *round) borrow(s *seat, later []*seat) (int, []model.Placement) {
	var lenders []*seat
	for _, other := range later {
		if other.class == s.class && len(other.nodes) > 0 && !other.whole() {
			lenders = append(lenders, other)
			r.free.Release(&other.claim)
		}
	}
	var size int
	var nodes []model.Placement
	claim := placement.Claim{Pool: model.NoPool}
	if len(lenders) > 0 && r.free.Most(s.class, s.Request.Size) == s.Request.Size {
		size = s.Request.Size
		nodes, claim = r.Input.Place(r.free, s.class, size)
	}
	r.free.Take(&claim)
	for _, other := range lenders {
		r.occupy(other)
	}
	r.free.Release(&claim)
	return size, nodes
}

// linger sees to the requests whose nodes did not come in time. The rest of the decision starts them if it can.
func (r *round) linger() {
	now := r.Input.At
	for _, w := range r.requestsAt(resting) {
		r.rest(w, w.Request.Since)
	}
	for _, w := range r.requestsAt(overdue) {
		h, size := r.grown.headroom[w.Pool], w.Curve.Min()
		if !r.withinQuotas(w, size) {
			r.rest(w, now)
			continue
		}
		missing, left := r.missing(w, size), lateTimeouts*h.Timeout-now.Sub(w.Request.Since)
		if left <= 0 && len(w.Request.Bound) > 0 || !h.covers(&w.Shape, size, missing) {
			r.rest(w, now)
			continue
		}
		h.take(&w.Shape, size, missing)
		if r.Requests[w.ID] = (model.NodeRequest{Size: size, Since: w.Request.Since}); left > 0 {
			r.recheckAfter(left)
		}
		if r.unfit[w] && !r.settled[w] {
			r.wait(overdueNodes(w, r.Input.ClassOf(w), size))
		}
	}
}

func (r *round) rest(w *model.Workload, since time.Time) {
	until := since.Add(lateTimeouts * r.grown.headroom[w.Pool].Timeout)
	r.Requests[w.ID] = model.NodeRequest{Since: since}
	r.recheckAfter(until.Sub(r.Input.At))
	if r.unfit[w] && !r.settled[w] {
		r.wait(restingUntil(w, r.Input.ClassOf(w), until))
	}
}
