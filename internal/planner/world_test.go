package planner_test

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/planner/queue"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

// A world plays the controller and the cluster. It checks every decision with
// arithmetic of its own.
type world struct {
	*model.Snapshot
	t       tester
	now     time.Time
	batches int64
	// depth, unless 0, is that of the horizon.
	depth int
	// overrun scales a job's expected run time to its true one; nil keeps it.
	overrun func(id string) float64
	// lag, if set, draws the time that a gang takes to start and to be seen to end.
	lag func() time.Duration
	// ends holds the true end of each of Running.
	ends []time.Time
	// stopping is how long the pods of a resized gang take to go.
	stopping time.Duration
	// stints holds every start of each job, and whole the curves of the resizable ones.
	stints map[string][]model.Admission
	whole  map[string]*speedup.Curve
	// preempted holds every stop for another job, and promised each such job until it starts.
	preempted []model.Stop
	promised  map[string]bool
	// after holds the parents of each job that has any.
	after   map[string][]string
	recheck time.Time
	finish  time.Time // the last true end

	plan  planner.Plan // the last one
	runs  map[string]model.Admission
	waits map[string]model.Wait
}

func newWorld(t tester, s *model.Snapshot) *world {
	w := &world{Snapshot: s, t: t, now: epoch, runs: map[string]model.Admission{}, stints: map[string][]model.Admission{}, whole: map[string]*speedup.Curve{}, promised: map[string]bool{}}
	for _, g := range s.Running {
		w.ends = append(w.ends, g.Allocation.End)
	}
	return w
}

// submit adds one batch.
func (w *world) submit(jobs ...builder) *world {
	w.t.Helper()
	for _, j := range jobs {
		j.Arrival, w.whole[j.ID] = w.now, j.Curve
		w.Waiting = append(w.Waiting, new(j.Workload))
	}
	return w.step()
}

func (w *world) waiting(id string) *model.Workload {
	return w.Waiting[slices.IndexFunc(w.Waiting, func(j *model.Workload) bool { return j.ID == id })]
}

// view is what the planner gets to see: all of the queue, or a horizon of it.
func (w *world) view(ids ...string) *model.Snapshot {
	w.link()
	if w.depth == 0 {
		return w.Snapshot
	}
	q := queue.New[string, model.Workload]()
	for _, j := range w.Waiting {
		e := queue.Entry[model.Workload]{Rank: j.Rank(), Ranked: j.InQueue(), Value: *j}
		if e.Ranked {
			e.Runtime = time.Duration(j.Curve.Runtime(j.Assignment.Size) * float64(time.Second))
		}
		q.Put(fmt.Sprintf("%v %v %p %v %v %v %v %v %v %v %p %v %v", j.Tenant, j.NeverPreempts, j.Topology, j.Resize != nil, j.NextSize > 0 || j.Pause != nil, e.Ranked, j.Pool, j.Priority, j.Curve.Min(), j.Shape, j.Eligible, j.Charges, j.Gates), e)
	}
	for _, p := range w.Precedences {
		if len(ids) > 0 {
			ids = slices.Concat(ids, p.Before, p.After)
		}
	}
	s, horizon := *w.Snapshot, q.Horizon(w.depth, ids)
	s.Waiting = nil
	for _, e := range horizon.Entries {
		s.Waiting = append(s.Waiting, &e.Value)
	}
	s.Backlog = horizon.Link(s.Waiting)
	return &s
}

