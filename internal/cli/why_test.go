package cli

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/internal/plugin/dryrun"
	"github.com/moldable-sched/moldable/internal/plugin/manifest"
)

var noon = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

// storedCluster has one node of 16 cores, the default pool, and the manifests.
func storedCluster(t *testing.T, manifests string) *cluster.Objects {
	t.Helper()
	return stored(t, manifests+object("v1", "Node", "node", "status: {allocatable: {cpu: 16, memory: 16Gi}}")+
		object("moldable.dev/v1alpha1", "MoldablePool", "default", "status: {availableCores: 16}"))
}

func stored(t *testing.T, manifests string) *cluster.Objects {
	t.Helper()
	contents, err := manifest.Read(t.Context(), []string{"-"}, manifest.Options{Stdin: strings.NewReader(manifests), Stored: true})
	if err != nil {
		t.Fatal(err)
	}
	objects, _ := dryrun.Saved(contents.Objects, noon)
	for _, job := range objects.Jobs {
		if job.Status.Plan != nil {
			job.Status.Plan.Basis = cluster.Basis(job, objects.Profile(job))
		}
	}
	return &objects
}

func withStatus(manifest, status string) string {
	return strings.TrimSuffix(manifest, "}\n") + ", status: {" + status + "}}\n"
}

func plannedOn(cores string) string {
	return "cores: " + cores + ", plan: {cores: " + cores + ", poolCores: 16, due: '2030-01-01T12:00:00.000000Z'}"
}

// holder has 12 cores until 12:10.
var holder = withStatus(jobManifest("holder", "cores: {min: 12}"), `phase: Running, attempts: 1, cores: 12, parallelism: 12,
  expectedRuntime: 10m, startTime: '2030-01-01T12:00:00Z', placement: [{node: node, pods: 12}]`)

func whyFirst(t *testing.T, objects *cluster.Objects) string {
	t.Helper()
	d, err := newDossier(t.Context(), objects, objects.Jobs[0], noon)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := d.print(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWhy(t *testing.T) {
	const long = "speedup: {runtime: 100h, amdahl: {serialFraction: 0}}"
	const modest = "speedup: {runtime: 80s, amdahl: {serialFraction: 0.3}}"
	alone := strconv.Itoa(planOf(t, jobManifest("j", modest), "--cores 16").Jobs[0].Cores)
	for name, c := range map[string]struct {
		spec, status, others string
		want                 []string
	}{
		"its maximum": {spec: perfect + ", cores: {max: 4}", status: plannedOn("4"), want: []string{"4 is the most that it accepts", "4 20s 4x 100% <- this job"}},
		"its peak": {
			spec:   "speedup: {table: [{cores: 1, runtime: 9s}, {cores: 4, runtime: 3s}, {cores: 8, runtime: 5s}]}",
			status: plannedOn("4"), want: []string{"More than 4 would not make it faster"},
		},
		"memory":   {spec: perfect + ", memoryPerCore: 4Gi", status: plannedOn("4"), want: []string{"4 is the most that fits. On 5: needs 20Gi of memory"}},
		"headroom": {spec: modest, status: plannedOn(alone), want: []string{"Balanced pool keeps room"}},
		"sharing":  {spec: perfect, status: plannedOn("2"), want: []string{"Alone on the pool it would get", "With spec.cores.min: 4 it would run in 20s, not 40s"}},
		"rigid":    {status: plannedOn("1"), want: []string{"neither spec.cores nor spec.speedup"}},
		"guess":    {spec: "cores: {max: 2}", status: plannedOn("2"), want: []string{"Run times are a guess", "Name a profile"}},
		"waiting": {
			spec: long, others: holder,
			status: plannedOn("12") + ", plannedStart: '2030-01-01T12:10:00Z'",
			want:   []string{"It should start in 10m", "The first to end should be holder, in 10m", "With spec.cores.max: 3 it would start now"},
		},
		"shrunk": {
			spec: perfect, status: strings.Replace(plannedOn("8"), "8", "4", 1) + ", phase: Starting",
			want: []string{"planned on 8, but fewer were free"},
		},
		"after a trial": {
			spec: "speedup: {profile: p}", status: plannedOn("2") + ", phase: Succeeded, estimate: Profile",
			others: object("moldable.dev/v1alpha1", "MoldableProfile", "p", "status: {fit: {model: amdahl, error: 0.05, uncertain: true, "+perfect+"}}"),
			want:   []string{"to try a size that the profile had not seen", "profile p", "an error of 5%"},
		},
		"after failed starts": {
			spec: perfect, status: plannedOn("4") + ", failedStarts: {count: 2, maxCores: 4, avoidNodes: [x, z]}",
			want: []string{"As 2 attempts did not start, the next keeps to 4 cores or its smallest size, and avoids x, z"},
		},
		"unseen": {want: []string{"Check that the manager is running"}},
		"markup": {
			status: `phase: Failed, attempts: 1, conditions: [{type: Failed, status: "True", reason: PodFailed, message: "a\e[2Jb", lastTransitionTime: '2030-01-01T12:00:00Z'}]`,
			want:   []string{`PodFailed: a\x1b[2Jb`, "spec.backoffLimit"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			wantPhrases(t, whyFirst(t, storedCluster(t, withStatus(jobManifest("j", c.spec), c.status)+c.others)), c.want...)
		})
	}
}

// The stored start of "next" lags the job that it waits for by two minutes.
func TestLiveChartStaysWithinThePool(t *testing.T) {
	objects := storedCluster(t, holder+
		withStatus(jobManifest("next", ""), "cores: 8, expectedRuntime: 1m, plannedStart: '2030-01-01T12:08:00Z'")+
		withStatus(jobManifest("recent", ""), "phase: Succeeded, cores: 2, startTime: '2030-01-01T11:58:00Z', completionTime: '2030-01-01T11:59:00Z'")+
		withStatus(jobManifest("old", ""), "phase: Succeeded, cores: 2, startTime: '2030-01-01T09:00:00Z', completionTime: '2030-01-01T10:00:00Z'")+
		jobManifest("unplanned", "")+jobManifest("elsewhere", "pool: other"))
	g := liveGantt(objects.Pool(v1alpha1.DefaultPool), objects.Jobs, noon, time.Hour, true)
	for i := range g.Jobs {
		g.Jobs[i].Details = nil
	}
	want := []chart.Job{
		{Name: "recent", Cores: 2, Start: -120, End: -60, State: chart.Finished},
		{Name: "holder", Cores: 12, End: 600, State: chart.Running},
		{Name: "next", Cores: 8, Start: 600, End: 660},
	}
	if diff := cmp.Diff(want, g.Jobs); diff != "" || len(g.Unplanned) != 1 {
		t.Errorf("%d unplanned (-want +got):\n%s", len(g.Unplanned), diff)
	}
}
