package moldable_test

import (
	"cmp"
	"errors"
	"io/fs"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/moldable/moldabletest"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

var algorithms = []moldable.Algorithm{
	moldable.List, moldable.MRT, moldable.Compressible, moldable.Bounded, moldable.Linear, moldable.FPTAS, moldable.Search, moldable.PTAS,
}

var anytime = []moldable.Algorithm{moldable.Search, moldable.PTAS}

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// A formula is a job given by a function.
type formula func(cores float64) float64

func (f formula) Time(cores int) float64 { return f(float64(cores)) }

// A table is a job given by its times on 1, 2, … cores. More cores do not help.
type table []float64

func (t table) Time(cores int) float64 { return t[min(cores, len(t))-1] }

// randomTable returns any monotone job at all: each further core keeps the time,
// keeps the work, or does something in between.
func randomTable(rng *rand.Rand, cores int) table {
	t := table{1 + 3*rng.Float64()}
	for k := 1.0; len(t) < cores; k++ {
		gain := min(max(2*rng.Float64()-0.5, 0), 1)
		t = append(t, t[len(t)-1]*(1-gain/(k+1)))
	}
	return t
}

func randomTables(rng *rand.Rand, n, cores int) []moldable.Job {
	jobs := make([]moldable.Job, n)
	for i := range jobs {
		jobs[i] = randomTable(rng, cores)
	}
	return jobs
}

// randomCurves returns Restricted jobs with a few sizes and erratic times.
func randomCurves(tb testing.TB, rng *rand.Rand, n, cores int) []moldable.Job {
	tb.Helper()
	jobs := make([]moldable.Job, n)
	for i := range jobs {
		var points []speedup.Point
		var sizes speedup.Sizes
		for range 1 + rng.IntN(3) {
			k := 1 + rng.IntN(cores)
			points = append(points, speedup.Point{Cores: k, Seconds: (1 + 3*rng.Float64()) / math.Sqrt(float64(k))})
			sizes.Only = append(sizes.Only, k)
		}
		model, err := speedup.Table(points)
		jobs[i] = curve(tb, model, err, sizes, cores)
	}
	return jobs
}

// rigid returns a job that accepts one size only.
func rigid(tb testing.TB, cores int, seconds float64) moldable.Job {
	tb.Helper()
	model, err := speedup.Table([]speedup.Point{{Cores: cores, Seconds: seconds}})
	return curve(tb, model, err, speedup.Sizes{}, cores)
}

func curve(tb testing.TB, model speedup.Model, modelErr error, sizes speedup.Sizes, cores int) moldable.Restricted {
	tb.Helper()
	if modelErr != nil {
		tb.Fatal(modelErr)
	}
	c, err := speedup.NewCurve(model, sizes)
	if err != nil {
		tb.Fatal(err)
	}
	return c.Cap(cores)
}

// randomBatches yields draws of every family of curves, with lengths that are
// alike and that differ widely, on three machines.
func randomBatches(draws int, sizes []int) iter.Seq2[[]moldable.Job, int] {
	return func(yield func([]moldable.Job, int) bool) {
		rng := seeded(2)
		for _, n := range sizes {
			for _, cores := range []int{64, 1024, 16384} {
				for i := range 8 * draws {
					if !yield(moldabletest.Random(rng, n, moldabletest.Family(i%4), []float64{10, 1000}[i/4%2]), cores) {
						return
					}
				}
			}
		}
	}
}

// measuredBatch returns 78 curves measured on Spark, or skips the test.
func measuredBatch(tb testing.TB, cores int) (jobs []moldable.Job) {
	tb.Helper()
	text, err := os.ReadFile("../../../shared/data/jobs/measured-batch.yaml")
	if errors.Is(err, fs.ErrNotExist) {
		tb.Skip("the measured curves are not in ../shared/data beside the repository")
	} else if err != nil {
		tb.Fatal(err)
	}
	point := regexp.MustCompile(`cores: (\d+), runtime: ([\d.]+)s`)
	for line := range strings.Lines(string(text)) {
		var points []speedup.Point
		for _, match := range point.FindAllStringSubmatch(line, -1) {
			size, err1 := strconv.Atoi(match[1])
			seconds, err2 := strconv.ParseFloat(match[2], 64)
			if err := errors.Join(err1, err2); err != nil {
				tb.Fatal(err)
			}
			points = append(points, speedup.Point{Cores: size, Seconds: seconds})
		}
		if points != nil {
			model, err := speedup.Table(points)
			jobs = append(jobs, curve(tb, model, err, speedup.Sizes{}, cores))
		}
	}
	if len(jobs) != 78 {
		tb.Fatalf("read %d curves, want 78", len(jobs))
	}
	return jobs
}

func solve(tb testing.TB, jobs []moldable.Job, cores int, opts moldable.Options) moldable.Schedule {
	tb.Helper()
	s, err := moldable.Solve(tb.Context(), jobs, cores, opts)
	if err != nil {
		tb.Fatalf("%d jobs on %d cores, %+v: %v", len(jobs), cores, opts, err)
	}
	return s
}

// trueTime returns a job's time at a size, and whether it accepts that size.
func trueTime(job moldable.Job, size int) (seconds float64, ok bool) {
	if r, ok := job.(moldable.Restricted); ok {
		return r.Runtime(size), r.AtMost(size) == size
	}
	return job.Time(size), true
}

// checkFeasible checks slots with none of the package's code, and returns their makespan.
func checkFeasible(tb testing.TB, jobs []moldable.Job, cores int, slots []moldable.Slot) (makespan float64) {
	tb.Helper()
	if len(slots) != len(jobs) {
		tb.Fatalf("%d slots for %d jobs", len(slots), len(jobs))
	}
	type event struct {
		time  float64
		freed int
	}
	var events []event
	for i, slot := range slots {
		if slot.Cores < 1 || slot.Cores > cores || slot.Start < 0 {
			tb.Fatalf("job %d has the slot %+v on %d cores", i, slot, cores)
		}
		if seconds, ok := trueTime(jobs[i], slot.Cores); !ok || slot.End != slot.Start+seconds {
			tb.Fatalf("job %d has the slot %+v; it accepts that size: %v, and takes %v", i, slot, ok, seconds)
		}
		if slot.End > slot.Start {
			events = append(events, event{slot.Start, -slot.Cores}, event{slot.End, slot.Cores})
		}
		makespan = max(makespan, slot.End)
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(b.freed, a.freed)) })
	free := cores
	for _, e := range events {
		if free += e.freed; free < 0 {
			tb.Fatalf("%d cores too many in use at time %v", -free, e.time)
		}
	}
	return makespan
}

