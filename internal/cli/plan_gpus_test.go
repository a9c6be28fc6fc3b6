package cli

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var mixedBatch = jobManifest("train", training+", gpus: {min: 8, perPod: 4, cpuPerGPU: 2}") + jobManifest("prepare", perfect+", cores: {only: [8]}")

func TestPlanJSONInGPUs(t *testing.T) {
	train := plannedJob{Name: "train", Cores: 16, GPUs: 8, Parallelism: 2, EndSeconds: 300, CoreHours: 16.0 / 12, GPUHours: 8.0 / 12}
	prepare := plannedJob{Name: "prepare", Cores: 8, Parallelism: 8, EndSeconds: 10, CoreHours: 8.0 / 360}
	onNodes := train
	onNodes.Nodes = map[string]int{"a": 1, "b": 1}
	for flags, want := range map[string]planReport{
		"--gpus 8 --cores 32": {Cores: 32, GPUs: 8, Jobs: []plannedJob{prepare, train}},
		"--gpus 8": {GPUs: 8, Jobs: []plannedJob{train}, Unplanned: []unplannedJob{
			{"prepare", "default", "ExceedsPool", "is sized in cores, and the pool has only GPUs; give it cores with --cores"},
		}},
		"--cores 32": {Cores: 32, Jobs: []plannedJob{prepare}, Unplanned: []unplannedJob{
			{"train", "default", "ExceedsPool", "is sized in GPUs, and the pool has none; give it some with --gpus"},
		}},
	} {
		for _, job := range want.Jobs {
			want.CoreHours, want.GPUHours = want.CoreHours+job.CoreHours, want.GPUHours+job.GPUHours
		}
		if diff := cmp.Diff(want, planOf(t, mixedBatch, flags), sizesAndTimes); diff != "" {
			t.Errorf("%s (-want +got):\n%s", flags, diff)
		}
	}
	got := planOf(t, jobManifest("train", training+", gpus: {min: 8, perPod: 4, cpuPerGPU: 2}"), "--cluster "+saveFile(t, gpuNodes))
	if diff := cmp.Diff(planReport{Cores: 32, GPUs: 8, CoreHours: train.CoreHours, GPUHours: train.GPUHours, Jobs: []plannedJob{onNodes}}, got, sizesAndTimes); diff != "" {
		t.Errorf("on saved nodes (-want +got):\n%s", diff)
	}
	if out := succeed(t, jobManifest("a", perfect), "plan -f - -o json --cluster "+saveFile(t, gpuNodes)).out; strings.Contains(out, "gpus") {
		t.Errorf("a plan in cores names GPUs:\n%s", out)
	}
}

var sizesAndTimes = cmp.Options{
	cmpopts.EquateApprox(1e-3, 0), cmpopts.EquateEmpty(), cmpopts.SortSlices(func(a, b plannedJob) bool { return a.Name < b.Name }),
	cmpopts.IgnoreFields(planReport{}, "Pool", "Objective", "MakespanSeconds", "LowerBoundSeconds", "SolveSeconds"),
	cmpopts.IgnoreFields(plannedJob{}, "Namespace", "Order", "Estimate"),
}

func TestPlanFormatsInGPUs(t *testing.T) {
	two := jobManifest("a", training) + jobManifest("b", resizable)
	for _, c := range []struct {
		manifests, flags string
		want             []string
	}{
		{two, "-o wide", []string{"JOB GPUS PODS", "2 JOBS ON 8 GPUS", "MEAN END GPU-HOURS", "Best fixed size (", "GPUs) 10m 1.000", "spec.resize is planned at one size"}},
		{two, "-o chart", []string{"2 jobs on 8 GPUs", "GPUs"}},
		{two, "-o svg", []string{">GPUs</text>", "GPUs for"}},
		{two, "-o html", []string{"<th>GPUs", "Zoom GPUs"}},
		{mixedBatch, "--cores 32", []string{"JOB CORES GPUS PODS", "train 16 8 2", "prepare 8 - 8", "ON 32 CORES AND 8 GPUS", "CORE-HOURS GPU-HOURS", "1.36 0.667"}},
		{mixedBatch, "--cores 32 -o chart", []string{"2 jobs on 32 cores and 8 GPUs", "32 ┤", "GPUs 8 ┤"}},
		{mixedBatch, "--cores 32 -o svg", []string{">cores</text>", ">GPUs</text>", "8 cores for 10s", "8 GPUs for 5m"}},
		{mixedBatch, "--cores 32 -o html", []string{"<th>Size", "<td>8 GPUs", "<td>8 cores", ">GPUs</span>"}},
	} {
		wantPhrases(t, succeed(t, c.manifests, "plan -f - --gpus 8 "+c.flags).out, c.want...)
	}
}

func TestAFaultInGPUsNamesItsField(t *testing.T) {
	for spec, want := range map[string]string{
		"gpus: {max: 4}, cores: {max: 4}":                 "spec.gpus: Forbidden: write either gpus or cores",
		"gpus: {min: 0.5}":                                "spec.gpus.min: 0.5 is not valid",
		"speedup: {table: [{gpus: 1.5, runtime: 1m}]}":    "spec.speedup.table[0].gpus",
		"gpus: {perPod: 2.5}":                             "cannot have a fraction of one",
		"gpus: 4":                                         "write gpus: {min: 4, max: 4}",
		"gpus: {}, resize: true":                          "write resize: {}",
		"gpu: {max: 4}":                                   `did you mean "gpus"?`,
		"gpus: {cpusPerGpu: 4}":                           `did you mean "cpuPerGPU"?`,
		"speedup: {runtime: 1m, atGpus: 2}":               `did you mean "atGPUs"?`,
		"gpus: {resource: gpu}":                           "spec.gpus.resource",
		"gpus: {only: [6], perPod: 4}":                    "spec.gpus.only",
		"gpus: {}, memoryPerCore: 1Gi":                    "gpus.memoryPerGPU",
		"gpus: {}, speedup: {runtime: 1m, atCores: 2}":    "write atGPUs",
		"gpus: {}, resize: {restartcost: 1m}":             `did you mean "restartCost"?`,
		"gpus: {}, resize: {restartCost: thirty seconds}": "spec.resize.restartCost",
	} {
		o := invoke(t, jobManifest("a", spec), "plan", "-f", "-", "--gpus", "8")
		if wantPhrases(t, o.errOut, want); o.status != 1 {
			t.Errorf("%s: exit status %d", spec, o.status)
		}
	}
}
