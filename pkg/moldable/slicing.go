package moldable

import (
	"math"
	"math/bits"
	"slices"
)

// A slicer finds the best sliced schedules of a few jobs. A sliced schedule is
// one job, or two sliced schedules side by side or one after the other.
//
// It is a dynamic program over the subsets of the jobs. For each it keeps the
// rectangles, by rising cores and falling time, in which the subset can run, as
// Stockmeyer does for one slicing of a floorplan. That takes 3ⁿ merges of such
// lists. They stay short, because a rectangle that wastes more than the whole
// schedule may is dropped.
type slicer struct {
	menus  []menu    // by job, of which a subset has a bit for each
	starts []int32   // by subset: where its rectangles begin, and the next subset's
	boxes  []shape   // the rectangles of all subsets
	work   []float64 // by subset: its least
	times  []float64 // by cores: the current subset's best
	steps  int       // left to spend
}

// of returns the rectangles of a subset.
func (s *slicer) of(set int) []shape { return s.boxes[s.starts[set]:s.starts[set+1]] }

const (
	// maxSliceCores limits the slicer's table. On more cores, whole cores waste too
	// little of a batch that it could slice.
	maxSliceCores = 4096
	// maxSplits limits 3ⁿ, and so the memory of 2ⁿ lists, to that of 18 jobs.
	maxSplits = 1 << 29
)

// slice offers the best sliced schedule, and reports whether the steps sufficed.
// A batch of ten jobs often has one far better schedule, in which a few jobs
// happen to fit together, and which no local search finds.
func (s *solver) slice(gap float64, steps int) bool {
	n := len(s.jobs)
	if s.settled(gap) || s.cores > maxSliceCores || math.Pow(3, float64(n)) > float64(min(steps, maxSplits)) {
		return false
	}
	within, all := shape{s.cores, s.makespan}, 1<<n-1
	c := slicer{menus: s.menus(), steps: steps, starts: []int32{0, 0}, work: []float64{0}, times: slices.Repeat([]float64{math.Inf(1)}, s.cores+1)}
	spare := within.work() * (1 + slack)
	for _, m := range c.menus {
		spare -= m.leastWork()
	}
	for set := 1; set <= all; set++ {
		if c.steps <= 0 || s.err() != nil {
			return false
		}
		c.add(set, within, spare)
	}
	if boxes := c.of(all); len(boxes) > 0 {
		slots, shapes := make([]Slot, n), make([]shape, n)
		c.unfold(all, boxes[len(boxes)-1], 0, slots)
		for j, slot := range slots {
			shapes[j] = s.actual(j, slot.Cores)
		}
		// Sums of times depend on their order, so the starts are taken afresh.
		s.offer(s.strictSchedule(shapes, orderBy(n, func(j int) float64 { return slots[j].Start })))
	}
	return true
}

// add appends the rectangles of a set that fit within the given one, and waste
// at most the spare area. Those of all lower sets must be known.
func (s *slicer) add(set int, within shape, spare float64) {
	m, rest := s.menus[bits.TrailingZeros(uint(set))], set&(set-1)
	s.work = append(s.work, s.work[rest]+m.leastWork())
	if most := s.work[set] + spare; rest != 0 {
		s.join(set, within, most)
	} else {
		for _, sh := range m.shapes {
			if sh.time <= within.time && sh.work() <= most {
				s.boxes = append(s.boxes, sh)
			}
		}
	}
	s.starts = append(s.starts, int32(len(s.boxes)))
}

// join appends the rectangles of a set of several jobs that have at most the
// given area.
func (s *slicer) join(set int, within shape, most float64) {
	times, rest := s.times, set&(set-1)
	for part := rest; part > 0; part = (part - 1) & rest {
		a, b := s.of(part), s.of(set^part)
		if s.steps--; len(a) == 0 || len(b) == 0 {
			continue
		}
		s.steps -= len(a) + len(b)
		// Side by side, only the slower of the two is worth more cores.
		for i, k := 0, 0; i < len(a) && k < len(b) && a[i].cores+b[k].cores < len(times); {
			cores, time := a[i].cores+b[k].cores, a[i].time
			if b[k].time > time {
				time = b[k].time
				k++
			} else {
				i++
			}
			if time < times[cores] {
				times[cores] = time
			}
		}
		// In turn, only the wider of the two can save cores.
		for i, k := len(a)-1, len(b)-1; i >= 0 && k >= 0 && a[i].time+b[k].time <= within.time; {
			cores, time := a[i].cores, a[i].time+b[k].time
			if b[k].cores > cores {
				cores = b[k].cores
				k--
			} else {
				i--
			}
			if time < times[cores] {
				times[cores] = time
			}
		}
	}
	quickest := math.Inf(1)
	for cores := max(int(s.work[set]/within.time), 1); cores < len(times); cores++ {
		if sh := (shape{cores, times[cores]}); sh.time < quickest {
			if quickest = sh.time; sh.work() <= most {
				s.boxes = append(s.boxes, sh)
			}
		}
		times[cores] = math.Inf(1)
	}
	s.steps -= len(times) / 2
}

// unfold writes the slots of a set in one of its rectangles, from the given time on.
func (s *slicer) unfold(set int, box shape, start float64, slots []Slot) {
	rest := set & (set - 1)
	if rest == 0 {
		slots[bits.TrailingZeros(uint(set))] = box.at(start)
		return
	}
	for part := rest; part > 0; part = (part - 1) & rest {
		for _, a := range s.of(part) {
			for _, b := range s.of(set ^ part) {
				second := start
				switch {
				case a.cores+b.cores <= box.cores && max(a.time, b.time) <= box.time:
				case max(a.cores, b.cores) <= box.cores && a.time+b.time <= box.time:
					second += a.time
				default:
					continue
				}
				s.unfold(part, a, start, slots)
				s.unfold(set^part, b, second, slots)
				return
			}
		}
	}
}
