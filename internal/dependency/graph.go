package dependency

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// unfinished returns the IDs of a parent's jobs that exist and have not ended, in order.
func (t *Tracker) unfinished(k key) []string {
	if k.Job != "" {
		id := k.namespace + "/" + k.Job
		if job := t.lookup(id); job != nil && !job.Status.Phase.Finished() {
			return []string{id}
		}
		return nil
	}
	var ids []string
	if a := t.arrays[k]; a != nil {
		for id, m := range a.Members {
			if !m.Job.Status.Phase.Finished() {
				ids = append(ids, id)
			}
		}
	}
	slices.Sort(ids)
	return ids
}

func byID(a, b *dependent) int { return cmp.Compare(a.id, b.id) }

// A walk goes up from each dependent of a namespace, to the first thing that will not end by itself.
type walk struct {
	*Tracker
	causes    map[*dependent]string
	ofParents map[key]string
	// path holds the dependents that are being walked from, and onPath their places in it.
	path   []*dependent
	onPath map[*dependent]int
}

// findObstacles gives each dependent of a namespace its Obstacle, and adds those that have a new one to gated.
func (t *Tracker) findObstacles(namespace string, gated *collect.Set[string]) {
	w := walk{Tracker: t, causes: map[*dependent]string{}, ofParents: map[key]string{}, onPath: map[*dependent]int{}}
	for _, d := range slices.SortedFunc(maps.Keys(t.byNamespace[namespace]), byID) {
		obstacle := w.from(d)
		switch {
		case obstacle == "":
		case d.own != "" || strings.HasPrefix(obstacle, cycleWords):
			obstacle = "waits for " + obstacle
		default:
			obstacle = "waits, through other jobs, for " + obstacle
		}
		if d.Obstacle != obstacle {
			d.Obstacle = obstacle
			gated.Change(d.id, true)
		}
	}
}

func (w *walk) from(d *dependent) string {
	if cause, known := w.causes[d]; known {
		return cause
	}
	if first, met := w.onPath[d]; met {
		return describeCycle(w.path[first:])
	}
	cause := d.own
	w.onPath[d], w.path = len(w.path), append(w.path, d)
	for i := 0; i < len(d.awaited) && cause == ""; i++ {
		cause = w.through(key{d.job.Namespace, d.awaited[i].Parent})
	}
	w.causes[d], w.path = cause, w.path[:len(w.path)-1]
	delete(w.onPath, d)
	return cause
}

func (w *walk) through(k key) string {
	cause, known := w.ofParents[k]
	if known {
		return cause
	}
	for _, id := range w.unfinished(k) {
		if d := w.dependents[id]; d != nil && cause == "" {
			cause = w.from(d)
		}
	}
	w.ofParents[k] = cause
	return cause
}

const cycleWords = "a cycle of jobs, each after the next: "

func describeCycle(cycle []*dependent) string {
	var names []string
	for _, d := range cycle[:min(len(cycle), maxNamed)] {
		names = append(names, d.job.Name)
	}
	if len(cycle) > maxNamed {
		names = append(names, "...")
	}
	return cycleWords + strings.Join(append(names, cycle[0].job.Name), ", ")
}

// Precedences returns all that the jobs wait for that have no Obstacle.
func (t *Tracker) Precedences() []model.Precedence {
	var precedences []model.Precedence
	index := map[key]int{}
	for _, d := range slices.SortedFunc(maps.Values(t.dependents), byID) {
		if d.Obstacle != "" || d.Failure != "" || d.job.Spec.Suspend {
			continue
		}
		for _, on := range d.awaited {
			k := key{d.job.Namespace, on.Parent}
			i, known := index[k]
			if !known {
				i, index[k] = len(precedences), len(precedences)
				precedences = append(precedences, model.Precedence{Before: t.unfinished(k)})
			}
			if after := precedences[i].After; len(after) == 0 || after[len(after)-1] != d.id {
				precedences[i].After = append(precedences[i].After, d.id)
			}
		}
	}
	return precedences
}

// Relatives returns the IDs of the other jobs that some are tied to, through any chain of jobs that wait for
// a job. What waits for an array makes none of its jobs more urgent than another, and so ties none.
func (t *Tracker) Relatives(ids []string) []string {
	if len(t.dependents) == 0 {
		return nil
	}
	met, all := map[string]bool{}, slices.Clone(ids)
	for _, id := range ids {
		met[id] = true
	}
	meet := func(id string) {
		if job := t.lookup(id); !met[id] && job != nil && job.Status.Phase.Waiting() {
			met[id], all = true, append(all, id)
		}
	}
	for next := 0; next < len(all); {
		id := all[next]
		next++
		job := t.lookup(id)
		if d := t.dependents[id]; d != nil {
			for _, on := range d.awaited {
				if on.Job != "" {
					meet(job.Namespace + "/" + on.Job)
				}
			}
		}
		if p := t.parents[key{job.Namespace, v1alpha1.Parent{Job: job.Name}}]; p != nil {
			for d := range p.dependents {
				meet(d.id)
			}
		}
	}
	return slices.Sorted(slices.Values(all[len(ids):]))
}
