package cli

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
)

// A block is a job in the live chart.
type block struct {
	chart.Job
	// least is the size to which it would shrink for a waiting job. Unless it runs and may be resized, that is its own.
	least int
}

func (b *block) size() int { return cmp.Or(b.GPUs, b.Cores) }

func (b *block) setSize(size int) {
	if b.GPUs > 0 {
		b.GPUs = size
	} else {
		b.Cores = size
	}
}

func liveGantt(pool *v1alpha1.MoldablePool, jobs members, now time.Time, since time.Duration, fold bool) chart.Gantt {
	namespaces := map[string]bool{}
	for _, job := range jobs {
		namespaces[job.Namespace] = true
	}
	name, key := namer(namespaces), foldKey
	if !fold {
		key = cluster.ID
	}
	var drawn, unplanned members
	for _, job := range jobs {
		switch start, end := period(job, now); {
		case job.PoolName() != pool.Name || !isUnfinished(job) && (start.IsZero() || now.Sub(end) > since):
		case start.IsZero():
			unplanned = append(unplanned, job)
		default:
			drawn = append(drawn, job)
		}
	}
	g := chart.Gantt{Title: "Pool " + pool.Name, Cores: int(pool.Status.AvailableCores), GPUs: int(pool.Status.AvailableGPUs), Now: now}
	for _, whole := range groupBy(unplanned, key) {
		for _, group := range whole.byCause() {
			_, message := cause(group[0])
			g.Unplanned = append(g.Unplanned, chart.Detail{Label: name(group[0].Namespace, group.name()), Text: cmp.Or(message, "not planned yet")})
		}
	}
	g.MoreUnplanned = len(unplanned) - len(g.Unplanned)
	var inCores, inGPUs []block
	arrayNames := map[string]string{}
	for _, whole := range groupBy(slices.Concat(drawn, unplanned), key) {
		if len(whole) > 1 {
			arrayNames[key(whole[0])] = name(whole[0].Namespace, whole.name())
		}
	}
	for _, job := range drawn {
		start, end := period(job, now)
		b := blockOf(job, name(job.Namespace, job.Name), start.Sub(now).Seconds(), end.Sub(now).Seconds())
		if b.Array = arrayNames[key(job)]; b.GPUs > 0 {
			inGPUs = append(inGPUs, b)
		} else {
			inCores = append(inCores, b)
		}
	}
	g.Jobs = append(fitInto(g.Cores, inCores), fitInto(g.GPUs, inGPUs)...)
	g.LowerBound = liveBound(pool.Status.LastPlan, drawn, now)
	return g
}

// liveBound returns the last batch's lower bound, from now, or 0 unless that batch is all there is to do. It says
// nothing of other jobs, nor of what is left once one of its own has ended, perhaps early, or has been deleted.
func liveBound(last *v1alpha1.Certificate, drawn members, now time.Time) float64 {
	left := drawn.where(isUnfinished)
	if last == nil || len(left) != int(last.Jobs) || slices.ContainsFunc(left, func(job *v1alpha1.MoldableJob) bool { return job.Status.Batch != last.Batch }) {
		return 0
	}
	return max(0, last.Time.Add(last.LowerBound.Or(0)).Sub(now).Seconds())
}

func blockOf(job *v1alpha1.MoldableJob, name string, start, end float64) block {
	status := &job.Status
	b := block{Job: chart.Job{Name: name, Cores: int(status.Cores), GPUs: int(status.GPUs), Start: start, End: end, Details: detailsOf(job)}}
	switch {
	case status.Phase.Finished():
		b.State = chart.Finished
	case status.Phase.Active():
		b.State, b.End = chart.Running, max(0, end)
	case status.NextSize > 0:
		b.setSize(int(status.NextSize))
	}
	b.least = b.size()
	if e, err := cluster.EstimateOf(job); err == nil && job.Spec.Resize != nil && status.Phase.Active() {
		b.least = min(b.least, cmp.Or(int(status.NextSize), e.Curve.Min()))
	}
	return b
}

func detailsOf(job *v1alpha1.MoldableJob) (details []chart.Detail) {
	status := &job.Status
	add := func(shown bool, label, text string) {
		if shown {
			details = append(details, chart.Detail{Label: label, Text: text})
		}
	}
	reason, message := cause(job)
	add(true, "Phase", string(status.Phase))
	add(true, "Pods", strconv.Itoa(int(status.Parallelism)))
	add(status.GPUs > 0 && status.Cores > 0, "Cores", strconv.Itoa(int(status.Cores)))
	add(!status.Phase.Finished(), "Estimate", string(status.Estimate))
	add(!status.Phase.Waiting(), "Nodes", describeNodes(status.Placement))
	add(job.Spec.Resize != nil, "Resizes", strconv.Itoa(int(status.Resizes)))
	add(status.Preemptions > 0, "Preemptions", strconv.Itoa(int(status.Preemptions)))
	add(len(status.Progress) > 0, "Earlier work", describeWork(job))
	add(status.NextSize > 0, "Next size", sizeOf(job, status.NextSize))
	add(reason != "", reason, message)
	return details
}

// fitInto keeps the blocks of one unit within the pool's supply of it. Where a planned job lacks
// room, resizable ones give up theirs, as its prediction assumes. Failing that it
// moves later: a stored prediction may lag a little behind the jobs that it waits for.
func fitInto(supply int, blocks []block) []chart.Job {
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(a.Start, b.Start) })
	var holding, shrunk []*block // holding is by end
	used, yieldable, now := 0, 0, 0.0
	hold := func(b *block) {
		i, _ := slices.BinarySearchFunc(holding, b.End, func(h *block, end float64) int { return cmp.Compare(h.End, end) })
		holding, used, yieldable = slices.Insert(holding, i, b), used+b.size(), yieldable+b.size()-b.least
	}
	for i := range blocks {
		if blocks[i].State == chart.Running {
			hold(&blocks[i])
		}
	}
	for i := range blocks {
		b := &blocks[i]
		if b.State != chart.Planned || supply == 0 {
			continue
		}
		now = max(now, b.Start)
		for len(holding) > 0 && (holding[0].End <= now || used-yieldable+b.size() > supply) {
			h := holding[0]
			now, used, yieldable, holding = max(now, h.End), used-h.size(), yieldable-h.size()+h.least, holding[1:]
		}
		for k := 0; k < len(holding) && used+b.size() > supply; k++ {
			if spare := holding[k].size() - holding[k].least; spare > 0 {
				holding[k] = holding[k].shrinkAt(now)
				shrunk, used, yieldable = append(shrunk, holding[k]), used-spare, yieldable-spare
			}
		}
		b.Start, b.End = now, now+b.End-b.Start
		hold(b)
	}
	var jobs []chart.Job
	for _, b := range blocks {
		jobs = append(jobs, b.Job)
	}
	for _, b := range shrunk {
		jobs = append(jobs, b.Job)
	}
	return jobs
}

// shrinkAt ends a block, and returns the rest of it at its least size.
func (b *block) shrinkAt(at float64) *block {
	rest := *b
	rest.setSize(b.least)
	rest.Start, rest.State, rest.Continued = at, chart.Planned, true
	rest.Details = []chart.Detail{{Label: "Resized", Text: "to make room; it keeps at least this size, and may end later"}}
	b.End = max(b.Start, at)
	return &rest
}
