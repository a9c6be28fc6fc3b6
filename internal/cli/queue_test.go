package cli

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/internal/plugin/chart"
)

var shrinking = withStatus(jobManifest("train", resizable), runningOnGPUs(4, "a")+", cores: 8, nextSize: 2, resizes: 1, progress: [{gpus: 8, runtime: 1m}]")

func TestQueueShowsOnlyTheColumnsThatJobsFill(t *testing.T) {
	for manifests, want := range map[string][]string{
		holder: {"NAME PHASE CORES PODS START FINISH REASON holder Running 12 12 now", "1 running on 12 cores, 0 waiting."},
		holder + shrinking: {
			"NAME PHASE CORES GPUS PODS RESIZES START", "holder Running 12 - 12 - now", "train Running 8 4->2 1 1 now", "2 running on 20 cores and 4 GPUs",
		},
	} {
		var out strings.Builder
		if err := new(queueOptions).printTable(&out, gpuCluster(t, manifests).Jobs, noon); err != nil {
			t.Fatal(err)
		}
		wantPhrases(t, out.String(), want...)
	}
	wide := queueTable{wide: true, resizes: true}
	wantPhrases(t, strings.Join(wide.pick(jobRow(gpuCluster(t, shrinking).Jobs[0], noon)), " "), "a=1 1m on 8 GPUs")
}

func TestAWatchAnnouncesNewColumns(t *testing.T) {
	streams, _, out, _ := genericiooptions.NewTestIOStreams()
	jobs := gpuCluster(t, holder+shrinking).Jobs
	stream, err := (&queueOptions{IOStreams: streams}).stream(nil, jobs[:1])
	if err == nil {
		err = stream.changed(nil, jobs[1])
	}
	if err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, out.String(), "CORES PODS START FINISH REASON holder", "GPUS PODS RESIZES START FINISH REASON train Running 8 4->2")
}

func TestLiveChartShrinksAResizableJobForOneThatWaits(t *testing.T) {
	objects := gpuCluster(t, holder+withStatus(jobManifest("train", resizable), runningOnGPUs(8, "a"))+
		withStatus(jobManifest("next", training), "gpus: 2, nextSize: 4, expectedRuntime: 1m, plannedStart: '2030-01-01T12:01:00Z'")+
		withStatus(jobManifest("wide", training), "gpus: 8, expectedRuntime: 1m, plannedStart: '2030-01-01T12:02:00Z'"))
	g := liveGantt(objects.Pools[0], objects.Jobs, noon, time.Hour, true)
	for i := range g.Jobs {
		g.Jobs[i].Details = nil
	}
	want := []chart.Job{
		{Name: "holder", Cores: 12, End: 600, State: chart.Running},
		{Name: "train", GPUs: 8, End: 60, State: chart.Running},
		{Name: "next", GPUs: 4, Start: 60, End: 120},
		{Name: "wide", GPUs: 8, Start: 600, End: 660},
		{Name: "train", GPUs: 1, Start: 60, End: 600, Continued: true},
	}
	if diff := cmp.Diff(want, g.Jobs); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	var out strings.Builder
	if err := g.WriteText(&out, chart.Terminal{}); err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, out.String(), "4 jobs on 32 cores and 8 GPUs")
}
