package moldable

import "slices"

// A simplex is the revised simplex method for a linear program whose columns
// are generated as they are needed: minimize the cost, with every row's amounts
// summing to its demand. It only ever suggests prices, which its callers check
// for themselves, so it never refactors its basis against rounding errors.
type simplex struct {
	inverse []float64 // of the basis, row after row
	amounts []float64 // of each column in the basis
	costs   []float64 // of each column in the basis
	prices  []float64 // the dual solution
	scratch []float64
}

// A term is an entry of a column that is not zero.
type term struct {
	row    int
	amount float64
}

// newSimplex starts with a column for each row, which meets the given amount
// of that row's demand, and no other's, at a cost of one.
func newSimplex(demands, diagonal []float64) simplex {
	n := len(demands)
	lp := simplex{
		inverse: make([]float64, n*n), amounts: make([]float64, n), costs: slices.Repeat([]float64{1}, n),
		prices: make([]float64, n), scratch: make([]float64, n),
	}
	for i, d := range diagonal {
		lp.inverse[i*n+i], lp.amounts[i], lp.prices[i] = 1/d, demands[i]/d, 1/d
	}
	return lp
}

// copyFrom makes lp the same as from, reusing its memory.
func (lp *simplex) copyFrom(from *simplex) {
	lp.inverse, lp.amounts = append(lp.inverse[:0], from.inverse...), append(lp.amounts[:0], from.amounts...)
	lp.costs, lp.prices = append(lp.costs[:0], from.costs...), append(lp.prices[:0], from.prices...)
	lp.scratch = from.scratch
}

func (lp *simplex) row(i int) []float64 { return lp.inverse[i*len(lp.costs):][:len(lp.costs)] }

// total returns the cost of the solution.
func (lp *simplex) total() (sum float64) {
	for i, amount := range lp.amounts {
		sum += amount * lp.costs[i]
	}
	return sum
}

// setCost changes the cost of the column at position i of the basis.
func (lp *simplex) setCost(i int, cost float64) {
	if change := cost - lp.costs[i]; change != 0 {
		addScaled(lp.prices, change, lp.row(i))
		lp.costs[i] = cost
	}
}

// enter brings a column into the basis if that helps. It returns the position
// that the column takes there, or nobody.
func (lp *simplex) enter(cost float64, column []term) int {
	const tolerance = 1e-7 // a smaller pivot would magnify rounding errors past use
	gain := -cost
	for _, t := range column {
		gain += t.amount * lp.prices[t.row]
	}
	if !(gain > tolerance) {
		return nobody
	}

	displaced, leaving := lp.scratch, nobody
	for i := range displaced {
		row, d := lp.row(i), 0.0
		for _, t := range column {
			d += row[t.row] * t.amount
		}
		displaced[i] = d
		if d > tolerance && (leaving == nobody || lp.amounts[i]*displaced[leaving] < lp.amounts[leaving]*d) {
			leaving = i
		}
	}
	if leaving == nobody {
		return nobody
	}

	pivot, scale := lp.row(leaving), 1/displaced[leaving]
	for j := range pivot {
		pivot[j] *= scale
	}
	addScaled(lp.prices, -gain, pivot)
	lp.amounts[leaving] *= scale
	lp.costs[leaving] = cost
	for i, d := range displaced {
		if i != leaving && (d > roundoff || d < -roundoff) {
			lp.amounts[i] = max(lp.amounts[i]-d*lp.amounts[leaving], 0)
			addScaled(lp.row(i), -d, pivot)
		}
	}
	return leaving
}

func addScaled(to []float64, factor float64, from []float64) {
	for i, x := range from[:len(to)] {
		to[i] += factor * x
	}
}
