package runs

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

const (
	// strayFactor is far more than timings scatter, or than a real curve bends away from Amdahl's law between two sizes.
	strayFactor = 1.5
	// mostSizes bounds the search for a trend, which is cubic in them.
	mostSizes = 32
)

// Strays words the runs that lie furthest from the trend of most, the worst first. There must be three sizes.
func Strays(runs []Run) string {
	trend := trendOf(medians(runs))
	off := func(r Run) float64 { return math.Abs(math.Log(r.Seconds / trend(r.Cores))) }
	strays := slices.SortedStableFunc(slices.Values(runs), func(a, b Run) int { return cmp.Compare(off(b), off(a)) })
	count := 1
	for count < len(strays) && off(strays[count]) > math.Log(strayFactor) {
		count++
	}
	return listSome(count, func(i int) string {
		r, way := strays[i], "slower"
		if r.Seconds < trend(r.Cores) {
			way = "faster"
		}
		return fmt.Sprintf("line %d (size %d, %.1f times %s)", r.Line, r.Cores, math.Exp(off(r)), way)
	})
}

// medians returns the median time of up to mostSizes sizes, spread evenly.
func medians(runs []Run) (points []speedup.Point) {
	times := map[int][]float64{}
	for _, r := range runs {
		times[r.Cores] = append(times[r.Cores], r.Seconds)
	}
	sizes := slices.Sorted(maps.Keys(times))
	for i := 0; i < len(sizes); i += 1 + len(sizes)/mostSizes {
		slices.Sort(times[sizes[i]])
		points = append(points, speedup.Point{Cores: sizes[i], Seconds: times[sizes[i]][len(times[sizes[i]])/2]})
	}
	return points
}

// trendOf fits Amdahl's law by least trimmed error: of the curves through two
// points, that which is nearest to a majority. Strays cannot pull it, as they do a mean.
func trendOf(points []speedup.Point) (best func(size int) float64) {
	least := math.Inf(1)
	for i, p := range points {
		for _, q := range points[i:] {
			// The curve goes through p, and through q unless that is slower or more than perfectly faster.
			serial := 0.0
			if ratio := float64(p.Cores) / float64(q.Cores); ratio < 1 {
				serial = min(1, max(0, (q.Seconds/p.Seconds-ratio)/(1-ratio)))
			}
			curve := func(size int) float64 { return p.Seconds * (serial + (1-serial)*float64(p.Cores)/float64(size)) }
			errors := make([]float64, len(points))
			for j, other := range points {
				errors[j] = math.Abs(math.Log(other.Seconds / curve(other.Cores)))
			}
			slices.Sort(errors)
			if majority := errors[max(min(2, len(errors)-1), len(errors)/2)]; majority < least {
				best, least = curve, majority
			}
		}
	}
	return best
}
