package test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

const plainTemplate = `template: {spec: {containers: [{name: main, image: x}]}}`

func (w *world) manifest(name, spec string) string {
	return fmt.Sprintf("{apiVersion: moldable.dev/v1alpha1, kind: MoldableJob, metadata: {namespace: %s, name: %q}, spec: {pool: %[1]s, %[3]s}}", w.name, name, spec)
}

// dryRun sends a manifest as it was typed, and decodes what the API server would store.
func (w *world) dryRun(name, spec string) error {
	w.Helper()
	object := &unstructured.Unstructured{}
	must(w, yaml.Unmarshal([]byte(w.manifest(name, spec)), object))
	if err := w.Objects.Create(w.Context(), object, client.DryRunAll, client.FieldValidation("Strict")); err != nil {
		return err
	}
	stored, err := object.MarshalJSON()
	must(w, err)
	if err := yaml.Unmarshal(stored, &v1alpha1.MoldableJob{}); err != nil {
		w.Errorf("the API server accepts %s, which Go cannot decode: %v", spec, err)
	}
	return nil
}

func (w *world) apply(name, spec string) *v1alpha1.MoldableJob {
	w.Helper()
	path := filepath.Join(w.TempDir(), "job.yaml")
	must(w, os.WriteFile(path, []byte("# YAML\n"+w.manifest(name, spec)), 0o600))
	_, err := w.kubectl("apply", "-f", path)
	must(w, err)
	job := &v1alpha1.MoldableJob{}
	must(w, w.get(name, job))
	return job
}

func inContainer(fields string) string {
	return `template: {spec: {containers: [{name: main, image: x, ` + fields + `}]}}`
}

