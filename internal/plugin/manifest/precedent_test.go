package manifest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// models are valid jobs that use most kinds of field and of syntax.
var models = []string{
	header + `metadata: {name: sweep-1, namespace: team, labels: {step: a1}, annotations: {note: "größe 1"}}
spec: # the first
  cores: {min: 2, max: 16, perPod: 2, only: [2, 4, 8]}
  memoryPerCore: 512Mi
  container: main
  suspend: false
  speedup:
    runtime: 01:30:00
    amdahl: {serialFraction: 0.05}
  template:
    spec:
      containers:
      - name: main
        command: [run, '--in=é 1', "a\tb"]
        args:
        - |
          echo 1
        resources: {limits: {memory: 2000000000m, example.com/card: 1}}
`,
	job("b", "gpus: {min: 1, max: 8, resource: example.com/gpu}", "speedup: {table: [{gpus: 1, runtime: 4h}, {gpus: 8, runtime: 40m}]}",
		"after: [{job: a, outcome: Failed}]", "topology: {key: zone}", "resize: {restartCost: 30s}"),
	job("&n c", "container: main", "pool: *n"),
	jobJSON("d"),
}

var otherWords = strings.Fields("0 1 2 3 4 8 16 010 1e3 0x10 5000m 99999999999 2Gi 2GB 0s 90m a b main Main Failed true no null " + strings.Repeat("x", 64))

// reword replaces some words of a text, as each pair of choices says.
func reword(text string, choices []byte) string {
	for ; len(choices) >= 2; choices = choices[2:] {
		if _, words := outlineOf([]byte(text)); len(words) > 0 {
			word := words[int(choices[0])%len(words)]
			text = text[:word.from] + otherWords[int(choices[1])%len(otherWords)] + text[word.to:]
		}
	}
	return text
}

// followsPrecedent reads a text after its model, checks that it reads as it does in full, and reports whether that was spared.
func followsPrecedent(t *testing.T, r *reader, model, text string) bool {
	t.Helper()
	first, second := split("f", []byte(model)), split("f", []byte(text))
	if len(first) != 1 || len(second) != 1 {
		return false
	}
	r.budget.Store(maxInput)
	r.decodeAlike(t.Context(), &first[0])
	r.decodeAlike(t.Context(), &first[0])
	got := r.decodeAlike(t.Context(), &second[0])
	want, _ := r.decodePiece(t.Context(), &second[0])
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(entry{}, fault{}), cmp.Comparer(func(a, b *piece) bool { return a == b })); diff != "" {
		t.Fatalf("%s\n(-in full +after its precedent):\n%s", text, diff)
	}
	outline, words := outlineOf(second[0].text)
	earlier := r.precedents.byOutline[string(outline)]
	return earlier != nil && earlier.follow(t.Context(), &second[0], words) != nil
}

func TestAPrecedentChangesNoResult(t *testing.T) {
	random, spared := rand.New(rand.NewPCG(1, 2)), 0
	const tries = 500
	for _, model := range models {
		r := &reader{Options: Options{Namespace: "default"}}
		for i := range tries {
			choices := make([]byte, 2+2*(i%2))
			for j := range choices {
				choices[j] = byte(random.Uint32())
			}
			if followsPrecedent(t, r, model, reword(model, choices)) {
				spared++
			}
		}
	}
	if spared < tries/4 {
		t.Errorf("only %d jobs followed a precedent", spared)
	}
}

func TestAFaultAmongManyAlikeIsFound(t *testing.T) {
	var jobs []string
	for i := range 50 {
		jobs = append(jobs, job(fmt.Sprint("j", i), fmt.Sprintf("cores: {min: 4, max: %d}", 52-i)))
	}
	_, err := read(t, strings.Join(jobs, "---\n"), Options{})
	wantError(t, err, `input:349: MoldableJob "j49": spec.cores.min`)
	if got := mustRead(t, strings.Join(slices.Delete(jobs, 49, 50), "---\n"), Options{}); len(got.Objects) != 49 {
		t.Errorf("read %s", names(got))
	}
}

func FuzzPrecedent(f *testing.F) {
	for _, model := range models {
		f.Add(model, []byte{9, 3, 12, 5}, false)
	}
	f.Fuzz(func(t *testing.T, model string, choices []byte, stored bool) {
		if !strings.ContainsAny(model, "\x00\r") {
			followsPrecedent(t, &reader{Options: Options{Namespace: "default", Stored: stored}}, model, reword(model, choices[:min(len(choices), 8)]))
		}
	})
}
