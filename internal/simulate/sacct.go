package simulate

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
	"github.com/moldable-sched/moldable/internal/plugin/slurm"
	"github.com/moldable-sched/moldable/internal/plugin/textfile"
)

// SacctCommand writes a log that ReadSacct reads in full.
const SacctCommand = "sacct -a -X -P -S now-30days -o JobID,User,Submit,Start,Elapsed,Timelimit,AllocCPUS,State"

// ReadSacct reads Slurm's accounting records, as sacct prints them in any of its forms. A job
// that failed or timed out counts, since it held its cores. Steps are parts of their jobs.
func ReadSacct(r io.Reader, options ReadOptions) (*Trace, error) {
	header, rows, err := sacctRows(r)
	if err != nil {
		return nil, err
	}
	p := sacctParser{collector: collector{ReadOptions: options}, columns: slurm.Find(header), seen: map[sacctRun]bool{}}
	for row, err := range rows {
		if err == nil {
			err = p.parse(row)
		}
		if errors.Is(err, errEnough) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	if err := p.flush(); err != nil && !errors.Is(err, errEnough) {
		return nil, err
	}
	return p.finish(p.busiest())
}

func sacctRows(r io.Reader) (header sheet.Row, rows iter.Seq2[sheet.Row, error], err error) {
	const headBytes = 16 << 10 // JSON's metadata and first job
	stream, err := textfile.Stream(r)
	if err != nil {
		return header, nil, err
	}
	text := bufio.NewReaderSize(stream, headBytes)
	if head, err := text.Peek(headBytes); err != nil && !errors.Is(err, io.EOF) {
		return header, nil, err
	} else if slurm.IsJSON(head) {
		header, rows = slurm.FromJSON(text)
		return header, rows, nil
	}
	scanner, err := sheet.NewScanner(text, func(header sheet.Row) int { return len(missingFields(header)) })
	switch none, headless := errors.AsType[*sheet.NoHeaderError](err); {
	case headless && slurm.IsRecord(none.Nearest):
		return header, nil, fmt.Errorf("line %d: %w", none.Nearest.Line, slurm.ErrNoHeader)
	case headless:
		return header, nil, fmt.Errorf("line %d does not name %s; write the log with: %s", none.Nearest.Line, strings.Join(missingFields(none.Nearest), " or "), SacctCommand)
	case err != nil:
		return header, nil, err
	}
	return scanner.Header, scanner.Rows(), nil
}

func missingFields(header sheet.Row) (missing []string) {
	c := slurm.Find(header)
	if c.Submit < 0 {
		missing = append(missing, "Submit")
	}
	if !c.HasRuntime() {
		missing = append(missing, "Elapsed")
	}
	if c.CPUs < 0 && c.TRES < 0 {
		missing = append(missing, "AllocCPUS")
	}
	return missing
}

type sacctParser struct {
	collector
	columns slurm.Columns
	// open is a heterogeneous job, of which the next row may be another component.
	open sacctJob
	// changes holds when the jobs took and gave back their cores, if the machine's size is to be found.
	changes []change
	seen    map[sacctRun]bool
}

// A sacctRun tells runs apart: an ID returns when a job is requeued, and when IDs wrap around.
type sacctRun struct {
	id     string
	submit float64
}

type sacctJob struct {
	Record
	whole string
	line  int
	start float64
}

type change struct {
	at    float64
	cores int
}

func (p *sacctParser) parse(row sheet.Row) error {
	if step, err := p.columns.IsStep(row); step || err != nil {
		return err
	}
	whole := p.columns.Whole(row)
	if whole != p.open.whole {
		if err := p.flush(); err != nil {
			return err
		}
	}
	switch {
	case p.full():
		return errEnough
	case p.columns.Unfinished(row):
		p.skip("no end, as the job was still waiting or running", row.Line)
		return nil
	}
	job, err := p.jobIn(row)
	switch {
	case err != nil:
		return err
	case job.Runtime == 0:
		p.skip("no run time, as for a job that was cancelled while it waited", row.Line)
	case job.Cores == 0:
		p.skip("no processors", row.Line)
	case job.Submit <= 0:
		p.skip("no submit time", row.Line)
	case !p.fits(job.Cores, row.Line):
	case p.repeats(row, job):
		p.skip("the ID and submit time of an earlier one, as where two periods overlap", row.Line)
	case whole == "":
		return p.keep(job)
	case p.open.whole == "":
		p.open, p.open.whole = job, whole
	default:
		p.open.Cores, p.open.Runtime = min(p.open.Cores+job.Cores, MaxCores+1), max(p.open.Runtime, job.Runtime)
	}
	return nil
}

func (p *sacctParser) jobIn(row sheet.Row) (sacctJob, error) {
	cores, errCores := p.columns.Cores(row)
	submit, errSubmit := p.columns.Instant(row, p.columns.Submit)
	start, errStart := p.columns.Instant(row, p.columns.Start)
	runtime, errRuntime := p.columns.Runtime(row)
	limit, errLimit := p.columns.TimeLimit(row)
	err := cmp.Or(errCores, errSubmit, errStart, errRuntime, errLimit)
	if err == nil && max(submit, runtime) > maxSeconds {
		err = fmt.Errorf("line %d: a time is past the limit of %.0f seconds, counted from 1970 for a date", row.Line, maxSeconds)
	}
	record := Record{Submit: submit, Runtime: runtime, Cores: cores, User: row.Cell(p.columns.User), Limit: min(limit, maxSeconds)}
	return sacctJob{Record: record, line: row.Line, start: start}, err
}

func (p *sacctParser) repeats(row sheet.Row, job sacctJob) bool {
	run := sacctRun{row.Cell(p.columns.ID), job.Submit}
	if run.id == "" || strings.HasSuffix(run.id, "+") {
		return false
	}
	if p.seen[run] {
		return true
	}
	run.id = strings.Clone(run.id)
	p.seen[run] = true
	return false
}

func (p *sacctParser) flush() error {
	job := p.open
	if p.open = (sacctJob{}); job.whole == "" {
		return nil
	}
	return p.keep(job)
}

func (p *sacctParser) keep(job sacctJob) error {
	if !p.fits(job.Cores, job.line) {
		return nil
	}
	if job.start > 0 && p.Cores == 0 {
		p.changes = append(p.changes, change{job.start, job.Cores}, change{job.start + job.Runtime, -job.Cores})
	}
	return p.add(job.Record)
}

// busiest returns the most cores that were in use at once.
func (p *sacctParser) busiest() (most int) {
	slices.SortFunc(p.changes, func(a, b change) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.cores, b.cores)) })
	used := 0
	for _, c := range p.changes {
		used += c.cores
		most = max(most, used)
	}
	return most
}
