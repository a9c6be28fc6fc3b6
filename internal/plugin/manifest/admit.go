package manifest

import (
	"context"
	"embed"
	"slices"
	"strings"
	"sync"

	"k8s.io/apiextensions-apiserver/pkg/apis/apiextensions"
	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/defaulting"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/objectmeta"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/pruning"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/validation"
	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/util/validation/field"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
	"k8s.io/kube-openapi/pkg/validation/spec"
	"sigs.k8s.io/yaml"
)

//go:embed crds/*.yaml
var definitions embed.FS

// A validator is what the API server builds from a CustomResourceDefinition.
type validator struct {
	structure *structural.Structural
	openAPI   validation.SchemaValidator
	rules     *cel.Validator // nil if there are none
}

// A schema validates one kind.
type schema struct {
	whole   validator
	openAPI *spec.Schema

	mu       sync.Mutex
	narrowed map[string]*validator // by the names of the fields that they know
}

// schemas builds the schema of each kind when it is first needed.
var schemas = map[string]func() (*schema, error){
	"MoldableJob":     lazySchema("moldablejobs"),
	"MoldablePool":    lazySchema("moldablepools"),
	"MoldableProfile": lazySchema("moldableprofiles"),
}

func lazySchema(resource string) func() (*schema, error) {
	return sync.OnceValues(func() (*schema, error) {
		data, err := definitions.ReadFile("crds/moldable.dev_" + resource + ".yaml")
		if err != nil {
			return nil, err
		}
		var crd apiextensionsv1.CustomResourceDefinition
		if err := yaml.Unmarshal(data, &crd); err != nil {
			return nil, err
		}
		return newSchema(crd.Spec.Versions[0].Schema.OpenAPIV3Schema)
	})
}

func newSchema(versioned *apiextensionsv1.JSONSchemaProps) (*schema, error) {
	var props apiextensions.JSONSchemaProps
	err := apiextensionsv1.Convert_v1_JSONSchemaProps_To_apiextensions_JSONSchemaProps(versioned, &props, nil)
	if err != nil {
		return nil, err
	}
	s := &schema{narrowed: map[string]*validator{}}
	if s.whole.structure, err = structural.NewStructural(&props); err != nil {
		return nil, err
	}
	// Rules that compare an object with its former self never run here, and take long to compile.
	s.whole.structure.XValidations = slices.DeleteFunc(s.whole.structure.XValidations, isTransition)
	s.whole.rules = cel.NewValidator(s.whole.structure, true, celconfig.PerCallLimit)
	s.whole.openAPI, s.openAPI, err = validation.NewSchemaValidator(&props)
	return s, err
}

func isTransition(rule apiextensionsv1.ValidationRule) bool {
	return strings.Contains(rule.Rule, "oldSelf") && rule.OptionalOldSelf == nil
}

// admit takes one of our objects through the steps of a create request: it
// prunes, defaults and validates. It returns the fields that it pruned.
func (r *reader) admit(ctx context.Context, e *entry, u *unstructured.Unstructured) (unknown []fault) {
	s, err := schemas[e.kind]()
	if err != nil {
		e.fail("", "the built-in schema is broken: %v", err)
		return nil
	}
	meta, _, paths, err := objectmeta.GetObjectMetaWithOptions(u.Object, objectmeta.ObjectMetaOptions{ReturnUnknownFieldPaths: true})
	if err != nil {
		e.fail("metadata", "%s; put numbers, and words such as yes and no, in quotes", strings.TrimPrefix(err.Error(), "json: "))
		return nil
	}
	if meta == nil {
		meta = &metav1.ObjectMeta{}
	}
	paths = append(paths, pruning.PruneWithOptions(u.Object, s.whole.structure, true,
		structural.UnknownFieldPathOptions{TrackUnknownFieldPaths: true})...)
	e.warnings = emptyFields(u)
	defaulting.PruneNonNullableNullsWithoutDefaults(u.Object, s.whole.structure)
	defaulting.Default(u.Object, s.whole.structure)
	for _, path := range paths {
		unknown = append(unknown, fault{path, "unknown field" + s.hint(path)})
	}

	if !r.Stored {
		meta = &metav1.ObjectMeta{
			Name: meta.Name, GenerateName: meta.GenerateName, Namespace: meta.Namespace, Labels: meta.Labels,
			Annotations: meta.Annotations, OwnerReferences: meta.OwnerReferences, Finalizers: meta.Finalizers,
		}
		// A saved profile is of use for what it has learned, which is its status.
		if e.kind != "MoldableProfile" {
			delete(u.Object, "status")
		}
	}
	unnamed := meta.Name == ""
	if unnamed && meta.GenerateName != "" {
		meta.Name = generatedName(meta.GenerateName, 0)
	}
	if err := objectmeta.SetObjectMeta(u.Object, meta); err != nil {
		e.fail("metadata", "%v", err)
		return unknown
	}
	errs := metavalidation.ValidateObjectMeta(meta, kinds[e.kind].namespaced, metavalidation.NameIsDNSSubdomain, field.NewPath("metadata"))
	// Those of labels and annotations come in a map's order, and only the first is shown.
	slices.SortFunc(errs, func(a, b *field.Error) int { return strings.Compare(a.Error(), b.Error()) })
	for _, err := range distinct(s.validatorFor(u.Object).validate(ctx, u.Object, errs)) {
		e.fail(err.Field, "%s", s.explain(err, u.Object))
	}
	if unnamed {
		u.SetName("")
	}
	return unknown
}

// validate adds the schema's objections to errs.
func (v *validator) validate(ctx context.Context, object map[string]any, errs field.ErrorList) field.ErrorList {
	errs = append(errs, validation.ValidateCustomResource(nil, object, v.openAPI)...)
	errs = append(errs, listtype.ValidateListSetsAndMaps(nil, v.structure, object)...)
	// The CEL rules take the shape of the object for granted.
	misshapen := slices.ContainsFunc(errs, func(err *field.Error) bool {
		return slices.Contains([]field.ErrorType{
			field.ErrorTypeNotSupported, field.ErrorTypeRequired, field.ErrorTypeTooLong,
			field.ErrorTypeTooMany, field.ErrorTypeTypeInvalid,
		}, err.Type)
	})
	if !misshapen {
		broken, _ := v.rules.Validate(ctx, nil, v.structure, object, nil, celconfig.RuntimeCELCostBudget)
		errs = append(errs, broken...)
	}
	return errs
}

// distinct keeps one error for each field. Those that name none only repeat
// the others, if there are others.
func distinct(errs field.ErrorList) field.ErrorList {
	for _, err := range errs {
		err.Field = strings.TrimPrefix(err.Field, "<nil>")
	}
	slices.SortStableFunc(errs, func(a, b *field.Error) int { return strings.Compare(a.Field, b.Field) })
	errs = slices.CompactFunc(errs, func(a, b *field.Error) bool { return a.Field == b.Field })
	if len(errs) > 1 && errs[0].Field == "" {
		return errs[1:]
	}
	return errs
}
