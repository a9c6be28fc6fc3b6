package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/internal/simulate"
)

// A simulateMeasure is a column of the comparison.
type simulateMeasure struct {
	name string
	of   func(simulate.Result) float64
	// time says that the values are seconds.
	time bool
}

func (m simulateMeasure) format(value float64) string {
	if m.time {
		return chart.Duration(value)
	}
	return chart.Number(value)
}

// simulateMeasures returns a report's columns. The second is the tail, which the plot of responses shows too.
func simulateMeasures(report simulate.Report) []simulateMeasure {
	const seconds = true
	measures := []simulateMeasure{
		{"mean response", func(r simulate.Result) float64 { return r.MeanResponse }, seconds},
		{"p95 response", func(r simulate.Result) float64 { return r.P95Response }, seconds},
		{"slowdown", func(r simulate.Result) float64 { return r.MeanSlowdown }, !seconds},
		{"longest wait", func(r simulate.Result) float64 { return r.MaxWait }, seconds},
		{"core-hours", func(r simulate.Result) float64 { return r.CoreHours }, !seconds},
		{"makespan", func(r simulate.Result) float64 { return r.Makespan }, seconds},
	}
	if report.GPUs > 0 {
		measures[1] = simulateMeasure{"p99 response", func(r simulate.Result) float64 { return r.P99Response }, seconds}
		measures[4] = simulateMeasure{"GPU-hours", func(r simulate.Result) float64 { return r.GPUHours }, !seconds}
		measures = append(measures, simulateMeasure{"most restarts", func(r simulate.Result) float64 { return float64(r.MostRestarts) }, !seconds})
	}
	if slices.ContainsFunc(report.Policies, func(r simulate.Result) bool { return r.UrgentResponse > 0 }) {
		measures = append(measures,
			simulateMeasure{"urgent response", func(r simulate.Result) float64 { return r.UrgentResponse }, seconds},
			simulateMeasure{measures[4].name + " lost", func(r simulate.Result) float64 { return r.LostCoreHours + r.LostGPUHours }, !seconds})
	}
	return measures
}

func (o *simulateOptions) print(report simulate.Report) error {
	for _, s := range report.Skipped {
		note(o.ErrOut, fmt.Sprintf("Skipped %s, the first on line %d: %s.", human.Count(s.Records, "record"), s.FirstLine, s.Reason))
	}
	o.warnOfUsers(report.Policies[0].Users)
	switch o.output.format() {
	case "":
		return errors.Join(o.printTable(report), o.printUsers(report))
	case "chart":
		if err := o.printTable(report); err != nil {
			return err
		}
		fmt.Fprintln(o.Out)
		return simulateResponses(report).WriteText(o.Out, terminalOf(o.Out))
	case "svg":
		return chart.WritePanels(o.Out, 2, simulatePanels(report)...)
	}
	return printData(o.Out, &o.output, report)
}

func (o *simulateOptions) printTable(report simulate.Report) error {
	jobs := human.Count(report.Policies[0].Jobs, "job")
	if report.Bursts > 0 {
		jobs = fmt.Sprintf("Means over %s of %s", human.Count(report.Bursts, "burst"), jobs)
	}
	estimates := "true estimates"
	if o.replay.EstimateError > 1 {
		estimates = fmt.Sprintf("estimates off by up to %v×", o.replay.EstimateError)
	} else if o.replay.TimeLimits {
		estimates = "time limits as estimates"
	}
	setting := fmt.Sprintf("%s, with efficiency %v", human.Count(report.Cores, "core"), o.replay.Efficiency)
	if report.GPUs > 0 {
		setting = o.describeGPUs()
	}
	fmt.Fprintf(o.Out, "%s on %s and %s.\n\n", jobs, setting, estimates)

	easy := slices.IndexFunc(report.Policies, func(r simulate.Result) bool { return r.Policy == simulate.EASY })
	t := newTable(o.Out)
	header, measures := []string{"POLICY"}, simulateMeasures(report)
	for _, m := range measures {
		header = append(header, strings.ToUpper(m.name))
	}
	t.row(header...)
	for i, r := range report.Policies {
		cells := []string{string(r.Policy)}
		for _, m := range measures {
			cell := m.format(m.of(r))
			if easy >= 0 && i != easy && m.of(report.Policies[easy]) > 0 {
				cell += fmt.Sprintf(" (%.2f×)", m.of(r)/m.of(report.Policies[easy]))
			}
			cells = append(cells, cell)
		}
		t.row(cells...)
	}
	if err := t.Flush(); err != nil || easy < 0 || len(report.Policies) == 1 {
		return err
	}
	_, err := fmt.Fprintln(o.Out, "\nRatios are to easy. Lower is better.")
	return err
}

// simulateResponses plots the distribution of response times under each policy.
func simulateResponses(report simulate.Report) chart.Plot {
	const points = 200
	plot := chart.Plot{
		Title: "Jobs finished within a time of their submission",
		X:     chart.Axis{Label: "response time", Log: true, Time: true},
		Y:     chart.Axis{Label: "% of jobs"},
	}
	for _, r := range report.Policies {
		series := chart.Series{Name: string(r.Policy)}
		for p := range points + 1 {
			i := p * (len(r.Responses) - 1) / points
			series.X = append(series.X, r.Responses[i])
			series.Y = append(series.Y, 100*float64(i+1)/float64(len(r.Responses)))
		}
		plot.Series = append(plot.Series, series)
	}
	return plot
}

func simulatePanels(report simulate.Report) []chart.Panel {
	panels, measures := []chart.Panel{simulateResponses(report)}, simulateMeasures(report)
	for _, m := range slices.Concat(measures[:1], measures[2:]) {
		bars := chart.Bars{Title: strings.ToUpper(m.name[:1]) + m.name[1:], Y: chart.Axis{Time: m.time}, Groups: []string{""}}
		for _, r := range report.Policies {
			bars.Series = append(bars.Series, chart.BarSeries{Name: string(r.Policy), Values: []float64{m.of(r)}})
		}
		panels = append(panels, bars)
	}
	return panels
}

// A simulateBar shows progress on a terminal of the given width, and nothing
// where that is 0.
type simulateBar struct {
	w       io.Writer
	width   int
	policy  simulate.Policy
	percent int
}

func (b *simulateBar) show(policy simulate.Policy, done, total int) {
	percent := 100 * done / total
	if b.width == 0 || policy == b.policy && percent == b.percent {
		return
	}
	b.policy, b.percent = policy, percent
	cells := min(40, max(0, b.width-18))
	filled := cells * percent / 100
	fmt.Fprintf(b.w, "\r%-8s [%s%s] %3d%%", policy, strings.Repeat("#", filled), strings.Repeat(" ", cells-filled), percent)
}

func (b *simulateBar) erase() {
	if b.policy != "" {
		fmt.Fprint(b.w, "\r\x1b[K")
	}
}
