package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/internal/plugin/dryrun"
)

// planReport is the JSON form of a plan. Scripts rely on its names.
type planReport struct {
	Pool              string          `json:"pool"`
	Objective         model.Objective `json:"objective"`
	Cores             int             `json:"cores"`
	GPUs              int             `json:"gpus,omitempty"`
	MakespanSeconds   float64         `json:"makespanSeconds"`
	LowerBoundSeconds float64         `json:"lowerBoundSeconds"`
	CoreHours         float64         `json:"coreHours"`
	GPUHours          float64         `json:"gpuHours"`
	SolveSeconds      float64         `json:"solveSeconds"`
	Jobs              []plannedJob    `json:"jobs"`
	Unplanned         []unplannedJob  `json:"unplanned"`
}

type plannedJob struct {
	Name         string                  `json:"name"`
	Namespace    string                  `json:"namespace"`
	Cores        int                     `json:"cores"`
	GPUs         int                     `json:"gpus,omitempty"`
	Parallelism  int                     `json:"parallelism"`
	Order        int                     `json:"order"`
	StartSeconds float64                 `json:"startSeconds"`
	EndSeconds   float64                 `json:"endSeconds"`
	CoreHours    float64                 `json:"coreHours"`
	GPUHours     float64                 `json:"gpuHours"`
	Estimate     v1alpha1.EstimateSource `json:"estimate"`
	Nodes        map[string]int          `json:"nodes,omitempty"`
}

type unplannedJob struct {
	Name      string `json:"name"`
	Namespace string `json:"namespace"`
	Reason    string `json:"reason"`
	Message   string `json:"message"`
}

func (o *planOptions) print(ctx context.Context, r *dryrun.Result) error {
	w := bufio.NewWriter(o.Out)
	var err error
	switch format := o.output.format(); format {
	case "svg", "html":
		err = writeGantt(w, format, planGantt(r))
	case "", "wide", "chart":
		err = o.printForPeople(ctx, w, r)
	default:
		err = printData(w, &o.output, newPlanReport(r))
	}
	return errors.Join(err, w.Flush())
}

func newPlanReport(r *dryrun.Result) planReport {
	report := planReport{
		Pool: r.Pool, Objective: r.Objective, Cores: r.Cores, GPUs: r.GPUs,
		MakespanSeconds: r.Makespan, LowerBoundSeconds: r.LowerBound, SolveSeconds: r.Elapsed.Seconds(),
		Jobs: make([]plannedJob, len(r.Jobs)), Unplanned: make([]unplannedJob, len(r.Unplanned)),
	}
	for i, job := range r.Jobs {
		nodes := make(map[string]int, len(job.Nodes))
		for _, at := range job.Nodes {
			nodes[at.Name] = at.Pods
		}
		use := hoursOf(job)
		report.Jobs[i] = plannedJob{job.Name, job.Namespace, job.Cores, job.GPUs, job.Pods, job.Order, job.Start, job.End, use.CoreHours, use.GPUHours, job.Estimate, nodes}
		report.CoreHours, report.GPUHours = report.CoreHours+use.CoreHours, report.GPUHours+use.GPUHours
	}
	for i, job := range r.Unplanned {
		report.Unplanned[i] = unplannedJob(job)
	}
	return report
}

// hoursOf is what a job is predicted to use.
func hoursOf(job dryrun.Job) v1alpha1.UnitHours {
	hours := (job.End - job.Start) / time.Hour.Seconds()
	return v1alpha1.UnitHours{CoreHours: float64(job.Cores) * hours, GPUHours: float64(job.GPUs) * hours}
}

// planNamer returns how to name the jobs of a plan: with their namespaces only if those differ.
func planNamer(r *dryrun.Result) func(namespace, name string) string {
	namespaces := map[string]bool{}
	for _, job := range r.Jobs {
		namespaces[job.Namespace] = true
	}
	for _, job := range r.Unplanned {
		namespaces[job.Namespace] = true
	}
	return namer(namespaces)
}

func planGantt(r *dryrun.Result) chart.Gantt {
	name := planNamer(r)
	g := chart.Gantt{Title: "Plan of pool " + r.Pool, Cores: r.Cores, GPUs: r.GPUs, LowerBound: r.LowerBound}
	for _, job := range r.Jobs {
		details := []chart.Detail{
			{Label: "Order", Text: strconv.Itoa(job.Order)},
			{Label: "Pods", Text: strconv.Itoa(job.Pods)},
			{Label: "Estimate", Text: string(job.Estimate)},
			{Label: "Use", Text: describeHours(hoursOf(job))},
		}
		if job.GPUs > 0 && job.Cores > 0 {
			details = append(details, chart.Detail{Label: "Cores", Text: strconv.Itoa(job.Cores)})
		}
		if job.Nodes != nil {
			details = append(details, chart.Detail{Label: "Nodes", Text: plannedNodes(job.Nodes)})
		}
		drawn := chart.Job{Name: name(job.Namespace, job.Name), Cores: job.Cores, GPUs: job.GPUs, Start: job.Start, End: job.End, Details: details}
		if job.Array != "" {
			drawn.Array = name(job.Namespace, job.Array)
		}
		g.Jobs = append(g.Jobs, drawn)
	}
	for _, job := range r.Unplanned {
		g.Unplanned = append(g.Unplanned, chart.Detail{Label: name(job.Namespace, job.Name), Text: job.Reason + ": " + job.Message})
	}
	return g
}

