package moldable

import (
	"math"
	"math/bits"
)

// A fitter packs jobs under a deadline, as best-fit-decreasing packs bins: each
// job takes the fewest cores on which it can still finish, and of the cores that
// come free in time, the latest. Early jobs so run long on few cores, and later
// ones widen to fit the room above them.
//
// Cores that come free together form a group. The groups are bucketed by that
// time, so that placing a job takes constant time.
type fitter struct {
	deadline  float64
	perSecond float64 // buckets

	groups   []group
	unused   int // the first of a list of groups to reuse, or −1
	buckets  []bucket
	occupied []uint64 // a bit for each bucket that holds cores
	earliest int      // the first such bucket
}

type group struct {
	release
	next int // the bucket's next group
}

type bucket struct {
	cores  int
	latest float64 // no core here comes free later
	head   int     // the first group
}

func newFitter(jobs int) *fitter {
	buckets := min(max(8*jobs, 256), 4096) &^ 63
	return &fitter{
		groups:  make([]group, 0, min(jobs, 2*blockJobs)+1),
		buckets: make([]bucket, buckets), occupied: make([]uint64, buckets/64),
	}
}

// reset empties the machine.
func (f *fitter) reset(cores int, deadline float64) {
	f.deadline, f.perSecond = deadline, float64(len(f.buckets)-1)/deadline
	f.groups, f.unused, f.earliest = f.groups[:0], -1, 0
	clear(f.occupied)
	f.give(release{0, cores})
}

// An opening is the cores of all buckets up to some last one.
type opening struct {
	cores int
	start float64 // when all are free
	last  int
}

// first returns the earliest opening.
func (f *fitter) first() opening {
	b := &f.buckets[f.earliest]
	return opening{b.cores, b.latest, f.earliest}
}

// widen extends o until it has so many cores, and reports whether it could.
func (f *fitter) widen(o *opening, cores int) bool {
	for o.cores < cores {
		i := f.after(o.last)
		if i < 0 {
			return false
		}
		*o = opening{o.cores + f.buckets[i].cores, f.buckets[i].latest, i}
	}
	return true
}

// place runs sh on the latest cores that come free by the limit, or else on
// those of o, which must be wide enough.
func (f *fitter) place(sh shape, o opening, limit float64) Slot {
	slot := sh.at(f.take(sh.cores, o.last, limit))
	f.give(release{slot.End, sh.cores})
	return slot
}

// take removes so many cores, the latest that come free by the limit, and
// returns the time at which they are all free. Bucket safe is early enough.
func (f *fitter) take(cores, safe int, limit float64) (start float64) {
	i := f.upTo(max(f.index(limit), safe))
	if i > safe && f.buckets[i].latest > limit {
		i = f.upTo(i - 1)
	}
	for need := cores; need > 0; {
		i = f.upTo(i)
		b := &f.buckets[i]
		g := &f.groups[b.head]
		taken := min(need, g.cores)
		start = max(start, g.time)
		need, g.cores, b.cores = need-taken, g.cores-taken, b.cores-taken
		if g.cores == 0 {
			b.head, g.next, f.unused = g.next, f.unused, b.head
		}
		if b.cores == 0 {
			f.occupied[i/64] &^= 1 << (i % 64)
			if i == f.earliest {
				f.earliest = f.after(i)
			}
		}
	}
	return start
}

// give adds a group of cores.
func (f *fitter) give(r release) {
	i := f.index(r.time)
	b := &f.buckets[i]
	if bit := uint64(1) << (i % 64); f.occupied[i/64]&bit == 0 {
		f.occupied[i/64] |= bit
		*b = bucket{}
	}
	if f.unused < 0 {
		f.unused, f.groups = len(f.groups), append(f.groups, group{next: -1})
	}
	g := f.unused
	f.unused, f.groups[g] = f.groups[g].next, group{r, b.head}
	*b = bucket{b.cores + r.cores, max(b.latest, r.time), g}
	if f.earliest < 0 || i < f.earliest {
		f.earliest = i
	}
}

func (f *fitter) index(time float64) int {
	if time >= f.deadline {
		return len(f.buckets) - 1
	}
	return int(max(time, 0) * f.perSecond)
}

// upTo returns the last occupied bucket that is at most i. There must be one.
func (f *fitter) upTo(i int) int {
	w := i / 64
	word := f.occupied[w] & (math.MaxUint64 >> (63 - i%64))
	for word == 0 {
		w--
		word = f.occupied[w]
	}
	return w*64 + bits.Len64(word) - 1
}

// after returns the first occupied bucket beyond i, or −1.
func (f *fitter) after(i int) int {
	w := i / 64
	word := f.occupied[w] &^ (math.MaxUint64 >> (63 - i%64))
	for word == 0 {
		if w++; w == len(f.occupied) {
			return -1
		}
		word = f.occupied[w]
	}
	return w*64 + bits.TrailingZeros64(word)
}
