package moldable

import "math"

// A brancher raises the lower bound by branch and price. The configuration
// program may run a third of a job in one shape and the rest in another, which
// lets a few jobs that scale well fill every gap. A brancher splits such a job's
// shapes into the longer and the shorter ones, and refutes each case by itself.
type brancher struct {
	*cutting
	solver *solver
	start  *program   // as it stood at the last deadline refuted, whose lines fit all later ones
	stack  []*program // by depth
	usage  [][fluidPiece + 1]float64

	rise      float64 // from the lower bound to the next deadline to try, as a fraction
	exhausted bool    // whether a deadline has withstood the finest pieces
}

func (s *solver) newBrancher(dir direction) *brancher {
	return &brancher{
		cutting: s.newCutting(dir, thinPiece), solver: s,
		usage: make([][fluidPiece + 1]float64, len(s.jobs)), rise: 2 * closeEnough,
	}
}

// relax raises the lower bound as far as the program can without branching, or
// until the gap is the one given, or the steps run out.
func (b *brancher) relax(gap float64, steps int) {
	s := b.solver
	b.steps = steps
	// A rising deadline keeps the lines found so far, so do not bisect from the start.
	for hi, rise := math.Inf(1), 2*closeEnough; hi > s.lowerBound*(1+2*closeEnough) && b.steps > 0 && !s.settled(gap); rise *= 2 {
		deadline := min(s.lowerBound*(1+rise), between(s.lowerBound, hi), s.proving(gap))
		if p := b.root(deadline); p == nil || b.overfull(p) {
			b.raise(deadline, p)
		} else {
			hi = deadline
		}
	}
}

// branch goes on from relax. The tree grows steeply with the deadline, so it
// takes small steps, and longer ones only while they are cheap.
func (b *brancher) branch(gap float64, steps int) {
	s := b.solver
	for b.steps = steps; b.steps > 0 && !b.exhausted && !s.settled(gap); {
		deadline, before := min(s.lowerBound*(1+b.rise), s.proving(gap)), b.steps
		p := b.root(deadline)
		switch {
		case p == nil || b.refute(p, 0):
			if b.raise(deadline, p); before-b.steps < steps/16 {
				b.rise *= 2
			}
		case b.steps <= 0 || b.rise > 2*closeEnough:
			b.rise = max(b.rise/2, 2*closeEnough)
		case b.thin > thinnestPiece: // the fluids may be all that fills the gaps
			left := b.steps
			b.cutting, b.start = s.newCutting(b.dir, b.thin/2), nil
			b.steps = left
		default:
			b.exhausted = true
		}
	}
}

// root returns the program for a deadline, or nil if some job cannot meet it.
func (b *brancher) root(deadline float64) *program {
	allowed := make([]pieceSet, len(b.rows))
	if b.ctx.Err() != nil || !b.cut(deadline, allowed) {
		return nil
	}
	if b.start == nil {
		return b.newProgram(allowed)
	}
	p := new(program)
	p.copyFrom(b.start)
	p.allowed = allowed
	return p
}

func (b *brancher) raise(deadline float64, p *program) {
	if b.solver.raise(deadline); p != nil {
		b.start = p
	}
}

// refute reports whether the lines fall short however each job chooses one of
// its allowed pieces. Once the steps have run out its answer is no.
func (b *brancher) refute(p *program, depth int) bool {
	for !b.overfull(p) {
		j, likelier := b.split(p)
		if j == nobody || b.steps <= 0 || b.ctx.Err() != nil {
			return false
		}
		if depth == len(b.stack) {
			b.stack = append(b.stack, new(program))
		}
		child := b.stack[depth]
		child.copyFrom(p)
		if child.allowed[j] &= likelier; !b.refute(child, depth+1) {
			return false
		}
		p.allowed[j] &^= likelier
	}
	return true
}

// split returns the job that gains most from mixing its shapes, or nobody. With
// it come its pieces on that side of their mean length which p uses more.
func (b *brancher) split(p *program) (job int, likelier pieceSet) {
	clear(b.usage)
	for i, l := range p.basis {
		for k, part := range l.parts {
			if allowed := p.allowed[part.job]; !allowed.has(part.piece) {
				part.piece, _ = b.rows[part.job].alone(allowed) // as recost has it
			}
			b.usage[part.job][part.piece] += p.amounts[i] * l.shares[k].amount
		}
	}
	b.steps -= fluidPiece * len(b.rows)

	const trace = 1e-6 // a share below this is the simplex method's noise
	job, most := nobody, 0.0
	for j, r := range b.rows {
		usage, mean := &b.usage[j], 0.0
		for i := range p.allowed[j].whole() {
			mean += usage[i] * r.pieces[i].length
		}
		var longer pieceSet
		share, spread := 0.0, 0.0
		for i := range p.allowed[j].whole() {
			if excess := r.pieces[i].length - mean; excess > 0 {
				longer, share, spread = longer|1<<i, share+usage[i], spread+usage[i]*excess
			}
		}
		if score := spread * b.serial[j]; score > most && share > trace && share < 1-trace && longer != p.allowed[j] {
			if job, likelier, most = j, longer, score; share < 0.5 {
				likelier = ^longer
			}
		}
	}
	return job, likelier
}
