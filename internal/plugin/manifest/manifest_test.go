package manifest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

const header = "apiVersion: moldable.dev/v1alpha1\nkind: MoldableJob\n"

// job is a manifest whose lines from the sixth on belong to its spec.
func job(name string, spec ...string) string {
	return header + "metadata: {name: " + name + "}\nspec:\n  template: {spec: {containers: [{name: main, image: i}]}}\n" + indent(strings.Join(spec, "\n"))
}

func jobJSON(name string) string {
	return `{"apiVersion": "moldable.dev\/v1alpha1", "kind": "MoldableJob", "metadata": {"name": "` + name + `"},
	"spec": {"cores": {"max": 8.0}, "template": {"spec": {"containers": [{"name": "main", "image": "i"}]}}}}`
}

func indent(text string) string {
	return "  " + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n  ") + "\n"
}

func item(text string) string { return "-" + indent(text)[1:] }

func read(t testing.TB, text string, opts Options) (*Contents, error) {
	t.Helper()
	opts.Stdin = strings.NewReader(text)
	return Read(t.Context(), []string{"-"}, opts)
}

func mustRead(t *testing.T, text string, opts Options) *Contents {
	t.Helper()
	contents, err := read(t, text, opts)
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func names(contents *Contents) string {
	var all []string
	for _, object := range contents.Objects {
		all = append(all, object.GetName())
	}
	return strings.Join(all, " ")
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error is %v, want one with %q", err, part)
		}
	}
}

func gzipped(t *testing.T, from io.Reader) string {
	t.Helper()
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	if _, err := io.Copy(w, from); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return packed.String()
}

// savedForms are ways to write the jobs a and b.
func savedForms(t *testing.T) map[string]string {
	t.Helper()
	a, b := job("a", "cores: {max: 8}"), job("b", "cores: {max: 8}")
	clean := a + "---\n" + b
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	padding := "# " + strings.Repeat("x", splitListsAbove) + "\n"
	jsonList := `{"apiVersion": "v1", "items": [` + jobJSON("a") + ", " + jobJSON("b") + `], "kind": "List"}`
	return map[string]string{
		"clean":               clean,
		"empty documents":     "---\n# nothing\n---\n" + a + "--- # b\n" + b + "...\n---\n",
		"directive":           "%YAML 1.2\n---\n" + clean,
		"byte-order marks":    "\ufeff" + a + "\ufeff---\n" + b,
		"CRLF":                strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16":              utf16,
		"code page":           "# caf\xe9\n" + clean,
		"gzip":                gzipped(t, strings.NewReader(clean)),
		"other kinds":         a + "---\napiVersion: v1\nkind: ConfigMap\nmetadata: {name: c}\n---\n" + b,
		"List":                "apiVersion: v1\nkind: List\nitems:\n" + item(a) + item(b),
		"long List":           "apiVersion: v1\nitems:\n" + item(a) + padding + item(b) + "kind: List\nmetadata: {resourceVersion: ''}\n",
		"long indented List":  "apiVersion: v1\nkind: List\nitems:\n" + indent(item(a)+padding+item(b)),
		"typed List":          "apiVersion: moldable.dev/v1alpha1\nkind: MoldableJobList\nitems:\n" + item(a[len(header):]) + item(b[len(header):]),
		"List with a merge":   "apiVersion: v1\nkind: List\n" + padding + "items:\n" + item("&a\n"+a) + item("<<: *a\nmetadata: {name: b}"),
		"JSON stream":         jobJSON("a") + jobJSON("b"),
		"JSON documents":      jobJSON("a") + "\n---\n" + jobJSON("b"),
		"JSON List":           jsonList,
		"long JSON List":      strings.Replace(jsonList, "[", "["+strings.Repeat(" ", splitListsAbove), 1),
		"as kubectl saved it": strings.Replace(a, "name: a", "name: a, uid: u, resourceVersion: '5', creationTimestamp: null", 1) + "status: {phase: Running}\n---\n" + b,
	}
}

