package cli

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/human"
)

// explainArray says where the jobs of an array stand, by their reasons. found has the namespace's jobs.
func explainArray(out io.Writer, jobs members, found roster, now time.Time) error {
	w, name := bufio.NewWriter(out), arrayOf(jobs[0])
	headline := fmt.Sprintf("%s is an array of %s: %s.", jobs, human.Count(len(jobs), "job"), jobs.tally())
	switch _, end := jobs.period(now); {
	case jobs.phase().Finished():
	case end.After(now):
		headline += " The last should finish " + relative(end, now) + "."
	case end.IsZero():
		headline += " Not all have a predicted start."
	}
	if limit := array.Of(&jobs[0].ObjectMeta).Parallelism; limit > 0 && !jobs.phase().Finished() {
		headline += fmt.Sprintf(" At most %d may run at once.", limit)
	}
	if absent := members(found.arrays[name]).absent(); absent > 0 {
		headline += fmt.Sprintf(" It lacks %s: deleted, or left out by a submit that was cut off, which can be run again.", human.Count(absent, "job"))
	}
	writeParagraphs(w, "", "", headline)

	var advice []string
	groups := jobs.byCause()
	for _, group := range groups {
		reason, _ := cause(group[0])
		if reason == "" {
			continue
		}
		fmt.Fprintln(w)
		writeParagraphs(w, "  ", "  ", describeGroup(group))
		chain := found.causeOf(group[0], now)
		writeParagraphs(w, "  ", "  ", chain.texts...)
		for _, remedy := range append(chain.advice, remedyFor(group[0])) {
			if remedy != "" && !slices.Contains(advice, remedy) {
				advice = append(advice, remedy)
			}
		}
	}
	if len(advice) > 0 {
		fmt.Fprintln(w, "\nWhat would change that")
		writeParagraphs(w, "  - ", "    ", advice...)
	}
	example := jobs[max(0, slices.IndexFunc(jobs, func(job *v1alpha1.MoldableJob) bool { return job.Status.Phase != v1alpha1.PhaseSucceeded }))]
	fmt.Fprintln(w)
	writeParagraphs(w, "", "", fmt.Sprintf(`"kubectl moldable why %s" explains one job, and "kubectl moldable queue %s" lists them.`, example.Name, name))
	return w.Flush()
}
