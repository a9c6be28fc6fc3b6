package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/human"
)

// A rootCause explains a wait or a failure that came down a chain of spec.after.
type rootCause struct{ texts, advice []string }

func waitsForJobs(job *v1alpha1.MoldableJob) bool {
	reason, _ := cause(job)
	return reason == v1alpha1.ReasonWaitingForJobs
}

// A link is one step up such a chain.
type link struct {
	v1alpha1.Dependency
	// job is the parent, or the job of it that matters most, or nil if there is none.
	job *v1alpha1.MoldableJob
}

func (l link) String() string {
	if l.Array != "" && l.job != nil {
		return fmt.Sprintf("%s (%s)", l.Parent, l.job.Name)
	}
	return l.Parent.String()
}

// causeOf follows WaitingForJobs or DependencyFailed up to the first job that has another reason.
func (r roster) causeOf(job *v1alpha1.MoldableJob, now time.Time) rootCause {
	reason, _ := cause(job)
	next := func(job *v1alpha1.MoldableJob) (link, bool) { return r.awaited(job, now) }
	switch reason {
	case v1alpha1.ReasonWaitingForJobs:
	case v1alpha1.ReasonDependencyFailed:
		next = r.disappointed
	case v1alpha1.ReasonSuspended:
		return r.onRelease(job)
	default:
		return rootCause{}
	}
	var chain []link
	seen := map[*v1alpha1.MoldableJob]bool{}
	for at, why := job, reason; why == reason && !seen[at]; why, _ = cause(at) {
		seen[at] = true
		l, found := next(at)
		if !found {
			break
		}
		// A failure that was asked for is no part of the chain of failures.
		if chain, at = append(chain, l), l.job; at == nil || reason == v1alpha1.ReasonDependencyFailed && l.Outcome == v1alpha1.OutcomeFailed {
			break
		}
	}
	switch {
	case len(chain) == 0:
		return rootCause{}
	case reason == v1alpha1.ReasonDependencyFailed:
		return firstFailure(chain)
	}
	return r.firstWait(chain, seen, now)
}

// onRelease warns of a held job that a parent's end would fail.
func (r roster) onRelease(job *v1alpha1.MoldableJob) rootCause {
	l, doomed := r.disappointed(job)
	if !doomed || job.Status.Attempts > 0 {
		return rootCause{}
	}
	return rootCause{
		texts:  []string{"It would fail if it were released now, as " + l.String() + " has ended otherwise than it asks."},
		advice: []string{"First delete " + l.String() + " and run it again, or change spec.after."},
	}
}

// recorded returns how a job has seen its parents end.
func recorded(job *v1alpha1.MoldableJob) map[v1alpha1.Parent]v1alpha1.Outcome {
	outcomes := make(map[v1alpha1.Parent]v1alpha1.Outcome, len(job.Status.After))
	for _, s := range job.Status.After {
		outcomes[s.Parent] = s.Outcome
	}
	return outcomes
}

func (r roster) jobsOf(parent v1alpha1.Parent) members {
	if job := r.jobs[parent.Job]; job != nil {
		return members{job}
	}
	return r.arrays[parent.Array]
}

// awaited returns the parent that will keep a job waiting longest: one with no predicted end, or else the last to end.
func (r roster) awaited(job *v1alpha1.MoldableJob, now time.Time) (last link, found bool) {
	var latest time.Time
	ended := recorded(job)
	for _, d := range job.Spec.After {
		parents := r.jobsOf(d.Parent)
		unfinished := parents.where(isUnfinished)
		if ended[d.Parent] == "" && (len(parents) == 0 || d.Array != "" && lacksJobs(job, d.Parent, parents)) {
			return link{Dependency: d}, true
		}
		for _, parent := range unfinished {
			if _, end := period(parent, now); end.IsZero() {
				return link{d, parent}, true
			} else if end.After(latest) {
				last, latest, found = link{d, parent}, end, true
			}
		}
	}
	return last, found
}

// lacksJobs reports whether an array is short of its size, even with the jobs that a dependent has seen end.
func lacksJobs(dependent *v1alpha1.MoldableJob, name v1alpha1.Parent, existing members) bool {
	var known []int
	for _, job := range existing {
		known = append(known, array.Of(&job.ObjectMeta).Index)
	}
	for _, seen := range dependent.Status.After {
		for _, text := range []string{seen.SucceededIndexes, seen.FailedIndexes} {
			if indexes, err := array.ParseIndexes(text); err == nil && seen.Parent == name {
				known = append(known, indexes...)
			}
		}
	}
	return existing.absent() > max(0, len(array.Sorted(known))-len(existing))
}

