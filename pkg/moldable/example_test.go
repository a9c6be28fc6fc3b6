package moldable_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// An amdahl job has a serial part, and a part that is shared among its cores.
type amdahl struct{ serial, parallel float64 }

func (j amdahl) Time(cores int) float64 { return j.serial + j.parallel/float64(cores) }

func ExampleSolve() {
	jobs := []moldable.Job{amdahl{10, 400}, amdahl{20, 160}, amdahl{30, 30}}
	s, err := moldable.Solve(context.Background(), jobs, 13, moldable.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for i, slot := range s.Slots {
		fmt.Printf("job %d: %d of the cores from %.0f to %.0f\n", i, slot.Cores, slot.Start, slot.End)
	}
	fmt.Printf("makespan %.0f, and no schedule beats %.0f\n", s.Makespan, s.LowerBound)
	// Output:
	// job 0: 8 of the cores from 0 to 60
	// job 1: 4 of the cores from 0 to 60
	// job 2: 1 of the cores from 0 to 60
	// makespan 60, and no schedule beats 60
}

// Search proves a tighter ratio. If time runs out first, it still returns a
// schedule and a true bound.
func ExampleSolve_search() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	jobs := []moldable.Job{amdahl{4, 60}, amdahl{9, 30}, amdahl{1, 80}, amdahl{6, 6}, amdahl{2, 50}}
	s, err := moldable.Solve(ctx, jobs, 8, moldable.Options{Algorithm: moldable.Search, Epsilon: 0.001})
	cancel()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Makespan <= 1.001*s.LowerBound)
	// Output: true
}

// PTAS goes on until it has proved the ratio, or time is up. Either way the
// schedule's own bound says what was proved.
func ExampleSolve_ptas() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	var jobs []moldable.Job
	for i := range 9 {
		jobs = append(jobs, amdahl{float64(1 + i%4), float64(40 + 17*i)})
	}
	s, err := moldable.Solve(ctx, jobs, 24, moldable.Options{Algorithm: moldable.PTAS, Epsilon: 0.01})
	cancel()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Makespan <= 1.01*s.LowerBound)
	// Output: true
}

func ExampleAlgorithm_Anytime() {
	fmt.Println(moldable.Linear.Anytime(), moldable.PTAS.Anytime())
	// Output: false true
}

func ExampleLowerBound() {
	jobs := []moldable.Job{amdahl{0, 100}, amdahl{0, 300}}
	bound, err := moldable.LowerBound(context.Background(), jobs, 8)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", bound)
	// Output: 50.0
}

// A measured curve is seldom monotone. A speedup.Curve makes it a Restricted job.
func ExampleRestricted() {
	model, err := speedup.Table([]speedup.Point{{Cores: 2, Seconds: 90}, {Cores: 4, Seconds: 30}, {Cores: 8, Seconds: 35}})
	if err != nil {
		log.Fatal(err)
	}
	curve, err := speedup.NewCurve(model, speedup.Sizes{Only: []int{2, 4, 8}})
	if err != nil {
		log.Fatal(err)
	}
	const cores = 10
	s, err := moldable.Solve(context.Background(), []moldable.Job{curve.Cap(cores)}, cores, moldable.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", s.Slots[0])
	// Output: {Cores:4 Start:0 End:30}
}
