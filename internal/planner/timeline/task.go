// Package timeline answers when each waiting workload starts. It goes down the
// queue, starts what fits, and keeps room for those that wait. A forecast does
// the same again at each predicted end.
package timeline

import (
	"cmp"
	"iter"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/placement"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Input is a snapshot at a time, with what is derived from it once for each call of the planner.
type Input struct {
	*placement.Cluster
	At time.Time
	// Running is the snapshot's, unless the input comes from With.
	Running []*model.Workload
	// Backlog is the snapshot's, in the order that fair share gives it.
	Backlog iter.Seq[model.Deferred]
	// Excess is how many times its share each tenant has had. It has no entry where there is no fair share.
	Excess map[model.Account]float64
	// free is what the running workloads leave. It is worked out at first use.
	free *placement.Room
	// spare holds rooms to copy into.
	spare []*placement.Room
}

// NewInput prepares a snapshot.
func NewInput(s *model.Snapshot, now time.Time) *Input {
	return &Input{Cluster: placement.NewCluster(s), At: now, Running: s.Running, Backlog: s.Backlog}
}

// With returns the same cluster with other workloads running. Tasks and classes serve both.
func (in *Input) With(running []*model.Workload) *Input {
	return &Input{Cluster: in.Cluster, At: in.At, Running: running, Backlog: in.Backlog, Excess: in.Excess}
}

func (in *Input) currentlyFree() *placement.Room {
	if in.free == nil {
		in.free = in.Free(in.Running)
	}
	return in.free
}

// borrow copies a room as far as one pool goes. The copy should be given back.
func (in *Input) borrow(from *placement.Room, pool *placement.Pool) *placement.Room {
	if len(in.spare) == 0 {
		return new(placement.Room).Set(from)
	}
	r := in.spare[len(in.spare)-1]
	in.spare = in.spare[:len(in.spare)-1]
	return r.SetFor(from, pool)
}

func (in *Input) giveBack(r *placement.Room) { in.spare = append(in.spare, r) }

// Task is a waiting workload as one call of the planner sees it.
type Task struct {
	*model.Workload
	Class *placement.Class
	Rank  model.Rank
	// Curve is the workload's, or has fewer sizes.
	Curve *speedup.Curve
	// Size is the size that it waits for.
	Size int
	// Ready is the end of its back-off.
	Ready time.Duration
	// Next is the workload's, as fair share has shifted it.
	Next *model.Rank
	// NextSize is the workload's, or has been given to it in this decision.
	NextSize int
	// Excess is as in the input.
	Excess float64
	// Note is added to the message that says why it waits.
	Note string
	// Awaits holds the joins that it is after, and Precedes those that it is before. Link sets both.
	Awaits, Precedes []*Join

	rivalry rivalry
	// lag is added to its run time in a trial.
	lag time.Duration
	// booking is set once the task has started or holds a reservation.
	booking *booking
}

// ByRank is the order of the queue.
func ByRank(a, b *Task) int { return a.Rank.Compare(&b.Rank) }

// Tasks splits the waiting workloads into those that can fit, and those that are held or never can.
func (in *Input) Tasks() (tasks []*Task, unplannable []*model.Workload) {
	all := make([]Task, len(in.Waiting))
	tasks = make([]*Task, 0, len(all))
	for i, w := range in.Waiting {
		t := &all[i]
		if w.Hold == nil {
			*t = Task{Workload: w, Curve: w.Curve, Class: in.ClassOf(w), Rank: w.Rank(), Next: w.Next, NextSize: w.NextSize, Ready: until(in.At, w.NotBefore)}
			t.Size = in.PlannedSize(t)
		}
		if t.Size > 0 {
			tasks = append(tasks, t)
		} else {
			unplannable = append(unplannable, w)
		}
	}
	return tasks, unplannable
}

// PlannedSize is the assigned size, cut to what is allowed and fits the empty
// cluster, or 0 if no size does.
func (in *Input) PlannedSize(t *Task) int {
	size := max(t.Curve.Min(), t.Curve.AtMost(t.Rank.Size))
	return in.compactSize(t, t.Curve.Fastest(in.Limit(t.loose(), size)))
}

// loose is the task's class as ClassOf gave it.
func (t *Task) loose() *placement.Class { return cmp.Or(t.Class.Loose, t.Class) }

func (t *Task) runtime(size int) time.Duration {
	return After(t.lag+t.Resize.Startup(), Span(t.Curve.Runtime(size)))
}

func (t *Task) started(now time.Duration) bool { return t.booking != nil && t.booking.Start <= now }

// Slot is a task's size, time and place.
type Slot struct {
	Task       *Task
	Size       int
	Start, End time.Duration
	Nodes      []model.Placement
	// Rough is as in model.Admission.
	Rough bool
	// Overtakes says that it starts beside a reservation, which its size and nodes respect.
	Overtakes bool
}

// Runtime is how long the task takes on the slot's size.
func (s Slot) Runtime() time.Duration { return s.Task.runtime(s.Size) }

// Slot returns the slot that a timeline has booked for the task.
func (t *Task) Slot() Slot { return t.booking.Slot }

// Admission reports a slot. It takes over the slot's nodes.
func (in *Input) Admission(s Slot) model.Admission {
	a := model.Admission{ID: s.Task.ID, Size: s.Size, Start: in.At.Add(s.Start), Runtime: s.End - s.Start, Rough: s.Rough}
	a.Pods, _ = s.Task.Shape.Split(s.Size)
	if !in.Nameless() {
		a.Nodes = s.Nodes
		s.Task.Class.InRankOrder(a.Nodes)
		for i, at := range a.Nodes {
			a.Nodes[i].Name = in.Nodes[at.Node].Name
		}
	}
	return a
}

// Unbooked reports whether the task has no Slot yet.
func (t *Task) Unbooked() bool { return t.booking == nil }
