package cli

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// A queueTable chooses the queue's columns. Those that no job would fill are left out.
type queueTable struct{ namespaces, wide, gpus, resizes, preemptions, arrays bool }

func (o *queueOptions) tableFor(jobs members) queueTable {
	return o.widen(queueTable{namespaces: o.allNamespaces, wide: o.output.format() == "wide"}, jobs)
}

// widen returns a table with the columns that some jobs need.
func (o *queueOptions) widen(q queueTable, jobs members) queueTable {
	for _, job := range jobs {
		q.gpus, q.resizes = q.gpus || job.Spec.SizedGPUs() != nil, q.resizes || job.Spec.Resize != nil
		q.preemptions, q.arrays = q.preemptions || job.Status.Preemptions > 0, q.arrays || o.folds(job)
	}
	return q
}

// printTable lists those of the jobs that are to be shown.
func (o *queueOptions) printTable(w io.Writer, jobs members, now time.Time) error {
	lines := o.lines(jobs, now)
	shown := slices.Concat(lines...)
	t, q := newTable(w), o.tableFor(shown)
	if !o.output.noHeaders {
		t.row(q.header()...)
	}
	for _, line := range lines {
		t.row(q.pick(o.row(line, now))...)
	}
	if !o.output.noHeaders {
		t.row()
		t.row(summarise(shown))
	}
	return t.Flush()
}

// A queueRow has a cell for every column that there can be.
type queueRow struct {
	namespace, name, phase, cores, gpus, pods, resizes, start, finish, reason string
	pool, estimate, nodes, progress, message, preemptions, jobs               string
}

func (q queueTable) pick(r queueRow) (cells []string) {
	add := func(shown bool, more ...string) {
		if shown {
			cells = append(cells, more...)
		}
	}
	add(q.namespaces, r.namespace)
	add(true, r.name, r.phase, r.cores)
	add(q.gpus, r.gpus)
	add(true, r.pods)
	add(q.resizes, r.resizes)
	add(q.preemptions, r.preemptions)
	add(true, r.start, r.finish, r.reason)
	add(q.arrays, r.jobs)
	add(q.wide, r.pool, r.estimate, r.nodes)
	add(q.wide && q.resizes, r.progress)
	add(q.wide, r.message)
	return cells
}

func (q queueTable) header() []string {
	return q.pick(queueRow{
		"NAMESPACE", "NAME", "PHASE", "CORES", "GPUS", "PODS", "RESIZES", "START", "FINISH", "REASON",
		"POOL", "ESTIMATE", "NODES", "PROGRESS", "MESSAGE", "PREEMPTIONS", "JOBS",
	})
}

func jobRow(job *v1alpha1.MoldableJob, now time.Time) queueRow {
	status := &job.Status
	start, end := period(job, now)
	reason, message := cause(job)
	r := queueRow{
		namespace: job.Namespace, name: job.Name, phase: string(phaseOf(job)),
		cores: countCell(status.Cores), gpus: countCell(status.GPUs), pods: countCell(status.Parallelism), resizes: none, jobs: none,
		start: relative(start, now), finish: relative(end, now), reason: cmp.Or(reason, none),
		pool: job.PoolName(), estimate: cmp.Or(string(status.Estimate), none), nodes: none,
		progress: cmp.Or(describeWork(job), none), message: cmp.Or(message, none), preemptions: countCell(status.Preemptions),
	}
	if next := status.NextSize; next > 0 && next != status.Size() {
		if change := fmt.Sprintf("%d->%d", status.Size(), next); status.GPUs > 0 {
			r.gpus = change
		} else {
			r.cores = change
		}
	}
	if job.Spec.Resize != nil {
		r.resizes = strconv.Itoa(int(status.Resizes))
	}
	if status.Phase.Active() && now.Sub(end) > time.Second {
		r.finish = "overdue"
	}
	if status.Estimate == v1alpha1.EstimateGuess && !status.Phase.Finished() && !preempted(job) && !end.IsZero() {
		r.finish += "?"
	}
	if !status.Phase.Waiting() {
		r.nodes = describeNodes(status.Placement)
	}
	return r
}

func summarise(jobs []*v1alpha1.MoldableJob) string {
	var active, cores, gpus, waiting int
	for _, job := range jobs {
		if job.Status.Phase.Active() {
			active, cores, gpus = active+1, cores+int(job.Status.Cores), gpus+int(job.Status.GPUs)
		} else if job.Status.Phase.Waiting() {
			waiting++
		}
	}
	return fmt.Sprintf("%d running on %s, %d waiting.", active, describeAmounts(cores, gpus), waiting)
}
