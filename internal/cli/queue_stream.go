package cli

import (
	"maps"
	"slices"
	"time"

	"github.com/liggitt/tabwriter"
	"k8s.io/cli-runtime/pkg/printers"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// A queueStream prints a line for each change, as kubectl get --watch does.
type queueStream struct {
	*queueOptions
	// printer is nil for the table.
	printer printers.ResourcePrinter
	// w keeps its columns' widths from line to line.
	w     *tabwriter.Writer
	table queueTable
	// changedArrays has, by foldKey, the last job to change of each array since its line was considered.
	changedArrays map[string]*v1alpha1.MoldableJob
	// said has each array's last line, less the times, which change by themselves.
	said map[string]queueRow
}

// stream prints the jobs, and returns what prints the changes.
func (o *queueOptions) stream(printer printers.ResourcePrinter, initial members) (*queueStream, error) {
	now := time.Now()
	s := &queueStream{
		queueOptions: o, printer: printer, w: printers.GetNewTabWriter(o.Out), table: o.tableFor(o.shown(initial, now)),
		changedArrays: map[string]*v1alpha1.MoldableJob{}, said: map[string]queueRow{},
	}
	if printer != nil {
		for _, job := range o.shown(initial, now) {
			if err := printer.PrintObj(forPrinting(job), o.Out); err != nil {
				return nil, err
			}
		}
		return s, nil
	}
	s.header()
	for _, line := range o.lines(initial, now) {
		s.line(line, now)
	}
	return s, s.w.Flush()
}

func (s *queueStream) header() {
	if !s.output.noHeaders {
		_ = writeRow(s.w, s.table.header()) // Flush reports any error.
	}
}

func (s *queueStream) line(jobs members, now time.Time) {
	row := s.row(jobs, now)
	if key, timeless := foldKey(jobs[0]), row; s.folds(jobs[0]) {
		if timeless.start, timeless.finish, timeless.message = "", "", ""; s.said[key] == timeless {
			return
		}
		s.said[key] = timeless
	}
	// Without a header to announce them, more columns would only mislead a script.
	if wider := s.widen(s.table, jobs); wider != s.table && !s.output.noHeaders {
		s.table = wider
		s.w.SetRememberedWidths(nil)
		s.header()
	}
	_ = writeRow(s.w, s.table.pick(row))
}

// changed prints a job's new version, unless it is of a folded array. before is nil for a new job.
func (s *queueStream) changed(before, job *v1alpha1.MoldableJob) error {
	now, table := time.Now(), s.widen(s.table, members{job})
	switch repeated := before != nil && before.ResourceVersion == job.ResourceVersion; {
	case s.printer == nil:
	case repeated || job.Status.Phase == phaseDeleted:
		return nil
	default:
		return s.printer.PrintObj(forPrinting(job), s.Out)
	}
	switch {
	case s.folds(job):
		if before == nil || before.ResourceVersion != job.ResourceVersion {
			s.changedArrays[foldKey(job)] = job
		}
	case before == nil || !slices.Equal(table.pick(jobRow(before, now)), table.pick(jobRow(job, now))):
		s.line(members{job}, now)
	}
	return s.w.Flush()
}

// catchUp prints the arrays that have changed. A sweep's jobs change too fast for a line each.
func (s *queueStream) catchUp(jobs map[string]*v1alpha1.MoldableJob) error {
	if len(s.changedArrays) == 0 {
		return nil
	}
	arrays := map[string]members{}
	for _, job := range jobs {
		if key := foldKey(job); s.changedArrays[key] != nil && s.wanted(job) {
			arrays[key] = append(arrays[key], job)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(s.changedArrays)) {
		if slices.SortFunc(arrays[key], byIndex); len(arrays[key]) > 0 {
			s.line(arrays[key], time.Now())
			continue
		}
		last := s.changedArrays[key]
		gone := jobRow(last, time.Now())
		gone.name = arrayOf(last) + "[]"
		_ = writeRow(s.w, s.table.pick(gone))
		delete(s.said, key)
	}
	clear(s.changedArrays)
	return s.w.Flush()
}
