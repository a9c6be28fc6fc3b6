package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func jobManifest(name, spec string) string {
	if !strings.Contains(spec, "template") {
		spec = "template: {spec: {containers: [{name: main, image: i}]}}, " + spec
	}
	return "---\n{apiVersion: moldable.dev/v1alpha1, kind: MoldableJob, metadata: {name: " + name + "}, spec: {" + spec + "}}\n"
}

func object(apiVersion, kind, name, rest string) string {
	return fmt.Sprintf("---\n{apiVersion: %s, kind: %s, metadata: {name: %s}, %s}\n", apiVersion, kind, name, rest)
}

const perfect = "speedup: {runtime: 80s, amdahl: {serialFraction: 0}}"

func planOf(t *testing.T, manifests, flags string) planReport {
	t.Helper()
	var report planReport
	if err := json.Unmarshal([]byte(succeed(t, manifests, "plan -f - -o json "+flags).out), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

func TestPlanJSON(t *testing.T) {
	manifests := jobManifest("a", perfect+", cores: {min: 8, perPod: 2}") + jobManifest("huge", "cores: {min: 9}") +
		jobManifest("paused", "suspend: true") + jobManifest("elsewhere", "pool: gpu")
	want := planReport{
		Pool: "default", Objective: "Makespan", Cores: 8, MakespanSeconds: 10, LowerBoundSeconds: 10, CoreHours: 80.0 / 3600,
		Jobs: []plannedJob{{Name: "a", Namespace: "team", Cores: 8, Parallelism: 4, Order: 1, EndSeconds: 10, CoreHours: 80.0 / 3600, Estimate: "Model"}},
		Unplanned: []unplannedJob{
			{"huge", "team", "ExceedsPool", "needs 9 cores; the pool has 8"},
			{"paused", "team", "Suspended", "spec.suspend is true"},
			{"elsewhere", "team", "OtherPool", "names another pool; plan that one with --pool gpu"},
		},
	}
	got := planOf(t, manifests, "--cores 8 --objective makespan -n team")
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-3, 0), cmpopts.IgnoreFields(planReport{}, "SolveSeconds")); diff != "" || got.SolveSeconds <= 0 {
		t.Errorf("solved in %v s (-want +got):\n%s", got.SolveSeconds, diff)
	}

	wantPhrases(t, succeed(t, jobManifest("huge", "cores: {min: 9}"), "plan -f - --cores 8 -o json").out, `"jobs": []`)
	wantPhrases(t, succeed(t, jobManifest("a", ""), "plan -f - --cores 8 -o json").out, `"unplanned": []`)
}

func TestPlanFormats(t *testing.T) {
	manifests := jobManifest("first", perfect+", cores: {only: [8]}") + jobManifest("vague", "") + jobManifest("huge", "cores: {min: 9}")
	for format, phrases := range map[string][]string{
		"wide":                          {"ORDER JOB CORES PODS START END ESTIMATE", "first 8 8", "? Guess", "huge ExceedsPool", "Lower bound", "Best fixed size"},
		"chart":                         {"vague", "lower bound", "huge ExceedsPool"},
		"svg":                           {"<svg", "first", "</svg>"},
		"html":                          {"<html", "first", "needs 9 cores", "</html>"},
		"yaml":                          {"cores: 8", "name: first"},
		"jsonpath={.unplanned[0].name}": {"huge"},
		"go-template={{.cores}}":        {"8"},
	} {
		wantPhrases(t, succeed(t, manifests, "plan -f - --cores 8 -o "+format).out, phrases...)
	}
}

func TestBestFixedSize(t *testing.T) {
	// On 8 cores the long job wants 7 and the serial one 1. Both on 4 take 17.5 s;
	// both on 8 take 8.75 s and then 10 s.
	manifests := jobManifest("long", "speedup: {runtime: 70s, amdahl: {serialFraction: 0}}") +
		jobManifest("serial", "speedup: {runtime: 10s, amdahl: {serialFraction: 1}}")
	wantPhrases(t, succeed(t, manifests, "plan -f - --cores 8 --objective makespan").out,
		"This plan (makespan) 10s", "Best fixed size (4 cores) 17.5s")
}

func TestPlanUsesTheOtherManifests(t *testing.T) {
	const ours = "moldable.dev/v1alpha1"
	makespan := object(ours, "MoldablePool", "default", "spec: {objective: Makespan}")
	for name, c := range map[string]struct {
		manifests string
		cores     int
		seconds   float64
	}{
		"pool":  {object(ours, "MoldablePool", "small", "spec: {objective: Makespan, maxCores: 5}") + jobManifest("a", perfect+", pool: small"), 5, 16},
		"quota": {makespan + object("v1", "ResourceQuota", "q", "spec: {hard: {cpu: 2}}") + jobManifest("a", perfect), 2, 40},
		"profile": {
			makespan + object(ours, "MoldableProfile", "p", "status: {fit: {model: amdahl, error: 0, uncertain: false, "+perfect+"}}") +
				jobManifest("a", "speedup: {profile: p, scale: 3}"),
			8, 30,
		},
	} {
		job := planOf(t, c.manifests, "--cores 8").Jobs[0]
		if job.Cores != c.cores || !cmp.Equal(job.EndSeconds, c.seconds, cmpopts.EquateApprox(1e-6, 0)) {
			t.Errorf("%s: %d cores for %v s, want %d for %v", name, job.Cores, job.EndSeconds, c.cores, c.seconds)
		}
	}

	urgent := jobManifest("urgent", "cores: {min: 8}, template: {spec: {priorityClassName: high, containers: [{name: main}]}}")
	both := jobManifest("short", perfect+", cores: {min: 8}") + urgent
	if first := planOf(t, both+object("scheduling.k8s.io/v1", "PriorityClass", "high", "value: 1"), "--cores 8").Jobs[0]; first.Name != "urgent" {
		t.Errorf("%s goes first", first.Name)
	}
	wantPhrases(t, succeed(t, both, "plan -f - --cores 8").errOut, `PriorityClass "high" is not in the input`)
}

