package chart

import (
	"fmt"
	"io"
	"strings"
)

// mostNotes limits a list of arrays or unplanned jobs where there is no scrolling.
const mostNotes = 10

// WriteSVG writes the chart as an SVG image. Browsers show a job's details on hover.
func (g Gantt) WriteSVG(w io.Writer) error {
	l, err := g.layOut()
	if err != nil {
		return err
	}
	const width = 1000
	area := box{x: 68, y: 84, width: width - 68 - 32, height: l.pixelHeight()}
	var c canvas
	c.text(12, 24, heading, abbreviate(l.Title, 110))
	c.text(12, 43, muted, l.summary())
	for i, entry := range l.legend() {
		x := area.right() - 80*float64(len(l.legend())-i)
		c.rect(box{x, 33, 12, 12}, entry.Text)
		c.text(x+17, 43, alignLeft, entry.Label)
	}
	for _, t := range l.timeTicks(12) {
		c.xTick(area, t.At, t.Label)
	}
	for _, t := range l.sizeTicks(10) {
		c.yTick(area, t.At, t.Label)
	}
	for _, e := range l.entries {
		l.drawEntry(&c, e, area)
	}
	c.axisLabels(area, "time", l.sizeLabel())
	if l.mixed() {
		y := area.up(l.lanes[0].bottom)
		c.line(area.x, y, area.right(), y, mutedColor)
	}
	for _, end := range l.capacities() {
		y := area.up(end)
		c.line(area.x, y, area.right(), y, markColor)
	}
	for i, m := range l.marks() {
		c.mark(area, l.time.fraction(m.X), m.Label, 14*float64(i))
	}
	y := area.bottom() + 50
	for _, note := range append(l.arrayNotes(150), l.unplannedNotes(150)...) {
		c.text(12, y+12, muted, note)
		y += 18
	}
	return c.writeDocument(w, l.Title+": "+l.summary(), width, y+4)
}

func (l *layout) drawEntry(c *canvas, e entry, area box) {
	hover := []string{escape(e.Name), l.describe(e)}
	for _, d := range e.Details {
		hover = append(hover, escape(d.Label+": "+d.Text))
	}
	fmt.Fprintf(c, "<g><title>%s</title>\n", strings.Join(hover, "\n"))
	for _, i := range e.blocks {
		l.drawJob(c, i, area)
	}
	c.WriteString("</g>\n")
}

func (l *layout) drawJob(c *canvas, i int, area box) {
	job := l.Jobs[i]
	for _, b := range l.blocks(i, area) {
		// The gap between jobs shrinks with them, so that small ones stay visible.
		dx, dy := min(0.5, b.width/8), min(0.5, b.height/8)
		if job.Array != "" {
			dx, dy = 0, -0.25 // An array is one shape: an overlap hides the seams.
		}
		c.rect(box{b.x + dx, b.y + dy, max(b.width-2*dx, 0.3), b.height - 2*dy}, l.fill(i))
		if b.height >= 11 {
			label := abbreviate(l.labels[i], int((b.width-4)/(charWidth*10/fontSize)))
			c.text(b.across(0.5), b.up(0.5)+3.5, alignCenter+` font-size="10"`, label)
		}
	}
}

// unplannedNotes lists the first unplanned jobs, one to a line of at most width columns.
func (l *layout) unplannedNotes(width int) []string {
	var notes []string
	for i, job := range l.Unplanned {
		if i == mostNotes {
			return append(notes, fmt.Sprintf("and %d more not planned", len(l.Unplanned)-i))
		}
		notes = append(notes, columns.Truncate(Printable("not planned: "+job.Label+": "+job.Text), width, "…"))
	}
	return notes
}
