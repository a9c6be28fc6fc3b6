package runs

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

// logHeader heads the table that is made of what a tool prints for people.
var logHeader = []string{"command", "wall time (m:ss)", "exit status"}

// A logFormat matches one run, with groups named for what they hold.
type logFormat struct {
	// sign is text that such a log has, which is quicker to look for.
	sign string
	run  *regexp.Regexp
}

var logFormats = []logFormat{
	// GNU time -v, which reports a signal before the run, and the status 0 after it
	{"Command being timed", regexp.MustCompile(`(?m)(?:^Command terminated by signal (?P<exit>[0-9]+)\n)?\s*Command being timed: "(?P<label>.*)"\n` +
		`(?:.*\n){3}\s*Elapsed \(wall.*\): (?P<time>\S+)(?:\n(?:\s+[A-DF-Z].*\n)*\s*Exit status: (?P<exit>[0-9]+))?`)},
	// hyperfine
	{"Time (", regexp.MustCompile(`(?m)^Benchmark #?[0-9]+: (?P<label>.*)\n\s*Time \([^)]*\):\s+(?P<time>[0-9.]+ \S+)`)},
	// go test -bench, which adds no count for one processor
	{" ns/op", regexp.MustCompile(`(?m)^(?P<label>Benchmark\S*?)(?:-(?P<procs>[0-9]+))?\s+[0-9]+\s+(?P<time>[0-9.]+ ns)/op`)},
	// Google Benchmark
	{"Iterations", regexp.MustCompile(`(?m)^(?P<label>\S+)\s+(?P<time>[0-9.e+]+ [num]?s)\s+[0-9.e+]+ [num]?s\s+[0-9]+`)},
}

// readLog makes a table of a tool's log. It returns nil for other text.
func readLog(text string) (*sheet.Sheet, error) {
	for _, format := range logFormats {
		if !strings.Contains(text, format.sign) {
			continue
		}
		matches := format.run.FindAllStringSubmatchIndex(text, sheet.MaxLines+1)
		if len(matches) == 0 {
			continue
		}
		s := &sheet.Sheet{Delimiter: ',', Header: sheet.Row{Line: 1, Cells: logHeader}}
		return s, s.Fill(func(yield func(sheet.Row, error) bool) {
			line, counted := 1, 0
			for _, m := range matches {
				group := func(name string) string { return string(format.run.ExpandString(nil, "$"+name, text, m)) }
				label := group("label")
				if format.run.SubexpIndex("procs") >= 0 {
					label += " procs=" + cmp.Or(group("procs"), "1")
				}
				start := m[2*format.run.SubexpIndex("label")]
				line, counted = line+strings.Count(text[counted:start], "\n"), start
				if !yield(sheet.Row{Line: line, Cells: []string{label, group("time"), group("exit")}}, nil) {
					return
				}
			}
		})
	}
	return nil, nil
}

func isLog(header sheet.Row) bool { return slices.Equal(header.Cells, logHeader) }

func (s *source) fromLog(Options) error {
	s.runtime, s.noCores = 1, "the commands do not show the cores as one number that varies, such as that of --threads 4"
	err := s.dropAggregates(0, -1)
	if err == nil {
		s.sizeFromLabels(0, true)
	}
	return err
}

var (
	// pair is a setting or a result in a program's own output: "threads=4", "time: 12.5 s".
	pair = regexp.MustCompile(`([\pL_][\w.]*)(?:\s*=\s*|:\s*)([^\s,;=]+(?:,[0-9]+)?(?: (?:[nuµm]?s|secs?|seconds|min|minutes|h|hours)\b)?)(?:[\s,;]|$)`)
	// failedCommand is what GNU time writes above the line of a format.
	failedCommand = regexp.MustCompile(`^Command (?:exited with non-zero status|terminated by signal) [0-9]+\s*$`)
	// untitledTime matches the default output of GNU time and of the shell's.
	untitledTime = regexp.MustCompile(`(?m)[0-9]elapsed .*%CPU|^real\s+[0-9]`)
)

// readPairs makes a table of the lines that each give a size and a time by name. It returns nil if there are none.
func readPairs(text string, opts Options) (*sheet.Sheet, error) {
	const firstWithin = 10_000 // lines, so that a long file of something else is refused soon
	s, number := &sheet.Sheet{Delimiter: ' '}, 0
	var rows []sheet.Row
	var other []string // the names on the last line that was no run
	for line := range strings.Lines(text) {
		var names, values []string
		for _, m := range pair.FindAllStringSubmatch(line, sheet.MaxColumns) {
			names, values = append(names, m[1]), append(values, m[2])
		}
		switch number++; {
		case len(rows) == 0 && number > firstWithin:
			return nil, nil
		case len(names) < 2:
			continue
		case slices.Equal(names, other) || !slices.Equal(names, s.Header.Cells) && missingColumns(names, opts) > 0:
			other = names
			continue
		case len(rows) == 0:
			s.Header = sheet.Row{Line: number, Cells: names}
		case !slices.Equal(names, s.Header.Cells):
			return nil, fmt.Errorf("line %d names %s, but line %d names %s", number, quoteSome(names), s.Header.Line, quoteSome(s.Header.Cells))
		}
		rows = append(rows, sheet.Row{Line: number, Cells: values})
	}
	if s.Rows = rows; len(rows) == 0 {
		return nil, nil
	}
	return s, nil
}

// withoutFailedCommands blanks the runs that GNU time marks as failed, and its marks.
func (s *source) withoutFailedCommands(text string) string {
	if !strings.Contains(text, "\nCommand ") {
		return text
	}
	var kept strings.Builder
	var failed []string
	number, mark := 0, ""
	for line := range strings.Lines(text) {
		switch number++; {
		case failedCommand.MatchString(line):
			line, mark = "\n", strings.TrimSpace(line)
		case mark != "":
			line, mark, failed = "\n", "", append(failed, fmt.Sprintf("line %d (%s)", number, mark))
		}
		kept.WriteString(line)
	}
	if len(failed) > 0 {
		s.warnOfFailures(len(failed), func(i int) string { return failed[i] })
	}
	return kept.String()
}
