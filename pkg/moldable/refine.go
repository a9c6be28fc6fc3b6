package moldable

import "math"

// Refinement spends effort according to the size of the batch and the gap that
// is left. It counts steps and never time, so that results repeat.
const (
	// closeEnough is the gap to the lower bound at which refinement stops.
	closeEnough = 5e-4
	// thoroughJobs is the batch size up to which every heuristic is tried.
	// Larger batches settle for a gap of largeGap.
	thoroughJobs = 1 << 15
	largeGap     = 0.04
	// Batches of up to tinyJobs can mostly be solved exactly in tinySteps.
	tinyJobs  = 7
	tinySteps = 30_000
	// A tariff is blurred over a cell, so it cannot close a gap much below one.
	tariffGap = 2.0 / 3 / tariffCells
	// These steps each take at most some tens of milliseconds, as polish does.
	// Slicing then reaches about twelve jobs.
	sliceSteps  = 8_000_000
	relaxSteps  = 25_000_000
	branchSteps = 10_000_000
)

// refine looks for a shorter schedule and a higher bound. It only ever replaces
// them by better ones, so the algorithm's promise survives.
func (s *solver) refine() {
	n, gap := len(s.jobs), closeEnough
	if n > thoroughJobs {
		gap = min(largeGap, s.Epsilon)
	}
	if s.settled(max(closeEnough, 2*s.precision())) {
		return
	}
	s.allot(s.estimated)
	for i, by := range s.packPriorities() {
		if i == 0 && s.err() == nil || !s.settled(gap) {
			s.pack(by, nil)
		}
	}
	s.sweep(gap)
	if !s.settled(gap) {
		s.countCrowds(s.makespan)
	}
	if n > maxBoundJobs && n <= maxTariffJobs {
		s.followTariff(max(gap, tariffGap))
	}
	if n <= tinyJobs {
		s.branchAndBound(closeEnough, tinySteps)
	}
	s.slice(2*closeEnough, sliceSteps)
	s.polish(closeEnough, 0)

	// The more jobs, the dearer the configuration program and the less it adds.
	// Branching splits one job at a time, so it fades faster still.
	worthwhile := min(float64(n)/5000, 0.02)
	for _, dir := range s.directions() {
		if n <= maxBoundJobs && !s.settled(max(worthwhile, 4*closeEnough)) {
			b := s.newBrancher(dir)
			b.relax(closeEnough, relaxSteps)
			b.branch(max(2*worthwhile, 8*closeEnough), min(b.steps, branchSteps))
		}
	}
}

// settled reports whether there is no reason, or no way, to go on.
func (s *solver) settled(gap float64) bool { return s.within(gap) || s.err() != nil }

// sweep list-schedules the allotments for deadlines ever further from ω, on
// alternate sides. It suits jobs with few sizes, which cannot widen to fit.
func (s *solver) sweep(gap float64) {
	if s.settled(gap) {
		return
	}
	n := len(s.jobs)
	shapes := make([]shape, n)
	priorities := []priority{
		func(j int) float64 { return -shapes[j].time },
		func(j int) float64 { return -shapes[j].work() },
		func(j int) float64 { return -float64(shapes[j].cores) },
	}
	rungs := min(max(40_000/n, 1), n, 11) // on each side
	for i := range 2*rungs + 1 {
		distance := float64((i+1)/2) / float64(rungs+1)
		deadline := s.estimated * math.Pow(1.5, distance*distance)
		if i%2 == 1 {
			deadline = s.estimated * math.Pow(4, -distance)
		}
		s.eachJob(func(j int) { shapes[j] = s.thriftiest(j, deadline, s.shapes[j]) })
		for _, by := range priorities {
			if s.settled(gap) {
				return
			}
			s.offer(s.listSchedule(shapes, orderBy(n, by)))
		}
	}
}
