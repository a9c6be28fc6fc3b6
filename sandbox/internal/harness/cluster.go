package harness

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"

	"k8s.io/client-go/kubernetes"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/sandbox/internal/process"
	"github.com/moldable-sched/moldable/sandbox/internal/simnode"
)

// Options describes a cluster. Only Dir and BinDir are required.
type Options struct {
	// Dir receives the kubeconfig, logs, pid files and state. A used one is
	// reset: every cluster starts empty.
	Dir string
	// BinDir holds moldable-control-plane and moldable-manager.
	BinDir string
	// Manager, if set, is the path of another manager, such as a release's.
	Manager string
	// ConfigDir holds the manifests. The default is config, beside BinDir.
	ConfigDir string
	// KubernetesDir, if set, holds the kube-apiserver, kube-scheduler and
	// kube-controller-manager of another release, to run in place of those in
	// moldable-control-plane. The default is $MOLDABLE_KUBERNETES_DIR.
	KubernetesDir string

	// Nodes simulated nodes, node-1 and up, have NodeCores cores and NodeGPUs GPUs each.
	Nodes, NodeCores, NodeGPUs int
	// RealNodeAddress, if set, turns the simulated nodes off and makes the API
	// server listen on this address, for a real kubelet and its pods.
	RealNodeAddress string

	// JobQPS, unless 0, limits the Job controller's requests a second. With
	// KubernetesDir it limits each of the other controllers too.
	JobQPS int

	// Bare leaves Moldable out. See Cluster.Install and Cluster.Launch.
	Bare bool
	// Replicas counts the pairs of manager and scheduler. The default is 1.
	Replicas int
	// SkipLeaderElection lets a killed manager or scheduler resume at once
	// rather than when its old lease ends. It suits a single replica.
	SkipLeaderElection bool
	// ManagerFlags and APIServerFlags follow the usual flags, and override them.
	ManagerFlags, APIServerFlags []string
	// ManagerProxy wraps the manager's requests to the API server, and
	// ExtenderProxy the scheduler's requests to the extender.
	ManagerProxy, ExtenderProxy func(next http.Handler) http.Handler

	// Progress, if set, is told what Start is about to wait for.
	Progress func(step string)
}

// Cluster is a running sandbox.
type Cluster struct {
	// Config, Client and Objects act as an administrator, with no rate limit.
	// Objects knows Moldable's kinds as well as the built-in ones.
	Config  *rest.Config
	Client  kubernetes.Interface
	Objects client.WithWatch
	// Kubeconfig is the path of the administrator's kubeconfig. The file exists
	// from the moment that the cluster is ready until it is closed.
	Kubeconfig string

	APIServer *process.Process
	// Replicas stand in for the pods of Moldable's Deployment.
	Replicas []*Replica

	opts        Options
	credentials credentials
	etcdURL     string
	controllers *process.Process
	agent       *simnode.Agent
	cleanups    []func()
}

// Start brings a cluster up and waits until it is ready. The context bounds
// only that wait: the cluster runs until Close.
func Start(ctx context.Context, opts Options) (*Cluster, error) {
	opts.ConfigDir = cmp.Or(opts.ConfigDir, filepath.Join(opts.BinDir, "..", "config"))
	opts.KubernetesDir = cmp.Or(opts.KubernetesDir, os.Getenv("MOLDABLE_KUBERNETES_DIR"))
	opts.Manager = cmp.Or(opts.Manager, filepath.Join(opts.BinDir, managerBinary))
	opts.Replicas = cmp.Or(opts.Replicas, 1)
	opts.NodeCores = cmp.Or(opts.NodeCores, 16)
	c := &Cluster{opts: opts, Kubeconfig: filepath.Join(opts.Dir, "kubeconfig")}
	if err := c.start(ctx); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) start(ctx context.Context) error {
	if err := c.checkBinaries(); err != nil {
		return err
	}
	if err := c.claimDir(); err != nil {
		return err
	}
	// The CRDs precede the controllers, so that the garbage collector knows them.
	steps := []struct {
		name string
		run  func(context.Context) error
		skip bool
	}{
		{"starting etcd and kube-apiserver", c.startAPIServer, false},
		{"installing Moldable's manifests", c.Install, c.opts.Bare},
		{"starting the built-in controllers and the default scheduler", c.startControllers, false},
		{fmt.Sprintf("adding %d simulated nodes of %d cores", c.opts.Nodes, c.opts.NodeCores), c.startNodes, c.opts.RealNodeAddress != ""},
		{"starting Moldable's manager and scheduler", c.Launch, c.opts.Bare},
	}
	for _, step := range steps {
		if step.skip {
			continue
		}
		if c.opts.Progress != nil {
			c.opts.Progress(step.name)
		}
		if err := step.run(ctx); err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
	}
	c.onClose(func() { _ = os.Remove(c.Kubeconfig) })
	return c.writeKubeconfig(c.Kubeconfig, c.Config.Host, c.credentials.adminToken)
}

// Close ends every process. The logs stay.
func (c *Cluster) Close() {
	for _, cleanup := range slices.Backward(c.cleanups) {
		cleanup()
	}
	c.cleanups = nil
}

func (c *Cluster) onClose(cleanup func()) { c.cleanups = append(c.cleanups, cleanup) }

// NewProcess prepares a process that logs into the cluster's directory and
// ends with the cluster.
func (c *Cluster) NewProcess(name string, command ...string) *process.Process {
	p := &process.Process{
		Name:    name,
		Command: command,
		LogPath: filepath.Join(c.opts.Dir, logsDir, name+".log"),
		PIDPath: filepath.Join(c.opts.Dir, name+".pid"),
	}
	// The files of an earlier cluster, if any, would mislead.
	_, _ = os.Remove(p.LogPath), os.Remove(p.PIDPath)
	c.onClose(p.Kill)
	return p
}
