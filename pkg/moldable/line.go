package moldable

import "math/bits"

// A part is one job's piece in a line.
type part struct{ job, piece int }

// A line is a column of the program: its parts, and the share of each one's job.
type line struct {
	parts  []part
	shares []term
}

func (l *line) add(job, piece int, share float64) {
	l.parts, l.shares = append(l.parts, part{job, piece}), append(l.shares, term{job, share})
}

// A filling is a set of pieces of different jobs. Its gain is the value that
// they add to a line, over that of the fluid which they displace.
type filling struct {
	gain       float64
	cells      int32
	rest       int32 // the filling without its last piece, as an index into pricing.fillings
	job, piece int16
	self       int32 // its own index there, or zero if it is empty or not yet there
}

// A pricing holds the most valuable lines at one set of prices.
type pricing struct {
	prices  []float64 // by job
	filler  int       // the job whose fluid fills what the pieces leave, or nobody
	density float64   // the value of a whole line of it

	fillings []filling // the empty one, and all that were once in the frontier
	frontier []filling // those that no other beats, by rising cells and gain
	table    []filling // by cells: the best filling found with the current job
	written  []uint64  // a bit for each entry of table
	line     line      // the one last traced
}

func newPricing(jobs, cells int) pricing {
	return pricing{prices: make([]float64, jobs), table: make([]filling, cells+1), written: make([]uint64, cells/64+1)}
}

// price returns an upper bound on the value of any line at c.prices.
// This is a knapsack problem with a choice of at most one piece from each job.
func (c *cutting) price(allowed []pieceSet) float64 {
	prices := c.prices
	c.filler, c.density = nobody, 0
	for j := range c.rows {
		if d := prices[j] * c.rows[j].fluid; d > c.density && allowed[j].has(fluidPiece) {
			c.filler, c.density = j, d
		}
	}
	c.fillings, c.frontier = append(c.fillings[:0], filling{}), append(c.frontier[:0], filling{})
	for j := range c.rows {
		added := false
		for i := range allowed[j].whole() {
			p := &c.rows[j].pieces[i]
			if gain := c.gain(p, prices[j]); gain > 0 {
				added = c.combine(j, i, p.cells, gain) || added
			}
			c.steps -= 2
		}
		if added {
			c.advance()
		}
	}
	return c.density + c.frontier[len(c.frontier)-1].gain
}

func (c *cutting) gain(p *piece, price float64) float64 { return price*p.share - c.density*p.length }

// combine adds piece i of job j to every filling of the frontier that has room,
// and writes those that beat the frontier to the table. It reports whether any did.
func (c *cutting) combine(j, i, cells int, gain float64) (added bool) {
	frontier, room := c.frontier, int32(c.cells-cells)
	k, rival := 0, 0
	for ; k < len(frontier) && frontier[k].cells <= room; k++ {
		at, sum := frontier[k].cells+int32(cells), frontier[k].gain+gain
		for rival+1 < len(frontier) && frontier[rival+1].cells <= at {
			rival++
		}
		if sum > frontier[rival].gain && sum > c.table[at].gain {
			c.table[at] = filling{gain: sum, cells: at, rest: frontier[k].self, job: int16(j), piece: int16(i)}
			c.written[at/64] |= 1 << (at % 64)
			added = true
		}
	}
	c.steps -= 4*k + rival
	return added
}

// advance merges the table into the frontier, and empties it.
func (c *cutting) advance() {
	for _, f := range c.frontier[1:] {
		if f.gain > c.table[f.cells].gain {
			c.table[f.cells] = f
			c.written[f.cells/64] |= 1 << (f.cells % 64)
		}
	}
	c.frontier = c.frontier[:1]
	best := 0.0
	for w, word := range c.written {
		for ; word != 0; word &= word - 1 {
			f := &c.table[64*w+bits.TrailingZeros64(word)]
			if f.gain > best {
				if best = f.gain; f.self == 0 {
					f.self = int32(len(c.fillings))
					c.fillings = append(c.fillings, *f)
				}
				c.frontier = append(c.frontier, *f)
			}
			f.gain = 0
			c.steps -= 8
		}
	}
	clear(c.written)
	c.steps -= len(c.written)
}

// best returns the most valuable filling of at most so many cells.
func (c *cutting) best(cells int) *filling {
	lo, hi := 0, len(c.frontier)
	for hi-lo > 1 {
		if mid := (lo + hi) / 2; int(c.frontier[mid].cells) <= cells {
			lo = mid
		} else {
			hi = mid
		}
	}
	c.steps -= 16
	return &c.frontier[lo]
}

// trace sets c.line to piece i of job j, the best filling of the remaining
// cells, and fluid. If that filling holds the job too, it gives way.
func (c *cutting) trace(j, i int) {
	l, cells, length := &c.line, c.cells, 1.0
	l.parts, l.shares = l.parts[:0], l.shares[:0]
	if j != nobody {
		p := &c.rows[j].pieces[i]
		l.add(j, i, p.share)
		cells, length = cells-p.cells, length-p.length
	}
	for f := c.best(cells); f.self != 0; f = &c.fillings[f.rest] {
		if p := &c.rows[f.job].pieces[f.piece]; int(f.job) != j {
			l.add(int(f.job), int(f.piece), p.share)
			length -= p.length
		}
	}
	if c.filler != nobody && length > 0 {
		l.add(c.filler, fluidPiece, length*c.rows[c.filler].fluid)
	}
	c.steps -= 16 * len(l.parts)
}
