package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/internal/plugin/runs"
)

// The most workloads and sizes to predict that one call takes.
const fitMostWorkloads, fitMostPredictions = 1000, 1024

// fitPoorError is the error from which a fit is warned of. Timings scatter by a few percent, and at
// this much a curve cannot tell whether a doubling saves the 10% that makes it worth its cores.
const fitPoorError = 0.25

type fitOptions struct {
	genericiooptions.IOStreams
	output  output
	files   []string
	reading runs.Options
	where   []string
	groupBy []string
	predict []int
}

func newFitCommand(streams genericiooptions.IOStreams) *cobra.Command {
	o := &fitOptions{IOStreams: streams}
	cmd := &cobra.Command{
		Use:   "fit -f RUNS.csv",
		Short: "Find a job's speedup curve from a table of measured runs",
		Long: `Fit reads a table with a column of cores or GPUs and a column of run times, and prints a speedup block to paste into a MoldableJob. It needs no cluster.

It tries Amdahl's law, a power law, the Universal Scalability Law, Downey's model and the table itself, and keeps the one that best predicts sizes left out of the fit. It also draws the runs and the curve, and names the size past which more is wasted.

It reads CSV, Markdown, gnuplot and JSON tables, and the output of sacct, Nextflow, Snakemake, hyperfine, GNU time -v and Go or Google benchmarks. Failed runs are left out. A table with both cores and GPUs is read by its cores, unless --gpus-column is given. Times may be numbers, 1h30m or 01:30:00.`,
		Example: `  # A block to paste, and the times on two sizes that were not measured
  kubectl moldable fit -f runs.csv --predict 12,64

  # By GPUs, from Slurm's records of one job name
  sacct -X -P --name train -S now-30days -o AllocTRES,Elapsed,State | kubectl moldable fit -f -

  # One workload of several, and then each of them
  kubectl moldable fit -f runs.csv --where input=large
  kubectl moldable fit -f runs.csv --group-by input -o svg > curves.svg`,
		Args:              noArguments("name the table with -f"),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              func(cmd *cobra.Command, _ []string) error { return o.run(cmd.Context()) },
	}
	flags := cmd.Flags()
	flags.StringArrayVarP(&o.files, "filename", "f", nil, `The table of runs, or "-" for standard input`)
	flags.StringVar(&o.reading.CoresColumn, "cores-column", "", "The header of the column of cores")
	flags.StringVar(&o.reading.GPUsColumn, "gpus-column", "", "The header of the column of GPUs, for a job that is sized in those")
	flags.StringVar(&o.reading.RuntimeColumn, "runtime-column", "", "The header of the column of run times")
	flags.StringVar(&o.reading.RuntimeUnit, "runtime-unit", "", "The unit of times that are plain numbers: ns, us, ms, s, m, h or d (default: the unit in the header, or s)")
	flags.StringVar(&o.reading.Decimal, "decimal", "", `The decimal mark, "." or ",", for a file that leaves it open`)
	flags.StringArrayVar(&o.where, "where", nil, "Use only the rows with COLUMN=VALUE; may be repeated")
	flags.StringSliceVar(&o.groupBy, "group-by", nil, "Fit one curve for each setting of these columns")
	flags.IntSliceVar(&o.predict, "predict", nil, "Sizes for which to print the predicted time")
	o.output.addFlag(cmd, append([]string{"svg"}, objectFormats...)...)
	completeFlag(cmd, "runtime-unit", cobra.FixedCompletions([]string{"ns", "us", "ms", "s", "m", "h", "d"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func (o *fitOptions) run(ctx context.Context) error {
	if err := o.complete(); err != nil {
		return err
	}
	measured, err := readInput(o.files[0], o.In, func(r io.Reader) (*runs.Table, error) { return runs.Read(r, o.reading) })
	if err != nil {
		return err
	}
	workloads, err := measured.GroupBy(o.groupBy)
	if err != nil {
		return err
	}
	if len(workloads) > fitMostWorkloads {
		return fmt.Errorf("--group-by gives %d workloads; the limit is %d", len(workloads), fitMostWorkloads)
	}
	warnings := measured.Warnings
	if mixture, mixed := measured.Mixed(o.groupBy); mixed {
		warnings = append(warnings, o.mixtureWarning(measured, mixture))
	}

	fits := make([]*fitted, len(workloads))
	for i, w := range workloads {
		if err := ctx.Err(); err != nil {
			return err
		}
		if fits[i], err = fitWorkload(w, measured.GPUs, o.predict); err != nil {
			return err
		}
	}
	warnings = append(warnings, poorFits(fits)...)
	warn(o.ErrOut, warnings...)
	switch {
	case o.output.value == "":
		return writeFits(o.Out, measured, fits)
	case o.output.format() == "svg":
		return drawFits(o.Out, measured, fits)
	case len(o.groupBy) > 0:
		return printData(o.Out, &o.output, fitGroupsReport{Workloads: fits, Warnings: warnings})
	}
	return printData(o.Out, &o.output, fitReport{fitted: fits[0], Warnings: warnings})
}

// complete checks the flags, and parses --where.
func (o *fitOptions) complete() error {
	switch {
	case len(o.files) != 1:
		return errors.New("give one table of runs with -f FILE, or -f - for standard input")
	case len(o.predict) > fitMostPredictions:
		return fmt.Errorf("--predict takes at most %d sizes", fitMostPredictions)
	case slices.ContainsFunc(o.predict, func(k int) bool { return k < 1 || k > math.MaxInt32 }):
		return fmt.Errorf("--predict takes sizes from 1 to %d", math.MaxInt32)
	}
	for _, condition := range o.where {
		column, value, ok := strings.Cut(condition, "=")
		if !ok {
			return fmt.Errorf("--where takes COLUMN=VALUE, not %q", condition)
		}
		o.reading.Where = append(o.reading.Where, runs.Setting{Column: column, Value: value})
	}
	return o.output.check()
}

// poorFits warns of the first few curves that do not predict their own runs.
func poorFits(fits []*fitted) (warnings []string) {
	const most = 10
	for _, f := range fits {
		if miss := f.Errors[f.Model]; miss > fitPoorError && len(warnings) < most {
			warnings = append(warnings, fmt.Sprintf("%s is poor: it misses sizes left out by %.0f%%. Furthest from the trend: %s. Remove any run that failed, or had another input",
				strings.TrimSuffix("the fit of "+f.name(), " of "), 100*miss, runs.Strays(f.workload.Runs)))
		}
	}
	return warnings
}

// mixtureWarning says that the runs are of several workloads, and gives the flags that part them.
func (o *fitOptions) mixtureWarning(measured *runs.Table, mixture runs.Mixture) string {
	if len(mixture.Columns) == 0 {
		return fmt.Sprintf("runs of one size differ by a factor of about %s, so the file may mix several workloads. "+
			"If a column tells them apart, use --where COLUMN=VALUE or --group-by COLUMN", chart.Number(mixture.Spread))
	}
	var where []string
	for _, column := range mixture.Columns {
		value := measured.Runs[0].Cells[slices.Index(measured.Columns, column)]
		where = append(where, "--where "+fitShellWord(column+"="+value))
	}
	var columns []string
	for _, column := range slices.Concat(o.groupBy, mixture.Columns) {
		if strings.ContainsAny(column, `,"`) { // The flag's value is a line of CSV.
			column = `"` + strings.ReplaceAll(column, `"`, `""`) + `"`
		}
		columns = append(columns, column)
	}
	return fmt.Sprintf("the file mixes several workloads, which differ in %s, and one curve cannot fit them all. Select one with %s, or fit each with --group-by %s",
		strings.Join(mixture.Columns, ", "), strings.Join(where, " "), fitShellWord(strings.Join(columns, ",")))
}

// fitShellWord quotes text from the file for a command that the user may paste.
func fitShellWord(s string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/"
	if strings.Trim(s, plain) == "" {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
