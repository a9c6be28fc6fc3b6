package moldable

import (
	"errors"
	"fmt"
	"slices"
)

// verify checks a finished schedule against the jobs themselves: each runs at a
// size it accepts for the time it takes there, and the cores always suffice.
func (b *batch) verify(slots []Slot) error {
	ends := mapChunks(b, func(from, to int) float64 {
		for j := from; j < to; j++ {
			slot := slots[j]
			if slot.Cores < 1 || slot.Cores > b.cores || b.atMost(j, slot.Cores) != slot.Cores {
				b.fail(j, fmt.Sprintf("was given %d cores, which it does not accept", slot.Cores))
			} else if want := b.actual(j, slot.Cores); !(slot.Start >= 0) || slot != want.at(slot.Start) {
				b.fail(j, fmt.Sprintf("was given %v to %v, but now takes %v at size %d", slot.Start, slot.End, want.time, slot.Cores))
			}
		}
		return makespan(slots[from:to])
	})
	if err := b.err(); err != nil {
		return err
	}
	if !b.coresSuffice(slots, slices.Max(ends)) {
		return errors.New("moldable: internal error: the schedule uses more cores than there are")
	}
	return b.err()
}
