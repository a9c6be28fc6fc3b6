package harnesstest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	admissionv1 "k8s.io/api/admissionregistration/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/moldable-sched/moldable/internal/kueue/api"
	"github.com/moldable-sched/moldable/sandbox/internal/harness"
)

const (
	kueueNamespace = "kueue-system"
	kueueService   = "kueue-webhook-service"
	kueueSecret    = "kueue-webhook-server-cert"
)

// KueueOptions says how Kueue differs from its defaults.
type KueueOptions struct {
	// Pods adds to its integration for Jobs those for pods, Deployments and StatefulSets, whose webhooks see every pod.
	Pods bool
	// Settings holds more lines of its configuration.
	Settings string
}

// KueuePath is where "make bin/kueue" leaves the program.
func KueuePath(t testing.TB) string { return filepath.Join(Root(t), "bin", "kueue") }

type kueueSetup struct {
	testing.TB
	*harness.Cluster
	KueueOptions
}

func (c kueueSetup) must(err error) {
	c.Helper()
	Must(c, err)
}

func (c kueueSetup) create(object client.Object) {
	c.Helper()
	c.must(c.Objects.Create(c.Context(), object))
}

// StartKueue runs Kueue from its own CRDs and webhook manifests. It makes its own certificate.
func StartKueue(t testing.TB, cluster *harness.Cluster, opts KueueOptions) {
	t.Helper()
	c, frameworks := kueueSetup{t, cluster, opts}, "batch/job"
	if opts.Pods {
		frameworks += ", pod, deployment, statefulset"
	}
	root := Root(c)
	source, err := exec.Command("go", "list", "-C", filepath.Join(root, "sandbox", "interop", "tools"), "-m", "-f", "{{.Dir}}", "sigs.k8s.io/kueue").Output()
	c.must(err)
	components, dir := filepath.Join(strings.TrimSpace(string(source)), "config", "components"), c.TempDir()
	webhookPort, healthPort := c.freePort(), c.freePort()

	c.create(&corev1.Namespace{ObjectMeta: metav1.ObjectMeta{Name: kueueNamespace}})
	c.create(&corev1.Secret{ObjectMeta: metav1.ObjectMeta{Namespace: kueueNamespace, Name: kueueSecret}})
	c.create(&corev1.Service{
		ObjectMeta: metav1.ObjectMeta{Namespace: kueueNamespace, Name: kueueService},
		Spec:       corev1.ServiceSpec{Type: corev1.ServiceTypeExternalName, ExternalName: "localhost"},
	})
	c.installDefinitions(filepath.Join(components, "crd", "bases"), webhookPort)
	c.installWebhooks(filepath.Join(components, "webhook", "manifests.yaml"), webhookPort)

	config := filepath.Join(dir, "config.yaml")
	c.must(os.WriteFile(config, fmt.Appendf(nil, `
apiVersion: config.kueue.x-k8s.io/v1beta2
kind: Configuration
namespace: %s
health: {healthProbeBindAddress: "127.0.0.1:%d"}
metrics: {bindAddress: "0"}
webhook: {host: 127.0.0.1, port: %d, certDir: %q}
leaderElection: {leaderElect: false}
featureGates: {VisibilityOnDemand: false}
integrations: {frameworks: [%s]}
%s`, kueueNamespace, healthPort, webhookPort, dir, frameworks, opts.Settings), 0o600))
	kueue := c.NewProcess("kueue", KueuePath(t), "--config="+config, "--kubeconfig="+c.Kubeconfig)
	kueue.Probe = func(ctx context.Context) error {
		if err := c.mountCertificate(ctx, dir); err != nil {
			return err
		}
		return c.Client.CoreV1().RESTClient().Post().AbsPath("/apis", api.GroupVersion.String(), "resourceflavors").Param("dryRun", metav1.DryRunAll).
			SetHeader("Content-Type", "application/json").
			Body(fmt.Appendf(nil, `{"apiVersion":%q,"kind":"ResourceFlavor","metadata":{"name":"probe"}}`, api.GroupVersion)).Do(ctx).Error()
	}
	c.Cleanup(func() {
		if c.Failed() {
			c.Logf("Kueue's log ends:\n%s", kueue.LogTail(15))
		}
	})
	c.must(kueue.Start(c.Context()))
}

