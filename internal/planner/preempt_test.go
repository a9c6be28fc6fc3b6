package planner_test

import (
	"fmt"
	"math/bits"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/moldable-sched/moldable/internal/planner"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

const week = 7 * 24 * 3600

// checkPreemptions fails unless each victim was fair game, and each job that has had victims starts once they have gone.
func (w *world) checkPreemptions(d planner.Decision) {
	w.t.Helper()
	for _, stop := range d.Stop {
		if stop.For == nil {
			continue
		}
		g := w.Running[slices.IndexFunc(w.Running, func(g *model.Workload) bool { return g.ID == stop.ID && !g.Allocation.Terminating })]
		own, theirs := w.Pools[stop.For.Pool].Preemption, w.Pools[g.Pool].Preemption
		if own == nil || theirs == nil || stop.For.NeverPreempts || g.Priority >= stop.For.Priority || w.now.Sub(g.Allocation.Start) < theirs.MinRuntime {
			w.t.Fatalf("%+v may not be stopped for %+v", g, stop.For)
		}
		if w.preempted = append(w.preempted, stop); !slices.ContainsFunc(d.Admit, func(a model.Admission) bool { return a.ID == stop.For.ID }) {
			w.promised[stop.For.ID] = true
		} else if !swaps(d) {
			w.t.Fatalf("%s is stopped for %s, which starts without its room", g.ID, stop.For.ID)
		}
	}
	// Where moves overlap, a job may be given the room of a later one's victims.
	leaving := len(d.Stop) > 0 || slices.ContainsFunc(w.Running, func(g *model.Workload) bool { return g.Allocation.Terminating })
	for id := range w.promised {
		if w.waiting(id).NextSize == 0 || !leaving {
			w.t.Fatalf("jobs were stopped in vain for %s: %+v", id, w.waiting(id))
		}
	}
}

// swaps reports whether a job could have taken the room kept for another, which then has the victims'.
func swaps(d planner.Decision) bool {
	return slices.ContainsFunc(d.Wait, func(wait model.Wait) bool { return wait.NextSize > 0 }) ||
		slices.ContainsFunc(d.Stop, func(stop model.Stop) bool { return stop.NextSize > 0 })
}

func preempting(t tester, s *model.Snapshot, minRuntime time.Duration) *world {
	s.Pools[0].Preemption = &model.Preemption{MinRuntime: minRuntime}
	return newWorld(t, s)
}

func (w *world) wantPreempted(ids ...string) {
	w.t.Helper()
	var got []string
	for _, stop := range w.preempted {
		got = append(got, stop.ID)
	}
	if !slices.Equal(got, ids) {
		w.t.Fatalf("%v were preempted, want %v", got, ids)
	}
}

func urgent(least, most int) builder {
	return curveJob("urgent", amdahl(600, 0), speedup.Sizes{Min: least, Max: most}).priority(10)
}

func TestWhoMayPreempt(t *testing.T) {
	never := urgent(4, 4)
	never.NeverPreempts = true
	for name, c := range map[string]struct {
		on      bool
		job     builder
		victims []string
	}{
		"a higher priority":          {true, urgent(4, 4), []string{"low"}},
		"not unless the pool asks":   {false, urgent(4, 4), nil},
		"not an equal priority":      {true, urgent(4, 4).priority(0), nil},
		"not one that says Never":    {true, never, nil},
		"not one that cannot fit":    {true, urgent(5, 5), nil},
		"not one that is backed off": {true, urgent(4, 4).notBefore(epoch.Add(24 * time.Hour)), nil},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, pool(1, 4))
			if c.on {
				w.Pools[0].Preemption = &model.Preemption{}
			}
			w.submit(rigid("low", 4, week)).wait(time.Minute).submit(c.job).wait(time.Hour).wantPreempted(c.victims...)
		})
	}
}

func TestTheCheapestWayComesFirst(t *testing.T) {
	t.Run("a smaller size", func(t *testing.T) {
		w := preempting(t, pool(1, 8), 0).submit(rigid("low", 6, week)).submit(urgent(2, 8))
		w.wantStarted("urgent", 2, 0)
		w.wantPreempted()
	})
	elastic := curveJob("elastic", amdahl(week, 0), speedup.Sizes{Max: 4}).resizable(time.Second)
	t.Run("shrinking", func(t *testing.T) {
		w := preempting(t, pool(1, 8), 0).submit(rigid("low", 4, week)).submit(elastic).wait(time.Hour).submit(urgent(3, 3)).wait(time.Second)
		w.wantStarted("urgent", 3, time.Hour+1)
		w.wantPreempted()
	})
	t.Run("shrinking and a victim", func(t *testing.T) {
		w := preempting(t, pool(1, 8), 0).submit(rigid("low", 4, week)).submit(elastic).wait(time.Hour).submit(urgent(7, 7)).wait(time.Second)
		w.wantStarted("urgent", 7, time.Hour+1)
		w.wantStarted("elastic", 1, time.Hour+1)
		w.wantPreempted("low")
	})
}

