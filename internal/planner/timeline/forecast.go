package timeline

import (
	"context"
	"slices"
	"time"
)

// Forecast plays the timeline forward, with every estimate coming true, until
// each wanted task has started or is beyond the horizon. Estimate books those.
func (tl *Timeline) Forecast(ctx context.Context, wanted []*Task) error {
	var wakes []time.Duration
	for _, t := range tl.queue {
		if t.Ready > 0 {
			wakes = append(wakes, t.Ready)
		}
	}
	for _, s := range tl.dormant {
		if s.Ready > 0 {
			wakes = append(wakes, s.Ready)
		}
	}
	slices.Sort(wakes)

	for tl.pass(true); ; tl.pass(tl.booking(0) == nil) {
		for len(wanted) > 0 && (wanted[0].started(tl.now) || tl.beyond(wanted[0])) {
			wanted = wanted[1:]
		}
		if err := ctx.Err(); err != nil || len(wanted) == 0 {
			return err
		}
		// An empty cluster starts any task that is ready. So with no event ahead, the rest wait for tasks beyond the horizon.
		if tl.booking(0) == nil && len(wakes)+len(tl.alarms) == 0 {
			return nil
		}
		next := tl.nextEnd()
		if len(tl.alarms) > 0 {
			next = min(next, tl.alarms[0].running)
		}
		if len(wakes) > 0 && wakes[0] <= next {
			next, wakes = wakes[0], wakes[1:]
		}
		tl.advance(next)
	}
}

// advance moves to the next event: bookings end, reservations start, and dormant tasks wake.
func (tl *Timeline) advance(to time.Duration) {
	tl.now = to
	for len(tl.reserved) > 0 && tl.reserved[0].Start <= to {
		tl.begin(tl.reserved[0].booking)
		tl.reserved = tl.reserved[1:]
	}
	for b := tl.booking(0); b != nil && b.End <= to; b = tl.booking(0) {
		tl.free.Release(&b.claim)
		tl.countRunning(b, -1)
		if tl.agenda.sorted = tl.agenda.sorted[1:]; b.Task != nil && len(tl.dormant) > 0 {
			for _, j := range b.Task.Precedes {
				tl.ended(j)
			}
		}
	}
	if len(tl.dormant) > 0 || len(tl.woken) > 0 {
		tl.wake()
	}
}

// nextEnd is Forever if nothing is booked.
func (tl *Timeline) nextEnd() time.Duration {
	if b := tl.booking(0); b != nil {
		return b.End
	}
	return Forever
}
