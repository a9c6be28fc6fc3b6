package moldable

import (
	"math"
	"slices"
)

// A tariff is a dual feasible function: it charges for a stretch of one core's
// time so that no core can collect more than 1 by the deadline. If the jobs, each
// in its cheapest shape, owe more than m, no schedule meets the deadline.
//
// It is given at evenly spaced points, where it is superadditive, and is linear
// between them. Then f(x+y) − f(x) − f(y) is linear on triangles whose corners
// are such points, so it is superadditive everywhere, and nothing is lost to
// rounding the jobs' times.
type tariff [tariffCells + 1]float64

const (
	// tariffCells blurs a tariff over 1/64 of the deadline, which is about what
	// best fit loses on a large batch.
	tariffCells = 64
	// tariffPieces is the number of a job's shapes that are told apart.
	tariffPieces = 16
	// maxTariffJobs limits the memory of those shapes, which is a kilobyte a job.
	maxTariffJobs = 1 << 17
	// tariffGroups is the number of groups of jobs that change shapes on their
	// own. More groups take fewer iterations, on a larger basis.
	tariffGroups = 16
	// tariffPrecision is how closely the program is solved: to an eighth of a cell.
	tariffPrecision = 1.0 / 8 / tariffCells
)

// newTariff returns the least superadditive function above the prices of 1 to
// tariffCells cells, scaled to end at 1, and for each length a piece of the
// contents that attain it.
func newTariff(prices []float64) (f *tariff, first *[tariffCells + 1]int) {
	f, first = new(tariff), new([tariffCells + 1]int)
	for cells := 1; cells <= tariffCells; cells++ {
		f[cells] = math.Inf(-1)
		for piece := 1; piece <= cells; piece++ {
			if value := max(prices[piece-1], 0) + f[cells-piece]; value >= f[cells] {
				f[cells], first[cells] = value, piece
			}
		}
	}
	if whole := f[tariffCells]; whole > 0 {
		for cells := range f {
			f[cells] /= whole
		}
	}
	return f, first
}

// A stretch is a job's shape as a tariff sees it: so many lines' worth of pieces
// of some length, divided between the two nearest points.
type stretch struct {
	below        int // the lower point
	lower, upper float64
	shape
}

func newStretch(length, lines float64, sh shape) stretch {
	below := min(int(length*tariffCells), tariffCells-1)
	upper := lines * (length*tariffCells - float64(below))
	return stretch{below, lines - upper, upper, sh}
}

// cheapest returns the option that owes least, and how much.
func (f *tariff) cheapest(options []stretch) (best *stretch, cost float64) {
	cost = math.Inf(1)
	for i := range options {
		o := &options[i]
		if c := o.lower*f[o.below] + o.upper*f[o.below+1]; c < cost {
			best, cost = o, c
		}
	}
	return best, cost
}

// A tariffProgram finds the best tariff for a large batch. It is the
// configuration program with a row for each length in place of each job, so its
// size does not grow with the batch. One kind of column is the contents of a
// core, which supply lengths. The other is a choice of shapes for a whole group
// of jobs, which demands them (the decomposition of Dantzig and Wolfe).
type tariffProgram struct {
	*batch
	simplex
	order    []int          // the jobs by work; a group is a run of it
	rows     []row          // by position in order
	options  [][]stretch    // by position in order: those that meet the deadline
	basis    []tariffColumn // by position in the basis
	center   *tariff        // the one that gave the best bound so far
	column   []term
	deadline float64 // that the options are for
}

// A tariffColumn says what a column of the basis stands for: the contents of a
// core, a group's cheapest shapes under a tariff, or if it is zero, neither.
type tariffColumn struct {
	lengths []int // in cells, longest first
	group   int
	tariff  *tariff
}

func (s *solver) newTariffProgram() *tariffProgram {
	const size = tariffCells + tariffGroups
	n := len(s.jobs)
	p := &tariffProgram{
		batch: s.batch, order: orderBy(n, func(j int) float64 { return s.serial[j] }),
		rows: make([]row, n), options: make([][]stretch, n), basis: make([]tariffColumn, size), center: new(tariff),
	}
	c := cutting{batch: s.batch, thin: thinPiece, listed: tariffPieces}
	s.eachJob(func(i int) { p.rows[i] = c.row(p.order[i], s.makespan) })

	demands, supplies := slices.Repeat([]float64{1}, size), slices.Repeat([]float64{1}, size)
	for cells := 1; cells <= tariffCells; cells++ {
		// A trace of demand keeps the pivots from stalling at zero.
		demands[cells-1], supplies[cells-1] = 1e-7*(1+1/float64(cells)), float64(tariffCells/cells)
		p.basis[cells-1].lengths = slices.Repeat([]int{cells}, tariffCells/cells)
		p.center[cells] = float64(cells) / tariffCells
	}
	p.simplex = newSimplex(demands, supplies)
	for group := range tariffGroups {
		p.setCost(tariffCells+group, 4) // more than any group needs, by next fit
	}
	return p
}

