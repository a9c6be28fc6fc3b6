package manifest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	nodev1 "k8s.io/api/node/v1"
	resourcev1 "k8s.io/api/resource/v1"
	schedulingv1 "k8s.io/api/scheduling/v1"
	storagev1 "k8s.io/api/storage/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	apiruntime "k8s.io/apimachinery/pkg/runtime"
	kjson "sigs.k8s.io/json"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// kind describes a kind of object that Moldable reads.
type kind struct {
	apiVersion string
	namespaced bool
	empty      typed
}

var (
	ourVersion = v1alpha1.GroupVersion.String()

	kinds = map[string]kind{
		"MoldableJob":           {ourVersion, true, &v1alpha1.MoldableJob{}},
		"MoldablePool":          {ourVersion, false, &v1alpha1.MoldablePool{}},
		"MoldableProfile":       {ourVersion, true, &v1alpha1.MoldableProfile{}},
		"Job":                   {"batch/v1", true, &batchv1.Job{}},
		"CSIDriver":             {"storage.k8s.io/v1", false, &storagev1.CSIDriver{}},
		"DeviceClass":           {"resource.k8s.io/v1", false, &resourcev1.DeviceClass{}},
		"LimitRange":            {"v1", true, &corev1.LimitRange{}},
		"Namespace":             {"v1", false, &corev1.Namespace{}},
		"Node":                  {"v1", false, &corev1.Node{}},
		"PersistentVolume":      {"v1", false, &corev1.PersistentVolume{}},
		"PersistentVolumeClaim": {"v1", true, &corev1.PersistentVolumeClaim{}},
		"Pod":                   {"v1", true, &corev1.Pod{}},
		"PriorityClass":         {"scheduling.k8s.io/v1", false, &schedulingv1.PriorityClass{}},
		"ResourceClaim":         {"resource.k8s.io/v1", true, &resourcev1.ResourceClaim{}},
		"ResourceSlice":         {"resource.k8s.io/v1", false, &resourcev1.ResourceSlice{}},
		"ResourceQuota":         {"v1", true, &corev1.ResourceQuota{}},
		"RuntimeClass":          {"node.k8s.io/v1", false, &nodev1.RuntimeClass{}},
	}

	// hugeExponent matches the quantities that take the parser minutes.
	hugeExponent = regexp.MustCompile(`^\s*[+-]?[0-9.]*[eE][+-]?0*[1-9][0-9]{2,}\s*$`)
)

// An entry is one object of the input, or one failure to find an object.
type entry struct {
	piece *piece
	path  string // of the object within the piece, such as "items[2]."
	line  int    // within the piece, if the syntax is at fault

	kind, name       string
	object           typed // nil for other kinds
	faults, warnings []fault
}

func (e *entry) fail(field, format string, args ...any) {
	e.faults = append(e.faults, fault{field, fmt.Sprintf(format, args...)})
}

// decodePiece also returns the fields of a piece that is one object, as they were admitted.
func (r *reader) decodePiece(ctx context.Context, p *piece) (entries []entry, fields map[string]any) {
	values, err := r.parse(p)
	if err != nil {
		e := entry{piece: p, line: 1, faults: []fault{{text: err.Error()}}}
		if syntax := (*lineError)(nil); errors.As(err, &syntax) {
			e.line = syntax.line
		}
		return []entry{e}, nil
	}
	for _, value := range values {
		entries = r.decodeValue(ctx, entries, entry{piece: p}, value, p.list)
	}
	if len(values) == 1 {
		fields, _ = values[0].(map[string]any)
	}
	return entries, fields
}

// decodeValue appends the objects of a value that stands in the given List.
func (r *reader) decodeValue(ctx context.Context, entries []entry, e entry, value any, list metav1.TypeMeta) []entry {
	if value == nil {
		return entries
	}
	fields, ok := value.(map[string]any)
	if !ok {
		hint := ""
		if _, isArray := value.([]any); isArray {
			hint = `; put a list of objects under "items", beside "apiVersion: v1" and "kind: List"`
		}
		e.fail("", "not a Kubernetes object, which has apiVersion and kind%s", hint)
		return append(entries, e)
	}
	u := &unstructured.Unstructured{Object: fields}
	if item := strings.TrimSuffix(list.Kind, "List"); item != "" && u.GetKind() == "" && u.GetAPIVersion() == "" {
		// The API server leaves the type out of a typed List's items.
		u.SetKind(item)
		u.SetAPIVersion(list.APIVersion)
	}
	e.kind, e.name = u.GetKind(), u.GetName()

	_, hasItems := fields["items"]
	if e.kind != "List" && (!strings.HasSuffix(e.kind, "List") || !hasItems) {
		r.decodeObject(ctx, &e, u)
		return append(entries, e)
	}
	items, ok := fields["items"].([]any)
	if !ok && (!hasItems || fields["items"] != nil) {
		e.fail("items", "a List needs a list of objects here")
		return append(entries, e)
	}
	for i, item := range items {
		inner := entry{piece: e.piece, path: fmt.Sprintf("%sitems[%d].", e.path, i)}
		entries = r.decodeValue(ctx, entries, inner, item, metav1.TypeMeta{Kind: e.kind, APIVersion: u.GetAPIVersion()})
	}
	return entries
}

