package sizing

import (
	"cmp"
	"slices"

	"github.com/moldable-sched/moldable/internal/planner/timeline"
)

// fewAtOnce is for tasks of which a quota lets only a few run at once, as of an array with a limit. The
// solver has sized them for sharing the pool with all the others. It returns the list with each
// as large as its share among those few, longest first, or nil if that widens none.
func (p *packing) fewAtOnce(list []timeline.Slot) []timeline.Slot {
	var wide []timeline.Slot
	pace := p.newPace(p.curves)
	for i, s := range list {
		for _, charge := range s.Task.Charges {
			if charge.PerJob == 0 {
				continue
			}
			curve, atOnce := pace.curves[s.Task.Workload], int(max(1, p.Quotas[charge.Quota].Capacity/charge.PerJob))
			if size := curve.Fastest(p.units / atOnce); size > s.Size {
				if wide == nil {
					wide = slices.Clone(list)
				}
				wide[i].Size = max(wide[i].Size, size)
			}
		}
	}
	slices.SortStableFunc(wide, func(a, b timeline.Slot) int { return cmp.Compare(b.Runtime(), a.Runtime()) })
	return byPriority(wide)
}