func (c kueueSetup) freePort() int32 {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	c.must(err)
	defer listener.Close()
	return int32(listener.Addr().(*net.TCPAddr).Port)
}

// mountCertificate does what a kubelet does for a volume of Kueue's Secret.
func (c kueueSetup) mountCertificate(ctx context.Context, dir string) error {
	if _, err := os.Stat(filepath.Join(dir, corev1.TLSCertKey)); err == nil {
		return nil
	}
	secret, err := c.Client.CoreV1().Secrets(kueueNamespace).Get(ctx, kueueSecret, metav1.GetOptions{})
	if err != nil {
		return err
	}
	if len(secret.Data) == 0 {
		return errors.New("there is no certificate yet")
	}
	for _, name := range []string{corev1.TLSPrivateKeyKey, corev1.TLSCertKey} {
		if err := os.WriteFile(filepath.Join(dir, name), secret.Data[name], 0o600); err != nil {
			return err
		}
	}
	return nil
}

func (c kueueSetup) installDefinitions(dir string, port int32) {
	_, err := Kubectl(c, c.Cluster, "apply", "--server-side", "-f", dir)
	c.must(err)
	for _, converted := range []string{"localqueues", "clusterqueues", "cohorts", "workloads", "multikueueclusters"} {
		c.must(c.Objects.Patch(c.Context(), &metav1.PartialObjectMetadata{
			TypeMeta:   metav1.TypeMeta{APIVersion: "apiextensions.k8s.io/v1", Kind: "CustomResourceDefinition"},
			ObjectMeta: metav1.ObjectMeta{Name: converted + "." + api.GroupVersion.Group},
		}, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"spec":{"conversion":{"strategy":"Webhook","webhook":{"conversionReviewVersions":["v1"],
			"clientConfig":{"service":{"namespace":%q,"name":%q,"path":"/convert","port":%d}}}}}}`, kueueNamespace, kueueService, port))))
	}
}

func (c kueueSetup) installWebhooks(file string, port int32) {
	data, err := os.ReadFile(file)
	c.must(err)
	direct := func(config *admissionv1.WebhookClientConfig) {
		config.Service.Namespace, config.Service.Name, config.Service.Port = kueueNamespace, kueueService, &port
	}
	for document := range strings.SplitSeq(string(data), "---\n") {
		switch {
		case strings.Contains(document, "kind: MutatingWebhookConfiguration"):
			hooks := &admissionv1.MutatingWebhookConfiguration{}
			c.must(yaml.Unmarshal([]byte(document), hooks))
			hooks.Webhooks = slices.DeleteFunc(hooks.Webhooks, func(hook admissionv1.MutatingWebhook) bool { return c.leavesOut(hook.Rules) })
			for i := range hooks.Webhooks {
				direct(&hooks.Webhooks[i].ClientConfig)
			}
			hooks.Name = "kueue-" + hooks.Name
			c.create(hooks)
		case strings.Contains(document, "kind: ValidatingWebhookConfiguration"):
			hooks := &admissionv1.ValidatingWebhookConfiguration{}
			c.must(yaml.Unmarshal([]byte(document), hooks))
			hooks.Webhooks = slices.DeleteFunc(hooks.Webhooks, func(hook admissionv1.ValidatingWebhook) bool { return c.leavesOut(hook.Rules) })
			for i := range hooks.Webhooks {
				direct(&hooks.Webhooks[i].ClientConfig)
			}
			hooks.Name = "kueue-" + hooks.Name
			c.create(hooks)
		}
	}
}

func (c kueueSetup) leavesOut(rules []admissionv1.RuleWithOperations) bool {
	return !c.Pods && slices.Contains(rules[0].Resources, "pods")
}
