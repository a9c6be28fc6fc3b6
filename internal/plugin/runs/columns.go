package runs

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var (
	// sizeWords are in order of preference: a table with both nodes and cores is about cores.
	sizeWords = strings.Fields(`cores ncores cpus ncpus vcpus threads nthreads processors processes procs nprocs ranks np
		tasks ntasks workers executors parallelism nodes nnodes instances machines core cpu vcpu thread process worker executor node instance machine nproc numthreads numprocs numcpus maxprocs gomaxprocs`)
	countWords = strings.Fields("n no nr num number of count total alloc allocated used omp mpi v parameter parameters param params config args options settings")

	timeWords = strings.Fields("runtime runtimes time times elapsed duration walltime wallclock wall real realtime makespan")
	// otherTimeWords mark a column of times that is not how long the run took.
	otherTimeWords = strings.Fields(`start end finish submit date stamp cpu cpus core user sys system limit queue wait requested percent unit
		sd std stdev stddev dev var variance err error`)
	plainTimeWords = strings.Fields("run clock total in exec execution")
	// averages are in order of preference: a fit takes the median of repeats too.
	averages = strings.Fields("median mean avg average")

	word = regexp.MustCompile(`\p{Lu}+\p{Ll}*|\p{Ll}+|\pN+|%`)
	// spread is no part of what a column holds, in "Time ± SD (s)".
	spread = regexp.MustCompile(`(?:±|\+/-)\s*\pL*`)
	// afterAcronym finds the word that follows an acronym, as System does in CPUSystemTime. "CPUs" has none.
	afterAcronym = regexp.MustCompile(`^(\p{Lu}+)(\p{Lu}\p{Ll}{2,})$`)
)

// wordsOf splits snake_case, camelCase and "Run time (s)" alike.
func wordsOf(header string) (words []string) {
	header = spread.ReplaceAllString(header[:min(len(header), 200)], "")
	for _, w := range word.FindAllString(header, -1) {
		lower := strings.ToLower(w)
		switch m := afterAcronym.FindStringSubmatch(w); {
		case w == "%":
			words = append(words, "percent")
		case m != nil && !slices.Contains(sizeWords, lower) && !slices.Contains(timeWords, lower):
			words = append(words, strings.ToLower(m[1]), strings.ToLower(m[2]))
		default:
			words = append(words, lower)
		}
	}
	return words
}

func without(words, dropped []string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(w string) bool { return slices.Contains(dropped, w) })
}

// A candidate is a column that may be the wanted one. Lower ranks are likelier.
type candidate struct{ column, rank int }

// candidates ranks the headers, or finds the one that the user named.
func candidates(headers []string, named string, rank func(words []string) int) []candidate {
	var found []candidate
	for i, header := range headers {
		switch {
		case named != "" && sameName(header, named):
			found = append(found, candidate{column: i})
		case named == "":
			if r := rank(wordsOf(header)); r >= 0 {
				found = append(found, candidate{column: i, rank: r})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) })
	return found
}

// sizeCandidates finds the columns of cores and those of GPUs.
func sizeCandidates(headers []string, opts Options) []candidate {
	return append(coresCandidates(headers, opts), gpusCandidates(headers, opts)...)
}

func coresCandidates(headers []string, opts Options) []candidate {
	if opts.GPUsColumn != "" {
		return nil
	}
	return candidates(headers, opts.CoresColumn, func(words []string) int {
		best := -1
		for _, w := range without(words, countWords) {
			rank := slices.Index(sizeWords, w)
			if rank < 0 {
				return -1
			}
			if best < 0 || rank < best {
				best = rank
			}
		}
		return best
	})
}

func runtimeCandidates(headers []string, opts Options) []candidate {
	return candidates(headers, opts.RuntimeColumn, func(words []string) int {
		unit := unitIn(words)
		hasUnit := unit >= 0
		if hasUnit {
			if len(words) == 1 && len(words[0]) > 1 && words[0] != "min" {
				return 1 // "seconds"
			}
			words = slices.Delete(words, unit, unit+1)
		}
		rest := without(words, timeWords)
		qualifiers := without(rest, plainTimeWords)
		switch timed := len(rest) < len(words); {
		case len(qualifiers) == 1 && slices.Contains(averages, qualifiers[0]) && (timed || hasUnit):
			return 3 + slices.Index(averages, qualifiers[0]) // "Mean [ms]"
		case !timed, len(without(rest, otherTimeWords)) < len(rest):
			return -1
		case slices.Equal(words, []string{"time"}):
			return 2 // Beside "elapsed", it is likely the time of day.
		case len(qualifiers) == 0:
			return 0
		}
		return 3 + len(averages) // "gross_runtime"
	})
}

// unitIn finds the word for a unit in a header, or returns -1. It comes last, as in "time (ms)",
// or else is one that means nothing else, as in "time_ms_mean".
func unitIn(words []string) int {
	for i, w := range slices.Backward(words) {
		if _, isUnit := units[w]; isUnit && (i == len(words)-1 || len(w) > 1 && w != "min") {
			return i
		}
	}
	return -1
}

// missingColumns counts which of the size and the time a header lacks.
func missingColumns(headers []string, opts Options) int {
	sizes, times := sizeCandidates(headers, opts), runtimeCandidates(headers, opts)
	for _, size := range sizes {
		if slices.ContainsFunc(times, func(c candidate) bool { return c.column != size.column }) {
			return 0
		}
	}
	return 2 - min(1, len(sizes)+len(times))
}

