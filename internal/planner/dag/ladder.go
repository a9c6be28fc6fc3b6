package dag

import (
	"sort"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

// A rung is a size, and a job's seconds on it.
type rung struct {
	size int
	time float64
}

func (r rung) work() float64 { return float64(r.size) * r.time }

// A ladder is some sizes of a job, each larger and faster than the last.
type ladder []rung

// newLadder takes sizes that grow by one part in fineness. It starts at the size of least work.
func newLadder(curve *speedup.Curve, fineness int) ladder {
	var l ladder
	fastest := curve.Fastest(curve.Max())
	for size := curve.Min(); ; size = curve.AtLeast(min(fastest, size+1+size/fineness)) {
		if r := (rung{size, curve.Runtime(size)}); len(l) == 0 || r.time < l[len(l)-1].time {
			l = append(l, r)
		}
		if size == fastest {
			return l
		}
	}
}

// within is the highest rung of at most so many units, or -1.
func (l ladder) within(units int) int {
	return sort.Search(len(l), func(i int) bool { return l[i].size > units }) - 1
}

// nearest is the rung whose time is closest to so many seconds.
func (l ladder) nearest(seconds float64) int {
	return sort.Search(len(l)-1, func(i int) bool { return l[i].time+l[i+1].time <= 2*seconds })
}

// A step is a rung that is the cheapest at some prices: from the last step's limit up to its own.
// A price is the work that a second of the job's time is worth.
type step struct {
	rung
	index int
	limit float64
}

// hull returns the ladder's steps, by increasing price.
func (l ladder) hull() []step {
	steps := make([]step, 0, len(l))
	for i, r := range l {
		for len(steps) > 0 {
			last := &steps[len(steps)-1]
			last.limit = (r.work() - last.work()) / (last.time - r.time)
			if last.limit > 0 && (len(steps) == 1 || last.limit > steps[len(steps)-2].limit) {
				break
			}
			steps = steps[:len(steps)-1]
		}
		steps = append(steps, step{rung: r, index: i})
	}
	return steps
}

// cheapest returns the step that makes work + price × time least.
func cheapest(steps []step, price float64) *step {
	return &steps[sort.Search(len(steps)-1, func(i int) bool { return steps[i].limit >= price })]
}
