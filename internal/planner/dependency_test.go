package planner_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/dag/dagtest"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// link tells the snapshot what has yet to end of each job's parents.
func (w *world) link() {
	if w.after == nil {
		return
	}
	w.Precedences = nil
	unended := map[string]bool{}
	for _, j := range slices.Concat(w.Waiting, w.Running) {
		unended[j.ID] = true
	}
	for _, j := range w.Waiting {
		parents := slices.DeleteFunc(slices.Clone(w.after[j.ID]), func(id string) bool { return !unended[id] })
		if j.Dependent = len(parents) > 0; j.Dependent {
			w.Precedences = append(w.Precedences, model.Precedence{Before: parents, After: []string{j.ID}})
		}
	}
}

func (w *world) with(after map[string][]string) *world {
	if w.after == nil {
		w.after = map[string][]string{}
	}
	maps.Copy(w.after, after)
	return w
}

func (w *world) predicted() map[string]model.Admission {
	w.link()
	starts := map[string]model.Admission{}
	for _, a := range must(planner.Predict(context.Background(), w.Snapshot, w.now)) {
		starts[a.ID] = a
	}
	return starts
}

func drawGraph(random *rand.Rand, shape dagtest.Shape, n, cores int) (jobs []builder, after map[string][]string) {
	after = map[string][]string{}
	for i, parents := range shape(random, n) {
		job := scalable(fmt.Sprint("job-", i), 1, 0)
		job.Curve = must(dagtest.Curve(random, cores))
		for _, parent := range parents {
			after[job.ID] = append(after[job.ID], fmt.Sprint("job-", parent))
		}
		jobs = append(jobs, job)
	}
	return jobs, after
}

func checkOrder(t *testing.T, after map[string][]string, runs map[string]model.Admission) {
	t.Helper()
	for child, parents := range after {
		for _, parent := range parents {
			if runs[child].Start.Before(runs[parent].Finish()) {
				t.Fatalf("%s starts at %v, and its parent %s ends at %v", child, runs[child].Start, parent, runs[parent].Finish())
			}
		}
	}
}

func plannedRuns(plan planner.Plan) map[string]model.Admission {
	runs := map[string]model.Admission{}
	for _, p := range plan.Jobs {
		runs[p.ID] = p.Admission
	}
	return runs
}

func TestAGraphRunsAsPlannedAndPredicted(t *testing.T) {
	for seed := range uint64(12) {
		random := rand.New(rand.NewPCG(seed, 1))
		s := pool(1+random.IntN(4), 8)
		s.Pools[0].Objective = []model.Objective{model.Balanced, model.Makespan}[seed%2]
		jobs, after := drawGraph(random, []dagtest.Shape{dagtest.Layered, dagtest.ForkJoin}[seed/2%2], 3+random.IntN(20), 32)
		for i := range jobs {
			if seed%3 == 0 {
				jobs[i] = jobs[i].singlePod()
			}
		}
		idle := *s
		w := newWorld(t, s).with(after).submit(jobs...)
		for _, j := range jobs {
			idle.Waiting = append(idle.Waiting, &j.Workload)
		}
		checkPlan(t, &idle, w.plan)
		planned, predicted := plannedRuns(w.plan), w.predicted()
		checkOrder(t, after, planned)
		checkOrder(t, after, w.drain().runs)
		for id, run := range w.runs {
			if p := planned[id]; p.Size != run.Size || !p.Start.Equal(run.Start) {
				t.Errorf("seed %d: %s ran as %+v, and was planned as %+v", seed, id, run, p)
			}
			if p, waited := predicted[id]; run.Start.After(epoch) && (!waited || !p.Start.Equal(run.Start)) {
				t.Errorf("seed %d: %s ran as %+v, and was predicted as %+v", seed, id, run, p)
			}
		}
		if len(w.runs) != len(jobs) {
			t.Errorf("seed %d: %d of %d jobs ran", seed, len(w.runs), len(jobs))
		}
	}
}

