package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
)

// members are one or more jobs of one array.
type members []*v1alpha1.MoldableJob

// String writes NAME[INDEXES], as commands read it. It cuts short indexes that would crowd a line.
func (m members) String() string {
	const longest = 24
	indexes := make([]int, len(m))
	for i, job := range m {
		indexes[i] = array.Of(&job.ObjectMeta).Index
	}
	set := array.Sorted(indexes)
	text := set.String()
	if set.Has(array.NoIndex) {
		text = "..."
	} else if len(text) > longest {
		text = text[:strings.LastIndex(text[:longest], ",")+1] + "..."
	}
	return arrayOf(m[0]) + "[" + text + "]"
}

// where returns those for which keep holds.
func (m members) where(keep func(*v1alpha1.MoldableJob) bool) members {
	return slices.DeleteFunc(slices.Clone(m), func(job *v1alpha1.MoldableJob) bool { return !keep(job) })
}

func isActive(job *v1alpha1.MoldableJob) bool     { return job.Status.Phase.Active() }
func isUnfinished(job *v1alpha1.MoldableJob) bool { return !job.Status.Phase.Finished() }
func hasFailed(job *v1alpha1.MoldableJob) bool    { return job.Status.Phase == v1alpha1.PhaseFailed }

// phases are in the order in which one stands for an array that has it.
var phases = []v1alpha1.Phase{
	v1alpha1.PhaseRunning, v1alpha1.PhaseStarting, v1alpha1.PhasePending, v1alpha1.PhaseSuspended,
	v1alpha1.PhaseFailed, v1alpha1.PhaseSucceeded, phaseDeleted,
}

func (m members) phase() v1alpha1.Phase {
	return phaseOf(slices.MinFunc(m, func(a, b *v1alpha1.MoldableJob) int {
		return cmp.Compare(slices.Index(phases, phaseOf(a)), slices.Index(phases, phaseOf(b)))
	}))
}

// tally writes "4 running, 40 pending, 6 succeeded".
func (m members) tally() string {
	counts := map[v1alpha1.Phase]int{}
	for _, job := range m {
		counts[phaseOf(job)]++
	}
	var parts []string
	for _, phase := range phases {
		if counts[phase] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[phase], strings.ToLower(string(phase))))
		}
	}
	return strings.Join(parts, ", ")
}

// absent counts the jobs that the array should have beyond these.
func (m members) absent() int { return max(0, array.Of(&m[0].ObjectMeta).Size-len(m)) }

// period runs from the first start to the last end. The end is zero unless each job has one, or has finished.
func (m members) period(now time.Time) (start, end time.Time) {
	open := false
	for _, job := range m {
		from, to := period(job, now)
		if !from.IsZero() && (start.IsZero() || from.Before(start)) {
			start = from
		}
		if to.After(end) {
			end = to
		}
		open = open || to.IsZero() && isUnfinished(job)
	}
	if open {
		return start, time.Time{}
	}
	return start, end
}

// byCause groups the jobs that have the same phase and reason, the largest group first.
func (m members) byCause() []members {
	groups := groupBy(m, func(job *v1alpha1.MoldableJob) string {
		reason, _ := cause(job)
		return string(phaseOf(job)) + reason
	})
	slices.SortStableFunc(groups, func(a, b members) int { return cmp.Compare(len(b), len(a)) })
	return groups
}

// groupBy groups the jobs of each key, in the order in which the keys first appear.
func groupBy(jobs []*v1alpha1.MoldableJob, key func(*v1alpha1.MoldableJob) string) []members {
	var groups []members
	places := map[string]int{}
	for _, job := range jobs {
		k := key(job)
		if _, seen := places[k]; !seen {
			places[k], groups = len(groups), append(groups, nil)
		}
		groups[places[k]] = append(groups[places[k]], job)
	}
	return groups
}

// foldKey is equal for the jobs of an array, and for no others.
func foldKey(job *v1alpha1.MoldableJob) string {
	if name := arrayOf(job); name != "" {
		return job.Namespace + "/array/" + name
	}
	return job.Namespace + "/job/" + job.Name
}

// name is a lone job's name, or else NAME[INDEXES].
func (m members) name() string {
	if len(m) == 1 {
		return m[0].Name
	}
	return m.String()
}

// describeGroup says where jobs of one phase and reason stand, in the words of the first.
func describeGroup(group members) string {
	line := fmt.Sprintf("%s: %s", group.name(), phaseOf(group[0]))
	switch reason, message := cause(group[0]); {
	case reason == "" || reason == string(phaseOf(group[0])):
		return line
	case len(group) > 1:
		return fmt.Sprintf("%s, %s (%s: %s)", line, reason, group[0].Name, message)
	default:
		return fmt.Sprintf("%s, %s: %s", line, reason, message)
	}
}
