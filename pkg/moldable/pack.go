package moldable

import (
	"math"
	"runtime"
	"slices"
)

const (
	// A large batch is packed in blocks of about blockJobs jobs, each on its own
	// share of the cores. A block fits the cache, and blocks run concurrently.
	blockJobs = 4096
	// blockCores is the least mean share, so that rounding it wastes little.
	blockCores = 256
	// Jobs are dealt to the blocks dealJobs at a time, so that all blocks are
	// alike even if the batch is sorted.
	dealJobs = 32
)

// A priority gives the place of job j in a list. The least goes first.
type priority func(j int) float64

// packPriorities returns the orders worth packing in, the most reliable first.
// The jobs that come last have to widen, so these should be ones that scale well.
func (s *solver) packPriorities() []priority {
	several := s.cores
	if n := len(s.jobs); n > 8 {
		several = min(4*max(s.cores/n, 2), s.cores)
	}
	squeezed := func(j int, factor float64) float64 { return s.thriftiest(j, s.estimated/factor, s.shapes[j]).work() }
	return []priority{
		func(j int) float64 { return -s.on(j, several).time },
		func(j int) float64 { // jobs with few sizes nest best when the widest go first
			sh := s.attain(j, s.shapes[j])
			return -float64(sh.cores) - sh.time/(2*s.estimated)
		},
		func(j int) float64 { return s.shapes[j].work() - squeezed(j, 2.5) - s.serial[j]/20 },
		func(j int) float64 { return -s.serial[j] },
		func(j int) float64 { return -squeezed(j, 3) },
		func(j int) float64 { return -s.fastest[j] },
	}
}

// pack fits the jobs, in the given order, under the least deadline it can find.
// The targets, if any, say where each job should go if it can.
func (s *solver) pack(by priority, targets []target) {
	shares := []int{s.cores} // targets fit together only as a whole
	if targets == nil {
		shares = s.shareCores()
	}
	slots := make([]Slot, len(s.jobs))

	// The first block finds the deadline, which the others mostly just confirm.
	first := s.newPacker(slots, targets)
	first.load(0, shares, by)
	deadline := first.leastDeadline()
	if len(shares) == 1 && targets == nil && (s.packOrder == nil || deadline < s.packDeadline) {
		s.packOrder, s.packDeadline = first.order, deadline
	}
	if deadline >= s.makespan && len(shares) > 1 || math.IsInf(deadline, 0) {
		return
	}

	// Each task has a packer's memory. Two for each thread even out their loads.
	failed := make([]bool, min(len(shares)-1, 2*runtime.GOMAXPROCS(0)))
	s.each(len(failed), func(task int) {
		p := s.newPacker(slots, targets)
		for block := 1 + task; block < len(shares) && !failed[task]; block += len(failed) {
			p.load(block, shares, by)
			_, met := p.gallop(deadline, (deadline/s.lowerBound-1)/8+closeEnough)
			failed[task] = math.IsInf(met, 0)
		}
	})
	if !slices.Contains(failed, true) {
		s.offer(slots)
	}
}

// shareCores splits the cores among the blocks, in proportion to their work.
func (s *solver) shareCores() []int {
	blocks := min(len(s.jobs)/blockJobs, s.cores/blockCores)
	if blocks > 1 && s.restricted { // such a job may be wide and yet have little work
		widest := slices.Max(mapChunks(s.batch, func(from, to int) (widest int) {
			for j := from; j < to; j++ {
				widest = max(widest, s.above(j, 0))
			}
			return widest
		}))
		blocks = min(blocks, s.cores/max(widest, 1)/16)
	}
	if blocks <= 1 || int64(s.cores) > 1<<52 { // shares must be exact in a float64
		return []int{s.cores}
	}

	work, rest := make([]float64, blocks), 0.0
	for deal, from := 0, 0; from < len(s.jobs); deal, from = deal+1, from+dealJobs {
		sum := 0.0
		for _, sh := range s.shapes[from:min(from+dealJobs, len(s.jobs))] {
			sum += sh.work()
		}
		work[deal%blocks] += sum
		rest += sum
	}
	shares, spare := make([]int, blocks), s.cores-blocks
	for i, w := range work {
		extra := spare
		if w < rest {
			extra = int(math.Round(float64(spare) * (w / rest)))
		}
		shares[i], spare, rest = 1+extra, spare-extra, rest-w
	}
	return shares
}

