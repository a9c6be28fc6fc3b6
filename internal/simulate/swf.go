package simulate

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/textfile"
)

// The fields of a record that a replay uses, counted from 1 as the format does.
const (
	jobField     = 1
	submitField  = 2
	runtimeField = 4
	coresField   = 5
	limitField   = 9
	statusField  = 11
	userField    = 12
)

// ReadSWF reads a log in the Standard Workload Format, plain or gzipped. A
// record that describes no runnable job is skipped and counted. A line that is
// not a record is an error.
func ReadSWF(r io.Reader, options ReadOptions) (*Trace, error) {
	text, err := textfile.Stream(r)
	if err != nil {
		return nil, err
	}
	p := swfParser{collector: collector{ReadOptions: options}, stated: options.Cores > 0, jobs: map[int64]swfJob{}}
	for lines := bufio.NewReader(text); ; {
		line, err := lines.ReadString('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		p.line++
		switch fault := p.parse(line); {
		case fault != nil && !errors.Is(fault, errEnough):
			return nil, fmt.Errorf("line %d: %w", p.line, fault)
		case fault != nil || err != nil:
			return p.finish(0)
		}
	}
}

type swfParser struct {
	collector
	line int
	// stated says that the machine's size was given, so that the header's do not count.
	stated             bool
	maxProcs, maxNodes int
	// fields is the length of the first record, by which a cut line is noticed.
	fields int
	jobs   map[int64]swfJob // by number
}

// An swfJob is the place of a job's record. A job that was checkpointed has a line for each
// part of its run, and may have one for the whole. Without that, it is the sum of its parts.
type swfJob struct {
	index int
	whole bool
}

func (p *swfParser) parse(line string) error {
	line, comment, _ := strings.Cut(line, ";")
	fields := strings.Fields(line)
	isPart := len(fields) >= statusField && slices.Contains([]string{"2", "3", "4"}, fields[statusField-1])
	switch {
	case len(fields) == 0 && p.fields == 0:
		return p.header(comment)
	case len(fields) == 0:
		return nil
	case p.full() && !isPart:
		return errEnough
	case len(fields) < coresField:
		return fmt.Errorf("not a record of the Standard Workload Format, which has 18 numbers separated by spaces: %.40q", strings.TrimSpace(line))
	case len(fields) < p.fields:
		return fmt.Errorf("has %d fields, but the first record has %d", len(fields), p.fields)
	}
	p.fields = cmp.Or(p.fields, len(fields))
	record, err := swfRecord(fields)
	if err != nil {
		return err
	}
	id, unnumbered := strconv.ParseInt(fields[jobField-1], 10, 64)
	job, known := p.jobs[id]
	switch known = known && unnumbered == nil && id >= 0; {
	case isPart && known && job.whole:
		p.skip("a part (status 2 to 4) of a job that has a line for its whole run", p.line)
	case isPart && known:
		p.trace.Records[job.index].Runtime += max(0, record.Runtime)
	case record.Runtime <= 0:
		p.skip("no run time (field 4), as for a job that was cancelled while it waited", p.line)
	case record.Cores <= 0:
		p.skip("no processors (field 5)", p.line)
	case record.Submit < 0:
		p.skip("no submit time (field 2)", p.line)
	case !p.fits(record.Cores, p.line):
	case known && !job.whole:
		p.trace.Records[job.index], p.jobs[id] = record, swfJob{job.index, true}
	default:
		p.jobs[id] = swfJob{len(p.trace.Records), !isPart}
		return p.add(record)
	}
	return nil
}

func swfRecord(fields []string) (Record, error) {
	submit, errSubmit := number(fields, submitField, "submit time")
	runtime, errRuntime := number(fields, runtimeField, "run time")
	cores, errCores := number(fields, coresField, "processors")
	if err := cmp.Or(errSubmit, errRuntime, errCores); err != nil {
		return Record{}, err
	}
	if cores != math.Trunc(cores) {
		return Record{}, fmt.Errorf("field %d (processors) must be a whole number, not %v", coresField, cores)
	}
	r := Record{Submit: submit, Runtime: runtime, Cores: int(max(0, min(cores, MaxCores+1)))}
	if len(fields) >= limitField {
		limit, _ := number(fields, limitField, "requested time") // Few replays use it, so a bad one counts as unknown.
		r.Limit = max(0, limit)
	}
	if len(fields) >= userField && fields[userField-1] != "-1" {
		r.User = fields[userField-1]
	}
	return r, nil
}

func number(fields []string, field int, name string) (float64, error) {
	v, err := strconv.ParseFloat(fields[field-1], 64)
	if err != nil || !(math.Abs(v) <= maxSeconds) {
		return 0, fmt.Errorf("field %d (%s) must be a number up to %.0f, not %.40q", field, name, maxSeconds, fields[field-1])
	}
	return v, nil
}

// header reads a comment such as "MaxProcs: 128". Words may follow the number.
func (p *swfParser) header(comment string) error {
	key, value, _ := strings.Cut(comment, ":")
	key = strings.Trim(key, "; \t")
	var size *int
	switch strings.ToLower(key) {
	case "maxprocs":
		size = &p.maxProcs
	case "maxnodes":
		size = &p.maxNodes
	}
	words := strings.Fields(value)
	if size == nil || len(words) == 0 || p.stated {
		return nil
	}
	n, err := strconv.Atoi(words[0])
	if err != nil || n > MaxCores {
		return fmt.Errorf("%s must be a whole number up to %d, not %.40q", key, MaxCores, words[0])
	}
	*size = max(0, n) // -1 stands for unknown.
	p.Cores = cmp.Or(p.maxProcs, p.maxNodes)
	return nil
}
