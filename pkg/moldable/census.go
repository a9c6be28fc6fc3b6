package moldable

import (
	"math"
	"slices"
)

// maxPeriods keeps the places that one thread writes events to in its cache.
const maxPeriods = 1024

// A census checks that a schedule never holds more than m cores. It cuts time
// into periods, and sums the cores that jobs take and free in each. Most periods
// would pass even if all their starts came first. Only the others' events are
// sorted, each period by itself.
type census struct {
	*batch
	slots     []Slot
	perSecond float64    // periods
	parts     [][]period // for each part of the slots, what it adds to each period
	doubts    []doubt
}

type period struct {
	taken, freed int // cores
	events       int
	next         int // where its next event goes, or nobody
}

// A doubt is a period whose events must be put in order.
type doubt struct {
	used     int // cores, at its beginning
	from, to int // its events
}

// coresSuffice reports whether the slots never hold more than m cores at once.
// They must each have from 1 to m cores, and lie between zero and the given end.
func (b *batch) coresSuffice(slots []Slot, end float64) bool {
	periods := min(len(slots)/chunkJobs+1, maxPeriods)
	c := census{
		batch: b, slots: slots, perSecond: float64(periods-1) / end,
		parts: make([][]period, b.parts()),
	}
	for i := range c.parts {
		c.parts[i] = make([]period, periods)
	}
	initial := make([]int, len(c.parts))
	b.each(len(c.parts), func(i int) { initial[i] = c.count(i) })
	used := 0
	for _, cores := range initial {
		if cores < 0 || cores > b.cores-used {
			return false
		}
		used += cores
	}

	events := make([]keyed, c.doubt(used))
	if len(events) > 0 {
		b.each(len(c.parts), func(i int) { c.collect(i, events) })
	}
	overfull := make([]bool, len(c.parts))
	b.each(len(overfull), func(task int) {
		var scratch []keyed
		for i := task; i < len(c.doubts) && !overfull[task]; i += len(overfull) {
			d := c.doubts[i]
			scratch = slices.Grow(scratch[:0], d.to-d.from)[:d.to-d.from]
			radixSort(events[d.from:d.to], scratch)
			overfull[task] = !c.sweep(d.used, events[d.from:d.to])
		}
	})
	return !slices.Contains(overfull, true) || b.ctx.Err() != nil // a pass was cut short, and verify will say so
}

// count fills in part i. It returns the cores that start at zero, which need no
// event, or a negative number if they are too many.
func (c *census) count(i int) (initial int) {
	periods := c.parts[i]
	for _, slot := range portion(c.slots, i, len(c.parts)) {
		if slot.Start > 0 {
			p := &periods[int(slot.Start*c.perSecond)]
			p.taken, p.events = p.taken+slot.Cores, p.events+1
		} else if initial += slot.Cores; initial < 0 {
			return initial
		}
		p := &periods[int(slot.End*c.perSecond)]
		p.freed, p.events = p.freed+slot.Cores, p.events+1
	}
	return initial
}

// doubt lists the periods in doubt, and returns the number of their events.
func (c *census) doubt(used int) (events int) {
	// A sum that overflows says nothing of its period. The cores in use come out
	// right even so, up to the first period that is overfull.
	exact := c.cores <= math.MaxInt/(len(c.slots)+1)
	for at := range c.parts[0] {
		taken, freed := 0, 0
		for _, periods := range c.parts {
			taken, freed = taken+periods[at].taken, freed+periods[at].freed
		}
		d, safe := doubt{used: used, from: events}, exact && used+taken <= c.cores
		for _, periods := range c.parts {
			if periods[at].next = nobody; !safe {
				periods[at].next, events = events, events+periods[at].events
			}
		}
		if d.to = events; !safe {
			c.doubts = append(c.doubts, d)
		}
		used += taken - freed
	}
	return events
}

// collect writes part i's events in the periods in doubt. An end sorts before a
// start at the same time.
func (c *census) collect(i int, events []keyed) {
	periods := c.parts[i]
	for _, slot := range portion(c.slots, i, len(c.parts)) {
		if p := &periods[int(slot.Start*c.perSecond)]; p.next != nobody && slot.Start > 0 {
			events[p.next] = keyed{math.Float64bits(slot.Start)<<1 | 1, slot.Cores}
			p.next++
		}
		if p := &periods[int(slot.End*c.perSecond)]; p.next != nobody {
			events[p.next] = keyed{math.Float64bits(slot.End) << 1, -slot.Cores}
			p.next++
		}
	}
}

// sweep reports whether the cores suffice through a period's sorted events.
func (c *census) sweep(used int, events []keyed) bool {
	for _, e := range events {
		if e.value > 0 && used > c.cores-e.value {
			return false
		}
		used += e.value
	}
	return true
}
