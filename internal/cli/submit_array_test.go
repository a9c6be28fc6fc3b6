package cli

import (
	"strings"
	"testing"
)

func TestSubmitAnArray(t *testing.T) {
	const sweep = "submit sweep --image i --dry-run --array 0-10:5%2 "
	wantPhrases(t, succeed(t, "", sweep).out, "array/sweep[0-10:5] (3 jobs) created (dry run)")
	wantPhrases(t, succeed(t, "", sweep+"--env A=b -o jsonpath={.metadata.name}{..env};").out,
		`sweep-5[{"name":"MOLDABLE_INDEX","value":"5"},{"name":"A","value":"b"}];sweep-10[`)
	if jobs := planOf(t, succeed(t, "", sweep+"-o yaml").out, "--cores 8").Jobs; len(jobs) != 3 {
		t.Errorf("planned %+v", jobs)
	}
	names := strings.Fields(succeed(t, "", "submit run- --image i --dry-run -a 1-2 -o name").out)
	if len(names) != 2 || strings.TrimSuffix(names[0], "1") != strings.TrimSuffix(names[1], "2") {
		t.Errorf("the jobs %v do not share one random name", names)
	}
}

func TestSubmitAfter(t *testing.T) {
	for after, want := range map[string]string{
		"job/a,array/b:finished,job/a":   `[{"job":"a"},{"array":"b","outcome":"Finished"}]`,
		"afterany:a:array/b":             `[{"job":"a","outcome":"Finished"},{"array":"b","outcome":"Finished"}]`,
		"afternotok:a,afterok:b":         `[{"job":"a","outcome":"Failed"},{"job":"b","outcome":"Succeeded"}]`,
		"moldablejob.moldable.dev/a.b-1": `[{"job":"a.b-1"}]`,
	} {
		wantPhrases(t, succeed(t, "", "submit m --image i --dry-run -o jsonpath={.spec.after} --after "+after).out, want)
	}
	wantPhrases(t, succeed(t, "", "submit m --image i --dry-run --after a").errOut, "taken for a job", "array/a")
}

func TestAJobsCompletionsBecomeAnArray(t *testing.T) {
	const shard = "{name: SHARD, valueFrom: {fieldRef: {fieldPath: \"metadata.labels['batch.kubernetes.io/job-completion-index']\"}}}"
	run := func(spec, pod string) string {
		return object("batch/v1", "Job", "old", "spec: {template: {spec: {containers: [{name: c, image: i, env: ["+shard+"]}], "+pod+"}}, "+spec+"}")
	}
	const indexed = "completionMode: Indexed, completions: 3, "
	for _, c := range []struct{ spec, pod, flags, want, stderr string }{
		{indexed + "parallelism: 2, backoffLimitPerIndex: 4", "", "-o jsonpath={..backoffLimit}{..env[*].value};", ";42 $(MOLDABLE_INDEX) $(MOLDABLE_INDEX);", ""},
		{indexed + "parallelism: 2", "", "-o yaml", `moldable.dev/array-parallelism: "2"`, ""},
		{indexed + "parallelism: 3", "", "", "array/old[0-2] (3 jobs)", ""},
		{indexed + "parallelism: 3", "subdomain: peers", "", "/old created", "one pod must do the work of all"},
		{indexed, "", "--array 0,2", "array/old[0,2] (2 jobs)", ""},
		{"completions: 2", "", "", "array/old[0-1] (2 jobs)", ""},
		{"completions: 10001", "", "", "", "at most 10000 jobs"},
		{indexed, "volumes: [{name: v, downwardAPI: {items: [{path: p, fieldRef: {fieldPath: \"metadata.annotations['batch.kubernetes.io/job-completion-index']\"}}]}}]",
			"", "", "reads its index from volume v"},
	} {
		o := invoke(t, run(c.spec, c.pod), strings.Fields("submit -f - --single-pod --dry-run "+c.flags)...)
		wantPhrases(t, o.out, c.want)
		wantPhrases(t, o.errOut, c.stderr)
		if (o.status == 0) != (c.want != "") || c.stderr == "" && o.errOut != "" {
			t.Errorf("%s with %q: exit status %d and %q", c.spec, c.flags, o.status, o.errOut)
		}
	}
}
