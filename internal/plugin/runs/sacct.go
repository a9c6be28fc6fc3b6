package runs

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
	"github.com/moldable-sched/moldable/internal/plugin/slurm"
)

const sacctAdvice = "run it with -P -o JobID,JobName,AllocCPUS,Elapsed,State"

func (s *source) fromSacct(opts Options) (err error) {
	c := slurm.Find(s.Header)
	s.cores, s.runtime, s.program, s.coarse = c.CPUs, c.Elapsed, c.Name, true
	s.noCores, s.noRuntime = "sacct's field AllocCPUS is missing; "+sacctAdvice, "sacct's field Elapsed is missing; "+sacctAdvice
	s.narrow = func(opts Options) error { return s.oneRunForEachJob(c, opts) }

	counts := []int{c.CPUs, s.Header.Column("NNodes", "AllocNodes"), s.Header.Column("NTasks"), s.Header.Column("ReqCPUS")}
	for _, r := range s.Rows {
		for _, column := range counts {
			if n, ok := slurm.Count(r.Cell(column)); ok {
				r.Cells[column] = strconv.Itoa(n)
			}
		}
		if c.Elapsed >= 0 {
			r.Cells[c.Elapsed] = slurm.Uncut(r.Cells[c.Elapsed])
		}
	}
	// A table of someone's own may have a fixed NCPUS beside the threads that vary.
	if others := s.varying(s.holding(coresCandidates(s.Header.Cells, opts), isCount)); c.ID < 0 &&
		len(others) > 0 && !slices.ContainsFunc(others, func(other candidate) bool { return slices.Contains(counts, other.column) }) {
		s.cores = -1
	}
	// A list of resources with GPUs in it is read by those.
	if c.CPUs < 0 && c.TRES >= 0 && opts.CoresColumn == "" && opts.GPUsColumn == "" && len(s.holding([]candidate{{column: c.TRES}}, countsGPUs)) == 0 {
		if s.cores, err = derive(s, s.Header.Cells[c.TRES]+" cpu", c.Cores); err != nil {
			return err
		}
	}
	if c.Elapsed < 0 && c.HasRuntime() && len(runtimeCandidates(s.Header.Cells, opts)) == 0 {
		s.runtime, err = derive(s, "End - Start", c.Runtime)
	}
	return err
}

// derive adds a column of numbers, and returns its index and the first error.
func derive[N int | float64](s *source, header string, number func(sheet.Row) (N, error)) (column int, first error) {
	column = s.Derive(header, func(r sheet.Row) string {
		n, err := number(r)
		if first == nil {
			first = err
		}
		return strconv.FormatFloat(float64(n), 'f', -1, 64)
	})
	return column, first
}

// oneRunForEachJob drops the steps, whose time their job includes. They are
// the runs only if no job is left, or if the size is one that only steps have.
func (s *source) oneRunForEachJob(c slurm.Columns, opts Options) error {
	var jobs, steps, own []sheet.Row
	for _, r := range s.Rows {
		switch step, err := c.IsStep(r); {
		case err != nil:
			return err
		case !step:
			jobs = append(jobs, r)
		case c.IsWrapper(r):
			steps = append(steps, r)
		default:
			own = append(own, r)
		}
	}
	sizes := sizeCandidates(s.Header.Cells, opts)
	s.Rows = jobs
	switch {
	case len(own) > 0 && len(s.holding(sizes, func(cell string) bool { return cell != "" })) == 0 && s.cores < 0,
		len(own) > 0 && opts.CoresColumn != "" && len(s.holding(sizes, isCount)) == 0,
		len(own) > 0 && len(jobs) == 0:
		s.Rows = own
	case len(jobs) == 0:
		// Of the wrappers, one ran the job's script, and the other only lasted as long.
		s.Rows = slices.CompactFunc(steps, func(a, b sheet.Row) bool { return a.Line+1 == b.Line && b.Cell(c.Name) == "extern" })
	case len(jobs) == 1 && slices.ContainsFunc(own, func(r sheet.Row) bool { return r.Cell(s.cores) != own[0].Cell(s.cores) }):
		s.warnings = append(s.warnings, fmt.Sprintf("the job on line %d is one run, but its steps vary in size; to fit those, select them with --where JobName=NAME, or remove that line", jobs[0].Line))
	}
	s.joinComponents(c)
	return nil
}

// joinComponents makes one run of a heterogeneous job, whose components run at once.
func (s *source) joinComponents(c slurm.Columns) {
	leaders, outcome := map[string]sheet.Row{}, outcomesIn(s.Header)
	s.drop(func(r sheet.Row) bool {
		whole := c.Whole(r)
		leader, follows := leaders[whole]
		if whole == "" || !follows || s.cores < 0 {
			leaders[whole] = r
			return false
		}
		sum, _ := slurm.Count(leader.Cells[s.cores])
		more, _ := slurm.Count(r.Cells[s.cores])
		leader.Cells[s.cores] = strconv.Itoa(sum + more)
		if column := outcome.failure(r); column >= 0 {
			leader.Cells[column] = r.Cells[column]
		}
		return true
	})
}
