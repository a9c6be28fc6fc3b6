package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"k8s.io/apimachinery/pkg/util/validation"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
)

// A reference is an argument that names a job or an array: NAME, job/NAME, array/NAME or NAME[INDEXES].
type reference struct {
	name string
	// job and array say what the name may be of. Both are set for a bare name.
	job, array bool
	// indexes, unless nil, chooses some of an array's jobs.
	indexes array.Indexes
}

func parseReference(arg string) (r reference, err error) {
	r = reference{name: arg, job: true, array: true}
	if kind, name, typed := strings.Cut(arg, "/"); typed {
		switch kind, _, _ = strings.Cut(strings.ToLower(kind), "."); strings.TrimSuffix(kind, "s") {
		case "job", "mjob", "moldablejob":
			r = reference{name: name, job: true}
		case "array":
			r = reference{name: name, array: true}
		}
	}
	if name, rest, some := strings.Cut(r.name, "["); some && r.array && strings.HasSuffix(rest, "]") && rest != "]" {
		r = reference{name: name, array: true}
		if r.indexes, err = array.ParseIndexes(strings.TrimSuffix(rest, "]")); err != nil {
			return r, fmt.Errorf("%q: %w", arg, err)
		}
	}
	if r.name == "" || len(validation.IsValidLabelValue(r.name)) > 0 {
		return r, fmt.Errorf("%q is not the name of a job or an array", arg)
	}
	return r, nil
}

func (r reference) matches(job *v1alpha1.MoldableJob) bool {
	return r.job && job.Name == r.name ||
		r.array && arrayOf(job) == r.name && (r.indexes == nil || r.indexes.Has(array.Of(&job.ObjectMeta).Index))
}

// A roster finds the jobs of one namespace by their names, and by those of their arrays.
type roster struct {
	namespace string
	jobs      map[string]*v1alpha1.MoldableJob
	arrays    map[string][]*v1alpha1.MoldableJob // each by index
}

func rosterOf(namespace string, jobs []*v1alpha1.MoldableJob) roster {
	r := roster{namespace, map[string]*v1alpha1.MoldableJob{}, map[string][]*v1alpha1.MoldableJob{}}
	for _, job := range jobs {
		if job.Namespace != namespace {
			continue
		}
		if r.jobs[job.Name] = job; arrayOf(job) != "" {
			r.arrays[arrayOf(job)] = append(r.arrays[arrayOf(job)], job)
		}
	}
	for _, members := range r.arrays {
		slices.SortFunc(members, byIndex)
	}
	return r
}

func arrayOf(job *v1alpha1.MoldableJob) string { return job.Labels[v1alpha1.LabelArray] }

// byIndex orders NAME-INDEX by number.
func byIndex(a, b *v1alpha1.MoldableJob) int {
	return cmp.Or(cmp.Compare(len(a.Name), len(b.Name)), cmp.Compare(a.Name, b.Name))
}

// A target is what a reference names. It may be nothing, or both a job and an array.
type target struct {
	reference
	single  *v1alpha1.MoldableJob
	members members
}

func (r roster) find(ref reference) target {
	t := target{reference: ref}
	if ref.job {
		t.single = r.jobs[ref.name]
	}
	for _, job := range r.arrays[ref.name] {
		if job != t.single && ref.matches(job) {
			t.members = append(t.members, job)
		}
	}
	return t
}

func (t target) missing() bool   { return t.single == nil && len(t.members) == 0 }
func (t target) ambiguous() bool { return t.single != nil && len(t.members) > 0 }

// check fails unless the target is exactly one job or array.
func (t target) check(namespace string) error {
	const advice = `"kubectl moldable queue -A --all" lists the jobs`
	switch {
	case t.ambiguous():
		return fmt.Errorf("%q is both a job and an array: write job/%[1]s or array/%[1]s", t.name)
	case !t.missing():
		return nil
	case t.indexes != nil:
		return fmt.Errorf("there is no job of %s[%s] in namespace %s; %s", t.name, t.indexes, namespace, advice)
	case !t.job:
		return fmt.Errorf("there is no array %q in namespace %s; %s", t.name, namespace, advice)
	}
	return fmt.Errorf("there is no MoldableJob %q in namespace %s; %s", t.name, namespace, advice)
}

// lookUp reads only the jobs that a reference may name.
func (s *connection) lookUp(ctx context.Context, namespace string, ref reference) (t target, err error) {
	var jobs []*v1alpha1.MoldableJob
	if ref.job {
		job := &v1alpha1.MoldableJob{}
		if err = s.Get(ctx, client.ObjectKey{Namespace: namespace, Name: ref.name}, job); err == nil {
			jobs = append(jobs, job)
		} else if !absent(err) {
			return t, err
		}
	}
	if ref.array {
		members, err := listAll[*v1alpha1.MoldableJob](ctx, s, &v1alpha1.MoldableJobList{},
			client.InNamespace(namespace), client.MatchingLabels{v1alpha1.LabelArray: ref.name})
		if err != nil && len(jobs) == 0 { // To look at one job, a user needs no leave to list.
			return t, err
		}
		jobs = append(jobs, slices.DeleteFunc(members, func(job *v1alpha1.MoldableJob) bool { return ref.job && job.Name == ref.name })...)
	}
	return rosterOf(namespace, jobs).find(ref), nil
}

// inspect finds the one job or array that a command is to show. Of a name that is both, that is the job.
func (k kube) inspect(ctx context.Context, arg string) (*connection, target, error) {
	ref, err := parseReference(arg)
	if err != nil {
		return nil, target{}, err
	}
	s, err := k.connect()
	if err != nil {
		return nil, target{}, err
	}
	t, err := s.lookUp(ctx, s.namespace, ref)
	if err != nil {
		return nil, target{}, err
	}
	if t.ambiguous() {
		note(k.errOut, fmt.Sprintf("This is the job %s; write array/%[1]s for the array.", t.name))
		t.members = nil
	}
	return s, t, t.check(s.namespace)
}

func parseReferences(args []string) (refs []reference, err error) {
	refs = make([]reference, len(args))
	for i, arg := range args {
		if refs[i], err = parseReference(arg); err != nil {
			return nil, err
		}
	}
	return refs, nil
}
