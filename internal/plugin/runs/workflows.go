package runs

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

// isNextflow wants two of a trace's fields, since plain numbers are then milliseconds.
func isNextflow(header sheet.Row) bool {
	own := header.Column("native_id", "peak_rss", "peak_vmem", "rchar", "workdir") >= 0 || has(header, "task_id", "hash")
	if !slices.ContainsFunc(header.Cells, func(name string) bool { return sameName(name, "realtime") }) {
		return own && has(header, "duration")
	}
	return own || header.Column("task_id", "hash", "duration", "%cpu") >= 0 || has(header, "cpus", "status") || has(header, "cpus", "process")
}

// taskTag is what Nextflow adds to a process's name for each task.
var taskTag = regexp.MustCompile(`\s*\(.*\)$`)

func (s *source) fromNextflow(opts Options) error {
	s.cores, s.runtime, s.program = s.Header.Column("cpus"), s.Header.Column("realtime"), s.Header.Column("process")
	// A raw trace has whole milliseconds, so with fractions the table is someone's own.
	fraction := func(cell string) bool { return sheet.IsNumber(cell) && strings.Contains(cell, ".") }
	if s.coarse = true; s.runtime < 0 || s.Header.Column("task_id", "hash", "native_id") >= 0 || len(s.holding([]candidate{{column: s.runtime}}, fraction)) == 0 {
		s.unit = "ms"
	}
	const advice = "add it to trace.fields, as in 'name,status,cpus,realtime'"
	s.noCores = `this Nextflow trace has no column "cpus", and "%cpu" is the load, not the cores given; ` + advice
	if s.runtime < 0 && opts.RuntimeColumn == "" {
		return fmt.Errorf(`line %d: this Nextflow trace has no column "realtime", and "duration" includes the wait in the queue; %s`, s.Header.Line, advice)
	}
	if name := s.Header.Column("name"); s.program < 0 && name >= 0 {
		s.program = s.Derive("process", func(r sheet.Row) string { return taskTag.ReplaceAllString(r.Cells[name], "") })
	}
	// The trace of a resumed pipeline repeats the tasks that it took from its cache.
	hash, status, seen := s.Header.Column("hash"), s.Header.Column("status"), map[string]bool{}
	s.drop(func(r sheet.Row) bool {
		again := hash >= 0 && seen[r.Cell(hash)] && r.Cell(status) == "CACHED"
		seen[r.Cell(hash)] = seen[r.Cell(hash)] || !isBadState(r.Cell(status))
		return again
	})
	return nil
}

func isSnakemake(header sheet.Row) bool { return has(header, "s", "h:m:s") }

func (s *source) fromSnakemake(Options) error {
	s.cores, s.runtime, s.program = s.Header.Column("threads"), s.Header.Column("s"), s.Header.Column("rule_name")
	s.noCores = `this Snakemake benchmark has no column "threads"; run snakemake with --benchmark-extended, and join the files with cat`
	return nil
}
