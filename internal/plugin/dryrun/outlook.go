package dryrun

import (
	"cmp"
	"context"
	"slices"
	"time"

	schedulingv1 "k8s.io/api/scheduling/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/ledger"
	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// Outlook is a waiting job's predicted run, as it is and after some edits.
type Outlook struct {
	// AsIs is nil if the job has no turn yet, or cannot run.
	AsIs *model.Admission
	// Trial says that a job with a learned curve is left one size. If it accepts
	// more, its profile has chosen that one to learn from.
	Trial bool
	// Smaller is the run on the largest smaller size that starts sooner, or nil.
	Smaller *model.Admission
	// Promoted is the run under PriorityClass, the lowest by which it starts sooner, or nil.
	Promoted      *model.Admission
	PriorityClass string
}

// OutlookOf plays a waiting job's pool forward, once for each edit that it tries.
func OutlookOf(ctx context.Context, objects *cluster.Objects, job *v1alpha1.MoldableJob, now time.Time) (Outlook, error) {
	s := ledger.Load(withPreviews(objects), 0).GraphView(now, cluster.ID(job)).Snapshot
	i := slices.IndexFunc(s.Waiting, func(w *model.Workload) bool { return w.ID == cluster.ID(job) })
	if i < 0 || s.Waiting[i].Hold != nil {
		return Outlook{}, nil
	}
	f := forecaster{snapshot: s, index: i, now: now}
	waiting := s.Waiting[i]
	o := Outlook{AsIs: f.run(ctx, func(*model.Workload) {})}
	if o.AsIs == nil {
		return o, f.err
	}
	o.Trial = cluster.Source(job, objects.Profile(job)) == v1alpha1.EstimateProfile && waiting.Curve.Min() == waiting.Curve.Max()
	sooner := func(run *model.Admission) bool { return run != nil && o.AsIs.Start.Sub(run.Start) > time.Second }

	// A resizable job starts on its smallest size if that is all there is.
	for size := o.AsIs.Size; waiting.Resize == nil && size > waiting.Curve.Min() && o.Smaller == nil; {
		size = max(waiting.Curve.Min(), waiting.Curve.AtMost(size/2))
		if run := f.run(ctx, func(j *model.Workload) { j.Curve = j.Curve.Cap(size) }); sooner(run) {
			o.Smaller = run
		}
	}
	classes := slices.Clone(objects.PriorityClasses)
	slices.SortFunc(classes, func(a, b *schedulingv1.PriorityClass) int { return cmp.Compare(a.Value, b.Value) })
	for _, class := range classes {
		if o.Promoted != nil || class.Value <= waiting.Priority || class.Value >= reservedPriority {
			continue
		}
		if run := f.run(ctx, func(j *model.Workload) { j.Priority = class.Value }); sooner(run) {
			o.Promoted, o.PriorityClass = run, class.Name
		}
	}
	return o, f.err
}

// reservedPriority is where the priorities of services such as Moldable's own
// manager begin. No job is advised to take one.
const reservedPriority = 1_000_000

// A forecaster predicts one job's run, and keeps the first error.
type forecaster struct {
	snapshot *model.Snapshot
	index    int
	now      time.Time
	err      error
}

func (f *forecaster) run(ctx context.Context, edit func(*model.Workload)) *model.Admission {
	s := *f.snapshot
	s.Waiting = slices.Clone(s.Waiting)
	s.Waiting[f.index] = new(*s.Waiting[f.index])
	edit(s.Waiting[f.index])
	runs, err := planner.Predict(ctx, &s, f.now)
	f.err = cmp.Or(f.err, err)
	for i := range runs {
		if runs[i].ID == s.Waiting[f.index].ID {
			return &runs[i]
		}
	}
	return nil
}
