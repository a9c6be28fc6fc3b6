//go:build unix

package scheduler

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	runtimemetrics "runtime/metrics"
	"runtime/pprof"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/go-logr/logr"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	toolscache "k8s.io/client-go/tools/cache"
	clocktesting "k8s.io/utils/clock/testing"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/informers"
	"github.com/moldable-sched/moldable/internal/jobstatus"
)

const (
	scalePools = 20
	// These are for each node, of 64 cores.
	podsPerNode, waitingPerNode = 30, 20
)

// A site is a large, full cluster with a long queue.
type site struct {
	*desk
	b      *testing.B
	clock  *clocktesting.FakeClock
	random *rand.Rand
	// shared says that the first pool has every node, and that each team uses all pools.
	shared bool
	// teams, unless 0, is the number of namespaces, each with one pool. The pools then have fair share and preemption.
	teams int
	// cache holds every pod as an informer would, beside the ledger.
	cache      toolscache.Store
	transforms map[string]toolscache.TransformFunc
	running    []*v1alpha1.MoldableJob
	members    map[string][]*corev1.Pod
	submitted  int
}

// arrive gives an object as the manager gets it: decoded, and so with strings of its own, and trimmed.
func arrive[T any](s *site, object *T) *T {
	decoded := new(T)
	data, err := json.Marshal(object)
	if err == nil {
		err = json.Unmarshal(data, decoded)
	}
	trimmed, _ := s.transforms[fmt.Sprintf("%T", object)](decoded)
	if err != nil {
		s.b.Fatal(err)
	}
	return trimmed.(*T)
}

func newSite(b *testing.B, nodes int, layout string) *site {
	shared := layout == "shared"
	clock := clocktesting.NewFakeClock(epoch)
	s := &site{
		desk: newDesk(clock, 0), b: b, clock: clock, random: rand.New(rand.NewPCG(1, 1)), shared: shared,
		cache: toolscache.NewStore(toolscache.MetaNamespaceKeyFunc), transforms: map[string]toolscache.TransformFunc{}, members: map[string][]*corev1.Pod{},
	}
	if layout == "teams" {
		s.teams = nodes / 5
	}
	options, err := informers.CacheOptions()
	if err != nil {
		b.Fatal(err)
	}
	for kind, its := range options.ByObject {
		s.transforms[fmt.Sprintf("%T", kind)] = its.Transform
	}
	for i := range scalePools {
		pool := newPool(poolName(i))
		if !shared || i > 0 {
			pool.Spec.NodeSelector = map[string]string{"pool": pool.Name}
		}
		if s.teams > 0 {
			pool.Spec.FairShare, pool.Spec.Preemption = &v1alpha1.FairShare{}, &v1alpha1.Preemption{}
		}
		quota := &corev1.ResourceQuota{ObjectMeta: metav1.ObjectMeta{Namespace: fmt.Sprint("team-", i), Name: "cpu"}}
		quota.Spec.Hard = corev1.ResourceList{corev1.ResourceRequestsCPU: *resource.NewQuantity(int64(nodes)*16, resource.DecimalSI)}
		s.set(pool, quota)
	}
	for i := range nodes {
		node := newNode(fmt.Sprint("node-", i), 64)
		node.Labels["pool"] = poolName(i % scalePools)
		s.set(arrive(s, node))
	}
	// Services take 8 cores of each node, and gangs the rest.
	const services = 24
	for i := range nodes * services {
		s.addPod(servicePod(i, fmt.Sprint("node-", i%nodes)))
	}
	// Jobs come in batches of a few hundred, a minute apart.
	for waiting := 0; waiting < nodes*waitingPerNode; waiting = s.submitted - len(s.running) {
		for range min(nodes*waitingPerNode-waiting, 200*scalePools) {
			s.set(s.newJob())
		}
		s.settle()
		clock.Step(time.Minute)
	}
	for i := nodes * services; len(s.cache.ListKeys()) < nodes*podsPerNode; {
		for range nodes*podsPerNode - len(s.cache.ListKeys()) {
			pod := servicePod(i, fmt.Sprint("node-", i%nodes))
			pod.Spec.Containers[0].Resources.Requests[corev1.ResourceCPU], i = resource.Quantity{}, i+1
			s.addPod(pod)
		}
	}
	s.settle()
	return s
}

