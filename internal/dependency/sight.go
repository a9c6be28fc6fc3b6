package dependency

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"k8s.io/apimachinery/pkg/util/resourceversion"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
)

// A sight is what a dependent sees of one parent.
type sight struct {
	record v1alpha1.ParentStatus
	// failure says which job has failed, if one has. obstacle names what will not end by itself.
	failure, obstacle string
}

// sights remembers what was seen of arrays, within one Settle. Their dependents are mostly alike.
type sights struct {
	*Tracker
	ofArrays map[viewpoint]*sight
	// firstDeparture holds the earliest resource version among each array's departures.
	firstDeparture map[*parent]string
}

type viewpoint struct {
	parent *parent
	record v1alpha1.ParentStatus
	// since is empty if the dependent is older than every departure.
	since string
}

// A departure is a job that was deleted after it ended, or was cancelled.
type departure struct {
	outcome   v1alpha1.Outcome
	cancelled bool
	size      int
	// version is that of its deletion. It counts only for a job that was there before.
	version string
}

func (d departure) countsFor(since string) bool { return since == "" || earlier(since, d.version) }

func earlier(a, b string) bool {
	order, err := resourceversion.CompareResourceVersion(a, b)
	return err == nil && order < 0
}

// Departed takes in the last version of a job that has been deleted. Its dependents may not have recorded its end yet.
func (t *Tracker) Departed(job *v1alpha1.MoldableJob) { t.departures = append(t.departures, job) }

func (t *Tracker) fileDeparture(job *v1alpha1.MoldableJob) {
	m := array.Of(&job.ObjectMeta)
	d := departure{outcome: outcomeOf(job), size: m.Size, version: job.ResourceVersion}
	if _, cancelled := job.Annotations[v1alpha1.AnnotationCancelled]; cancelled && d.outcome == "" {
		d.outcome, d.cancelled = v1alpha1.OutcomeFailed, true
	}
	for _, name := range NamesOf(job) {
		index := m.Index
		if name.Job != "" {
			index = 0
		}
		if p := t.parents[key{job.Namespace, name}]; p != nil && d.outcome != "" && index != array.NoIndex {
			collect.Put(&p.departed, index, d)
			t.changedParents.Change(p, true)
		}
	}
}

func outcomeOf(job *v1alpha1.MoldableJob) v1alpha1.Outcome {
	switch job.Status.Phase {
	case v1alpha1.PhaseSucceeded:
		return v1alpha1.OutcomeSucceeded
	case v1alpha1.PhaseFailed:
		return v1alpha1.OutcomeFailed
	default:
		return ""
	}
}

// look is for a dependent that has some record, and was first seen at some resource version.
func (s *sights) look(p *parent, record v1alpha1.ParentStatus, since string) *sight {
	if record.Parent = p.Parent; p.Job != "" {
		return s.lookAtJob(p, record, since)
	}
	if _, known := s.firstDeparture[p]; !known {
		first := ""
		for _, d := range p.departed {
			if first == "" || earlier(d.version, first) {
				first = d.version
			}
		}
		collect.Put(&s.firstDeparture, p, first)
	}
	if first := s.firstDeparture[p]; first == "" || earlier(since, first) {
		since = ""
	}
	from := viewpoint{p, record, since}
	if s.ofArrays[from] == nil {
		collect.Put(&s.ofArrays, from, s.lookAtArray(from))
	}
	return s.ofArrays[from]
}

// lookAtJob believes the job that exists over one that has departed, and that over the record.
func (s *sights) lookAtJob(p *parent, record v1alpha1.ParentStatus, since string) *sight {
	seen, end := &sight{record: record}, departure{outcome: record.Outcome}
	job := s.lookup(p.namespace + "/" + p.Job)
	switch gone, departed := p.departed[0]; {
	case job != nil:
		if end.outcome = outcomeOf(job); end.outcome == "" && job.Spec.Suspend {
			seen.obstacle = p.String() + ", which is suspended"
		}
	case departed && gone.countsFor(since):
		end = gone
	case end.outcome != "":
	case s.Array(p.namespace, p.Job) != nil:
		seen.obstacle = fmt.Sprintf("%s, which does not exist; for the array, write array: %s", p, p.Job)
	default:
		seen.obstacle = p.String() + ", which does not exist"
	}
	if seen.record.Outcome = end.outcome; end.outcome == v1alpha1.OutcomeFailed {
		seen.failure = p.String() + " " + end.verb()
	}
	return seen
}

