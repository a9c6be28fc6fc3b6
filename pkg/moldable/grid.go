package moldable

import (
	"encoding/binary"
	"math"
	"slices"
)

// A grid cuts time into slots of equal length, and gives each job a finite
// choice of options:
//
//   - A long job takes the fewest cores on which it fits some consecutive slots,
//     and holds them in each.
//   - A short job takes γ(short) cores in one slot. They must fit beside that
//     slot's long jobs, and its short jobs' work must fit the area that those leave.
//   - A medium job takes γ(medium) cores, and charges its work to one budget.
//
// The grid accepts a choice of options that keeps to all three.
type grid struct {
	slots  int
	slot   float64 // seconds
	short  float64 // seconds, or zero for no such option
	medium float64 // likewise
	budget float64 // core-seconds
	// eta is the fraction of one core's slot by which the work of a slot's short
	// jobs may be understated, and the fraction of its cores that each then keeps.
	eta float64
	// optimistic grids round down: a long job fits a slot less than it needs, but
	// charges its work to the budget too.
	optimistic bool
}

type optionKind uint8

const (
	longOption optionKind = iota
	shortOption
	mediumOption
)

// An option is one way for a job to run on a grid.
type option struct {
	shape
	kind   optionKind
	first  int     // slot
	slots  int     // that it needs from there on
	units  int64   // a short job's work, in quanta and rounded down
	charge float64 // to the budget
	area   float64 // what it takes of the slots and the budget together
}

// A verdict is the answer of a search that may have been cut short.
type verdict int

const (
	undecided verdict = iota
	accepted
	refused
)

// maxGridEntries limits the numbers that the program holds, to about 100 MB.
const maxGridEntries = 1 << 23

// A gridProgram is the dynamic program that decides whether a grid accepts any
// choice. It adds one job after another. A state holds, for each slot, the cores
// that long jobs leave, the widest short job and the short work in quanta. Of
// the choices that lead to one state it keeps that with the least charge.
//
// It stores only the states that it reaches, and of those at most a given width,
// by least area. What it accepts is accepted at any width, but it refuses only
// if it has dropped no state.
type gridProgram struct {
	*batch
	grid
	quantum float64    // core-seconds
	options [][]option // by job, each as if in the first slot
	trail   [][]step   // for each job added, how each state was reached
}

// A step leads from a state of one job to a state of the next.
type step struct {
	from, option, first int32
	charge, area        float64 // of all jobs so far
}

// A gridState is a view of the three numbers for each slot.
type gridState struct{ free, widest, units []int64 }

func (g grid) state(numbers []int64, i int) gridState {
	s := numbers[3*g.slots*i:]
	return gridState{s[:g.slots], s[g.slots : 2*g.slots], s[2*g.slots : 3*g.slots]}
}

// decide returns the grid's verdict, and if it accepts, each job's option. It
// takes about the given steps at most.
func (b *batch) decide(g grid, steps int) (verdict, []option) {
	n := len(b.jobs)
	if float64(g.slots)*float64(n) > float64(min(steps, maxGridEntries)) || float64(b.cores)*float64(n) > 0x1p60*g.eta {
		return undecided, nil
	}
	p := gridProgram{batch: b, grid: g, quantum: g.eta * g.slot / float64(n), options: make([][]option, n)}
	least, perState, widest := make([]float64, n), 0, 0
	room := g.budget
	if !g.optimistic {
		room += float64(g.slots) * g.slot * float64(b.cores)
	}
	room *= 1 + slack
	for j := 0; j < n && b.err() == nil; j++ {
		if p.options[j], least[j] = p.list(j); len(p.options[j]) == 0 {
			return refused, nil
		}
		room -= least[j]
		scanned := (len(p.options[j]) + 3) * g.slots
		perState, widest = perState+scanned, max(widest, scanned)
	}
	// A step of the trail takes the memory of four numbers.
	width := min(steps/max(perState, 1), maxGridEntries/(4*(widest+n)))
	if width == 0 || b.err() != nil {
		return undecided, nil
	}

	order, answer := orderBy(n, func(j int) float64 { return -least[j] }), refused
	states, last := make([]int64, 3*g.slots), []step{{}}
	for slot := range g.slots {
		states[slot] = int64(b.cores)
	}
	for _, j := range order {
		room += least[j]
		var dropped bool
		if states, last, dropped = p.merge(j, states, p.extend(j, states, last, room), width); dropped || b.err() != nil {
			answer = undecided
		}
		if p.trail = append(p.trail, last); len(last) == 0 {
			return answer, nil
		}
	}
	chosen := make([]option, n)
	for i, at := n-1, int32(0); i >= 0; i-- {
		st, j := p.trail[i][at], order[i]
		chosen[j], at = p.options[j][st.option], st.from
		chosen[j].first = int(st.first)
	}
	return accepted, chosen
}