// group returns the range of positions in the order that make up a group.
func (p *tariffProgram) group(i int) (from, to int) {
	return i * len(p.order) / tariffGroups, (i + 1) * len(p.order) / tariffGroups
}

// aim lists the options for a deadline, in units of the whole machine.
func (p *tariffProgram) aim(deadline float64) {
	m := float64(p.cores)
	p.deadline = deadline
	p.eachJob(func(i int) {
		r := &p.rows[i]
		options := slices.Grow(p.options[i][:0], len(r.pieces)+1)
		for _, piece := range r.pieces {
			if piece.time <= deadline {
				options = append(options, newStretch(piece.time/deadline, float64(piece.cores)/m, piece.shape))
			}
		}
		if r.rest.cores > 0 { // no length is cheaper for its size than the first
			options = append(options, stretch{0, 0, r.rest.work() / m / deadline * tariffCells, shape{}})
		}
		p.options[i] = options
	})
}

// solve returns a lower bound on the machines that the jobs need. It stops when
// that is close to the program's own value.
func (p *tariffProgram) solve() (need float64) {
	var prices [tariffCells]float64
	const maxIterations = 200 // it takes a few dozen
	for i, weight := 0, 1.0; i < maxIterations && p.err() == nil; i++ {
		for c := range prices {
			prices[c] = weight*p.center[c+1] + (1-weight)*p.prices[c]
		}
		f, _ := newTariff(prices[:])
		owed, entered := p.enterChoices(f)
		if owed > need {
			need, p.center = owed, f
		}
		entered = p.enterCores() || entered
		enough, precision := p.total(), max(tariffPrecision, (need-1)/4)
		if need <= 1 && enough > 1 { // the need may stay just above 1 over many deadlines
			precision /= 16
		}
		if enough-need < precision || !entered && weight == 0 {
			break
		}
		if weight = max(weight-0.3, 0); entered {
			weight = smoothing
		}
	}
	return need
}

// enterChoices offers each group's cheapest shapes, and returns what they owe.
func (p *tariffProgram) enterChoices(f *tariff) (owed float64, entered bool) {
	var demands [tariffGroups]tariff
	var costs [tariffGroups]float64
	p.each(tariffGroups, func(group int) {
		from, to := p.group(group)
		demand, sum := &demands[group], 0.0
		for _, options := range p.options[from:to] {
			best, cost := f.cheapest(options)
			if sum += cost; best != nil {
				demand[best.below] += best.lower
				demand[best.below+1] += best.upper
			}
		}
		costs[group] = sum
	})
	for group, demand := range demands {
		owed += costs[group]
		p.column = append(p.column[:0], term{tariffCells + group, 1})
		for c, amount := range demand[1:] {
			if amount > 0 {
				p.column = append(p.column, term{c, -amount})
			}
		}
		if at := p.enter(0, p.column); at != nobody {
			entered, p.basis[at] = true, tariffColumn{group: group, tariff: f}
		}
	}
	return owed, entered
}

// enterCores offers, for each length, the best contents of a core with it.
func (p *tariffProgram) enterCores() (entered bool) {
	const passes = 3 // they are cheap beside a pass over the jobs
	for again, pass := true, 0; again && pass < passes; pass++ {
		again = false
		_, first := newTariff(p.prices)
		for cells := tariffCells; cells > 0; cells-- {
			p.column = append(p.column[:0], term{cells - 1, 1})
			for left := tariffCells - cells; left > 0; left -= first[left] {
				p.column = append(p.column, term{first[left] - 1, 1})
			}
			if at := p.enter(1, p.column); at != nobody {
				again, p.basis[at] = true, tariffColumn{lengths: lengthsOf(p.column)}
			}
			if at := p.enter(0, []term{{cells - 1, -1}}); at != nobody { // a supply may go unused
				again, p.basis[at] = true, tariffColumn{}
			}
		}
		entered = entered || again
	}
	return entered
}

func lengthsOf(column []term) (lengths []int) {
	for _, t := range column {
		lengths = append(lengths, t.row+1)
	}
	slices.Sort(lengths)
	slices.Reverse(lengths)
	return lengths
}

// raiseByTariff raises the lower bound by the best tariffs for ever later
// deadlines. It leaves p solved for one just above, which it could not refute.
func (s *solver) raiseByTariff(p *tariffProgram) {
	// The columns for one deadline hold for all later ones, but not for earlier
	// ones, so a step that goes too far is taken back.
	var saved simplex
	for hi, rise := s.makespan, tariffPrecision; s.err() == nil; {
		saved.copyFrom(&p.simplex)
		basis := slices.Clone(p.basis)
		p.aim(min(s.lowerBound*(1+rise), s.makespan))
		switch need := p.solve(); {
		case need > 1+slack && p.deadline < s.makespan:
			s.raise(p.deadline)
			rise = need - 1 // about right, if the need is mostly area
		case rise <= 2*tariffPrecision:
			return
		default:
			p.copyFrom(&saved)
			hi, p.basis = p.deadline, basis
		}
		rise = max(min(rise, (hi/s.lowerBound-1)/2), tariffPrecision)
	}
}
