// Package runs reads a table of measured runs, as people, spreadsheets, schedulers
// and benchmark tools write it, and tells whether it mixes several workloads.
package runs

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
	"github.com/moldable-sched/moldable/internal/plugin/textfile"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	// CoresColumn or GPUsColumn, and RuntimeColumn, are headers, in any case.
	CoresColumn, GPUsColumn, RuntimeColumn string
	// RuntimeUnit is the unit of times that are plain numbers. It defaults to the
	// unit in the header, or else to seconds.
	RuntimeUnit string
	// Decimal is the decimal mark: "." or ",".
	Decimal string
	// Where keeps only the rows that meet all the conditions.
	Where []Setting
}

// A Setting is the value of one column.
type Setting struct{ Column, Value string }

// A Table is the runs of a file.
type Table struct {
	// Columns are the headers, and Size and Runtime index them.
	Columns       []string
	Size, Runtime int
	// GPUs says that the sizes count GPUs, and not cores.
	GPUs bool
	// Unit is the unit in which plain numbers were read, or "" if there were none.
	Unit string
	Runs []Run
	// Warnings tell what was skipped or assumed.
	Warnings []string

	// program is the column in which a tool names what it ran, or -1.
	program int
}

// A Run is one row.
type Run struct {
	speedup.Point
	Line int
	// Cells has one entry for each column.
	Cells []string
}

// Read reads a table. Its errors name the line, and the flag of the fit command
// that would settle the matter.
func Read(r io.Reader, opts Options) (*Table, error) {
	if _, ok := units[strings.ToLower(opts.RuntimeUnit)]; !ok && opts.RuntimeUnit != "" {
		return nil, fmt.Errorf("--runtime-unit must be ns, us, ms, s, m, h or d, not %q", opts.RuntimeUnit)
	}
	if opts.Decimal != "" && opts.Decimal != "." && opts.Decimal != "," {
		return nil, fmt.Errorf(`--decimal must be "." or ",", not %q`, opts.Decimal)
	}
	if opts.CoresColumn != "" && opts.GPUsColumn != "" {
		return nil, errors.New("give --cores-column or --gpus-column, not both")
	}
	text, err := textfile.Decode(r, sheet.MaxBytes)
	if err != nil {
		return nil, err
	}
	s, err := open(text.Data, opts)
	if err != nil {
		return nil, err
	}
	if err := s.selectRuns(opts); err != nil {
		return nil, err
	}
	t := &Table{Columns: s.Header.Cells, Warnings: s.warnings, program: s.program}
	if err := t.chooseColumns(s, opts); err != nil {
		return nil, err
	}
	if warning := text.Warning(); warning != "" {
		t.Warnings = append(t.Warnings, warning)
	}
	if err := t.parse(s, opts); err != nil {
		return nil, err
	}
	return t, nil
}

// parse turns the rows into runs.
func (t *Table) parse(s *source, opts Options) error {
	unitColumn := s.Header.Column("time unit", "unit", "units")
	for _, r := range s.Rows {
		cell := bareTime(r.Cells[t.Runtime])
		if _, isUnit := units[strings.ToLower(r.Cell(unitColumn))]; isUnit && sheet.IsNumber(cell) && opts.RuntimeUnit == "" {
			cell += r.Cell(unitColumn)
		}
		r.Cells[t.Runtime] = cell
	}
	n, warning, err := s.notation(t.Runtime, opts)
	if err != nil {
		return err
	}
	if warning != "" {
		t.Warnings = append(t.Warnings, warning)
	}
	size := n.cores
	if t.GPUs {
		size = n.gpus
	}
	var skipped []int
	for _, r := range s.Rows {
		if rest, hashed := strings.CutPrefix(r.Cells[t.Size], "#"); hashed && t.Size == 0 && sheet.IsNumber(rest) {
			continue // commented out
		}
		run := Run{Line: r.Line, Cells: r.Cells}
		var badTime error
		// A scheduler records no time for what ran less than its tick.
		if run.Seconds, badTime = n.seconds(r.Cells[t.Runtime]); isMissing(r.Cells[t.Runtime]) || s.coarse && errors.Is(badTime, errNoTime) {
			skipped = append(skipped, r.Line)
			continue
		}
		if run.Cores, err = size(r.Cells[t.Size]); err != nil {
			return s.Header.CellError(r, t.Size, err)
		}
		if badTime != nil {
			return s.Header.CellError(r, t.Runtime, badTime)
		}
		if t.Unit == "" && sheet.IsNumber(r.Cells[t.Runtime]) {
			t.Unit = n.unit.name
		}
		t.Runs = append(t.Runs, run)
	}
	if t.endsInATotal() {
		t.Warnings = append(t.Warnings, fmt.Sprintf("line %d was read as a run, but it is the sum of those above it; if it is a total, remove it", t.Runs[len(t.Runs)-1].Line))
	}
	switch {
	case len(t.Runs) == 0:
		return fmt.Errorf("no row below the header on line %d has a time in column %q", s.Header.Line, t.Columns[t.Runtime])
	case len(skipped) == 1:
		t.Warnings = append(t.Warnings, fmt.Sprintf("line %d has no time and was left out", skipped[0]))
	case len(skipped) > 1:
		t.Warnings = append(t.Warnings, fmt.Sprintf("%d rows have no time and were left out, the first on line %d", len(skipped), skipped[0]))
	}
	return nil
}

// endsInATotal reports whether the last run's size and time are both the sums of the others'.
func (t *Table) endsInATotal() bool {
	const rounding = 0.001 // A spreadsheet saves a sum as it shows it.
	if len(t.Runs) < 3 {
		return false
	}
	rest := t.Runs[len(t.Runs)-1].Point
	allowed := rounding * rest.Seconds
	for _, run := range t.Runs[:len(t.Runs)-1] {
		rest.Cores, rest.Seconds = rest.Cores-run.Cores, rest.Seconds-run.Seconds
	}
	return rest.Cores == 0 && math.Abs(rest.Seconds) <= allowed
}

func (n notation) cores(cell string) (int, error) {
	cell = bareCount(cell)
	v, err := sheet.ParseNumber(cell, n.decimal)
	if err != nil || v != math.Trunc(v) {
		// A count has no fraction, so 1.024 is a thousand and more whatever the times look like.
		v, err = sheet.ParseNumber(cell, sheet.OtherMark(n.decimal))
	}
	if err != nil || v != math.Trunc(v) || v < 1 || v > math.MaxInt32 {
		return 0, errors.New("is not a whole number of cores from 1 to 2147483647")
	}
	return int(v), nil
}

// Points returns the size and time of each run.
func Points(runs []Run) []speedup.Point {
	points := make([]speedup.Point, len(runs))
	for i, run := range runs {
		points[i] = run.Point
	}
	return points
}

// quoteSome lists the first of some values for a message.
func quoteSome(values []string) string {
	const most = 12
	var quoted []string
	for _, v := range values[:min(len(values), most)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", v))
	}
	if len(values) > most {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(values)-most))
	}
	return strings.Join(quoted, ", ")
}
