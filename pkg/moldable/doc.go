// Package moldable schedules moldable jobs on identical cores so that the last
// one ends early. A moldable job can run on any number of cores, chosen before
// it starts.
//
// The algorithms are those of Klaus Jansen and Felix Land, "Scheduling Monotone
// Moldable Jobs in Linear Time". They see a job only through [Job.Time], and
// call it a number of times that is polylogarithmic in the cores, so a million
// jobs on a billion cores are no trouble.
//
// [Solve] first builds the paper's schedule, which proves the promised ratio.
// It then refines both the schedule and the lower bound, which usually brings
// them within a percent of each other.
//
// # Terms
//
// Comments use the paper's symbols: n jobs, m cores, a job's time t(k) and work
// w(k) = k·t(k) on k cores, and γ(d), the fewest cores on which it meets the
// deadline d. A job is monotone if t never rises and w never falls. Then a job
// with γ(d) > 1 takes more than d/2 there, and a job can be compressed: if it
// meets d on k cores, it meets c·d on ⌈k/c⌉ cores, for any c ≥ 1.
//
// # The paper's schedule
//
//  1. The estimate ω is the least d at which the works w(γ(d)) sum to at most
//     m·d. Then ω ≤ OPT ≤ 2ω (estimate.go).
//  2. With many cores, all jobs start at once. Whole cores waste less than one
//     core a job, so that takes at most ω·m/(m−n+1) (fptas.go).
//  3. Otherwise a dual step either refutes a deadline d, or promises a schedule of
//     length 1.5·c·d. The search over d and the stretch c share ε (dual.go).
//  4. The dual step is a knapsack problem. The jobs longer than d/2 all run at time
//     d/2, so it chooses those that fit side by side and save most work (choose.go).
//  5. Three rules move jobs between shelves, and never add work. Afterwards each
//     core of shelf 0 carries more than D = c·d, each of shelf 1 but one carries
//     more than 3D/4, and each job of shelf 2 has more work than the unused cores
//     can do in 1.5·D. The total is at most m·D, so shelf 2 is too wide only if it
//     holds a single job, for which a last rule frees a core (shelves.go).
//  6. The small jobs fill the gaps by next fit (gaps.go).
//
// # Refinement
//
// The shelves aim for 1.5·D and usually end there. Each step that follows can
// only shorten the schedule or raise the bound. They stop at a gap of 0.05%, and
// count their effort in seeded steps, so results repeat on any number of threads.
//
//   - Any batch is packed by best fit in several orders (pack.go), and list-scheduled
//     (refine.go). The jobs that cannot run side by side give a bound (crowd.go).
//   - From 200 to 131,072 jobs, a linear program over lengths finds the best dual
//     feasible function (tariff.go), and guides another packing (target.go).
//   - Up to 1,500 jobs, two local searches polish the schedule (polish.go).
//   - Up to 200 jobs, the configuration program gives a bound (bound.go), which
//     branching on the jobs' shapes raises further (branch.go).
//   - Up to about 12 jobs, a dynamic program finds the best sliced schedule
//     (slicing.go). Up to 7, exhaustive search mostly finds the optimum (tree.go).
//
// Above 32,768 jobs, refinement packs once, and goes on only while the gap exceeds
// 4%, or ε if that is less. [PTAS] repeats the last three steps with ever more
// effort (ptas.go), beside the approximation scheme that scheme.go proves.
//
// # Jobs that are not monotone
//
// The paper's algorithms see a [Restricted] job through its envelope, which is
// monotone and never above the true time, so their bounds hold for the real job.
// It then runs on the size that attains the envelope, and refinement uses only
// real sizes and times. A plain [Job] that is not monotone gets a feasible
// schedule, from list scheduling if the shelves fail, but no proved bound.
//
// # Rounding and tests
//
// Each test that could raise the bound has a relative slack of 10⁻⁹. That margin
// is tested, not proved, so bounds and promises hold to about nine digits.
//
// The tests hold every algorithm to its promise, and each bound by itself to true
// optima. These come from brute force, and from package moldabletest, which plants
// them. Random batches seldom strain the duals or the scheme's dynamic program,
// so those are also called alone.
package moldable