// chooseColumns picks among the header's candidates, where neither the user nor the tool has.
func (t *Table) chooseColumns(s *source, opts Options) (err error) {
	sizes, times := coresCandidates(s.Header.Cells, opts), runtimeCandidates(s.Header.Cells, opts)
	switch named := opts.CoresColumn != "" || opts.GPUsColumn != ""; {
	case !named && s.cores >= 0:
		sizes = []candidate{{column: s.cores}}
	case !named && s.noCores != "":
		sizes = s.holding(sizes, isCount) // Nextflow's "process" is a name.
	}
	if s.runtime >= 0 && opts.RuntimeColumn == "" {
		times = []candidate{{column: s.runtime}}
	}
	what, flag := "the cores", "--cores-column"
	// A column such as "node" or "gpu" may hold names, and no counts.
	gpus := gpusCandidates(s.Header.Cells, opts)
	if len(sizes)+len(gpus) == 0 || len(times) == 0 {
		return s.lacks(len(sizes)+len(gpus) == 0, len(times) == 0, opts)
	}
	counted := s.holding(gpus, countsGPUs)
	if t.GPUs = len(sizes) == 0 || len(counted) > 0 && len(s.holding(sizes, isCount)) == 0; t.GPUs {
		sizes, what, flag = orElse(counted, gpus), "the GPUs", "--gpus-column"
	}
	// A column such as "node" that names a run's host is no size, however it varies.
	sizes = orElse(s.holding(sizes, isCount), sizes)
	// With "cores" always 64 and "threads" from 1 to 64, the runs are about threads.
	if t.Size, err = s.only(orElse(s.varying(sizes), sizes), what, flag); err != nil {
		return err
	}
	if t.Size == s.cores && s.assumption != "" && opts.CoresColumn == "" {
		t.Warnings = append(t.Warnings, s.assumption)
	}
	if c, found := s.varyingGPUs(counted); found && !t.GPUs {
		t.Warnings = append(t.Warnings, fmt.Sprintf("the sizes are the cores of column %.40q, but the GPUs of column %.40q vary; to fit by those, name it with --gpus-column",
			t.Columns[t.Size], t.Columns[c.column]))
	}
	times = slices.DeleteFunc(times, func(c candidate) bool { return c.column == t.Size })
	t.Runtime, err = s.only(times, "the run time", "--runtime-column")
	return err
}

func isCount(cell string) bool { return sheet.IsNumber(bareCount(cell)) }

// lacks is the error for a header without the size, the time or both.
func (s *source) lacks(size, time bool, opts Options) error {
	for _, name := range []string{opts.CoresColumn, opts.GPUsColumn, opts.RuntimeColumn} {
		if _, err := columnNamed(s.Header.Cells, name); name != "" && err != nil {
			return fmt.Errorf("line %d: %w", s.Header.Line, err)
		}
	}
	missing := "the run time; name it with --runtime-column"
	switch {
	case size && s.noCores != "":
		return fmt.Errorf("line %d: %s", s.Header.Line, s.noCores)
	case time && s.noRuntime != "":
		return fmt.Errorf("line %d: %s", s.Header.Line, s.noRuntime)
	case size && time:
		missing = "the cores or the run time; name them with --cores-column and --runtime-column, or --gpus-column for GPUs"
	case size:
		missing = "the cores; name it with --cores-column, or with --gpus-column if it counts GPUs"
	}
	return fmt.Errorf("line %d: none of the columns %s is known to hold %s", s.Header.Line, quoteSome(s.Header.Cells), missing)
}

func orElse(preferred, others []candidate) []candidate {
	if len(preferred) > 0 {
		return preferred
	}
	return others
}

// holding returns the candidates that have a cell of some kind.
func (s *source) holding(found []candidate, wanted func(cell string) bool) []candidate {
	return slices.DeleteFunc(slices.Clone(found), func(c candidate) bool {
		return !slices.ContainsFunc(s.Rows, func(r sheet.Row) bool { return wanted(r.Cells[c.column]) })
	})
}

func (s *source) varying(found []candidate) []candidate {
	return slices.DeleteFunc(slices.Clone(found), func(c candidate) bool {
		return !slices.ContainsFunc(s.Rows, func(r sheet.Row) bool { return r.Cells[c.column] != s.Rows[0].Cells[c.column] })
	})
}

// only returns the best candidate, unless another is as good.
func (s *source) only(found []candidate, what, flag string) (int, error) {
	var names []string
	for _, c := range found {
		if c.rank == found[0].rank {
			names = append(names, s.Header.Cells[c.column])
		}
	}
	switch len(names) {
	case 0:
		return 0, fmt.Errorf("line %d: no column is left to hold %s; name one with %s", s.Header.Line, what, flag)
	case 1:
		return found[0].column, nil
	}
	return 0, fmt.Errorf("line %d: each of the columns %s may hold %s; choose with %s", s.Header.Line, quoteSome(names), what, flag)
}

func sameName(header, name string) bool {
	return strings.EqualFold(strings.Join(strings.Fields(header), " "), strings.Join(strings.Fields(name), " "))
}

func columnNamed(headers []string, name string) (int, error) {
	i := slices.IndexFunc(headers, func(header string) bool { return sameName(header, name) })
	if i < 0 {
		return 0, fmt.Errorf("there is no column %q, only %s", name, quoteSome(headers))
	}
	return i, nil
}
