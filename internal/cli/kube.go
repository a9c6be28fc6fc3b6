package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/cli-runtime/pkg/genericclioptions"
	"k8s.io/client-go/kubernetes/scheme"
	"k8s.io/client-go/rest"
	"k8s.io/klog/v2"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// listPage is how many objects one request lists, as in kubectl.
const listPage = 500

// kube reaches the cluster that kubectl's flags name.
type kube struct {
	flags  *genericclioptions.ConfigFlags
	errOut io.Writer
}

// A connection reaches the cluster that the flags name.
type connection struct {
	client.WithWatch
	config    *rest.Config
	namespace string
}

func (k kube) connect() (*connection, error) {
	config, err := k.flags.ToRESTConfig()
	if err != nil {
		return nil, err
	}
	// With nothing configured, client-go falls back on a local port that no cluster has used for years.
	saved, _ := k.flags.ToRawKubeConfigLoader().RawConfig()
	if saved.CurrentContext == "" && *k.flags.APIServer == "" && *k.flags.Context == "" && config.Host == "http://localhost:8080" {
		return nil, errors.New("no cluster is configured: set KUBECONFIG, or give --kubeconfig, --context or --server")
	}
	config = rest.CopyConfig(config)
	config.QPS = -1 // The API server's own flow control keeps a sweep's writes from harming others.
	config.WarningHandler = rest.NewWarningWriter(k.errOut, rest.WarningWriterOptions{Deduplicate: true})
	known := runtime.NewScheme()
	if err := errors.Join(scheme.AddToScheme(known), v1alpha1.AddToScheme(known)); err != nil {
		return nil, err
	}
	s := &connection{config: config}
	if s.WithWatch, err = client.NewWithWatch(config, client.Options{Scheme: known, Log: klog.Background()}); err != nil {
		return nil, err
	}
	s.namespace, _, err = k.flags.ToRawKubeConfigLoader().Namespace()
	return s, err
}

// namespace returns the current namespace, and whether a flag set it. It needs no cluster.
func (k kube) namespace() (name string, explicit bool) {
	if flag := k.flags.Namespace; flag != nil && *flag != "" {
		return *flag, true
	}
	name, _, err := k.flags.ToRawKubeConfigLoader().Namespace()
	if err != nil || name == "" {
		return "default", false
	}
	return name, false
}

// listAll lists in pages. The empty list gives only their type.
func listAll[T runtime.Object](ctx context.Context, s *connection, list client.ObjectList, options ...client.ListOption) ([]T, error) {
	var items []T
	for next := ""; ; {
		// The items point into the page, so each needs its own.
		page, _ := list.DeepCopyObject().(client.ObjectList)
		if err := s.List(ctx, page, append(options, client.Limit(listPage), client.Continue(next))...); err != nil {
			return nil, err
		}
		err := meta.EachListItem(page, func(object runtime.Object) error {
			if item, ok := object.(T); ok {
				items = append(items, item)
			}
			return nil
		})
		if next = page.GetContinue(); next == "" || err != nil {
			return items, err
		}
	}
}

// absent reports whether an error says that an object does not exist, though its kind does.
func absent(err error) bool { return apierrors.IsNotFound(err) && !meta.IsNoMatchError(err) }

// pool gets a pool. For a user who may not read it, it has only its name.
func (s *connection) pool(ctx context.Context, name string) (*v1alpha1.MoldablePool, error) {
	pool := &v1alpha1.MoldablePool{}
	err := s.Get(ctx, client.ObjectKey{Name: name}, pool)
	if pool.Name = name; !absent(err) {
		if apierrors.IsForbidden(err) {
			err = nil
		}
		return pool, err
	}
	pools, _ := listAll[*v1alpha1.MoldablePool](ctx, s, &v1alpha1.MoldablePoolList{})
	names := make([]string, len(pools))
	for i, other := range pools {
		names[i] = other.Name
	}
	return nil, fmt.Errorf("--pool: there is no MoldablePool %q; the cluster has: %s", name, cmp.Or(strings.Join(names, ", "), "none"))
}
