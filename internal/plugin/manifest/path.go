package manifest

import (
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A path leads to a value within an object's JSON.
type path []step

type step struct {
	key     string
	index   int
	isIndex bool
}

// parsePath reads a path as the API server writes it. A key with a dot in it reads as several.
func parsePath(text string) (p path) {
	for _, part := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		index, err := strconv.Atoi(part)
		p = append(p, step{key: part, index: index, isIndex: err == nil && index >= 0})
	}
	return p
}

func (p path) String() string {
	var text strings.Builder
	for _, to := range p {
		if to.isIndex {
			text.WriteString("[" + strconv.Itoa(to.index) + "]")
		} else {
			text.WriteString("." + to.key)
		}
	}
	return strings.TrimPrefix(text.String(), ".")
}

func (p path) with(to step) path { return append(slices.Clip(p), to) }

// name is the last key, or "".
func (p path) name() string {
	if len(p) == 0 {
		return ""
	}
	return p[len(p)-1].key
}

// get returns the value at the path, or nil.
func (p path) get(value any) any {
	for i, to := range p {
		switch parent := value.(type) {
		case map[string]any:
			if value = parent[to.key]; value == nil {
				return parent[p[i:].String()] // such as nvidia.com/gpu
			}
		case []any:
			if !to.isIndex || to.index >= len(parent) {
				return nil
			}
			value = parent[to.index]
		default:
			return nil
		}
	}
	return value
}

// replace returns a copy of root with another value at the path, which must exist. The two share all else.
func (p path) replace(root, value any) any {
	switch parent := root.(type) {
	case map[string]any:
		parent = maps.Clone(parent)
		parent[p[0].key] = p[1:].replace(parent[p[0].key], value)
		return parent
	case []any:
		parent = slices.Clone(parent)
		parent[p[0].index] = p[1:].replace(parent[p[0].index], value)
		return parent
	}
	return value
}

var errNoSuchField = errors.New("no such field")

// assign decodes a scalar into the field at the path of an API object.
func (p path) assign(v reflect.Value, value any) error {
	if v = reflect.Indirect(v); !v.IsValid() {
		return errNoSuchField
	}
	if len(p) == 0 {
		return decodeInto(v, value)
	}
	switch to := p[0]; {
	case v.Kind() == reflect.Struct && fieldsOf(v.Type())[to.key] != nil:
		return p[1:].assign(v.FieldByIndex(fieldsOf(v.Type())[to.key]), value)
	case v.Kind() == reflect.Slice && to.index < v.Len():
		return p[1:].assign(v.Index(to.index), value)
	case v.Kind() == reflect.Map && len(p) == 1 && !v.IsNil():
		item := reflect.New(v.Type().Elem()).Elem()
		err := decodeInto(item, value)
		v.SetMapIndex(reflect.ValueOf(to.key).Convert(v.Type().Key()), item)
		return err
	}
	return errNoSuchField
}

func decodeInto(v reflect.Value, value any) error {
	if text, isText := value.(string); isText && v.Kind() == reflect.String {
		v.SetString(text)
		return nil
	}
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	v.SetZero()
	return json.Unmarshal(data, v.Addr().Interface())
}

var fieldIndexes sync.Map // of fieldsOf

// fieldsOf returns the indexes of a struct's fields, with those that it inlines, by their names in JSON.
func fieldsOf(t reflect.Type) map[string][]int {
	cached, _ := fieldIndexes.Load(t)
	fields, known := cached.(map[string][]int)
	if known {
		return fields
	}
	fields = map[string][]int{}
	for f := range t.Fields() {
		switch name, _, _ := strings.Cut(f.Tag.Get("json"), ","); {
		case name != "":
			fields[name] = f.Index
		case f.Anonymous && f.Type.Kind() == reflect.Struct:
			for name, index := range fieldsOf(f.Type) {
				fields[name] = slices.Concat(f.Index, index)
			}
		}
	}
	fieldIndexes.Store(t, fields)
	return fields
}

// faultsIn returns what a test says of each scalar within a value, by path. The test says "" of a good one.
func faultsIn(value any, at path, test func(path, any) string) (faults []fault) {
	switch value := value.(type) {
	case map[string]any:
		for key, child := range value {
			faults = append(faults, faultsIn(child, append(at, step{key: key}), test)...)
		}
		slices.SortFunc(faults, func(a, b fault) int { return strings.Compare(a.field, b.field) })
	case []any:
		for i, item := range value {
			faults = append(faults, faultsIn(item, append(at, step{index: i, isIndex: true}), test)...)
		}
	default:
		if text := test(at, value); text != "" {
			faults = append(faults, fault{at.String(), text})
		}
	}
	return faults
}