// planPool sizes what a pool needs sized.
func (w *world) planPool(pool int, wanted planner.PoolDecision) {
	w.t.Helper()
	var ids []string
	for _, j := range slices.Concat(wanted.Fresh, wanted.Stale, wanted.Outdated) {
		ids = append(ids, j.ID)
	}
	if len(ids) == 0 {
		return
	}
	w.batches++
	plan, err := planner.PlanBatch(context.Background(), w.view(ids...), planner.Batch{Pool: pool, Number: w.batches, IDs: ids}, w.now)
	if err != nil || len(plan.Jobs)+len(plan.Indefinite) != len(ids) {
		w.t.Fatalf("PlanBatch of %v = %+v, %v", ids, plan, err)
	}
	w.plan = plan
	for _, p := range slices.Concat(plan.Jobs, plan.Indefinite) {
		p.Assignment.Due = p.Assignment.Due.Truncate(time.Second) // as the API stores it
		j := w.waiting(p.ID)
		j.Assignment, j.Changed, j.Outdated = &p.Assignment, false, false
	}
}

// step plans what needs it, and starts what the planner says.
func (w *world) step() *world {
	w.t.Helper()
	w.link()
	for pool, wanted := range planner.Decide(w.Snapshot, w.now).Pools {
		w.planPool(pool, wanted)
	}
	s := w.view()
	d := planner.Decide(s, w.now)
	if len(d.Admit)+len(d.Wait) != len(s.Waiting) {
		w.t.Fatalf("%d jobs start and %d wait, of %d", len(d.Admit), len(d.Wait), len(s.Waiting))
	}
	for _, run := range d.Admit {
		w.start(run)
	}
	for _, wait := range d.Wait {
		w.waiting(wait.Workload.ID).NextSize = wait.NextSize
	}
	w.checkPreemptions(d)
	for _, stop := range d.Stop {
		w.stop(stop)
	}
	if len(d.Stop) > 0 {
		return w.step()
	}
	if w.recheck = d.Recheck; !d.Recheck.IsZero() && !d.Recheck.After(w.now) {
		if len(d.Admit) == 0 && !slices.ContainsFunc(d.Wait, func(wait model.Wait) bool { return wait.NextSize > 0 }) {
			w.t.Fatalf("nothing starts, and the recheck is at %v, which is not after %v", d.Recheck, w.now)
		}
		return w.step()
	}
	w.waits = map[string]model.Wait{}
	for _, wait := range d.Wait {
		if wait.Reason == "" || wait.Message == "" {
			w.t.Fatalf("no answer for a waiting job: %+v", wait)
		}
		id := wait.Workload.ID
		wait.Workload = nil
		w.waits[id] = wait
	}
	return w
}

func (w *world) start(run model.Admission) {
	w.t.Helper()
	j := w.waiting(run.ID)
	if w.now.Before(j.NotBefore) || j.Hold != nil || j.Pause != nil || j.Dependent {
		w.t.Fatalf("%s started while it was held back", j.ID)
	}
	g := gangOf(w.t, w.Snapshot, j, run)
	w.Running = append(w.Running, g)
	checkRoom(w.t, w.Snapshot, w.Running)
	runtime := run.Runtime
	if w.overrun != nil {
		runtime = time.Duration(float64(runtime)*w.overrun(run.ID)) + 1
	}
	if w.lag != nil {
		runtime += w.lag()
	}
	w.ends = append(w.ends, w.now.Add(runtime))
	if end := w.now.Add(runtime); end.After(w.finish) {
		w.finish = end
	}
	delete(w.promised, run.ID)
	w.runs[run.ID], w.stints[run.ID] = run, append(w.stints[run.ID], run)
	w.Waiting = slices.DeleteFunc(w.Waiting, func(j *model.Workload) bool { return j.ID == run.ID })
}