// disappointed returns a parent that has ended otherwise than a job asked.
func (r roster) disappointed(job *v1alpha1.MoldableJob) (link, bool) {
	for _, d := range job.Spec.After {
		parents := r.jobsOf(d.Parent)
		failed := parents.where(hasFailed)
		i := slices.IndexFunc(job.Status.After, func(s v1alpha1.ParentStatus) bool { return s.Parent == d.Parent })
		var seen v1alpha1.ParentStatus
		if i >= 0 {
			seen = job.Status.After[i]
		}
		switch dependency.Wanted(d) {
		case v1alpha1.OutcomeSucceeded:
			if len(failed) > 0 && seen.Outcome != v1alpha1.OutcomeSucceeded {
				return link{d, failed[0]}, true
			} else if seen.Outcome == v1alpha1.OutcomeFailed || seen.FailedIndexes != "" {
				return link{Dependency: d}, true
			}
		case v1alpha1.OutcomeFailed:
			if seen.Outcome == v1alpha1.OutcomeSucceeded || i < 0 && len(parents) > 0 && parents.phase() == v1alpha1.PhaseSucceeded {
				return link{Dependency: d}, true
			}
		case v1alpha1.OutcomeFinished:
		}
	}
	return link{}, false
}

// describeChain joins the links, and leaves out the middle of a long chain.
func describeChain(chain []link, verb string) string {
	const ends = 3
	var steps []string
	for i, l := range chain {
		if skipped := len(chain) - 2*ends; i < ends || i >= len(chain)-ends || skipped < 2 {
			steps = append(steps, l.String())
		} else if i == ends {
			steps = append(steps, "a chain of "+human.Count(skipped, "job"))
		}
	}
	return "It " + verb + " " + strings.Join(steps, ", which "+verb+" ") + "."
}

func (r roster) firstWait(chain []link, passed map[*v1alpha1.MoldableJob]bool, now time.Time) rootCause {
	first, text := chain[len(chain)-1], describeChain(chain, "waits for")
	with := func(more string, advice ...string) rootCause { return rootCause{[]string{text + " " + more}, advice} }
	switch rest := r.jobsOf(first.Parent); {
	case first.job == nil && len(rest) > 0:
		return with(fmt.Sprintf("That has only %d of its %d jobs.", len(rest), array.Of(&rest[0].ObjectMeta).Size),
			fmt.Sprintf("Run the submit of %s again, which creates the jobs that it lacks.", first.Array))
	case first.job == nil && len(r.arrays[first.Job]) > 0:
		return with("There is no such job, but there is an array of that name.", fmt.Sprintf("In spec.after, write array: %s in place of job: %[1]s.", first.Job))
	case first.job == nil:
		return with("That does not exist.", fmt.Sprintf("Create %s in namespace %s, or correct the name in spec.after.", first.Parent, r.namespace))
	case passed[first.job] && r.leadsOn(first.job, now):
		return with("That is a cycle, so none of them can start.", "Take one of these out of a spec.after, or cancel the jobs.")
	}
	stands := "The first cause is " + describeGroup(members{first.job}) + "."
	if _, end := period(first.job, now); end.After(now) {
		stands += " It should finish " + relative(end, now) + "."
	}
	if remedy := remedyFor(first.job); remedy != "" {
		return with(stands, "For "+first.job.Name+": "+remedy)
	}
	return with(stands, "It starts sooner if "+first.job.Name+" ends sooner; \"kubectl moldable why "+first.job.Name+"\" says how.")
}

// leadsOn reports whether a job still has a parent to wait for.
func (r roster) leadsOn(job *v1alpha1.MoldableJob, now time.Time) bool {
	_, found := r.awaited(job, now)
	return found
}

func firstFailure(chain []link) rootCause {
	first, text := chain[len(chain)-1], describeChain(chain, "needed")
	advice := []string{"Once that is mended, delete the failed jobs and submit them again. With --after NAME:Finished, a job runs however NAME ends."}
	switch {
	case first.Outcome == v1alpha1.OutcomeFailed:
		return rootCause{texts: []string{text + " That was to fail, and it succeeded."}}
	case first.job == nil:
		return rootCause{[]string{text + " That was cancelled, or failed and was deleted since."}, advice}
	}
	if remedy := remedyFor(first.job); remedy != "" {
		advice = slices.Insert(advice, 0, "For "+first.job.Name+": "+remedy)
	}
	return rootCause{[]string{text + " The first cause is " + describeGroup(members{first.job})}, advice}
}
