package load

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/apimachinery/pkg/watch"
	toolscache "k8s.io/client-go/tools/cache"
	watchtools "k8s.io/client-go/tools/watch"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

const (
	namespace = metav1.NamespaceDefault
	// submitters is how many clients create objects at once.
	submitters = 8
	// timeLimit bounds each wait.
	timeLimit = 20 * time.Minute
)

// bench is one contender's cluster.
type bench struct {
	*testing.B
	*harness.Cluster
}

func newBench(b *testing.B, opts harness.Options) bench {
	return bench{b, harnesstest.Start(b, opts)}
}

func (b bench) must(err error) {
	b.Helper()
	harnesstest.Must(b, err)
}

// sharedData returns the path of a public data file, or skips the benchmark.
func sharedData(b *testing.B, name string) string {
	path := filepath.Join(harnesstest.Root(b), "..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		b.Skipf("needs the public data set %s", name)
	}
	return path
}

// each runs do for 0 to n-1, as several clients would.
func (b bench) each(n int, do func(i int) error) {
	b.Helper()
	var group errgroup.Group
	group.SetLimit(submitters)
	for i := range n {
		group.Go(func() error { return do(i) })
	}
	b.must(group.Wait())
}

func (b bench) createAll(n int, object func(i int) client.Object) {
	b.Helper()
	b.each(n, func(i int) error { return b.Objects.Create(b.Context(), object(i)) })
}

func (b bench) poll(what string, period time.Duration, done func() bool) {
	b.Helper()
	if err := wait.PollUntilContextTimeout(b.Context(), period, timeLimit, true, func(context.Context) (bool, error) { return done(), nil }); err != nil {
		b.Fatalf("waiting for %s: %v", what, err)
	}
}

// tally follows one kind, and notes when each object first passed a test.
type tally struct {
	mu          sync.Mutex
	passed      map[string]bool
	first, last time.Time
	updates     int
}

func (b bench) tally(list client.ObjectList, passes func(client.Object) bool) *tally {
	b.Helper()
	b.must(b.Objects.List(b.Context(), list, client.Limit(1)))
	watcher, err := watchtools.NewRetryWatcherWithContext(b.Context(), list.GetResourceVersion(), &toolscache.ListWatch{
		WatchFuncWithContext: func(ctx context.Context, opts metav1.ListOptions) (watch.Interface, error) {
			return b.Objects.Watch(ctx, list, &client.ListOptions{Raw: &opts})
		},
	})
	b.must(err)
	t := &tally{passed: map[string]bool{}}
	go func() {
		for event := range watcher.ResultChan() {
			if object, ok := event.Object.(client.Object); ok {
				t.note(event.Type, object.GetNamespace()+"/"+object.GetName(), passes(object))
			}
		}
	}()
	return t
}

func (t *tally) note(event watch.EventType, key string, passes bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if event == watch.Modified {
		t.updates++
	}
	if passes && !t.passed[key] {
		t.passed[key], t.last = true, time.Now()
		if t.first.IsZero() {
			t.first = t.last
		}
	}
}

// tallied is a tally at one moment.
type tallied struct {
	passed, updates int
	first, last     time.Time
}

func (t *tally) read() tallied {
	t.mu.Lock()
	defer t.mu.Unlock()
	return tallied{len(t.passed), t.updates, t.first, t.last}
}

func (b bench) await(t *tally, n int) tallied {
	b.Helper()
	b.poll(fmt.Sprint(n, " objects"), 20*time.Millisecond, func() bool { return t.read().passed >= n })
	return t.read()
}

func isBound(object client.Object) bool { return object.(*corev1.Pod).Spec.NodeName != "" }

func hasSucceeded(object client.Object) bool {
	return object.(*v1alpha1.MoldableJob).Status.Phase == v1alpha1.PhaseSucceeded
}

// metric reads one of the manager's metrics, by its name and labels as served.
func (b bench) metric(series string) float64 {
	b.Helper()
	page, err := get("http://" + b.Replicas[0].MetricsAddress + "/metrics")
	b.must(err)
	return b.numberAfter(string(page), "\n"+series+" ")
}

func get(url string) ([]byte, error) {
	response, err := http.Get(url)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return io.ReadAll(response.Body)
}

func (b bench) read(path string) string {
	b.Helper()
	text, err := os.ReadFile(path)
	b.must(err)
	return string(text)
}

// peakMiB is the most memory that the manager has had resident.
func (b bench) peakMiB() float64 {
	b.Helper()
	pid := strings.TrimSpace(b.read(b.Replicas[0].Manager.PIDPath))
	return b.numberAfter(b.read(filepath.Join("/proc", pid, "status")), "VmHWM:") / 1024
}

func (b bench) numberAfter(text, label string) float64 {
	b.Helper()
	_, rest, found := strings.Cut(text, label)
	if !found {
		b.Fatalf("there is no %q", label)
	}
	number, err := strconv.ParseFloat(strings.Fields(rest)[0], 64)
	b.must(err)
	return number
}