func (r *reader) decodeObject(ctx context.Context, e *entry, u *unstructured.Unstructured) {
	k, known := recognise(e, u)
	if !known {
		return
	}
	switch namespace := u.GetNamespace(); {
	case !k.namespaced:
		unstructured.RemoveNestedField(u.Object, "metadata", "namespace")
	case namespace == "":
		if written, _, _ := unstructured.NestedFieldNoCopy(u.Object, "metadata", "namespace"); written == nil || written == "" {
			u.SetNamespace(r.Namespace)
		}
	case r.EnforceNamespace && namespace != r.Namespace:
		e.fail("metadata.namespace", "is %q, but --namespace is %q", namespace, r.Namespace)
	}
	unstructured.RemoveNestedField(u.Object, "metadata", "managedFields")

	var unknown []fault
	if k.apiVersion == ourVersion {
		unknown = r.admit(ctx, e, u)
	} else if e.name == "" && u.GetGenerateName() == "" {
		e.fail("metadata.name", "Required value: name or generateName is required")
	}
	if len(e.faults) == 0 {
		unknown = append(unknown, toTyped(e, k, u.Object)...)
	}
	if r.Stored {
		e.warnings = append(e.warnings, unknown...)
	} else {
		e.warnings = append(e.warnings, faultsIn(u.Object, nil, tinyMemory)...)
		e.faults = append(unknown, e.faults...)
	}
}

// recognise finds an object's kind. What looks like a misspelling of one of
// ours is a fault, since skipping it would lose a job.
func recognise(e *entry, u *unstructured.Unstructured) (kind, bool) {
	apiVersion := u.GetAPIVersion()
	k, known := kinds[e.kind]
	switch {
	case known && k.apiVersion == apiVersion:
		return k, true
	case e.kind == "" || apiVersion == "":
		missing := "kind"
		if e.kind != "" {
			missing = "apiVersion"
		}
		hint := ""
		for _, field := range slices.Sorted(maps.Keys(u.Object)) {
			if field != missing && suggest(field, []string{missing}) != "" {
				hint = fmt.Sprintf("; is %q misspelt?", field)
			}
		}
		e.name = ""
		e.fail(missing, "Required value%s", hint)
	case known && (k.apiVersion == ourVersion || !strings.Contains(apiVersion, ".")): // Any other project's group has a dot.
		e.fail("apiVersion", "is %q; write %q", apiVersion, k.apiVersion)
	case known && strings.HasPrefix(k.apiVersion, strings.Split(apiVersion, "/")[0]+"/"):
		e.warnings = append(e.warnings, fault{"apiVersion", fmt.Sprintf("is %q, so the object is left out; only %s is read", apiVersion, k.apiVersion)})
	case u.IsList() && strings.HasSuffix(strings.ToLower(e.kind), "list"):
		e.fail("kind", `%s has no such kind; write "List"`, apiVersion)
	case strings.HasPrefix(apiVersion, v1alpha1.GroupVersion.Group+"/"):
		e.fail("kind", "%s has no such kind%s", apiVersion, suggest(e.kind, slices.Collect(maps.Keys(kinds))))
	case misspelt(e.kind, apiVersion) != "":
		e.fail("kind", "%s has no such kind; write %q", apiVersion, misspelt(e.kind, apiVersion))
	}
	return kind{}, false
}

// misspelt returns the known kind from which a name differs in case, width, punctuation or one letter, or "".
// To skip such an object as one of another kind would change a plan in silence.
func misspelt(name, apiVersion string) string {
	letters := strings.TrimFunc(norm.NFKC.String(name), func(r rune) bool { return !unicode.IsLetter(r) })
	for known, k := range kinds {
		if k.apiVersion == apiVersion && len(letters) <= len(known)+1 && editDistance(strings.ToLower(letters), strings.ToLower(known)) <= 1 {
			return known
		}
	}
	return ""
}

// toTyped decodes the fields into e.object, and returns the unknown ones.
func toTyped(e *entry, k kind, fields map[string]any) (unknown []fault) {
	if quantity := slowQuantity(k, fields); quantity != "" {
		e.fail("", "the quantity %q is out of range", quantity)
		return nil
	}
	object, strict, err := unmarshal(k, fields)
	if err != nil {
		if mismatch := (*json.UnmarshalTypeError)(nil); errors.As(err, &mismatch) {
			e.fail(mismatch.Field, "must be of type %s, not %s", mismatch.Type, mismatch.Value)
		} else if e.faults = faultsIn(fields, nil, badQuantity); len(e.faults) == 0 {
			e.fail("", "%s", strings.TrimPrefix(err.Error(), "json: "))
		}
		return nil
	}
	for _, err := range strict {
		if field := kjson.FieldError(nil); errors.As(err, &field) {
			unknown = append(unknown, fault{field.FieldPath(), "unknown field"})
		}
	}
	e.object = object
	return unknown
}

func unmarshal(k kind, fields map[string]any) (object typed, strict []error, err error) {
	data, err := json.Marshal(fields)
	if err != nil {
		return nil, nil, err
	}
	object, _ = k.empty.DeepCopyObject().(typed)
	strict, err = kjson.UnmarshalStrict(data, object, kjson.DisallowUnknownFields)
	return object, strict, err
}

// slowQuantity returns a quantity such as 1e-999999999, which decoding would
// hang on, or "". The same text may be a harmless label, so it finds out by
// decoding a copy in which that text is no quantity at all.
func slowQuantity(k kind, fields map[string]any) string {
	suspect := func(leaf any) bool {
		s, ok := leaf.(string)
		return ok && strings.ContainsAny(s, "eE") && s[0] < 'A' && hugeExponent.MatchString(s)
	}
	var found []string
	mapLeaves(fields, func(leaf any) any {
		if suspect(leaf) {
			found = append(found, fmt.Sprint(leaf))
		}
		return leaf
	})
	if len(found) == 0 {
		return ""
	}
	probe := apiruntime.DeepCopyJSON(fields)
	mapLeaves(probe, func(leaf any) any {
		if suspect(leaf) {
			return "?"
		}
		return leaf
	})
	if _, _, err := unmarshal(k, probe); err != nil && errors.Is(err, resource.ErrFormatWrong) {
		return slices.Min(found)
	}
	return ""
}
