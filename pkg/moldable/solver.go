package moldable

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/moldable-sched/moldable/pkg/knapsack"
)

const (
	defaultEpsilon = 0.1

	// roundoff is the relative error allowed for in a sum of works or times.
	roundoff = 1e-12
	// slack (η) is given to each test whose failure would raise the lower
	// bound, so that a tie is never decided by rounding.
	slack = 1e-9
)

// errNotMonotone reports that a step failed which cannot fail on monotone jobs.
// It says nothing about the optimum, so it must never raise the lower bound.
var errNotMonotone = errors.New("moldable: jobs are not monotone")

// A solver is one call of Solve. It closes in on the optimum from both sides.
type solver struct {
	*allotment
	Options
	caller   context.Context
	knapsack knapsack.Solver

	best       []Slot
	makespan   float64 // of best
	lowerBound float64

	estimated float64 // an upper end for ω, whose lower end is in lowerBound

	packOrder    []int   // the order in which the jobs packed best
	packDeadline float64 // what that order achieved
}

func newSolver(ctx context.Context, jobs []Job, cores int, opts Options) (*solver, error) {
	opts.Epsilon = cmp.Or(opts.Epsilon, defaultEpsilon)
	opts.Algorithm = cmp.Or(opts.Algorithm, Linear)
	if cores < 1 {
		return nil, fmt.Errorf("moldable: need at least 1 core, have %d", cores)
	}
	if !(opts.Epsilon > 0 && opts.Epsilon <= 1) {
		return nil, fmt.Errorf("moldable: epsilon %v is outside (0, 1]", opts.Epsilon)
	}
	switch opts.Algorithm {
	case Linear, Bounded, Compressible, MRT, List, Search, PTAS:
	case FPTAS:
		if need := fptasCores(len(jobs), opts.Epsilon); float64(cores) < need {
			return nil, fmt.Errorf("moldable: fptas needs at least %.0f cores for %d jobs at epsilon %v, have %d",
				need, len(jobs), opts.Epsilon, cores)
		}
	default:
		return nil, fmt.Errorf("moldable: unknown algorithm %q: use linear, bounded, compressible, mrt, fptas, list, search or ptas",
			opts.Algorithm)
	}
	s := &solver{Options: opts, caller: ctx}
	if opts.Algorithm.Anytime() {
		ctx = untimed{ctx}
	}
	b, err := newBatch(ctx, jobs, cores)
	s.allotment = b.newAllotment()
	return s, err
}

// An untimed context reports cancellation but not a deadline. An anytime
// algorithm uses one until it has a schedule, so that no time limit is too short for an answer.
type untimed struct{ context.Context }

func (u untimed) Err() error {
	if err := u.Context.Err(); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return nil
}

func (s *solver) solve() (Schedule, error) {
	if len(s.jobs) == 0 {
		return Schedule{}, nil
	}
	// 1. Bound the optimum to within a factor of two.
	s.estimate()

	// 2. Build the schedule that keeps the promise.
	slots, err := s.construct()
	if errors.Is(err, errNotMonotone) {
		slots, err = s.twoApproximation(), nil
	}
	if err := cmp.Or(s.err(), err); err != nil {
		return Schedule{}, err
	}
	slots = s.realize(slots)
	if err := s.err(); err != nil {
		return Schedule{}, err
	}
	s.offer(slots)

	// 3. Narrow the gap. From here on there is always a schedule to return.
	s.ctx = s.caller
	if !s.SkipRefine {
		s.refine()
	}
	if s.Algorithm.Anytime() {
		if s.Algorithm == PTAS {
			s.approximate()
		} else {
			s.search()
		}
		s.ctx = context.WithoutCancel(s.ctx)
	}

	// 4. Trust none of the above.
	if err := s.verify(s.best); err != nil {
		return Schedule{}, err
	}
	return Schedule{Slots: s.best, Makespan: s.makespan, LowerBound: min(s.lowerBound, s.makespan)}, nil
}

// construct runs the chosen algorithm, treating every job as monotone.
func (s *solver) construct() ([]Slot, error) {
	if err := s.err(); err != nil {
		return nil, err
	}
	switch s.Algorithm {
	case List:
		return s.twoApproximation(), nil
	case FPTAS:
		return s.sideBySide(), nil
	case MRT:
		return s.dualSearch(s.exactDual())
	case Compressible:
		return s.dualSearch(s.compressibleDual())
	case Linear, Search, PTAS:
		if s.cores/3 >= len(s.jobs)-1 || float64(s.cores) >= fptasCores(len(s.jobs), s.Epsilon) {
			return s.sideBySide(), nil
		}
	case Bounded:
	}
	return s.dualSearch(s.boundedDual())
}

// offer keeps slots if it is the shortest schedule so far. A pass that was cut
// short leaves its result incomplete, so nothing is kept after one.
func (s *solver) offer(slots []Slot) {
	if end := makespan(slots); s.best == nil || end < s.makespan && s.err() == nil {
		s.best, s.makespan = slots, end
	}
}

// offerEnvelopes is offer for a schedule that treats every job as monotone.
func (s *solver) offerEnvelopes(slots []Slot) {
	if s.err() == nil {
		s.offer(s.realize(slots))
	}
}

// raise records that no schedule meets the deadline. A pass that was cut short
// proves nothing, so nothing is recorded after one.
func (s *solver) raise(deadline float64) {
	if s.err() == nil {
		s.lowerBound = max(s.lowerBound, deadline)
	}
}

// proving returns the lower bound that would prove the best schedule to be
// within the given gap.
func (s *solver) proving(gap float64) float64 { return s.makespan / (1 + gap) * (1 + roundoff) }

// within reports whether the best schedule is proved to exceed the optimum by
// at most the given fraction.
func (s *solver) within(gap float64) bool { return s.makespan <= s.lowerBound*(1+gap) }

// precision is the relative width at which a search for a deadline stops.
func (s *solver) precision() float64 {
	const finest = 10 * roundoff
	switch {
	case s.Algorithm == List || s.Algorithm == FPTAS:
		return finest // their promises have no room to spare
	case len(s.jobs) < parallelJobs:
		return max(min(1e-6, s.Epsilon/8), finest)
	case s.SkipRefine:
		return max(s.Epsilon/16, finest)
	}
	return max(min(1e-3, s.Epsilon/8), finest)
}

func makespan(slots []Slot) float64 {
	end := 0.0
	for _, slot := range slots {
		if slot.End > end {
			end = slot.End
		}
	}
	return end
}
