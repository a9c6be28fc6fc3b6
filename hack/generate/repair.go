package main

import (
	"math"
	"slices"
	"strings"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
)

// The generated schema is wrong in two directions. It accepts values that Go
// cannot decode, and one such object stops every informer. And it refuses pod
// templates that a Job accepts. This file mends both.

type schema = apiextensionsv1.JSONSchemaProps

const (
	templatePath = ".spec.template"

	// A fractional exponent fails to parse, and a long one takes minutes.
	unsignedQuantity  = `([0-9]+(\.[0-9]*)?|\.[0-9]+)([KMGTPE]i|[numkMGTPE]|[eE][+-]?[0-9]{1,2})?$`
	maxQuantityLength = 64

	dateAndTime = `^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]`
	timeZone    = `(Z|[+-]([01][0-9]|2[0-3]):[0-5][0-9])$`
)

// microTimes are the fields of type metav1.MicroTime, which needs exactly six decimals.
var microTimes = []string{".status.admissionTime", ".status.plan.due"}

// bytesSpelling refuses nothing that the pattern accepts. It gives kubectl a message beside the pattern's.
var bytesSpelling = apiextensionsv1.ValidationRule{
	Rule:    `type(self) == int || !self.matches('[bBg ]')`,
	Message: "write an amount such as 512Mi or 2Gi, with no B and no space",
}

// indispensable are the template's fields that a Job requires wherever the
// generator does. It marks others, such as a header's value, that a Job lets pass.
var indispensable = []string{"containers", "name", "containerPort", "mountPath"}

// walk calls visit on every schema below s, children first, with a path such as ".spec.table[].cores".
func walk(s *schema, path string, visit func(s *schema, path string)) {
	for name, property := range s.Properties {
		walk(&property, path+"."+name, visit)
		s.Properties[name] = property
	}
	if s.Items != nil {
		walk(s.Items.Schema, path+"[]", visit)
	}
	if s.AdditionalProperties != nil && s.AdditionalProperties.Schema != nil {
		walk(s.AdditionalProperties.Schema, path+"{}", visit)
	}
	visit(s, path)
}

func repair(s *schema, path string) {
	inTemplate := strings.HasPrefix(path, templatePath+".")
	switch {
	case s.XIntOrString && s.Pattern != "":
		if repairQuantity(s, inTemplate); strings.Contains(path, ".memoryPer") {
			s.XValidations = append(s.XValidations, bytesSpelling)
		}
	case s.XIntOrString, s.Format == "int32":
		boundInt32(s)
	case s.Format == "date-time" && slices.Contains(microTimes, path):
		s.Pattern = dateAndTime + `\.[0-9]{6}` + timeZone
	case s.Format == "date-time":
		s.Pattern = dateAndTime + `(\.[0-9]{1,9})?` + timeZone
	}
	if inTemplate {
		repairTemplateField(s, path)
	}
}

func repairQuantity(s *schema, inTemplate bool) {
	s.MaxLength = new(int64(maxQuantityLength))
	if !inTemplate {
		s.Pattern, s.Minimum = `^`+unsignedQuantity, new(0.0)
		return
	}
	// "cpu: 0.5" is neither an integer nor a string, and a schema has no union
	// with numbers. So give no type, and rule out objects, lists and booleans.
	*s = schema{
		XPreserveUnknownFields: new(true),
		Pattern:                `^[+-]?` + unsignedQuantity,
		MaxLength:              s.MaxLength,
		MinProperties:          new(int64(1)),
		MaxProperties:          new(int64(0)),
		MinItems:               new(int64(1)),
		MaxItems:               new(int64(0)),
		Not:                    &schema{Enum: []apiextensionsv1.JSON{{Raw: []byte("true")}, {Raw: []byte("false")}}},
	}
}

func boundInt32(s *schema) {
	if s.Minimum == nil {
		s.Minimum = new(float64(math.MinInt32))
	}
	if s.Maximum == nil {
		s.Maximum = new(float64(math.MaxInt32))
	}
}

func repairTemplateField(s *schema, path string) {
	// With descriptions the definition outgrows the annotation of client-side apply.
	s.Description = ""
	// A Job accepts repeated variable names and ports.
	s.XListType, s.XListMapKeys = nil, nil
	s.Required = slices.DeleteFunc(s.Required, func(name string) bool { return !slices.Contains(indispensable, name) })

	if strings.HasSuffix(path, ".metadata") {
		// kubectl's --dry-run output and Go clients write "creationTimestamp: null".
		s.Properties["creationTimestamp"] = schema{Type: "string", Format: "date-time", Nullable: true, Pattern: dateAndTime + timeZone}
		s.Properties["generateName"] = schema{Type: "string"}
	}
	// Go clients write these two even when empty. As defaults, they do not make
	// such a client's update look like an edit of a running job's template.
	if path == templatePath+".metadata" || strings.HasSuffix(path, "ontainers[].resources") {
		s.Default = &apiextensionsv1.JSON{Raw: []byte("{}")}
	}
}