func plannedNodes(nodes []model.Placement) string {
	placement := make([]v1alpha1.NodePlacement, len(nodes))
	for i, at := range nodes {
		placement[i] = v1alpha1.NodePlacement{Node: at.Name, Pods: int32(at.Pods)}
	}
	return describeNodes(placement)
}

func (o *planOptions) printForPeople(ctx context.Context, w io.Writer, r *dryrun.Result) error {
	format := o.output.format()
	if len(r.Jobs) > 0 && format != "chart" {
		if err := printPlannedJobs(w, r, format == "wide"); err != nil {
			return err
		}
	}
	if width, _ := screen(o.Out); len(r.Jobs) > 0 && (format == "chart" || width > 0) {
		g := planGantt(r)
		g.Title, g.Unplanned = "", nil
		if err := g.WriteText(w, terminalOf(o.Out)); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	if len(r.Unplanned) > 0 {
		name, t := planNamer(r), newTable(w)
		t.row("NOT PLANNED", "REASON", "MESSAGE")
		for _, job := range r.Unplanned {
			t.row(name(job.Namespace, job.Name), job.Reason, job.Message)
		}
		t.row()
		if err := t.Flush(); err != nil {
			return err
		}
	}
	return printPlanSummary(ctx, w, r)
}

func printPlannedJobs(w io.Writer, r *dryrun.Result, wide bool) error {
	name, t := planNamer(r), newTable(w)
	units := unitsOf(r)
	row := func(hours []string, estimate, nodes, order, job, cores, gpus string, rest ...string) {
		cells := slices.Concat([]string{order, job}, units.cells(cores, gpus), rest)
		if wide {
			cells = append(cells, estimate, nodes)
		}
		t.row(append(cells, hours...)...)
	}
	row(units.cells("CORE-HOURS", "GPU-HOURS"), "ESTIMATE", "NODES", "ORDER", "JOB", "CORES", "GPUS", "PODS", "START", "END")
	for _, job := range r.Jobs {
		end := chart.Duration(job.End)
		if job.Estimate == v1alpha1.EstimateGuess {
			end += "?"
		}
		use := hoursOf(job)
		row(units.cells(hoursCell(use.CoreHours), hoursCell(use.GPUHours)), string(job.Estimate), plannedNodes(job.Nodes), strconv.Itoa(job.Order), name(job.Namespace, job.Name),
			countCell(job.Cores), countCell(job.GPUs), strconv.Itoa(job.Pods), chart.Duration(job.Start), end)
	}
	if slices.ContainsFunc(r.Jobs, func(job dryrun.Job) bool { return job.Estimate == v1alpha1.EstimateGuess }) {
		t.row("? marks a guess: the job has no speedup model, and no profile that has seen a run.")
	}
	if slices.ContainsFunc(r.Jobs, func(job dryrun.Job) bool { return job.Resizable }) {
		t.row("A job with spec.resize is planned at one size. In a cluster its size follows the load.")
	}
	t.row()
	return t.Flush()
}

func hoursCell(hours float64) string {
	if hours == 0 {
		return none
	}
	return chart.Number(hours)
}

// planUnits says of which units a plan's jobs hold any.
type planUnits struct{ cores, gpus bool }

func unitsOf(r *dryrun.Result) (u planUnits) {
	for _, job := range r.Jobs {
		u.cores, u.gpus = u.cores || job.Cores > 0, u.gpus || job.GPUs > 0
	}
	return u
}

// cells keeps those of two cells whose unit is held.
func (u planUnits) cells(cores, gpus string) (cells []string) {
	if u.cores {
		cells = append(cells, cores)
	}
	if u.gpus {
		cells = append(cells, gpus)
	}
	return cells
}

func printPlanSummary(ctx context.Context, w io.Writer, r *dryrun.Result) error {
	t := newTable(w)
	if len(r.Jobs) == 0 {
		t.row(fmt.Sprintf("No job can be planned on %s.", describeAmounts(r.Cores, r.GPUs)))
		return t.Flush()
	}
	fixed, err := r.BestFixed(ctx)
	if err != nil {
		return err
	}
	units := unitsOf(r)
	line := func(coreHours, gpuHours string, cells ...string) {
		t.row(append(cells, units.cells(coreHours, gpuHours)...)...)
	}
	row := func(label string, s dryrun.Summary) {
		ratio := human.Ratio(s.Makespan / r.LowerBound)
		line(chart.Number(s.CoreSeconds/3600), chart.Number(s.GPUSeconds/3600),
			label, chart.Duration(s.Makespan), strconv.FormatFloat(ratio, 'f', 3, 64), chart.Duration(s.MeanEnd))
	}
	line("CORE-HOURS", "GPU-HOURS", strings.ToUpper(human.Count(len(r.Jobs), "job")+" on "+describeAmounts(r.Cores, r.GPUs)), "MAKESPAN", "RATIO", "MEAN END")
	line(none, none, "Lower bound", chart.Duration(r.LowerBound), "1.000", none)
	row(fmt.Sprintf("This plan (%s)", strings.ToLower(string(r.Objective))), r.Summary())
	if fixed != nil {
		row(fmt.Sprintf("Best fixed size (%s)", describeAmounts(fixed.Cores, fixed.GPUs)), fixed.Summary)
	}
	if r.Busy {
		t.row()
		t.row("The lower bound is for an idle pool. These plans also wait for the jobs that are there now.")
	} else if fixed != nil && r.Objective != model.Makespan && fixed.Makespan < r.Makespan {
		t.row()
		t.row("A balanced plan leaves room for later jobs and for wrong estimates; --objective makespan does not.")
	}
	return t.Flush()
}
