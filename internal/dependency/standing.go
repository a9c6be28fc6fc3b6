package dependency

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// Standing is where a job stands with its spec.after.
type Standing struct {
	Gate
	// Record is what status.after should be.
	Record []v1alpha1.ParentStatus
	// awaited holds what has yet to end as the job asks.
	awaited []v1alpha1.Dependency
}

// Gate is what keeps a job from starting.
type Gate struct {
	// Waits says that some of its spec.after has yet to end as it asks.
	Waits bool
	// Obstacle, if set, says what somebody must mend before that can happen.
	Obstacle string
	// Failure, if set, says why it never can, and so why the job must fail.
	Failure string
}

// Wanted is the outcome that a dependency asks for, also where it leaves that to the default.
func Wanted(on v1alpha1.Dependency) v1alpha1.Outcome {
	return cmp.Or(on.Outcome, v1alpha1.OutcomeSucceeded)
}

// maxNamed is how many jobs a message names.
const maxNamed = 5

// Message says what a job that Waits is waiting for.
func (s *Standing) Message() string {
	if s.Obstacle != "" {
		return s.Obstacle
	}
	verbs := map[v1alpha1.Outcome]string{v1alpha1.OutcomeSucceeded: "succeed", v1alpha1.OutcomeFailed: "fail", v1alpha1.OutcomeFinished: "finish"}
	var parts []string
	for _, on := range s.awaited[:min(len(s.awaited), maxNamed)] {
		parts = append(parts, on.String()+" to "+verbs[Wanted(on)])
	}
	if more := len(s.awaited) - len(parts); more > 0 {
		parts = append(parts, fmt.Sprintf("%d more", more))
	}
	return "waits for " + strings.Join(parts, ", and for ")
}

// judge works out a dependent's standing, but for an obstacle that lies further up.
func (s *sights) judge(d *dependent) {
	records := make(map[v1alpha1.Parent]v1alpha1.ParentStatus, len(d.job.Status.After))
	for _, record := range d.job.Status.After {
		records[record.Parent] = record
	}
	next, recorded := Standing{}, map[v1alpha1.Parent]bool{}
	d.own = ""
	// Once its status says that all has ended as it asks, no later run of a parent matters.
	released := !slices.ContainsFunc(d.job.Spec.After, func(on v1alpha1.Dependency) bool {
		ended := records[on.Parent].Outcome
		return ended == "" || ended != Wanted(on) && on.Outcome != v1alpha1.OutcomeFinished
	})
	for i, on := range d.job.Spec.After {
		seen := &sight{record: records[on.Parent]}
		if !released {
			seen = s.look(d.parents[i], seen.record, d.since)
		}
		if seen.record != (v1alpha1.ParentStatus{Parent: on.Parent}) && !recorded[on.Parent] {
			next.Record, recorded[on.Parent] = append(next.Record, seen.record), true
		}
		failure := seen.disappoints(on.Outcome)
		if failure == "" && seen.record.Outcome != "" {
			continue
		}
		if next.awaited = append(next.awaited, on); next.Failure == "" {
			next.Failure = failure
		}
		if d.own == "" {
			d.own = seen.obstacle
		}
	}
	if next.Waits = len(next.awaited) > 0; next.Waits {
		next.Obstacle = d.Obstacle
	}
	if next.Failure != "" && d.job.Spec.Suspend {
		// It may have been suspended so that its parent can be run again.
		next.Record, next.Failure = d.job.Status.After, ""
	}
	d.Standing = next
}

// disappoints says why a parent can no longer have the outcome that is wanted, or returns "".
func (s *sight) disappoints(wanted v1alpha1.Outcome) string {
	switch {
	case wanted == v1alpha1.OutcomeFinished:
	case wanted == v1alpha1.OutcomeFailed:
		if s.record.Outcome == v1alpha1.OutcomeSucceeded {
			return s.record.String() + " has succeeded, and this job was to run only if it failed"
		}
	case s.failure != "":
		return s.failure
	}
	return ""
}
