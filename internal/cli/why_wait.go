package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/human"
	"github.com/moldable-sched/moldable/internal/planner/model"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
)

// unseenAfter is how long a job may go without a status before that is suspicious.
const unseenAfter = 30 * time.Second

func (d *dossier) headline() string {
	job := d.job
	start, end := period(job, d.now)
	if run := d.outlook.AsIs; run != nil {
		start, end = run.Start, run.Finish()
	}
	finish := relative(end, d.now)
	if job.Status.Estimate == v1alpha1.EstimateGuess {
		finish += ", at a guess"
	}
	switch phase := phaseOf(job); {
	case preempted(job):
		return fmt.Sprintf("%s is being stopped on %s, to make room for %s.", job.Name, describeSize(job), describePreemptor(job))
	case resizing(job):
		return fmt.Sprintf("%s is being stopped on %s, to go on with %s.", job.Name, describeSize(job), sizeOf(job, job.Status.NextSize))
	case phase == v1alpha1.PhasePending && job.Status.NextSize > 0:
		return fmt.Sprintf("%s waits in pool %s, which keeps %s for it.", job.Name, job.PoolName(), sizeOf(job, job.Status.NextSize))
	case phase == v1alpha1.PhaseSucceeded && job.Status.Resizes > 0:
		return fmt.Sprintf("%s succeeded on %s, after %s. Its last attempt took %s.",
			job.Name, describeSize(job), human.Count(job.Status.Resizes, "resize"), chart.Duration(end.Sub(start).Seconds()))
	case phase == v1alpha1.PhaseRunning && d.now.After(end):
		return fmt.Sprintf("%s has been running on %s since %s. It was expected to take %s.",
			job.Name, describeSize(job), relative(start, d.now), job.Status.ExpectedRuntime)
	case phase == v1alpha1.PhaseRunning:
		return fmt.Sprintf("%s is running on %s, and should finish %s.", job.Name, describeSize(job), finish)
	case phase == v1alpha1.PhaseStarting:
		return fmt.Sprintf("%s is starting on %s.", job.Name, describeSize(job))
	case phase == v1alpha1.PhaseSucceeded:
		return fmt.Sprintf("%s succeeded on %s. It took %s, against an expected %s.",
			job.Name, describeSize(job), chart.Duration(end.Sub(start).Seconds()), chart.Duration(job.Status.ExpectedRuntime.Or(0).Seconds()))
	case phase == v1alpha1.PhaseFailed && job.Status.Attempts == 0:
		return job.Name + " failed, and never started."
	case phase == v1alpha1.PhaseFailed:
		return fmt.Sprintf("%s failed after %s.", job.Name, human.Count(int(job.Status.Attempts), "attempt"))
	case phase == v1alpha1.PhaseSuspended:
		return job.Name + " is suspended."
	case start.IsZero():
		return fmt.Sprintf("%s waits in pool %s, and has no predicted start.", job.Name, job.PoolName())
	}
	return fmt.Sprintf("%s waits in pool %s. It should start %s and finish %s.", job.Name, job.PoolName(), relative(start, d.now), finish)
}

// standing says why a job is in its phase.
func (d *dossier) standing() (title string, texts []string) {
	job := d.job
	reason, message := cause(job)
	if reason != "" && !preempted(job) {
		texts = append(texts, reason+": "+message)
	}
	title = "What happened before"
	switch phaseOf(job) {
	case v1alpha1.PhasePending:
		title = "Why it waits"
		if reason == "" && d.now.Sub(job.CreationTimestamp.Time) < unseenAfter {
			texts = append(texts, "It has just arrived. Jobs are gathered for a moment, and planned together.")
		} else if reason == "" {
			texts = append(texts, "Moldable has not planned it. Check that the manager is running: kubectl get moldablepools shows the pools it serves.")
		}
		texts = slices.Concat(texts, kueueStanding(job, d.workload), d.awaitedNodes(), d.fairTurn(), d.asNewcomer(), d.competition())
	case v1alpha1.PhaseStarting:
		title = "Why it is not running yet"
	case v1alpha1.PhaseFailed:
		return "Why it failed", texts
	case v1alpha1.PhaseSuspended:
		return "Why it waits", texts
	case v1alpha1.PhaseRunning, v1alpha1.PhaseSucceeded:
		if preempted(job) {
			title = "What that means"
		}
	}
	if last := job.Status.LastAttempt; last != nil && reason != v1alpha1.ReasonBackingOff && reason != v1alpha1.ReasonPreviousAttemptStopping {
		texts = append(texts, fmt.Sprintf("Attempt %d ended %s with %s: %s", last.Attempt, relative(last.Time.Time, d.now), last.Reason, last.Message))
	}
	texts = append(texts, d.asVictim()...)
	if f := job.Status.FailedStarts; f != nil && (f.MaxCores > 0 || f.MaxGPUs > 0 || len(f.AvoidNodes) > 0) {
		texts = append(texts, describeLessons(f))
	}
	return title, texts
}