// stop puts a gang back in the queue. Its pods hold their room for a while yet.
func (w *world) stop(stop model.Stop) {
	w.t.Helper()
	i := slices.IndexFunc(w.Running, func(g *model.Workload) bool { return g.ID == stop.ID && !g.Allocation.Terminating })
	g, whole := w.Running[i], w.whole[stop.ID]
	if stop.For == nil && (g.Resize == nil || whole.AtMost(stop.NextSize) != stop.NextSize) {
		w.t.Fatalf("%s may not be stopped for size %d", g.ID, stop.NextSize)
	}
	again, worked := *g, max(0, w.now.Sub(g.Allocation.Start)-g.Resize.Startup())
	if again.Allocation, again.NextSize = nil, stop.NextSize; g.Resize != nil {
		again.Resize = &model.Resize{
			Cost: g.Resize.Cost, Count: g.Resize.Count + min(1, stop.NextSize), Worked: g.Resize.Worked + worked,
			Done: g.Resize.Done + worked.Seconds()/whole.Runtime(g.Allocation.Size),
		}
		again.Curve = whole.Scale(model.Left(again.Resize.Done))
	}
	again.Pause = model.Holdf("PreviousAttemptStopping", "its pods have not stopped")
	w.Waiting = append(w.Waiting, &again)

	w.ends[i] = w.now.Add(w.stopping + 1)
	w.Running[i] = &model.Workload{ID: g.ID, Pool: model.NoPool, Allocation: &model.Allocation{Claim: g.Allocation.Claim, Terminating: true, Start: w.now, End: w.ends[i]}}
}

// wait lets time pass, with a step at each event on the way.
func (w *world) wait(d time.Duration) *world {
	w.t.Helper()
	for until := w.now.Add(d); w.now.Before(until); w.step() {
		w.now = until
		for _, event := range append([]time.Time{w.recheck}, w.ends...) {
			if !event.IsZero() && event.Before(w.now) {
				w.now = event
			}
		}
		for i := len(w.ends) - 1; i >= 0; i-- {
			if !w.ends[i].After(w.now) {
				if g := w.Running[i]; g.Allocation.Terminating && w.whole[g.ID] != nil {
					w.waiting(g.ID).Pause = nil
				}
				w.ends, w.Running = slices.Delete(w.ends, i, i+1), slices.Delete(w.Running, i, i+1)
			}
		}
	}
	return w
}

// drain lets everything finish that can.
func (w *world) drain() *world { return w.wait(100 * 365 * 24 * time.Hour) }

func amount(d model.Demand, podCores int) int64 {
	return max(d.Floor, d.Base+d.PerUnit*int64(podCores))
}

// gangOf checks that a run suits its job, and returns what it holds.
func gangOf(t tester, s *model.Snapshot, j *model.Workload, run model.Admission) *model.Workload {
	t.Helper()
	if j.Curve.AtMost(run.Size) != run.Size || run.Size == 0 {
		t.Fatalf("%s may not run on %d cores", j.ID, run.Size)
	}
	podCores := j.Shape.PerPod
	if podCores == 0 || j.Shape.Unit != model.CPU && run.Size < podCores {
		podCores = run.Size
	}
	if j.Curve.Fastest(run.Size) != run.Size {
		t.Fatalf("%s runs on %d, which is no faster than %d", j.ID, run.Size, j.Curve.Fastest(run.Size))
	}
	g := &model.Allocation{Size: run.Size, Start: run.Start, End: run.Finish()}
	nodes, pods := run.Nodes, 0
	if s.Nodes[0].Name == "" {
		nodes = []model.Placement{{Pods: run.Pods}}
	}
	for _, at := range nodes {
		if !eligible(s, j, at.Node) || j.Shape.MaxPerNode > 0 && at.Pods > j.Shape.MaxPerNode ||
			at.Name != s.Nodes[at.Node].Name || at.Pods < 1 {
			t.Fatalf("%s may not be placed at %+v", j.ID, at)
		}
		use := model.NodeUse{Node: at.Node}
		for _, d := range j.Shape.Requests {
			use.Resources = append(use.Resources, amount(d, podCores)*int64(at.Pods))
		}
		g.Nodes, pods = append(g.Nodes, use), pods+at.Pods
	}
	if tp := j.Topology; tp != nil && tp.Together != nil && slices.ContainsFunc(nodes, func(at model.Placement) bool { return tp.Together[at.Node] != tp.Together[nodes[0].Node] }) {
		t.Fatalf("%s spans domains: %+v", j.ID, nodes)
	}
	if pods != run.Pods || pods*podCores != run.Size {
		t.Fatalf("%s has %d pods of %d cores placed, for %+v", j.ID, pods, podCores, run)
	}
	for _, c := range j.Charges {
		g.Quotas = append(g.Quotas, model.QuotaUse{Quota: c.Quota, Amount: c.PerJob + amount(c.PerPod, podCores)*int64(pods)})
	}
	running := *j
	running.Allocation, running.NextSize = g, 0
	if g.Cores = run.Size; j.Shape.Unit != model.CPU {
		g.Cores = int(amount(j.Shape.Cores, podCores)*int64(pods)+999) / 1000
	}
	return &running
}