func TestTheCriticalPathIsMadeWide(t *testing.T) {
	w := newWorld(t, pool(4, 8)).with(map[string][]string{"tail": {"head"}})
	w.submit(scalable("head", 3600, 0.1), scalable("tail", 3600, 0.5), scalable("beside", 3600, 0.1)).drain()
	if head, beside := w.runs["head"].Size, w.runs["beside"].Size; head < 4*beside {
		t.Errorf("the head of a chain has %d cores, and the same job with nothing after it %d", head, beside)
	}
	// Each of the two at its fastest.
	if path := 3600 * (0.1 + 0.9/32 + 0.5 + 0.5/32); w.plan.Certificate.LowerBound.Seconds() < 0.9999*path {
		t.Errorf("the bound is %v, and the critical path %v s", w.plan.Certificate.LowerBound, path)
	}
}

func TestAChildThatComesLaterWidensAWaitingParent(t *testing.T) {
	w := newWorld(t, pool(4, 8)).with(nil)
	w.submit(rigid("first", 32, 100))
	w.submit(scalable("other", 3600, 0.1), scalable("parent", 3600, 0.1))
	before := w.waiting("parent").Assignment.Size
	w.waiting("parent").Outdated, w.waiting("other").Outdated = true, true
	w.with(map[string][]string{"child": {"parent"}}).submit(rigid("child", 1, 7200))
	parent, other := w.waiting("parent").Assignment, w.waiting("other").Assignment
	if parent.Size <= other.Size || parent.Batch != other.Batch {
		t.Errorf("the parent had %d cores, and now %+v beside %+v", before, parent, other)
	}
}

func TestADependentJobKeepsNoRoom(t *testing.T) {
	w := newWorld(t, pool(1, 8)).with(map[string][]string{"child": {"parent"}})
	w.submit(rigid("parent", 1, 1000), rigid("child", 8, 10))
	w.wantWaiting("child", model.WaitingForJobs)
	w.wait(time.Second).submit(rigid("later", 7, 5000))
	w.wantStarted("later", 7, time.Second)
}

func TestWaitingForAParentIsNoClaimToGoFirst(t *testing.T) {
	w := newWorld(t, pool(1, 8)).with(map[string][]string{"child": {"parent"}})
	w.submit(rigid("parent", 8, 1000)).submit(rigid("child", 8, 10))
	w.wait(100 * time.Second).submit(rigid("later", 8, 10)).drain()
	w.wantStarted("later", 8, 1000*time.Second)
	w.wantStarted("child", 8, 1010*time.Second)
}

func TestAStartIsPredictedThroughAnotherPoolAndUnit(t *testing.T) {
	s := gpuPool(2)
	s.Pools = []model.Pool{{Nodes: &model.NodeSet{Nodes: []int{0}}}, {Nodes: &model.NodeSet{Nodes: []int{1}}}}
	w := newWorld(t, s).with(map[string][]string{"clean": {"fetch"}, "train": {"clean"}, "score": {"train"}})
	w.submit(rigid("fetch", 1, 100), rigid("clean", 1, 50), gpuJob("train", amdahl(400, 0), 4, 4, 4).in(1), rigid("score", 1, 5).in(1))
	if got := w.predicted()["score"].Start.Sub(epoch); got != 250*time.Second {
		t.Errorf("the last job is predicted to start after %v", got)
	}
	w.drain().wantStarted("score", 1, 250*time.Second)
}

func TestAJobAfterOneThatCannotStartHasASizeAndNoTime(t *testing.T) {
	w := newWorld(t, pool(1, 8)).with(map[string][]string{"child": {"huge"}, "grandchild": {"child"}})
	w.submit(rigid("huge", 9, 10), rigid("child", 2, 10), rigid("grandchild", 2, 10), rigid("free", 2, 10))
	if len(w.plan.Indefinite) != 2 || w.plan.Certificate.Jobs != 1 || len(w.predicted()) > 0 {
		t.Errorf("the plan is %+v, and the prediction %+v", w.plan, w.predicted())
	}
	w.wantStarted("free", 2, 0)
	w.wantWaiting("grandchild", model.WaitingForJobs)
}