func describeLessons(f *v1alpha1.FailedStarts) string {
	var lessons []string
	if f.MaxCores > 0 || f.MaxGPUs > 0 {
		lessons = append(lessons, "keeps to "+describeAmounts(int(f.MaxCores), int(f.MaxGPUs))+" or its smallest size")
	}
	if len(f.AvoidNodes) > 0 {
		lessons = append(lessons, "avoids "+strings.Join(f.AvoidNodes, ", "))
	}
	return fmt.Sprintf("As %s did not start, the next %s. An edit of the spec lifts that.", human.Count(f.Count, "attempt"), strings.Join(lessons, ", and "))
}

// competition describes the jobs that go before one that has a turn.
func (d *dossier) competition() []string {
	if d.job.Status.PlannedStart == nil || d.job.Status.NextSize > 0 || waitsForJobs(d.job) {
		return nil
	}
	var running, cores, gpus, ahead int
	var next *v1alpha1.MoldableJob
	var nextEnd time.Time
	for _, other := range d.rivals {
		switch status := &other.Status; {
		case other.PoolName() != d.job.PoolName():
		case status.Phase.Active():
			running, cores, gpus = running+1, cores+int(status.Cores), gpus+int(status.GPUs)
			if _, end := period(other, d.now); next == nil || end.Before(nextEnd) {
				next, nextEnd = other, end
			}
		case status.Phase.Waiting() && status.PlannedStart.Before(d.job.Status.PlannedStart):
			ahead++
		}
	}
	text := fmt.Sprintf("The pool has %s running on %s, and %d waiting to start before this one.", human.Count(running, "job"), describeAmounts(cores, gpus), ahead)
	if !d.planned {
		text = fmt.Sprintf("This namespace has %s running on %s, and %d waiting to start before this one. You may not see the others.",
			human.Count(running, "job"), describeAmounts(cores, gpus), ahead)
	}
	if pool := d.objects.Pool(d.job.PoolName()); pool != nil && d.job.Status.GPUs > 0 {
		text += fmt.Sprintf(" Of the pool's %s, %d are in use.", human.Count(pool.Status.AvailableGPUs, human.GPU), min(pool.Status.UsedGPUs, pool.Status.AvailableGPUs))
	}
	if next != nil && nextEnd.After(d.now) {
		text += fmt.Sprintf(" The first to end should be %s, %s.", d.nameOf(next), relative(nextEnd, d.now))
	} else if next != nil {
		text += fmt.Sprintf(" %s is past its expected end.", d.nameOf(next))
	}
	return []string{text}
}

// nameOf names a job that the user may read, with its namespace if that is another.
func (d *dossier) nameOf(other *v1alpha1.MoldableJob) string {
	return namer(map[string]bool{d.job.Namespace: true, other.Namespace: true})(other.Namespace, other.Name)
}