func eligible(s *model.Snapshot, j *model.Workload, node int) bool {
	set := cmp.Or(j.Eligible, s.Pools[j.Pool].Nodes)
	return set == nil || slices.Contains(set.Nodes, node)
}

// checkRoom fails if the last of the gangs does not fit beside the others.
func checkRoom(t tester, s *model.Snapshot, gangs []*model.Workload) {
	t.Helper()
	used, charged, cores := map[[2]int]int64{}, map[int]int64{}, 0
	last, pool := gangs[len(gangs)-1].Allocation, gangs[len(gangs)-1].Pool
	for _, running := range gangs {
		g := running.Allocation
		for _, use := range g.Nodes {
			for r, n := range use.Resources {
				used[[2]int{use.Node, r}] += n
			}
		}
		for _, use := range g.Quotas {
			charged[use.Quota] += use.Amount
		}
		if running.Pool == pool {
			cores += cmp.Or(g.Cores, g.Size)
		}
	}
	for _, use := range last.Nodes {
		capacity := append(slices.Clone(s.Nodes[use.Node].Capacity), 0)
		for r, n := range use.Resources {
			if n > 0 && used[[2]int{use.Node, r}] > capacity[r] {
				t.Fatalf("node %d holds %d of resource %d, and has %d", use.Node, used[[2]int{use.Node, r}], r, capacity[r])
			}
		}
	}
	for _, use := range last.Quotas {
		if use.Amount > 0 && charged[use.Quota] > s.Quotas[use.Quota].Capacity {
			t.Fatalf("quota %+v is charged %d", s.Quotas[use.Quota], charged[use.Quota])
		}
	}
	if s.Pools[pool].MaxCores > 0 && cores > s.Pools[pool].MaxCores {
		t.Fatalf("%d cores run, and maxCores is %d", cores, s.Pools[pool].MaxCores)
	}
}

// checkPlan fails unless a plan for the idle pool is feasible, ranked by start,
// and as long as its certificate says.
func checkPlan(t tester, s *model.Snapshot, plan planner.Plan) {
	t.Helper()
	jobs := map[string]*model.Workload{}
	for i := range s.Waiting {
		jobs[s.Waiting[i].ID] = s.Waiting[i]
	}
	var running []*model.Workload
	var makespan time.Duration
	for i, p := range plan.Jobs {
		if p.Assignment.Order != i+1 || i > 0 && (p.Start.Before(plan.Jobs[i-1].Start) || p.Assignment.Due.Before(plan.Jobs[i-1].Assignment.Due)) {
			t.Fatalf("job %d of the plan is out of order: %+v", i+1, p)
		}
		running = slices.DeleteFunc(running, func(g *model.Workload) bool { return !g.Allocation.End.After(p.Start) })
		running = append(running, gangOf(t, s, jobs[p.ID], p.Admission))
		checkRoom(t, s, running)
		makespan = max(makespan, p.Finish().Sub(epoch))
	}
	if c := plan.Certificate; c.Jobs != len(plan.Jobs) || c.Makespan != makespan || c.LowerBound > makespan {
		t.Fatalf("certificate %+v, for %d jobs that take %v", c, len(plan.Jobs), makespan)
	}
}