func TestAGraphBeyondTheHorizonKeepsItsOrder(t *testing.T) {
	w := newWorld(t, pool(1, 8))
	w.depth = 2
	for i := range 20 {
		w.submit(rigid(fmt.Sprint("ahead-", i), 8, 10))
	}
	jobs, after := drawGraph(rand.New(rand.NewPCG(1, 1)), dagtest.Layered, 12, 8)
	w.with(after).submit(jobs...)
	if !slices.ContainsFunc(w.plan.Jobs, func(p planner.Planned) bool { return p.Rough }) {
		t.Fatal("the whole graph is within the horizon")
	}
	checkOrder(t, after, plannedRuns(w.plan))
	checkOrder(t, after, w.drain().runs)
}

func TestADependentJobAsksForNoNodes(t *testing.T) {
	s := pool(1, 8)
	s.Pools[0].Autoscaling = &model.Autoscaling{MaxCores: new(64), NodeStart: time.Minute, Timeout: time.Hour}
	w := newWorld(t, s).with(map[string][]string{"child": {"parent"}})
	w.submit(rigid("parent", 1, 1000), rigid("child", 32, 1000))
	w.wantWaiting("child", model.WaitingForJobs)
	if asked := planner.Decide(s, w.now).Ask; len(asked) > 0 {
		t.Errorf("it asks for %+v", asked)
	}
	if w.wait(1000 * time.Second); planner.Decide(s, w.now).Ask["child"].Size != 32 {
		t.Errorf("once its parent has ended it waits with %+v", w.waits["child"])
	}
}

func TestAnArrayWithALimitRunsWide(t *testing.T) {
	s := pool(4, 8)
	s.Quotas, s.Pools[0].Objective = []model.Quota{{Name: "sweep", Jobs: true, Capacity: 4}}, model.Makespan
	var jobs []builder
	for i := range 48 {
		job := scalable(fmt.Sprint("sweep-", i), 800, 0.02)
		job.Charges = []model.Charge{{PerJob: 1}}
		jobs = append(jobs, job)
	}
	w := newWorld(t, s).submit(jobs...)
	w.wantWaiting(w.plan.Jobs[4].ID, model.WaitingForJobs, "array sweep", "at most 4")
	if got, rounds := w.drain().finish.Sub(epoch).Seconds(), 12*800*(0.02+0.98/8); got > 1.001*rounds {
		t.Errorf("it takes %v s, and twelve rounds on 8 cores each take %v", got, rounds)
	}
}

func TestAnArrayAfterAJobTakesTurnsWithAnotherTenant(t *testing.T) {
	s := pool(1, 2)
	s.Pools[0].FairShare = &model.FairShare{HalfLife: time.Hour}
	jobs, after := []builder{rigid("prepare", 2, 100).of("a")}, map[string][]string{}
	for i := range 50 {
		jobs, after[fmt.Sprint("sweep-", i)] = append(jobs, rigid(fmt.Sprint("sweep-", i), 1, 100).of("a")), []string{"prepare"}
	}
	w := newWorld(t, s).with(after).submit(jobs...)
	w.wait(150 * time.Second).submit(rigid("long", 1, 10_000).of("b"))
	// The second core is given out once the sweep has a job running again.
	w.drain().wantStarted("long", 1, 200*time.Second)
	checkOrder(t, after, w.runs)
}

// graphSnapshot has a graph wait on an idle pool of nodes with 16 cores.
func graphSnapshot(jobs []builder, after map[string][]string, cores int, objective model.Objective) *model.Snapshot {
	w := &world{Snapshot: pool(cores/16, 16), after: after}
	w.Pools[0].Objective = objective
	for _, j := range jobs {
		j.Arrival, w.Waiting = epoch, append(w.Waiting, &j.Workload)
	}
	w.link()
	return w.Snapshot
}

