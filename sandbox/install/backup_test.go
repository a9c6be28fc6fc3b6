package install

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
	"github.com/moldable-sched/moldable/sandbox/manual"
)

func TestARestoreAsDocumented(t *testing.T) {
	page, err := manual.Read(harnesstest.Root(t), "docs/tasks/backup.md")
	harnesstest.Must(t, err)
	blocks := slices.DeleteFunc(page.Blocks, func(b manual.Block) bool { return !b.Runs() })
	if len(blocks) != 4 {
		t.Fatalf("%s has %d blocks of commands, want one to back up and three to restore", page.Path, len(blocks))
	}
	s, dir := scene{startSite(t), t, "batch"}, t.TempDir()
	s.run(t, "helm", "install", harness.Release, chart, "--namespace", harness.Namespace, "--create-namespace", "--wait")
	harnesstest.Must(t, s.Launch(t.Context()))
	harnesstest.RestrictedNamespace(t, s.Cluster, s.namespace)

	s.addIdle()
	running := s.add("running", 10, "1h", "24h")
	s.await(running, v1alpha1.PhaseRunning)
	starting := s.add("starting", 2, "1m", "24h", gated)
	s.awaitPods(starting)
	s.addQueue()
	// A restore resets the generation, which an edit has raised.
	edited := s.jobs()["waiting-c"]
	s.kubectl("patch", "moldablejob", edited.Name, "--type=merge", `--patch={"spec": {"backoffLimit": 1}}`)
	s.until(edited, "to observe its edit", func() bool { return edited.Status.ObservedGeneration == 2 })
	before, profile := s.jobs(), s.profile()

	s.shell(dir, blocks[0].Text)
	s.kubectl("delete", "namespace", s.namespace, "--timeout=3m")
	harnesstest.RestrictedNamespace(t, s.Cluster, s.namespace)
	for _, block := range blocks[1:3] {
		s.shell(dir, block.Text)
	}
	if diff := cmp.Diff(profile, s.profile()); diff != "" {
		t.Errorf("the profile (-before +after):\n%s", diff)
	}
	s.shell(dir, blocks[3].Text)

	s.until(running, "to run again", func() bool { return running.Status.Attempts > 1 && running.Status.Phase == v1alpha1.PhaseRunning })
	s.finish(running)
	s.expectTurnsKept(before)
	s.awaitPods(starting)
	s.ungate(starting)
	s.finish(starting)

	s.expectIdleToStay(before)
	s.expectOneMoreRun(profile)
	after := s.jobs()
	if status := after[running.Name].Status; status.Attempts != 2 || status.Failures != 0 || status.LastAttempt.Reason != v1alpha1.ReasonEvicted {
		t.Errorf("the job that was running took %d attempts and %d failures, after %+v", status.Attempts, status.Failures, status.LastAttempt)
	}
	for name, job := range after {
		want := int(job.Status.Parallelism)
		if was := before[name].Status.Phase; !was.Waiting() && !was.Active() {
			want = 0
		}
		if pods := harnesstest.Pods(t, s.Cluster, job); len(pods) != want {
			t.Errorf("%s has %d pods, want %d", name, len(pods), want)
		}
	}
	if strays := s.kubectl("get", "pods", "--field-selector=status.phase!=Succeeded", "--output=name"); strays != "" {
		t.Errorf("pods are left over:\n%s", strays)
	}
}

// shell runs commands in dir. Afterwards the manager's process runs only if
// its Deployment has a pod.
func (s scene) shell(dir, commands string) {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), "sh", "-e", "-c", commands)
	cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir, "KUBECONFIG=" + s.Kubeconfig, "PATH=" + filepath.Join(harnesstest.Root(s), "bin")}
	if out, err := cmd.CombinedOutput(); err != nil {
		s.Fatalf("%s: %v\n%s", strings.TrimSpace(commands), err, out)
	}
	var pods corev1.PodList
	harnesstest.Must(s, s.Objects.List(s.Context(), &pods, client.InNamespace(harness.Namespace)))
	if manager := s.Replicas[0].Manager; len(pods.Items) == 0 {
		manager.Stop()
	} else {
		harnesstest.Must(s, manager.Start(s.Context()))
	}
}
