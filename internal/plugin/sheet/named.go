package sheet

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/textfile"
)

// A Record is a row of a table whose columns have known names.
type Record struct {
	Row
	table *named
}

type named struct {
	*Sheet
	columns map[string]int
	// marks holds the decimal mark of each column, once it has been looked for.
	marks map[string]Mark
}

// ReadNamed returns the records of a file, of which there is at least one. Headers
// match in any order, case and punctuation, and other columns are ignored.
func ReadNamed(r io.Reader, required []string, optional ...string) ([]Record, error) {
	data, err := textfile.Read(r, MaxBytes)
	if err != nil {
		return nil, err
	}
	lacking := func(header Row) []string {
		return slices.DeleteFunc(slices.Clone(required), func(name string) bool { return header.Column(name) >= 0 })
	}
	s, err := Cut(string(data), func(header Row) int { return len(lacking(header)) })
	if none, ok := errors.AsType[*NoHeaderError](err); ok {
		return nil, fmt.Errorf("line %d has no column %q; the header needs %s", none.Nearest.Line, lacking(none.Nearest)[0], strings.Join(required, ","))
	} else if err != nil {
		return nil, err
	}
	table := &named{Sheet: s, columns: map[string]int{}, marks: map[string]Mark{}}
	for _, name := range slices.Concat(required, optional) {
		table.columns[name] = s.Header.Column(name)
		if slices.ContainsFunc(s.Header.Cells[table.columns[name]+1:], spells(name)) {
			return nil, fmt.Errorf("line %d has the column %q twice", s.Header.Line, name)
		}
	}
	records := make([]Record, len(s.Rows))
	for i, row := range s.Rows {
		records[i] = Record{row, table}
	}
	return records, nil
}

// Text returns the cell of a column that ReadNamed was given. It may be empty.
func (r Record) Text(column string) string { return r.Cell(r.table.columns[column]) }

// Name returns a cell that must not be empty.
func (r Record) Name(column string) (string, error) {
	if r.Text(column) == "" {
		return "", r.Fault(column, "is empty")
	}
	return r.Text(column), nil
}

// Number returns a cell that must be a number from least to most.
func (r Record) Number(column string, least, most float64) (float64, error) {
	cell := r.Text(column)
	decimal := provenMark(cell)
	if decimal == "" {
		mark, known := r.table.marks[column]
		if !known {
			mark = r.table.DecimalMark(r.table.columns[column])
			r.table.marks[column] = mark
		}
		// Only where semicolons delimit is a point likely to group thousands.
		if decimal = mark.Decimal; mark.Doubt != nil {
			if decimal = "."; twoFaced.MatchString(cell) && (r.table.Delimiter == ';' || strings.Contains(cell, ",")) {
				return 0, r.Fault(column, "may have a decimal mark or a thousands separator; save the numbers without separators, or with four decimals")
			}
		}
	}
	value, err := ParseNumber(cell, decimal)
	if err != nil || value < least || value > most {
		return 0, r.Fault(column, fmt.Sprintf("is not a number from %s to %.0f", strconv.FormatFloat(least, 'f', -1, 64), most))
	}
	return value, nil
}

// Fault is the error for a cell. problem follows the cell's text.
func (r Record) Fault(column, problem string) error {
	if r.Text(column) == "" {
		return fmt.Errorf("line %d, column %s: the cell is empty", r.Line, column)
	}
	return fmt.Errorf("line %d, column %s: %.40q %s", r.Line, column, r.Text(column), problem)
}