// bruteForce returns the optimal makespan. It tries every order and every size,
// and starts each job on the cores that come free first.
func bruteForce(jobs []moldable.Job, cores int) float64 {
	best := math.Inf(1)
	var place func(placed uint, freeAt []float64) // freeAt is sorted
	place = func(placed uint, freeAt []float64) {
		if placed == 1<<len(jobs)-1 {
			best = freeAt[cores-1]
			return
		}
		next := make([]float64, cores)
		for j, job := range jobs {
			for size := 1; size <= cores && placed&(1<<j) == 0; size++ {
				seconds, ok := trueTime(job, size)
				if end := freeAt[size-1] + seconds; ok && max(end, freeAt[cores-1]) < best {
					copy(next, freeAt)
					for core := range size {
						next[core] = end
					}
					slices.Sort(next)
					place(placed|1<<j, next)
				}
			}
		}
	}
	place(0, make([]float64, cores))
	return best
}

// smallBatches yields batches of 5 to 60 jobs on 8 to 256 cores, of every family
// of curves, with lengths that are alike and that differ widely.
func smallBatches(seed, count int) iter.Seq2[[]moldable.Job, int] {
	return func(yield func([]moldable.Job, int) bool) {
		rng := seeded(seed)
		for i := range count {
			n, cores := 5+rng.IntN(56), 8<<rng.IntN(6)
			if !yield(moldabletest.Random(rng, n, moldabletest.Family(i%4), []float64{10, 1000}[i/4%2]), cores) {
				return
			}
		}
	}
}

// resampled draws n of the curves with replacement, and scales each by a factor
// within 1 ± spread.
func resampled(rng *rand.Rand, curves []moldable.Job, n int, spread float64) []moldable.Job {
	jobs := make([]moldable.Job, n)
	for i := range jobs {
		jobs[i] = curves[rng.IntN(len(curves))].(*speedup.Curve).Scale(1 + spread*(2*rng.Float64()-1))
	}
	return jobs
}
