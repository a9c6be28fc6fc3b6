package moldable

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

type timeFunc func(cores float64) float64

func (f timeFunc) Time(cores int) float64 { return f(float64(cores)) }

func TestFewestMatchesBisection(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		cores, knee := 1+rng.IntN(1<<rng.IntN(31)), math.Exp(20*rng.Float64())
		curve := []timeFunc{
			func(k float64) float64 { return 1 / k },
			func(k float64) float64 { return 1/k + 1/knee },
			func(k float64) float64 { return math.Pow(min(k, knee), -0.3) },
			func(k float64) float64 { return max(min(1/min(k, 3), knee/k), 1/(k+knee)) },
		}[rng.IntN(4)]
		calls := 0
		b, err := newBatch(t.Context(), []Job{timeFunc(func(k float64) float64 { calls++; return curve(k) })}, cores)
		if err != nil {
			t.Fatal(err)
		}
		// Ties are the hard case, so the deadline is mostly a time of the job.
		deadline := curve.Time(1+rng.IntN(1+cores>>rng.IntN(20))) * []float64{1, 1, 0.9, 1.1}[rng.IntN(4)]
		var hint shape
		if rng.IntN(2) == 0 {
			hint = b.on(0, 1+rng.IntN(cores))
		}
		calls = 0

		want := 1 + sort.Search(cores, func(i int) bool { return curve.Time(i+1) <= deadline })
		if got := b.fewest(0, deadline, hint); got.cores != want%(cores+1) || calls > 3*bits.Len(uint(cores)) {
			t.Fatalf("%d cores, knee %v, deadline %v, hint %v: got %v in %d calls, want %d", cores, knee, deadline, hint, got, calls, want)
		}
	}
}

func TestOrderByIsAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 32, 33, 5000} {
		keys, want := make([]float64, n), make([]int, n)
		for i := range keys {
			keys[i] = []float64{float64(1 + rng.IntN(4)), 1 + 1e-13*rng.Float64(), math.Exp(100*rng.NormFloat64()) * rng.NormFloat64()}[rng.IntN(3)]
			want[i] = i
		}
		slices.SortStableFunc(want, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
		if got := orderBy(n, func(i int) float64 { return keys[i] }); !slices.Equal(got, want) {
			t.Errorf("%d keys are out of order", n)
		}
	}
}

// Narrow and wide jobs take turns. Stopping at the first job that does not fit
// would run each narrow job alone.
func TestListScheduleLooksPastAJobThatWaits(t *testing.T) {
	const cores = 50
	var shapes []shape
	for range cores {
		shapes = append(shapes, shape{1, 1}, shape{cores, 1.0 / 1024})
	}
	b := &batch{ctx: t.Context(), cores: cores}
	slots := b.listSchedule(shapes, orderBy(len(shapes), func(int) float64 { return 0 }))
	if got, want := makespan(slots), 1+cores/1024.0; got != want {
		t.Errorf("makespan %v, want %v", got, want)
	}
}

func TestRoundingStaysWithinTheta(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		theta := math.Exp(-1 - 6*rng.Float64())
		r, size, work := newRounding(theta), 1+rng.IntN(1<<rng.IntN(40)), math.Exp(20*rng.NormFloat64())
		if got := r.size(size); got > size || float64(got)*(1+theta) < float64(size) {
			t.Fatalf("theta %v: size %d rounds to %d", theta, size, got)
		}
		saving := work * rng.Float64()
		if got := r.profit(saving, work); got < saving || got > saving+theta*work {
			t.Fatalf("theta %v: saving %v of %v rounds to %v", theta, saving, work, got)
		}
	}
}

// Whatever prices it is made from, a tariff charges one core's jobs at most 1.
func TestTariffIsDualFeasible(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		prices := make([]float64, tariffCells)
		for c := range prices {
			prices[c] = float64(c+1) * (1 + rng.NormFloat64()*float64(c)/tariffCells)
		}
		f, _ := newTariff(prices)
		for range 100 {
			sum := 0.0
			for left := 1.0; left > 0; {
				length := min(left, rng.Float64())
				_, cost := f.cheapest([]stretch{newStretch(length, 1, shape{})})
				sum, left = sum+cost, left-length
			}
			if sum > 1+roundoff || f[tariffCells] != 1 {
				t.Fatalf("a core is charged %v under %v", sum, f)
			}
		}
	}
}
