package load

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
	"github.com/moldable-sched/moldable/sandbox/internal/simnode"
)

var fraction = flag.Float64("load.fraction", 1, "the part of a race's jobs to run, for a quick profile")

// contender is a way to run a gang of one-core pods.
type contender struct {
	name string
	gang func(name string, pods int32, runtime string) client.Object
}

var contenders = []contender{{"plain", plainJob}, {"equipped", equippedJob}, {"moldable", moldableJob}, {"kueue", kueueJob}}

func template(runtime string) corev1.PodTemplateSpec {
	core := corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("1")}
	return corev1.PodTemplateSpec{
		ObjectMeta: metav1.ObjectMeta{Annotations: map[string]string{simnode.Runtime: runtime}},
		Spec: corev1.PodSpec{
			RestartPolicy: corev1.RestartPolicyNever,
			Containers:    []corev1.Container{{Name: "main", Image: "image", Resources: corev1.ResourceRequirements{Requests: core, Limits: core}}},
		},
	}
}

func plainJob(name string, pods int32, runtime string) client.Object {
	return &batchv1.Job{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: name}, Spec: batchv1.JobSpec{
		CompletionMode: new(batchv1.IndexedCompletion), Completions: &pods, Parallelism: &pods, Template: template(runtime),
	}}
}

// equippedJob is a plain Job whose pods have the variables and the volume that
// Moldable's have. It shows how much of Moldable's time is due to those alone.
func equippedJob(name string, pods int32, runtime string) client.Object {
	admitted := moldableJob(name, pods, runtime).(*v1alpha1.MoldableJob)
	admitted.Status = v1alpha1.MoldableJobStatus{Attempts: 1, Cores: pods, Parallelism: pods, ExpectedRuntime: v1alpha1.Duration(runtime)}
	job := plainJob(name, pods, runtime).(*batchv1.Job)
	ours := gang.Job(admitted)
	if shared := gang.SharedVariables(admitted, gang.Service(admitted), ours); shared != nil {
		gang.UseVariables(admitted, ours, shared)
	}
	job.Spec.Template = ours.Spec.Template
	job.Spec.Template.Spec.SchedulerName = corev1.DefaultSchedulerName
	return job
}

func moldableJob(name string, pods int32, runtime string) client.Object {
	return &v1alpha1.MoldableJob{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: name}, Spec: v1alpha1.MoldableJobSpec{
		Speedup:  &v1alpha1.Speedup{Runtime: v1alpha1.Duration(runtime), AtCores: &pods},
		Cores:    &v1alpha1.Cores{Min: &pods, Max: &pods},
		Template: template(runtime),
	}}
}

// completions tallies the contender's jobs that its users would see as complete.
func (c contender) completions(b bench) *tally {
	if c.name == "moldable" {
		return b.tally(&v1alpha1.MoldableJobList{}, hasSucceeded)
	}
	return b.tally(&batchv1.JobList{}, func(object client.Object) bool {
		return slices.ContainsFunc(object.(*batchv1.Job).Status.Conditions, func(c batchv1.JobCondition) bool { return c.Type == batchv1.JobComplete })
	})
}

// race times each contender on 100 nodes of 16 cores, once it has shown with a first job that it is up.
// Any profiles cover the first profiled of that time.
func race(b *testing.B, profiled time.Duration, measure func(bench, contender) time.Duration) {
	var plain time.Duration
	for _, c := range contenders {
		b.Run(c.name, func(b *testing.B) {
			if _, err := os.Stat(harnesstest.KueuePath(b)); err != nil && c.name == "kueue" {
				b.Skip("needs make bin/kueue")
			}
			cluster := newBench(b, harness.Options{Nodes: 100, NodeCores: 16, Bare: c.name != "moldable"})
			if c.name == "kueue" {
				cluster.startKueue(1600)
			}
			first := c.completions(cluster)
			cluster.createAll(1, func(int) client.Object { return c.gang("first", 1, "1ms") })
			cluster.await(first, 1)

			before, awaitProfiles := cluster.costs(), cluster.profile(profiled)
			took := measure(cluster, c)
			cluster.logCostsSince(before)
			awaitProfiles()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(took.Seconds(), "s")
			if c.name == "plain" {
				plain = took
			} else if plain > 0 {
				b.ReportMetric(took.Seconds()/plain.Seconds(), "x-plain")
			}
		})
	}
}

// BenchmarkManyJobs is the time from submitting 1,000 jobs of 4 one-second pods until all are complete.
func BenchmarkManyJobs(b *testing.B) { raceJobs(b, 1000, 4) }

// BenchmarkSinglePods is the same for 2,000 jobs of one pod.
func BenchmarkSinglePods(b *testing.B) { raceJobs(b, 2000, 1) }

func raceJobs(b *testing.B, jobs int, pods int32) {
	jobs = max(1, int(float64(jobs)**fraction))
	race(b, time.Duration(float64(50*time.Second)**fraction), func(b bench, c contender) time.Duration {
		complete, began := c.completions(b), time.Now()
		b.createAll(jobs, func(i int) client.Object { return c.gang(fmt.Sprint("job-", i), pods, "1s") })
		result := b.await(complete, jobs)
		if c.name == "moldable" {
			b.ReportMetric(float64(result.updates)/float64(jobs), "writes/job")
		}
		return result.last.Sub(began)
	})
}

// BenchmarkOneGang is the time from submitting one job of 1,000 pods until all are bound.
func BenchmarkOneGang(b *testing.B) {
	const pods = 1000
	race(b, 10*time.Second, func(b bench, c contender) time.Duration {
		bound := b.tally(&corev1.PodList{}, func(pod client.Object) bool { return isBound(pod) && strings.HasPrefix(pod.GetName(), "gang") })
		began := time.Now()
		b.createAll(1, func(int) client.Object { return c.gang("gang", pods, "1h") })
		return b.await(bound, pods).last.Sub(began)
	})
}
