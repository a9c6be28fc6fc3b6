// Package dagtest draws graphs of the shapes that pipelines have.
package dagtest

import (
	"math"
	"math/rand/v2"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

// A Shape returns the parents of each of n jobs. They are earlier jobs.
type Shape func(random *rand.Rand, n int) [][]int

// Layered has layers of up to 2√n jobs, each with one to three parents in the layer before.
func Layered(random *rand.Rand, n int) [][]int {
	parents := make([][]int, n)
	for previous, first := 0, 0; first < n; {
		end := min(n, first+1+random.IntN(2*int(math.Sqrt(float64(n)))))
		for job := first; job < end && first > 0; job++ {
			for _, i := range random.Perm(first - previous)[:min(first-previous, 1+random.IntN(3))] {
				parents[job] = append(parents[job], previous+i)
			}
		}
		previous, first = first, end
	}
	return parents
}

// ForkJoin has one job fork into branches of one to three jobs, which one job joins, again and again.
func ForkJoin(random *rand.Rand, n int) [][]int {
	parents := [][]int{nil}
	for len(parents) < n {
		fork, ends := len(parents)-1, []int(nil)
		for branches := 2 + random.IntN(2*int(math.Sqrt(float64(n)))); branches > 0 && len(parents) < n-1; branches-- {
			last := fork
			for length := 1 + random.IntN(3); length > 0 && len(parents) < n-1; length-- {
				last, parents = len(parents), append(parents, []int{last})
			}
			ends = append(ends, last)
		}
		if ends == nil {
			ends = []int{fork}
		}
		parents = append(parents, ends)
	}
	return parents
}

// Curve follows Amdahl's law or a power law, and takes from one to a hundred minutes on one core.
func Curve(random *rand.Rand, cores int) (*speedup.Curve, error) {
	alone := speedup.Point{Cores: 1, Seconds: 60 * math.Pow(100, random.Float64())}
	model, err := speedup.Amdahl(alone, 0.001*math.Pow(200, random.Float64()))
	if random.IntN(2) == 0 {
		model, err = speedup.PowerLaw(alone, 0.5+0.5*random.Float64())
	}
	if err != nil {
		return nil, err
	}
	return speedup.NewCurve(model, speedup.Sizes{Max: cores})
}
