package slurm

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	// span is [days-][hours:]minutes:seconds.
	span = regexp.MustCompile(`^(?:(?:([0-9]{1,5})-)?([0-9]{1,5}):)?([0-5]?[0-9]):([0-5][0-9](?:\.[0-9]+)?)$`)
	// cutSpan is ten days or more in a column of the default width, where only the seconds are lost.
	cutSpan = regexp.MustCompile(`^([0-9]+-[0-9]{2}:[0-9]{2}):?[0-9]?\+$`)

	unset = []string{"", "unknown", "none", "unlimited", "partition_limit", "invalid"}
)

// Uncut completes a time whose seconds sacct cut off.
func Uncut(cell string) string {
	if !strings.HasSuffix(cell, "+") {
		return cell
	}
	return cutSpan.ReplaceAllString(cell, "$1:00")
}

// HasRuntime reports whether Runtime has anything to go by.
func (c Columns) HasRuntime() bool { return c.Elapsed >= 0 || c.Start >= 0 && c.End >= 0 }

// Runtime returns the seconds for which a job ran, or 0 if it did not.
func (c Columns) Runtime(r sheet.Row) (float64, error) {
	if c.Elapsed >= 0 {
		return c.seconds(r, c.Elapsed, 1)
	}
	start, err := c.Instant(r, c.Start)
	if err != nil || start == 0 {
		return 0, err
	}
	end, err := c.Instant(r, c.End)
	return max(0, end-start), err
}

// TimeLimit returns a job's limit in seconds, or 0 if it has none of its own.
func (c Columns) TimeLimit(r sheet.Row) (float64, error) {
	if c.LimitMinutes >= 0 {
		return c.seconds(r, c.LimitMinutes, 60)
	}
	return c.seconds(r, c.Limit, 60)
}

// seconds reads a span, or a number of some unit.
func (c Columns) seconds(r sheet.Row, column int, unit float64) (float64, error) {
	cell := Uncut(r.Cell(column))
	if m := span.FindStringSubmatch(cell); m != nil {
		var sum float64
		for i, unit := range []float64{86400, 3600, 60, 1} {
			if v, err := strconv.ParseFloat(m[i+1], 64); err == nil {
				sum += v * unit
			}
		}
		return sum, nil
	}
	if isUnset(cell) {
		return 0, nil
	}
	if v, ok := wholeNumber(cell); ok {
		return v * unit, nil
	}
	return 0, c.header.CellError(r, column, errors.New("is not a time such as 01:30:00 or 2-12:00:00"))
}

// Instant returns a time of day as seconds since 1970, or 0 if there is none. sacct gives no zone, so UTC stands in.
func (c Columns) Instant(r sheet.Row, column int) (float64, error) {
	cell := r.Cell(column)
	if isUnset(cell) {
		return 0, nil
	}
	seconds, err := c.dates.parse(cell)
	if err != nil && strings.HasSuffix(cell, "+") {
		err = errCut
	}
	if err != nil {
		return 0, c.header.CellError(r, column, err)
	}
	return seconds, nil
}

func isUnset(cell string) bool {
	if cell != "" && cell[0] <= '9' {
		return false
	}
	start, cut := strings.CutSuffix(strings.ToLower(cell), "+")
	return slices.ContainsFunc(unset, func(word string) bool { return word == start || cut && strings.HasPrefix(word, start) })
}
