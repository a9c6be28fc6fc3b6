// Package plugin tests the kubectl plugin against a real control plane.
package plugin

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cli"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

// TestPlugin runs its cases one after another on one cluster of two 8-core
// nodes. Each has its own namespace, and leaves the pool empty.
func TestPlugin(t *testing.T) {
	cluster := harnesstest.Start(t, harness.Options{Nodes: 2, NodeCores: 8, SkipLeaderElection: true})
	for _, c := range []struct {
		name string
		run  func(*user)
	}{
		{"submit", testSubmit},
		{"convert", testSubmitFromAJob},
		{"logs", testLogs},
		{"busy-pool", testBusyPool},
		{"watch", testWatch},
		{"array", testArray},
		{"wait", testWait},
		{"pipeline", testPipeline},
		{"dry-run", testPlanForetellsTheCluster},
		{"refusals", testPlanRefusesWhatTheServerRefuses},
		{"admission", testPlanForeseesAdmission},
		{"policy", testPlanAsksTheServer},
		{"scheduler", testPlanForeseesTheScheduler},
		{"health", testHealth},
		{"teams", testTeams},
	} {
		t.Run(c.name, func(t *testing.T) { c.run(newUser(t, cluster, c.name)) })
	}
}

// A user runs the plugin in one namespace.
type user struct {
	*testing.T
	cluster   *harness.Cluster
	namespace string
	stdin     string
	flags     []string
}

func newUser(t *testing.T, cluster *harness.Cluster, namespace string) *user {
	t.Helper()
	u := &user{T: t, cluster: cluster, namespace: namespace, flags: []string{"--kubeconfig", cluster.Kubeconfig, "-n", namespace}}
	u.kubectl("create", "namespace", namespace)
	harnesstest.Eventually(t, "the service account", func() error {
		return cluster.Objects.Get(t.Context(), client.ObjectKey{Namespace: namespace, Name: "default"}, &corev1.ServiceAccount{})
	})
	t.Cleanup(func() { u.kubectl("delete", "mjob", "--all", "--cascade=foreground") })
	return u
}

// with returns the same user with other standard input and more flags.
func (u *user) with(stdin string, flags ...string) *user {
	other := *u
	other.stdin, other.flags = stdin, slices.Concat(u.flags, flags)
	return &other
}

// transcript collects standard output and error, and may be read meanwhile.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

// start runs a command in the background. The function that it returns waits for the exit status.
func (u *user) start(ctx context.Context, command string) (*transcript, func() int) {
	out, done := &transcript{}, make(chan int, 1)
	words := strings.Fields(command)
	go func() {
		done <- cli.Main(ctx, slices.Concat(words[:1], u.flags, words[1:]),
			genericiooptions.IOStreams{In: strings.NewReader(u.stdin), Out: out, ErrOut: out})
	}()
	return out, func() int { return <-done }
}

func (u *user) try(command string) (output string, status int) {
	out, wait := u.start(u.Context(), command)
	status = wait()
	return out.String(), status
}

// run runs a command that must succeed, and print the given phrases in order.
func (u *user) run(command string, phrases ...string) string {
	u.Helper()
	return u.expect(0, command, phrases)
}

// fail is like run, for a command that must fail.
func (u *user) fail(command string, phrases ...string) {
	u.Helper()
	u.expect(1, command, phrases)
}

func (u *user) expect(want int, command string, phrases []string) string {
	u.Helper()
	out, status := u.try(command)
	if status != want {
		u.Fatalf("%s: exit status %d, want %d:\n%s", command, status, want, out)
	}
	if err := inOrder(out, phrases...); err != nil {
		u.Errorf("%s: %v", command, err)
	}
	return out
}

// inOrder finds phrases in a text, however that is spaced and wrapped.
func inOrder(text string, phrases ...string) error {
	rest := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		var found bool
		if _, rest, found = strings.Cut(rest, phrase); !found {
			return fmt.Errorf("%q is missing or out of order in:\n%s", phrase, text)
		}
	}
	return nil
}

func (u *user) await(command string, phrases ...string) {
	u.Helper()
	harnesstest.Eventually(u, command, func() error {
		out, _ := u.try(command)
		return inOrder(out, phrases...)
	})
}

func (u *user) kubectl(args ...string) string {
	u.Helper()
	out, err := harnesstest.Kubectl(u, u.cluster, append([]string{"-n", u.namespace}, args...)...)
	harnesstest.Must(u, err)
	return out
}

// job waits for a job to reach a phase.
func (u *user) job(name string, phase v1alpha1.Phase) *v1alpha1.MoldableJob {
	u.Helper()
	job := &v1alpha1.MoldableJob{}
	job.Namespace, job.Name = u.namespace, name
	harnesstest.AwaitPhase(u, u.cluster, job, phase)
	return job
}

// finish makes a job's simulated pods exit.
func (u *user) finish(name string) {
	u.Helper()
	u.kubectl("annotate", "pods", "-l", v1alpha1.LabelJob+"="+name, "sandbox.moldable.dev/runtime=0s")
}
