package timeline

import (
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
)

// A booking is room that is held from start to end: by a running workload, by a
// task that has started, or by a reservation. Only the last two have a Task.
type booking struct {
	Slot
	claim placement.Claim
	gang  *model.Workload
	// pools and quotas have a bit for each that it takes from, modulo 64.
	pools, quotas uint64
}

func (tl *Timeline) newBooking(slot Slot, claim placement.Claim) *booking {
	b := &booking{Slot: slot, claim: claim}
	if claim.Pool != model.NoPool {
		b.pools = bit(claim.Pool)
	}
	for _, use := range claim.Nodes {
		for _, pool := range tl.PoolsOn(use.Node) {
			b.pools |= bit(pool)
		}
	}
	for _, use := range claim.Quotas {
		b.quotas |= bit(use.Quota)
	}
	return b
}

func bit(i int) uint64 { return 1 << (i % 64) }

// concerns reports whether a booking may hold something of use to a class.
func (b *booking) concerns(c *placement.Class) bool {
	concerns := b.pools&bit(c.Pool.Index) != 0
	for i := 0; i < len(c.Charges) && !concerns; i++ {
		concerns = b.quotas&bit(c.Charges[i].Quota) != 0
	}
	return concerns
}

// Timeline is the state that decisions change.
type Timeline struct {
	*Input
	// part is nil if the timeline only tries out a layout.
	part  *Part
	style Style
	now   time.Duration
	free  *placement.Room
	// agenda holds every booking that has not ended.
	agenda agenda
	// reserved holds the reservations, by start.
	reserved []*reservation
	queue    []*Task // by rank
	started  []*booking
	census
	dormancy
	// classes holds the state of each class by ID, and liveClasses counts those that have a task in the queue.
	classes     []classState
	liveClasses int
	// limits is nil in a forecast, since they last only a moment.
	limits *limits
}

type classState struct {
	*placement.Class
	// queued counts its tasks in the queue, and passed those that the current pass has left waiting.
	queued, passed int
	// edge, if set, is the rank after which the class is beyond the horizon, since the time edgeAt.
	edge   *model.Rank
	edgeAt time.Duration
}

func newTimeline(in *Input, free *placement.Room) *Timeline {
	return &Timeline{Input: in, free: free, census: newCensus(in.Snapshot), classes: make([]classState, in.Classes())}
}

// Open returns the part as it is now, with some of its tasks queued. It will overwrite their slice.
func (p *Part) Open(tasks []*Task) *Timeline {
	return p.open(tasks, new(placement.Room).Set(p.currentlyFree()), slices.Clone(p.gangs))
}

// open takes over all its arguments.
func (p *Part) open(tasks []*Task, free *placement.Room, gangs []ending) *Timeline {
	tl := newTimeline(p.Input, free)
	tl.part, tl.neighbours, tl.agenda = p, p.neighbours, newAgenda(gangs)
	copy(tl.pools, p.running.pools)
	slices.SortFunc(tasks, ByRank)
	markRivals(tl.free, tasks)
	tl.enqueue(tasks)
	for key, b := range tl.batches {
		b.running = p.inBatch[key]
	}
	return tl
}

func (tl *Timeline) enqueue(queue []*Task) {
	tl.queue = tl.putToSleep(queue)
	tl.countIn(tl.queue)
}

// countIn counts tasks that have joined the queue.
func (tl *Timeline) countIn(tasks []*Task) {
	for _, t := range tasks {
		t.booking = nil
		tl.countQueued(t, +1)
		c := &tl.classes[t.Class.ID]
		if c.queued++; c.queued == 1 {
			c.Class = t.Class
			tl.liveClasses++
		}
	}
}

// book places a task within a room, and takes that from the reservations that
// it overlaps. The caller takes it from the free room when it starts.
func (tl *Timeline) book(t *Task, size int, start time.Duration, within *placement.Room) *booking {
	nodes, claim := tl.Place(within, t.Class, size)
	b := tl.newBooking(Slot{Task: t, Size: size, Start: start, End: After(start, t.runtime(size)), Nodes: nodes}, claim)
	t.booking = b
	tl.agenda.add(b)
	for _, r := range tl.reserved {
		if b.Start <= r.Start && r.Start < b.End {
			r.left.Take(&b.claim)
		}
	}
	return b
}

// begin starts a booking now.
func (tl *Timeline) begin(b *booking) {
	tl.free.Take(&b.claim)
	tl.started = append(tl.started, b)
	tl.countQueued(b.Task, -1)
	tl.countRunning(b, +1)
	c := &tl.classes[b.Task.Class.ID]
	if c.queued--; c.queued == 0 {
		tl.liveClasses--
	}
	if b.Task.Behind > 0 && b.Task.Assignment != nil && tl.part != nil {
		tl.reachEdge(b.Task)
	}
}

// reachEdge notes that the workloads which follow a task are beyond the horizon.
// They might take what is left, so nothing that ranks after the first and competes with them may start.
func (tl *Timeline) reachEdge(t *Task) {
	for i := range tl.classes {
		c := &tl.classes[i]
		if c.Class != nil && (c.edge == nil || t.Next.Compare(c.edge) < 0) && c.Contends(t.Class) {
			c.edge, c.edgeAt = t.Next, tl.now
		}
	}
}

// beyond reports whether a task is past the edge of the horizon.
func (tl *Timeline) beyond(t *Task) bool {
	edge := tl.classes[t.Class.ID].edge
	return edge != nil && t.booking == nil && edge.Compare(&t.Rank) < 0
}
