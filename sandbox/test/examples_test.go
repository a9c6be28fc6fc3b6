package test

import (
	"path/filepath"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
	"github.com/moldable-sched/moldable/sandbox/internal/simnode"
)

func TestTheExamplesSucceed(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(harnesstest.Root(t), "examples", "*.yaml"))
	must(t, err)
	w := ownWorld(t, harness.Options{}, 16, 16, 16, 16)
	w.addNode(16, withGPUs)
	w.disk("checkpoints", corev1.ReadWriteMany)
	var jobs []*v1alpha1.MoldableJob
	for _, path := range paths {
		// The demo's test runs the batch.
		if name := strings.TrimSuffix(filepath.Base(path), ".yaml"); name != "batch" {
			job := harnesstest.Example(t, name)
			job.Namespace = w.name
			jobs = append(jobs, jobBuilder{w, job}.annotate(simnode.Runtime, "100ms").create())
		}
	}
	check(t, "some were found", len(jobs) > 0, true)
	w.awaitPhase(v1alpha1.PhaseSucceeded, jobs...)
}
