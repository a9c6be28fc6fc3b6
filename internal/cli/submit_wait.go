package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
)

// tallyPeriod keeps the progress of a large array to what a person can read.
const tallyPeriod = 2 * time.Second

// createAndAwait watches from before the first job exists: one with a time to live may be gone before the last does.
func (o *submitOptions) createAndAwait(ctx context.Context, s *connection, submissions []*submission) error {
	source := s.jobSource(scopeOf(submissions)...)
	// The informer would retry a list that is forbidden for ever.
	if _, err := source.ListWithContext(ctx, metav1.ListOptions{Limit: 1}); err != nil {
		return fmt.Errorf("nothing was created, as --wait cannot follow the jobs: %w", err)
	}
	_, informer, watcher, stopped := watchtools.NewIndexerInformerWatcher(source, &v1alpha1.MoldableJob{})
	defer func() { watcher.Stop(); <-stopped }()
	if !cache.WaitForCacheSync(ctx.Done(), informer.HasSynced) {
		return ctx.Err()
	}
	if err := o.createAll(ctx, s, submissions); err != nil {
		return err
	}
	var expired <-chan time.Time
	if o.timeout > 0 {
		expired = time.After(o.timeout)
	}
	v, tick := newVigil(o.ErrOut, submissions), time.Tick(tallyPeriod)
	for len(v.jobs) > 0 {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-expired:
			return v.giveUp(o.timeout)
		case <-tick:
			v.reportArrays()
		case event := <-watcher.ResultChan():
			if job, ok := event.Object.(*v1alpha1.MoldableJob); ok {
				v.see(job, event.Type == watch.Deleted)
			}
		}
	}
	v.reportArrays()
	return v.failures()
}

// scopeOf selects few more jobs than those of the submissions.
func scopeOf(submissions []*submission) []client.ListOption {
	first := submissions[0]
	scope := []client.ListOption{client.InNamespace(first.model.Namespace)}
	switch {
	case slices.ContainsFunc(submissions, func(sub *submission) bool { return sub.model.Namespace != first.model.Namespace }):
		return nil
	case len(submissions) > 1 || first.model.Name == "":
		return scope
	case first.shape != nil:
		return append(scope, client.MatchingLabels{v1alpha1.LabelArray: first.model.Name})
	}
	return append(scope, client.MatchingFields{"metadata.name": first.model.Name})
}

// A vigil keeps the status of submitted jobs up to date, and reports their progress.
type vigil struct {
	errOut      io.Writer
	submissions []*submission
	// jobs has those that are yet to end.
	jobs map[types.UID]*v1alpha1.MoldableJob
	// said has the last line on each subject.
	said map[string]string
}

func newVigil(errOut io.Writer, submissions []*submission) *vigil {
	v := &vigil{errOut: errOut, submissions: submissions, jobs: map[types.UID]*v1alpha1.MoldableJob{}, said: map[string]string{}}
	for _, sub := range submissions {
		for _, job := range members(sub.jobs).where(isUnfinished) {
			v.jobs[job.UID] = job
		}
	}
	return v
}

func (v *vigil) say(subject, line string) {
	if v.said[subject] != line {
		v.said[subject] = line
		note(v.errOut, line)
	}
}

func (v *vigil) see(current *v1alpha1.MoldableJob, deleted bool) {
	job := v.jobs[current.UID]
	if job == nil {
		return
	}
	if job.Status = current.Status; deleted && isUnfinished(job) {
		job.Status = v1alpha1.MoldableJobStatus{Phase: phaseDeleted}
	}
	if deleted || !isUnfinished(job) {
		delete(v.jobs, job.UID)
	}
	if slices.ContainsFunc(v.submissions, func(sub *submission) bool { return sub.model == job }) && !hasFailed(job) && job.Status.Phase != phaseDeleted {
		v.say(string(job.UID), progress(job))
		v.advise(job)
	}
}

// advise says once what would end a wait that may not end by itself.
func (v *vigil) advise(job *v1alpha1.MoldableJob) {
	if reason, _ := cause(job); job.Status.PlannedStart == nil && isUnfinished(job) && remedies[reason] != "" {
		v.say(reason, reason+": "+remedyFor(job))
	}
}

// reportArrays gives each array's counts, and each reason for a wait once.
func (v *vigil) reportArrays() {
	for _, sub := range v.submissions {
		if sub.shape == nil {
			continue
		}
		v.say(foldKey(sub.jobs[0]), sub.model.Name+": "+members(sub.jobs).tally())
		for _, group := range members(sub.jobs).where(isUnfinished).byCause() {
			if reason, _ := cause(group[0]); reason != "" && !isActive(group[0]) && v.said[foldKey(group[0])+reason] == "" {
				v.say(foldKey(group[0])+reason, progress(group[0]))
				v.advise(group[0])
			}
		}
	}
}

// giveUp says where the unfinished jobs stand.
func (v *vigil) giveUp(after time.Duration) error {
	errs := []error{fmt.Errorf("timed out after %s; what has not finished stays, unless you cancel it", chart.Duration(after.Seconds()))}
	for _, sub := range v.submissions {
		for _, group := range members(sub.jobs).where(func(job *v1alpha1.MoldableJob) bool { return v.jobs[job.UID] != nil }).byCause() {
			errs = append(errs, errors.New("  "+describeGroup(group)))
		}
	}
	return errors.Join(append(errs, v.failures())...)
}

func (v *vigil) failures() error {
	var errs []error
	for _, sub := range v.submissions {
		for _, group := range members(sub.jobs).byCause() {
			job, name := group[0], group[0].Name
			_, message := cause(job)
			if len(group) > 1 {
				name, message = fmt.Sprintf("%s (%s)", group, human.Count(len(group), "job")), job.Name+": "+message
			}
			if hasFailed(job) {
				errs = append(errs, fmt.Errorf("%s failed: %s", name, message))
			} else if job.Status.Phase == phaseDeleted {
				errs = append(errs, fmt.Errorf("%s was deleted", name))
			}
		}
	}
	return errors.Join(errs...)
}