func certificateOf(s *model.Snapshot) planner.Certificate {
	return must(planner.PlanBatch(context.Background(), s, planner.Batch{Number: 1}, epoch)).Certificate
}

var graphShapes = []struct {
	name string
	draw dagtest.Shape
}{{"layered", dagtest.Layered}, {"fork-join", dagtest.ForkJoin}}

// BenchmarkGraphs plans 36 random graphs of each shape: three each of 20, 50, 200 and 1,000 jobs, on 32, 128 and 512
// cores. It reports makespans over the lower bound: ours for each objective, and that of the
// best power of two as the size of all jobs, laid out by the same planner.
func BenchmarkGraphs(b *testing.B) {
	for _, shape := range graphShapes {
		b.Run(shape.name, func(b *testing.B) {
			ratios := map[string][]float64{}
			for b.Loop() {
				for seed := range 36 {
					n, cores := []int{20, 50, 200, 1000}[seed%4], []int{32, 128, 512}[seed/4%3]
					jobs, after := drawGraph(rand.New(rand.NewPCG(uint64(seed), 2)), shape.draw, n, cores)
					tight := certificateOf(graphSnapshot(jobs, after, cores, model.Makespan))
					ratios["makespan"] = append(ratios["makespan"], tight.Ratio)
					ratios["balanced"] = append(ratios["balanced"], certificateOf(graphSnapshot(jobs, after, cores, model.Balanced)).Ratio)
					ratios["fixed"] = append(ratios["fixed"], bestFixed(jobs, after, cores).Seconds()/tight.LowerBound.Seconds())
				}
			}
			for name, all := range ratios {
				sum := 0.0
				for _, ratio := range all {
					sum += ratio
				}
				b.ReportMetric(sum/float64(len(all)), name+"-mean")
				b.ReportMetric(slices.Max(all), name+"-worst")
			}
		})
	}
}

func bestFixed(jobs []builder, after map[string][]string, cores int) time.Duration {
	var makespans []time.Duration
	for size := 1; size <= cores; size *= 2 {
		fixed := slices.Clone(jobs)
		for i, j := range jobs {
			fixed[i].Curve = must(speedup.NewCurve(amdahl(j.Curve.Runtime(size), 1), speedup.Sizes{Min: size, Max: size}))
		}
		makespans = append(makespans, certificateOf(graphSnapshot(fixed, after, cores, model.Makespan)).Makespan)
	}
	return slices.Min(makespans)
}

// BenchmarkGraphCost reports the time to plan 10,000 jobs on 1,024 cores with dependencies, over that for the same jobs with none.
func BenchmarkGraphCost(b *testing.B) {
	chain := func(_ *rand.Rand, n int) [][]int {
		parents := make([][]int, n)
		for i := 1; i < n; i++ {
			parents[i] = []int{i - 1}
		}
		return parents
	}
	for _, shape := range append(slices.Clone(graphShapes), struct {
		name string
		draw dagtest.Shape
	}{"chain", chain}) {
		for _, objective := range []model.Objective{model.Balanced, model.Makespan} {
			b.Run(shape.name+"/"+string(objective), func(b *testing.B) {
				jobs, after := drawGraph(rand.New(rand.NewPCG(1, 3)), shape.draw, 10_000, 1024)
				var took [2]time.Duration
				for b.Loop() {
					for i, after := range []map[string][]string{nil, after} {
						s, began := graphSnapshot(jobs, after, 1024, objective), time.Now()
						b.ReportMetric(certificateOf(s).Ratio, []string{"ratio-without", "ratio"}[i])
						took[i] += time.Since(began)
					}
				}
				b.ReportMetric(took[1].Seconds()/took[0].Seconds(), "times")
			})
		}
	}
}
