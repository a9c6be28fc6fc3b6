package moldable

import (
	"iter"
	"math/bits"
	"slices"
)

// The estimate ω treats work as a fluid that fills the m × d rectangle without a
// gap. The bounds here cut the rectangle into lines instead, and ask how many
// lines the jobs need when each line holds only whole cross-sections of jobs.
//
// Cut along time, a line is one core: its jobs' times sum to at most d, and a
// job on k cores needs a place in k lines. Cut the other way, a line is one
// instant: its jobs' sizes sum to at most m. Either way this is the
// configuration program of Gilmore and Gomory, with a choice of shapes.
//
// Give every job a price. If no line can hold more than p of value, the jobs
// need at least Σ prices / p lines. That holds for any prices at all, so the
// simplex method only suggests them: its rounding errors cannot make a bound
// wrong.

// A direction is a way to cut the rectangle into lines.
type direction int

const (
	alongTime direction = iota
	acrossCores
)

const (
	// maxBoundJobs limits the program, whose basis has a row for each job and
	// takes their square in time for each pivot.
	maxBoundJobs = 200
	// fluidPiece stands for a job's shapes that are thin or not listed. The
	// pieces before it and it make up the bits of a pieceSet.
	fluidPiece = 63
	// thinPiece is the fraction of a line below which a piece is a fluid. Such
	// pieces leave little of a line empty, and combine in very many ways.
	thinPiece = 1.0 / 16
	// thinnestPiece is how far a brancher lowers that when it gets stuck.
	thinnestPiece = 1.0 / 128
	// lineCells is the resolution of a line. Rounding down to it shortens each
	// piece by a fraction of closeEnough.
	lineCells = 4096
)

// A piece is a cross-section of a job in one of its shapes.
type piece struct {
	shape
	share  float64 // the fraction of the job that one line takes care of
	length float64 // as a fraction of the line
	cells  int     // length in cells, rounded down
}

// A row lists the ways in which a job can lie in a line.
type row struct {
	pieces []piece // each wider and faster than the one before
	// rest is the job's envelope at the first size that is not listed, or zero.
	// That size and the larger ones are treated as a fluid with this work.
	rest  shape
	fluid float64 // the share that a whole line of the fluid takes care of
}

// A pieceSet holds indices into a row's pieces, and perhaps fluidPiece.
type pieceSet uint64

func (set pieceSet) has(i int) bool { return set>>i&1 != 0 }

// whole yields the indices in the set but fluidPiece.
func (set pieceSet) whole() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := uint64(set) &^ (1 << fluidPiece); rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(rest)) {
				return
			}
		}
	}
}

// alone returns the piece of the set with which a line that holds only this job
// takes care of the most, and that share.
func (r *row) alone(set pieceSet) (best int, share float64) {
	if set.has(fluidPiece) {
		best, share = fluidPiece, r.fluid
	}
	for i := range set.whole() {
		if r.pieces[i].share > share {
			best, share = i, r.pieces[i].share
		}
	}
	return best, share
}

// A cutting is the problem of cutting one deadline's rectangle into lines.
type cutting struct {
	*batch
	dir    direction
	thin   float64 // the fraction of a line below which a piece is a fluid
	listed int     // the most sizes of one job that are told apart
	unit   float64 // across cores, the seconds that count as one line
	steps  int     // left to spend, in table entries and matrix entries

	rows  []row
	lines float64 // in the rectangle
	cells int     // in a line

	pricing
}

// newCutting lists the pieces for all deadlines up to the best makespan.
func (s *solver) newCutting(dir direction, thin float64) *cutting {
	c := &cutting{batch: s.batch, dir: dir, thin: thin, listed: fluidPiece, unit: s.lowerBound, rows: make([]row, len(s.jobs)), cells: lineCells}
	if dir == acrossCores {
		c.cells = min(s.cores, lineCells)
	}
	c.pricing = newPricing(len(s.jobs), c.cells)
	for j := 0; j < len(c.rows) && c.ctx.Err() == nil; j++ {
		c.rows[j] = c.row(j, s.makespan)
	}
	return c
}

func (c *cutting) row(j int, deadline float64) (r row) {
	size := c.above(j, c.fewest(j, deadline, shape{}).cores-1)
	for tried := 0; size > 0; size, tried = c.above(j, size), tried+1 {
		sh := c.actual(j, size)
		if tried == c.listed || c.length(sh, deadline) < c.thin {
			r.rest = c.on(j, size) // its work is a floor for this size and all larger ones
			break
		}
		if last := len(r.pieces) - 1; sh.time <= deadline && (last < 0 || sh.time < r.pieces[last].time) {
			r.pieces = append(r.pieces, piece{shape: sh})
		}
		if sh.time <= c.fastest[j] {
			break // larger sizes are no faster
		}
	}
	return r
}

// length returns the fraction of a line that a shape takes.
func (c *cutting) length(sh shape, deadline float64) float64 {
	if c.dir == acrossCores {
		return float64(sh.cores) / float64(c.cores)
	}
	return sh.time / deadline
}

// cut sets c up for a deadline, and writes the pieces that meet it to allowed.
// It reports whether every job has one.
func (c *cutting) cut(deadline float64, allowed []pieceSet) bool {
	c.lines = float64(c.cores)
	if c.dir == acrossCores {
		c.lines = deadline / c.unit
	}
	area := float64(c.cores) * deadline / c.lines // of one line
	for j := range c.rows {
		r := &c.rows[j]
		if allowed[j] = 0; r.rest.cores > 0 {
			allowed[j], r.fluid = 1<<fluidPiece, area/r.rest.work()
		}
		for i := range r.pieces {
			if p := &r.pieces[i]; p.time <= deadline {
				p.length = c.length(p.shape, deadline)
				p.share, p.cells = p.length*area/p.work(), int(p.length*float64(c.cells)*(1+roundoff))
				allowed[j] |= 1 << i
			}
		}
	}
	return !slices.Contains(allowed, 0)
}
