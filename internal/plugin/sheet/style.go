package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"github.com/moldable-sched/moldable/internal/plugin/textfile"
)

// A style is one way to part cells.
type style struct {
	delimiter rune
	// split cuts one line. Without it the style is CSV, whose quotes may span lines.
	split func(line string) []string
}

var (
	delimited = []style{{delimiter: '\t'}, {delimiter: ';'}, {delimiter: ','}, {'|', splitAtBars}}
	spaced    = []style{{' ', splitAtGaps}, {' ', splitAtSpaces}}

	gap = regexp.MustCompile(`\s{2,}|\t`)
	// spacedCell keeps together what is quoted, a header and its "(s)", and a number, its unit and its error.
	spacedCell = regexp.MustCompile(`"[^"]*"|` + amount + `(?:\s+(?:±|\+/?-)\s*` + amount + `)?(?:\s|$)|#|\S+(?:\s[(\[]\S+[)\]])?`)
	dashes     = regexp.MustCompile(`-+|=+`)
)

const amount = `[0-9][0-9.,]*(?: (?:[nuµμm]?s|sec|min|h))?`

// splitAtBars cuts sacct's lines, which quote nothing, and Markdown's, which escape a bar.
func splitAtBars(line string) []string {
	if strings.Contains(line, `"`) {
		quoted := csv.NewReader(strings.NewReader(line))
		quoted.Comma, quoted.TrimLeadingSpace = '|', true
		if cells, err := quoted.Read(); err == nil {
			return cells
		}
	}
	if !strings.Contains(line, `\|`) {
		return strings.Split(line, "|")
	}
	cells := strings.Split(strings.ReplaceAll(line, `\|`, "\x00"), "|") // Decoded text has no NUL.
	for i := range cells {
		cells[i] = strings.ReplaceAll(cells[i], "\x00", "|")
	}
	return cells
}

func splitAtGaps(line string) []string { return unquote(gap.Split(strings.TrimSpace(line), -1)) }

func splitAtSpaces(line string) []string { return unquote(spacedCell.FindAllString(line, -1)) }

func unquote(cells []string) []string {
	for i := range cells {
		cells[i] = strings.Trim(cells[i], `"`)
	}
	return cells
}

// aligned returns the style of the first rule in some text, which has a run of
// dashes below each header, as sacct draws it. Only so can a blank cell be seen.
func aligned(text string) []style {
	for rule := range strings.Lines(text) {
		if rule = plainSpaces(rule); strings.Trim(rule, "-= \n") != "" {
			continue
		}
		if spans := dashes.FindAllStringIndex(rule, MaxColumns+1); len(spans) > 1 {
			return []style{{' ', func(line string) []string { return splitAligned(plainSpaces(line), spans) }}}
		}
	}
	return nil
}

// plainSpaces undoes what a mail or a web page does to keep text aligned.
func plainSpaces(line string) string { return strings.ReplaceAll(line, "\u00a0", " ") }

func splitAligned(line string, spans [][]int) []string {
	// C pads to a number of bytes, and most others to one of characters.
	cells := cutSpans([]byte(line), spans, func(b []byte) string { return string(b) })
	if cells == nil {
		cells = cutSpans([]rune(line), spans, func(r []rune) string { return string(r) })
	}
	// A line that was typed by hand may end before its last column starts.
	if cells == nil || len(line) <= spans[len(spans)-1][0] {
		if words := splitAtSpaces(line); cells == nil || len(words) == len(spans) {
			return words
		}
	}
	return cells
}

// cutSpans returns nil if the line has text between two columns.
func cutSpans[C byte | rune](line []C, spans [][]int, text func([]C) string) []string {
	cells, from := make([]string, len(spans)), 0
	for i, span := range spans {
		to := len(line)
		if i+1 < len(spans) {
			to = min(to, span[1])
		}
		if to < len(line) && line[to] != ' ' {
			return nil
		}
		cells[i], from = text(line[from:to]), to
	}
	return cells
}

// A record is a Row as it was written.
type record struct {
	Row
	// width also counts the empty cells at its end, which Cells leaves out.
	width int
}

// records returns a source of the records that are not blank. It ends with io.EOF.
func (st style) records(text io.Reader) func() (record, error) {
	next := st.lines
	if st.split == nil {
		next = st.csv
	}
	read := next(text)
	return func() (record, error) {
		for {
			row, err := read()
			if err != nil {
				return record{}, err
			}
			r := record{Row: row, width: len(row.Cells)}
			for i := range r.Cells {
				r.Cells[i] = trim(r.Cells[i])
			}
			for len(r.Cells) > 0 && r.Cells[len(r.Cells)-1] == "" {
				r.Cells = r.Cells[:len(r.Cells)-1]
			}
			if len(r.Cells) > 0 {
				return r, nil
			}
		}
	}
}

func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r) })
}

func (st style) lines(text io.Reader) func() (Row, error) {
	lines, number := bufio.NewScanner(text), 0
	lines.Buffer(nil, textfile.MaxLine)
	return func() (Row, error) {
		if number++; lines.Scan() {
			return Row{Line: number, Cells: st.split(lines.Text())}, nil
		}
		switch err := lines.Err(); {
		case errors.Is(err, bufio.ErrTooLong):
			return Row{}, rowTooLong(number)
		case err != nil:
			return Row{}, err
		}
		return Row{}, io.EOF
	}
}

func (st style) csv(text io.Reader) func() (Row, error) {
	bounded, line := &io.LimitedReader{R: text}, 0
	rows := csv.NewReader(bounded)
	rows.Comma, rows.FieldsPerRecord, rows.LazyQuotes = st.delimiter, -1, true
	rows.TrimLeadingSpace = st.delimiter != '\t' // It would swallow the tabs around an empty cell.
	return func() (Row, error) {
		bounded.N = textfile.MaxLine
		cells, err := rows.Read()
		if line++; err == nil {
			line, _ = rows.FieldPos(0)
		}
		if bounded.N == 0 {
			err = rowTooLong(line)
		}
		return Row{Line: line, Cells: cells}, err
	}
}

func rowTooLong(line int) error {
	return fmt.Errorf("line %d starts a row that is too long, or has a quote that is not closed; the limit is %d MiB", line, textfile.MaxLine>>20)
}