// remedies says, by reason, what ends a wait or prevents a failure.
var remedies = map[string]string{
	v1alpha1.ReasonExceedsPool:      "Lower spec.cores.min or what each pod requests, or enlarge the pool. The job blocks nobody, and starts by itself once it fits.",
	v1alpha1.ReasonPodTooLarge:      "Make the pods smaller (spec.cores.perPod or min, memoryPerCore, the template's requests), or add a node that holds one.",
	v1alpha1.ReasonNoMatchingNodes:  "Change the template's nodeSelector, affinity or tolerations, or add a node that they match.",
	v1alpha1.ReasonExceedsQuota:     "Lower spec.cores.min or the template's requests, or have the quota raised; kubectl describe quota shows it.",
	v1alpha1.ReasonQuotaInUse:       "The job starts when other pods of the namespace end, or when the quota is raised; kubectl describe quota shows it.",
	v1alpha1.ReasonPoolNotFound:     "Set spec.pool to one of kubectl get moldablepools, or create the pool.",
	v1alpha1.ReasonMissingReference: "Create the missing object, or take it out of the template.",
	v1alpha1.ReasonInvalidSpec:      "Correct spec.cores or spec.speedup.",
	v1alpha1.ReasonTemplateRefused:  "Change the template so that the API server accepts its pods.",
	v1alpha1.ReasonBackingOff:       "Mend what ended the last attempt. Any edit of the spec ends the back-off at once.",
	v1alpha1.ReasonSuspended:        "Set spec.suspend to false, as kubectl moldable release does.",
	v1alpha1.ReasonPodFailed:        "kubectl moldable logs shows the pods' output. spec.backoffLimit allows retries.",
	v1alpha1.ReasonDeadlineExceeded: "Raise spec.activeDeadlineSeconds, or spec.cores.min so that the job runs faster.",
	v1alpha1.ReasonOverrun:          "State a longer run time in spec.speedup: the pool's overrunLimit is a multiple of it.",

	v1alpha1.ReasonAdmissionUnavailable:    "Have the webhook that the message names mended. The job starts by itself once its pods are admitted.",
	v1alpha1.ReasonSchedulerReplaced:       "Have Moldable's pods and Jobs exempted from the webhook or policy that does this.",
	v1alpha1.ReasonJobSuspended:            "If Kueue suspends them, give the job the label " + v1alpha1.LabelKueueQueue + ". Otherwise have Moldable's Jobs exempted from what does.",
	v1alpha1.ReasonClaimNotBound:           "kubectl describe pvc says why the claim has no volume. The job starts by itself once it has one.",
	v1alpha1.ReasonStartFailed:             "Mend what kept the last attempt from starting, and create the job again. spec.maxStartAttempts sets the number of tries.",
	v1alpha1.ReasonInsufficientMemory:      "Request less memory, in the template or in spec.memoryPerCore.",
	v1alpha1.ReasonPreviousAttemptStopping: "The job goes on when those pods are gone, which a shorter terminationGracePeriodSeconds would hasten.",
}

// gpuFields names the fields that a job in GPUs has in place of those in remedies.
var gpuFields = strings.NewReplacer("spec.cores", "spec.gpus", "spec.memoryPerCore", "spec.gpus.memoryPerGPU", "memoryPerCore", "cpuPerGPU, memoryPerGPU")

// remedyFor returns the remedy for a job's reason, or "".
func remedyFor(job *v1alpha1.MoldableJob) string {
	reason, _ := cause(job)
	if human.Unit(&job.Spec) == human.GPU {
		return gpuFields.Replace(remedies[reason])
	}
	return remedies[reason]
}

func (d *dossier) waitingAdvice() []string {
	var advice []string
	if remedy := remedyFor(d.job); remedy != "" {
		advice = append(advice, remedy)
	}
	advice = slices.Concat(advice, kueueAdvice(d.job), d.nodeAdvice(), d.topologyAdvice(), d.fairTurnAdvice())
	times := func(run *model.Admission) string {
		return fmt.Sprintf("start %s and finish %s", relative(run.Start, d.now), relative(run.Finish(), d.now))
	}
	if run := d.outlook.Smaller; run != nil && d.job.Status.NextSize == 0 {
		advice = append(advice, fmt.Sprintf("With %s.max: %d it would %s.", d.sizeField(), run.Size, times(run)))
	}
	if run := d.outlook.Promoted; run != nil && d.job.Status.NextSize == 0 {
		advice = append(advice, fmt.Sprintf("With priorityClassName: %s in its template it would %s%s.", d.outlook.PriorityClass, times(run), d.orByPreemption(d.outlook.PriorityClass)))
	}
	if len(advice) == 0 && !waitsForJobs(d.job) && d.job.Status.Phase.Waiting() && d.job.Status.PlannedStart != nil && d.job.Status.NextSize == 0 {
		advice = append(advice, "It starts sooner if the jobs before it end early or nodes join the pool. A lower "+d.sizeField()+".min lets it use a smaller gap.")
	}
	return advice
}
