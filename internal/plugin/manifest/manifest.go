// Package manifest reads Kubernetes objects from files as kubectl does, and
// checks Moldable's own kinds as the API server does, without a cluster.
package manifest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	apiruntime "k8s.io/apimachinery/pkg/runtime"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

const (
	// maxInput is the most that one Read accepts, in bytes, over all its files,
	// counted after decompression and after YAML aliases are expanded.
	maxInput = 256 << 20
	// maxDocument is the most for one document, or for one item of a List as
	// kubectl prints it. The API server takes no object above 3 MiB.
	maxDocument = 16 << 20
)

// Options say how to read.
type Options struct {
	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// Recursive descends into the folders of a folder.
	Recursive bool
	// Namespace is given to the objects that name none; "default" if empty.
	Namespace string
	// EnforceNamespace refuses objects that name another namespace.
	EnforceNamespace bool
	// Stored marks the output of kubectl get, as opposed to objects that are
	// yet to be applied. Their status counts, and as the cluster may be newer
	// than this program, a field that it does not know is only a warning.
	Stored bool
}

// A typed is an object of one of the kinds that Moldable reads.
type typed interface {
	apiruntime.Object
	metav1.Object
}

// Contents is what the files held.
type Contents struct {
	// Objects are those of the kinds that Moldable reads, in the input's order.
	Objects []metav1.Object
	// Skipped counts the other objects by kind.
	Skipped map[string]int
	// Warnings are faults that did not stop the reading.
	Warnings []string
}

// Read reads files, folders, patterns, URLs and standard input. Its error
// lists the faults that it found, each with its file, line and field.
func Read(ctx context.Context, paths []string, opts Options) (*Contents, error) {
	if opts.Namespace == "" {
		opts.Namespace = metav1.NamespaceDefault
	}
	files, err := expand(paths, opts.Recursive)
	if err != nil {
		return nil, err
	}
	r := &reader{Options: opts}
	r.budget.Store(maxInput)
	var pieces []piece
	contents := &Contents{Skipped: map[string]int{}}
	for _, file := range files {
		text, err := load(ctx, file, opts.Stdin, r.budget.Load())
		if err != nil {
			return nil, err
		}
		if warning := text.Warning(); warning != "" {
			contents.Warnings = append(contents.Warnings, displayName(file)+": "+warning)
		}
		r.budget.Add(-int64(len(text.Data)))
		pieces = append(pieces, split(displayName(file), text.Data)...)
	}
	entries, err := r.decodeAll(ctx, pieces)
	if err != nil {
		return nil, err
	}
	if err := contents.collect(entries); err != nil {
		return nil, err
	}
	return contents, nil
}

// Validate returns the API server's objections to creating a job.
func Validate(ctx context.Context, job *v1alpha1.MoldableJob) error {
	fields, err := apiruntime.DefaultUnstructuredConverter.ToUnstructured(job)
	if err != nil {
		return err
	}
	e := entry{kind: "MoldableJob"}
	new(reader).admit(ctx, &e, &unstructured.Unstructured{Object: fields})
	faults := make([]error, len(e.faults))
	for i, f := range e.faults {
		faults[i] = fmt.Errorf("MoldableJob %q: %s", cmp.Or(job.Name, job.GenerateName), strings.TrimPrefix(f.field+": "+f.text, ": "))
	}
	return errors.Join(faults...)
}

// reader holds what the pieces of one Read share.
type reader struct {
	Options
	budget     atomic.Int64 // bytes left of maxInput
	precedents precedents
}

// decodeAll decodes the pieces on all processors, and keeps their order.
func (r *reader) decodeAll(ctx context.Context, pieces []piece) ([]entry, error) {
	results := make([][]entry, len(pieces))
	var next, failed atomic.Int64
	var workers errgroup.Group
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() error {
			// Pieces are taken in order, so stopping early still finds the first faults.
			for failed.Load() <= maxFaults && r.budget.Load() >= 0 && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(pieces) {
					break
				}
				results[i] = r.decodeAlike(ctx, &pieces[i])
				for _, e := range results[i] {
					failed.Add(int64(len(e.faults)))
				}
			}
			return ctx.Err()
		})
	}
	err := workers.Wait()
	return slices.Concat(results...), err
}

// collect gathers the entries, and refuses two objects of one name: applying
// both would silently lose the first.
func (contents *Contents) collect(entries []entry) error {
	type identity struct{ kind, namespace, name string }
	seen := make(map[identity]*entry, len(entries))
	warned := map[string]bool{}
	var faults []error
	for i := range entries {
		e := &entries[i]
		for _, f := range e.faults[:min(len(e.faults), max(0, maxFaults+1-len(faults)))] {
			faults = append(faults, errors.New(e.describe(f)))
		}
		for _, f := range e.warnings {
			if key := e.kind + indexes.ReplaceAllString(f.field, ""); !warned[key] && len(warned) < maxFaults {
				warned[key] = true
				contents.Warnings = append(contents.Warnings, e.describe(f))
			}
		}
		switch {
		case len(e.faults) > 0:
		case e.object == nil:
			contents.Skipped[e.kind]++
		default:
			if e.object.GetName() == "" {
				e.object.SetName(generatedName(e.object.GetGenerateName(), i+1))
			}
			id := identity{e.kind, e.object.GetNamespace(), e.object.GetName()}
			if first, twice := seen[id]; twice && len(faults) <= maxFaults {
				faults = append(faults, errors.New(e.describe(fault{"metadata.name",
					"already used at " + first.place("metadata.name") + "; give each its own name"})))
			}
			seen[id] = e
			contents.Objects = append(contents.Objects, e.object)
		}
	}
	if len(faults) > maxFaults {
		faults = append(faults[:maxFaults], fmt.Errorf("only the first %d faults are shown", maxFaults))
	}
	return errors.Join(faults...)
}

// generatedName stands in for the random name that the API server would give.
func generatedName(prefix string, number int) string {
	const maxPrefix = 58
	return fmt.Sprintf("%s%05d", prefix[:min(len(prefix), maxPrefix)], number)
}
