package runs

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

// The range of a run time: from a microsecond to 50 years.
const leastSeconds, mostSeconds = 1e-6, 50 * 365 * 86400

type unit struct {
	name    string
	seconds float64
}

// units holds every spelling of each unit, in lower case.
var units = func() map[string]unit {
	all := map[string]unit{}
	for spellings, u := range map[string]unit{
		"ns nanos":             {"nanoseconds", 1e-9},
		"us µs μs usec micros": {"microseconds", 1e-6},
		"ms msec msecs millis": {"milliseconds", 1e-3},
		"s sec secs":           {"seconds", 1},
		"m min mins":           {"minutes", 60},
		"h hr hrs":             {"hours", 3600},
		"d":                    {"days", 86400},
	} {
		for _, spelling := range append(strings.Fields(spellings), u.name, strings.TrimSuffix(u.name, "s")) {
			all[spelling] = u
		}
	}
	return all
}()

var (
	term  = regexp.MustCompile(`^(` + sheet.Digits + `)[\s\p{Zs}]*(\pL+)[\s\p{Zs}]*`)
	clock = regexp.MustCompile(`^(?:([0-9]+)(?:-| days?,? ))?(?:([0-9]+):)?([0-9]+):([0-5][0-9](?:[.,][0-9]+)?)$`)

	errNoTime   = errors.New("is not above zero; remove a failed run, or leave it out with --where")
	errNotATime = errors.New("is not a time such as 90, 1.5, 1h30m or 01:30:00")
)

// A notation is how one file writes its numbers and times.
type notation struct {
	decimal string
	unit    unit // of a plain number
	// shortClock is the seconds in the first field of 01:30, or 0 if that is unknown.
	shortClock float64
}

func (s *source) notation(column int, opts Options) (n notation, warning string, err error) {
	n = notation{decimal: opts.Decimal, unit: units["s"]}
	words := wordsOf(s.Header.Cells[column])
	// Beside "time_max", "time_min" is not in minutes.
	isMinimum := slices.Contains(words, "min") && slices.ContainsFunc(s.Header.Cells, func(header string) bool {
		other := wordsOf(header)
		return slices.Contains(other, "max") && slices.Equal(without(other, []string{"max"}), without(words, []string{"min"}))
	})
	if i := unitIn(words); i >= 0 && (!isMinimum || words[i] != "min") {
		n.unit = units[words[i]]
	}
	if s.unit != "" {
		n.unit = units[s.unit]
	}
	if opts.RuntimeUnit != "" {
		n.unit = units[strings.ToLower(opts.RuntimeUnit)]
	}

	header := strings.ToLower(s.Header.Cells[column])
	hasHours := func(r sheet.Row) bool { return strings.Count(r.Cells[column], ":") == 2 }
	switch {
	case n.unit == units["m"] || n.unit == units["h"]:
		n.shortClock = n.unit.seconds
	case strings.Contains(header, "m:ss") || slices.ContainsFunc(s.Rows, hasHours): // as time(1) and Slurm print short runs
		n.shortClock = 60
	case strings.Contains(header, "h:mm"):
		n.shortClock = 3600
	}
	if n.decimal == "" {
		n.decimal, warning, err = s.decimalMark(column)
	}
	return n, warning, err
}

// decimalMark finds the decimal mark of a column of times. Where it is doubtful the user must say.
func (s *source) decimalMark(column int) (decimal, warning string, err error) {
	mark := s.DecimalMark(column)
	switch {
	case mark.Doubt == nil:
		return mark.Decimal, "", nil
	case mark.Decimal == "":
		return "", "", s.Header.CellError(*mark.Doubt, column, errors.New("may have a decimal mark or a thousands separator; name the decimal mark with --decimal=. or --decimal=,"))
	}
	role := map[string]string{".": "a thousands separator", ",": "the decimal mark"}[mark.Decimal]
	assumed := fmt.Errorf("was read with its comma as %s; if that is wrong, pass --decimal=%s", role, sheet.OtherMark(mark.Decimal))
	return mark.Decimal, s.Header.CellError(*mark.Doubt, column, assumed).Error(), nil
}

// seconds reads a time: a number, a sum such as 1h30m, or a clock's 01:30:00.
func (n notation) seconds(cell string) (seconds float64, err error) {
	switch {
	case sheet.IsNumber(cell):
		seconds, err = sheet.ParseNumber(cell, n.decimal)
		seconds *= n.unit.seconds
	case strings.Contains(cell, ":"):
		seconds, err = n.clockSeconds(cell)
	default:
		seconds, err = n.sumSeconds(cell)
	}
	switch {
	case err != nil:
		return 0, err
	case seconds <= 0:
		return 0, errNoTime
	case seconds < leastSeconds || seconds > mostSeconds:
		return 0, errors.New("is not between a microsecond and 50 years; is --runtime-unit right?")
	}
	return seconds, nil
}

func (n notation) sumSeconds(cell string) (float64, error) {
	var sum, previous float64
	for cell != "" {
		m := term.FindStringSubmatch(cell)
		if m == nil {
			return 0, errNotATime
		}
		u, known := units[strings.ToLower(m[2])]
		if !known || previous > 0 && u.seconds >= previous {
			return 0, errNotATime
		}
		v, err := sheet.ParseNumber(m[1], n.decimal)
		if err != nil {
			return 0, err
		}
		sum, previous, cell = sum+v*u.seconds, u.seconds, cell[len(m[0]):]
	}
	return sum, nil
}

func (n notation) clockSeconds(cell string) (float64, error) {
	m := clock.FindStringSubmatch(cell)
	if m == nil {
		return 0, errNotATime
	}
	var days, hours, minutes, seconds float64
	for i, field := range []*float64{&days, &hours, &minutes, &seconds} {
		*field, _ = sheet.ParseNumber(strings.Replace(m[i+1], ",", ".", 1), ".") // An absent field is zero.
	}
	switch {
	case m[2] != "" && minutes >= 60:
		return 0, errNotATime
	case m[2] != "":
		return days*86400 + hours*3600 + minutes*60 + seconds, nil
	case m[1] != "": // 2-12:30 has days, hours and minutes.
		return days*86400 + minutes*3600 + seconds*60, nil
	case len(m[4]) > 2: // Only seconds take a fraction.
		return minutes*60 + seconds, nil
	case n.shortClock == 0:
		return 0, errors.New("may be minutes and seconds, or hours and minutes; pass --runtime-unit m or --runtime-unit h")
	}
	return (minutes + seconds/60) * n.shortClock, nil
}
