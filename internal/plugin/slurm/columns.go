// Package slurm knows what the cells of sacct's output mean.
package slurm

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

// Columns holds the places of sacct's fields in a header, or -1.
type Columns struct {
	ID, Name, User, State int
	// CPUs counts the job's cores, and TRES lists its resources.
	CPUs, TRES                  int
	Submit, Start, End, Elapsed int
	// Limit is a time, and LimitMinutes a number.
	Limit, LimitMinutes int

	header sheet.Row
	// jobOnly are the columns that are blank in a step's row.
	jobOnly []int
	dates   *calendar
}

// Find locates the fields.
func Find(header sheet.Row) Columns {
	c := Columns{
		header: header, dates: &calendar{},
		ID: header.Column("JobID", "JobIDRaw"), Name: header.Column("JobName"), State: header.Column("State"),
		User: header.Column("User", "UID", "Account"),
		CPUs: header.Column("AllocCPUS", "NCPUS"), TRES: header.Column("AllocTRES"),
		Submit: header.Column("Submit"), Start: header.Column("Start"), End: header.Column("End"),
		Elapsed: header.Column("Elapsed", "ElapsedRaw"), Limit: header.Column("Timelimit"), LimitMinutes: header.Column("TimelimitRaw"),
	}
	if c.CPUs < 0 && c.TRES < 0 {
		c.CPUs, c.TRES = header.Column("ReqCPUS"), header.Column("ReqTRES")
	}
	for _, name := range []string{"User", "Partition", "Timelimit", "TimelimitRaw", "QOS"} {
		if i := header.Column(name); i >= 0 {
			c.jobOnly = append(c.jobOnly, i)
		}
	}
	return c
}

// IsHeader reports whether a row has a field that is Slurm's own, and one more of sacct's.
func IsHeader(header sheet.Row) bool {
	count := func(names string) int {
		return len(slices.DeleteFunc(strings.Fields(names), func(name string) bool { return header.Column(name) < 0 }))
	}
	own := count("AllocCPUS NCPUS ReqCPUS NNodes NTasks AllocNodes AllocTRES ReqTRES JobIDRaw ElapsedRaw CPUTimeRAW")
	if slices.Contains(header.Cells, "JobID") {
		own++
	}
	return own > 0 && own+count("JobName State Elapsed Submit ExitCode") > 1
}

// headless matches a row that starts with a job's ID and holds one of sacct's times or states.
var headless = regexp.MustCompile(`^[0-9]+(?:[_+][0-9]+)?(?:\.\S+)? .*\b(?:[0-9]{2}:[0-9]{2}:[0-9]{2}|COMPLETED|FAILED|TIMEOUT)\b`)

// IsRecord reports whether a row looks like a job's, as the first does after --noheader.
func IsRecord(r sheet.Row) bool { return headless.MatchString(strings.Join(r.Cells, " ")) }

// ErrNoHeader is the error for such output.
var ErrNoHeader = errors.New("no header says what the fields are; run sacct without --noheader, or put their names on a first line")

var errCut = errors.New("was cut short by sacct; run it with -P")

// IsStep reports whether a row is a part of a job, which has a row of its own.
func (c Columns) IsStep(r sheet.Row) (bool, error) {
	id := r.Cell(c.ID)
	switch cut := strings.HasSuffix(id, "+"); {
	case strings.Contains(id, ".") || id != "" && !cut:
		return strings.Contains(id, "."), nil
	case c.IsWrapper(r):
		return true, nil
	case len(c.jobOnly) > 0:
		return !slices.ContainsFunc(c.jobOnly, func(i int) bool { return r.Cells[i] != "" }), nil
	case cut:
		return false, c.header.CellError(r, c.ID, errCut)
	}
	return false, nil
}

// IsWrapper reports whether a step is one that Slurm adds around a job's own.
func (c Columns) IsWrapper(r sheet.Row) bool {
	_, step, _ := strings.Cut(r.Cell(c.ID), ".")
	return step != "" && step[0] >= 'a' || slices.Contains([]string{"batch", "extern", "interactive"}, r.Cell(c.Name))
}

var component = regexp.MustCompile(`^([0-9]+)\+[0-9]+$`)

// Whole returns the ID of the heterogeneous job of which a row is one component, or "".
func (c Columns) Whole(r sheet.Row) string {
	if id := r.Cell(c.ID); strings.Contains(id, "+") {
		if m := component.FindStringSubmatch(id); m != nil {
			return m[1]
		}
	}
	return ""
}

// Unfinished reports whether a job had not ended when sacct ran. A state may be cut short, or be a code.
func (c Columns) Unfinished(r sheet.Row) bool {
	state := strings.ToUpper(strings.TrimSuffix(r.Cell(c.State), "+"))
	if state == "" {
		return strings.EqualFold(r.Cell(c.End), "Unknown")
	}
	return state == "PD" || slices.ContainsFunc([]string{"RUNNING", "PENDING", "SUSPENDED"}, func(s string) bool { return strings.HasPrefix(s, state) })
}

var (
	listedCPUs = regexp.MustCompile(`(?:^|,)cpu=([0-9.]+[KM]?)(?:,|$)`)
	scaled     = regexp.MustCompile(`^([0-9]+(?:\.[0-9]+)?)([KM])$`)
)

// Cores returns a row's cores, or 0 if it has none.
func (c Columns) Cores(r sheet.Row) (int, error) {
	column, cell := c.CPUs, r.Cell(c.CPUs)
	if column < 0 {
		column = c.TRES
		if m := listedCPUs.FindStringSubmatch(r.Cell(c.TRES)); m != nil {
			cell = m[1]
		} else if strings.HasSuffix(r.Cell(c.TRES), "+") {
			return 0, c.header.CellError(r, column, errCut)
		}
	}
	n, ok := Count(cell)
	if !ok && cell != "" {
		return 0, c.header.CellError(r, column, errors.New("is not a whole number of cores"))
	}
	return n, nil
}

// Count reads a count, in which 1.50K is 1536.
func Count(cell string) (int, bool) {
	if n, err := strconv.ParseUint(cell, 10, 31); err == nil {
		return int(n), true
	}
	v, ok := wholeNumber(cell)
	if m := scaled.FindStringSubmatch(cell); m != nil {
		v, _ = strconv.ParseFloat(m[1], 64)
		v, ok = math.Round(v*map[string]float64{"K": 1 << 10, "M": 1 << 20}[m[2]]), true
	}
	if !ok || v > math.MaxInt32 {
		return 0, false
	}
	return int(v), true
}

// wholeNumber also reads what a spreadsheet makes of one: 16.0, or 2,000 and 2.000 for two thousand.
func wholeNumber(cell string) (most float64, ok bool) {
	for _, mark := range []string{".", ","} {
		if v, err := sheet.ParseNumber(cell, mark); err == nil && v == math.Trunc(v) && v >= most {
			most, ok = v, true
		}
	}
	return most, ok
}
