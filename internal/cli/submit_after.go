package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/dependency"
	"github.com/moldable-sched/moldable/internal/human"
)

// An awaited is one item of --after.
type awaited struct {
	reference
	outcome v1alpha1.Outcome
}

// slurmOutcomes are the kinds of sbatch --dependency that have a counterpart.
var slurmOutcomes = map[string]v1alpha1.Outcome{
	"afterok": v1alpha1.OutcomeSucceeded, "afternotok": v1alpha1.OutcomeFailed, "afterany": v1alpha1.OutcomeFinished,
}

func parseAfter(items []string) ([]awaited, error) {
	var all []awaited
	for _, item := range items {
		parts := strings.Split(strings.TrimSpace(item), ":")
		names, outcome := parts[:1], v1alpha1.Outcome("")
		if len(parts) > 1 {
			var ours bool
			outcome, ours = oneOf(parts[1], v1alpha1.OutcomeSucceeded, v1alpha1.OutcomeFailed, v1alpha1.OutcomeFinished)
			if slurms := slurmOutcomes[parts[0]]; slurms != "" {
				names, outcome = parts[1:], slurms
			} else if !ours || len(parts) > 2 {
				return nil, fmt.Errorf("--after %q: write NAME, NAME:Failed or NAME:Finished; or afterok:NAME, afternotok:NAME or afterany:NAME", item)
			}
		}
		for _, name := range names {
			ref, err := parseReference(name)
			if err != nil {
				return nil, fmt.Errorf("--after: %w", err)
			}
			if ref.indexes != nil {
				return nil, fmt.Errorf("--after %q: name the whole array, or its jobs one by one, as in %s", item, array.JobName(ref.name, ref.indexes[0]))
			}
			all = append(all, awaited{ref, outcome})
		}
	}
	return all, nil
}

// resolveAfter asks the cluster whether each bare name is a job's or an array's. With no answer it is a job's.
func (o *submitOptions) resolveAfter(ctx context.Context, s *connection, sub *submission, after []awaited) ([]v1alpha1.Dependency, error) {
	optional := s == nil
	if optional && slices.ContainsFunc(after, func(a awaited) bool { return a.job && a.array }) {
		s, _ = o.kube.impatient().connect()
	}
	var dependencies []v1alpha1.Dependency
	for _, a := range after {
		found := target{reference: a.reference}
		if s != nil {
			var err error
			if found, err = s.lookUp(ctx, sub.model.Namespace, a.reference); err != nil && !optional {
				return nil, fmt.Errorf("--after: looking for %s: %w", a.name, err)
			} else if err != nil {
				s = nil
			}
		}
		if found.ambiguous() {
			return nil, fmt.Errorf("--after: %w", found.check(sub.model.Namespace))
		}
		d := v1alpha1.Dependency{Parent: v1alpha1.Parent{Job: a.name}, Outcome: a.outcome}
		if !a.job || len(found.members) > 0 {
			d.Parent = v1alpha1.Parent{Array: a.name}
		}
		if sub.includes(d.Parent) || found.missing() && a.job && a.array && a.name == sub.model.Name {
			return nil, fmt.Errorf("--after: %s would wait for itself", sub.model.Name)
		}
		switch {
		case found.missing() && a.job && a.array:
			warn(o.ErrOut, fmt.Sprintf("--after: %s was not found, and is taken for a job that is yet to come; for an array, write array/%[1]s", a.name))
		case dependency.Wanted(d) == v1alpha1.OutcomeSucceeded && (found.single != nil && hasFailed(found.single) || slices.ContainsFunc(found.members, hasFailed)):
			warn(o.ErrOut, fmt.Sprintf("--after: %s has already failed, so %s will fail too; %s:Finished would run it anyway", d.Parent, sub.model.Name, a.name))
		case len(found.members) > 0 && found.members.absent() > 0:
			warn(o.ErrOut, fmt.Sprintf("--after: array %s lacks %s, and cannot end without them", a.name, human.Count(found.members.absent(), "job")))
		}
		if !slices.Contains(dependencies, d) {
			dependencies = append(dependencies, d)
		}
	}
	return dependencies, nil
}

// includes reports whether a parent is the submission itself, or one of its jobs.
func (sub *submission) includes(parent v1alpha1.Parent) bool {
	if sub.shape == nil {
		return parent.Job != "" && parent.Job == sub.model.Name
	}
	return parent.Array == sub.model.Name ||
		slices.ContainsFunc(sub.shape.Indexes, func(index int) bool { return parent.Job == array.JobName(sub.model.Name, index) })
}