// list returns job j's options, and their least area. It leaves out those that
// take more slots on no fewer cores.
func (p *gridProgram) list(j int) (options []option, least float64) {
	within := func(seconds float64) shape { return p.fewest(j, seconds*(1+slack), shape{}) }
	if sh := within(p.medium); sh.cores > 0 {
		options = append(options, option{shape: sh, kind: mediumOption, charge: sh.work(), area: sh.work()})
	}
	if sh := within(p.short); sh.cores > 0 {
		units := math.Floor(sh.work() / p.quantum)
		options = append(options, option{shape: sh, kind: shortOption, slots: 1, units: int64(units), area: units * p.quantum})
	}
	for slots, cores := 1, 0; slots <= p.slots && cores != 1; slots++ {
		o := option{shape: within(float64(slots) * p.slot), slots: slots}
		o.area = float64(o.cores) * float64(slots) * p.slot
		if p.optimistic {
			o.shape = within(float64(slots+1) * p.slot)
			o.charge, o.area = o.work(), o.work()
		}
		if o.cores != cores {
			options, cores = append(options, o), o.cores
		}
	}
	least = math.Inf(1)
	for _, o := range options {
		least = min(least, o.area)
	}
	return options, least
}

// extend returns every step that job j can take from the states, within the room.
func (p *gridProgram) extend(j int, states []int64, last []step, room float64) (next []step) {
	perCore := p.slot / p.quantum * (1 + slack) // quanta in a slot
	for from := 0; from < len(last) && p.ctx.Err() == nil; from++ {
		s := p.state(states, from)
		for i, o := range p.options[j] {
			st := step{from: int32(from), option: int32(i), charge: last[from].charge + o.charge, area: last[from].area + o.area}
			if st.charge > p.budget*(1+slack) || st.area > room {
				continue
			}
			if o.kind == mediumOption {
				next = append(next, st)
				continue
			}
			for slot, run := 0, 0; slot < p.slots; slot++ {
				free, widest := s.free[slot], s.widest[slot]
				if o.kind == longOption {
					free -= int64(o.cores)
				} else {
					widest = max(widest, int64(o.cores))
				}
				if run++; widest > free || float64(s.units[slot]+o.units) > float64(free)*perCore {
					run = 0
				} else if run >= o.slots {
					st.first = int32(slot + 1 - o.slots)
					next = append(next, st)
				}
			}
		}
	}
	return next
}

// merge takes job j's steps by rising area until they have led to width states.
// It returns those states, the first step to each, and whether it dropped any.
func (p *gridProgram) merge(j int, states []int64, steps []step, width int) (next []int64, kept []step, dropped bool) {
	size, seen := 3*p.slots, map[string]bool{}
	var key []byte
	for _, i := range orderBy(len(steps), func(i int) float64 { return steps[i].area }) {
		st := steps[i]
		next = append(next, states[int(st.from)*size:][:size]...)
		s, o := p.state(next, len(kept)), p.options[j][st.option]
		for slot := int(st.first); slot < int(st.first)+o.slots; slot++ {
			if o.kind == longOption {
				s.free[slot] -= int64(o.cores)
			} else {
				s.widest[slot], s.units[slot] = max(s.widest[slot], int64(o.cores)), s.units[slot]+o.units
			}
		}
		key = key[:0]
		for _, number := range next[len(kept)*size:] {
			key = binary.AppendUvarint(key, uint64(number))
		}
		switch {
		case seen[string(key)]:
			next = next[:len(kept)*size]
		case len(kept) == width || p.ctx.Err() != nil:
			return next, kept, true
		default:
			seen[string(key)], kept = true, append(kept, st)
		}
	}
	return next, slices.Clip(kept), false
}

// layOut turns a choice that a grid accepts into a schedule of the envelopes.
// Slot by slot it starts the long jobs, and then the short ones on a fraction η
// of their cores. The medium jobs follow in the order of their list schedule.
func (b *batch) layOut(g grid, chosen []option) []Slot {
	shapes := make([]shape, len(chosen))
	var medium []int
	var mediumShapes []shape
	for j, o := range chosen {
		shapes[j] = o.shape
		switch o.kind {
		case shortOption:
			shapes[j] = b.on(j, int(math.Ceil(g.eta*float64(o.cores))))
		case mediumOption:
			medium, mediumShapes = append(medium, j), append(mediumShapes, o.shape)
		case longOption:
		}
	}
	order := orderBy(len(chosen), func(j int) float64 {
		if chosen[j].kind == mediumOption {
			return math.Inf(1)
		}
		return float64(2*chosen[j].first + int(chosen[j].kind))
	})
	if len(medium) > 0 {
		listed := b.listSchedule(mediumShapes, orderBy(len(medium), func(i int) float64 { return -mediumShapes[i].time }))
		for k, i := range orderBy(len(medium), func(i int) float64 { return listed[i].Start }) {
			order[len(order)-len(medium)+k] = medium[i]
		}
	}
	return b.strictSchedule(shapes, order)
}
