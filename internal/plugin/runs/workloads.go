package runs

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"
)

const (
	// A column separates workloads if chance would explain its effect on the times
	// less often than significance, and that effect is at least leastEffect.
	significance = 0.005
	leastEffect  = 0.02
	// wideSpread is a typical deviation between runs of one size that noise hardly explains.
	wideSpread = 0.25
	// sampleCells bounds the work of looking for workloads.
	sampleCells = 200_000
)

// workloadWords are headers that name a workload, however alike the times are.
var workloadWords = strings.Fields("workload app application benchmark program algorithm dataset")

// A Workload is the runs that share a setting of some columns.
type Workload struct {
	Settings []Setting
	Runs     []Run
}

// GroupBy splits the runs by the named columns, in order of first appearance.
// Without columns, all runs are one workload.
func (t *Table) GroupBy(names []string) ([]Workload, error) {
	groups := make(partition, len(t.Runs))
	columns := make([]int, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = columnNamed(t.Columns, name); err != nil {
			return nil, fmt.Errorf("--group-by: %w", err)
		}
		groups = groups.meet(byColumn(t.Runs, columns[i]))
	}
	workloads := make([]Workload, groups.count())
	for i, run := range t.Runs {
		w := &workloads[groups[i]]
		for _, column := range columns[len(w.Settings):] {
			w.Settings = append(w.Settings, Setting{Column: t.Columns[column], Value: run.Cells[column]})
		}
		w.Runs = append(w.Runs, run)
	}
	return workloads, nil
}

// A Mixture describes runs that do not lie on one curve.
type Mixture struct {
	// Columns separate the workloads. It is empty if no column does.
	Columns []string
	// Spread is the typical factor between a run and the mean of its size, were the runs pooled.
	Spread float64
}

// Mixed tells whether the runs still mix workloads once grouped by the named
// columns, which must exist. A column counts if its values each span several
// sizes, as a setting does, and if it explains differences between runs of one
// size. So run numbers, timestamps and columns that follow from the size do not.
func (t *Table) Mixed(groupedBy []string) (Mixture, bool) {
	runs := t.Runs[:min(len(t.Runs), max(1000, sampleCells/len(t.Columns)))]
	a := analysis{sizes: partitionBy(runs, func(r Run) int { return r.Cores }), groups: make(partition, len(runs))}
	for _, run := range runs {
		a.logTimes = append(a.logTimes, math.Log(run.Seconds))
	}
	others := make([]partition, len(t.Columns))
	for column, header := range t.Columns {
		switch {
		case slices.ContainsFunc(groupedBy, func(name string) bool { return sameName(header, name) }):
			a.groups = a.groups.meet(byColumn(runs, column))
		case column != t.Size && column != t.Runtime && header != "":
			others[column] = byColumn(runs, column)
		}
	}
	_, squares, freedom := a.groups.meet(a.sizes).center(a.logTimes)
	mixture := Mixture{Spread: math.Exp(math.Sqrt(squares / max(freedom, 1)))}

	// Each process of a pipeline has its one size, so that no statistics could tell them from a curve.
	if t.program >= 0 && others[t.program] != nil {
		programs := partitionBy(runs, func(r Run) string { return numerals.ReplaceAllString(r.Cells[t.program], "") })
		if a.groups.meet(programs).count() > a.groups.count() {
			a.groups, others[t.program] = a.groups.meet(others[t.program]), nil
			mixture.Columns = append(mixture.Columns, t.Columns[t.program])
		}
	}
	for {
		best, bestGain := -1, 0.0
		for column, values := range others {
			if values == nil {
				continue
			}
			if gain := a.gain(values, slices.Contains(workloadWords, strings.ToLower(t.Columns[column]))); gain > bestGain {
				best, bestGain = column, gain
			}
		}
		if best < 0 {
			return mixture, len(mixture.Columns) > 0 || a.typicalDeviation() > wideSpread
		}
		a.groups, others[best] = a.groups.meet(others[best]), nil
		mixture.Columns = append(mixture.Columns, t.Columns[best])
	}
}

// An analysis of variance of the logarithms of the times.
type analysis struct {
	logTimes      []float64
	sizes, groups partition
}

// gain scores splitting the groups by a column, or returns 0 if that is no good.
// named says that the column's header calls it a workload.
func (a analysis) gain(column partition, named bool) float64 {
	finer := a.groups.meet(column)
	cells, finerCells := a.groups.meet(a.sizes), finer.meet(a.sizes)
	sizesEach := float64(finerCells.count()) / float64(finer.count())
	if finer.count() == a.groups.count() || sizesEach < max(2, min(3, 0.5*float64(cells.count())/float64(a.groups.count()))) {
		return 0
	}
	if named {
		return math.Inf(1)
	}
	residuals, before, freedomBefore := cells.center(a.logTimes)
	_, after, freedom := finerCells.center(a.logTimes)
	if freedom < freedomBefore/4 {
		// There are few repeats to compare with, so ask whether each value shifts a whole curve.
		_, after, _ = finer.center(residuals)
		freedom = freedomBefore - float64(finer.count()-a.groups.count())
	}
	spent := freedomBefore - freedom
	if freedom < 1 || spent < 1 || before-after < leastEffect*leastEffect*float64(len(residuals)) {
		return 0
	}
	// This is the upper tail of the F distribution.
	if mathext.RegIncBeta(freedom/2, spent/2, after/before) > significance {
		return 0
	}
	return (before - after) * sizesEach
}

// typicalDeviation is the median distance of a repeated run from the mean of its size.
func (a analysis) typicalDeviation() float64 {
	residuals, _, _ := a.groups.meet(a.sizes).center(a.logTimes)
	var distances []float64
	for _, r := range residuals {
		if r != 0 {
			distances = append(distances, math.Abs(r))
		}
	}
	if len(distances) < 6 {
		return 0
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}
