package runs

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	// badStates are the words of Slurm, Nextflow, LSF and people for a run that did not reach its end.
	badStates = strings.Fields(`failed fail failure error errored crashed killed aborted cancelled canceled timeout timed_out dnf oom exit
		out_of_memory node_fail boot_fail deadline preempted requeued resizing revoked suspended interrupted evicted skipped
		running pending new submitted queued completing`)
	goodStates = strings.Fields("completed cached succeeded success ok done")

	summary = regexp.MustCompile(`(?i)^(?:(?:grand )?totals?|sum|average|mean|median):?$`)
	nonZero = regexp.MustCompile(`^-?[0-9:]*[1-9][0-9:]*$`)
)

// isBadState also knows "CANCELLED by 1000", and the "OUT_OF_ME+" that sacct cuts short.
func isBadState(cell string) bool {
	state := strings.ToLower(unmarked(cell))
	state, _, _ = strings.Cut(state, " by")
	state, cut := strings.CutSuffix(strings.NewReplacer(" ", "_", "-", "_").Replace(state), "+")
	is := func(word string) bool { return word == state || cut && strings.HasPrefix(word, state) }
	return !slices.ContainsFunc(goodStates, is) && slices.ContainsFunc(badStates, is)
}

// selectRuns drops the rows that are not wanted, are no runs, or did not succeed.
// No number has been read yet, so theirs may be anything.
func (s *source) selectRuns(opts Options) error {
	s.dropSummaries()
	if err := s.keep(opts.Where); err != nil {
		return err
	}
	if s.narrow != nil {
		if err := s.narrow(opts); err != nil {
			return err
		}
	}
	return s.dropFailures(opts.Where)
}

// dropSummaries leaves out the rows at the end that a spreadsheet's user labelled as figures over the others.
func (s *source) dropSummaries() {
	isSummary := func(r sheet.Row) bool { return summary.MatchString(unmarked(cmp.Or(r.Cells...))) }
	first := slices.IndexFunc(s.Rows, isSummary)
	// A program may be called "sum" too, but then it has more than one run.
	if first < 1 || slices.ContainsFunc(s.Rows[first+1:], func(r sheet.Row) bool {
		return !isSummary(r) || r.Cells[0] != "" && r.Cells[0] == s.Rows[first].Cells[0]
	}) {
		return
	}
	s.warnings = append(s.warnings, fmt.Sprintf("line %d sums up the runs, and was left out with all below it", s.Rows[first].Line))
	s.Rows = s.Rows[:first]
}

func (s *source) keep(conditions []Setting) error {
	for _, c := range conditions {
		column, err := columnNamed(s.Header.Cells, c.Column)
		if err != nil {
			return fmt.Errorf("--where: %w", err)
		}
		seen := map[string]bool{}
		s.drop(func(r sheet.Row) bool {
			seen[r.Cells[column]] = true
			return !strings.EqualFold(r.Cells[column], strings.TrimSpace(c.Value))
		})
		if len(s.Rows) == 0 {
			return fmt.Errorf("--where: no row has %q in column %q, only %s", c.Value, c.Column, quoteSome(slices.Sorted(maps.Keys(seen))))
		}
	}
	return nil
}

// outcomes are the columns that say how a run ended, or -1.
type outcomes struct{ state, exit, success int }

func outcomesIn(header sheet.Row) outcomes {
	return outcomes{
		state:   header.Column("state", "status", "job state", "job status", "stat", "outcome", "result"),
		exit:    header.Column("exit code", "exit status", "exit", "return code", "retcode", "rc"),
		success: header.Column("success", "succeeded", "ok"),
	}
}

// failure returns the column which says that a run did not succeed, or -1.
func (o outcomes) failure(r sheet.Row) int {
	switch {
	case isBadState(r.Cell(o.state)):
		return o.state
	case slices.Contains(goodStates, strings.ToLower(r.Cell(o.state))):
		return -1
	case nonZero.MatchString(r.Cell(o.exit)):
		return o.exit
	case slices.Contains([]string{"false", "no", "0"}, strings.ToLower(r.Cell(o.success))):
		return o.success
	}
	return -1
}

// dropFailures leaves out the runs that did not succeed, unless a condition asks for just those.
func (s *source) dropFailures(conditions []Setting) error {
	o := outcomesIn(s.Header)
	failed := s.drop(func(r sheet.Row) bool {
		column := o.failure(r)
		return column >= 0 && !slices.ContainsFunc(conditions, func(c Setting) bool { return sameName(s.Header.Cells[column], c.Column) })
	})
	if len(failed) == 0 {
		return nil
	}
	how := func(r sheet.Row) string {
		column := o.failure(r)
		return fmt.Sprintf("%.40s=%.40s", s.Header.Cells[column], r.Cells[column])
	}
	if len(s.Rows) == 0 {
		return fmt.Errorf("no run succeeded: line %d has %s; to fit such runs all the same, select them with --where", failed[0].Line, how(failed[0]))
	}
	s.warnOfFailures(len(failed), func(i int) string { return fmt.Sprintf("line %d (%s)", failed[i].Line, how(failed[i])) })
	return nil
}

func (s *source) warnOfFailures(count int, describe func(int) string) {
	s.warnings = append(s.warnings, fmt.Sprintf("left out %s that did not succeed: %s", human.Count(count, "run"), listSome(count, describe)))
}

// listSome words the first few of some things for a message.
func listSome(count int, describe func(int) string) string {
	const most = 5
	var parts []string
	for i := range min(count, most) {
		parts = append(parts, describe(i))
	}
	if count > most {
		parts = append(parts, fmt.Sprintf("and %d more", count-most))
	}
	return strings.Join(parts, ", ")
}
