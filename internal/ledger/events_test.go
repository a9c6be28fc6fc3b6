package ledger

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	corev1 "k8s.io/api/core/v1"
	resourcev1 "k8s.io/api/resource/v1"
	schedulingv1 "k8s.io/api/scheduling/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"pgregory.net/rapid"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/admission"
	"github.com/moldable-sched/moldable/internal/admission/offline"
	"github.com/moldable-sched/moldable/internal/cluster"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/ledger/collect"
	"github.com/moldable-sched/moldable/internal/planner/model"
)

// TestMain makes the properties repeat. -rapid.seed and -rapid.checks try others.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func pick[T any](t *rapid.T, choices ...T) T { return rapid.SampledFrom(choices).Draw(t, "choice") }

// A stream changes a few objects of each kind at random. So few names make the changes meet.
type stream struct {
	*rapid.T
	ledger  *Ledger
	now     time.Time
	objects map[string]metav1.Object
	version int64
	// mood changes every preview.
	mood     int
	previews map[string]*admission.Preview
}

var (
	nodeNames = []string{"a", "b", "c"}
	podSpecs  = []string{
		"", "", "nodeSelector: {zone: x}", "tolerations: [{operator: Exists}]", "priorityClassName: high", "preemptionPolicy: Never", apartFromWeb, mountsData, zoneSpread(""),
		"containers: [{name: main, ports: [{containerPort: 80, hostPort: 80}]}]",
		"containers: [{name: main, resources: {limits: {example.com/gpu: 1}}}]",
		`affinity: {podAntiAffinity: {requiredDuringSchedulingIgnoredDuringExecution:
			[{topologyKey: kubernetes.io/hostname, labelSelector: {}, namespaceSelector: {matchLabels: {team: x}}}]}}`,
		`affinity: {podAffinity: {requiredDuringSchedulingIgnoredDuringExecution:
			[{topologyKey: zone, labelSelector: {}, matchLabelKeys: [moldable.dev/job]}]}}`,
	}
)

func (s *stream) namespace() string { return pick(s.T, "default", "default", "other") }

func (s *stream) drawJob() *v1alpha1.MoldableJob {
	t := s.T
	j := job(pick(t, "v", "w", "x", "y", "z"), pick(t, scalable, scalable, onePod, "cores: {min: 9}", "speedup: {profile: p}", "speedup: {runtime: never}",
		scalable+", speedup: {runtime: 1h, amdahl: {serialFraction: 0.5}}", scalable+", pool: second", "suspend: true", scalable+", resize: {}", "gpus: {resource: example.com/gpu, perPod: 2}, resize: {}", "gpus: {resource: example.com/tpu}",
		scalable+", template: {metadata: {labels: {app: web, app2: mpi}}}"), pick(t, podSpecs...))
	with(&j.Spec, pick(t, "", "", "", "topology: {key: zone}", "topology: {key: zone, mode: Preferred}", "topology: {key: rack}"),
		pick(t, "", "", "", "minEfficiency: 0.5", "minEfficiency: 1"))
	with(&j.Spec, pick(t, "", "", "", "", "", "after: [{job: v}]", "after: [{job: w, outcome: Failed}, {array: a}]"))
	j.Namespace, j.Generation = s.namespace(), s.version
	j.UID = types.UID(j.Namespace + j.Name)
	if old, _ := s.objects[keyOf(j)].(*v1alpha1.MoldableJob); old != nil && pick(t, true, true, false) {
		j.Spec, j.Generation = old.Spec, old.Generation
	}
	admitted(j, pick(t, v1alpha1.PhasePending, v1alpha1.PhasePending, v1alpha1.PhasePending, v1alpha1.PhaseStarting, v1alpha1.PhaseRunning, v1alpha1.PhaseSucceeded),
		pick(t, nodeNames...), pick(t, nodeNames...))
	status := &j.Status
	status.ObservedGeneration, status.Attempts = j.Generation, pick[int32](t, 0, 1, 1, 2)
	status.AdmissionTime, status.StartTime = &metav1.MicroTime{Time: s.now}, &metav1.Time{Time: s.now}
	with(j, pick(t, "", "", "", "status: {podOverhead: {cpu: 100m}}", "status: {nextSize: 1, resizes: 1, progress: [{cores: 2, runtime: 1m}]}",
		"status: {failedStarts: {count: 1, maxCores: 3, avoidNodes: [a]}}", "status: {failedStarts: {count: 2}}", "status: {preemptedBy: {priority: 2}}"))
	if pick(t, false, false, false, true) {
		j.Labels = map[string]string{v1alpha1.LabelKueueQueue: "q"}
		given := fmt.Sprintf("size: 2, admission: {attempt: %d, generation: %d", status.Attempts+pick[int32](t, 0, 1, 1), j.Generation)
		with(status, "kueue: {localQueue: q, "+pick(t, "reason: WaitingForKueue", given+"}", given+", nodeSelector: {zone: x}}")+"}")
	}
	with(j, pick(t, "", "", "", "metadata: {labels: {moldable.dev/array: a}}", "metadata: {labels: {moldable.dev/array: a}, annotations: {moldable.dev/array-parallelism: '1'}}"))
	if j.Spec.Resize != nil {
		status.Cores, status.Parallelism = 1, 1 // So that one pod makes it whole.
	}
	if pick(t, false, false, true) {
		status.NotBefore = &metav1.Time{Time: s.now.Add(pick(t, time.Second, time.Minute))}
	}
	if pick(t, true, true, false) {
		status.Batch, status.Order = pick[int64](t, 1, 2), pick[int32](t, 1, 2)
		status.Plan = &v1alpha1.JobPlan{Cores: 2, Due: metav1.MicroTime{Time: s.now}, Basis: pick(t, cluster.Basis(j, nil), cluster.Basis(j, nil), "old")}
	}
	return j
}

