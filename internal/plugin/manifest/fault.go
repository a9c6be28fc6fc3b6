package manifest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxFaults is the most faults that one error lists.
const maxFaults = 20

// indexes matches the subscripts of a field's path.
var indexes = regexp.MustCompile(`\[[^\]]*\]`)

// A fault is something wrong with a field, or with a whole object.
type fault struct{ field, text string }

// describe says where a fault is and what it is.
func (e *entry) describe(f fault) string {
	parts := []string{e.place(f.field)}
	if e.name != "" {
		parts = append(parts, fmt.Sprintf("%s %q", e.kind, e.name))
	}
	if f.field != "" {
		parts = append(parts, f.field)
	}
	return strings.Join(append(parts, f.text), ": ")
}

// place returns the file and line of a field, or else of its nearest parent.
// It parses the piece again, so that reading good files keeps no syntax trees.
func (e *entry) place(field string) string {
	line := max(e.line, 1)
	var document yaml.Node
	if e.line == 0 && yaml.Unmarshal(e.piece.text, &document) == nil {
		line = lineOf(rootOf(&document, e.piece), parsePath(e.path+field))
	}
	return fmt.Sprintf("%s:%d", e.piece.file, e.piece.line+max(line, 1)-1)
}

func lineOf(n *yaml.Node, at path) int {
	line := n.Line
	for _, to := range at {
		if n.Kind == yaml.AliasNode {
			n = n.Alias
		}
		if to.isIndex && n.Kind == yaml.SequenceNode && to.index < len(n.Content) {
			n = n.Content[to.index]
			line = n.Line
			continue
		}
		i := 0
		for i+1 < len(n.Content) && n.Content[i].Value != to.key {
			i += 2
		}
		if n.Kind != yaml.MappingNode || i+1 >= len(n.Content) {
			break
		}
		n, line = n.Content[i+1], n.Content[i].Line
	}
	return line
}

// suggest returns a hint at the known word that word misspells, or "".
func suggest(word string, known []string) string {
	best, least := "", min(3, len(word)/3+1)+1
	for _, candidate := range slices.Sorted(slices.Values(known)) {
		if len(word) >= len(candidate)+least {
			continue
		}
		if d := editDistance(strings.ToLower(word), strings.ToLower(candidate)); d < least {
			best, least = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return didYouMean(best)
}

func didYouMean(word string) string { return fmt.Sprintf("; did you mean %q?", word) }

// editDistance is Levenshtein's distance over bytes, in which a swap of two neighbours is one edit too.
func editDistance(a, b string) int {
	earlier, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		earlier, above, row = above, row, earlier
		row[0] = i + 1
		for j := range len(b) {
			row[j+1] = min(above[j], row[j], above[j+1]) + 1
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], earlier[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
