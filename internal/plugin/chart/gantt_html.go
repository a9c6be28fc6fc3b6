package chart

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/moldable-sched/moldable/internal/human"
)

var (
	//go:embed page/gantt.html
	pageSource string
	//go:embed page/gantt.css
	pageStyle template.CSS
	//go:embed page/gantt.js
	pageScript template.JS

	pageTemplate = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("gantt").Funcs(template.FuncMap{
			"printable": Printable,
			"percent":   func(fraction float64) string { return fmt.Sprintf("%.4f%%", 100*fraction) },
		}).Parse(pageSource))
	})
)

// zoomLevels is how many zooms the page offers. Each doubles the one before.
const zoomLevels = 6

// A page is what the template shows. Positions are fractions of the plot, so
// that zooming only has to resize it.
type page struct {
	Title, Summary         string
	SizeLabel, SizeHeading string
	Height                 int
	Legend                 []Detail
	TimeTicks, SizeTicks   [zoomLevels][]tick
	MaxZoom                int
	Marks                  []tick
	Capacities             []float64 // where the pool ends, if the jobs go beyond it
	Divide                 float64   // where two lanes meet, or 0
	Live                   bool
	Jobs                   []pageJob
	Unplanned              []Detail
	Style                  template.CSS
	Script                 template.JS
	ScriptHash             string
}

type pageJob struct {
	Name, State        string
	Array              bool
	Size               string
	Start, End, Length string
	Details            []Detail
	Blocks             []pageBlock
}

type pageBlock struct {
	Left, Top, Width, Height float64
	Fill, Label              string
}

// WriteHTML writes the chart as one page that loads nothing else. It has details
// on hover, zoom, a search box and a table of the jobs.
func (g Gantt) WriteHTML(w io.Writer) error {
	l, err := g.layOut()
	if err != nil {
		return err
	}
	hash := sha256.Sum256([]byte(pageScript))
	p := page{
		Title: l.Title, Summary: l.summary(), Height: int(l.pixelHeight()), Legend: l.legend(),
		MaxZoom: zoomLevels - 1, Live: l.live(), Unplanned: l.Unplanned,
		Style: pageStyle, Script: pageScript, ScriptHash: base64.StdEncoding.EncodeToString(hash[:]),
	}
	for level := range zoomLevels {
		p.TimeTicks[level], p.SizeTicks[level] = l.timeTicks(10<<level), l.sizeTicks(10<<level)
	}
	for _, m := range l.marks() {
		p.Marks = append(p.Marks, tick{l.time.fraction(m.X), m.Label})
	}
	p.Capacities, p.Divide, p.SizeLabel = l.capacities(), l.lanes[0].bottom, l.sizeLabel()
	p.SizeHeading = strings.ToUpper(p.SizeLabel[:1]) + p.SizeLabel[1:]
	for _, e := range l.entries {
		p.Jobs = append(p.Jobs, l.pageJob(e))
	}
	return pageTemplate().Execute(w, p)
}

func (l *layout) pageJob(job entry) pageJob {
	out := pageJob{
		Name: job.Name, State: stateNames[job.State], Array: job.Array != "", Size: strconv.Itoa(job.size()), Details: job.Details,
		Start: l.moment(job.Start), End: l.moment(job.End), Length: Duration(job.End - job.Start),
	}
	if l.mixed() {
		out.Size = human.Count(job.size(), job.unit())
	}
	if job.Array != "" {
		out.Size = "up to " + out.Size
	}
	for _, i := range job.blocks {
		for _, b := range l.blocks(i, box{width: 1, height: 1}) {
			out.Blocks = append(out.Blocks, pageBlock{b.x, b.y, b.width, b.height, l.fill(i), l.labels[i]})
		}
	}
	return out
}
