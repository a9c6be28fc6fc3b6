// Package live keeps a ledger current from the manager's informers. The scheduler
// and the extender share it, on every replica.
package live

import (
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/utils/clock"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/informers"
	"github.com/moldable-sched/moldable/internal/jobstore"
	"github.com/moldable-sched/moldable/internal/ledger"
	"github.com/moldable-sched/moldable/internal/previewer"
)

// restFactor is as in the scheduler: readers that accept a recent ledger spend a tenth of the time on updating it.
const restFactor = 9

// Ledger is a ledger that any goroutine may use. An event only notes an object's
// name, and the next user reads what the cache has under it by then. So a burst
// of updates costs one, and no watch waits for a decision.
type Ledger struct {
	cache    *informers.Set
	jobs     *jobstore.Store
	previews *previewer.Cache
	clock    clock.PassiveClock
	// onChange is called on an event that could alter a plan.
	onChange func()

	mu     sync.Mutex
	ledger *ledger.Ledger
	// loaders each note all objects of one kind. They are run at the first use.
	loaders []func()
	// recentUntil is how long the ledger counts as recent.
	recentUntil time.Time

	noting sync.Mutex
	// notes holds, for each object other than a job that has changed, how to take it in.
	notes map[objectKey]func()
	// jobNotes holds the UID of the job that was last noted under each name, and departures the last versions of deleted jobs.
	jobNotes   map[types.NamespacedName]types.UID
	departures []*v1alpha1.MoldableJob
}

type objectKey struct {
	kind int
	types.NamespacedName
}

// New returns a ledger that must not be used before the cache has synced.
func New(cache *informers.Set, jobs *jobstore.Store, previews *previewer.Cache, clock clock.PassiveClock, onChange func()) (*Ledger, error) {
	l := &Ledger{
		cache: cache, jobs: jobs, previews: previews, clock: clock, onChange: onChange,
		notes: map[objectKey]func(){}, jobNotes: map[types.NamespacedName]types.UID{},
		ledger: ledger.New(ledger.Options{
			Previews:  func(q admission.Question) *admission.Preview { return previews.For(q.Job) },
			Namespace: cache.PlaceholderTemplate.Namespace,
		}),
	}
	return l, l.watch()
}

// WithLedger lends out the ledger, with every change so far.
func (l *Ledger) WithLedger(use func(*ledger.Ledger)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.update()
	use(l.ledger)
}

// WithNodes lends out the ledger's nodes, with every change so far.
func (l *Ledger) WithNodes(use func(ledger.Nodes)) {
	l.WithLedger(func(current *ledger.Ledger) { use(current.Nodes()) })
}

// WithRecentNodes is WithNodes for a caller that asks once for each pod of a gang.
// Every change of a member has the whole gang counted again, so this may be a moment behind.
func (l *Ledger) WithRecentNodes(use func(ledger.Nodes)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.clock.Now().Before(l.recentUntil) {
		l.update()
	}
	use(l.ledger.Nodes())
}

// NoteJob says that the store has a new version of a job.
func (l *Ledger) NoteJob(job *v1alpha1.MoldableJob) {
	l.noting.Lock()
	defer l.noting.Unlock()
	l.jobNotes[client.ObjectKeyFromObject(job)] = job.UID
}

func (l *Ledger) noteDeparture(job *v1alpha1.MoldableJob) {
	l.noting.Lock()
	defer l.noting.Unlock()
	l.jobNotes[client.ObjectKeyFromObject(job)], l.departures = job.UID, append(l.departures, job)
}

// NoteAllJobs makes the ledger's jobs, and their pods, as current as the cache is now, even if their events are still on their way.
func (l *Ledger) NoteAllJobs() {
	for _, job := range l.cache.Jobs.List() {
		l.NoteJob(job)
	}
}

func (l *Ledger) update() {
	began := l.clock.Now()
	for _, load := range l.loaders {
		load()
	}
	l.loaders = nil
	l.noting.Lock()
	notes, jobNotes, departures := l.notes, l.jobNotes, l.departures
	l.notes, l.jobNotes, l.departures = map[objectKey]func(){}, map[types.NamespacedName]types.UID{}, nil
	l.noting.Unlock()

	for _, takeIn := range notes {
		takeIn()
	}
	l.previews.SetWidestNode(l.ledger.WidestNode())
	for name, uid := range jobNotes {
		l.takeInJob(name, uid)
	}
	for _, job := range departures {
		l.ledger.Dependencies().Departed(job)
	}
	for _, id := range l.previews.Changed() {
		l.ledger.PreviewChanged(id)
	}
	l.ledger.Settle(began)
	now := l.clock.Now()
	l.recentUntil = now.Add(min(restFactor*now.Sub(began), time.Second))
}

func (l *Ledger) takeInJob(name types.NamespacedName, noted types.UID) {
	job, was := l.jobs.Newest(name.Namespace, name.Name), l.ledger.Job(name.String())
	if was != nil && (job == nil || job.UID != was.UID) {
		l.previews.Forget(was)
		l.ledger.Delete(was)
	}
	// A new job whose own event is still to come may be ahead of the deletion of an earlier run's parent.
	if job == nil || len(job.Spec.After) > 0 && job.UID != noted && (was == nil || was.UID != job.UID) {
		return
	}
	l.previews.Track(job)
	l.ledger.Set(job)
	// An attempt was ended on what the cache showed of its pods, whose events may come later.
	for _, pod := range l.cache.PodsLabelled(job) {
		l.ledger.Set(pod)
	}
}
