package test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/fields"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
	"github.com/moldable-sched/moldable/sandbox/internal/process"
	"github.com/moldable-sched/moldable/sandbox/internal/simnode"
)

var (
	chaosJobs = flag.Int("chaos.jobs", 300, "how many jobs TestChaos streams")
	chaosSeed = flag.Uint64("chaos.seed", 1, "the seed of TestChaos")
)

const (
	partLabel = "test.moldable.dev/part"

	chaosStartTimeout = 45 * time.Second
	// One fault strikes in each round, and the stream waits while the backlog is above chaosBacklog.
	jobsPerRound = 15
	chaosBacklog = 45
	// One job in so many is urgent and needs every core.
	jobsPerWide = 5 * jobsPerRound
)

// TestChaos streams three teams' jobs, some after others, into pools that overlap and preempt, while it kills components and deletes nodes and pods.
// The seed fixes the jobs and the order of the faults; their timing is the machine's.
func TestChaos(t *testing.T) {
	c := harnesstest.Start(t, harness.Options{SkipLeaderElection: true, ManagerFlags: []string{"--barrier-timeout=10s"}})
	addPriorities(t, c)
	w := teamsOn(t, c, 3)
	for _, zone := range "ababab" {
		w.addNode(8, withGPUs, inZone(string(zone)))
	}
	// Two pools have all the nodes, and a third has those that join later, and two that are there now.
	pools := []string{w.name, w.name + "-twin", w.name + "-part"}
	w.addPool(pools[1])
	w.addPool(pools[2])
	for i, name := range pools {
		w.patch(&v1alpha1.MoldablePool{ObjectMeta: metav1.ObjectMeta{Name: name}}, fmt.Sprintf(
			`{"spec":{"startTimeout":%q,"fairShare":{"halfLife":"1m","weights":{%q:3,%q:0.5}},"preemption":{"minRuntime":"%dms"}}}`,
			chaosStartTimeout, w.name, w.guests[0].name, 100*i))
	}
	w.patch(&v1alpha1.MoldablePool{ObjectMeta: metav1.ObjectMeta{Name: pools[2]}}, fmt.Sprintf(`{"spec":{"nodeSelector":{%q:"true"}}}`, partLabel))
	for _, node := range w.nodes[:2] {
		w.patch(nodeNamed(node), fmt.Sprintf(`{"metadata":{"labels":{%q:"true"}}}`, partLabel))
	}
	random := rand.New(rand.NewPCG(*chaosSeed, 0))
	began := time.Now()
	partial, checkPreemptions := w.watchPartialGangs(), w.auditPreemptions()

	restart := func(p *process.Process) func() {
		return func() {
			p.Kill()
			must(t, p.Start(t.Context()))
		}
	}
	faults := []struct {
		name   string
		strike func()
	}{
		{"kill the manager", restart(w.Replicas[0].Manager)},
		{"kill kube-scheduler", restart(w.Replicas[0].Scheduler)},
		{"kill the API server", restart(w.APIServer)},
		{"delete a node", func() { w.replaceNode(random) }},
		{"delete pods", func() { w.deleteSomePods(random) }},
	}
	struck := map[string]int{}
	var deck []int
	// The other jobs are mostly about to end, and so are not worth stopping. This one runs until the stream is over.
	sitter := w.job("sitter", 1).between(1, 2).resizable("50ms").running()
	ties := &chaosTies{random: rand.New(rand.NewPCG(*chaosSeed, 1)), last: map[string]string{}}
	for made := 1; made < *chaosJobs; {
		for range min(jobsPerRound, *chaosJobs-made) {
			job := w.everyTeam()[random.IntN(3)].chaosJob(fmt.Sprint("job-", made), random).inPool(pools[made%len(pools)]).job
			ties.tie(job, job.Namespace == w.guests[1].name)
			if made%jobsPerWide == jobsPerRound {
				job = w.job(job.Name, 48).perPod(8).takes("200ms").ofClass(urgentClass).job
			}
			ties.last[job.Namespace] = job.Name
			w.eventually("the job to be created", func() error { return client.IgnoreAlreadyExists(w.Objects.Create(t.Context(), job)) })
			made++
		}
		w.awaitUnfinished(chaosBacklog)
		if len(deck) == 0 {
			deck = random.Perm(len(faults))
		}
		faults[deck[0]].strike()
		struck[faults[deck[0]].name]++
		deck = deck[1:]
	}
	w.await(sitter, "to succeed", func() bool {
		w.finish(0, w.pods(sitter)...)
		return sitter.Status.Phase == v1alpha1.PhaseSucceeded
	})
	w.awaitUnfinished(0)

	var jobs []*v1alpha1.MoldableJob
	for _, team := range w.everyTeam() {
		jobs = append(jobs, team.allJobs()...)
	}
	attempts, resizes, preemptions := 0, 0, 0
	check(t, "the number of jobs", len(jobs), *chaosJobs)
	for _, job := range jobs {
		attempts, resizes, preemptions = attempts+int(job.Status.Attempts), resizes+int(job.Status.Resizes), preemptions+int(job.Status.Preemptions)
		if job.Spec.Resize == nil && job.Status.Resizes > 0 {
			t.Errorf("%s was resized, and has not opted in", job.Name)
		}
		if job.Status.Phase != v1alpha1.PhaseSucceeded || job.Status.Failures > 0 {
			t.Errorf("%s is %s with %d failures, after %+v", job.Name, job.Status.Phase, job.Status.Failures, job.Status.LastAttempt)
		}
	}
	check(t, "some job was resized", resizes > 0, true)
	check(t, "some job was preempted", preemptions > 0, true)
	checkPreemptions(jobs)
	checkTies(t, jobs)
	wholeRuns := map[string]int{}
	w.audit.each(func(key attemptKey, r *attemptRecord) {
		if len(r.succeeded) == r.size {
			wholeRuns[key.job]++
		}
	})
	for _, job := range jobs {
		// A program can end in the moment in which it is stopped for a resize or for another job. It then runs again.
		if wholeRuns[job.Name] > 1+int(job.Status.Resizes+job.Status.Preemptions) {
			t.Errorf("%s ran to its end twice, after %+v", job.Name, job.Status.LastAttempt)
		}
	}
	longest := partial()
	if longest > chaosStartTimeout {
		t.Errorf("a gang stayed partly bound for %v", longest)
	}

	for _, team := range w.everyTeam() {
		w.eventually("no Service or file to be left", func() error { return team.leftovers(&corev1.ServiceList{}, &corev1.ConfigMapList{}) })
	}
	w.eventually("no core to be held", func() error {
		var list v1alpha1.MoldablePoolList
		must(t, w.Objects.List(t.Context(), &list))
		return equal("some pool has usedCores", slices.ContainsFunc(list.Items, func(p v1alpha1.MoldablePool) bool { return p.Status.UsedCores+p.Status.UsedGPUs > 0 }), false)
	})
	for _, name := range pools {
		w.awaitClosedAccounts(name)
	}
	for _, team := range w.everyTeam() {
		must(t, w.Objects.DeleteAllOf(t.Context(), &v1alpha1.MoldableJob{}, client.InNamespace(team.name)))
	}
	w.awaitNothingOfOursLeft()
	t.Logf("%d jobs in %d attempts, with %d resizes and %d preemptions, and %v; faults: %v; %d pod events audited; the longest partial gang lasted %v",
		len(jobs), attempts, resizes, preemptions, time.Since(began).Round(time.Second), struck, w.audit.eventCount(), longest.Round(time.Millisecond))
}

