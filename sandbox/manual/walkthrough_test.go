package manual

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

// A walkthrough is a page, and what its prose promises to one who follows it.
type walkthrough struct {
	page string
	// prints holds patterns that its commands' output matches.
	prints []string
	// leaves holds the state that each job reaches, as a pattern for describe.
	leaves map[string]string
}

var userPages = []walkthrough{
	{page: "README.md", prints: []string{`render condition met`}, leaves: map[string]string{"render": `^Succeeded attempts=1 `}},
	{page: "docs/tasks/first-job.md", leaves: map[string]string{"hello": `^Succeeded`, "nightly": `^Succeeded`}},
	{
		page: "docs/tasks/sweep.md", prints: []string{`(?m)^sweep\[1-12\] `, `(?m)^\[sweep-12\] `},
		leaves: map[string]string{
			"sweep-12": `^Succeeded attempts=1 `,
			"sweep-3":  `^Succeeded .* estimate=Guess`,
			"part-4":   `^Succeeded .* after job prepare Succeeded`,
			"merge":    `^Succeeded .* after array part Succeeded`,
			"long-2":   `^Running`,
			"long-3":   `^Suspended`,
			"long-4":   `^gone`,
		},
	},
	{page: "docs/tasks/gpus.md", leaves: map[string]string{"train": `^Running .* resizes=[1-9]`, "evaluate": `^Succeeded`}},
	{
		page: "docs/tasks/learn-a-curve.md", prints: []string{`Cores past 9 `, `usl: \{contention: 0.06611, coherency: 0.008042\}`},
		leaves: map[string]string{"etl-3": `^Succeeded .* estimate=Profile`},
	},
	{page: "docs/tasks/why-waiting.md", leaves: map[string]string{"next": `InsufficientCores`, "huge": `ExceedsPool`}},
	{page: "docs/tasks/launchers.md", leaves: map[string]string{"mpi": `^Succeeded`}},
	{page: "docs/tasks/replay.md", prints: []string{`(?m)^easy `, `(?m)^las `, `(?m)^team-a +3 `}},
	// The sandbox has no Kueue. "make interop" goes on from here.
	{page: "docs/tasks/kueue.md", leaves: map[string]string{"render": `WaitingForKueue`}},
	{page: "docs/tasks/share-a-pool.md", leaves: map[string]string{"report": `^Succeeded`}},
}

const (
	installPage = "docs/tasks/install.md"
	monitorPage = "docs/tasks/monitor.md"
	upgradePage = "docs/tasks/upgrade.md"
	// backupPage is followed by TestARestoreAsDocumented in package install, which has jobs in every phase.
	backupPage = "docs/tasks/backup.md"
)

func TestEveryCommandIsRun(t *testing.T) {
	followed := []string{installPage, monitorPage, upgradePage, backupPage}
	for _, w := range userPages {
		followed = append(followed, w.page)
	}
	for _, page := range pages(t) {
		for _, block := range page.Blocks {
			switch {
			case block.Runs() && !slices.Contains(followed, page.Path):
				t.Errorf("%s: no test follows this page", block.Place)
			case slices.Contains([]string{"", "bash", "shell", "console"}, block.Language):
				t.Errorf("%s: write sh for commands, and text for their output", block.Place)
			}
		}
	}
}

func TestUserPages(t *testing.T) {
	// This is the cluster that docs/tasks/first-job.md starts.
	cluster := harnesstest.Start(t, harness.Options{Nodes: 4, NodeCores: 16, NodeGPUs: 4})
	t.Run("manifests", func(t *testing.T) { checkManifests(newReader(t, cluster)) })
	for _, w := range userPages {
		t.Run(strings.TrimPrefix(w.page, "docs/tasks/"), func(t *testing.T) {
			r := newReader(t, cluster)
			defer r.clear()
			transcript := r.follow(read(t, w.page).Blocks)
			if warning := regexp.MustCompile(`(?m)^Warning: .*`).FindString(transcript); warning != "" {
				t.Errorf("the reader is told: %s", warning)
			}
			for _, pattern := range w.prints {
				if !regexp.MustCompile(pattern).MatchString(transcript) {
					t.Errorf("nothing printed matches %s", pattern)
				}
			}
			for name, pattern := range w.leaves {
				r.awaitJob(name, regexp.MustCompile(pattern))
			}
		})
	}
}

