package main

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// A column shows one label or metric of a benchmark.
type column struct {
	heading string
	cell    func(result) string
}

func label(heading, key string) column {
	return column{heading, func(r result) string { return readable(r.labels[key]) }}
}

func metric(heading, unit, format string) column {
	return column{heading, func(r result) string { return fmt.Sprintf(format, r.metrics[unit]) }}
}

var (
	elapsed    = column{"Time", func(r result) string { return duration(r.metrics["seconds"]) }}
	ratio      = metric("Makespan / bound", "ratio", "%.3f")
	batches    = metric("Batches", "batches", "%.0f")
	mean       = metric("Mean", "mean-ratio", "%.3f")
	worst      = metric("Worst", "worst-ratio", "%.3f")
	refined    = label("Refined", "refine")
	largeBatch = []column{label("Cores", "cores"), label("Longest t(1)", "longest"), refined}
)

// tables gives the columns for each benchmark.
var tables = map[string][]column{
	"Million": append(slices.Clone(largeBatch),
		elapsed, metric("Yardsticks", "yardsticks", "%.2f"), metric("Bytes a job", "B/job", "%.0f"), ratio),
	"Tenfold":    append(slices.Clone(largeBatch), metric("Times as long", "times", "%.1f")),
	"Random":     {refined, batches, mean, worst},
	"Proofs":     {label("Algorithm", "algorithm"), batches, metric("Proved within 1%", "%proved", "%.1f%%"), worst},
	"Resampled":  {label("Jobs", "jobs"), batches, mean, worst, elapsed},
	"Measured":   {label("Cores", "cores"), ratio, elapsed},
	"Restricted": {label("Jobs", "jobs"), label("Cores", "cores"), ratio, elapsed},
	"Knapsack":   {label("Family", "family"), label("Items", "items"), elapsed, metric("MB allocated", "MB", "%.0f")},
	"Growth":     nil, // see growthTable
}

// update rewrites what page has between <!-- Name --> and <!-- /Name -->, for
// every benchmark in the report.
func (r report) update(page string) (string, error) {
	for _, name := range slices.Sorted(maps.Keys(r.results)) {
		columns, known := tables[name]
		if !known {
			continue
		}
		begin, end := "<!-- "+name+" -->\n", "<!-- /"+name+" -->"
		before, rest, _ := strings.Cut(page, begin)
		_, after, found := strings.Cut(rest, end)
		if !found {
			return "", fmt.Errorf("no place is marked for Benchmark%s", name)
		}
		var rows [][]string
		if columns == nil {
			rows = growthTable(r.results[name])
		} else {
			rows = tabulate(columns, r.results[name])
		}
		source := fmt.Sprintf("\n`go run ./hack/perf -bench %s`, on %s cores of %s.\n", name, r.threads, r.cpu)
		page = before + begin + markdown(rows) + source + end + after
	}
	return page, nil
}

// tabulate returns the headings, then a row for each result.
func tabulate(columns []column, results []result) [][]string {
	rows := make([][]string, 1+len(results))
	for _, c := range columns {
		rows[0] = append(rows[0], c.heading)
		for i, r := range results {
			rows[1+i] = append(rows[1+i], c.cell(r))
		}
	}
	return rows
}

func markdown(rows [][]string) string {
	var b strings.Builder
	for i, row := range rows {
		fmt.Fprintf(&b, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&b, "|%s\n", strings.Repeat("--:|", len(row)))
		}
	}
	return b.String()
}

var thousands = regexp.MustCompile(`^(\d+)(\d{3})\b`)

// readable spells a label's value for a person.
func readable(value string) string {
	switch value {
	case "true":
		return "yes"
	case "false":
		return "no"
	}
	for thousands.MatchString(value) {
		value = thousands.ReplaceAllString(value, "$1,$2")
	}
	return value
}

// duration keeps two or three significant digits.
func duration(seconds float64) string {
	value, unit := seconds, "s"
	for _, smaller := range []string{"ms", "µs"} {
		if value < 1 {
			value, unit = value*1000, smaller
		}
	}
	if value < 10 {
		return fmt.Sprintf("%.1f %s", value, unit)
	}
	return fmt.Sprintf("%.0f %s", value, unit)
}
