package moldable

import (
	"slices"
)

// A menu holds some of a job's real shapes that could beat the best schedule,
// each wider and faster than the one before. It is never empty.
type menu struct {
	shapes     []shape
	thriftiest int // the one of least work: not the first, if the speedup is superlinear
}

func (m *menu) leastWork() float64 { return m.shapes[m.thriftiest].work() }

// menus returns every job's menu, or nil if the context has ended.
func (s *solver) menus() []menu {
	menus := make([]menu, len(s.jobs))
	for j := range menus {
		if s.err() != nil {
			return nil
		}
		m := &menus[j]
		m.shapes = s.usefulShapes(j)
		for i, sh := range m.shapes {
			if sh.work() < m.leastWork()*(1-slack) {
				m.thriftiest = i
			}
		}
	}
	return menus
}

// usefulShapes takes job j's first sizes one by one, and then ever fewer.
func (s *solver) usefulShapes(j int) (shapes []shape) {
	const dense, most = 12, 48
	size, stride := s.above(j, s.fewest(j, s.makespan, s.shapes[j]).cores-1), 1.0
	for i := 0; size > 0 && i < most; i++ {
		sh := s.actual(j, size)
		if sh.time <= s.makespan && (shapes == nil || sh.time < shapes[len(shapes)-1].time) {
			shapes = append(shapes, sh)
		}
		if sh.time <= s.fastest[j] {
			break
		}
		if i >= dense {
			stride *= 1.25
		}
		// The widest size is never skipped: on it a job can lie across all others.
		skip := min(int(stride)-1, max(s.atMost(j, s.cores)-size-1, 0))
		size = s.above(j, size+skip)
	}
	if shapes == nil {
		return []shape{s.actual(j, s.best[j].Cores)}
	}
	return slices.Clip(shapes)
}
