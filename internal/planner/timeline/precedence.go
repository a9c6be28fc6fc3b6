package timeline

import (
	"cmp"
	"slices"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
)

// A Join is one of the snapshot's Precedences, among the tasks of one call of the planner.
type Join struct {
	Before, After []*Task
	// running is when the last of those before it ends that run already.
	running time.Duration
}

// Link gives the tasks their joins. It returns those whose start can be predicted, and
// the others: they wait, perhaps through more tasks, for one that neither runs nor is given.
func (in *Input) Link(tasks []*Task) (definite, indefinite []*Task) {
	if !slices.ContainsFunc(tasks, func(t *Task) bool { return t.Dependent }) {
		return tasks, nil
	}
	// missing counts, for each join, those before it that are not yet known to be definite.
	missing := in.makeJoins(tasks)
	left := make(map[*Task]int, len(tasks))
	var reached []*Task
	pass := func(j *Join) {
		for _, t := range j.After {
			if left[t]++; left[t] == len(t.Awaits) {
				reached = append(reached, t)
			}
		}
	}
	for _, t := range tasks {
		if !t.Dependent {
			reached = append(reached, t)
		}
	}
	for j, n := range missing {
		if n == 0 {
			pass(j)
		}
	}
	for ; len(reached) > 0; reached = reached[1:] {
		for _, j := range reached[0].Precedes {
			if missing[j]--; missing[j] == 0 {
				pass(j)
			}
		}
	}
	for _, t := range tasks {
		if !t.Dependent || len(t.Awaits) > 0 && left[t] == len(t.Awaits) {
			definite = append(definite, t)
		} else {
			indefinite = append(indefinite, t)
		}
	}
	return definite, indefinite
}

// makeJoins returns, for each join, how many before it do not run.
func (in *Input) makeJoins(tasks []*Task) map[*Join]int {
	byID, running := make(map[string]*Task, len(tasks)), make(map[string]*model.Allocation, len(in.Running))
	for _, t := range tasks {
		byID[t.ID], t.Awaits, t.Precedes = t, nil, nil
	}
	for _, w := range in.Running {
		running[w.ID] = w.Allocation
	}
	joins, missing := make([]Join, len(in.Precedences)), make(map[*Join]int, len(in.Precedences))
	for i, p := range in.Precedences {
		j, waiting := &joins[i], 0
		for _, id := range p.After {
			if t := byID[id]; t != nil && t.Dependent {
				j.After, t.Awaits = append(j.After, t), append(t.Awaits, j)
			}
		}
		for _, id := range p.Before {
			if t := byID[id]; t != nil {
				j.Before, t.Precedes = append(j.Before, t), append(t.Precedes, j)
			} else if held := running[id]; held != nil {
				j.running = max(j.running, ExpectedEnd(held, in.At))
				continue
			}
			waiting++
		}
		missing[j] = waiting
	}
	return missing
}

// dormancy holds the tasks of a timeline that wait for others of it, or for running workloads, to end.
type dormancy struct {
	// dormant is by workload, as a trial has copies of the tasks.
	dormant map[*model.Workload]*sleeper
	// unended counts what each join still waits for. All that runs already counts as one.
	unended map[*Join]int
	// alarms holds the joins that wait for something running, by its end.
	alarms []*Join
	woken  []*Task
}

type sleeper struct {
	*Task
	joins int
}

// putToSleep takes the tasks that must wait for others out of a queue. A trial
// is on the empty cluster, so only its own tasks count.
func (tl *Timeline) putToSleep(queue []*Task) []*Task {
	if !slices.ContainsFunc(queue, func(t *Task) bool { return len(t.Awaits) > 0 }) {
		return queue
	}
	tl.dormant, tl.unended = map[*model.Workload]*sleeper{}, map[*Join]int{}
	for _, t := range queue {
		for _, j := range t.Precedes {
			tl.unended[j]++
		}
	}
	alarmed := map[*Join]bool{}
	queue = slices.DeleteFunc(queue, func(t *Task) bool {
		joins := 0
		for _, j := range t.Awaits {
			if j.running > 0 && tl.part != nil && !alarmed[j] {
				alarmed[j], tl.alarms = true, append(tl.alarms, j)
				tl.unended[j]++
			}
			joins += min(1, tl.unended[j])
		}
		if joins > 0 {
			t.booking, tl.dormant[t.Workload], tl.classes[t.Class.ID].Class = nil, &sleeper{t, joins}, t.Class
			tl.batchOf(t) // Its batch must count the gangs that it has running.
		}
		return joins > 0
	})
	slices.SortStableFunc(tl.alarms, func(a, b *Join) int { return cmp.Compare(a.running, b.running) })
	return queue
}

// ended notes that one of those before a join has ended.
func (d *dormancy) ended(j *Join) {
	if d.unended[j]--; d.unended[j] > 0 {
		return
	}
	for _, t := range j.After {
		if s := d.dormant[t.Workload]; s != nil {
			if s.joins--; s.joins == 0 {
				d.woken = append(d.woken, s.Task)
				delete(d.dormant, t.Workload)
			}
		}
	}
}

// wake queues the tasks that have nothing left to wait for.
func (tl *Timeline) wake() {
	for ; len(tl.alarms) > 0 && tl.alarms[0].running <= tl.now; tl.alarms = tl.alarms[1:] {
		tl.ended(tl.alarms[0])
	}
	slices.SortFunc(tl.woken, ByRank)
	// They are merged in from the back, so that each task of the queue moves at most once.
	end := len(tl.queue)
	tl.queue = append(tl.queue, tl.woken...)
	for i, t := range slices.Backward(tl.woken) {
		at, _ := slices.BinarySearchFunc(tl.queue[:end], t, ByRank)
		copy(tl.queue[at+i+1:], tl.queue[at:end])
		tl.queue[at+i], end = t, at
	}
	tl.countIn(tl.woken)
	tl.woken = tl.woken[:0]
}

// Released is when the last of those that a task waits for ends. All must have a Slot.
// ends remembers that time for each join.
func (t *Task) Released(ends map[*Join]time.Duration) (at time.Duration) {
	for _, j := range t.Awaits {
		end, known := ends[j]
		if !known {
			end = j.running
			for _, parent := range j.Before {
				end = max(end, parent.booking.End)
			}
			ends[j] = end
		}
		at = max(at, end)
	}
	return at
}
