package resize

import (
	"slices"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// Kept is the state of the moves that are under way.
type Kept struct {
	// Input has the workloads with a NextSize running already, so that nothing else takes their room.
	Input *timeline.Input
	// Slots holds the tasks whose room is free by now, and Waits those whose room is not.
	Slots []timeline.Slot
	Waits []model.Wait
	// Rest holds the other tasks. They include any whose room is no longer going to come.
	Rest []*timeline.Task
}

// Keep places the workloads that have a NextSize, in what is free once the pods that are leaving
// have gone. Only the size is stored, so a move goes on whatever has changed or restarted since.
func Keep(in *timeline.Input, tasks []*timeline.Task) Kept {
	k := Kept{Input: in}
	var moving []*timeline.Task
	k.Rest = slices.DeleteFunc(tasks, func(t *timeline.Task) bool {
		kept := t.NextSize > 0 && t.Ready == 0 && !t.Changed
		if kept {
			moving = append(moving, t)
		}
		return kept
	})
	for _, w := range in.Running {
		if w.NextSize > 0 && w.Resize != nil {
			moving = append(moving, &timeline.Task{Workload: w, Curve: w.Curve, Class: in.ClassOf(w), NextSize: w.NextSize})
		}
	}
	if len(moving) == 0 {
		return k
	}
	slices.SortFunc(moving, func(a, b *timeline.Task) int { return widestFirst(a.Workload, a.NextSize, b.Workload, b.NextSize) })

	running, free := slices.Clone(in.Running), in.Free(in.Running)
	soon := in.Free(slices.DeleteFunc(slices.Clone(in.Running), func(w *model.Workload) bool { return w.Allocation.Leaving(in.At) }))
	for _, p := range placeKept(in, free, soon, moving) {
		t, size, claim, waits := p.task, p.size, p.claim, p.task.Allocation == nil
		if size == 0 {
			if waits {
				k.Rest = append(k.Rest, t)
			}
			continue
		}
		slot := slotOf(t, size, p.nodes)
		running = append(running, Holding(t.Workload, model.Allocation{Start: in.At, End: in.At.Add(slot.End)}, size, claim))
		switch {
		case !waits:
		case free.Holds(&claim):
			free.Take(&claim)
			k.Slots = append(k.Slots, slot)
		default:
			k.Waits = append(k.Waits, awaitingRoom(t, size))
		}
	}
	k.Input = in.With(running)
	return k
}

func awaitingRoom(t *timeline.Task, size int) model.Wait {
	wait := model.Holdf(model.Queued, "has %s kept for it, and waits for the pods that hold them to stop", t.Class.Describe(size)).Wait(t.Workload)
	if wait.NextSize = size; t.Pause != nil {
		wait.Reason, wait.Message = t.Pause.Reason, t.Pause.Message
	}
	return wait
}