func poolName(i int) string {
	if i == 0 {
		return v1alpha1.DefaultPool
	}
	return fmt.Sprint("pool-", i)
}

func servicePod(i int, node string) *corev1.Pod {
	container := corev1.Container{Name: fmt.Sprint("service-", i%500), Image: "service:1"}
	container.Resources.Requests = corev1.ResourceList{corev1.ResourceCPU: resource.MustParse("333m"), corev1.ResourceMemory: resource.MustParse("256Mi")}
	container.Resources.Limits = corev1.ResourceList{corev1.ResourceMemory: resource.MustParse("512Mi")}
	app := container.Name
	return &corev1.Pod{
		ObjectMeta: metav1.ObjectMeta{
			Namespace: "services", Name: fmt.Sprint(app, "-", i), UID: types.UID(fmt.Sprintf("%036d", i)),
			Labels: map[string]string{"app": app, "tier": "web", "pod-template-hash": "5d8f7c9b6"},
		},
		Spec: corev1.PodSpec{NodeName: node, Containers: []corev1.Container{container}},
		Status: corev1.PodStatus{Phase: corev1.PodRunning, ContainerStatuses: []corev1.ContainerStatus{
			{Name: container.Name, AllocatedResources: container.Resources.Requests, Resources: &container.Resources},
		}},
	}
}

func (s *site) addPod(pod *corev1.Pod) *corev1.Pod {
	pod = arrive(s, pod)
	if err := s.cache.Add(pod); err != nil {
		s.b.Fatal(err)
	}
	s.set(pod)
	return pod
}

// newJob has one of six shapes, and takes 4 to 40 hours on its smallest size.
func (s *site) newJob() *v1alpha1.MoldableJob {
	pool, perPod, memory := s.submitted%scalePools, int32(8)<<s.random.IntN(2), 1+s.random.IntN(3)
	job := newJob(fmt.Sprint("job-", s.submitted), 1)
	s.submitted++
	if job.Namespace = fmt.Sprint("team-", pool); s.shared {
		job.Namespace = fmt.Sprint("team-", s.random.IntN(scalePools))
	}
	if s.teams > 0 {
		job.Namespace = fmt.Sprint("team-", pool+scalePools*s.random.IntN(s.teams/scalePools))
	}
	job.CreationTimestamp = *jobstatus.Timestamp(s.clock.Now())
	job.Spec.Pool, job.Spec.MemoryPerCore = poolName(pool), new(resource.MustParse(fmt.Sprint(memory, "Gi")))
	job.Spec.Cores = &v1alpha1.Cores{Min: new(int32(16)), Max: new(int32(256)), PerPod: &perPod}
	job.Spec.Speedup = &v1alpha1.Speedup{
		Runtime: v1alpha1.DurationOf(4 * 3600 * math.Pow(10, s.random.Float64())), AtCores: job.Spec.Cores.Min,
		Amdahl: &v1alpha1.Amdahl{SerialFraction: 0.001 * math.Pow(50, s.random.Float64())},
	}
	program := &job.Spec.Template.Spec.Containers[0]
	program.Image, program.Args = fmt.Sprint("program:", perPod, "-", memory), []string{"--input=/data/" + job.Name}
	return arrive(s, job)
}

// step makes one cycle. Forecasts run beside the cycles, and are measured apart.
func (s *site) step() time.Time {
	s.forecast.notBefore = s.clock.Now().Add(time.Hour)
	return s.cycle(s.b.Context())
}

// start makes the admitted jobs run, and returns their number.
func (s *site) start() int {
	admitted := s.takeAdmitted()
	for _, job := range admitted {
		for _, pod := range membersOf(job) {
			s.members[job.Name] = append(s.members[job.Name], s.addPod(pod))
			s.PodCreated(job)
		}
		s.running = append(s.running, inPhase(job, v1alpha1.PhaseRunning, s.clock.Now()))
		s.set(s.running[len(s.running)-1])
	}
	return len(admitted)
}

