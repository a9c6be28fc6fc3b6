package manifest

import (
	"bytes"
	"cmp"
	"slices"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	structural "k8s.io/apiextensions-apiserver/pkg/apiserver/schema"
	"k8s.io/apiextensions-apiserver/pkg/apiserver/schema/cel"
	"k8s.io/apimachinery/pkg/api/validate/content"
	metavalidation "k8s.io/apimachinery/pkg/api/validation"
	"k8s.io/kube-openapi/pkg/validation/spec"
	"k8s.io/kube-openapi/pkg/validation/strfmt"
	"k8s.io/kube-openapi/pkg/validation/validate"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// A slot is a scalar of a precedent that may take another value.
type slot struct {
	path  path
	style yaml.Style
	// It has the words from first to last, and so many bytes before and after those.
	first, last, before, after int
	accepts                    func(value any) bool
	values                     memo[any]
}

// parse returns the value of some text in the slot, or nil if that may not stand there.
func (s *slot) parse(written []byte) any {
	return s.values.get(written, func() any {
		value, err := toScalar(&yaml.Node{Kind: yaml.ScalarNode, Style: s.style, Value: string(written)})
		if err != nil || value == nil || !s.accepts(value) || tinyMemory(s.path, value) != "" {
			return nil
		}
		return value
	})
}

// A memo remembers the first results of a function. Most values in a batch repeat.
type memo[V any] struct {
	mu    sync.RWMutex
	known map[string]V
}

func (m *memo[V]) get(key []byte, compute func() V) V {
	const most = 1024 // Others, such as names, never do.
	m.mu.RLock()
	value, known := m.known[string(key)]
	full := len(m.known) >= most
	m.mu.RUnlock()
	if known {
		return value
	}
	if value = compute(); !full {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.known == nil {
			m.known = map[string]V{}
		}
		m.known[string(key)] = value
	}
	return value
}

// A slotFinder walks a job's syntax beside its schema.
type slotFinder struct {
	*precedent
	options    Options
	lineStarts []int
	fields     map[string]any // as admitted
}

// A place is a field with its schemas, which are nil where it has none.
type place struct {
	path      path
	parent    *place
	structure *structural.Structural
	openAPI   *spec.Schema
	rules     *cel.Validator
	ruleSet   *ruleSet
}

// newPrecedent has no slots for a job with anchors, in which one word may stand for several.
func (r *reader) newPrecedent(p *piece, words []span, fields map[string]any, job *v1alpha1.MoldableJob) *precedent {
	f := slotFinder{
		precedent: &precedent{piece: p, words: words, slots: make([]*slot, len(words)), job: job},
		options:   r.Options, lineStarts: []int{0}, fields: fields,
	}
	s, err := schemas["MoldableJob"]()
	var document yaml.Node
	// The parser counts these three as line ends too.
	if err != nil || bytes.ContainsAny(p.text, "\u0085\u2028\u2029") || yaml.Unmarshal(p.text, &document) != nil || hasAnchor(&document) {
		return f.precedent
	}
	for line := range bytes.Lines(p.text) {
		f.lineStarts = append(f.lineStarts, f.lineStarts[len(f.lineStarts)-1]+len(line))
	}
	v := s.validatorFor(fields)
	f.walk(rootOf(&document, p), &place{structure: v.structure, openAPI: s.openAPI, rules: v.rules})
	return f.precedent
}

func hasAnchor(n *yaml.Node) bool {
	return n.Anchor != "" || n.Tag == "!!merge" || slices.ContainsFunc(n.Content, hasAnchor)
}

func (f *slotFinder) walk(n *yaml.Node, at *place) {
	switch n.Kind {
	case yaml.MappingNode:
		for i := 0; i+1 < len(n.Content); i += 2 {
			if key, err := toKey(n.Content[i]); err == nil {
				f.walk(n.Content[i+1], at.child(step{key: key}))
			}
		}
	case yaml.SequenceNode:
		for i, item := range n.Content {
			f.walk(item, at.child(step{index: i, isIndex: true}))
		}
	default:
		f.addSlot(n, at)
	}
}

func (at *place) child(to step) *place {
	child := &place{path: at.path.with(to), parent: at}
	if at.structure == nil || at.openAPI == nil {
		return child
	}
	rules := cmp.Or(at.rules, &cel.Validator{})
	property, isProperty := at.structure.Properties[to.key]
	switch {
	case to.isIndex && at.openAPI.Items != nil:
		child.structure, child.openAPI, child.rules = at.structure.Items, at.openAPI.Items.Schema, rules.Items
	case isProperty:
		child.structure, child.openAPI = &property, new(at.openAPI.Properties[to.key])
		if own, has := rules.Properties[to.key]; has {
			child.rules = &own
		}
	case at.structure.AdditionalProperties != nil && at.openAPI.AdditionalProperties != nil:
		child.structure, child.openAPI, child.rules = at.structure.AdditionalProperties.Structural, at.openAPI.AdditionalProperties.Schema, rules.AdditionalProperties
	}
	return child
}

func (f *slotFinder) addSlot(n *yaml.Node, at *place) {
	written, verbatim := f.locate(n)
	value, _ := toScalar(n)
	s := &slot{path: at.path, style: n.Style, accepts: f.acceptor(at)}
	s.first = sort.Search(len(f.words), func(i int) bool { return f.words[i].from >= written.from })
	s.last = sort.Search(len(f.words), func(i int) bool { return f.words[i].to > written.to }) - 1
	if !verbatim || s.accepts == nil || s.first > s.last || value == nil || value != at.path.get(f.fields) {
		return
	}
	s.before, s.after = f.words[s.first].from-written.from, written.to-f.words[s.last].to
	for above := at; above != nil; above = above.parent {
		if above.structure == nil {
			continue
		}
		if v := above.structure.ValueValidation; above != at && v != nil && (len(v.Enum)+len(v.AllOf)+len(v.AnyOf)+len(v.OneOf) > 0 || v.Not != nil) {
			return
		}
		if how := readingOf(above.structure, at.path[len(above.path):]); how != unread {
			if above.ruleSet == nil {
				above.ruleSet = newRuleSet(above, f.fields)
				f.ruleSets = append(f.ruleSets, above.ruleSet)
			}
			above.ruleSet.reads[s] = how
		}
	}
	for i := s.first; i <= s.last; i++ {
		f.slots[i] = s
	}
}

// locate finds a scalar in the text, if it stands there as it is: on one line, and with no escape.
func (f *slotFinder) locate(n *yaml.Node) (written span, verbatim bool) {
	text := f.piece.text
	if n.Line < 1 || n.Line >= len(f.lineStarts) || n.Style&^(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		return span{}, false
	}
	from := f.lineStarts[n.Line-1]
	for range n.Column - 1 {
		_, size := utf8.DecodeRune(text[from:])
		from += size
	}
	quote := map[yaml.Style]string{yaml.SingleQuotedStyle: "'", yaml.DoubleQuotedStyle: `"`}[n.Style]
	verbatim = bytes.HasPrefix(text[from:], []byte(quote+n.Value+quote)) && !strings.Contains(n.Value, `\`)
	return span{from + len(quote), from + len(quote) + len(n.Value)}, verbatim
}

// acceptor returns the test of a field's value, or nil if that must not change.
func (f *slotFinder) acceptor(at *place) func(any) bool {
	text := func(faults func(string) []string) func(any) bool {
		return func(value any) bool {
			s, isText := value.(string)
			return isText && len(faults(s)) == 0
		}
	}
	switch name := at.path.String(); {
	case strings.HasPrefix(name, "spec.") && at.openAPI != nil:
		schema := validate.NewSchemaValidator(at.openAPI, nil, "", strfmt.Default)
		return func(value any) bool { return schema.Validate(value).IsValid() }
	case name == "metadata.name":
		return text(func(s string) []string { return metavalidation.NameIsDNSSubdomain(s, false) })
	case name == "metadata.namespace" && !f.options.EnforceNamespace:
		return text(func(s string) []string { return metavalidation.ValidateNamespaceName(s, false) })
	case strings.HasPrefix(name, "metadata.labels."):
		return text(content.IsLabelValue)
	case strings.HasPrefix(name, "metadata.annotations."):
		return text(func(string) []string { return nil })
	}
	return nil
}
