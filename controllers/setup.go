package controllers

import (
	"context"
	"errors"
	"fmt"

	"k8s.io/utils/clock"
	"sigs.k8s.io/controller-runtime/pkg/manager"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/informers"
	"github.com/moldable-sched/moldable/internal/jobstore"
	"github.com/moldable-sched/moldable/internal/keyed"
	"github.com/moldable-sched/moldable/internal/ledger/live"
	"github.com/moldable-sched/moldable/internal/previewer"
	"github.com/moldable-sched/moldable/internal/recorder"
	"github.com/moldable-sched/moldable/internal/scheduler"
)

// Setup adds the controllers to a manager. They run only while it leads.
func Setup(mgr manager.Manager, cache *informers.Set) error {
	_, err := SetupWithLedger(mgr, cache)
	return err
}

// SetupWithLedger is Setup, and returns the ledger for the extender to share.
func SetupWithLedger(mgr manager.Manager, cache *informers.Set) (*live.Ledger, error) {
	writer, reader, now := mgr.GetClient(), mgr.GetAPIReader(), clock.RealClock{}
	c := &liveCluster{client: writer, announcer: &announcer{cache: cache, events: mgr.GetEventRecorder("moldable"), log: mgr.GetLogger()}}
	s := scheduler.New(c, now)
	c.previews = previewer.NewCache(previewer.Cluster{Writer: writer, Reader: reader, Refusal: cache.Refusal}, now, s.Changed)
	var err error
	if c.Store, err = jobstore.New(writer, reader, cache, jobstore.Hooks{OnWritten: c.statusWritten, OnSetback: func(job *v1alpha1.MoldableJob) {
		c.NoteJob(job)
		s.Changed()
	}}); err != nil {
		return nil, fmt.Errorf("watching jobs: %w", err)
	}
	if c.Ledger, err = live.New(cache, c.Store, c.previews, now, s.Changed); err != nil {
		return nil, fmt.Errorf("watching the cluster: %w", err)
	}
	reconciler := &jobReconciler{
		client: writer, live: reader, cache: cache, jobs: c.Store, ledger: c.Ledger, previews: c.previews, clock: now,
		creating: keyed.Semaphore{Width: creationsInFlight}, recorder: recorder.New(writer, reader, now),
	}
	placeholders := &placeholderKeeper{client: writer, live: reader, cache: cache, jobs: c.Store, ledger: c.Ledger, events: c.events}
	return c.Ledger, errors.Join(
		placeholders.watch(),
		mgr.Add(placeholders),
		watchAdmission(cache, c.previews),
		watchCreations(cache, s, mgr.Elected()),
		mgr.Add(c.Store),
		mgr.Add(c.previews),
		mgr.Add(manager.RunnableFunc(func(ctx context.Context) error {
			c.schedule(ctx, s)
			return nil
		})),
		reconciler.register(mgr),
	)
}