// settle makes cycles until every job is planned and told, and nothing more starts.
func (s *site) settle() {
	for quiet := 0; quiet < 3; quiet++ {
		next := s.step()
		if s.background.Wait(); s.start() > 0 || !next.After(s.clock.Now()) {
			quiet = -1
		} else if next.Sub(s.clock.Now()) <= cluster.DefaultQuiet {
			s.clock.SetTime(next)
			quiet = -1
		}
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // It fails only for a bad argument.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// endGangs ends gangs in the order of their predicted ends. It returns the mean CPU time, of the
// whole process, from an end to the admission that follows it, and to the end of that cycle.
func (s *site) endGangs(n int) (toAdmission, toRest time.Duration) {
	admissions := 0
	for range n {
		i := 0
		for k, job := range s.running {
			if job.Status.PlannedFinish.Before(s.running[i].Status.PlannedFinish) {
				i = k
			}
		}
		job := s.running[i]
		s.running = slices.Delete(s.running, i, i+1)
		if end := job.Status.PlannedFinish.Time; end.After(s.clock.Now()) {
			s.clock.SetTime(end)
		}

		began := cpuTime()
		s.onAdmit = func() { toAdmission, admissions, s.onAdmit = toAdmission+cpuTime()-began, admissions+1, nil }
		for _, pod := range s.members[job.Name] {
			s.ledger.Delete(pod)
		}
		s.ledger.Set(inPhase(job, v1alpha1.PhaseSucceeded, s.clock.Now()))
		s.step()
		toRest += cpuTime() - began

		s.onAdmit = nil
		s.background.Wait()
		s.start()
	}
	if admissions < n/4 {
		s.b.Fatalf("only %d of %d ends were followed by an admission", admissions, n)
	}
	return toAdmission / time.Duration(admissions), toRest / time.Duration(n)
}

// planNewJobs returns the longest time from a job's arrival to its size and turn, with the batch window.
func (s *site) planNewJobs(n int) (longest time.Duration) {
	for range n {
		job, began := s.newJob(), time.Now()
		s.set(job)
		s.step()
		s.clock.Step(cluster.DefaultQuiet)
		for stored := job; stored.Status.Plan == nil; stored = cmp.Or(s.stored[cluster.ID(job)], job) {
			s.background.Wait()
			s.step()
		}
		longest = max(longest, cluster.DefaultQuiet+time.Since(began))
		s.settle()
	}
	return longest
}

// memory is what the Go runtime holds of the machine's, in GiB.
func memory() float64 {
	samples := []runtimemetrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	runtimemetrics.Read(samples)
	return float64(samples[0].Value.Uint64()-samples[1].Value.Uint64()) / (1 << 30)
}

// BenchmarkScale has 5,000 nodes, 150,000 pods, 20 pools and 100,000 waiting jobs, and then a tenth of all but the pools.
// The layout "teams" has 1,000 namespaces, and the others 20.
func BenchmarkScale(b *testing.B) {
	log.SetLogger(logr.Discard())
	defer debug.SetGCPercent(debug.SetGCPercent(60)) // as in the manager
	for _, layout := range []string{"separate", "shared", "teams"} {
		b.Run(layout, func(b *testing.B) {
			// So many ends that each size has its share of garbage collections.
			const ends = 600
			debug.FreeOSMemory()
			small, _ := newSite(b, 500, layout).endGangs(ends)

			s := newSite(b, 5000, layout)
			b.Logf("%d pods, %d running jobs and %d waiting", len(s.cache.ListKeys()), len(s.running), s.submitted-len(s.running))
			peak := memory()
			var large, cycle time.Duration
			pprof.Do(b.Context(), pprof.Labels("phase", "ends"), func(context.Context) { large, cycle = s.endGangs(ends) })
			var planning time.Duration
			pprof.Do(b.Context(), pprof.Labels("phase", "plans"), func(context.Context) { planning = s.planNewJobs(10) })
			began := time.Now()
			<-s.predict(b.Context(), s.ledger.View(s.clock.Now()).Snapshot, s.clock.Now()).done
			forecast := time.Since(began)
			peak = max(peak, memory())

			b.ReportMetric(0, "ns/op")
			b.ReportMetric(large.Seconds()*1000, "cpu-ms-to-admit")
			b.ReportMetric(large.Seconds()/small.Seconds(), "over-a-tenth")
			b.ReportMetric(cycle.Seconds()*1000, "cpu-ms-a-cycle")
			b.ReportMetric(planning.Seconds(), "s-to-plan-a-job")
			b.ReportMetric(forecast.Seconds(), "s-to-predict-all")
			b.ReportMetric(peak, "GiB")
			runtime.KeepAlive(s)
		})
	}
}
