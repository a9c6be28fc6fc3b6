package runs

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

// parameter starts the header of one that hyperfine scanned, in CSV and in JSON.
var parameter = regexp.MustCompile(`^parameters?[_.]`)

func isHyperfine(header sheet.Row) bool {
	return has(header, "command", "mean", "stddev") || has(header, "command", "relative")
}

func (s *source) fromHyperfine(opts Options) error {
	s.runtime = s.Header.Column("median", "mean")
	s.noCores = "neither a parameter nor the commands show the cores; name the column with --cores-column, or run hyperfine with -L threads 1,2,4,8"
	if err := s.unfoldRepeats(); err != nil {
		return err
	}
	var parameters []candidate
	for i, header := range s.Header.Cells {
		if parameter.MatchString(header) {
			parameters = append(parameters, candidate{column: i})
		}
	}
	parameters = s.varying(s.holding(parameters, isCount))
	command := s.Header.Column("command")
	if len(sizeCandidates(s.Header.Cells, opts)) > 0 {
		s.program = s.Derive("program", func(r sheet.Row) string { return numerals.ReplaceAllString(r.Cells[command], "N") })
		return nil
	}
	if s.sizeFromLabels(command, len(parameters) == 0) || len(parameters) != 1 {
		return nil
	}
	// A name such as n or nt says nothing, but one such as size or level says that it is something else.
	if name := parameter.ReplaceAllString(s.Header.Cells[parameters[0].column], ""); len(name) <= 2 || name == "jobs" {
		s.cores, s.assumption = parameters[0].column, fmt.Sprintf("the parameter %q was taken for the cores", name)
	}
	return nil
}

// unfoldRepeats gives each of the times in hyperfine's JSON a row, as only some of them may have failed.
func (s *source) unfoldRepeats() error {
	times, codes := s.Header.Column("times"), s.Header.Column("exit_codes")
	if times < 0 {
		return nil
	}
	commands := s.Rows
	if s.Rows, s.runtime = nil, times; codes >= 0 {
		s.Header.Cells[codes] = "exit_code"
	}
	return s.Fill(func(yield func(sheet.Row, error) bool) {
		for _, r := range commands {
			exits := strings.Fields(r.Cell(codes))
			for i, time := range strings.Fields(r.Cells[times]) {
				cells := slices.Clone(r.Cells)
				if cells[times] = time; i < len(exits) {
					cells[codes] = strings.Replace(exits[i], "null", "-1", 1) // A signal leaves no code.
				}
				if !yield(sheet.Row{Line: r.Line, Cells: cells}, nil) {
					return
				}
			}
		}
	})
}

func isGoogleBenchmark(header sheet.Row) bool { return has(header, "name", "real_time", "time_unit") }

// aggregate ends the name of a figure over a benchmark's repetitions.
var aggregate = regexp.MustCompile(`_(mean|median|stddev|cv|BigO|RMS)$`)

func (s *source) fromGoogleBenchmark(opts Options) error {
	name, failed := s.Header.Column("name"), s.Header.Column("error_occurred")
	s.runtime = s.Header.Column("real_time")
	for _, r := range s.Rows {
		if r.Cell(failed) == "true" {
			r.Cells[s.runtime] = ""
		}
	}
	if err := s.dropAggregates(name, s.Header.Column("aggregate_name")); err != nil {
		return err
	}
	s.noCores = "the benchmarks' names do not show the cores; name a column with --cores-column"
	// Its own count of threads is 1 where a benchmark starts others.
	if opts.CoresColumn == "" && !s.sizeFromLabels(name, true) {
		s.program = name
	}
	return nil
}

// dropAggregates keeps the repetitions, or their medians if only aggregates were reported.
func (s *source) dropAggregates(name, kind int) error {
	isAggregate := func(r sheet.Row) bool { return r.Cell(kind) != "" || aggregate.MatchString(r.Cells[name]) }
	if aggregates := s.drop(isAggregate); len(s.Rows) == 0 {
		s.Rows = slices.DeleteFunc(aggregates, func(r sheet.Row) bool { return !strings.HasSuffix(r.Cells[name], "_median") })
	}
	if len(s.Rows) == 0 {
		return fmt.Errorf("no row below the header on line %d is a run, or a median of runs", s.Header.Line)
	}
	return nil
}