func (s *stream) drawPod() *corev1.Pod {
	t := s.T
	state := pick(t, "", "", "", "status: {phase: Succeeded}", "metadata: {deletionTimestamp: '2030-01-01T12:00:30Z'}", "metadata: {ownerReferences: []}")
	pod := foreignPod("", "", pick(t, "cpu=1", "cpu=3 example.com/gpu=1"), "spec: {"+pick(t, podSpecs[6:]...)+"}", pick(t, "", "metadata: {labels: {app: web}}", "metadata: {labels: {app: mpi}}"))
	pod.Namespace = s.namespace()
	if j := s.someJob(); j != nil && pick(t, true, true, false) {
		pod = member(j, pick(t, 0, 1), "")
	}
	pod.Name, pod.Spec.NodeName = pick(t, "p", "q", "r", "s", "t"), pick(t, "a", "b", "c", "")
	return with(pod, state)
}

// someJob returns a job that has had an attempt, or nil.
func (s *stream) someJob() *v1alpha1.MoldableJob {
	var jobs []*v1alpha1.MoldableJob
	for _, key := range slices.Sorted(maps.Keys(s.objects)) {
		if j, ok := s.objects[key].(*v1alpha1.MoldableJob); ok && j.Status.Attempts > 0 {
			jobs = append(jobs, j)
		}
	}
	if len(jobs) == 0 {
		return nil
	}
	return pick(s.T, jobs...)
}

func (s *stream) drawOther() metav1.Object {
	t := s.T
	switch pick(t, 0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10) {
	case 0:
		return node(pick(t, nodeNames...), "metadata: {labels: {zone: "+pick(t, "x", "z")+"}}",
			pick(t, "", "", "spec: {unschedulable: true}", "spec: {taints: [{key: gpu, effect: NoSchedule}]}", "status: {allocatable: {example.com/gpu: 2}}"))
	case 1:
		q := quota(pick(t, "cpu=8", "cpu=8", "cpu=4 pods=3 services=2"), pick(t, "", "cpu=3", "cpu=7 services=1"), pick(t, "", "", "spec: {scopes: [BestEffort]}"))
		q.Namespace = s.namespace()
		return q
	case 2:
		return named[v1alpha1.MoldablePool]("", pick(t, "default", "second", "another"), pick(t, "", "spec: {nodeSelector: {zone: x}}", "spec: {maxCores: 0}", "spec: {maxCores: 5}"),
			pick(t, "", "spec: {minEfficiency: 0.5}", "spec: {minEfficiency: 1}"), pick(t, "", "spec: {preemption: {}}", "spec: {preemption: {minRuntime: 0s}}"))
	case 3:
		return named[v1alpha1.MoldableProfile]("default", "p", pick(t, "", "status: {fit: {speedup: {runtime: 1m}}}",
			"status: {totalRuns: 1, runs: [{cores: 8, runtime: 1m}], fit: {uncertain: true, speedup: {runtime: 2m}}}"))
	case 4:
		return named[schedulingv1.PriorityClass]("", "high", pick(t, "value: 1", "value: 2, globalDefault: true"), pick(t, "", "preemptionPolicy: Never"))
	case 5:
		return named[corev1.Namespace]("", s.namespace(), pick(t, "", "metadata: {labels: {team: x}}"))
	case 6:
		return pick(t, boundClaim(pick(t, "ReadWriteOnce", "ReadWriteOncePod", "ReadWriteMany"))...)
	case 7:
		return named[resourcev1.DeviceClass]("", "gpu", "spec: {extendedResourceName: example.com/gpu}")
	case 8:
		return named[resourcev1.ResourceSlice]("", "gpus", "spec: {driver: d, pool: {name: p}, nodeName: "+pick(t, nodeNames...)+", devices: [{name: g0}, {name: g1}]}")
	case 9:
		return named[resourcev1.ResourceClaim]("default", "c", "status: {allocation: {devices: {results: [{driver: d, pool: p, device: g0}]}}}")
	}
	j := s.someJob()
	if j == nil {
		return node("a")
	}
	return with(gang.Job(j), pick(t, "", "metadata: {ownerReferences: []}"))
}

