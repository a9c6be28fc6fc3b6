package moldable

import "slices"

// smoothing is the weight of the best prices so far in those that are tried next.
// The simplex method's own swing wildly, and staying near the best takes far
// fewer iterations (Wentges' smoothing).
const smoothing = 0.7

// A program is the configuration program for one set of allowed pieces.
type program struct {
	simplex
	allowed []pieceSet // by job
	basis   []line
	center  []float64 // the prices that gave the best bound so far
	need    float64   // that bound, in lines
}

// newProgram starts with lines that each hold one job alone, and with the prices
// that give the bound by area.
func (c *cutting) newProgram(allowed []pieceSet) *program {
	n := len(c.rows)
	p := &program{allowed: allowed, basis: make([]line, n), center: make([]float64, n)}
	shares := make([]float64, n)
	for j := range c.rows {
		r := &c.rows[j]
		var piece int
		piece, shares[j] = r.alone(allowed[j])
		p.basis[j].add(j, piece, shares[j])
		density := r.fluid
		for i := range allowed[j].whole() {
			density = max(density, r.pieces[i].share/r.pieces[i].length)
		}
		p.center[j] = 1 / density
	}
	p.simplex = newSimplex(slices.Repeat([]float64{1}, n), shares)
	return p
}

func (p *program) copyFrom(from *program) {
	p.simplex.copyFrom(&from.simplex)
	p.allowed, p.basis = append(p.allowed[:0], from.allowed...), append(p.basis[:0], from.basis...)
	p.center, p.need = append(p.center[:0], from.center...), from.need
}

// recost keeps the basis feasible when pieces are no longer allowed: a line that
// holds one pays for the lines in which that share of the job would run alone.
func (c *cutting) recost(p *program) {
	for i, l := range p.basis {
		cost := 1.0
		for k, part := range l.parts {
			if allowed := p.allowed[part.job]; !allowed.has(part.piece) {
				_, share := c.rows[part.job].alone(allowed)
				cost += l.shares[k].amount / share
			}
		}
		p.setCost(i, cost)
	}
	c.steps -= 16 * len(p.basis)
}

// overfull reports whether the jobs need more lines than there are. It generates
// columns until the answer is clear, and on the way disallows every piece that
// would by itself make the answer yes.
func (c *cutting) overfull(p *program) bool {
	prices := c.prices
	p.need = 0
	c.recost(p)
	for weight := 1.0; c.steps > 0 && c.ctx.Err() == nil; {
		sum := 0.0
		for j := range prices {
			prices[j] = max(weight*p.center[j]+(1-weight)*p.prices[j], 0)
			sum += prices[j]
		}
		most := c.price(p.allowed)
		if sum/most > p.need {
			p.need = sum / most
			for j, price := range prices {
				p.center[j] = price / most
			}
		}
		spare := c.lines*(1+slack)*most - sum
		if spare < 0 && most > 0 || !c.exclude(p, most, spare) {
			return true
		}
		switch {
		case c.enterLines(p):
			weight = smoothing
		case weight == 0:
			return false
		default:
			weight = max(min(weight, smoothing)-0.3, 0)
		}
		// Branching needs a solution that fits, and prices not far from the best.
		if enough := p.total(); enough <= c.lines && enough-p.need < (c.lines-p.need)/2 {
			break
		}
	}
	return false
}

// exclude disallows the pieces that cannot be part of a solution, and reports
// whether every job has one left. A job that lay only in a given piece could be
// priced higher, until the best line with that piece is worth the most. If that
// adds more than spare to the sum of the prices, the lines do not suffice.
func (c *cutting) exclude(p *program, most, spare float64) bool {
	changed := false
	for j := range c.rows {
		r, allowed := &c.rows[j], p.allowed[j]
		for i := range allowed.whole() {
			piece := &r.pieces[i]
			others := c.density*(1-piece.length) + c.best(c.cells-piece.cells).gain
			if most*(1-slack)-others > (c.prices[j]+spare)*piece.share {
				allowed &^= 1 << i
			}
		}
		if c.density*(1-slack) > (c.prices[j]+spare)*r.fluid {
			allowed &^= 1 << fluidPiece
		}
		if allowed == 0 {
			return false
		}
		changed, p.allowed[j] = changed || allowed != p.allowed[j], allowed
	}
	if changed {
		c.recost(p)
	}
	return true
}

// enterLines offers p the best line, and for each piece the best line with that
// piece. It reports whether p took any.
func (c *cutting) enterLines(p *program) bool {
	c.trace(nobody, 0)
	entered := c.enterLine(p)
	for j := range c.rows {
		for i := range p.allowed[j].whole() {
			piece := &c.rows[j].pieces[i]
			if c.density+c.gain(piece, p.prices[j])+c.best(c.cells-piece.cells).gain > 1 {
				c.trace(j, i)
				entered = c.enterLine(p) || entered
			}
		}
	}
	return entered
}

func (c *cutting) enterLine(p *program) bool {
	for _, part := range c.line.parts {
		if !p.allowed[part.job].has(part.piece) {
			return false
		}
	}
	at := p.enter(1, c.line.shares)
	if at == nobody {
		return false
	}
	p.basis[at] = line{slices.Clone(c.line.parts), slices.Clone(c.line.shares)}
	c.steps -= len(p.inverse)/2 + 100
	return true
}
