package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// folds reports whether a job shares its line with the rest of its array.
func (o *queueOptions) folds(job *v1alpha1.MoldableJob) bool {
	return arrayOf(job) != "" && !o.unfold && len(o.names) == 0
}

// lines returns the jobs of each line of the table, in order. An array stands
// where its first unfinished job would, and its line counts the finished too.
func (o *queueOptions) lines(jobs members, now time.Time) []members {
	arrays := map[string]members{}
	for _, job := range jobs {
		if o.folds(job) && o.wanted(job) {
			arrays[foldKey(job)] = append(arrays[foldKey(job)], job)
		}
	}
	going := map[string]bool{}
	for key, whole := range arrays {
		slices.SortFunc(whole, byIndex)
		going[key] = slices.ContainsFunc(whole, isUnfinished)
	}
	var lines []members
	for _, job := range o.shown(jobs, now) {
		if key := foldKey(job); !o.folds(job) {
			lines = append(lines, members{job})
		} else if arrays[key] != nil && isUnfinished(job) == going[key] {
			lines, arrays[key] = append(lines, arrays[key]), nil
		}
	}
	return lines
}

func (o *queueOptions) row(line members, now time.Time) queueRow {
	if o.folds(line[0]) {
		return arrayRow(line, now)
	}
	return jobRow(line[0], now)
}

// arrayRow sums up an array. Its sizes are what its running jobs hold together, or else what each job has.
func arrayRow(m members, now time.Time) queueRow {
	running := m.where(isActive)
	size := func(of func(*v1alpha1.MoldableJobStatus) int32) string {
		var total int32
		for _, job := range running {
			total += of(&job.Status)
		}
		if len(running) > 0 {
			return countCell(total)
		}
		return m.rangeOf(of)
	}
	start, end := m.period(now)
	r := queueRow{
		namespace: m[0].Namespace, name: m.String(), phase: string(m.phase()), jobs: m.tally(),
		cores: size(func(s *v1alpha1.MoldableJobStatus) int32 { return s.Cores }),
		gpus:  size(func(s *v1alpha1.MoldableJobStatus) int32 { return s.GPUs }),
		pods:  size(func(s *v1alpha1.MoldableJobStatus) int32 { return s.Parallelism }),
		start: relative(start, now), finish: relative(end, now), reason: none, message: none,
		pool: m[0].PoolName(), estimate: none, nodes: none, progress: none, resizes: none,
	}
	var resizes, preemptions int32
	guessed := false
	for _, job := range m {
		resizes, preemptions = resizes+job.Status.Resizes, preemptions+job.Status.Preemptions
		if isUnfinished(job) {
			r.estimate, guessed = cmp.Or(string(job.Status.Estimate), r.estimate), guessed || job.Status.Estimate == v1alpha1.EstimateGuess
		}
	}
	if r.preemptions = countCell(preemptions); m[0].Spec.Resize != nil {
		r.resizes = strconv.Itoa(int(resizes))
	}
	if len(running) > 0 && !end.IsZero() && now.Sub(end) > time.Second {
		r.finish = "overdue"
	}
	if guessed && !end.IsZero() {
		r.finish += "?"
	}
	for _, group := range m.byCause() {
		if reason, message := cause(group[0]); reason != "" {
			r.reason, r.message = reason, group[0].Name+": "+message
			break
		}
	}
	return r
}

// rangeOf writes the least and the most of a count, as in "2-8", among the jobs that have one.
func (m members) rangeOf(count func(*v1alpha1.MoldableJobStatus) int32) string {
	var least, most int32
	for _, job := range m {
		if n := count(&job.Status); n > 0 {
			least, most = min(cmp.Or(least, n), n), max(most, n)
		}
	}
	if least == most {
		return countCell(most)
	}
	return fmt.Sprintf("%d-%d", least, most)
}