func keyOf(object metav1.Object) string { return fmt.Sprintf("%T %s", object, collect.NameOf(object)) }

func (s *stream) set(object metav1.Object) {
	s.version++
	s.objects[keyOf(object)] = object
	s.ledger.Set(object)
}

func (s *stream) delete(key string) {
	s.ledger.Delete(s.objects[key])
	delete(s.objects, key)
}

func (s *stream) preview(q admission.Question) *admission.Preview {
	key := fmt.Sprint(q.Key(), s.mood)
	if s.previews[key] == nil {
		preview := *(&offline.Model{Partial: true}).Preview(q)
		if preview.Pod != nil {
			preview.Pod.Spec.Priority = nil // That leaves it to the PriorityClasses.
		}
		preview.Slow, preview.Provisional = s.mood == 1, s.mood == 2
		s.previews[key] = &preview
	}
	return s.previews[key]
}

func (s *stream) step() {
	switch pick(s.T, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5) {
	case 0:
		s.set(s.drawJob())
	case 1:
		s.set(s.drawPod())
	case 2:
		s.set(s.drawOther())
	case 3:
		if len(s.objects) > 0 {
			s.delete(pick(s.T, slices.Sorted(maps.Keys(s.objects))...))
		}
	case 4:
		s.now = s.now.Add(pick(s.T, time.Second, 2*time.Minute))
	case 5:
		s.mood = pick(s.T, 0, 1, 2)
		for id := range s.ledger.jobs {
			s.ledger.PreviewChanged(id)
		}
	}
}

// reading is all that a ledger tells, in an order that does not depend on its history.
type reading struct {
	Snapshot  model.Snapshot
	Backlog   []model.Deferred
	Tallies   []Tally
	Creations []Creation
	Room      []bool
}

func read(l *Ledger, now time.Time) reading {
	r := reading{Snapshot: *l.View(now).Snapshot, Creations: l.Creations()}
	if s := &r.Snapshot; s.Backlog != nil {
		r.Backlog, s.Backlog = slices.Collect(s.Backlog), nil
	}
	r.Snapshot.Running = slices.SortedFunc(slices.Values(r.Snapshot.Running), func(a, b *model.Workload) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(r.Creations, func(a, b Creation) int { return cmp.Compare(a.ID, b.ID) })
	for _, pool := range []string{"default", "second"} {
		tally := l.Tally(pool)
		tally.LastBatch = 0 // It may stay above that of every job.
		r.Tallies = append(r.Tallies, tally)
	}
	for _, name := range nodeNames {
		for pods := range 9 {
			r.Room = append(r.Room, l.Nodes().Holds(name, foreignPod("", "", "cpu=1"), pods, func(Occupant) bool { return true }))
		}
	}
	return r
}

func differ(want, got reading) string {
	if reflect.DeepEqual(want, got) {
		return ""
	}
	return gocmp.Diff(want, got, cmpopts.EquateEmpty(), gocmp.Exporter(func(reflect.Type) bool { return true }))
}

func TestAfterAnyEventsTheLedgerEqualsOneRebuiltFromNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := &stream{T: t, now: now, objects: map[string]metav1.Object{}, previews: map[string]*admission.Preview{}}
		s.ledger = New(Options{Previews: s.preview, Depth: pick(t, 0, 1, 1)})
		for object := range world().All() {
			s.set(object)
		}
		var earlier, earlierRebuilt reading
		for range 40 {
			for range pick(t, 1, 1, 2, 6) {
				s.step()
			}
			rebuilt := New(s.ledger.Options)
			for _, key := range slices.Sorted(maps.Keys(s.objects)) {
				rebuilt.Set(s.objects[key])
			}
			want, got := read(rebuilt, s.now), read(s.ledger, s.now)
			if diff := differ(want, got); diff != "" {
				t.Fatalf("the ledger differs (-rebuilt +updated):\n%s", diff)
			}
			if diff := differ(earlierRebuilt, earlier); diff != "" {
				t.Fatalf("an earlier snapshot has changed:\n%s", diff)
			}
			earlier, earlierRebuilt = got, want
		}

		for key := range s.objects {
			s.delete(key)
		}
		l := s.ledger
		l.View(s.now)
		x := l.residents
		if kept := []int{
			len(l.nodes), len(l.namespaces), len(l.jobs), len(l.profiles), len(l.tallies), len(l.requeued), len(l.backoffs.jobs), l.queue.Len(),
			len(l.gangs.all), len(l.gangs.moving), l.classes.Len(),
			len(x.byNamespace), len(x.byPort), len(x.byClaim), len(x.repellers), len(x.tokens),
		}; slices.Max(kept) > 0 {
			t.Fatalf("of an empty cluster, the ledger keeps %v", kept)
		}
	})
}
