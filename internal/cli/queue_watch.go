package cli

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/cli-runtime/pkg/printers"
	"k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
)

// redrawPeriod is how often a terminal's table, or the line of an array that has changed, is drawn anew.
const redrawPeriod = 500 * time.Millisecond

// follow keeps the list up to date until ctx ends. A terminal shows the whole
// table; anything else gets a line for each change, as from kubectl get --watch.
func (o *queueOptions) follow(ctx context.Context, source *cache.ListWatch, initial []*v1alpha1.MoldableJob) error {
	printer, err := o.output.printer()
	if err != nil {
		return err
	}
	jobs := make(map[string]*v1alpha1.MoldableJob, len(initial))
	for _, job := range initial {
		jobs[cluster.ID(job)] = job
	}
	changed, refresh := func(_, _ *v1alpha1.MoldableJob) error { return nil }, o.redraw
	if _, height := screen(o.Out); height == 0 || printer != nil || !printers.AllowsColorOutput(o.Out) {
		stream, err := o.stream(printer, initial)
		if err != nil {
			return err
		}
		changed, refresh = stream.changed, stream.catchUp
	}
	ticks, err := time.Tick(redrawPeriod), refresh(jobs)
	_, _, watcher, stopped := watchtools.NewIndexerInformerWatcher(source, &v1alpha1.MoldableJob{})
	defer func() { watcher.Stop(); <-stopped }()
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
			err = refresh(jobs)
		case event := <-watcher.ResultChan():
			job, ok := event.Object.(*v1alpha1.MoldableJob)
			if !ok {
				continue
			}
			if !o.wanted(job) {
				delete(jobs, cluster.ID(job)) // It may have been moved to another pool.
				continue
			}
			before := jobs[cluster.ID(job)]
			if jobs[cluster.ID(job)] = job; event.Type == watch.Deleted {
				delete(jobs, cluster.ID(job))
				job = job.DeepCopy()
				job.Status = v1alpha1.MoldableJobStatus{Phase: phaseDeleted}
			}
			err = changed(before, job)
		}
	}
	return err
}

// phaseDeleted is shown in a job's last line. No job stores it.
const phaseDeleted v1alpha1.Phase = "Deleted"

// redraw writes over the screen, with as many jobs as fit.
func (o *queueOptions) redraw(jobs map[string]*v1alpha1.MoldableJob) error {
	const home, clearLine, clearBelow, noWrap, wrap = "\x1b[H", "\x1b[K", "\x1b[J", "\x1b[?7l", "\x1b[?7h"
	now := time.Now()
	var text bytes.Buffer
	if err := o.printTable(&text, slices.Collect(maps.Values(jobs)), now); err != nil {
		return err
	}
	lines := strings.Split(strings.TrimSuffix(text.String(), "\n"), "\n")
	if _, height := screen(o.Out); len(lines) >= height && height > 4 {
		hidden := len(lines) - height + 2
		lines = append(lines[:height-4], fmt.Sprintf("... and %d more", hidden), "", lines[len(lines)-1])
	}
	_, err := fmt.Fprint(o.Out, home+noWrap+strings.Join(lines, clearLine+"\n")+clearLine+"\n"+clearBelow+wrap)
	return err
}