func TestBadJobsAreRefusedByField(t *testing.T) {
	w := newWorld(t)
	for _, c := range []struct{ spec, want string }{
		{`speedup: {runtime: 1m, amdahl: {serialFraction: 0.1}, powerLaw: {exponent: 0.5}}`, `spec.speedup: .*at most one model`},
		{`speedup: {runtime: -5m, amdahl: {serialFraction: 0.1}}`, `spec.speedup.runtime: .*above zero`},
		{`speedup: {runtime: 0s}`, `spec.speedup.runtime: .*above zero`},
		{`speedup: {runtime: 90}`, `spec.speedup.runtime`},
		{`speedup: {amdahl: {serialFraction: 0.1}}`, `spec.speedup.runtime: .*runtime: 40m`},
		{`speedup: {runtime: 1m, amdahl: {serialFraction: 1.5}}`, `spec.speedup.amdahl.serialFraction`},
		{`speedup: {table: [{cores: 0, runtime: 1m}]}`, `spec.speedup.table\[0\].cores`},
		{`speedup: {table: [{cores: 1, runtime: soon}]}`, `spec.speedup.table\[0\].runtime`},
		{`speedup: {scale: 2}`, `spec.speedup.scale: .*write profile`},
		{`speedup: {profile: Not_A_Name}`, `spec.speedup.profile`},
		{`cores: {min: 8, max: 4}`, `spec.cores.min: .*above max`},
		{`cores: {min: 5, max: 7, perPod: 4}`, `spec.cores.perPod: .*no multiple`},
		{`cores: {perPod: 2, singlePod: true}`, `spec.cores.perPod: .*either`},
		{`cores: {perPod: 2, only: [2, 3]}`, `spec.cores.only: .*multiples`},
		{`cores: {max: 2, only: [4]}`, `spec.cores.only: .*between min and max`},
		{`cores: {max: 3000000000}`, `spec.cores.max`},
		{`cores: {maximum: 3}`, `spec.cores.maximum`},
		{`gpus: {max: 4}, cores: {max: 4}`, `spec.gpus: .*either gpus or cores`},
		{`gpus: {min: 0.5}`, `spec.gpus.min.* integer`},
		{`gpus: {min: 5, max: 7, perPod: 4}`, `spec.gpus.perPod`},
		{`gpus: {only: [2, 6], perPod: 4}`, `spec.gpus.only`},
		{`gpus: {resource: cpu}`, `spec.gpus.resource`},
		{`gpus: {cpuPerGPU: "-1"}`, `spec.gpus.cpuPerGPU`},
		{`gpus: {}, memoryPerCore: 1Gi`, `spec.memoryPerCore: .*memoryPerGPU`},
		{`gpus: {}, speedup: {table: [{cores: 1, runtime: 1m}]}`, `spec.speedup: .*sized in GPUs`},
		{`cores: {}, speedup: {runtime: 1m, atGPUs: 1}`, `spec.speedup: .*by GPUs`},
		{`speedup: {table: [{gpus: 1, runtime: 1m}, {cores: 2, runtime: 1m}]}`, `spec.speedup.table: .*every`},
		{`speedup: {table: [{runtime: 1m}]}`, `spec.speedup.table\[0\].cores: Required`},
		{`resize: {restartCost: soon}`, `spec.resize.restartCost`},
		{`minEfficiency: 0`, `spec.minEfficiency: .*greater than 0`},
		{`minEfficiency: -0.5`, `spec.minEfficiency: .*greater than 0`},
		{`minEfficiency: 1.01`, `spec.minEfficiency: .*less than or equal to 1`},
		{`topology: {}`, `spec.topology.key: Required`},
		{`topology: {key: ""}`, `spec.topology.key: .*key of a node label`},
		{`topology: {key: "the zone"}`, `spec.topology.key: .*key of a node label`},
		{`topology: {key: a/b/c}`, `spec.topology.key: .*key of a node label`},
		{`topology: {key: zone, mode: Strict}`, `spec.topology.mode: .*"Required", "Preferred"`},
		{`memoryPerCore: -1Gi`, `spec.memoryPerCore`},
		{`after: [{}]`, `spec.after\[0\]: .*either job or array`},
		{`after: [{job: a, array: b}]`, `spec.after\[0\]: .*either job or array`},
		{`after: [{job: a, outcome: Done}]`, `spec.after\[0\].outcome: .*"Succeeded", "Failed", "Finished"`},
		{`container: other`, `spec.container: .*name of one of`},
		{`template: {}`, `spec.template.spec.containers: .*at least one container`},
		{`template: {spec: {}}`, `spec.template.spec.containers`},
		{`template: {spec: {containers: []}}`, `spec.template.spec.containers: .*at least one container`},
		{`template: {spec: {nodeName: n1, containers: [{name: main, image: x}]}}`, `spec.template.spec.nodeName: .*nodeSelector`},

		// Each of these would stop the informer of every client.
		{inContainer(`resources: {requests: {cpu: "1e1.5"}}`), `requests.cpu`},
		{inContainer(`resources: {requests: {cpu: "1e-999999999"}}`), `requests.cpu`},
		{inContainer(`resources: {requests: {cpu: true}}`), `requests.cpu`},
		{inContainer(`resources: {requests: {cpu: {}}}`), `requests.cpu`},
		{inContainer(`resources: {requests: {cpu: [1]}}`), `requests.cpu`},
		{inContainer(`livenessProbe: {httpGet: {port: 3000000000}}`), `httpGet.port`},
		{inContainer(`ports: [{containerPort: 3000000000}]`), `containerPort`},
		{inContainer(`securityContext: {runAsUser: 1.0e+19}`), `runAsUser`},
		{`template: {metadata: {creationTimestamp: "2026-01-01t00:00:00z"}, spec: {containers: [{name: main}]}}`, `creationTimestamp`},
		{`template: {metadata: {creationTimestamp: "2026-02-30T00:00:00Z"}, spec: {containers: [{name: main}]}}`, `creationTimestamp`},
	} {
		if !strings.HasPrefix(c.spec, "template") {
			c.spec += ", " + plainTemplate
		}
		if err := w.dryRun("bad", c.spec); err == nil {
			t.Errorf("accepted: %s", c.spec)
		} else {
			checkMatches(t, err.Error(), c.want)
		}
	}
	checkMatches(t, fmt.Sprint(w.dryRun(strings.Repeat("a", 64), plainTemplate)), "metadata.name.*63")
}

func TestBadPoolsAreRefusedByField(t *testing.T) {
	w := newWorld(t)
	for _, c := range []struct{ spec, want string }{
		{`"fairShare":{"weights":{"a":0}}`, `spec.fairShare.weights.a: .*greater than 0`},
		{`"fairShare":{"weights":{"a":-1}}`, `spec.fairShare.weights.a: .*greater than 0`},
		{`"fairShare":{"halfLife":"0s"}`, `spec.fairShare.halfLife: .*above zero`},
		{`"fairShare":{"halfLife":"-1h"}`, `spec.fairShare.halfLife: .*above zero`},
		{`"preemption":{"minRuntime":"-1s"}`, `spec.preemption.minRuntime`},
		{`"minEfficiency":0`, `spec.minEfficiency: .*greater than 0`},
		{`"minEfficiency":1.01`, `spec.minEfficiency: .*less than or equal to 1`},
	} {
		checkMatches(t, fmt.Sprint(w.tryPatch(w.pool(), `{"spec":{`+c.spec+`}}`)), c.want)
	}
}

