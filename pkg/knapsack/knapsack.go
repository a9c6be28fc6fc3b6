// Package knapsack solves 0/1, bounded and multiple-choice knapsack problems
// exactly, and the knapsack problem with compressible items of Jansen and Land.
//
// All four share one dynamic program. It keeps only the undominated
// (size, profit) states that a bound cannot rule out, so its cost follows the
// difficulty of an instance and not the magnitude of its numbers. With n items
// and capacity C it takes O(n log n + nC) time at worst.
//
// It starts from the greedy solution and offers the most doubtful items first,
// dropping the states that the linear relaxation rules out. If the list grows
// long, it starts again with the largest items first, after two beam searches
// and a bound on the number of items. An instance that needs more states than
// [Solver.MaxStates] fails with [ErrTooHard].
//
// [Solver.Choose] drops dominated items, solves the linear relaxation on the
// convex hulls of the classes, and searches only the exchanges that their reduced
// costs leave in doubt. Among identical classes that rules out little, so a second
// bound prices the room left modulo the size of the hull edge that the relaxation
// splits, if that is at most 4,096.
//
// Whole-number profits that sum to less than 2⁵³ are handled exactly. With
// other profits a solution is optimal up to the rounding of their sum.
package knapsack

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// An Item can be packed once or left out.
type Item struct {
	Size   int     // not negative
	Profit float64 // finite; unless positive, only Choose ever picks the item
}

// ErrTooHard reports that an instance needs more than [Solver.MaxStates] states.
var ErrTooHard = errors.New("knapsack: instance needs more states than the limit allows")

var errOverflow = errors.New("knapsack: the sum of the profits overflows")

// A Solver holds the options for solving knapsack problems. The zero value is
// ready to use, and a Solver may be used by several goroutines at once.
type Solver struct {
	// MaxStates limits memory, at about 100 bytes a state. Zero means 2²⁴.
	// Only instances built to be hard come anywhere near that.
	MaxStates int

	// SkipBounds leaves only dominance to discard states, as in the textbook
	// dynamic program. It is for measuring that program, and is much slower.
	SkipBounds bool
}

// Solve returns the indices, in increasing order, of a most profitable set of
// items whose sizes sum to at most capacity. It uses the zero [Solver].
func Solve(items []Item, capacity int) (chosen []int, err error) {
	return Solver{}.Solve(context.Background(), items, capacity)
}

// Solve is like the function [Solve], but stops with ctx's error when ctx ends.
func (s Solver) Solve(ctx context.Context, items []Item, capacity int) (chosen []int, err error) {
	if err := validate(items, capacity); err != nil {
		return nil, err
	}
	return s.complete(s.newFrontier(ctx, capacity), items, candidates(items, capacity))
}

// complete extends the states of f, in the best way, by the items at indices.
// It returns the indices of all the items packed, those behind f included.
func (s Solver) complete(f *frontier, items []Item, indices []int) ([]int, error) {
	// Equal items would tie in every bound, so they are bundled first.
	slices.SortFunc(indices, func(i, j int) int { return byEfficiency(items[i], items[j], i-j) })
	var bundles []bundle
	for first := 0; first < len(indices); {
		item, end := items[indices[first]], first+1
		for end < len(indices) && items[indices[end]] == item {
			end++
		}
		bundles = appendBundles(bundles, item, first, end-first, f.capacity)
		first = end
	}

	chosen, packed, err := s.pack(f, bundles)
	if err != nil {
		return nil, err
	}
	taken := make([]int, len(indices)) // by the first position of each run of equal items
	for _, b := range packed {
		taken[b.kind] += b.count
	}
	for first, count := range taken {
		chosen = append(chosen, indices[first:first+count]...)
	}
	slices.Sort(chosen)
	return chosen, nil
}

// candidates returns the indices of the items that an optimum may need.
func candidates(items []Item, capacity int) []int {
	indices := make([]int, 0, len(items))
	for i, item := range items {
		if item.useful(capacity) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (it Item) useful(capacity int) bool { return it.Profit > 0 && it.Size <= capacity }

// efficiency is the profit for each unit of size, infinite for size zero.
func (it Item) efficiency() float64 { return it.Profit / float64(it.Size) }

// byEfficiency orders the more efficient item first, then the smaller, and
// returns tie for equal items.
func byEfficiency(a, b Item, tie int) int {
	switch ea, eb := a.efficiency(), b.efficiency(); {
	case ea > eb:
		return -1
	case ea < eb:
		return +1
	case a.Size != b.Size:
		return a.Size - b.Size
	}
	return tie
}

func validate(items []Item, capacity int) error {
	if capacity < 0 {
		return fmt.Errorf("knapsack: capacity %d is negative", capacity)
	}
	for i, item := range items {
		if item.Size < 0 {
			return fmt.Errorf("knapsack: item %d: size %d is negative", i, item.Size)
		}
		if math.IsNaN(item.Profit) || math.IsInf(item.Profit, 0) {
			return fmt.Errorf("knapsack: item %d: profit %v is not finite", i, item.Profit)
		}
	}
	return nil
}
