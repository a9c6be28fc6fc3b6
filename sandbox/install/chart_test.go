package install

import (
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/moldable-sched/moldable/sandbox/internal/harness/harnesstest"
)

const (
	chart       = "charts/moldable"
	everyOption = chart + "/ci/everything-values.yaml"
	kubeVersion = "--kube-version=v1.37.0"
)

func TestChartLints(t *testing.T) {
	for _, values := range []string{chart + "/values.yaml", everyOption} {
		if out, err := harnesstest.Helm(t, nil, "lint", "--strict", chart, kubeVersion, "--values", values); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	}
}

func TestValuesReachTheManifests(t *testing.T) {
	digest := "sha256:" + strings.Repeat("a", 64)
	for flag, want := range map[string]string{
		"--set=scheduler.image.tag=v1.36.9":       `image: "registry.k8s.io/kube-scheduler:v1.36.9"`,
		"--set-json=image.tag=20260101":           `image: "ghcr.io/moldable-sched/moldable:20260101"`,
		"--set=image.digest=" + digest:            `image: "ghcr.io/moldable-sched/moldable@` + digest + `"`,
		"--set=imagePullSecrets[0].name=mirror":   "imagePullSecrets:\n        - name: mirror",
		"--set=manager.barrierTimeoutSeconds=300": "httpTimeout: 330s",
		"--set=priorityClass.name=urgent":         `priorityClassName: "urgent"`,
	} {
		out, err := harnesstest.Helm(t, nil, "template", chart, "--set=crds.install=false", kubeVersion, flag)
		if err != nil || !strings.Contains(out, want) {
			t.Errorf("with %s, the manifests lack %q (error: %v)", flag, want, err)
		}
	}
}

func TestTheSchedulersTagFollowsTheCluster(t *testing.T) {
	for version, tag := range map[string]string{
		"1.34":                "v1.34.0",
		"v1.34":               "v1.34.0",
		"1.34+":               "v1.34.0",
		"1.34.3":              "v1.34.3",
		"v1.34-gke.1200":      "v1.34.0",
		"v1.34.1-gke.1200":    "v1.34.1",
		"v1.35.2-eks-1a2b3c":  "v1.35.2",
		"v1.33.1+k3s1":        "v1.33.1",
		"v1.33.10+rke2r1":     "v1.33.10",
		"v1.33.3-aliyun.1":    "v1.33.3",
		"v1.33.4-rc1+k3s1":    "v1.33.4",
		"v1.33.6+vmware.1.10": "v1.33.6",
		"v1.38.0-rc.1":        "v1.38.0-rc.1",
	} {
		out, err := harnesstest.Helm(t, nil, "template", chart, "--show-only=templates/deployment.yaml", "--kube-version="+version)
		if want := `image: "registry.k8s.io/kube-scheduler:` + tag + `"`; err != nil || !strings.Contains(out, want) {
			t.Errorf("for %s, the Deployment lacks %s (error: %v)", version, want, err)
		}
	}
}

func TestTheServiceMonitorHasOneWayToAuthenticate(t *testing.T) {
	type secretKey struct{ Name, Key string }
	type endpoint struct {
		Scheme, BearerTokenFile string
		Authorization           struct{ Credentials secretKey }
	}
	const secret = "metrics.serviceMonitor.authorization.credentials.name=scraper,metrics.serviceMonitor.authorization.credentials.key=token"
	bySecret := endpoint{Scheme: "https"}
	bySecret.Authorization.Credentials = secretKey{"scraper", "token"}
	byFile := endpoint{Scheme: "https", BearerTokenFile: "/var/run/secrets/kubernetes.io/serviceaccount/token"}
	for values, want := range map[string]endpoint{
		"metrics.secure=true": byFile,
		// As after an upgrade with --reuse-values.
		"metrics.serviceMonitor.authorization=null": byFile,
		secret: bySecret,
		// No token may travel in the clear.
		secret + ",metrics.secure=false": {},
	} {
		out, err := harnesstest.Helm(t, nil, "template", chart, kubeVersion, "--show-only=templates/monitoring.yaml",
			"--set=metrics.serviceMonitor.enabled=true,"+values)
		harnesstest.Must(t, err)
		var monitor struct {
			Spec struct{ Endpoints []endpoint }
		}
		harnesstest.Must(t, yaml.Unmarshal([]byte(out), &monitor))
		if got := monitor.Spec.Endpoints; len(got) != 1 || got[0] != want {
			t.Errorf("with %s, the endpoints are %+v, want %+v", values, got, want)
		}
	}
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	const authorization = "--set=metrics.serviceMonitor.authorization."
	for flag, want := range map[string]string{
		"--set=replicaCount=3":                       "replicaCount",
		"--set=replicas=two":                         "/replicas",
		"--set=image.digest=latest":                  "/image/digest",
		"--set=manager.barrierTimeoutSeconds=1":      "/manager/barrierTimeoutSeconds",
		"--set=podDisruptionBudget.maxUnavailable=0": "/podDisruptionBudget/maxUnavailable",
		"--kube-version=1.32":                        "kubeVersion",
		authorization + "type=Bearer":                "credentials",
		authorization + "credentials.name=scraper":   "key",
		authorization + "credentialsFile=/token":     "credentialsFile",
		"--kube-version=v1.32.9":                     "kubeVersion",
	} {
		if _, err := harnesstest.Helm(t, nil, "template", chart, kubeVersion, flag); err == nil {
			t.Errorf("%s was accepted", flag)
		} else if _, complaint, _ := strings.Cut(err.Error(), "\n"); !strings.Contains(complaint, want) {
			t.Errorf("%s: the error does not name %s: %s", flag, want, complaint)
		}
	}
}
