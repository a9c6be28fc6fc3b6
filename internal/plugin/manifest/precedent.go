package manifest

import (
	"bytes"
	"context"
	"reflect"
	"sync"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// The jobs of a large batch come from a script, and differ in a few words. To parse, check
// and decode each in full costs ten times as much as to plan it. So a job that was accepted
// becomes the precedent of those with its outline: the same text, but for the words of values.
// Such a job is a copy in which only the changed values are checked, by the API server's own
// validators. At any doubt it is read in full, which is also where every message comes from.
const (
	// mostOutlines bounds memory where few jobs are alike.
	mostOutlines = 1024
	// longestOutlined keeps a job's annotations within their limit, whatever its words.
	longestOutlined = 64 << 10
)

// A span is a part of a text.
type span struct{ from, to int }

// outlineOf returns a text without the words of its values, and the places of those. A word is
// letters and digits, and so another in its place cannot change the syntax.
func outlineOf(text []byte) (outline []byte, words []span) {
	outline, words = make([]byte, 0, len(text)), make([]span, 0, len(text)/8)
	for i := 0; i < len(text); {
		from := i
		for i < len(text) && (text[i]|0x20 >= 'a' && text[i]|0x20 <= 'z' || text[i] >= '0' && text[i] <= '9') {
			i++
		}
		switch rest := text[i:]; {
		case i == from:
			outline, i = append(outline, text[i]), i+1
		case bytes.HasPrefix(rest, []byte(": ")), bytes.HasPrefix(rest, []byte(":\n")), bytes.HasPrefix(rest, []byte(`":`)):
			outline = append(outline, text[from:i]...)
		default:
			outline, words = append(outline, 0), append(words, span{from, i}) // Decoded text has no NUL.
		}
	}
	return outline, words
}

// A precedent is a job that was accepted without a warning.
type precedent struct {
	piece *piece
	words []span
	// slots has, for each word, the value that it is part of, or nil if it must not change.
	slots    []*slot
	ruleSets []*ruleSet
	job      *v1alpha1.MoldableJob
}

// precedents holds one for each outline. It is nil while that has been seen only once.
type precedents struct {
	mu        sync.RWMutex
	byOutline map[string]*precedent
}

// decodeAlike is decodePiece, and quick for a job that has a precedent.
func (r *reader) decodeAlike(ctx context.Context, p *piece) []entry {
	if p.err != nil || len(p.text) > longestOutlined {
		entries, _ := r.decodePiece(ctx, p)
		return entries
	}
	outline, words := outlineOf(p.text)
	r.precedents.mu.RLock()
	earlier, seen := r.precedents.byOutline[string(outline)]
	r.precedents.mu.RUnlock()
	if earlier != nil {
		if job := earlier.follow(ctx, p, words); job != nil {
			return []entry{{piece: p, kind: "MoldableJob", name: job.Name, object: job}}
		}
	}
	entries, fields := r.decodePiece(ctx, p)
	if earlier != nil || len(entries) != 1 || entries[0].path != "" || fields == nil || len(entries[0].faults)+len(entries[0].warnings) > 0 {
		return entries
	}
	if job, isJob := entries[0].object.(*v1alpha1.MoldableJob); isJob {
		if seen {
			earlier = r.newPrecedent(p, words, fields, job)
		}
		r.precedents.set(outline, earlier, seen)
	}
	return entries
}

func (all *precedents) set(outline []byte, earlier *precedent, seen bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byOutline == nil {
		all.byOutline = map[string]*precedent{}
	}
	if seen || len(all.byOutline) < mostOutlines && all.byOutline[string(outline)] == nil {
		all.byOutline[string(outline)] = earlier
	}
}

// follow returns the job in a piece of the precedent's outline, or nil if that must be read in full.
func (earlier *precedent) follow(ctx context.Context, p *piece, words []span) *v1alpha1.MoldableJob {
	changed, ok := earlier.changes(p, words)
	if !ok {
		return nil
	}
	job := earlier.job.DeepCopy()
	for i := range changed {
		c := &changed[i]
		if c.value = c.parse(c.written); c.value == nil || c.path.assign(reflect.ValueOf(job), c.value) != nil {
			return nil
		}
	}
	for _, rules := range earlier.ruleSets {
		if !rules.hold(ctx, changed) {
			return nil
		}
	}
	return job
}

// A change is a slot's other value.
type change struct {
	*slot
	written []byte
	value   any
}

// changes returns the slots in which a piece differs, unless it also does elsewhere.
func (earlier *precedent) changes(p *piece, words []span) (changed []change, ok bool) {
	type form struct {
		json, item bool
		list       metav1.TypeMeta
	}
	if old := earlier.piece; (form{old.json, old.item, old.list}) != (form{p.json, p.item, p.list}) {
		return nil, false
	}
	for i, word := range words {
		switch was, s := earlier.words[i], earlier.slots[i]; {
		case bytes.Equal(p.text[word.from:word.to], earlier.piece.text[was.from:was.to]):
		case s == nil:
			return nil, false
		case len(changed) == 0 || changed[len(changed)-1].slot != s:
			changed = append(changed, change{slot: s, written: p.text[words[s.first].from-s.before : words[s.last].to+s.after]})
		}
	}
	return changed, true
}
