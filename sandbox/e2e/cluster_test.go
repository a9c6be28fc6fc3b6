package e2e

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

const (
	nodeCount     = 2
	jobsNamespace = "jobs"
	// openNamespace enforces no Pod Security Standard.
	openNamespace = "open"
)

// site is a cluster of real nodes.
type site struct{ *harness.Cluster }

func TestRealContainers(t *testing.T) {
	if os.Getenv("E2E_SCRATCH") == "" {
		t.Skip("this needs real containers: run `make e2e`")
	}
	s := startSite(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"OpenMP", s.testOpenMP},
		{"MPI", s.testMPI},
		{"MPIWithALateMember", s.testLateMember},
		{"MPICH", s.testMPICH},
		{"MPIAsRootWithAnFSGroup", s.testRootWithFSGroup},
		{"MPICHAsTheImagesUserOnTheHostNetwork", s.testImageUserOnHostNetwork},
		{"MPIAsAUserWithNoAccount", s.testNoAccount},
		{"MPIOnGPUs", s.testMPIOnGPUs},
		{"Torchrun", s.testTorchrun},
		{"TorchrunOnGPUsResizedTwice", s.testResize},
		{"MetricsNeedAuthorization", s.testMetrics},
		{"UpgradeWithAJobRunning", s.testUpgrade},
		{"LeaderDeleted", s.testFailover},
		{"ScaledToZeroAndBack", s.testScaleToZero},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Cleanup(func() { s.clear(t) })
			test.run(t)
		})
	}
}

func startSite(t *testing.T) site {
	t.Helper()
	root := harnesstest.Root(t)
	dir := filepath.Join(root, "bin", "e2e")
	t.Log("logs are in", filepath.Join(dir, "logs"))
	s := site{harnesstest.Start(t, harness.Options{Dir: dir, Bare: true, RealNodeAddress: "10.0.0.1"})}
	t.Cleanup(func() { s.explain(t, harness.Namespace) })
	serveDNS(t, s.Objects)

	for i := 1; i <= nodeCount; i++ {
		node := s.NewProcess(fmt.Sprint("node-", i), filepath.Join(root, "sandbox", "e2e", "node.sh"), strconv.Itoa(i), s.Kubeconfig)
		harnesstest.Must(t, node.Start(t.Context()))
		t.Cleanup(func() {
			if t.Failed() {
				t.Logf("%s's log ends:\n%s", node.Name, node.LogTail(20))
			}
		})
	}
	for i := 1; i <= nodeCount; i++ {
		s.kubectl(t, "wait", "--for=create", "--for=condition=Ready", "--timeout=5m", fmt.Sprint("node/node-", i))
	}
	harnesstest.RestrictedNamespace(t, s.Cluster, harness.Namespace)
	harnesstest.RestrictedNamespace(t, s.Cluster, jobsNamespace)
	s.kubectl(t, "create", "namespace", openNamespace)
	s.release(t)
	return s
}

// release installs or upgrades the chart, and waits for its pods. They request
// no CPU, which leaves a small machine's whole cores to the jobs.
func (s site) release(t *testing.T, flags ...string) {
	t.Helper()
	_, err := harnesstest.Helm(t, s.Cluster, append([]string{
		"upgrade", "--install", harness.Release, "charts/moldable", "--namespace", harness.Namespace, "--wait=legacy",
		"--set", "manager.resources.requests.cpu=0,scheduler.resources.requests.cpu=0",
	}, flags...)...)
	harnesstest.Must(t, err)
	s.kubectl(t, "rollout", "status", "--timeout=5m", "--namespace", harness.Namespace, "deployment/"+harness.Release)
}

func (s site) kubectl(t *testing.T, args ...string) string {
	t.Helper()
	out, err := harnesstest.Kubectl(t, s.Cluster, args...)
	harnesstest.Must(t, err)
	return out
}

func (s site) submit(t *testing.T, job *v1alpha1.MoldableJob) {
	t.Helper()
	job.Namespace = cmp.Or(job.Namespace, jobsNamespace)
	harnesstest.Must(t, s.Objects.Create(t.Context(), job))
}

// finish waits for a job to succeed at its first attempt, and returns what rank 0 wrote.
func (s site) finish(t *testing.T, job *v1alpha1.MoldableJob) string {
	t.Helper()
	harnesstest.AwaitPhase(t, s.Cluster, job, v1alpha1.PhaseSucceeded)
	if job.Status.Attempts != 1 {
		t.Errorf("the job took %d attempts; the last setback was %+v", job.Status.Attempts, job.Status.LastAttempt)
	}
	log := s.kubectl(t, "logs", "--namespace", job.Namespace, "--container=main", "--tail=-1",
		"--selector", v1alpha1.LabelJob+"="+job.Name+","+batchv1.JobCompletionIndexAnnotation+"=0")
	t.Logf("%s ran on %d cores and %d GPUs, placed as %v, and wrote:\n%s", job.Name, job.Status.Cores, job.Status.GPUs, job.Status.Placement, log)
	return log
}

// clear gives the next test an idle cluster.
func (s site) clear(t *testing.T) {
	t.Helper()
	for _, namespace := range []string{jobsNamespace, openNamespace} {
		s.explain(t, namespace)
		s.kubectl(t, "delete", "moldablejobs", "--all", "--namespace", namespace, "--cascade=foreground", "--timeout=3m")
		s.kubectl(t, "delete", "pods", "--all", "--namespace", namespace, "--timeout=3m")
	}
}

// explain prints a namespace's events and logs if the test has failed.
func (s site) explain(t *testing.T, namespace string) {
	t.Helper()
	if !t.Failed() {
		return
	}
	commands := []string{"get pods --output=wide", "events --types=Warning"}
	names, _ := harnesstest.Kubectl(t, s.Cluster, "get", "pods", "--output=name", "--namespace", namespace)
	for name := range strings.FieldsSeq(names) {
		commands = append(commands, "logs --all-containers --prefix --tail=20 "+name)
	}
	for _, command := range commands {
		out, err := harnesstest.Kubectl(t, s.Cluster, append(strings.Fields(command), "--namespace", namespace)...)
		t.Logf("kubectl %s (error: %v)\n%s", command, err, out)
	}
}

// replicas lists Moldable's own pods.
func (s site) replicas(t *testing.T) []corev1.Pod {
	t.Helper()
	var pods corev1.PodList
	harnesstest.Must(t, s.Objects.List(t.Context(), &pods, client.InNamespace(harness.Namespace)))
	return pods.Items
}