func TestSharingHasDefaultsAndTakesItsLimits(t *testing.T) {
	w := newWorld(t)
	w.setPool(`"fairShare":{},"preemption":{}`)
	spec := w.pool().Spec
	check(t, "halfLife", spec.FairShare.HalfLife, "168h")
	check(t, "minRuntime", spec.Preemption.MinRuntime, "10m")
	w.setPool(`"fairShare":{"weights":{"a":0.5}},"preemption":{"minRuntime":"0s"},"minEfficiency":1`)
	job := w.apply("job", `minEfficiency: 1, topology: {key: example.com/rack}, `+plainTemplate)
	check(t, "the topology's mode", job.Spec.Topology.Mode, v1alpha1.TopologyRequired)
}

func TestTheSchemaAndTheParserAgreeOnDurations(t *testing.T) {
	w := newWorld(t)
	for _, text := range []v1alpha1.Duration{
		"90s", "1h30m", "1.5s", "250ms", "2d", "1d12h", "01:30:00", "100:00:00", "2-00:00:00", "999999999d", "0.000000000000000000001ms",
		"", "0s", "0.0h", "00:00:00", "0-00:00:00", "-1s", "+1s", "1", "1.s", ".5s", "1e3s", "1 s", "1S", "1us", "30:00", "1:60:00", "1s\n", "1234567890s", "١s",
		v1alpha1.Duration(strings.Repeat("1s", 21)),
	} {
		_, parseErr := text.Seconds()
		serverErr := w.dryRun("job", fmt.Sprintf(`speedup: {runtime: %q}, %s`, text, plainTemplate))
		if (parseErr == nil) != (serverErr == nil) {
			t.Errorf("%q: the parser says %v, and the API server %v", text, parseErr, serverErr)
		}
	}
}