// chaosTies makes a sixth of the jobs wait for the last one of their team, in whatever pool.
type chaosTies struct {
	random *rand.Rand
	// last is by namespace.
	last map[string]string
}

// tie also makes the job one of an array with a limit, if asked to.
func (c *chaosTies) tie(job *v1alpha1.MoldableJob, inArray bool) {
	if parent := c.last[job.Namespace]; c.random.IntN(6) == 0 && parent != "" {
		job.Spec.After = []v1alpha1.Dependency{{Parent: v1alpha1.Parent{Job: parent}}}
	}
	if inArray {
		metav1.SetMetaDataLabel(&job.ObjectMeta, v1alpha1.LabelArray, "job")
		metav1.SetMetaDataAnnotation(&job.ObjectMeta, v1alpha1.AnnotationArrayParallelism, "6")
	}
}

func checkTies(t *testing.T, jobs []*v1alpha1.MoldableJob) {
	byName := map[string]*v1alpha1.MoldableJob{}
	for _, job := range jobs {
		byName[job.Name] = job
	}
	for _, job := range jobs {
		for _, on := range job.Spec.After {
			checkFollows(t, byName[on.Job], job)
		}
	}
}

// chaosJob draws a job. A quarter are sized in GPUs, and a tenth can be resized, and last long enough for that.
// Some others are expected to last long enough to be preempted. A third have a priority, and a third a topology.
func (w *world) chaosJob(name string, random *rand.Rand) jobBuilder {
	b := w.mixedJob(name, random)
	if random.IntN(4) == 0 {
		b = w.gpuJob(name, 1+random.Int32N(2), 2<<random.IntN(3)).takes(b.job.Spec.Speedup.Runtime)
		b.job.Spec.GPUs.CPUPerGPU = new(resource.MustParse("1"))
	}
	if random.IntN(10) == 0 {
		b = b.takes("8s").resizable("50ms")
	} else if random.IntN(15) == 0 {
		b = b.takes("20s").reallyTakes("2s")
	}
	if random.IntN(3) == 0 {
		b = b.ofClass([]string{normalClass, normalClass, urgentClass, urgentClass, politeClass}[random.IntN(5)])
	}
	if random.IntN(3) == 0 {
		b = b.inOneZone([]v1alpha1.TopologyMode{v1alpha1.TopologyRequired, v1alpha1.TopologyRequired, v1alpha1.TopologyPreferred}[random.IntN(3)])
	}
	return b.annotate(simnode.TerminationExitCode, fmt.Sprint(random.IntN(2))).annotate(simnode.TerminationDelay, "100ms")
}