func TestTheChoiceOfVictims(t *testing.T) {
	// These start a minute apart.
	filled := func(t *testing.T, s *model.Snapshot, jobs ...builder) *world {
		w := preempting(t, s, 0)
		for _, j := range jobs {
			w.submit(j).wait(time.Minute)
		}
		return w
	}
	t.Run("the fewest", func(t *testing.T) {
		filled(t, pool(1, 8), rigid("old", 4, week), rigid("a", 2, week), rigid("b", 2, week)).submit(urgent(4, 4)).wantPreempted("old")
	})
	t.Run("then the least work lost", func(t *testing.T) {
		filled(t, pool(1, 9), rigid("old", 2, week), rigid("narrow", 2, week), rigid("young", 5, week)).submit(urgent(2, 2)).wantPreempted("narrow")
	})
	t.Run("of the lowest priority that will do", func(t *testing.T) {
		filled(t, pool(1, 8), rigid("a", 2, week), rigid("b", 2, week), rigid("middle", 4, week).priority(5)).submit(urgent(4, 4)).wantPreempted("a", "b")
	})
	t.Run("on one node for one pod", func(t *testing.T) {
		filled(t, pool(2, 4), rigid("a", 2, week), rigid("b", 2, week), rigid("high", 1, week).priority(10), rigid("c", 3, week)).
			submit(urgent(4, 4).singlePod()).wantPreempted("a", "b")
	})
	t.Run("within the quota that is short", func(t *testing.T) {
		s := pool(1, 16)
		s.Quotas = []model.Quota{{Resource: "requests.cpu", Capacity: 4000}}
		filled(t, s, rigid("own", 4, week).charged(), rigid("other", 4, week)).submit(urgent(4, 4).charged()).wantPreempted("own")
	})
}

func TestAVictimHasRunForMinRuntime(t *testing.T) {
	w := preempting(t, pool(1, 4), 10*time.Minute).submit(rigid("low", 4, week)).wait(time.Minute).submit(urgent(4, 4))
	if note := w.waits["urgent"].Note; note != model.NoteMinRuntime {
		t.Errorf("it waits with the note %q", note)
	}
	w.wait(time.Hour).wantStarted("urgent", 4, 10*time.Minute+1)
}

func TestTheFreedRoomIsKeptAndTheVictimKeepsItsTurn(t *testing.T) {
	w := preempting(t, pool(1, 6), 0)
	w.stopping = 30 * time.Second
	w.submit(rigid("victim", 4, 3600)).wait(time.Hour/2).submit(rigid("later", 4, 3600), urgent(6, 6)).submit(rigid("tiny", 1, 3600)).drain()
	w.wantStarted("urgent", 6, time.Hour/2+30*time.Second+1)
	w.wantStarted("victim", 4, time.Hour/2+130*time.Second+1)
}

func TestAVictimThatWillNotTerminateBlocksNobody(t *testing.T) {
	w := preempting(t, pool(1, 6), 0).submit(rigid("stuck", 4, week)).wait(time.Hour).submit(urgent(6, 6))
	w.wantPreempted("stuck")
	w.ends[0] = w.now.Add(10 * time.Hour)
	clear(w.promised)
	w.submit(rigid("small", 2, 30)).wait(5 * time.Minute)
	if run := w.runs["small"]; run.Size != 2 {
		t.Fatalf("the queue is blocked: %+v", w.waits)
	}
	w.wantPreempted("stuck")
}

func TestPreemptorsDoNotStarveAWiderJobAhead(t *testing.T) {
	w := preempting(t, pool(1, 8), 0).submit(rigid("peer", 4, 600).priority(10)).submit(rigid("low", 4, week)).submit(rigid("wide", 8, 60).priority(10))
	w.wait(time.Minute).submit(rigid("long", 4, 3600).priority(10)).wantPreempted()
	w.submit(rigid("short", 4, 60).priority(10)).wantPreempted("low")
	w.wait(time.Hour).wantStarted("wide", 8, 10*time.Minute)
}

// The world checks each preemption. That it ends is shown by every job finishing, with no more preemptions than the priorities allow.
func TestPreemptorsThatWouldDelayAWiderJobHideNoneThatWouldNot(t *testing.T) {
	w := preempting(t, pool(1, 8), 0).submit(rigid("fixed", 4, 1000).priority(2), rigid("victim", 4, 5000))
	w.submit(rigid("wide", 8, 10).priority(2))
	for i := range 20 {
		w.submit(rigid(fmt.Sprint("long-", i), 4, 2000).priority(2))
	}
	w.wait(time.Second).submit(rigid("short", 4, 10).priority(1))
	w.wantPreempted("victim")
}

