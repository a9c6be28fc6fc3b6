package dag

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

// drawGraph has jobs with any run times on a few sizes, in up to two units, and joins that overlap.
func drawGraph(t *testing.T, random *rand.Rand, n int) (*Graph, []Join) {
	supply := []int{1 + random.IntN(4), 1 + random.IntN(3)}[:1+random.IntN(2)]
	jobs := make([]Job, n)
	for i := range jobs {
		unit := random.IntN(len(supply))
		var points []speedup.Point
		var sizes []int
		for size := 1; size <= supply[unit]; size++ {
			if random.IntN(3) > 0 || size == supply[unit] && points == nil {
				points, sizes = append(points, speedup.Point{Cores: size, Seconds: (1 + 9*random.Float64()) / math.Sqrt(float64(size))}), append(sizes, size)
			}
		}
		model, err := speedup.Table(points)
		if err != nil {
			t.Fatal(err)
		}
		curve, err := speedup.NewCurve(model, speedup.Sizes{Only: sizes})
		if err != nil {
			t.Fatal(err)
		}
		jobs[i] = Job{Curve: curve, Largest: curve.Max(), Unit: unit}
	}
	var joins []Join
	for range random.IntN(2 * n) {
		var join Join
		for i, cut, often := 0, 1+random.IntN(n-1), 1+random.IntN(3); i < n; i++ {
			if random.IntN(often) == 0 && i < cut {
				join.Before = append(join.Before, i)
			} else if random.IntN(often) == 0 && i >= cut {
				join.After = append(join.After, i)
			}
		}
		joins = append(joins, join)
	}
	return New(jobs, joins, supply), joins
}

// closure says which jobs precede which.
func closure(n int, joins []Join) [][]bool {
	precedes := make([][]bool, n)
	for i := n - 1; i >= 0; i-- {
		precedes[i] = make([]bool, n)
		for _, join := range joins {
			for _, child := range join.After {
				for k := range n {
					precedes[i][k] = precedes[i][k] || slices.Contains(join.Before, i) && (k == child || precedes[child][k])
				}
			}
		}
	}
	return precedes
}

type placed struct {
	job, size  int
	start, end float64
}

func fits(g *Graph, done []placed, p placed) bool {
	for _, at := range append(slices.Clone(done), p) {
		used := p.size
		for _, other := range done {
			if g.Jobs[other.job].Unit == g.Jobs[p.job].Unit && other.start <= at.start && at.start < other.end {
				used += other.size
			}
		}
		if p.start <= at.start && at.start < p.end && used > g.Supply[g.Jobs[p.job].Unit] {
			return false
		}
	}
	return true
}

// optimum tries every order and size, each job as early as it fits. Some best schedule is among those.
func optimum(g *Graph, precedes [][]bool, done []placed, makespan, best float64) float64 {
	if len(done) == len(g.Jobs) || makespan >= best {
		return min(makespan, best)
	}
	ends := map[int]float64{}
	for _, p := range done {
		ends[p.job] = p.end
	}
	for job, j := range g.Jobs {
		ready := 0.0
		for parent := range g.Jobs {
			if end, ended := ends[parent]; precedes[parent][job] && ended {
				ready = max(ready, end)
			} else if precedes[parent][job] || parent == job && ended {
				ready = math.Inf(1)
			}
		}
		for size := j.Curve.Min(); size > 0 && ready < math.Inf(1); size = j.Curve.AtLeast(size + 1) {
			p := placed{job: job, size: size, start: math.Inf(1)}
			for _, other := range append(slices.Clone(done), placed{end: ready}) {
				if at := other.end; at >= ready && at < p.start && fits(g, done, placed{job, size, at, at + j.Curve.Runtime(size)}) {
					p.start, p.end = at, at+j.Curve.Runtime(size)
				}
			}
			best = optimum(g, precedes, append(slices.Clone(done), p), max(makespan, p.end), best)
		}
	}
	return best
}

func TestBoundsAndSchedulesLieAroundTheOptimum(t *testing.T) {
	const graphs = 300
	bounds, lengths := 0.0, 0.0
	for seed := range uint64(graphs) {
		random := rand.New(rand.NewPCG(seed, 1))
		g, joins := drawGraph(t, random, 2+random.IntN(4))
		precedes := closure(len(g.Jobs), joins)
		var done []placed
		bound, end := 0.0, 0.0
		for _, stage := range g.Stages() {
			s, err := stage.Schedule(t.Context(), 300)
			if err != nil {
				t.Fatal(err)
			}
			for i, job := range stage.Index {
				// A job's start and its parent's end are rounded apart, so each is made a little shorter.
				p := placed{job, s.Sizes[i], end + s.Starts[i], end + s.Starts[i] + g.Jobs[job].Curve.Runtime(s.Sizes[i]) - 1e-9}
				if !fits(g, done, p) || p.end > end+s.Makespan || slices.ContainsFunc(done, func(d placed) bool { return precedes[d.job][job] && d.end > p.start || precedes[job][d.job] }) {
					t.Fatalf("seed %d: %+v cannot run beside %+v", seed, p, done)
				}
				done = append(done, p)
			}
			bound, end = bound+s.LowerBound, end+s.Makespan
		}
		best := optimum(g, precedes, nil, 0, math.Inf(1))
		if len(done) != len(g.Jobs) || bound > best || end < best-1e-9 {
			t.Fatalf("seed %d: %d jobs take %v, the bound is %v and the optimum %v", seed, len(done), end, bound, best)
		}
		bounds, lengths = bounds+bound/best/graphs, lengths+end/best/graphs
	}
	if bounds < 0.95 || lengths > 1.01 {
		t.Errorf("on average the bound is %.3f of the optimum, and the schedule %.3f", bounds, lengths)
	}
}

func TestStagesAreCutJustWhereAllPrecedeAll(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 2))
		n := 2 + random.IntN(8)
		g, joins := drawGraph(t, random, n)
		precedes := closure(n, joins)
		// Parents have lower indexes, so a cut has a prefix of the jobs before it.
		want := []int{0}
		for cut := 1; cut < n; cut++ {
			if !slices.ContainsFunc(precedes[:cut], func(later []bool) bool { return slices.Contains(later[cut:], false) }) {
				want = append(want, cut)
			}
		}
		var got []int
		for _, stage := range g.Stages() {
			got = append(got, slices.Min(stage.Index))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: the stages of %v start at %v, want %v", seed, joins, got, want)
		}
	}
}