func TestPlanOnASavedCluster(t *testing.T) {
	const room = "status: {allocatable: {cpu: 4, memory: 8Gi}}"
	saved := saveFile(t, object("v1", "Node", "a", room)+object("v1", "Node", "b", room)+
		object("v1", "Node", "c", "spec: {unschedulable: true}, "+room)+
		object("v1", "Pod", "other", "spec: {nodeName: a, containers: [{name: c, resources: {requests: {cpu: 1500m}}}]}")+
		// Years ago, a job's pod had just started its minute on node b.
		object("v1", "Pod", "ours, labels: {moldable.dev/job: old}, annotations: {moldable.dev/expected-runtime: 1m}",
			"spec: {nodeName: b, schedulerName: moldable, containers: [{name: c, resources: {requests: {cpu: 4}}}]}, "+
				"status: {phase: Running, startTime: '2020-01-01T00:00:00Z'}"))
	report := planOf(t, jobManifest("a", perfect+", cores: {min: 6}"), "--cluster "+saved)
	job := report.Jobs[0]
	if report.Cores != 6 || job.StartSeconds != 60 || !cmp.Equal(job.Nodes, map[string]int{"a": 2, "b": 4}) {
		t.Errorf("on %d cores it starts at %v s on %v, want 6 cores, 60 s and both nodes", report.Cores, job.StartSeconds, job.Nodes)
	}

	wantPhrases(t, succeed(t, jobManifest("a", ""), "plan -f - --cluster "+saved).out, "The lower bound is for an idle pool")
	wantPhrases(t, invoke(t, jobManifest("a", ""), "plan", "-f", "-", "--cluster", saveFile(t, "")).errOut, "has no Node")
}

func TestPlanWithEachAlgorithm(t *testing.T) {
	var manifests strings.Builder
	for i := range 6 {
		manifests.WriteString(jobManifest(fmt.Sprint("j", i), fmt.Sprintf("speedup: {runtime: %ds, amdahl: {serialFraction: 0.0%d}}", 100+37*i, i+1)))
	}
	for _, algorithm := range algorithms {
		r := planOf(t, manifests.String(), "--cores 100 --objective makespan --epsilon 0.2 --algorithm "+algorithm)
		if len(r.Jobs) != 6 || r.MakespanSeconds < r.LowerBoundSeconds || r.MakespanSeconds > 1.7*r.LowerBoundSeconds {
			t.Errorf("%s: %d jobs end at %v s, with a bound of %v s", algorithm, len(r.Jobs), r.MakespanSeconds, r.LowerBoundSeconds)
		}
	}
	o := invoke(t, manifests.String(), strings.Fields("plan -f - --cores 8 --objective makespan --algorithm fptas")...)
	wantPhrases(t, o.errOut, "55")
	wantPhrases(t, invoke(t, manifests.String(), strings.Fields("plan -f - --cores 8 --timeout 1ns")...).errOut, "no plan within the --timeout")
}

func TestPlanOfMeasuredCurves(t *testing.T) {
	batch, err := os.ReadFile("../../../shared/data/jobs/measured-batch.yaml")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the measured batch is not in ../shared")
	} else if err != nil {
		t.Fatal(err)
	}
	for _, cores := range []int{48, 64, 96, 128} {
		r := planOf(t, string(batch), fmt.Sprint("--objective makespan --cores ", cores))
		if ratio := r.MakespanSeconds / r.LowerBoundSeconds; len(r.Jobs) != 78 || ratio < 1 || ratio > 1.05 {
			t.Errorf("on %d cores, %d jobs take %.3f times the bound", cores, len(r.Jobs), ratio)
		}
	}
}

func TestPlanFollowsDependencies(t *testing.T) {
	manifests := jobManifest("second", perfect+", after: [{job: first}]") + jobManifest("first", perfect) +
		jobManifest("lost", "after: [{job: frist}]") + jobManifest("loop", "after: [{job: loop}]") +
		jobManifest("huge", "cores: {min: 9}") + jobManifest("stranded", "after: [{job: huge}]")
	got := planOf(t, manifests, "--cores 8 --objective makespan")
	if len(got.Jobs) != 2 || got.Jobs[1].Name != "second" || got.Jobs[1].StartSeconds != got.Jobs[0].EndSeconds || got.LowerBoundSeconds < 19.99 {
		t.Errorf("the plan is %+v", got)
	}
	var messages []string
	for _, job := range got.Unplanned {
		messages = append(messages, job.Name+" "+job.Reason+": "+job.Message)
	}
	wantPhrases(t, strings.Join(messages, "\n"), "lost WaitingForJobs: waits for job frist, which does not exist",
		"loop WaitingForJobs: waits for a cycle", "stranded WaitingForJobs: waits for job huge to succeed; not all of that has a place")
}
