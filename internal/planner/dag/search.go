package dag

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Schedule has a slot for each job of a graph. Times are in seconds.
type Schedule struct {
	Sizes  []int
	Starts []float64
	// Order lists the jobs by start, and of those that start together the most critical first.
	Order    []int
	Makespan float64
	// LowerBound is proved, and counts both the critical path and the work.
	LowerBound float64
}

const (
	// A relaxation gets a round for each twenty tries, within these limits. Beyond the second it gains nothing.
	fewestRounds, mostRounds = 16, 100
	// closeEnough is the ratio to the bound at which a search stops: less than any estimate's error.
	closeEnough = 1.005
	// workWeight lets a search walk over schedules of one length, towards those that leave more room.
	workWeight = 0.2
	// thrift chooses among schedules of about one length, so that a job with slack is no wider than it needs.
	thrift = workWeight / 10
)

// Schedule returns the shortest schedule that it finds in about so many tries. The same graph and tries give the same schedule.
func (g *Graph) Schedule(ctx context.Context, tries int) (Schedule, error) {
	n := len(g.Jobs)
	if job := g.Jobs[0]; n == 1 {
		size := job.Curve.Fastest(job.Largest)
		return Schedule{[]int{size}, []float64{0}, []int{0}, job.Curve.Runtime(size), job.Curve.Time(job.Curve.Max()) * rounding}, nil
	}
	// Close sizes, and annealing, help only a search that has several tries for each job.
	fineness := 8
	if tries > 2*n {
		fineness = 24
	}
	s := &search{lister: lister{Graph: g, ladders: make([]ladder, n), precedence: make([]float64, n), ready: make([]heap, len(g.Supply))}, random: rand.New(rand.NewPCG(1, 1))}
	s.prepare(fineness)
	w, relaxed := g.relax(s.steps, min(mostRounds, max(fewestRounds, tries/20)))
	s.bound = g.lowerBound(&w)

	best := s.tune(ctx, relaxed, max(fewestTunings, min(mostTunings, tries/8)))
	if tries > 2*n {
		s.anneal(ctx, best, tries)
	}
	schedule := Schedule{Sizes: make([]int, n), Starts: s.best.starts, Makespan: s.best.makespan, LowerBound: s.bound}
	times, tails := g.perNode(), g.perNode()
	for job, i := range s.best.rungs {
		schedule.Sizes[job], times[job], schedule.Order = s.ladders[job][i].size, s.ladders[job][i].time, append(schedule.Order, job)
	}
	g.tails(times, tails)
	slices.SortStableFunc(schedule.Order, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.best.starts[a], s.best.starts[b]), cmp.Compare(tails[b], tails[a]))
	})
	return schedule, ctx.Err()
}

type search struct {
	lister
	steps       [][]step
	random      *rand.Rand
	bound       float64
	best, trial run
}

func (s *search) prepare(fineness int) {
	var priorities []int32
	serial := 0.0
	for i, job := range s.Jobs {
		s.ladders[i] = newLadder(job.Curve.Cap(job.Largest), fineness)
		s.steps = append(s.steps, s.ladders[i].hull())
		if serial += s.ladders[i][0].time; !slices.Contains(priorities, job.Priority) {
			priorities = append(priorities, job.Priority)
		}
	}
	slices.Sort(priorities)
	for i, job := range s.Jobs {
		s.precedence[i] = 4 * serial * float64(slices.Index(priorities, job.Priority))
	}
	for _, r := range []*run{&s.best, &s.trial} {
		*r = run{rungs: make([]int32, len(s.Jobs)), starts: make([]float64, len(s.Jobs)), makespan: math.Inf(1)}
	}
}

// try lists a recipe, keeps the result if it is the best yet, and returns its cost.
func (s *search) try(r *recipe) float64 {
	s.list(r, &s.trial)
	cost := s.trial.makespan + workWeight*s.trial.work
	if s.trial.makespan+thrift*s.trial.work < s.best.makespan+thrift*s.best.work {
		s.best, s.trial = s.trial, s.best
	}
	return cost
}

func (s *search) done(ctx context.Context) bool {
	return s.best.makespan <= closeEnough*s.bound || ctx.Err() != nil
}

// Four knobs settle within the second number of tries. The first is what even the largest graph gets.
const fewestTunings, mostTunings = 12, 200

// knobs are the parts of a recipe that hold for all jobs, as logarithms.
type knobs struct{ stretch, floor, patience, greed float64 }

// tune varies the knobs, and returns the best recipe. The relaxation assumes that no
// unit ever idles, so a real schedule wants its times stretched, and some least price for jobs with slack.
func (s *search) tune(ctx context.Context, relaxed []float64, tries int) *recipe {
	times := s.perNode()
	cook := func(k knobs, r *recipe) *recipe {
		stretch, floor := math.Exp(k.stretch/4), math.Exp(k.floor)
		for job, rungs := range s.ladders {
			i := max(rungs.nearest(stretch*relaxed[job]), cheapest(s.steps[job], floor).index)
			r.rungs[job], times[job] = int32(i), rungs[i].time
		}
		s.tails(times, r.urgency)
		r.patience, r.greed = 1+math.Exp(k.patience), 1+math.Exp(k.greed)
		return r
	}
	r := &recipe{rungs: make([]int32, len(s.Jobs)), urgency: s.perNode()}
	best := knobs{stretch: 0, floor: -2, patience: -1.5, greed: -1.5}
	least := s.try(cook(best, r))
	for try := 1; try < tries && !s.done(ctx); try++ {
		k := best
		for i, knob := range []*float64{&k.stretch, &k.floor, &k.patience, &k.greed} {
			if i == try%4 || s.random.IntN(4) == 0 {
				*knob += s.random.NormFloat64()
			}
		}
		if cost := s.try(cook(k, r)); cost < least {
			best, least = k, cost
		}
	}
	return cook(best, r)
}

// heat is the share of the cost by which annealing may at first make a schedule worse, for a graph of one job.
const heat = 0.3

// anneal changes one job's size or urgency at a time, and keeps the changes that do little harm.
func (s *search) anneal(ctx context.Context, r *recipe, tries int) {
	cost, n := s.try(r), len(s.Jobs)
	for try := 0; try < tries && (try%64 != 0 || !s.done(ctx)); try++ {
		job := s.random.IntN(n)
		rungs, was, urgency := s.ladders[job], r.rungs[job], r.urgency[job]
		if len(rungs) > 1 && s.random.IntN(3) > 0 {
			stride := 1 + s.random.Int32N(1+was/3)
			r.rungs[job] = min(int32(len(rungs)-1), max(0, was+stride*(2*s.random.Int32N(2)-1)))
		} else {
			r.urgency[job] += s.random.NormFloat64() * rungs[was].time
		}
		if r.rungs[job] == was && r.urgency[job] == urgency {
			continue
		}
		allowed := cost * heat / float64(n) * (1 - float64(try)/float64(tries)) * s.random.Float64()
		if next := s.try(r); next <= cost+allowed {
			cost = next
		} else {
			r.rungs[job], r.urgency[job] = was, urgency
		}
	}
}