// A packer packs one block at a time.
type packer struct {
	*solver
	fitter  *fitter
	order   []int // the block's jobs
	share   int   // the block's cores
	slots   []Slot
	targets []target // by job, or nil
	entries []keyed

	// What fit reads and writes for each job, in the block's order. Gathering it
	// in a loop of its own lets the cache misses overlap.
	known  []known
	placed []Slot
}

// known is what a search for a job's size starts from.
type known struct {
	serial float64
	hint   shape
}

func (s *solver) newPacker(slots []Slot, targets []target) *packer {
	return &packer{solver: s, fitter: newFitter(len(s.jobs)), slots: slots, targets: targets}
}

// load selects a block, and sorts its jobs.
func (p *packer) load(block int, shares []int, by priority) {
	n := len(p.jobs)
	most := min(n/len(shares)+dealJobs, n)
	p.entries = slices.Grow(p.entries[:0], 2*most)
	for from := block * dealJobs; from < n && p.ctx.Err() == nil; from += len(shares) * dealJobs {
		for j := from; j < min(from+dealJobs, n); j++ {
			p.entries = append(p.entries, keyed{sortKey(by(j)), j})
		}
	}
	radixSort(p.entries, p.entries[most:2*most])
	p.order, p.share = slices.Grow(p.order[:0], most), shares[block]
	for _, e := range p.entries {
		p.order = append(p.order, e.value)
	}
	p.known, p.placed = slices.Grow(p.known[:0], most), slices.Grow(p.placed[:0], most)[:len(p.order)]
	for _, j := range p.order {
		p.known = append(p.known, known{p.serial[j], p.shapes[j]})
	}
}

// leastDeadline packs the block under about the least deadline that works, and
// returns it. It returns infinity if that is well beyond the best makespan.
func (p *packer) leastDeadline() float64 {
	missed, met := p.gallop(p.lowerBound, closeEnough/2)
	for !math.IsInf(met, 0) && met-missed > max((met-p.lowerBound)/32, met*closeEnough/2) {
		deadline := between(missed, met)
		if p.fit(deadline) {
			met = deadline
		} else {
			missed = deadline
		}
	}
	return met
}

// gallop tries ever later deadlines, the first a fraction rise beyond missed,
// until the block meets one. It returns that, or infinity, and the one before.
func (p *packer) gallop(missed, rise float64) (_, met float64) {
	for limit := 1.05 * p.makespan; missed < limit; rise *= 3 {
		deadline := min(missed*(1+rise), limit)
		if p.fit(deadline) {
			return missed, deadline
		}
		missed = deadline
	}
	return missed, math.Inf(1)
}

// fit reports whether the block meets the deadline, and if so has written its slots.
func (p *packer) fit(deadline float64) bool {
	f := p.fitter
	f.reset(p.share, deadline)
	for i, j := range p.order {
		if i%chunkJobs == 0 && p.ctx.Err() != nil {
			return false
		}
		if p.targets != nil && p.targets[j].cores > 0 {
			t, o := p.targets[j], f.first()
			if f.widen(&o, t.cores) && o.start+t.time <= deadline {
				p.placed[i] = f.place(t.shape, o, min(t.level*deadline, deadline-t.time))
				continue
			}
		}
		// More cores come free later, which may call for more cores again.
		for o, envelope := f.first(), p.known[i].hint; ; {
			if room := deadline - o.start; p.known[i].serial <= room {
				envelope = shape{1, p.known[i].serial}
			} else {
				envelope = p.searchCores(j, room, envelope)
			}
			sh := p.attain(j, envelope)
			if sh.cores > 0 && sh.cores <= o.cores {
				p.placed[i] = f.place(sh, o, deadline-sh.time)
				break
			}
			if sh.cores == 0 || !f.widen(&o, sh.cores) {
				return false
			}
		}
	}
	for i, j := range p.order {
		p.slots[j] = p.placed[i]
	}
	return true
}
