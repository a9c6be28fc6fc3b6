package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/textfile"
)

// freeText are the columns in which sacct prints a bar as it is, between its own.
var freeText = []string{"JobName", "Constraints", "Comment", "SubmitLine"}

// A Scanner reads a table of any length, a row at a time.
type Scanner struct {
	Header Row

	heading
	text io.Reader
	// spill is the one column that may hold the delimiter unquoted, or -1.
	spill int
}

// NewScanner finds the header in decoded text.
func NewScanner(text io.Reader, missing Missing) (*Scanner, error) {
	const headBytes = textfile.MaxLine / 2
	buffered := bufio.NewReaderSize(text, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if err == nil && !slices.Contains(head, '\n') {
		return nil, fmt.Errorf("line 1 is too long for a header; the limit is %d KiB", headBytes>>10)
	}
	h, err := findHeader(string(head), missing)
	if err != nil {
		return nil, err
	}
	s := &Scanner{Header: h.Row, heading: h, text: buffered, spill: -1}
	free := slices.DeleteFunc(slices.Clone(freeText), func(name string) bool { return h.Column(name) < 0 })
	if h.style.delimiter == '|' && len(free) == 1 {
		s.spill = h.Column(free[0])
	}
	return s, nil
}

// Rows yields the rows below the header, each as wide as it, but for comments and rules. It stops at an error.
func (s *Scanner) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for next := s.style.records(s.text); ; {
			r, err := next()
			switch {
			case errors.Is(err, io.EOF):
				return
			case err == nil && (r.Line <= s.Line || s.isDecoration(r)):
				continue
			case err == nil:
				r.Cells, err = s.shape(r)
			}
			if !yield(r.Row, err) || err != nil {
				return
			}
		}
	}
}

// shape gives a record the header's width.
func (s *Scanner) shape(r record) ([]string, error) {
	cells, width, delimiter := r.Cells, len(s.Cells), string(s.style.delimiter)
	if extra := min(r.width-s.width, len(cells)-s.spill-1); extra > 0 && s.spill >= 0 {
		cells = slices.Replace(cells, s.spill, s.spill+extra+1, strings.Join(cells[s.spill:s.spill+extra+1], delimiter))
	}
	switch {
	case len(cells) > width && delimiter == ",":
		return nil, fmt.Errorf("line %d has %d cells but the header has %d; a cell with a comma in it needs quotes", r.Line, len(cells), width)
	case len(cells) > width, r.width < width && delimiter == " ":
		return nil, fmt.Errorf("line %d has %d cells but the header has %d", r.Line, len(cells), width)
	}
	for _, cell := range cells {
		// Such a cell starts with a quote that nothing closes, and has swallowed rows.
		if _, rest, wrapped := strings.Cut(cell, "\n"); wrapped && strings.Count(rest, delimiter) >= width-1 && strings.ContainsAny(rest, "0123456789") {
			return nil, fmt.Errorf("line %d opens a quote that is not closed before the next row", r.Line)
		}
	}
	return padded(cells, width), nil
}

func padded(cells []string, width int) []string {
	return append(cells, make([]string, width-len(cells))...)
}
