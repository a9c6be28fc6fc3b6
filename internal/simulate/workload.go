package simulate

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// widening is how many times its recorded size a job may be given.
const widening = 4

// A job is a record, with its speedup.
type job struct {
	name string
	// urgent says that it has a higher priority than the others.
	urgent   bool
	submit   time.Duration
	recorded Record
	shape    model.Shape
	// truth is how long the job works, and estimate is what policies are told.
	truth, estimate *speedup.Curve
}

// newErrors returns a source of the factors by which estimates are off.
func newErrors(o Options) func() float64 {
	random := rand.New(rand.NewPCG(o.Seed, 0))
	return func() float64 { return math.Pow(max(1, o.EstimateError), 2*random.Float64()-1) }
}

// markUrgent draws the urgent jobs.
func markUrgent(jobs []job, o Options) {
	random := rand.New(rand.NewPCG(o.Seed, 1))
	for i := range jobs {
		jobs[i].urgent = random.Float64() < o.Urgent
	}
}

// newJobs gives each record a curve: Amdahl's law through its recorded size and
// time, with the given efficiency there. A job on one core is serial.
func newJobs(t *Trace, o Options) ([]job, error) {
	factors, shape := newErrors(o), model.CoresOnly(1)
	jobs := make([]job, len(t.Records))
	for i, r := range t.Records {
		serial, sizes := 1.0, speedup.Sizes{Max: 1}
		if r.Cores > 1 {
			serial = min(1, (1/o.Efficiency-1)/float64(r.Cores-1))
			sizes.Max = min(widening*r.Cores, t.Cores)
		}
		curve := func(factor float64) (*speedup.Curve, error) {
			law, err := speedup.Amdahl(speedup.Point{Cores: r.Cores, Seconds: max(r.Runtime, 1e-9) * factor}, serial)
			if err != nil {
				return nil, err
			}
			return speedup.NewCurve(law, sizes)
		}
		truth, err := curve(1)
		if err != nil {
			return nil, err
		}
		estimate := truth
		switch {
		case o.TimeLimits && r.Limit > r.Runtime:
			estimate, err = curve(r.Limit / max(r.Runtime, 1e-9))
		case o.EstimateError > 1:
			estimate, err = curve(factors())
		}
		if err != nil {
			return nil, err
		}
		jobs[i] = job{submit: duration(r.Submit - t.Records[0].Submit), recorded: r, shape: shape, truth: truth, estimate: estimate}
	}
	return jobs, nil
}

// maxBursts is how many bursts a figure is averaged over.
const maxBursts = 10

// bursts cuts the first jobs into runs of the given length, each submitted at once.
func bursts(jobs []job, length int) [][]job {
	var runs [][]job
	for ; len(jobs) >= length && len(runs) < maxBursts; jobs = jobs[length:] {
		run := jobs[:length]
		for i := range run {
			run[i].submit = 0
		}
		runs = append(runs, run)
	}
	return runs
}

// horizon, about 146 years, is where a replay gives up. Two times up to it can
// be added without overflow.
const horizon = time.Duration(math.MaxInt64 / 2)

// duration rounds up, as the planner does, so that a true estimate is exact.
func duration(seconds float64) time.Duration {
	if ns := math.Ceil(seconds * float64(time.Second)); ns < float64(horizon) {
		return time.Duration(ns)
	}
	return horizon
}
