package cli

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
)

const (
	runningOnTwo = "phase: Running, attempts: 1, cores: 2, parallelism: 1, expectedRuntime: 10m, startTime: '2030-01-01T12:00:00Z', placement: [{node: node, pods: 1}]"
	plannedNext  = "cores: 4, expectedRuntime: 5m, plannedStart: '2030-01-01T12:10:00Z'"
	succeeded    = "phase: Succeeded, attempts: 1, cores: 2, startTime: '2030-01-01T11:50:00Z', completionTime: '2030-01-01T11:55:00Z'"
)

// sweepOf is the array "sweep", with a job for each status.
func sweepOf(statuses ...string) (manifests string) {
	for i, status := range statuses {
		name := fmt.Sprintf("sweep-%d, labels: {%s: sweep}", i+1, v1alpha1.LabelArray)
		manifests += withStatus(jobManifest(name, ""), status)
	}
	return manifests
}

func because(phase, condition, status, reason string) string {
	return fmt.Sprintf("phase: %s, conditions: [{type: %s, status: '%s', reason: %s, message: see, lastTransitionTime: '2030-01-01T12:00:00Z'}]",
		phase, condition, status, reason)
}

func waitsFor(name, after string) string {
	return withStatus(jobManifest(name, "after: ["+after+"]"), because("Pending", "Admitted", "False", "WaitingForJobs"))
}

func failedAfter(name, after, seen string) string {
	return withStatus(jobManifest(name, "after: ["+after+"]"), because("Failed", "Failed", "True", "DependencyFailed")+", after: ["+seen+"]")
}

func TestQueueFoldsAnArray(t *testing.T) {
	jobs := storedCluster(t, holder+sweepOf(succeeded, runningOnTwo, runningOnTwo, plannedNext)).Jobs
	for want, o := range map[string]queueOptions{
		"REASON JOBS holder Running 12 12 now in 10m - - sweep[1-4] Running 4 2 10m ago in 15m - 2 running, 1 pending, 1 succeeded 3 running on 16 cores, 1 waiting.": {},
		"sweep-3 Running 2 1 now in 10m - sweep-4 Pending 4 - in 10m in 15m - 3 running":                                                                              {unfold: true},
		"REASON sweep-1 Succeeded 2 - 10m ago 5m ago - 0 running":                                                                                                     {names: []reference{{name: "sweep", array: true, indexes: []int{1}}}},
	} {
		var out strings.Builder
		if err := o.printTable(&out, jobs, noon); err != nil {
			t.Fatal(err)
		}
		wantPhrases(t, out.String(), want)
	}
}

