package moldable

import (
	"math"
	"sort"
)

// A packingSearch anneals a list from which best fit meets a deadline a little
// below the best makespan. Best fit picks the sizes, so one move can resize many
// jobs at once. The cost of a list is the work done after the deadline.
//
// The moves sweep the list from front to back, and each leaves what is before it
// alone. So that part is packed once, which halves the time of a move.
type packingSearch struct {
	walk
	menus      []menu // by job
	list, next []pick
	deadline   float64
	spare      float64 // the area up to the deadline, less the least work
	cost       float64

	front, trial packing
}

// A pick is a job, and where in its menu best fit starts looking. A job that
// starts on more cores than it needs leaves room for another above it.
type pick struct{ job, narrowest int32 }

// A packing is the outcome of packing the front of a list.
type packing struct {
	skyline
	placed int
	end    float64
	late   float64 // work after the deadline
	waste  float64 // holes, and work beyond the least
}

func (s *solver) newPackingSearch(menus []menu, seed uint64) *packingSearch {
	p := &packingSearch{walk: s.newWalk(seed), menus: menus, next: make([]pick, len(menus))}
	for _, j := range s.packOrder {
		p.list = append(p.list, pick{int32(j), int32(menus[j].thriftiest)})
	}
	return p
}

// aim sets the deadline just below the record, where every move that brings a
// new record closer lowers the cost.
func (p *packingSearch) aim() {
	p.deadline = p.record - (p.record-p.lowerBound)/50
	p.spare = float64(p.cores) * p.deadline
	for _, m := range p.menus {
		p.spare -= m.leastWork()
	}
	p.rewind()
	p.cost = p.try(p.list, math.Inf(1))
}

func (p *packingSearch) rewind() {
	p.front = packing{skyline: append(p.front.skyline[:0], release{0, p.cores})}
}

// run tries so many moves. It returns a schedule that beats the best, or nil.
func (p *packingSearch) run(moves int) []Slot {
	p.beginRound()
	p.aim()
	n := len(p.list)
	// The temperature starts at one job's share of the idle area.
	cooling := (p.record - p.lowerBound) * float64(p.cores) / float64(n) / float64(moves)
	stride := 1 + 2*n/moves // so that a short round still reaches the back
	for left := moves; left > 0 && n > 1 && !p.over(); left-- {
		at, record := p.front.placed, p.record
		copy(p.next[at:], p.list[at:])
		p.mutate(p.next[at:])
		limit := p.cost + cooling*float64(left)*p.rng.ExpFloat64()
		if cost := p.try(p.next, limit); cost <= limit {
			copy(p.list[at:], p.next[at:])
			p.cost = cost
		}
		switch at += 1 + p.rng.IntN(2*stride-1); {
		case p.record < record:
			p.aim()
		case at >= n-1:
			p.rewind()
		default:
			p.extend(&p.front, p.list[:at], math.Inf(1))
		}
	}
	return p.found
}

// mutate changes a list of at least two picks, and always its first.
func (p *packingSearch) mutate(list []pick) {
	if p.rng.IntN(3) == 0 {
		if p.resize(&list[0]); p.rng.IntN(2) == 0 {
			return
		}
	}
	k := 1 + p.rng.IntN(len(list)-1)
	switch p.rng.IntN(6) {
	case 0:
		shift(list, 0, k)
	case 1:
		shift(list, k, 0)
		k = 0
	default:
		list[0], list[k] = list[k], list[0]
	}
	if p.rng.IntN(4) > 0 { // a size that suited one place seldom suits another
		list[k].narrowest = int32(p.menus[list[k].job].thriftiest)
	}
}

// resize mostly frees a pick again, or moves it by one size. Now and then it
// draws a time at random, as the way from one stack to another is long.
func (p *packingSearch) resize(e *pick) {
	m := p.menus[e.job]
	size := int(e.narrowest)
	switch {
	case size != m.thriftiest && p.rng.IntN(8) > 0:
		size = m.thriftiest
	case p.rng.IntN(3) > 0:
		size += 2*p.rng.IntN(2) - 1
	default:
		time := p.deadline * p.rng.Float64()
		size = sort.Search(len(m.shapes), func(i int) bool { return m.shapes[i].time <= time })
	}
	e.narrowest = int32(min(max(size, 0), len(m.shapes)-1))
}

// try packs a list that begins with the front, and returns the cost, or infinity
// once that must exceed the limit.
func (p *packingSearch) try(list []pick, limit float64) float64 {
	memory := p.trial.skyline[:0]
	p.trial = p.front
	memory = append(memory, p.front.skyline...)
	if p.trial.skyline = memory; !p.extend(&p.trial, list, limit) {
		return math.Inf(1)
	}
	p.note(p.trial.end)
	return p.trial.late
}

// extend packs the rest of the list. It gives up if the cost must exceed the limit.
func (p *packingSearch) extend(k *packing, list []pick, limit float64) bool {
	for _, e := range list[k.placed:] {
		m := &p.menus[e.job]
		sh, last, late := k.choose(m.shapes[e.narrowest:], p.deadline)
		if k.late += late; k.late > limit || k.waste-p.spare > limit {
			return false
		}
		start, hole := k.place(sh, last, p.deadline)
		p.slots[e.job] = sh.at(start)
		k.waste += hole + sh.work() - m.leastWork()
		if end := start + sh.time; end > k.end {
			k.end = end
		}
	}
	k.placed = len(list)
	return true
}
