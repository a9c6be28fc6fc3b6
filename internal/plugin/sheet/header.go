package sheet

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// headerWithin is how many rows may come before the header: titles and notes.
const headerWithin = 100

// sepLine is how a file tells a spreadsheet its delimiter.
var sepLine = regexp.MustCompile(`(?i)\A"?sep=([,;\t|: ])"?[,;\t]*(?:\n|\z)`)

// Missing counts the needed columns that a row does not name. A header lacks none.
type Missing func(Row) int

// A NoHeaderError says that no row names the needed columns.
type NoHeaderError struct {
	// Nearest is the row that looks most like a header.
	Nearest Row
}

func (e *NoHeaderError) Error() string {
	return fmt.Sprintf("line %d does not name the columns that are needed", e.Nearest.Line)
}

// A heading is a row that may be the header, when cut in one style.
type heading struct {
	record
	style   style
	missing int
	// fits says that the style cuts the first row of data to match.
	fits bool
}

// findHeader tries each style on the start of a file.
func findHeader(head string, missing Missing) (heading, error) {
	styles := slices.Concat(delimited, aligned(head), spaced)
	if m := sepLine.FindStringSubmatch(head); m != nil {
		head, styles = "\n"+head[len(m[0]):], slices.DeleteFunc(styles, func(st style) bool { return string(st.delimiter) != m[1] })
		if len(styles) == 0 {
			styles = []style{{delimiter: rune(m[1][0])}}
		}
	}
	var best heading
	for _, st := range styles {
		h, err := st.findHeader(head, missing)
		if err != nil {
			return heading{}, err
		}
		if h.Line > 0 && (best.Line == 0 || slices.Compare(h.merits(), best.merits()) > 0) {
			best = h
		}
	}
	switch {
	case best.Line == 0:
		return heading{}, errors.New("the file is empty")
	case best.missing > 0:
		return heading{}, &NoHeaderError{Nearest: best.Row}
	case len(best.Cells) > MaxColumns:
		return heading{}, fmt.Errorf("line %d has %d columns; the limit is %d", best.Line, len(best.Cells), MaxColumns)
	}
	return best, nil
}

// merits orders headings. Spaces delimit only where nothing else does, and a
// title may happen to read as a header, but the real one comes after it.
func (h heading) merits() []int {
	if h.missing == 0 {
		return []int{one(h.fits), 0, one(h.style.delimiter != ' '), h.Line}
	}
	return []int{one(h.fits), -h.missing, one(h.style.delimiter != ' ' && len(h.Cells) > 1), len(h.Cells)}
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// findHeader returns the last header before the data begins, or else the row nearest to one.
func (st style) findHeader(head string, missing Missing) (best heading, err error) {
	var rows []record
	for next := st.records(strings.NewReader(head)); len(rows) <= headerWithin; {
		r, err := next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return heading{}, err
		}
		rows = append(rows, r)
	}
	for i, r := range rows[:min(len(rows), headerWithin)] {
		h := st.heading(r, rows[i+1:])
		h.missing = missing(Row{Line: h.Line, Cells: h.Cells[:min(len(h.Cells), MaxColumns)]})
		found := best.Line > 0 && best.missing == 0
		switch {
		case found && h.missing > 0 && best.isData(r):
			return best, nil
		case h.missing == 0 && (!found || h.fits || !best.fits), best.Line == 0, !found && slices.Compare(h.merits(), best.merits()) > 0:
			best = h
		}
	}
	return best, nil
}

// heading takes a row for the header of those below it.
func (st style) heading(r record, below []record) heading {
	h := heading{record: r, style: st}
	first := slices.IndexFunc(below, func(r record) bool { return !h.isDecoration(r) && hasDigit(r) })
	if first < 0 {
		h.fits = len(r.Cells) > 1 && st.delimiter != ' '
		return h
	}
	// In gnuplot's files the header is a comment, but "#" may also head a column of row numbers.
	if data := below[first]; st.delimiter == ' ' && r.Cells[0] == "#" && data.width < r.width {
		h.Cells, h.width = r.Cells[1:], r.width-1
	} else if name, hashed := strings.CutPrefix(r.Cells[0], "#"); hashed && name != "" {
		h.Cells = slices.Concat([]string{trim(name)}, r.Cells[1:])
	}
	h.fits = len(h.Cells) > 1 && (below[first].width == h.width || st.delimiter != ' ' && below[first].width > 1)
	return h
}

func hasDigit(r record) bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool { return strings.ContainsAny(cell, "0123456789") })
}

func (h heading) isData(r record) bool {
	return !h.isDecoration(r) && (slices.ContainsFunc(r.Cells, IsNumber) || len(r.Cells) == len(h.Cells) && hasDigit(r))
}

// isDecoration recognises a comment, a rule, and the header of a file appended to this one.
func (h heading) isDecoration(r record) bool {
	return h.isComment(r) || slices.EqualFunc(r.Cells, h.Cells, strings.EqualFold) || isRule(r.Cells)
}

func isRule(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, "-=+: ─━═┼╪") != "" }) &&
		slices.ContainsFunc(cells, func(cell string) bool { return len(cell) > 1 || cell == "-" })
}

// spreadsheetError is what follows the # of a failed formula.
var spreadsheetError = regexp.MustCompile(`^(?:N/A|\p{Lu}[\p{Lu}/0]*[!?])$`)

// isComment is careful with a row of the full width: "#12" may be an ID, and "#DIV/0!" is a cell to complain of.
func (h heading) isComment(r record) bool {
	rest, hashed := strings.CutPrefix(r.Cells[0], "#")
	if !hashed || spreadsheetError.MatchString(rest) {
		return strings.HasPrefix(r.Cells[0], "```")
	}
	return len(r.Cells) == 1 || strings.HasPrefix(rest, " ") || rest == "" && h.style.delimiter == ' ' ||
		len(r.Cells) != len(h.Cells) && r.width != h.width || len(h.Cells) > 0 && strings.EqualFold(rest, h.Cells[0])
}