func checkManifests(r reader) {
	found := 0
	for _, page := range pages(r.T) {
		for _, block := range page.Blocks {
			if strings.HasPrefix(fileName.ReplaceAllString(block.Text, ""), "apiVersion: moldable.dev/") {
				found++
				block.Text = "kubectl apply --dry-run=server -f - <<'EOF'\n" + block.Text + "EOF\n"
				r.run(block)
			}
		}
	}
	if found == 0 {
		r.Error("no page has a manifest")
	}
}

func describe(job *v1alpha1.MoldableJob) string {
	status := job.Status
	text := fmt.Sprintf("%s attempts=%d resizes=%d estimate=%s", status.Phase, status.Attempts, status.Resizes, status.Estimate)
	for _, condition := range status.Conditions {
		text += " " + condition.Reason
	}
	for _, parent := range status.After {
		text += fmt.Sprintf(" after %s %s", parent.Parent, parent.Outcome)
	}
	return text
}

func (r reader) awaitJob(name string, state *regexp.Regexp) {
	r.Helper()
	harnesstest.Eventually(r, fmt.Sprintf("%s to match %s", name, state), func() error {
		var jobs v1alpha1.MoldableJobList
		if err := r.cluster.Objects.List(r.Context(), &jobs); err != nil {
			return err
		}
		got := "gone"
		if i := slices.IndexFunc(jobs.Items, func(job v1alpha1.MoldableJob) bool { return job.Name == name }); i >= 0 {
			got = describe(&jobs.Items[i])
		}
		if !state.MatchString(got) {
			return fmt.Errorf("it is %s", got)
		}
		return nil
	})
}

// clear gives the next page an idle pool with the default settings.
func (r reader) clear() {
	r.Helper()
	r.run(Block{Place: "clearing up", Text: `
		kubectl delete moldablejobs,moldableprofiles --all --all-namespaces
		kubectl patch moldablepool default --type json --patch '[{"op": "replace", "path": "/spec", "value": {}}]'`})
	harnesstest.Eventually(r, "the pods to go", func() error {
		var pods corev1.PodList
		if err := r.cluster.Objects.List(r.Context(), &pods); err != nil || len(pods.Items) == 0 {
			return err
		}
		return fmt.Errorf("%d are left", len(pods.Items))
	})
}

// operatorKinds stands in for the Prometheus Operator, by defining its kinds.
const operatorKinds = `for names in "ServiceMonitor servicemonitors" "PrometheusRule prometheusrules"; do set -- $names
kubectl create -f - <<EOF
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: $2.monitoring.coreos.com}
spec:
  group: monitoring.coreos.com
  scope: Namespaced
  names: {kind: $1, plural: $2}
  versions: [{name: v1, served: true, storage: true, schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}}]
EOF
done`

func TestOperatorPages(t *testing.T) {
	r := newReader(t, harnesstest.Start(t, harness.Options{Bare: true, Nodes: 2, SkipLeaderElection: true}))
	expect := func(command, want string) {
		t.Helper()
		if got := r.run(Block{Place: "checking", Text: command}); !strings.Contains(got, want) {
			t.Errorf("%s printed %q, want %q", command, got, want)
		}
	}
	r.run(Block{Place: "defining the Prometheus Operator's kinds", Text: operatorKinds})

	// Simulated nodes run no programs, so the harness starts what Helm has installed.
	before, after := cutAfter(t, read(t, installPage), "helm install")
	r.follow(before)
	harnesstest.Must(t, r.cluster.Launch(t.Context()))
	r.follow(after)

	r.follow(read(t, monitorPage).Blocks)
	expect("kubectl auth can-i get /metrics --as system:serviceaccount:monitoring:prometheus", "yes")

	before, after = cutAfter(t, read(t, upgradePage), "helm upgrade")
	r.follow(before)
	// Both upgrades have kept the earlier values.
	expect("kubectl get servicemonitors -n moldable-system -o name", "servicemonitor.monitoring.coreos.com/")
	expect("kubectl get deployment moldable -n moldable-system -o yaml", "image: registry.example.com/moldable:")
	r.follow(after)
	if left := r.run(Block{Place: "checking", Text: "kubectl get crd,deployments -A -o name"}); strings.Contains(left, "moldable") {
		t.Errorf("the uninstall has left:\n%s", left)
	}
}

// cutAfter divides a page's blocks after the first that starts with a command.
func cutAfter(t *testing.T, page Page, command string) (before, after []Block) {
	t.Helper()
	i := slices.IndexFunc(page.Blocks, func(b Block) bool { return b.Runs() && strings.HasPrefix(b.Text, command) })
	if i < 0 {
		t.Fatalf("%s does not run %s", page.Path, command)
	}
	return page.Blocks[:i+1], page.Blocks[i+1:]
}
