package manifest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	apiextensionsv1 "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apimachinery/pkg/util/validation/field"
)

const wholeGPUs = "write a whole number of GPUs, without quotes: a job cannot have a fraction of one"

// spellings says how to write the fields that people give a value of the wrong type, by their paths without subscripts.
var spellings = map[string]string{
	"spec.gpus.min":           wholeGPUs,
	"spec.gpus.max":           wholeGPUs,
	"spec.gpus.perPod":        wholeGPUs,
	"spec.gpus.only":          "write a list of whole GPUs, such as [1, 2, 4]",
	"spec.gpus.cpuPerGPU":     `write a fraction as 500m, or in quotes as "0.5"`,
	"spec.speedup.atGPUs":     wholeGPUs,
	"spec.speedup.table.gpus": wholeGPUs,
	"spec.resize":             "write resize: {} to allow resizes, and leave it out to forbid them",
	"spec.fairShare":          "write fairShare: {} for equal shares, and leave it out for none",
	"spec.fairShare.halfLife": "write a time above 0 with its unit, such as 168h",
	"spec.preemption":         "write preemption: {} to allow it, and leave it out to forbid it",
	"spec.minEfficiency":      "write a fraction without quotes, such as 0.5 for 50%",
	"spec.topology":           "write topology: {key: topology.kubernetes.io/zone}",
}

// explain words an error about an object. Where the API server would print
// a type or a pattern, it shows how to write the value.
func (s *schema) explain(err *field.Error, object map[string]any) string {
	at := parsePath(err.Field)
	value, wanted := at.get(object), s.at(at)
	misspelt := strings.Contains(err.Detail, "must be of type") || strings.Contains(err.Detail, "should match")
	if !misspelt || value == nil || wanted == nil {
		return err.ErrorBody()
	}
	advice := rangeAdvice(err.Field, value)
	switch known := spellings[indexes.ReplaceAllString(err.Field, "")]; {
	case advice != "":
	case known != "" && strings.Contains(err.Detail, "must be of type"):
		advice = known
	case strings.Contains(err.Detail, "[KMGTPE]i") || wanted.XIntOrString && wanted.ValueValidation != nil && wanted.ValueValidation.Pattern != "":
		advice = quantityAdvice(at, value)
	case strings.Contains(err.Detail, "must be of type"):
		advice = typeAdvice(wanted, at.name(), value)
	}
	if advice == "" {
		return err.ErrorBody()
	}
	return fmt.Sprintf("%s is not valid; %s", brief(value), advice)
}

// at returns the schema of a field, or nil.
func (s *schema) at(p path) *structural.Structural {
	here := s.whole.structure
	for _, to := range p {
		switch property, known := here.Properties[to.key]; {
		case known:
			here = &property
		case to.isIndex && here.Items != nil:
			here = here.Items
		case here.AdditionalProperties != nil && here.AdditionalProperties.Structural != nil:
			return here.AdditionalProperties.Structural
		default:
			return nil
		}
	}
	return here
}

// brief writes the start of a value as JSON.
func brief(value any) string {
	text, _ := json.Marshal(value)
	return fmt.Sprintf("%.60s", text)
}

var sizeRange = regexp.MustCompile(`^([0-9]+)(?:\s*(?:-|–|\.\.|:|to)\s*([0-9]+))?$`)

// rangeAdvice respells sizes that are written as submit's flags take them.
func rangeAdvice(field string, value any) string {
	name := strings.TrimPrefix(field, "spec.")
	if name != "cores" && name != "gpus" {
		return ""
	}
	if m := sizeRange.FindStringSubmatch(fmt.Sprint(value)); m != nil {
		return fmt.Sprintf("write %s: {min: %s, max: %s}", name, m[1], cmp.Or(m[2], m[1]))
	}
	if sizes := strings.Trim(brief(value), `"[]`); strings.Contains(sizes, ",") && strings.Trim(sizes, "0123456789, ") == "" {
		return fmt.Sprintf("write %s: {only: [%s]}", name, sizes)
	}
	return fmt.Sprintf("write a range, such as %s: {min: 1, max: 8}", name)
}

func typeAdvice(wanted *structural.Structural, name string, value any) string {
	text := fmt.Sprint(value)
	digits, isPercent := strings.CutSuffix(text, "%")
	number, notNumber := strconv.ParseFloat(strings.Replace(digits, ",", ".", 1), 64)
	isDuration := slices.ContainsFunc(wanted.XValidations, func(rule apiextensionsv1.ValidationRule) bool {
		return strings.HasPrefix(rule.Message, "write a duration")
	})
	_, isObject := value.(map[string]any)
	_, isList := value.([]any)
	switch {
	case isDuration && notNumber == nil:
		return fmt.Sprintf("write it with its unit, as in %ss, %[1]sm or %[1]sh", strconv.FormatFloat(number, 'f', -1, 64))
	case isDuration:
		return "write a duration, such as 90s, 1h30m or 01:30:00"
	case wanted.Type == "string" && !isObject && !isList:
		return "put it in quotes"
	case wanted.Type == "string":
		return "write one piece of text"
	case wanted.Type == "boolean":
		return "write true or false, without quotes"
	case wanted.Type == "array":
		return fmt.Sprintf("write a list, as in %s: [%s]", name, brief(value))
	case wanted.Type == "object" && len(wanted.Properties) > 0:
		fields := slices.Sorted(maps.Keys(wanted.Properties))
		return fmt.Sprintf("write %s: {...}, with fields such as %s", name, strings.Join(fields[:min(len(fields), 8)], ", "))
	case wanted.Type == "object":
		return fmt.Sprintf("write %s: {key: value}", name)
	case wanted.Type == "number" && notNumber == nil && isPercent:
		return fmt.Sprintf("write a fraction, as in %.6g", number/100)
	case wanted.Type == "number":
		return "write a number such as 0.5, without quotes"
	case wanted.Type == "integer":
		return "write a whole number, without quotes"
	}
	return ""
}

// otherNames are what people from other schedulers call the fields of a job's spec.
var otherNames = map[string]string{
	"cpu": "cores", "cpus": "cores", "gpu": "gpus", "mem": "memoryPerCore", "memory": "memoryPerCore", "mempercpu": "memoryPerCore",
	"queue": "pool", "partition": "pool", "dependencies": "after", "dependson": "after", "minimum": "min", "maximum": "max",
}

// hint suggests the field that an unknown one misspells, or its place if it belongs one level down.
func (s *schema) hint(field string) string {
	at := parsePath(field)
	if len(at) == 2 && at[0].key == "metadata" {
		return suggest(at.name(), []string{"name", "generateName", "namespace", "labels", "annotations"})
	}
	parent := s.at(at[:max(0, len(at)-1)])
	if parent == nil {
		return ""
	}
	known := slices.Sorted(maps.Keys(parent.Properties))
	if other := otherNames[strings.ToLower(at.name())]; slices.Contains(known, other) {
		return didYouMean(other)
	}
	var homes []string
	for _, name := range known {
		if _, has := parent.Properties[name].Properties[at.name()]; has && name != "status" {
			homes = append(homes, name)
		}
	}
	if hint := suggest(at.name(), known); hint != "" || len(homes) == 0 {
		return hint
	}
	return "; it belongs under " + strings.Join(homes, " or ")
}
