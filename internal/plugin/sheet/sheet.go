// Package sheet cuts a table into cells, as people, spreadsheets and programs
// write it: with any delimiter, aligned, in Markdown or as JSON. Its errors name
// the line.
package sheet

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"
)

// The limits of a table that is held whole, counted after decompression.
// They keep it within a few hundred MiB.
const (
	MaxBytes   = 32 << 20
	MaxLines   = 250_000
	MaxColumns = 256
	MaxCells   = 4_000_000
)

var errTooManyCells = fmt.Errorf("the table has too many cells; the limit is %d", MaxCells)

// A Sheet is a whole table.
type Sheet struct {
	// Delimiter is ' ' for any kind of spacing, and ',' for what a program wrote with no delimiter.
	Delimiter rune
	Header    Row
	// Rows are each as wide as the header.
	Rows []Row
}

// A Row is the trimmed cells of one record, and the line on which it starts.
type Row struct {
	Line  int
	Cells []string
}

// Cut finds a table in decoded text. It has at least one row.
func Cut(text string, missing Missing) (*Sheet, error) {
	if lines := strings.Count(text, "\n"); lines > MaxLines {
		return nil, fmt.Errorf("the file has %d lines; the limit is %d", lines, MaxLines)
	}
	scanner, err := NewScanner(strings.NewReader(text), missing)
	if err != nil {
		return nil, err
	}
	s := &Sheet{Delimiter: scanner.style.delimiter, Header: scanner.Header}
	if err := s.Fill(scanner.Rows()); err != nil {
		return nil, err
	}
	return s, nil
}

// Fill adds rows up to the limits, of which there must be one.
func (s *Sheet) Fill(rows iter.Seq2[Row, error]) error {
	for r, err := range rows {
		if err != nil {
			return err
		}
		if err := s.add(r); err != nil {
			return err
		}
	}
	if len(s.Rows) == 0 {
		return fmt.Errorf("there are no rows below the header on line %d", s.Header.Line)
	}
	return nil
}

func (s *Sheet) add(r Row) error {
	switch s.Rows = append(s.Rows, r); {
	case len(s.Rows) > MaxLines:
		return fmt.Errorf("the table has too many rows; the limit is %d", MaxLines)
	case len(s.Rows)*len(s.Header.Cells) > MaxCells:
		return errTooManyCells
	}
	return nil
}

// Derive adds a column whose cells follow from the others, and returns its index.
func (s *Sheet) Derive(header string, cell func(Row) string) int {
	for i, r := range s.Rows {
		s.Rows[i].Cells = append(slices.Clip(r.Cells), cell(r))
	}
	s.Header.Cells = append(slices.Clip(s.Header.Cells), header)
	return len(s.Header.Cells) - 1
}

// Column returns the index of the first of some names that a header has, or -1. Case, spacing and
// punctuation do not count, so that "Submit (seconds)" is submit_seconds, but "%cpu" is not cpu.
func (r Row) Column(names ...string) int {
	for _, name := range names {
		if i := slices.IndexFunc(r.Cells, spells(name)); i >= 0 {
			return i
		}
	}
	return -1
}

func spells(name string) func(string) bool {
	letters := func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '%' {
			return unicode.ToLower(r)
		}
		return -1
	}
	name = strings.Map(letters, name)
	return func(header string) bool { return strings.Map(letters, header) == name }
}

// Cell returns a cell, or "" for the column -1.
func (r Row) Cell(column int) string {
	if column < 0 {
		return ""
	}
	return r.Cells[column]
}

// CellError says what is wrong with a cell of a row below this header. err follows the cell's text.
func (r Row) CellError(below Row, column int, err error) error {
	return fmt.Errorf("line %d, column %.40q: %.40q %w", below.Line, r.Cells[column], below.Cells[column], err)
}
