package runs

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
	"github.com/moldable-sched/moldable/internal/plugin/slurm"
)

// A source is a table, with what is known of the tool that wrote it.
type source struct {
	*sheet.Sheet
	// cores, runtime and program are the tool's columns for those, or -1 to go by their names.
	cores, runtime, program int
	// unit is that of the tool's plain numbers, and coarse says that it may round a time to zero.
	unit   string
	coarse bool
	// noCores and noRuntime tell how to make the tool write a column that is missing.
	noCores, noRuntime string
	// assumption is a warning, if cores is a guess.
	assumption string
	// narrow drops the tool's rows that are no runs of their own.
	narrow   func(Options) error
	warnings []string
}

// A tool is known by its header, and adapts a source to its ways.
type tool struct {
	wrote func(header sheet.Row) bool
	adapt func(*source, Options) error
}

var tools = []tool{
	{slurm.IsHeader, (*source).fromSacct},
	{isNextflow, (*source).fromNextflow},
	{isSnakemake, (*source).fromSnakemake},
	{isHyperfine, (*source).fromHyperfine},
	{isGoogleBenchmark, (*source).fromGoogleBenchmark},
	{isLog, (*source).fromLog},
}

func toolOf(header sheet.Row) int {
	return slices.IndexFunc(tools, func(t tool) bool { return t.wrote(header) })
}

// colour is what a terminal's transcript has around some words.
var colour = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// open finds the table in a file's text.
func open(text []byte, opts Options) (s *source, err error) {
	s = &source{cores: -1, runtime: -1, program: -1}
	text = colour.ReplaceAll(text, nil)
	switch {
	case slurm.IsJSON(text):
		header, rows := slurm.FromJSON(bytes.NewReader(text))
		s.Sheet = &sheet.Sheet{Delimiter: ',', Header: header}
		err = s.Fill(rows)
	case sheet.IsJSON(text):
		s.Sheet, err = sheet.FromJSON(string(text))
	default:
		if s.Sheet, err = readLog(string(text)); s.Sheet == nil && err == nil {
			err = s.cut(s.withoutFailedCommands(string(text)), opts)
		}
	}
	if err != nil {
		return nil, err
	}
	if i := toolOf(s.Header); i >= 0 {
		err = tools[i].adapt(s, opts)
	}
	return s, err
}

func (s *source) cut(text string, opts Options) (err error) {
	s.Sheet, err = sheet.Cut(text, func(header sheet.Row) int {
		if toolOf(header) >= 0 {
			return 0
		}
		return missingColumns(header.Cells, opts)
	})
	none, headless := errors.AsType[*sheet.NoHeaderError](err)
	if !headless {
		return err
	}
	if s.Sheet, err = readPairs(text, opts); s.Sheet != nil || err != nil {
		return err
	}
	switch nearest := none.Nearest; {
	case slurm.IsRecord(nearest):
		return fmt.Errorf("line %d: %w", nearest.Line, slurm.ErrNoHeader)
	case !slices.ContainsFunc(nearest.Cells, func(cell string) bool { return !sheet.IsNumber(cell) }):
		return fmt.Errorf(`line %d holds numbers, but no header comes before it: add a line such as "cores,runtime"`, nearest.Line)
	case untitledTime.MatchString(text):
		return errors.New(`time does not say on how many cores a command ran: write a line "cores,seconds,exit", then use /usr/bin/time -a -o FILE -f "$CORES,%e,%x"`)
	default:
		s.Sheet = &sheet.Sheet{Header: nearest}
		return s.lacks(len(sizeCandidates(nearest.Cells, opts)) == 0, len(runtimeCandidates(nearest.Cells, opts)) == 0, opts)
	}
}

// has reports whether a header has all of some columns.
func has(header sheet.Row, names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return header.Column(name) < 0 })
}

// drop removes the rows that meet a condition, and returns them.
func (s *source) drop(unwanted func(sheet.Row) bool) (dropped []sheet.Row) {
	s.Rows = slices.DeleteFunc(s.Rows, func(r sheet.Row) bool {
		out := unwanted(r)
		if out {
			dropped = append(dropped, r)
		}
		return out
	})
	return dropped
}
