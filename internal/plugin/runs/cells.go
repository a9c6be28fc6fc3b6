package runs

import (
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	// uncertain matches a time with its error. The unit may follow either: "1.2 s ± 30 ms", "1.2 ± 0.1 s".
	uncertain = regexp.MustCompile(`^\(?(.+?)[\s\p{Zs}]*\(?(?:±|\+/?-|&plusmn;|\$?\\pm\$?)[\s\p{Zs}]*` + sheet.Digits + `\)?[\s\p{Zs}]*(\pL*|%)\)?$`)
	// remarked matches a time and a figure about it: "55.0 (1.8x)".
	remarked = regexp.MustCompile(`^(.+?)\s*\([-+]?` + sheet.Digits + `\s*[x×%]?\)$`)
	// counted matches a size with its noun: "4 threads".
	counted = regexp.MustCompile(`^(` + sheet.Digits + `)[\s\p{Zs}]*(\pL+)$`)
)

// unmarked strips Markdown's emphasis.
func unmarked(cell string) string { return strings.TrimSpace(strings.Trim(cell, "*_`")) }

// bareTime strips what a report puts around a time.
func bareTime(cell string) string {
	if sheet.IsNumber(cell) {
		return cell
	}
	cell = unmarked(cell)
	if m := uncertain.FindStringSubmatch(cell); m != nil {
		if cell = unmarked(m[1]); sheet.IsNumber(cell) && m[2] != "%" {
			cell += m[2]
		}
	} else if m := remarked.FindStringSubmatch(cell); m != nil {
		cell = unmarked(m[1])
	}
	return cell
}

// bareCount strips what a report puts around a size.
func bareCount(cell string) string {
	cell = unmarked(cell)
	if m := counted.FindStringSubmatch(cell); m != nil && (slices.Contains(sizeWords, strings.ToLower(m[2])) || slices.Contains(gpuWords, strings.ToLower(m[2]))) {
		return m[1]
	}
	return cell
}

// isMissing recognises the ways to write that a run has no result.
func isMissing(cell string) bool {
	return slices.Contains([]string{"", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none"}, strings.ToLower(cell)) || isBadState(cell)
}