// awaitClosedAccounts waits until a pool's usage has every team, and charges none any longer.
func (w *world) awaitClosedAccounts(name string) {
	w.Helper()
	w.eventually("the use of "+name+" to stop growing", func() error {
		var pool v1alpha1.MoldablePool
		must(w, w.get(name, &pool))
		open := func(row v1alpha1.NamespaceUsage) bool {
			return row.Cores != 0 || row.GPUs != 0 || row.Total.CoreHours == 0
		}
		if use := pool.Status.Usage; use == nil || len(use.Namespaces) != len(w.everyTeam()) || slices.ContainsFunc(use.Namespaces, open) {
			return fmt.Errorf("it is %+v", use)
		}
		return nil
	})
}

// awaitNothingOfOursLeft is awaitNothingLeft for a control plane that has been killed. That
// can lose track of a pod that has ended, and whose Job is gone. Moldable has no finalizer,
// and has done its part by then, so a stray one is logged. More would show a fault in what owns them.
func (w *world) awaitNothingOfOursLeft() {
	w.Helper()
	for _, team := range w.everyTeam() {
		w.eventually("only pods to be left", func() error {
			return team.leftovers(&batchv1.JobList{}, &corev1.ServiceList{}, &corev1.ConfigMapList{}, &corev1.SecretList{})
		})
	}
	var pods corev1.PodList
	w.eventually("the pods to be collected", func() error {
		must(w, w.Objects.List(w.Context(), &pods, client.HasLabels{v1alpha1.LabelJob}))
		for _, pod := range pods.Items {
			ended := pod.Status.Phase == corev1.PodSucceeded || pod.Status.Phase == corev1.PodFailed
			if len(pods.Items) > *chaosJobs/100 || metav1.GetControllerOf(&pod) == nil || !ended && pod.DeletionTimestamp == nil {
				return fmt.Errorf("%d are left, such as %s", len(pods.Items), whyItStays(&pod))
			}
		}
		return nil
	})
	for _, pod := range pods.Items {
		w.Logf("Kubernetes has yet to collect %s", whyItStays(&pod))
	}
}

// awaitUnfinished waits until at most limit of the cluster's jobs are unfinished. It is patient for as long as their number falls.
func (w *world) awaitUnfinished(limit int) {
	w.Helper()
	for last := -1; last < 0 || last > limit; {
		w.eventually("more jobs to finish", func() error {
			var list v1alpha1.MoldableJobList
			if err := w.Objects.List(w.Context(), &list, client.MatchingFieldsSelector{Selector: unfinished}); err != nil {
				return err
			}
			if n := len(list.Items); last >= 0 && n >= last {
				return fmt.Errorf("%d are unfinished, such as %s: %+v", n, list.Items[0].Name, list.Items[0].Status)
			}
			last = len(list.Items)
			return nil
		})
	}
}

var unfinished = fields.ParseSelectorOrDie("status.phase!=Succeeded,status.phase!=Failed")

func (w *world) replaceNode(random *rand.Rand) {
	// The six newest names are the nodes that exist.
	i := len(w.nodes) - 1 - random.IntN(6)
	var old corev1.Node
	must(w, w.get(w.nodes[i], &old))
	w.delete(&old)
	w.nodes = slices.Insert(slices.Delete(w.nodes, i, i+1), 0, "deleted")
	w.addNode(8, withGPUs, inZone(old.Labels[corev1.LabelTopologyZone]), func(node *corev1.Node) { node.Labels[partLabel] = "true" })
}

func (w *world) deleteSomePods(random *rand.Rand) {
	var pods corev1.PodList
	w.eventually("a live pod", func() error {
		must(w, w.Objects.List(w.Context(), &pods, client.MatchingFieldsSelector{Selector: unfinished}))
		return equal("there is one", len(pods.Items) > 0, true)
	})
	for range 4 {
		pod := &pods.Items[int(random.Float64()*float64(len(pods.Items)))]
		must(w, client.IgnoreNotFound(w.Objects.Delete(w.Context(), pod)))
	}
}

// watchPartialGangs returns a function that ends the watch, and says for how
// long any gang had live pods on nodes while some of its ranks had no node.
func (w *world) watchPartialGangs() func() time.Duration {
	ctx, cancel := context.WithCancel(w.Context())
	var watching sync.WaitGroup
	var longest time.Duration
	watching.Go(func() {
		wait.UntilWithContext(ctx, func(context.Context) { longest = max(longest, w.audit.longestPartial()) }, 50*time.Millisecond)
	})
	return func() time.Duration {
		cancel()
		watching.Wait()
		return longest
	}
}
