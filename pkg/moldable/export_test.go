package moldable

import (
	"context"
	"math"
)

// SolveByTheBook is Solve with no shortcut in the knapsack problem: its dynamic
// program runs over every item, with no bounds.
func SolveByTheBook(ctx context.Context, jobs []Job, cores int, opts Options) (Schedule, error) {
	s, err := newSolver(ctx, jobs, cores, opts)
	if err != nil {
		return Schedule{}, err
	}
	s.knapsack.SkipBounds = true
	return s.solve()
}

// DualAt runs an algorithm's dual at one deadline, with none of Solve's search,
// shortcuts or fallback. It returns nil if the dual rejects the deadline.
func DualAt(jobs []Job, cores int, opts Options, deadline float64) ([]Slot, error) {
	s, err := newSolver(context.Background(), jobs, cores, opts)
	if err != nil {
		return nil, err
	}
	d := map[Algorithm]dual{MRT: s.exactDual(), Compressible: s.compressibleDual(), Bounded: s.boundedDual()}[opts.Algorithm]
	c, tall := s.newCandidates(), make([]bool, len(jobs))
	if ok, err := s.twoShelves(d, c, deadline, tall); !ok {
		return nil, err
	}
	return s.threeShelves(tall, deadline*d.stretch*(1+4*slack), c.full, c.half)
}

// Construct runs an algorithm without the fallback for jobs that are not monotone.
func Construct(jobs []Job, cores int, opts Options) error {
	s, err := newSolver(context.Background(), jobs, cores, opts)
	if err != nil {
		return err
	}
	s.estimate()
	_, err = s.construct()
	return err
}

// alone returns a solver that has only its estimate, and believes in a schedule
// of the given length, so that one method can be tried with no help from others.
func alone(jobs []Job, cores int, makespan float64) (*solver, error) {
	s, err := newSolver(context.Background(), jobs, cores, Options{})
	if err == nil {
		s.estimate()
		s.makespan = makespan
	}
	return s, err
}

// Bounds names the lower bounds that Bound knows.
var Bounds = []string{"crowds", "tariff", "program", "branching", "grids"}

// Bound returns ω, and one of the Bounds as far as it goes below the ceiling.
func Bound(name string, jobs []Job, cores int, ceiling float64) (estimate, bound float64, err error) {
	s, err := alone(jobs, cores, ceiling)
	if err != nil {
		return 0, 0, err
	}
	const steps = 300_000
	estimate = s.lowerBound
	switch name {
	case "crowds":
		s.countCrowds(ceiling)
	case "tariff":
		s.raiseByTariff(s.newTariffProgram())
	case "program", "branching":
		for _, dir := range []direction{alongTime, acrossCores} {
			b := s.newBrancher(dir)
			if b.relax(0, steps); name == "branching" {
				b.branch(0, steps)
			}
		}
	case "grids":
		for hi := ceiling; hi > s.lowerBound*1.001; {
			deadline := between(s.lowerBound, hi)
			if v, _ := s.decide(s.optimisticGrid(deadline, 1+len(jobs)%5), steps/10); v == refused {
				s.raise(deadline)
			} else {
				hi = deadline
			}
		}
	}
	return estimate, s.lowerBound, s.err()
}

// Refutes reports whether branch and price, either way, refutes one deadline.
func Refutes(jobs []Job, cores int, deadline float64) (bool, error) {
	s, err := alone(jobs, cores, deadline)
	if err != nil {
		return false, err
	}
	for _, dir := range []direction{alongTime, acrossCores} {
		b := s.newBrancher(dir)
		b.steps = 1_000_000
		if p := b.root(deadline); p == nil || b.refute(p, 0) {
			return true, nil
		}
	}
	return false, s.err()
}

// Sliced returns the best sliced schedule within a length, or nil.
func Sliced(jobs []Job, cores int, length float64) ([]Slot, error) {
	s, err := alone(jobs, cores, length)
	if err != nil {
		return nil, err
	}
	s.slice(-1, math.MaxInt)
	return s.best, s.err()
}

// TryLevels runs the approximation scheme's levels at one deadline. It returns a
// schedule if one accepts, and whether all refuse.
func TryLevels(jobs []Job, cores int, deadline, eta float64) (slots []Slot, allRefuse bool, err error) {
	b, err := newBatch(context.Background(), jobs, cores)
	if err != nil {
		return nil, false, err
	}
	v, slots := b.tryLevels(deadline, eta, 200_000)
	return slots, v == refused, b.err()
}

// RunScheme runs the approximation scheme alone, from a schedule that runs one
// job after another on one core.
func RunScheme(jobs []Job, cores int, epsilon float64) (Schedule, error) {
	s, err := alone(jobs, cores, 0)
	if err != nil {
		return Schedule{}, err
	}
	slots, now := make([]Slot, len(jobs)), 0.0
	for j := range slots {
		slots[j] = s.on(j, 1).at(now)
		now = slots[j].End
	}
	s.offer(slots)
	s.runScheme(epsilon, 200_000)
	return Schedule{Slots: s.best, Makespan: s.makespan, LowerBound: s.lowerBound}, s.err()
}

// Verify is the check that Solve makes of its result.
func Verify(jobs []Job, cores int, slots []Slot) error {
	b, err := newBatch(context.Background(), jobs, cores)
	if err != nil {
		return err
	}
	return b.verify(slots)
}