func TestTheTemplateReachesThePods(t *testing.T) {
	w := newWorld(t, 16)
	job := w.apply("whole", `cores: {min: 4, max: 4, perPod: 2}, memoryPerCore: 100Mi, container: work, template: {
	  metadata: {creationTimestamp: null, labels: {team: a}, annotations: {note: kept}},
	  spec: {schedulerName: other, restartPolicy: OnFailure, hostname: mine, subdomain: mine,
	    volumes: [{name: moldable, emptyDir: {sizeLimit: 0.5}}],
	    initContainers: [{name: fetch, image: x}],
	    containers: [
	      {name: helper, image: x, resources: {requests: {cpu: 0.5}},
	       livenessProbe: {httpGet: {port: web, httpHeaders: [{name: Empty}]}}},
	      {name: work, image: x, args: ["-n", "$(MOLDABLE_CORES)"], ports: [{containerPort: 80}, {containerPort: 80}],
	       env: [{name: A, value: "1"}, {name: A, value: "2"}, {name: OMP_NUM_THREADS, value: "7"}],
	       resources: {requests: {cpu: 9, memory: 1Gi}, limits: {cpu: 9, memory: 2Gi}}}]}}`)
	w.awaitPhase(v1alpha1.PhaseRunning, job)
	pod := w.awaitPods(job, 2)[0]
	helper, work := pod.Spec.Containers[0], pod.Spec.Containers[1]

	env := map[string]string{}
	for _, v := range work.Env {
		env[v.Name] = v.Value
	}
	got := []string{
		pod.Labels["team"], pod.Annotations["note"], pod.Spec.SchedulerName, string(pod.Spec.RestartPolicy), helper.Resources.Requests.Cpu().String(),
		work.Resources.Requests.Cpu().String(), work.Resources.Limits.Cpu().String(), work.Resources.Requests.Memory().String(), work.Resources.Limits.Memory().String(),
		env["A"], env["OMP_NUM_THREADS"], env["GOMAXPROCS"], env["MOLDABLE_CORES"], env["MOLDABLE_POD_CORES"], env["MOLDABLE_PODS"], env["MOLDABLE_LEADER"],
	}
	want := []string{
		"a", "kept", "moldable", "Never", "500m", "2", "2", "1224Mi", "2248Mi",
		"2", "7", "2", "4", "2", "2", pod.Spec.Hostname + "." + pod.Spec.Subdomain + "." + w.name + ".svc",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	check(t, "the estimate", job.Status.Estimate, v1alpha1.EstimateGuess)
	checkMatches(t, conditionOf(job, v1alpha1.ConditionPlanned).Message, "guess")
}

func TestAnyNameThatAJobMayHaveWorks(t *testing.T) {
	w := newWorld(t, 16)
	var jobs []*v1alpha1.MoldableJob
	for _, name := range []string{"7", "v1.2.3", strings.Repeat("a", 62) + "1", strings.Repeat("a", 62) + "2", strings.Repeat("a", 35) + ".b"} {
		jobs = append(jobs, w.job(name, 2).takes("1s").create())
	}
	w.awaitPhase(v1alpha1.PhaseSucceeded, jobs...)
	w.checkRanOnce(jobs...)
}

func TestAJobWithOnlyATemplateRunsAsOnePod(t *testing.T) {
	w := newWorld(t, 16)
	for name, c := range map[string]struct{ resources, cpu string }{
		"bare":      {`{}`, "1"},
		"fraction":  {`{requests: {cpu: 250m}}`, "250m"},
		"limit":     {`{limits: {cpu: 2500m}}`, "2500m"},
		"requested": {`{requests: {cpu: 3}}`, "3"},
	} {
		job := w.apply(name, inContainer("resources: "+c.resources))
		w.awaitPhase(v1alpha1.PhaseRunning, job)
		check(t, name+"'s request", w.awaitPods(job, 1)[0].Spec.Containers[0].Resources.Requests.Cpu().String(), c.cpu)
	}
}

func TestPodLevelResourcesGrowWithTheSize(t *testing.T) {
	w := newWorld(t, 16)
	harnesstest.RequirePodLevelResources(t, w.Cluster)
	job := w.job("pod-level", 4).perPod(4).pod(func(pod *corev1.PodSpec) {
		pod.Resources = &corev1.ResourceRequirements{Requests: amounts("cpu", "1"), Limits: amounts("cpu", "2")}
	}).create()
	w.awaitPhase(v1alpha1.PhaseRunning, job)
	check(t, "the pod's limit", w.pods(job)[0].Spec.Resources.Limits.Cpu().String(), "4")
}

func TestARunningJobRefusesWhatItCannotHonour(t *testing.T) {
	w := newWorld(t, 4)
	job := w.apply("running", `cores: {min: 2, max: 2}, `+plainTemplate)
	w.awaitPhase(v1alpha1.PhaseRunning, job)
	for field, value := range map[string]string{
		"template":      `{"spec":{"containers":[{"name":"main","image":"x","resources":{"requests":{"memory":"1Gi"}}}]}}`,
		"cores":         `{"max":4}`,
		"pool":          `"other"`,
		"speedup":       `{"runtime":"1m"}`,
		"memoryPerCore": `"1Gi"`,
		"container":     `"main"`,
		"completion":    `"Leader"`,
		"ssh":           `{}`,
		"topology":      `{"key":"zone"}`,
		"minEfficiency": `0.5`,
	} {
		err := w.tryPatch(job, fmt.Sprintf(`{"spec":{%q:%s}}`, field, value))
		checkMatches(t, fmt.Sprint(err), "spec."+field+": .*suspend a running job first")
	}

	// A Go client sends the whole object back, empty fields and all.
	job.Labels, job.Spec.BackoffLimit = map[string]string{"a": "b"}, new(int32(3))
	must(t, w.Objects.Update(t.Context(), job))
	w.await(job, "to observe the edit", func() bool {
		return conditionOf(job, v1alpha1.ConditionRunning).ObservedGeneration == job.Generation
	})
	w.complete(job)
	w.checkRanOnce(job)
}

func TestKubectlShowsAndExplainsAJob(t *testing.T) {
	w := newWorld(t, 4)
	job := w.job("shown", 3).create()
	w.complete(job)
	out, err := w.kubectl("get", "mjob")
	must(t, err)
	checkMatches(t, out, `NAME +PHASE +CORES +ORDER +PLANNED START +AGE`, `shown +Succeeded +3 +1 +20\d\d-`)
	out, err = w.kubectl("explain", "mjob.spec.cores.perPod")
	must(t, err)
	checkMatches(t, out, `each pod's cores`)
	w.eventually("the job's events", func() error {
		out, err := w.kubectl("events", "--for", "mjob/shown")
		must(t, err)
		return equal(out, strings.Contains(out, "Admitted") && strings.Contains(out, "PodsRunning") && strings.Contains(out, "Succeeded"), true)
	})
}
