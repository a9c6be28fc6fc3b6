package chart

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/moldable-sched/moldable/internal/human"
)

// A Gantt chart shows jobs as blocks of cores or GPUs against time.
type Gantt struct {
	Title string
	// Cores and GPUs are the pool's supply. The chart grows if the jobs use more.
	Cores, GPUs int
	Jobs        []Job
	// LowerBound is the time before which no plan can end, or 0 if unknown.
	LowerBound float64
	// Now, unless zero, makes this a chart of a live pool: all times are seconds
	// from Now, negative in the past, and a line marks the present.
	Now time.Time
	// Unplanned lists the jobs that have no place, each with the reason.
	Unplanned []Detail
	// MoreUnplanned counts those that have no entry there, as they share their array's.
	MoreUnplanned int
}

// A Job holds its size from Start to End, in seconds.
type Job struct {
	Name string
	// The size is GPUs, or Cores if that is 0.
	Cores, GPUs int
	Start, End  float64
	State       State
	// Details are shown on hover.
	Details []Detail
	// Continued marks a later block of a job whose size changes.
	Continued bool
	// Array, unless empty, is the name under which the job is drawn as one with the others that have it.
	Array string
}

func (j Job) size() int { return cmp.Or(j.GPUs, j.Cores) }

func (j Job) unit() string {
	if j.GPUs != 0 {
		return human.GPU
	}
	return human.Core
}

// A Detail is a labelled piece of text.
type Detail struct{ Label, Text string }

// State is how far a job of a live pool has come.
type State int

// The states of a job.
const (
	Planned State = iota
	Running
	Finished
)

var stateNames = [...]string{Planned: "planned", Running: "running", Finished: "finished"}

// The fills are light enough for dark labels. A live chart keeps one hue for each state.
var (
	planFills  = []string{"#8fbfe0", "#f6b980", "#9ad0a3", "#f1a3a3", "#c3b1e1", "#ecd67e", "#8fd3cf", "#e6b0d3", "#c9b59e", "#bcd184", "#aeb9f0"}
	stateFills = [...][]string{
		Planned:  {"#8fbfe6", "#aacfee", "#7aaedd"},
		Running:  {"#7cc98d", "#9bd7a8", "#66bb7a"},
		Finished: {"#d9ae6e", "#e6c48f", "#cf9f57"},
	}
)

// A layout is a Gantt chart with its axes fixed and each job given its place.
type layout struct {
	Gantt
	time    scale
	lanes   []lane   // from the top
	end     float64  // when the last job ends
	bands   [][]band // bands[i] are the units of Jobs[i] in its lane
	count   int      // of the jobs, before any were folded
	entries []entry
	entryOf []int // for each of Jobs
	// labels are written on Jobs. Of an array's blocks in one state, only the largest has one.
	labels []string
}

func (g Gantt) layOut() (*layout, error) {
	if !finite(g.LowerBound) {
		return nil, fmt.Errorf("cannot draw a lower bound of %v", g.LowerBound)
	}
	l := &layout{Gantt: g}
	for _, job := range g.Jobs {
		if job.size() < 1 || !finite(job.End-job.Start) || job.End < job.Start {
			return nil, fmt.Errorf("cannot draw job %q on %d %ss from %v to %v", job.Name, job.size(), job.unit(), job.Start, job.End)
		}
		l.time.low, l.end = min(l.time.low, job.Start), max(l.end, job.End)
		if !job.Continued {
			l.count++
		}
	}
	l.time.high = max(l.end, g.LowerBound)
	if l.time.high-l.time.low < 1e-6 {
		l.time.high = l.time.low + minute
	}
	l.fold()
	l.addLanes()
	return l, nil
}

func (l *layout) live() bool { return !l.Now.IsZero() }

// summary is the line below the title.
func (l *layout) summary() string {
	var supplies []string
	for _, lane := range l.lanes {
		supplies = append(supplies, human.Count(lane.supply, lane.unit))
	}
	s := human.Count(l.count, "job") + " on " + strings.Join(supplies, " and ")
	if l.live() {
		s += " at " + l.Now.Format("2006-01-02 15:04:05 MST")
	}
	switch {
	case l.end <= 0:
	case l.live():
		s += ", all done in " + Duration(l.end)
	case l.LowerBound > 0:
		s += fmt.Sprintf(", makespan %s, %.3f times the lower bound", Duration(l.end), human.Ratio(l.end/l.LowerBound))
	default:
		s += ", makespan " + Duration(l.end)
	}
	if len(l.Unplanned) > 0 {
		s += fmt.Sprintf("; %d not planned", len(l.Unplanned)+l.MoreUnplanned)
	}
	return s
}

// marks are the vertical lines.
func (l *layout) marks() []Mark {
	var marks []Mark
	if l.LowerBound > 0 {
		marks = append(marks, Mark{X: l.LowerBound, Label: "lower bound " + Duration(l.LowerBound)})
	}
	if l.live() {
		marks = append(marks, Mark{X: 0, Label: "now"})
	}
	return marks
}

// A tick is a label at a fraction of an axis.
type tick struct {
	At    float64
	Label string
}

func (l *layout) timeTicks(most int) []tick {
	var ticks []tick
	for _, seconds := range l.time.timeTicks(most) {
		label := exactDuration(seconds)
		if seconds == 0 {
			label = "0"
		} else if seconds > 0 && l.live() {
			label = "+" + label
		}
		ticks = append(ticks, tick{l.time.fraction(seconds), label})
	}
	return ticks
}

// moment formats a job's start or end.
func (l *layout) moment(seconds float64) string {
	if !l.live() || seconds > 3650*day || seconds < -3650*day {
		return Duration(seconds)
	}
	return l.Now.Add(time.Duration(seconds * float64(time.Second))).Format("Jan 2 15:04:05")
}

func (l *layout) fill(i int) string {
	fills := planFills
	if l.live() {
		fills = stateFills[l.Jobs[i].State]
	}
	return fills[l.entryOf[i]%len(fills)]
}

// legend pairs each state that occurs in a live chart with its colour.
func (l *layout) legend() []Detail {
	var seen [len(stateNames)]bool
	for _, job := range l.Jobs {
		seen[job.State] = l.live()
	}
	var entries []Detail
	for _, state := range []State{Finished, Running, Planned} {
		if seen[state] {
			entries = append(entries, Detail{Label: stateNames[state], Text: stateFills[state][0]})
		}
	}
	return entries
}

// blocks returns the rectangles of job i within area.
func (l *layout) blocks(i int, area box) []box {
	left, right := area.across(l.time.fraction(l.Jobs[i].Start)), area.across(l.time.fraction(l.Jobs[i].End))
	lane, boxes := l.laneOf(i), make([]box, len(l.bands[i]))
	for j, b := range l.bands[i] {
		top, bottom := area.up(lane.fraction(float64(b.high))), area.up(lane.fraction(float64(b.low)))
		boxes[j] = box{x: left, y: top, width: right - left, height: bottom - top}
	}
	return boxes
}
