//go:build interop

package interop

import (
	"testing"

	"k8s.io/apimachinery/pkg/runtime"
	clientgoscheme "k8s.io/client-go/kubernetes/scheme"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/kueue/api"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

// kueueCluster is a sandbox with a client that knows Kueue's kinds.
type kueueCluster struct {
	*testing.T
	*harness.Cluster
	client client.WithWatch
}

func kueueStart(t *testing.T, opts harness.Options) kueueCluster {
	t.Helper()
	opts.SkipLeaderElection = true
	c := kueueCluster{T: t, Cluster: harnesstest.Start(t, opts)}
	scheme := runtime.NewScheme()
	api.AddToScheme(scheme)
	c.must(clientgoscheme.AddToScheme(scheme))
	c.must(v1alpha1.AddToScheme(scheme))
	var err error
	c.client, err = client.NewWithWatch(c.Config, client.Options{Scheme: scheme})
	c.must(err)
	return c
}

func (c kueueCluster) must(err error) {
	c.Helper()
	harnesstest.Must(c, err)
}

func (c kueueCluster) create(object client.Object) {
	c.Helper()
	c.must(c.client.Create(c.Context(), object))
}

// install runs Kueue with its integrations for Jobs and pods, and the given lines of configuration.
func (c kueueCluster) install(settings string) {
	c.Helper()
	harnesstest.StartKueue(c, c.Cluster, harnesstest.KueueOptions{Pods: true, Settings: settings})
}
