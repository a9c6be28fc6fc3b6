package planner_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/pkg/moldable"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

func planAll(t tester, s *model.Snapshot, jobs ...builder) planner.Plan {
	t.Helper()
	for _, j := range jobs {
		j.Arrival = epoch
		s.Waiting = append(s.Waiting, new(j.Workload))
	}
	plan, err := planner.PlanBatch(context.Background(), s, planner.Batch{Number: 1}, epoch)
	if err != nil {
		t.Fatalf("PlanBatch: %v", err)
	}
	checkPlan(t, s, plan)
	return plan
}

func measuredBatch(t *testing.T) []builder {
	point := regexp.MustCompile(`cores: (\d+), runtime: ([\d.]+)s`)
	var jobs []builder
	for i, document := range strings.Split(string(sharedData(t, "jobs/measured-batch.yaml")), "---\n")[1:] {
		var points []speedup.Point
		for _, match := range point.FindAllStringSubmatch(document, -1) {
			points = append(points, speedup.Point{Cores: must(strconv.Atoi(match[1])), Seconds: must(strconv.ParseFloat(match[2], 64))})
		}
		jobs = append(jobs, curveJob(fmt.Sprint(i), must(speedup.Table(points)), speedup.Sizes{}))
	}
	return jobs
}

func TestMeasuredBatch(t *testing.T) {
	jobs := measuredBatch(t)
	for _, s := range []*model.Snapshot{model.Interchangeable(64, "nvidia.com/gpu"), pool(4, 16)} {
		s.Pools[0].Objective = model.Makespan
		w := newWorld(t, s).submit(jobs...).drain()
		if c := w.plan.Certificate; c.Jobs != 78 || c.Ratio > 1.05 {
			t.Errorf("on %d nodes the certificate is %+v, want 78 jobs within 1.05", len(s.Nodes), c)
		}
		for _, p := range w.plan.Jobs {
			w.wantStarted(p.ID, p.Size, p.Start.Sub(epoch))
		}
	}
}

func TestBoundCountsEveryResource(t *testing.T) {
	quarter := model.Demand{Base: 250}
	for name, test := range map[string]struct {
		job  func(builder) builder
		want time.Duration
	}{
		"cores":               {func(b builder) builder { return b }, 4 * time.Minute},
		"fractions of a core": {func(b builder) builder { return b.asks(model.CPU, quarter) }, time.Minute},
		"memory":              {func(b builder) builder { return b.asks(model.Memory, model.Demand{Base: 8 * gi}) }, 8 * time.Minute},
		"quota":               {func(b builder) builder { return b.charged() }, 16 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			s := pool(1, 4)
			s.Quotas = []model.Quota{{Capacity: 1000}}
			var jobs []builder
			for i := range 16 {
				jobs = append(jobs, test.job(rigid(fmt.Sprint(i), 1, 60)))
			}
			if c := planAll(t, s, jobs...).Certificate; c.Makespan != test.want || c.Ratio > 1.001 {
				t.Errorf("certificate %+v, want a makespan and bound of %v", c, test.want)
			}
		})
	}
}

func TestCapsGiveWayToTheGuarantee(t *testing.T) {
	// The cap would keep this job from its only fast size.
	table := must(speedup.Table([]speedup.Point{{Cores: 32, Seconds: 100}, {Cores: 64, Seconds: 50}}))
	plan := planAll(t, pool(4, 16), curveJob("a", table, speedup.Sizes{Only: []int{32, 64}}))
	if plan.Jobs[0].Size != 64 {
		t.Errorf("planned %+v with the certificate %+v, want 64 cores", plan.Jobs[0], plan.Certificate)
	}
}

func TestBalancedHedgesAgainstWrongEstimates(t *testing.T) {
	var jobs []builder
	for i := range 120 {
		jobs = append(jobs, scalable(fmt.Sprint(i), 100*math.Pow(1.07, float64(i)), 0.004))
	}
	planned, actual := map[model.Objective]float64{}, map[model.Objective]float64{}
	for _, objective := range []model.Objective{model.Balanced, model.Makespan} {
		s := pool(8, 16)
		s.Pools[0].Objective = objective
		w := newWorld(t, s)
		w.overrun = func(id string) float64 { return []float64{0.5, 2, 1, 0.7}[must(strconv.Atoi(id))%4] }
		planned[objective] = w.submit(jobs...).drain().plan.Certificate.Makespan.Seconds()
		for id, run := range w.runs {
			actual[objective] = max(actual[objective], run.Start.Sub(epoch).Seconds()+run.Runtime.Seconds()*w.overrun(id))
		}
	}
	if ratio := planned[model.Balanced] / planned[model.Makespan]; ratio < 1 || ratio > 1.06 {
		t.Errorf("Balanced plans %.3f times the makespan, want from 1 to 1.06", ratio)
	}
	if ratio := actual[model.Balanced] / actual[model.Makespan]; ratio > 0.9 {
		t.Errorf("with wrong estimates Balanced takes %.3f times as long as Makespan, want under 0.9", ratio)
	}
}

func TestLargeShapedBatch(t *testing.T) {
	s := pool(12, 64)
	for i := range 6 {
		s.Nodes[i].Capacity = append(s.Nodes[i].Capacity, 8)
	}
	s.Waiting = randomBatch(heavy, 400)
	plan := planAll(t, s)
	if c := plan.Certificate; c.Jobs+len(plan.Unplanned) != 400 || c.Ratio > 1.25 {
		t.Errorf("certificate %+v, want a ratio within 1.25", c)
	}
	if diff := cmp.Diff(plan, planAll(t, s)); diff != "" {
		t.Errorf("a second plan differs:\n%s", diff)
	}
}

func TestExtremes(t *testing.T) {
	const century = 100 * 365 * 24 * 3600
	planAll(t, pool(1, 1), rigid("a", 1, century), rigid("b", 1, century), rigid("c", 1, 1e30), rigid("d", 1, 1e-30))
	plan := planAll(t, model.Interchangeable(math.MaxInt32, "nvidia.com/gpu"), scalable("a", 1e9, 0), scalable("b", 1e9, 0).singlePod())
	if c := plan.Certificate; c.Ratio > 1.6 || plan.Jobs[0].Nodes != nil {
		t.Errorf("on a huge pool with no known nodes: %+v", plan)
	}
	huge := rigid("a", 8, 1).asks(model.Memory, model.Demand{Base: math.MaxInt64, PerUnit: math.MaxInt64})
	newWorld(t, pool(1, 8)).submit(huge).wantWaiting("a", model.PodTooLarge, "memory")
}

func TestEndedContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s := pool(1, 8)
	s.Waiting = randomBatch(plain, 5)
	if _, err := planner.PlanBatch(ctx, s, planner.Batch{}, epoch); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
	for _, s.Pools[0].Algorithm = range []moldable.Algorithm{moldable.Search, moldable.PTAS} {
		if plan, err := planner.PlanBatch(ctx, s, planner.Batch{}, epoch); err != nil || len(plan.Jobs) != 5 {
			t.Errorf("%s out of time gave %+v, %v, want its best plan", s.Pools[0].Algorithm, plan, err)
		}
	}
}