func TestAWatchGivesAnArrayOneLineForManyChanges(t *testing.T) {
	streams, _, out, _ := genericiooptions.NewTestIOStreams()
	stream, err := (&queueOptions{IOStreams: streams}).stream(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	jobs := map[string]*v1alpha1.MoldableJob{}
	for range 2 {
		for _, job := range storedCluster(t, sweepOf(plannedNext, plannedNext, plannedNext)).Jobs {
			jobs[cluster.ID(job)] = job
			if err := stream.changed(nil, job); err != nil {
				t.Fatal(err)
			}
		}
		if err := stream.catchUp(jobs); err != nil {
			t.Fatal(err)
		}
	}
	if wantPhrases(t, out.String(), "JOBS sweep[1-3] Pending 4"); strings.Count(out.String(), "sweep") != 1 {
		t.Errorf("want one line in:\n%s", out)
	}
}

func TestWhyFindsTheFirstCause(t *testing.T) {
	crashed := because("Failed", "Failed", "True", "PodFailed")
	long := ""
	for i := range 20 {
		long += waitsFor(fmt.Sprint("j", i), fmt.Sprintf("{job: j%d}", i+1))
	}
	for manifests, want := range map[string][]string{
		waitsFor("a", "{job: b}") + waitsFor("b", "{array: sweep}") + sweepOf(succeeded, plannedNext, runningOnTwo): {
			"It waits for job b, which waits for array sweep (sweep-2).", "It should finish in 15m."},
		waitsFor("a", "{job: holder}, {job: b}") + holder + withStatus(jobManifest("b", ""), because("Pending", "Planned", "False", "ExceedsPool")): {
			"The first cause is b: Pending, ExceedsPool", "For b: Lower spec.cores.min"},
		waitsFor("a", "{job: b}") + waitsFor("b", "{job: a}"): {"job b, which waits for job a. That is a cycle"},
		waitsFor("a", "{job: sweep}") + sweepOf(plannedNext):  {"write array: sweep in place of job: sweep"},
		long: {"job j3, which waits for a chain of 14 jobs, which waits for job j18", "That does not exist.", "Create job j20"},
		waitsFor("a", "{array: few}") + withStatus(jobManifest("few-2, labels: {moldable.dev/array: few}, annotations: {moldable.dev/array-size: '2'}", ""), runningOnTwo): {
			"That has only 1 of its 2 jobs."},
		withStatus(jobManifest("a", "suspend: true, after: [{job: b}]"), because("Suspended", "Suspended", "True", "Suspended")) + withStatus(jobManifest("b", ""), crashed): {
			"It would fail if it were released now", "First delete job b"},

		failedAfter("a", "{job: b}", "{job: b, outcome: Failed}") + failedAfter("b", "{array: sweep}", "") + sweepOf(succeeded, crashed): {
			"a failed, and never started.", "It needed job b, which needed array sweep (sweep-2). The first cause is sweep-2: Failed, PodFailed"},
		failedAfter("a", "{job: b}", "{job: b, outcome: Failed}"):                     {"It needed job b. That was cancelled"},
		failedAfter("a", "{job: b, outcome: Failed}", "{job: b, outcome: Succeeded}"): {"That was to fail, and it succeeded."},
	} {
		wantPhrases(t, whyFirst(t, storedCluster(t, manifests)), want...)
	}
}

func TestAJobWhosePodsHaveEndedHoldsNoCores(t *testing.T) {
	objects := storedCluster(t, withStatus(jobManifest("next", ""), plannedNext)+sweepOf(runningOnTwo, runningOnTwo, runningOnTwo))
	found := rosterOf(objects.Jobs[0].Namespace, objects.Jobs)
	var pods []*corev1.Pod
	for name, phase := range map[string]corev1.PodPhase{"sweep-1": corev1.PodSucceeded, "sweep-2": corev1.PodRunning} {
		pod := &corev1.Pod{Status: corev1.PodStatus{Phase: phase}}
		pod.Namespace, pod.Labels = found.namespace, map[string]string{v1alpha1.LabelJob: name, v1alpha1.LabelAttempt: "1"}
		pod.OwnerReferences = []metav1.OwnerReference{{Kind: "Job", Name: gang.Name(found.jobs[name], 1), Controller: new(true)}}
		pods = append(pods, pod)
	}
	d := &dossier{job: found.jobs["next"], now: noon, objects: objects, rivals: markEnded(objects.Jobs, pods, noon), planned: true}
	wantPhrases(t, d.competition()[0], "2 jobs running on 4 cores")
}

func TestCancelOrder(t *testing.T) {
	jobs := storedCluster(t, jobManifest("prepare", "")+sweepOf(runningOnTwo, plannedNext)+waitsFor("merge", "{array: sweep}, {job: prepare}")+
		waitsFor("plot", "{job: merge}, {job: sweep-1}")+waitsFor("hen", "{job: egg}")+waitsFor("egg", "{job: hen}")).Jobs
	var got []string
	for _, wave := range cancelOrder(jobs) {
		var names []string
		for _, job := range wave {
			names = append(names, job.Name)
		}
		got = append(got, strings.Join(names, " "))
	}
	if diff := cmp.Diff([]string{"plot", "merge", "sweep-2 prepare", "hen egg", "sweep-1"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestALiveChartHasABoundOnlyForItsOwnJobs(t *testing.T) {
	const batch = plannedNext + ", batch: 7"
	for manifests, want := range map[string]float64{sweepOf(batch, batch): 300, sweepOf(batch, batch) + holder: 0, sweepOf(batch): 0, sweepOf(batch, plannedNext): 0} {
		objects := storedCluster(t, manifests)
		last := &v1alpha1.Certificate{Batch: 7, Jobs: 2, LowerBound: "5m"}
		last.Time.Time, objects.Pools[0].Status.LastPlan = noon, last
		if got := liveGantt(objects.Pools[0], objects.Jobs, noon, time.Hour, true).LowerBound; got != want {
			t.Errorf("the bound is %v, want %v, for:\n%s", got, want, manifests)
		}
	}
}