func TestEveryFormGivesTheCleanResult(t *testing.T) {
	forms := savedForms(t)
	want := mustRead(t, forms["clean"], Options{})
	if names(want) != "a b" {
		t.Fatalf("read %q, want a and b", names(want))
	}
	for name, text := range forms {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(want.Objects, mustRead(t, text, Options{}).Objects); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestDefaultsAndScalars(t *testing.T) {
	text := job("a", "suspend: yes", "cores: {max: 0x10}", "speedup: {runtime: 01:30:00}", "container: null")
	text = strings.Replace(text, "image: i", "resources: {requests: {cpu: 0.5}}", 1)
	got, _ := mustRead(t, text, Options{Namespace: "team"}).Objects[0].(*v1alpha1.MoldableJob)
	summary := fmt.Sprintln(got.Namespace, got.Spec.Pool, got.Spec.Completion, got.Spec.Suspend,
		got.Spec.Template.Spec.Containers[0].Resources.Requests.Cpu(), *got.Spec.Cores.Max, got.Spec.Speedup.Runtime)
	if want := "team default AllPods true 500m 16 01:30:00\n"; summary != want {
		t.Errorf("got %q, want %q", summary, want)
	}
}

func TestGeneratedNamesDiffer(t *testing.T) {
	text := strings.Replace(job("run-"), "name: run-", "generateName: run-", 1)
	if got := names(mustRead(t, text+"---\n"+text, Options{})); got != "run-00001 run-00002" {
		t.Errorf("names are %q", got)
	}
}

// faulty maps manifests to what their errors must say.
var faulty = map[string]string{
	job("a", "cores: {min: 8, max: 2}"):                      `input:6: MoldableJob "a": spec.cores.min: Invalid value`,
	job("a") + "---\n" + job("b", "cores:", "  mxa: 2"):      `input:14: MoldableJob "b": spec.cores.mxa: unknown field; did you mean "max"?`,
	job("a", "speedup: {runtime: -5m}"):                      "spec.speedup.runtime",
	job("a", "speedup: {runtime: 600}"):                      "spec.speedup.runtime: 600 is not valid; write it with its unit, as in 600s",
	job("a", "speedup: {runtime: 1m, usl: {}, table: []}"):   "spec.speedup.table",
	job("a", "speedup: {table: [{cores: 1, runtime: 0s}]}"):  "spec.speedup.table[0].runtime",
	job("a", "container: other"):                             "spec.container",
	job("a", "memoryPerCore: '1e-999999999'"):                "spec.memoryPerCore",
	job("a", "cores: {max: 99999999999}"):                    "spec.cores.max",
	job("a", "speedup: {scale: .nan}"):                       "input:6: .nan is not a finite number",
	job("Big_Name"):                                          "input:3: MoldableJob \"Big_Name\": metadata.name",
	job("123"):                                               "in quotes",
	job(strings.Repeat("a", 64)):                             "at most 63",
	job("a") + "---\n" + job("a"):                            "input:10: MoldableJob \"a\": metadata.name: already used at standard input:3",
	job("a") + job("b"):                                      `input:7: the field "apiVersion" is given twice; separate objects`,
	job("a", "cores:\n\tmax: 2"):                             "input:7: not valid YAML: the line is indented with a tab",
	job("{{ .Name }}"):                                       "template that was not rendered",
	strings.Replace(job("a"), "image", "imagee", 1):          `containers[0].imagee: unknown field; did you mean "image"?`,
	strings.Replace(job("a"), "Job", "job", 1):               `did you mean "MoldableJob"?`,
	strings.Replace(job("a"), "v1alpha1", "v1", 1):           `write "moldable.dev/v1alpha1"`,
	"{apiVersion: v1, kind: node, metadata: {name: n}}":      `kind: v1 has no such kind; write "Node"`,
	"{apiVersion: v1, kind: Ｐｏｄ., metadata: {name: p}}":      `kind: v1 has no such kind; write "Pod"`,
	strings.Replace(job("a"), "kind", "Kind", 1):             `kind: Required value; is "Kind" misspelt?`,
	header + "metadata: {name: a}\nspec: {template: {}}":     "spec.template.spec.containers",
	header + "metadata: {name: a, lables: {}}":               `did you mean "labels"?`,
	"[" + jobJSON("a") + "]":                                 "kind: List",
	jobJSON("a") + jobJSON("b") + "\n{,":                     "input:4: not valid JSON",
	`{"kind": "A", "kind": "B"}`:                             `duplicate field "kind"`,
	"```yaml\n" + job("a"):                                   "input:1: not valid YAML: remove this Markdown code fence",
	strings.Replace(job("a"), ": ", ":\u00a0", 1):            "input:1: not valid YAML: the line has a no-break space",
	"// a job\n" + jobJSON("a"):                              "input:1: neither JSON nor YAML has // comments",
	"{apiVersion: v1, kind: Nodes, metadata: {name: a}}":     `write "Node"`,
	"{apiVersion: core/v1, kind: Node, metadata: {name: a}}": `apiVersion: is "core/v1"; write "v1"`,
	"{apiVersion: v1, kind: list, items: []}":                `write "List"`,
	job("a, labels: {d!: v, c!: v, b!: v, a!: v}"):           `Invalid value: "a!"`,
	"hello":                                "not a Kubernetes object",
	"&a [*a]":                              "contains itself",
	"apiVersion: v1\nkind: List\nitem: []": "items: a List needs",
	"apiVersion: v1\nkind: List\nitems:\n" + item(job("B")):                                   "input:6:",
	builtIn("ResourceQuota", "spec: {hardd: {}}"):                                             "spec.hardd: unknown field",
	builtIn("ResourceQuota", "spec: {hard: {cpu: lots}}"):                                     `input:4: ResourceQuota "x": spec.hard.cpu: "lots" is not valid; write an amount`,
	builtIn("Node", "status: {capacity: {memory: 64 GiB}}"):                                   `status.capacity.memory: "64 GiB" is not valid; write 64Gi`,
	job("a", "cores: {mni: 2}"):                                                               `did you mean "min"?`,
	job("a", "cpus: {min: 2}"):                                                                `did you mean "cores"?`,
	job("a", "runtime: 1h"):                                                                   "unknown field; it belongs under speedup",
	job("a", "cores: 2-16"):                                                                   `spec.cores: "2-16" is not valid; write cores: {min: 2, max: 16}`,
	job("a", "cores: 6"):                                                                      "write cores: {min: 6, max: 6}",
	job("a", "gpus: [1, 4]"):                                                                  "write gpus: {only: [1,4]}",
	job("a", "cores: {max: '8'}"):                                                             "write a whole number, without quotes",
	job("a", "memoryPerCore: 3gb"):                                                            `"3gb" is not valid; write 3Gi, or 3G for powers of 1000`,
	job("a", "memoryPerCore: 1.5"):                                                            "write an amount such as 512Mi",
	job("a", "speedup: {runtime: 1h, amdahl: 0.1}"):                                           "write amdahl: {...}, with fields such as serialFraction",
	job("a", "speedup: {runtime: 1h, amdahl: {serialFraction: 5%}}"):                          "write a fraction, as in 0.05",
	strings.Replace(job("a"), "image: i", "command: run", 1):                                  `write a list, as in command: ["run"]`,
	strings.Replace(job("a"), "image: i", "args: [5]", 1):                                     "args[0]: 5 is not valid; put it in quotes",
	strings.Replace(job("a"), "image: i", "resources: {limits: {nvidia.com/gpu: 2 GPUs}}", 1): `write "2"`,
	builtIn("ResourceQuota", "spec: {scopes: 3}"):                                             "spec.scopes: must be of type",
	builtIn("Pod", "spec: {overhead: {cpu: '1e-999999999'}}"):                                 "out of range",
}

func builtIn(kind, rest string) string {
	return "apiVersion: v1\nkind: " + kind + "\nmetadata: {name: x}\n" + rest
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for text, want := range faulty {
		_, err := read(t, text, Options{})
		wantError(t, err, want)
	}
	_, err := read(t, strings.Replace(job("a"), "name: a", "name: a, namespace: x", 1), Options{Namespace: "y", EnforceNamespace: true})
	wantError(t, err, `metadata.namespace: is "x", but --namespace is "y"`)

	_, err = read(t, strings.Repeat(job("B")+"---\n", 100), Options{})
	if lines := strings.Count(err.Error(), "\n"); lines != maxFaults {
		t.Errorf("100 faults gave %d lines and a last one, want %d", lines, maxFaults)
	}
}

func TestBytesThatWereMeantAsMegabytes(t *testing.T) {
	for spec, want := range map[string]string{
		"memoryPerCore: 500m":           "500m is half a byte, as m means a thousandth; for megabytes write 500Mi",
		"gpus: {memoryPerGPU: 16000m}":  "spec.gpus.memoryPerGPU: 16000m is 16 bytes",
		"memoryPerCore: 4000":           "4000 counts bytes",
		"memoryPerCore: 1288490188800m": "", // kubectl's spelling of 1.2Gi
		"gpus: {cpuPerGPU: 500m}":       "",
	} {
		contents := mustRead(t, job("a", spec), Options{})
		if got := strings.Join(contents.Warnings, "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: warnings %q, want %q", spec, got, want)
		}
	}
}

func TestStoredObjects(t *testing.T) {
	text := job("a") + "status: {phase: Running}\n---\n" +
		builtIn("Pod", "spec: {nodeName: '1e9999', future: 1}") + "\n---\n" + strings.Replace(builtIn("Pod", "spec: {future: 1}"), "x", "z", 1)
	contents := mustRead(t, text, Options{Stored: true})
	stored, _ := contents.Objects[0].(*v1alpha1.MoldableJob)
	pod, _ := contents.Objects[1].(*corev1.Pod)
	if stored.Status.Phase != v1alpha1.PhaseRunning || pod.Spec.NodeName != "1e9999" {
		t.Errorf("phase is %q and node is %q", stored.Status.Phase, pod.Spec.NodeName)
	}
	if diff := cmp.Diff([]string{`standard input:12: Pod "x": spec.future: unknown field`}, contents.Warnings); diff != "" {
		t.Error(diff)
	}
}

func TestAnotherVersionIsLeftOutWithAWord(t *testing.T) {
	contents := mustRead(t, "{apiVersion: resource.k8s.io/v1beta1, kind: DeviceClass}\n---\n{apiVersion: example.com/v1, kind: Node}", Options{Stored: true})
	if len(contents.Objects) > 0 || len(contents.Warnings) != 1 || !strings.Contains(contents.Warnings[0], "only resource.k8s.io/v1 is read") {
		t.Errorf("got %+v", contents)
	}
}

func TestSources(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"b.YML": job("b"), "a.json": jobJSON("a"), "notes.txt": "hello", "._b.yml": "\x00", "deep/c.yaml": job("c"), "none/deeper/.keep": "",
	} {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()

	for _, c := range []struct {
		paths     []string
		recursive bool
		want      string
	}{
		{[]string{dir}, false, "a b"},
		{[]string{dir}, true, "a b c"},
		{[]string{filepath.Join(dir, "b.YML"), dir}, false, "b a"},
		{[]string{filepath.Join(dir, "*", "*.yaml")}, false, "c"},
		{[]string{server.URL + "/a.json"}, false, "a"},
	} {
		contents, err := Read(t.Context(), c.paths, Options{Recursive: c.recursive})
		if err != nil || names(contents) != c.want {
			t.Errorf("%v: got %v and %v, want %s", c.paths, contents, err, c.want)
		}
	}
	for path, want := range map[string]string{
		filepath.Join(dir, "none"): "--recursive", filepath.Join(dir, "gone.yaml"): "gone.yaml", server.URL + "/gone": "404",
	} {
		_, err := Read(t.Context(), []string{path}, Options{})
		wantError(t, err, want)
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := range 30 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	_, err := read(t, bomb, Options{})
	wantError(t, err, "aliases expand the document beyond the limit of 16 MiB")

	// Each of these documents is within its own limit.
	large := "a: &a " + strings.Repeat("x", 1<<16) + "\nb: [" + strings.Repeat("*a, ", 250) + "]\napiVersion: v1\nkind: Other\n---\n"
	_, err = read(t, strings.Repeat(large, 20), Options{})
	wantError(t, err, "aliases expand the input beyond the limit of 256 MiB")

	_, err = read(t, "a: "+strings.Repeat("x", maxDocument), Options{})
	wantError(t, err, "larger than the limit of 16 MiB")

	megabyte := gzipped(t, strings.NewReader(strings.Repeat("#", 1<<20)))
	_, err = load(t.Context(), "-", strings.NewReader(megabyte), 1<<19)
	wantError(t, err, "the input is larger than the limit")
}
