package planner

import (
	"context"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/autoscale"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/resize"
	"github.com/moldable-sched/moldable/internal/planner/share"
	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// Predict returns the expected admission of every waiting workload that has an
// Assignment, can fit, and waits for none that cannot, if nothing else arrives.
// Those of the horizon come first, by start. The backlog follows by rank.
func Predict(ctx context.Context, s *model.Snapshot, now time.Time) ([]model.Admission, error) {
	in := resize.Yielded(timeline.NewInput(autoscale.Expect(s, now), now))
	tasks, _ := in.Tasks()
	tasks = slices.DeleteFunc(tasks, func(t *timeline.Task) bool { return t.Assignment == nil })
	tasks, _ = in.Link(tasks)
	share.OrderAll(in, tasks)
	var timelines []*timeline.Timeline
	for _, part := range in.Split(tasks) {
		tl := part.Open(slices.Clone(part.Tasks))
		if err := tl.Forecast(ctx, part.Tasks); err != nil {
			return nil, err
		}
		timelines = append(timelines, tl)
	}
	admissions := make([]model.Admission, len(tasks))
	in.Estimate(timelines, func(a model.Admission) { admissions = append(admissions, a) })
	slices.SortFunc(tasks, byStart)
	for i, t := range tasks {
		slot := t.Slot()
		slot.Nodes = nil
		admissions[i] = in.Admission(slot)
	}
	return admissions, nil
}
