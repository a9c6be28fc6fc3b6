package slurm

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	// plainLayouts read only one way. The first is sacct's, and the others are what spreadsheets make of it.
	plainLayouts = slices.Concat([]string{"2006-01-02T15:04:05", time.RFC3339, "2006-01-02T15:04"},
		withTimes("2006-01-02"), withTimes("2006/1/2"), withTimes("2.1.2006"), withTimes("2 Jan 2006"))
	dayFirst, monthFirst = withTimes("2/1/2006"), withTimes("1/2/2006")

	errNotADate = errors.New("is not a date such as 2025-03-31T14:30:00; run sacct with SLURM_TIME_FORMAT=standard")
	errTwoDates = errors.New("may have the day or the month first; save the dates as 2025-03-31 14:30:00")
)

func withTimes(date string) []string {
	return []string{date + " 15:04:05", date + " 15:04", date + " 3:04:05 PM", date + " 3:04 PM"}
}

// A calendar reads the dates of one file.
type calendar struct {
	// slashed is dayFirst or monthFirst, once a date has shown which.
	slashed []string
}

// parse returns seconds since 1970.
func (c *calendar) parse(cell string) (float64, error) {
	if seconds, ok := parseAny(plainLayouts, cell); ok {
		return seconds, nil
	}
	if sheet.IsNumber(cell) {
		return numberedDate(cell)
	}
	if c.slashed == nil {
		_, asDay := parseAny(dayFirst, cell)
		switch _, asMonth := parseAny(monthFirst, cell); {
		case asDay && asMonth:
			return 0, errTwoDates
		case asDay:
			c.slashed = dayFirst
		case asMonth:
			c.slashed = monthFirst
		}
	}
	if seconds, ok := parseAny(c.slashed, cell); ok {
		return seconds, nil
	}
	return 0, errNotADate
}

func parseAny(layouts []string, cell string) (float64, bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, cell); err == nil {
			return float64(t.Unix()), true
		}
	}
	return 0, false
}

// numberedDate reads Unix time, in which 0 is no date, or a spreadsheet's count of days. From 1990 on the two do not overlap.
func numberedDate(cell string) (float64, error) {
	const day, daysTo1970, year1990, year2100 = 86400, 25569, 631_152_000, 4_102_444_800
	if seconds, ok := wholeNumber(cell); ok && (seconds == 0 || seconds >= year1990) {
		return seconds, nil
	}
	days, _ := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if seconds := math.Round((days - daysTo1970) * day); seconds >= year1990 && seconds < year2100 {
		return seconds, nil
	}
	return 0, errNotADate
}