func (d departure) verb() string {
	if d.cancelled {
		return "was cancelled"
	}
	return "has failed"
}

// lookAtArray lays the jobs that exist over those that have departed, and those over the record.
func (s *sights) lookAtArray(from viewpoint) *sight {
	p, size := from.parent, int(from.record.Size)
	ends := recordedEnds(from.record)
	for index, d := range p.departed {
		if d.countsFor(from.since) {
			ends[index], size = d, max(size, d.size)
		}
	}
	// Those with no index can be remembered only as long as they exist.
	var suspended, failed []string
	stated, unindexed, unfinished := 0, 0, 0
	if a := s.arrays[p.key]; a != nil {
		for _, m := range a.Members {
			outcome := outcomeOf(m.Job)
			if stated = max(stated, m.Size); outcome == "" {
				if unfinished++; m.Job.Spec.Suspend {
					suspended = append(suspended, m.Job.Name)
				}
			}
			if m.Index != array.NoIndex {
				ends[m.Index] = departure{outcome: outcome}
			} else if unindexed++; outcome == v1alpha1.OutcomeFailed {
				failed = append(failed, m.Job.Name)
			}
		}
	}
	size = cmp.Or(stated, size)
	indexes := map[v1alpha1.Outcome]array.Indexes{}
	for _, index := range slices.Sorted(maps.Keys(ends)) {
		indexes[ends[index].outcome] = append(indexes[ends[index].outcome], index)
	}

	seen := &sight{record: v1alpha1.ParentStatus{Parent: p.Parent}}
	if bad := indexes[v1alpha1.OutcomeFailed]; len(bad) > 0 {
		seen.failure = fmt.Sprintf("job %s of %s %s", array.JobName(p.Array, bad[0]), p, ends[bad[0]].verb())
	} else if len(failed) > 0 {
		seen.failure = fmt.Sprintf("job %s of %s has failed", slices.Min(failed), p)
	}
	if len(ends) > len(indexes[""]) {
		seen.record.SucceededIndexes, seen.record.FailedIndexes = indexes[v1alpha1.OutcomeSucceeded].String(), indexes[v1alpha1.OutcomeFailed].String()
		seen.record.Size = int32(size)
	}
	// An array that has ended once stays whole, and stays failed by a job that had no index.
	ended := from.record.Outcome != ""
	if seen.failure == "" && from.record.Outcome == v1alpha1.OutcomeFailed && from.record.FailedIndexes == "" && unfinished == 0 {
		seen.failure = p.String() + " has failed"
	}
	switch known := len(ends) + unindexed; {
	case known == 0 && !ended:
		seen.obstacle = p.String() + ", which has no job"
	case known < size && !ended:
		seen.obstacle = fmt.Sprintf("%s, which lacks some of its %d jobs", p, size)
	case len(suspended) > 0:
		seen.obstacle = fmt.Sprintf("%s, whose job %s is suspended", p, slices.Min(suspended))
	case unfinished > 0:
	case seen.failure != "":
		seen.record.Outcome = v1alpha1.OutcomeFailed
	default:
		seen.record.Outcome = v1alpha1.OutcomeSucceeded
	}
	return seen
}

func recordedEnds(record v1alpha1.ParentStatus) map[int]departure {
	ends := map[int]departure{}
	for outcome, text := range map[v1alpha1.Outcome]string{v1alpha1.OutcomeSucceeded: record.SucceededIndexes, v1alpha1.OutcomeFailed: record.FailedIndexes} {
		indexes, _ := array.ParseIndexes(text) // What cannot be read is not remembered.
		for _, index := range indexes {
			ends[index] = departure{outcome: outcome}
		}
	}
	return ends
}

// Remembers reports whether a dependent's status holds the end of a job, as far as it waits for that job.
func Remembers(dependent, job *v1alpha1.MoldableJob) bool {
	for _, name := range NamesOf(job) {
		if !slices.ContainsFunc(dependent.Spec.After, func(on v1alpha1.Dependency) bool { return on.Parent == name }) {
			continue
		}
		i := slices.IndexFunc(dependent.Status.After, func(r v1alpha1.ParentStatus) bool { return r.Parent == name })
		if i < 0 {
			return false
		}
		if record := dependent.Status.After[i]; record.Outcome == "" && recordedEnds(record)[array.Of(&job.ObjectMeta).Index].outcome == "" {
			return false
		}
	}
	return true
}
