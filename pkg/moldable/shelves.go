package moldable

// A shelf says where a job stands in the three-shelf schedule of height 1.5·D.
type shelf uint8

const (
	inGaps   shelf = iota // a small job, t(1) ≤ D/2, fitted in last
	shelf0                // ends after D, with its cores to itself
	shelf1                // starts at zero and ends by D
	shelf2                // takes at most D/2 and ends at 1.5·D, above shelf 1
	covered               // on shelf 0, under another job on the same core
	unpaired              // on one core by 3D/4, and not yet placed
)

const nobody = -1

// shelves builds the schedule of the paper's section 4.1.1.
type shelves struct {
	*batch
	deadline float64 // D
	slots    []Slot
	shelf    []shelf

	unused int // cores under neither shelf 0 nor shelf 1 (the paper's q)
	right  int // cores beside shelf 0, which shelves 1 and 2 share
	lone   int // the one-core job on shelf 1 that waits for a partner, or nobody
	host   int // the job on shelf 1 that lent a core to shelf 0, or nobody
}

// threeShelves returns a schedule of length at most 1.5·deadline.
//
// It relies on what the dual established: the tall jobs fit side by side at the
// deadline, and the total work is at most m·deadline when all other jobs meet
// half the deadline. The slices long and short hold hints, and long is overwritten.
func (b *batch) threeShelves(tall []bool, deadline float64, long, short []shape) ([]Slot, error) {
	s := shelves{
		batch: b, deadline: deadline, slots: make([]Slot, len(b.jobs)), shelf: make([]shelf, len(b.jobs)),
		lone: nobody, host: nobody,
	}
	// Which jobs are small, and every γ, must be taken afresh at this deadline.
	// Most jobs keep the slot that they get here, on all threads.
	b.eachJob(func(j int) {
		switch {
		case b.serial[j] <= deadline/2:
			s.slots[j] = Slot{Cores: 1}
		case tall[j]:
			sh := s.narrowed(j, b.fewest(j, deadline, long[j]))
			s.shelf[j], s.slots[j] = s.shelfFor(sh), sh.at(0)
		default:
			s.shelf[j], long[j] = shelf2, b.fewest(j, 1.5*deadline, long[j])
			sh := b.fewest(j, deadline/2, short[j])
			s.slots[j] = sh.at(max(deadline, 1.5*deadline-sh.time))
		}
	})
	if err := b.err(); err != nil {
		return nil, err
	}
	if !s.placeBig(long) || !s.fillGaps() {
		return nil, errNotMonotone
	}
	return s.slots, nil
}

// narrowed takes a core from a job that ends by 3D/4 on several. Its time at
// most doubles, which moves it to shelf 0 (the paper's rule i).
func (s *shelves) narrowed(j int, sh shape) shape {
	if sh.cores > 1 && sh.time <= 0.75*s.deadline {
		return s.on(j, sh.cores-1)
	}
	return sh
}

// placeBig places the jobs that are not small, and reports whether they fit.
func (s *shelves) placeBig(long []shape) bool {
	// Only the tall jobs that may share a core depend on each other.
	widths := s.widths()
	below := widths[shelf0]
	if below.add(widths[shelf1]); below.cores > uint64(s.cores) {
		return false
	}
	s.unused, s.right = s.cores-int(below.cores), s.cores-int(widths[shelf0].cores)
	for j := s.next(unpaired, 0); j < len(s.jobs); j = s.next(unpaired, j+1) {
		if s.place(j, shape{1, s.slots[j].End}); s.unused < 0 {
			return false
		}
	}

	// Jobs leave shelf 2 while there are unused cores for them (rule iii).
	for j := s.next(shelf2, 0); j < len(s.jobs) && s.unused > 0; j = s.next(shelf2, j+1) {
		if long[j].cores <= s.unused {
			s.place(j, long[j])
		}
	}
	upper, last := s.widths()[shelf2].cores, s.next(shelf2, 0)
	if upper <= uint64(s.right) {
		return true
	}

	// The bound on the work leaves one way for shelf 2 to be too wide: it holds
	// a single job, and there is a lone job whose core that job can use.
	if upper != uint64(s.slots[last].Cores) || !s.stackLone() {
		return false
	}
	s.place(last, long[last])
	return s.unused >= 0
}

// widths returns the cores that the jobs of each shelf take together.
func (s *shelves) widths() (sums [unpaired + 1]load) {
	parts := make([][unpaired + 1]load, s.parts())
	s.each(len(parts), func(i int) {
		var sums [unpaired + 1]load
		slots := portion(s.slots, i, len(parts))
		for k, sh := range portion(s.shelf, i, len(parts)) {
			sums[sh].add(load{cores: uint64(slots[k].Cores)})
		}
		parts[i] = sums
	})
	for _, p := range parts {
		for sh := range sums {
			sums[sh].add(p[sh])
		}
	}
	return sums
}

// shelfFor returns the shelf of a job that starts at zero.
func (s *shelves) shelfFor(sh shape) shelf {
	switch {
	case sh.cores == 1 && sh.time <= 0.75*s.deadline:
		return unpaired
	case sh.time > s.deadline:
		return shelf0
	}
	return shelf1
}

// place starts job j as early as it can, on shelf 0 or shelf 1.
func (s *shelves) place(j int, sh shape) {
	pairable := s.shelfFor(sh) == unpaired
	if pairable && s.lone != nobody { // rule ii
		s.slots[j] = sh.at(s.slots[s.lone].End)
		s.shelf[j], s.shelf[s.lone], s.lone = shelf0, covered, nobody
		s.right--
		return
	}
	s.slots[j], s.shelf[j] = sh.at(0), shelf1
	s.unused -= sh.cores
	if sh.time > s.deadline {
		s.shelf[j] = shelf0
		s.right -= sh.cores
	} else if pairable {
		s.lone = j
	}
}

// stackLone frees the lone job's core, by running it after the shortest other
// job of shelf 1 on one of that job's cores (the special case of rule ii).
func (s *shelves) stackLone() bool {
	for j, sh := range s.shelf {
		if sh == shelf1 && j != s.lone && (s.host == nobody || s.slots[j].End < s.slots[s.host].End) {
			s.host = j
		}
	}
	if s.lone == nobody || s.host == nobody {
		return false
	}
	s.slots[s.lone] = shape{1, s.slots[s.lone].End}.at(s.slots[s.host].End)
	s.shelf[s.lone], s.lone = shelf0, nobody
	s.unused++
	s.right--
	return true
}
