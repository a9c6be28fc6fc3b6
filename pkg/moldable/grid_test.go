package moldable

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A tally is the definition of what a grid accepts, with none of the program's
// rounding, merging or pruning.
type tally struct {
	grid
	cores        int
	excess       float64 // short work that a slot may take beyond its area
	long, widest [4]int
	work         [4]float64
	charged      float64
}

// with adds an option, and reports whether all limits still hold.
func (t tally) with(o option) (_ tally, ok bool) {
	if o.kind == mediumOption || t.optimistic {
		t.charged += o.work()
	}
	ok = o.cores > 0 && t.charged <= t.budget && o.first+o.slots <= t.slots
	for s := o.first; ok && s < o.first+o.slots; s++ {
		if o.kind == longOption {
			t.long[s] += o.cores
		} else {
			t.widest[s], t.work[s] = max(t.widest[s], o.cores), t.work[s]+o.work()
		}
		free := t.cores - t.long[s]
		ok = t.widest[s] <= free && t.work[s] <= float64(free)*t.slot+t.excess
	}
	return t, ok
}

// limit returns the time within which an option's job must run.
func (t tally) limit(o option) float64 {
	switch {
	case o.kind == mediumOption:
		return t.medium
	case o.kind == shortOption:
		return t.short
	case t.optimistic:
		return float64(o.slots+1) * t.slot
	}
	return float64(o.slots) * t.slot
}

// admits reports whether the jobs can be added, by trying every option of each.
func (t tally) admits(jobs []Job) bool {
	if len(jobs) == 0 {
		return true
	}
	options := []option{{kind: mediumOption}}
	for first := range t.slots {
		options = append(options, option{kind: shortOption, first: first, slots: 1})
		for slots := 1; first+slots <= t.slots; slots++ {
			options = append(options, option{first: first, slots: slots})
		}
	}
	for _, o := range options {
		for cores := t.cores; cores > 0 && jobs[0].Time(cores) <= t.limit(o); cores-- {
			o.shape = shape{cores, jobs[0].Time(cores)}
		}
		if next, ok := t.with(o); ok && next.admits(jobs[1:]) {
			return true
		}
	}
	return false
}

func randomGrid(rng *rand.Rand, cores int) grid {
	g := grid{slots: 1 + rng.IntN(4), slot: 1, eta: []float64{0.01, 0.5}[rng.IntN(2)]}
	if g.optimistic = rng.IntN(4) == 0; g.optimistic {
		g.medium, g.budget = 1, float64(cores*(g.slots+1))
		return g
	}
	g.short = rng.Float64()
	g.medium, g.budget = g.short+rng.Float64(), 2*rng.Float64()
	return g
}

// The program must accept if brute force does, and what it accepts must keep to
// the limits, but for the short work that rounding may hide.
func TestGridProgramAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	verdicts, kinds := map[verdict]int{}, map[optionKind]int{}
	for round := range 3000 {
		jobs, cores := make([]Job, 1+rng.IntN(6)), 1+rng.IntN(5)
		for j := range jobs {
			serial, exponent := 0.3*math.Pow(15, rng.Float64()), rng.Float64()
			jobs[j] = timeFunc(func(k float64) float64 { return serial / math.Pow(k, exponent) })
		}
		b, err := newBatch(t.Context(), jobs, cores)
		if err != nil {
			t.Fatal(err)
		}
		// With few steps the program drops states, and then it must not refuse.
		g, steps := randomGrid(rng, cores), []int{1 << 24, 1 << 24, 100}[round%3]
		v, chosen := b.decide(g, steps)
		exact := tally{grid: g, cores: cores}
		if v == refused && exact.admits(jobs) || v == undecided && steps > 100 {
			t.Fatalf("round %d, %+v: verdict %d, but brute force says %v", round, g, v, exact.admits(jobs))
		}
		verdicts[v]++

		sum := tally{grid: g, cores: cores, excess: g.eta * g.slot}
		for j, o := range chosen {
			var ok bool
			if sum, ok = sum.with(o); !ok || o.time != jobs[j].Time(o.cores) || o.time > sum.limit(o) {
				t.Fatalf("round %d, %+v: job %d breaks a limit in %+v", round, g, j, chosen)
			}
			kinds[o.kind]++
		}
	}
	for i := range 3 {
		if verdicts[verdict(i)] < 50 || kinds[optionKind(i)] < 50 {
			t.Fatalf("the verdicts %v and the options %v leave a case barely tested", verdicts, kinds)
		}
	}
}

// Short jobs that fill their slots are the hardest case for laying out: each is
// wide, so that without compression they would waste nearly half the cores.
func TestShortJobsFitTheStretchedSlots(t *testing.T) {
	const cores, slots, eta = 100, 3, 0.1
	g := grid{slots: slots, slot: 1, short: eta * eta, eta: eta}
	job := timeFunc(func(k float64) float64 { return 51 * g.short / k })
	var jobs []Job
	var chosen []option
	for slot := range slots {
		for work := job(1); work <= cores*g.slot*(1+eta); work += job(1) {
			jobs, chosen = append(jobs, job), append(chosen, option{shape: shape{51, job(51)}, kind: shortOption, first: slot, slots: 1})
		}
	}
	b, err := newBatch(t.Context(), jobs, cores)
	if err != nil {
		t.Fatal(err)
	}
	laid := b.layOut(g, chosen)
	if end, promise := makespan(laid), slots*((1+eta)/(1-eta)+eta); b.verify(laid) != nil || end > promise {
		t.Errorf("makespan %v, want at most %v; %v", end, promise, b.verify(laid))
	}
}
