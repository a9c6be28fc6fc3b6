package manifest

import (
	"context"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"

	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/listtype"
	celconfig "k8s.io/apiserver/pkg/apis/cel"
)

// A ruleSet is what one field of a precedent demands of several values at once: its
// CEL rules, without those of its children, and that a list's items differ.
type ruleSet struct {
	at    *place
	rules *cel.Validator // nil if there are none
	value any
	// reads says how the verdict may depend on each slot.
	reads    map[*slot]reading
	verdicts memo[bool]
}

func newRuleSet(at *place, fields map[string]any) *ruleSet {
	set := &ruleSet{at: at, value: at.path.get(fields), reads: map[*slot]reading{}}
	if at.rules != nil {
		set.rules = new(*at.rules)
		set.rules.Properties, set.rules.Items, set.rules.AdditionalProperties = nil, nil, nil
	}
	return set
}

func (set *ruleSet) hold(ctx context.Context, changed []change) bool {
	var key []byte
	for _, c := range changed {
		if how := set.reads[c.slot]; how != unread {
			if key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(c.first)), uint64(len(c.written))); how == readsValue {
				key = append(key, c.written...)
			}
		}
	}
	return key == nil || set.verdicts.get(key, func() bool {
		value := set.value
		for _, c := range changed {
			if set.reads[c.slot] != unread {
				value = c.path[len(set.at.path):].replace(value, c.value)
			}
		}
		if broken, _ := set.rules.Validate(ctx, nil, nil, value, nil, celconfig.RuntimeCELCostBudget); len(broken) > 0 {
			return false
		}
		if !isSet(set.at.structure) {
			return true
		}
		holder := &structural.Structural{Properties: map[string]structural.Structural{"list": *set.at.structure}}
		return len(listtype.ValidateListSetsAndMaps(nil, holder, map[string]any{"list": value})) == 0
	})
}

// isSet reports whether a list's items, or their keys, must differ.
func isSet(s *structural.Structural) bool { return s.XListType != nil && *s.XListType != "atomic" }

// A reading is how much of a scalar some rules may see.
type reading int

const (
	unread reading = iota
	readsLength
	readsValue
)

var (
	// presence is the same in all objects of one outline, and so is the length of a list.
	presence = regexp.MustCompile(`\bhas\([\w.\[\]]*\)`)
	length   = regexp.MustCompile(`\bsize\([\w.\[\]]*\)`)
	// wholeValue matches the end of a selection: a value that a rule uses, and does not only pass through.
	wholeValue = regexp.MustCompile(`(\w+)(?:[^\w.\[]|$)`)
)

// readingOf says what a field's demands may see of the scalar at a path below it.
// A rule may see the value if it names the scalar's field, or uses what holds it as a whole.
func readingOf(s *structural.Structural, below path) (most reading) {
	if isSet(s) || len(s.Properties) == 0 && len(s.XValidations) > 0 {
		return readsValue
	}
	names := []string{"self"}
	for _, to := range below {
		if !to.isIndex {
			names = append(names, to.key)
		}
	}
	for _, rule := range s.XValidations {
		text := presence.ReplaceAllString(rule.Rule, "")
		if strings.Contains(text, names[len(names)-1]) {
			most = readsLength
		}
		text = length.ReplaceAllString(text, "")
		if strings.Contains(text, names[len(names)-1]) ||
			slices.ContainsFunc(wholeValue.FindAllStringSubmatch(text, -1), func(m []string) bool { return slices.Contains(names, m[1]) }) {
			return readsValue
		}
	}
	return most
}
