package chart

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/human"
)

const (
	mostTextRows = 32
	idle         = -1
)

// Without colour, neighbouring jobs differ in shade. With it, they differ in
// background: these are indexes of the 256-colour palette, all light.
var (
	shades      = []string{"█", "▒", "▓", "░", "#", "="}
	planColors  = []int{110, 216, 151, 217, 183, 186, 116, 181}
	stateColors = [...][]int{Planned: {153, 110, 117, 111}, Running: {114, 151, 78, 108}, Finished: {180, 223, 179, 222}}
)

// WriteText draws the chart for a terminal. Each character shows the job at its
// centre, so the smallest jobs of a large plan may not appear; a note counts them.
func (g Gantt) WriteText(w io.Writer, term Terminal) error {
	l, err := g.layOut()
	if err != nil {
		return err
	}
	width := term.width() - gutter
	var b strings.Builder
	if l.Title != "" {
		b.WriteString(abbreviate(l.Title, term.width()) + "\n")
	}
	b.WriteString(l.summary() + "\n")
	for _, line := range l.markLines(width) {
		b.WriteString(line + "\n")
	}
	hidden := len(l.entries)
	for i, n := range l.lanes {
		if i > 0 {
			fmt.Fprintf(&b, "%*s\n", gutter-2, n.caption())
		}
		hidden -= l.writeLane(&b, n, width, term.Color)
	}
	b.WriteString(bottomAxis(l.timeTicks(width/9), width))
	if hidden > 0 {
		fmt.Fprintf(&b, "Too small to show here: %s.\n", human.Count(hidden, "job"))
	}
	for _, note := range append(l.arrayNotes(term.width()), l.unplannedNotes(term.width())...) {
		b.WriteString(note + "\n")
	}
	_, err = io.WriteString(w, b.String())
	return err
}

// writeLane draws a lane as if it were the whole plot, and returns how many of its entries show.
func (l *layout) writeLane(b *strings.Builder, n lane, width int, color bool) int {
	perRow := math.Ceil(n.sizes.high / float64(mostTextRows/len(l.lanes)))
	height := int(math.Ceil(n.sizes.high / perRow))
	n.sizes.high, n.bottom, n.top = float64(height)*perRow, 0, 1
	alone := *l
	alone.lanes = []lane{n}
	r := alone.rasterize(n.jobs, width, height)
	for y, row := range l.paint(r, color) {
		label := ""
		if y%4 == 0 {
			label = strconv.Itoa((height - y) * int(perRow))
		}
		b.WriteString(leftAxis(label) + row.render(color) + "\n")
	}
	shown := map[int]bool{}
	for _, p := range r.shown {
		shown[l.entryOf[p.job]] = true
	}
	return len(shown)
}

// A raster is the chart at the resolution of characters.
type raster struct {
	jobs  [][]int // by row from the top, and column: a job's index, or idle
	shown []patch // of each job that covers a character
}

// A patch is the characters of a job, as rectangles that include their low ends only.
type patch struct {
	job         int
	left, right int
	rows        []band
}

func (l *layout) rasterize(jobs []int, width, height int) raster {
	r := raster{jobs: make([][]int, height)}
	for y := range r.jobs {
		r.jobs[y] = slices.Repeat([]int{idle}, width)
	}
	round := func(v float64) int { return int(math.Round(v + 1e-6)) }
	for _, i := range jobs {
		p := patch{job: i}
		for _, b := range l.blocks(i, box{width: float64(width), height: float64(height)}) {
			p.left, p.right = round(b.x), round(b.right())
			if rows := (band{round(b.y), round(b.bottom())}); rows.size() > 0 && p.right > p.left {
				p.rows = append(p.rows, rows)
			}
		}
		if len(p.rows) > 0 {
			p.each(func(x, y int) { r.jobs[y][x] = i })
			r.shown = append(r.shown, p)
		}
	}
	return r
}

func (p patch) each(visit func(x, y int)) {
	for _, rows := range p.rows {
		for y := rows.low; y < rows.high; y++ {
			for x := p.left; x < p.right; x++ {
				visit(x, y)
			}
		}
	}
}

// tone picks for some patches the first of n tones that the fewest of the characters
// around them have, starting the search at first.
func (r raster) tone(patches []patch, tones map[int]int, first, n int) int {
	clashes := make([]int, n)
	count := func(x, y int) {
		for _, at := range [][2]int{{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}} {
			if at[1] < 0 || at[1] >= len(r.jobs) || at[0] < 0 || at[0] >= len(r.jobs[0]) {
				continue
			}
			if tone, ok := tones[r.jobs[at[1]][at[0]]]; ok {
				clashes[tone%n]++
			}
		}
	}
	for _, p := range patches {
		p.each(count)
	}
	best := first % n
	for i := range n {
		if tone := (first + i) % n; clashes[tone] < clashes[best] {
			best = tone
		}
	}
	return best
}

func (l *layout) paint(r raster, color bool) []textRow {
	rows := make([]textRow, len(r.jobs))
	for y := range rows {
		rows[y] = blankRow(len(r.jobs[y]), " ")
	}
	tones := map[int]int{}
	for rest := r.shown; len(rest) > 0; {
		// An array's blocks in one state are listed together, and have one tone.
		job, n := rest[0].job, 1
		for n < len(rest) && l.entryOf[rest[n].job] == l.entryOf[job] && l.Jobs[rest[n].job].State == l.Jobs[job].State {
			n++
		}
		var tone int
		var fill cell
		if color {
			palette := planColors
			if l.live() {
				palette = stateColors[l.Jobs[job].State]
			}
			tone = r.tone(rest[:n], tones, job, len(palette))
			fill = cell{text: " ", style: fmt.Sprintf("38;5;16;48;5;%d", palette[tone])}
		} else {
			tone = r.tone(rest[:n], tones, 0, len(shades))
			fill = cell{text: shades[tone]}
		}
		for _, p := range rest[:n] {
			tones[p.job] = tone
			p.each(func(x, y int) { rows[y][x] = fill })
		}
		rest = rest[n:]
	}
	for _, m := range l.marks() {
		for _, row := range rows {
			row[column(l.time.fraction(m.X), len(row))].text = "┆"
		}
	}
	for _, p := range r.shown {
		// One spare column keeps the names of neighbours apart.
		name := abbreviate(l.labels[p.job], p.right-p.left-1)
		rows[(p.rows[0].low+p.rows[0].high-1)/2].put((p.left+p.right-columns.StringWidth(name))/2, name)
	}
	return rows
}

// markLines returns the lines above the chart, which point at the marks.
func (l *layout) markLines(width int) []string {
	marks := l.marks()
	rows := make([]textRow, max(len(marks), 1))
	for i := range rows {
		rows[i] = blankRow(gutter+width, " ")
	}
	caption := l.lanes[0].caption()
	rows[len(rows)-1].put(gutter-2-len(caption), caption)
	for i, m := range marks {
		at := column(l.time.fraction(m.X), width)
		if at > width/2 {
			rows[i].put(gutter+at-len(m.Label)-1, m.Label+" ▼")
		} else {
			rows[i].put(gutter+at, "▼ "+m.Label)
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = row.render(false)
	}
	return lines
}
