package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Digits matches a number with any marks inside it. Spaces and apostrophes can
// only group thousands; what a point or a comma does depends on the notation.
const Digits = `[.,]?[0-9](?:[0-9.,]|[ '’\x{a0}\x{202f}\x{2009}][0-9]{3})*(?:[eE][-+]?[0-9]+)?`

var (
	plainNumber = regexp.MustCompile(`^[-+]?` + Digits + `$`)
	anyNumber   = regexp.MustCompile(Digits)
	// grouped also takes the Indian 12,34,567.
	grouped = regexp.MustCompile(`^[-+]?[1-9][0-9]{0,2}(?:_[0-9]{2,3})*_[0-9]{3}$`)
	// twoFaced is a number that reads both ways, such as 1,234.
	twoFaced = regexp.MustCompile(`^[1-9][0-9]{0,2}[.,][0-9]{3}$`)

	errNotANumber = errors.New("is not a number")
)

// IsNumber reports whether a cell is nothing but a number, in some notation.
func IsNumber(cell string) bool { return plainNumber.MatchString(cell) }

// OtherMark returns the decimal mark that mark is not.
func OtherMark(mark string) string {
	if mark == "." {
		return ","
	}
	return "."
}

// ParseNumber reads a number whose decimal mark is known. Any other mark must
// group thousands properly.
func ParseNumber(text, decimal string) (float64, error) {
	if !plainNumber.MatchString(text) {
		return 0, errNotANumber
	}
	whole, fraction, hasFraction := strings.Cut(text, decimal)
	whole = strings.Map(func(r rune) rune {
		if strings.ContainsRune("0123456789+-eE", r) {
			return r
		}
		return '_'
	}, whole)
	if strings.Contains(whole, "_") && !grouped.MatchString(whole) {
		return 0, fmt.Errorf("is not a number with %q as its decimal mark", decimal)
	}
	text = strings.ReplaceAll(whole, "_", "")
	if hasFraction {
		text += "." + fraction
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("is not a number with %q as its decimal mark", decimal)
	}
	return v, nil
}

// provenMark returns the decimal mark that a number shows, or "" if it reads with either.
func provenMark(number string) string {
	if !strings.ContainsAny(number, ".,") {
		return ""
	}
	_, withPoint := ParseNumber(number, ".")
	_, withComma := ParseNumber(number, ",")
	switch {
	case withPoint == nil && withComma != nil:
		return "."
	case withPoint != nil && withComma == nil:
		return ","
	}
	return ""
}

// A Mark is the decimal mark of a column.
type Mark struct {
	Decimal string
	// Doubt is the first row with a number that reads both ways, such as 1,234,
	// if no other settles the mark. Decimal is then a guess, or else empty.
	Doubt *Row
}

// DecimalMark finds the decimal mark of a column. The first number that reads only
// one way decides. Failing that, the delimiter may suggest a mark.
func (s *Sheet) DecimalMark(column int) Mark {
	var open *Row
	wholeNumbers := false
	for i, r := range s.Rows {
		cell := r.Cells[column]
		if strings.Contains(cell, ":") {
			continue // A clock time has no thousands, so it takes either mark.
		}
		for _, number := range anyNumber.FindAllString(cell, 4) {
			if mark := provenMark(number); mark != "" {
				return Mark{Decimal: mark}
			}
			// Programs print 1.234s, and nobody groups the thousands of such a time.
			if open == nil && twoFaced.MatchString(number) && (number == cell || strings.Contains(number, ",")) {
				open = &s.Rows[i]
			}
			wholeNumbers = wholeNumbers || number == cell && !strings.ContainsAny(cell, ".,")
		}
	}
	if open == nil {
		return Mark{Decimal: "."}
	}
	comma := strings.Contains(open.Cells[column], ",")
	switch {
	case !comma && (s.Delimiter == ',' || s.Delimiter != ';' && !wholeNumbers):
		return Mark{Decimal: "."}
	case comma && s.Delimiter == ',':
		return Mark{Decimal: ".", Doubt: open}
	case comma && s.Delimiter == ';' && !wholeNumbers:
		return Mark{Decimal: ",", Doubt: open}
	}
	return Mark{Doubt: open}
}
