package chart

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/human"
)

// An entry is one line of a chart. That of an array spans its jobs, at the most that they hold at once.
type entry struct {
	Job
	blocks []int // indexes of the layout's Jobs
	// note sums up an array. It is empty for a job.
	note string
}

// fold makes the entries. It replaces the jobs of each array by a few blocks that hold as much at every moment.
func (l *layout) fold() {
	type key struct{ array, unit string }
	jobs, arrays := l.Jobs, map[key][]Job{}
	for _, job := range jobs {
		if job.Array != "" {
			arrays[key{job.Array, job.unit()}] = append(arrays[key{job.Array, job.unit()}], job)
		}
	}
	l.Jobs = nil
	for _, job := range jobs {
		if k := (key{job.Array, job.unit()}); job.Array == "" {
			l.addEntry(entry{Job: job}, job)
		} else if arrays[k] != nil {
			l.addEntry(l.arrayEntry(arrays[k]), arrayBlocks(arrays[k])...)
			delete(arrays, k)
		}
	}
}

func (l *layout) addEntry(e entry, blocks ...Job) {
	area := func(j Job) float64 { return float64(j.size()) * (j.End - j.Start) }
	named := map[State]int{}
	for _, b := range blocks {
		i := len(l.Jobs)
		e.blocks, l.Jobs, l.entryOf, l.labels = append(e.blocks, i), append(l.Jobs, b), append(l.entryOf, len(l.entries)), append(l.labels, "")
		if largest, found := named[b.State]; !found || area(b) > area(l.Jobs[largest]) {
			named[b.State] = i
		}
	}
	for _, i := range named {
		l.labels[i] = e.Name
	}
	l.entries = append(l.entries, e)
}

func arrayBlocks(jobs []Job) (all []Job) {
	for state := range State(len(stateNames)) {
		blocks, _ := outline(slices.DeleteFunc(slices.Clone(jobs), func(j Job) bool { return j.State != state }))
		for _, b := range blocks {
			b.Name, b.Array, b.State = jobs[0].Array, jobs[0].Array, state
			all = append(all, b)
		}
	}
	return all
}

func (l *layout) arrayEntry(jobs []Job) entry {
	f := entry{Job: Job{Name: jobs[0].Array, Array: jobs[0].Array, Start: jobs[0].Start, End: jobs[0].End}}
	var counts [len(stateNames)]int
	least, most := jobs[0].size(), 0
	for _, job := range jobs {
		f.Start, f.End, least, most = min(f.Start, job.Start), max(f.End, job.End), min(least, job.size()), max(most, job.size())
		if !job.Continued {
			counts[job.State]++
		}
	}
	_, peak := outline(jobs)
	f.Job = f.resized(jobs[0].unit(), max(peak, most))
	each := human.Count(most, f.unit())
	if least < most {
		each = fmt.Sprintf("%d to %s", least, each)
	}
	var states []string
	for _, state := range []State{Finished, Planned, Running} { // The last that occurs stands for the array.
		if counts[state] > 0 {
			f.State, states = state, append(states, fmt.Sprintf("%d %s", counts[state], stateNames[state]))
		}
	}
	count := strings.Join(states, ", ")
	if !l.live() {
		count = human.Count(counts[Planned], "job")
	}
	f.Details, f.note = []Detail{{"Array", count}, {"Each on", each}}, fmt.Sprintf("%s: %s; each on %s", f.Name, count, each)
	return f
}

func (j Job) resized(unit string, size int) Job {
	if j.Cores, j.GPUs = size, 0; unit == human.GPU {
		j.Cores, j.GPUs = 0, size
	}
	return j
}

// outline cuts the area under the jobs' total size into blocks, each as long as it can be, and finds its peak.
func outline(jobs []Job) (blocks []Job, peak int) {
	steps := map[float64]int{}
	for _, job := range jobs {
		steps[job.Start] += job.size()
		steps[job.End] -= job.size()
	}
	type layer struct {
		since float64
		size  int
	}
	var open []layer
	total := 0
	for _, at := range slices.Sorted(maps.Keys(steps)) {
		total += steps[at]
		if peak = max(peak, total); steps[at] > 0 {
			open = append(open, layer{at, steps[at]})
		}
		for drop := -steps[at]; drop > 0; {
			top := &open[len(open)-1]
			size := min(drop, top.size)
			blocks = append(blocks, Job{Start: top.since, End: at}.resized(jobs[0].unit(), size))
			if drop, top.size = drop-size, top.size-size; top.size == 0 {
				open = open[:len(open)-1]
			}
		}
	}
	if len(blocks) == 0 && len(jobs) > 0 { // Jobs of no length still have their place in the table.
		blocks = append(blocks, Job{Start: jobs[0].Start, End: jobs[0].End}.resized(jobs[0].unit(), jobs[0].size()))
	}
	slices.SortStableFunc(blocks, func(a, b Job) int { return cmp.Compare(a.Start, b.Start) })
	return blocks, peak
}

// describe says what an entry holds, and when.
func (l *layout) describe(e entry) string {
	text := fmt.Sprintf("%s for %s, from %s to %s", human.Count(e.size(), e.unit()), Duration(e.End-e.Start), l.moment(e.Start), l.moment(e.End))
	if e.Array != "" {
		return "up to " + text
	}
	return text
}

// arrayNotes gives the first arrays a line each, as their blocks may be too narrow for a name.
func (l *layout) arrayNotes(width int) []string {
	var notes []string
	for _, e := range l.entries {
		if e.note != "" && len(notes) < mostNotes {
			notes = append(notes, columns.Truncate(Printable(e.note), width, "…"))
		}
	}
	return notes
}
