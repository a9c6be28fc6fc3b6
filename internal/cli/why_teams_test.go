package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/moldable-sched/moldable/internal/planner/model"
)

// twoZones has two nodes of 4 cores in each.
var twoZones = zoneNode("a1", "a") + zoneNode("a2", "a") + zoneNode("b1", "b") + zoneNode("b2", "b")

func zoneNode(name, zone string) string {
	return object("v1", "Node", name+", labels: {zone: "+zone+"}", "status: {allocatable: {cpu: 4, memory: 16Gi}}")
}

func waitingFor(reason, message string) string {
	return plannedOn("8") + `, phase: Pending, expectedRuntime: 10s, plannedStart: '2030-01-01T12:10:00Z',
  conditions: [{type: Admitted, status: "False", reason: ` + reason + `, message: "` + message + `", lastTransitionTime: '2030-01-01T12:00:00Z'}]`
}

func TestWhyAmongTeams(t *testing.T) {
	const (
		// On n cores its efficiency is 10/(9+n).
		lossy   = "speedup: {runtime: 10h, amdahl: {serialFraction: 0.1}}"
		running = ", phase: Running, attempts: 1, parallelism: 8, expectedRuntime: 10m, startTime: '2030-01-01T12:00:00Z'"
		heavy   = "{namespace: default, recent: {coreHours: 24}}, {namespace: other, recent: {coreHours: 6}}"
	)
	urgent := func(class string) string {
		return "cores: {min: 8}, template: {spec: {priorityClassName: " + class + ", containers: [{name: main, image: i}]}}"
	}
	busy := withStatus(jobManifest("low, namespace: other", "cores: {min: 16}"), plannedOn("16")+running) +
		object("scheduling.k8s.io/v1", "PriorityClass", "urgent", "value: 10") + object("scheduling.k8s.io/v1", "PriorityClass", "polite", "value: 10, preemptionPolicy: Never")
	for name, c := range map[string]struct {
		spec, status, pool, use, others string
		want                            []string
		not                             string
	}{
		"fair share": {
			spec: perfect, status: waitingFor("Queued", "others go first; "+model.NoteFairShare), pool: "fairShare: {halfLife: 24h, weights: {other: 3}}", use: heavy,
			want: []string{"weight 1, for a share of 25%, and has had 80% of the pool's recent use: 24 core-hours, with a half-life of 1d", "a higher weight for default"},
		},
		"a team that only waits": {
			spec: perfect, status: waitingFor("Queued", model.NoteFairShare), pool: "fairShare: {}", use: "{namespace: default, recent: {coreHours: 1}}",
			others: jobManifest("new, namespace: other", perfect), want: []string{"a share of 50%, and has had 100%"},
		},
		"fair share is not the cause": {spec: perfect, status: waitingFor("Queued", "others go first"), pool: "fairShare: {}", use: heavy, not: "has weight"},
		"smaller for its use": {
			spec: perfect, status: plannedOn("2"), pool: "fairShare: {}", use: heavy, want: []string{"80% of the pool's recent use, against a share of 50%"},
		},
		"being preempted": {
			spec: perfect, status: plannedOn("8") + running + ", preemptedBy: {priority: 10}",
			want: []string{"being stopped on 8 cores as 8 pods, to make room for a job of another namespace with priority 10", "uses up no retry", "spec.resize lets it shrink"},
		},
		"preempted before": {
			spec: perfect, status: waitingFor("Queued", "") + ", preemptions: 2, lastAttempt: {attempt: 2, reason: Preempted, message: stopped, time: '2030-01-01T11:59:00Z'}",
			want: []string{"Attempt 2 ended 1m ago with Preempted", "preempted 2 times"},
		},
		"kept room": {
			spec: urgent("urgent"), status: waitingFor("Queued", "") + ", nextSize: 8", pool: "preemption: {}", others: busy,
			want: []string{"keeps 8 cores for it", "No other job can take that room"}, not: "other/low",
		},
		"minRuntime": {
			spec: urgent("urgent"), status: waitingFor("InsufficientCores", model.NoteMinRuntime), pool: "preemption: {minRuntime: 5m}", others: busy,
			want: []string{"protects a job for the first 5m", "The first to end should be other/low"},
		},
		"Never": {
			spec: urgent("polite"), status: waitingFor("InsufficientCores", ""), pool: "preemption: {}", others: busy, want: []string{"polite has preemptionPolicy: Never"},
		},
		"no preemption":  {spec: urgent("urgent"), status: waitingFor("InsufficientCores", ""), others: busy, want: []string{"has no spec.preemption"}},
		"equal priority": {spec: perfect, status: waitingFor("InsufficientCores", ""), pool: "preemption: {}", others: busy, not: "preempt"},
		"a class that would preempt": {
			spec: perfect + ", cores: {min: 16}", status: strings.ReplaceAll(waitingFor("InsufficientCores", ""), "cores: 8", "cores: 16"), pool: "preemption: {}",
			others: holder + object("scheduling.k8s.io/v1", "PriorityClass", "urgent", "value: 10") +
				withStatus(jobManifest("ahead", perfect+", cores: {min: 16}"), strings.Replace(plannedOn("16"), "T12", "T11", 1)),
			want: []string{"With priorityClassName: urgent", "or sooner if it can preempt"},
		},
		"its minEfficiency": {
			spec: lossy + ", minEfficiency: 0.7", status: plannedOn("5") + ", expectedRuntime: 2h48m", pool: "minEfficiency: 0.1", not: "does not fit",
			want: []string{
				"5 is the most that its spec.minEfficiency, 0.7, allows. On 6 its efficiency would be 66.7%", "40% below minEfficiency",
				"predicted to use 14 core-hours, which is 40% more than on 1",
			},
		},
		"its pool's":       {spec: lossy, status: plannedOn("5"), pool: "minEfficiency: 0.7", want: []string{"the minEfficiency of pool default, 0.7, allows"}},
		"within its limit": {spec: lossy + ", minEfficiency: 0.7", status: plannedOn("2"), not: "is the most that"},
		"one zone": {
			spec: perfect + ", topology: {key: zone}", status: plannedOn("8"),
			want: []string{"must all be in one zone", "one zone holds at most 8 cores of it, and the whole pool 16", "mode: Preferred"},
		},
		"a preferred zone": {spec: perfect + ", topology: {key: zone, mode: Preferred}", status: plannedOn("8"), want: []string{"prefers", "one zone holds at most 8"}},
		"across zones":     {spec: perfect + ", topology: {key: zone, mode: Preferred}", status: plannedOn("16"), want: []string{"16 is the most that fits"}, not: "limits it"},
		"no such label":    {spec: perfect + ", topology: {key: rack}", status: waitingFor("NoMatchingNodes", ""), want: []string{"kubectl get nodes -L rack"}},
		"what it used": {
			spec: perfect, status: plannedOn("6") + strings.Replace(running, "Running", "Succeeded", 1) + ", completionTime: '2030-01-01T12:30:00Z'",
			want: []string{"used 3 core-hours, against a predicted 1 core-hours"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			out := whyFirst(t, stored(t, withStatus(jobManifest("j", c.spec), c.status)+c.others+twoZones+poolWith("default", c.pool, c.use)))
			if wantPhrases(t, out, c.want...); c.not != "" && strings.Contains(strings.Join(strings.Fields(out), " "), c.not) {
				t.Errorf("%q should not be in:\n%s", c.not, out)
			}
		})
	}
	wantPhrases(t, whyFirst(t, gpuCluster(t, withStatus(jobManifest("j", training), runningOnGPUs(4, "a")+", cores: 12"))), "2 core-hours and 0.667 GPU-hours")
}

func TestAPreemptedJobEndsNowEverywhere(t *testing.T) {
	objects := storedCluster(t, strings.Replace(holder, "attempts: 1", "attempts: 2, preemptions: 1, preemptedBy: {name: fire, priority: 10}", 1))
	var out strings.Builder
	now := noon.Add(time.Minute)
	if err := new(queueOptions).printTable(&out, objects.Jobs, now); err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, out.String(), "PODS PREEMPTIONS START FINISH REASON holder Running 12 12 1 1m ago now Preempted")
	wantPhrases(t, progress(objects.Jobs[0]), "is being stopped, to make room for job fire with priority 10")
	if bar := liveGantt(objects.Pools[0], objects.Jobs, now, time.Hour, true).Jobs[0]; bar.Start != -60 || bar.End != 0 {
		t.Errorf("its bar runs from %v to %v", bar.Start, bar.End)
	}
	before := storedCluster(t, holder).Jobs[0]
	if stoppedFor(before, objects.Jobs[0]) == "" || stoppedFor(before, before) != "" {
		t.Error("logs should follow on after a preemption, and only then")
	}
}
