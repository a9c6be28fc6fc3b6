package cli

import (
	"strings"
	"testing"
)

func TestSubmitFlags(t *testing.T) {
	for flags, want := range map[string]string{
		"":                              `{"template":{"metadata":{},"spec":{"containers":[{"image":"i","name":"main","resources":{}}]}}}`,
		"--cores 4-32":                  `"cores":{"max":32,"min":4,"singlePod":true}`,
		"--cores 4..32":                 `"cores":{"max":32,"min":4,"singlePod":true}`,
		"--cores 4-":                    `"cores":{"min":4,"singlePod":true}`,
		"--cores 8":                     `"cores":{"max":8,"min":8,"singlePod":true}`,
		"--cores 4,16 --per-pod 2":      `"cores":{"only":[4,16],"perPod":2}`,
		"--profile p --scale 2":         `"cores":{"singlePod":true},"speedup":{"profile":"p","scale":2}`,
		"--env A=b,c=d --memory 1Gi":    `"env":[{"name":"A","value":"b,c=d"}],"image":"i","name":"main","resources":{"requests":{"memory":"1Gi"}}`,
		"-- run --cores $(X);rm --wait": `"command":["run","--cores","$(X);rm","--wait"]`,

		"--runtime 40m --at-cores 4 --serial-fraction 0": `"speedup":{"amdahl":{"serialFraction":0},"atCores":4,"runtime":"40m"}`,

		"--cores 2-4 --min-efficiency 0.5": `"minEfficiency":0.5`,
		"--topology example.com/rack":      `"topology":{"key":"example.com/rack"}`,
		"--topology zone=preferred":        `"topology":{"key":"zone","mode":"Preferred"}`,

		"--time-limit 1d --completion leader --ssh": `{"activeDeadlineSeconds":86400,"completion":"Leader","ssh":{},`,
		"--runtime .5h": `"runtime":"30m"`,

		"--gpus 1-8":           `{"gpus":{"max":8,"min":1},"template"`,
		"--cores 2-4 --resize": `"resize":{}`,
		"--gpus 2- --runtime 1h --at-gpus 2 --resize --restart-cost 2m": `{"gpus":{"min":2},"resize":{"restartCost":"2m"},"speedup":{"atGPUs":2,`,

		"--gpus 1,2,8 --per-pod 4 --cpu-per-gpu 0.5 --memory-per-gpu 8Gi --gpu-resource amd.com/gpu": `{"cpuPerGPU":"500m","memoryPerGPU":"8Gi","only":[1,2,8],"perPod":4,"resource":"amd.com/gpu"}`,
	} {
		wantPhrases(t, succeed(t, "", "submit a --image i --dry-run=client -o jsonpath={.spec} "+flags).out, want)
	}
}

func TestASubmittedManifestCanBePlanned(t *testing.T) {
	written := succeed(t, "", "submit nightly- --image i --cores 2 --dry-run -o yaml").out
	if strings.Contains(written, "namespace") || strings.Contains(written, "status") {
		t.Errorf("the manifest has more than was asked for:\n%s", written)
	}
	if job := planOf(t, written, "--cores 8").Jobs[0]; !strings.HasPrefix(job.Name, "nightly-") || job.Cores != 2 || job.Parallelism != 1 {
		t.Errorf("planned %+v", job)
	}
}

func TestSubmitConvertsAJob(t *testing.T) {
	run := func(spec string) string {
		return object("batch/v1", "Job", "old", "spec: {template: {metadata: {labels: {app: x, job-name: old}}, "+
			"spec: {restartPolicy: Never, containers: [{name: c, image: i, resources: {requests: {cpu: 2}}}]}}, "+spec+"}")
	}
	for _, c := range []struct{ spec, flags, want, stderr string }{
		{"backoffLimit: 2", "--cores 2-8", `{"backoffLimit":2,"cores":{"max":8,"min":2,"singlePod":true},"template":{"metadata":{"labels":{"app":"x"}}`, ""},
		{"parallelism: 3", "", `"cores":{"max":6,"min":6,"perPod":2}`, ""},
		{"parallelism: 3", "--cores 2-8", `"cores":{"max":8,"min":2,"perPod":2}`, "must read $MOLDABLE_PODS"},
		{"completions: 9", "--cores 2-8 --single-pod", `"singlePod":true`, ""},
		{"completions: 9", "--cores 2-8", "", "runs 9 pods, 1 at a time"},
		{"backoffLimitPerIndex: 1", "", `{"template"`, "has no backoffLimitPerIndex"},
		{"backofLimit: 1", "", "", "spec.backofLimit: unknown field"},
	} {
		o := invoke(t, run(c.spec), strings.Fields("submit -f - --dry-run -o jsonpath={.spec} "+c.flags)...)
		wantPhrases(t, o.out, c.want)
		wantPhrases(t, o.errOut, c.stderr)
		if (o.status == 0) != (c.want != "") || c.stderr == "" && o.errOut != "" {
			t.Errorf("%s with %q: exit status %d and %q", c.spec, c.flags, o.status, o.errOut)
		}
	}
}

func TestSubmitConvertsAJobOnGPUs(t *testing.T) {
	for _, c := range []struct{ limits, spec, flags, want, stderr string }{
		{"nvidia.com/gpu: 2, cpu: 3", "", "--gpus 1-4", `{"gpus":{"max":4,"min":1},"template":{"metadata":{},"spec":{"containers":[{"image":"i","name":"c","resources":{"limits":{"cpu":"3"}}`, ""},
		{"amd.com/gpu: 4", "parallelism: 2", "--gpus 1-16", `"gpus":{"max":16,"min":1,"perPod":4,"resource":"amd.com/gpu"}`, "must read $MOLDABLE_PODS"},
		{"x.io/npu: 2", "parallelism: 2", "--gpus 4 --gpu-resource x.io/npu", `"perPod":2,"resource":"x.io/npu"}`, "must read $MOLDABLE_PODS"},
		{"nvidia.com/gpu: 2", "", "", `"limits":{"nvidia.com/gpu":"2"}`, "with --gpus, Moldable chooses it"},
		{"nvidia.com/gpu: 1, amd.com/gpu: 1", "", "--gpus 1-4", "", "--gpu-resource"},
	} {
		run := object("batch/v1", "Job", "old", "spec: {template: {spec: {containers: [{name: c, image: i, resources: {limits: {"+c.limits+"}}}]}}, "+c.spec+"}")
		o := invoke(t, run, strings.Fields("submit -f - --dry-run -o jsonpath={.spec} "+c.flags)...)
		wantPhrases(t, o.out, c.want)
		wantPhrases(t, o.errOut, c.stderr)
		if (o.status == 0) != (c.want != "") || c.stderr == "" && o.errOut != "" {
			t.Errorf("%s with %q: exit status %d and %q", c.limits, c.flags, o.status, o.errOut)
		}
	}
}
