package scheduler

import (
	"context"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

const (
	// A prediction has moved markedly if by more than both of these. Below the
	// first is the noise of starting pods, and below the second that of estimates.
	markedShift    = 5 * time.Second
	markedFraction = 0.25

	// Between forecasts the scheduler rests for forecastRest times what the last one took, or a second.
	forecastRest = 10
)

// forecaster keeps the predicted starts of the waiting jobs. A forecast plays
// the whole queue forward, so it is made in the background.
type forecaster struct {
	prediction
	making *forecast
	// changes is the scheduler's count of events that the prediction takes in.
	changes   int64
	notBefore time.Time
}

type prediction struct {
	starts map[string]time.Time
	// rough holds the IDs of the jobs whose starts are rough.
	rough []string
	// expires is when the first predicted start is overdue, as after an overrun.
	expires time.Time
}

type forecast struct {
	// replanned holds the jobs that have got a newer start since it began.
	replanned []string

	done       chan struct{}
	prediction // set before done is closed, as is took
	took       time.Duration
}

// outdate notes that a new plan has given a job its start, and moved the queue.
func (f *forecaster) outdate(id string) {
	delete(f.starts, id)
	if f.changes = -1; f.making != nil {
		f.making.replanned = append(f.making.replanned, id)
	}
}

func (c *cycle) refreshForecast(ctx context.Context, decision planner.Decision) {
	f := &c.forecast
	if made := f.making; made != nil {
		if !isClosed(made.done) {
			return
		}
		f.prediction, f.making = made.prediction, nil
		for _, id := range made.replanned {
			delete(f.starts, id)
		}
		f.notBefore = c.now.Add(max(time.Second, forecastRest*made.took))
		c.wake()
	}
	planned := func(wait model.Wait) bool { return !wait.Unplannable && wait.Workload.Assignment != nil }
	switch changes := c.changes.Load(); {
	case !slices.ContainsFunc(decision.Wait, planned):
		f.prediction, f.changes = prediction{}, -1
	case changes == f.changes && c.now.Before(f.expires):
		c.recheckAt(f.expires)
	case c.now.Before(f.notBefore):
		c.recheckAt(f.notBefore)
	default:
		snapshot := c.view.Snapshot
		if slices.ContainsFunc(snapshot.Waiting, func(w *model.Workload) bool { return w.Dependent && w.Hold == nil }) {
			snapshot = c.ledger.GraphView(c.now).Snapshot
		}
		f.changes, f.making = changes, c.predict(ctx, snapshot, c.now)
	}
}

func (s *Scheduler) predict(ctx context.Context, snapshot *model.Snapshot, now time.Time) *forecast {
	f := &forecast{done: make(chan struct{})}
	s.background.Go(func() {
		defer s.wake()
		defer close(f.done)
		admissions, err := planner.Predict(ctx, snapshot, now)
		if err != nil && ctx.Err() == nil {
			log.FromContext(ctx).Error(err, "Could not predict start times")
		}
		f.starts, f.expires = make(map[string]time.Time, len(admissions)), now.Add(time.Hour)
		for _, a := range admissions {
			if f.starts[a.ID] = a.Start; a.Rough {
				f.rough = append(f.rough, a.ID)
			}
		}
		if len(admissions) > 0 {
			f.expires = admissions[0].Start.Add(markedShift)
		}
		f.took = s.clock.Since(now)
	})
	return f
}

func movedMarkedly(stated *metav1.Time, start, now time.Time) bool {
	if stated == nil {
		return true
	}
	shift, horizon := start.Sub(stated.Time).Abs(), max(start.Sub(now), stated.Sub(now))
	return shift > markedShift && shift.Seconds() > markedFraction*horizon.Seconds()
}
