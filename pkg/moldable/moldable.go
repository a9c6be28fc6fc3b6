package moldable

import (
	"context"
	"fmt"
)

// A Job can run on any number of cores, fixed when it starts.
//
// The guarantees of this package hold for monotone jobs: with more cores the
// time never rises, and the work, cores × time, never falls. A job that is not
// monotone still gets a feasible schedule, but the lower bound may be wrong.
// Describe such a job as [Restricted] to keep the bound true.
type Job interface {
	// Time returns the seconds that the job takes on the given number of cores,
	// which is at least 1. It may be called concurrently, and must always give
	// the same answer, between 1e-300 and 1e280.
	Time(cores int) float64
}

// A Restricted job accepts only some sizes, and its true run times need not be
// monotone. Its Time method must return their monotone envelope,
//
//	Time(k) = min over allowed sizes a of Runtime(a) · max(1, a/k).
//
// [Solve] gives such a job an allowed size and its true run time. The lower
// bound stays true, but the ratio promised by the [Algorithm] may be exceeded.
// Sizes beyond the cores at hand are never used; leave them out of the envelope
// for a tighter bound.
type Restricted interface {
	Job
	// Size returns the allowed size that attains Time(cores). It may exceed cores.
	Size(cores int) int
	// Runtime returns the true seconds at an allowed size.
	Runtime(size int) float64
	// AtMost returns the largest allowed size up to cores, or 0 if there is none.
	AtMost(cores int) int
	// AtLeast returns the smallest allowed size from cores up, or 0 if there is none.
	AtLeast(cores int) int
}

// An Algorithm names a way to schedule n jobs on m cores. Each promises a ratio
// of the makespan to the lower bound, and so to the optimum.
type Algorithm string

const (
	// Linear promises 3/2+ε in time linear in n and polylogarithmic in m. It
	// starts all jobs at once if m ≥ 3(n−1) or FPTAS applies, and otherwise is Bounded.
	Linear Algorithm = "linear"
	// Bounded promises 3/2+ε, rounding the jobs to a bounded knapsack problem.
	Bounded Algorithm = "bounded"
	// Compressible promises 3/2+ε, by a knapsack with compressible items.
	Compressible Algorithm = "compressible"
	// MRT promises 3/2+ε, by the exact knapsack of Mounié, Rapine and Trystram.
	MRT Algorithm = "mrt"
	// FPTAS promises 1+ε. It needs m ≥ (n−1)(1+1/ε), and fails otherwise.
	FPTAS Algorithm = "fptas"
	// List promises 2, by list scheduling.
	List Algorithm = "list"
	// Search promises 1+ε by branch and bound, which can take exponential time.
	// When the context ends it returns the best schedule so far, a true lower
	// bound and no error. It always has Linear's schedule to return, unless the
	// context is cancelled outright before that is built.
	Search Algorithm = "search"
	// PTAS promises 1+ε on any number of cores. It starts from Linear's schedule,
	// and tries ever dearer searches and bounds until the ratio is proved. The last
	// of them is a polynomial-time approximation scheme, whose exponent is too
	// large to wait for, so give it a deadline. It then returns as Search does,
	// and Makespan / LowerBound is the ratio that it has proved.
	PTAS Algorithm = "ptas"
)

// Anytime reports whether the algorithm may run for very long, and returns its
// best schedule so far when the context ends.
func (a Algorithm) Anytime() bool { return a == Search || a == PTAS }

// Options configure [Solve]. The zero value is a good default.
type Options struct {
	// Epsilon is the ε of the algorithm's promise, in (0, 1]. Zero means 0.1.
	Epsilon float64
	// Algorithm is the algorithm to run. Empty means Linear.
	Algorithm Algorithm
	// SkipRefine returns the algorithm's own schedule and bound, which are
	// usually much further apart than the refined ones.
	SkipRefine bool
}

// A Slot is one job's place in a schedule: it holds Cores cores from Start up
// to End, in seconds. The cores need not be adjacent.
type Slot struct {
	Cores      int
	Start, End float64
}

// A Schedule is a feasible plan, with a certificate of its quality.
type Schedule struct {
	Slots      []Slot  // Slots[i] belongs to jobs[i]
	Makespan   float64 // the latest End
	LowerBound float64 // no schedule of these jobs on these cores is shorter
}

// A JobError reports a job that cannot be scheduled.
type JobError struct {
	Index  int // the job's position in the slice given
	Reason string
}

func (e *JobError) Error() string { return fmt.Sprintf("moldable: job %d: %s", e.Index, e.Reason) }

// Solve chooses a size and a start for every job, so that the last one ends
// early and no more than the given cores are ever in use.
//
// The schedule is verified before it is returned. It depends only on the jobs,
// the cores and the options: effort is counted in steps, not time, and the
// number of threads does not matter. Solve returns a [*JobError] for a bad job,
// and ctx's error if ctx ends first (but see [Algorithm.Anytime]).
func Solve(ctx context.Context, jobs []Job, cores int, opts Options) (Schedule, error) {
	s, err := newSolver(ctx, jobs, cores, opts)
	if err != nil {
		return Schedule{}, err
	}
	return s.solve()
}

// LowerBound returns a time that no schedule of the jobs on the given cores can
// beat. It counts their work, and the jobs that cannot run side by side. That
// is much cheaper than [Solve], whose bound may be tighter.
func LowerBound(ctx context.Context, jobs []Job, cores int) (float64, error) {
	s, err := newSolver(ctx, jobs, cores, Options{})
	if err != nil || len(jobs) == 0 {
		return 0, err
	}
	s.estimate()
	s.countCrowds(4 * s.estimated)
	if err := s.err(); err != nil {
		return 0, err
	}
	return s.lowerBound, nil
}