func TestPreemptionEndsAndStopsNoJobInVain(t *testing.T) {
	preemptions := 0
	rapid.Check(t, func(t *rapid.T) {
		s := drawPool(t)
		s.Pools[0].FairShare = &model.FairShare{HalfLife: time.Minute, Weights: map[string]float64{"0": 3}}
		if oneIn(t, 3, "two pools") {
			s.Pools = append(s.Pools, model.Pool{Preemption: rapid.Ptr(rapid.Just(model.Preemption{}), true).Draw(t, "preemption")})
		}
		w := preempting(t, s, time.Duration(between(t, 0, 2, "minRuntime"))*5*time.Second)
		w.depth, w.stopping = between(t, 0, 2, "depth"), time.Duration(between(t, 0, 2, "stopping"))*time.Second
		if oneIn(t, 2, "wrong estimates") {
			w.overrun = func(string) float64 { return float64(between(t, 1, 16, "quarters")) / 4 }
		}
		var all []builder
		zones := []int{0, 1, 0, 1, 0}[:len(s.Nodes)]
		topologies := []*model.Topology{nil, nil, {Together: zones}, {Preferred: zones}}
		for batch := range between(t, 2, 10, "batches") {
			jobs := drawJobs(t, fmt.Sprint(batch, "-"), 4, s)
			for i := range jobs {
				j := &jobs[i]
				j.Priority, j.NeverPreempts, j.Tenant = int32(between(t, 0, batch, "priority")), oneIn(t, 8, "never"), fmt.Sprint(between(t, 0, 2, "tenant"))
				if oneIn(t, 4, "resizable") {
					*j = j.resizable(time.Second)
				}
				if j.Shape.PerPod > 0 {
					j.Topology = topologies[between(t, 0, 3, "topology")]
				}
			}
			all = append(all, jobs...)
			w.submit(jobs...).wait(time.Duration(between(t, 0, 10, "gap")) * time.Second)
		}
		w.drain()
		stops := map[string]int{}
		for _, stop := range w.preempted {
			stops[stop.ID]++
		}
		for _, j := range all {
			higher := 0
			for _, other := range all {
				if other.Priority > j.Priority {
					higher += len(w.stints[other.ID])
				}
			}
			if stops[j.ID] > higher {
				t.Fatalf("%s was preempted %d times, for %d starts of a higher priority", j.ID, stops[j.ID], higher)
			}
		}
		for _, j := range w.Waiting {
			if (j.Topology == nil || j.Topology.Together == nil) && fitsEmpty(s, j, j.Curve.Min()) {
				t.Fatalf("%s never ends: %+v", j.ID, w.waits[j.ID])
			}
		}
		preemptions += len(w.preempted)
	})
	if preemptions == 0 {
		t.Error("no case had a preemption")
	}
}

func TestVictimsAreTheFewestWithTheLeastWorkLost(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := preempting(t, pool(between(t, 1, 3, "nodes"), 6), 0)
		for i := range between(t, 1, 10, "gangs") {
			perPod := between(t, 1, 3, "perPod")
			w.submit(rigid(fmt.Sprint(i), perPod*between(t, 1, 2, "pods"), week).perPod(perPod)).wait(time.Duration(between(t, 1, 100, "gap")) * time.Second)
		}
		perPod := between(t, 1, 6, "width")
		size := perPod * between(t, 1, 3, "count")
		job := urgent(size, size).perPod(perPod)
		running, fewest, least := slices.Clone(w.Running), 0, 0.0
		lost := func(g *model.Workload) float64 {
			return float64(g.Allocation.Size) * w.now.Sub(g.Allocation.Start).Seconds()
		}
		for set, found := uint(0), false; set < 1<<len(running); set++ {
			left, loss := pool(len(w.Nodes), 6), 0.0
			for i, g := range running {
				if set&(1<<i) != 0 {
					loss += lost(g)
					continue
				}
				for _, use := range g.Allocation.Nodes {
					left.Nodes[use.Node].Capacity[model.CPU] -= use.Resources[model.CPU]
				}
			}
			if n := bits.OnesCount(set); fitsEmpty(left, &job.Workload, size) && (!found || n < fewest || n == fewest && loss < least) {
				found, fewest, least = true, n, loss
			}
		}
		loss := 0.0
		for _, stop := range w.submit(job).preempted {
			loss += lost(running[slices.IndexFunc(running, func(g *model.Workload) bool { return g.ID == stop.ID })])
		}
		if len(w.preempted) != fewest || loss != least {
			t.Fatalf("%d victims lose %v core-seconds, and %d could have lost %v", len(w.preempted), loss, fewest, least)
		}
	})
}
