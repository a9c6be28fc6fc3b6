package load

import (
	"fmt"
	"os"
	"path/filepath"

	batchv1 "k8s.io/api/batch/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

// kueueSettings gives Kueue the worker counts that it ships with, and the client limit that every contender has.
const kueueSettings = `
controller:
  groupKindConcurrency:
    {Job.batch: 5, Workload.kueue.x-k8s.io: 10, LocalQueue.kueue.x-k8s.io: 5, ClusterQueue.kueue.x-k8s.io: 5, ResourceFlavor.kueue.x-k8s.io: 1}
clientConnection: {qps: 1000, burst: 1000}
`

const kueueQueues = `
{apiVersion: kueue.x-k8s.io/v1beta2, kind: ResourceFlavor, metadata: {name: any}}
---
apiVersion: kueue.x-k8s.io/v1beta2
kind: ClusterQueue
metadata: {name: all}
spec:
  namespaceSelector: {}
  resourceGroups: [{coveredResources: [cpu], flavors: [{name: any, resources: [{name: cpu, nominalQuota: %d}]}]}]
---
{apiVersion: kueue.x-k8s.io/v1beta2, kind: LocalQueue, metadata: {namespace: %s, name: main}, spec: {clusterQueue: all}}
`

func (b bench) startKueue(cores int) {
	harnesstest.StartKueue(b, b.Cluster, harnesstest.KueueOptions{Settings: kueueSettings})
	file := filepath.Join(b.TempDir(), "queues.yaml")
	b.must(os.WriteFile(file, fmt.Appendf([]byte("---"), kueueQueues, cores, namespace), 0o600))
	_, err := harnesstest.Kubectl(b, b.Cluster, "apply", "--server-side", "-f", file)
	b.must(err)
}

func kueueJob(name string, pods int32, runtime string) client.Object {
	job := plainJob(name, pods, runtime).(*batchv1.Job)
	job.Labels, job.Spec.Suspend = map[string]string{v1alpha1.LabelKueueQueue: "main"}, new(true)
	return job
}
