package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/moldable-sched/moldable/pkg/speedup/fit"
)

func fitTable(seconds func(k float64) float64) string {
	text := "cores,runtime\n"
	for _, k := range []float64{2, 4, 8, 12, 16, 24, 32, 48} {
		text += fmt.Sprintf("%v,%v\n", k, seconds(k))
	}
	return text
}

func fitJSON[T any](t *testing.T, table, flags string) (report T) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeed(t, table, "fit -f - -o json "+flags).out), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

// plan refuses what the API server refuses, and times jobs as the scheduler does.
func TestFitOutputCanBePastedAndPredictsTheSame(t *testing.T) {
	const predict = "--predict 1,5,8,96"
	for model, seconds := range map[fit.Kind]func(k float64) float64{
		fit.Amdahl:   func(k float64) float64 { return 1e6 * (0.00002 + 1/k) },
		fit.PowerLaw: func(k float64) float64 { return 0.003 * math.Pow(k, -0.6) },
		fit.USL:      func(k float64) float64 { return 30 + 900/k + k },
		fit.Downey:   func(k float64) float64 { return 700 / min(k, 14) },
		fit.Table:    func(k float64) float64 { return (20 + 500/k) * max(1, 9-2*k) },
	} {
		report := fitJSON[fitted](t, fitTable(seconds), predict)
		if report.Model != model || len(report.Predictions) != 4 || math.Abs(report.Predictions[2].Seconds/seconds(8)-1) > 0.002 {
			t.Fatalf("%s: got %+v", model, report)
		}
		pasted := strings.ReplaceAll(succeed(t, fitTable(seconds), "fit -f - "+predict).out, "\n", "\n  ")
		for _, p := range report.Predictions {
			job := planOf(t, fmt.Sprintf(`apiVersion: moldable.dev/v1alpha1
kind: MoldableJob
metadata: {name: a}
spec:
  template: {spec: {containers: [{name: main, image: i}]}}
  cores: {only: [%d]}
  %s`, p.Cores, pasted), "--cores 100").Jobs[0]
			if math.Abs(job.EndSeconds-p.Seconds) > 1e-6*(1+p.Seconds) {
				t.Errorf("%s on %d cores: predicted %v s, but planned for %v s", model, p.Cores, p.Seconds, job.EndSeconds)
			}
		}
	}
}

func TestFitExplainsItself(t *testing.T) {
	o := succeed(t, fitTable(func(k float64) float64 { return 1000 * 700 / min(k, 14) }), "fit -f - --runtime-unit ms --predict 7,64")
	wantPhrases(t, o.out, "8 runs of 8 sizes", "in milliseconds", "● measured", "Chose downey", "Cores past 14 are wasted",
		"Predicted on 7 cores: 100.0s = 1m40s #", "Predicted on 64 cores: 50.00s (extrapolated)")
	if o.errOut != "" {
		t.Errorf("unexpected warning: %s", o.errOut)
	}
	wantPhrases(t, succeed(t, "cores,time\n4,90\n", "fit -f -").out, "Too few sizes", "table: - {cores: 4, runtime: 1m30s}")
	wantPhrases(t, succeed(t, "cores,time\n4,90\n", "fit -f - -o json").out, `"predictions": []`)
}

func TestFitPartsWorkloads(t *testing.T) {
	const small = "it's <b>small\x1b[2J"
	table := "input,cores,time\n"
	for _, k := range []int{1, 2, 4, 8} {
		table += fmt.Sprintf("%s,%d,%d\nlarge,%[2]d,%[4]d\n", small, k, 80/k, 800/k)
	}
	wantPhrases(t, succeed(t, table, "fit -f -").errOut, "mixes several workloads", `--where 'input=it'\''s <b>small\x1b[2J'`, "--group-by input")

	if got := fitJSON[fitted](t, table, "--where input=large --predict 16").Predictions[0].Seconds; got != 50 {
		t.Errorf("the large input takes %v s on 16 cores, want 50", got)
	}
	groups := fitJSON[fitGroupsReport](t, table, "--group-by input --predict 16")
	if w := groups.Workloads; len(w) != 2 || w[0].Where["input"] != small || w[0].Predictions[0].Seconds != 5 || len(groups.Warnings) > 0 {
		t.Errorf("got %+v", groups)
	}
	text, image := succeed(t, table, "fit -f - --group-by input").out, succeed(t, table, "fit -f - --group-by input -o svg").out
	wantPhrases(t, text, "--- # input=large")
	wantPhrases(t, image, "&lt;b&gt;small", "input=large", "<circle")
	if strings.Contains(text+image, "\x1b") {
		t.Error("a control character from the file reached the output")
	}
}

func TestAPoorFitNamesItsRows(t *testing.T) {
	o := succeed(t, fitTable(func(k float64) float64 { return (50 + 4000/k) * cmp.Or(map[float64]float64{4: 0.3, 48: 0.01}[k], 1) }), "fit -f -")
	wantPhrases(t, o.errOut, "the fit is poor", "trend: line 9 (size 48, 100.0 times faster), line 3 (size 4, 3.3 times faster). Remove")
}

func TestFitRefuses(t *testing.T) {
	for flags, want := range map[string]string{
		"":                       "give one table",
		"-f - -f b.csv":          "give one table",
		"-f absent.csv":          "absent.csv",
		"-f - --predict 0":       "--predict takes sizes from 1",
		"-f - --where input":     "COLUMN=VALUE",
		"-f - --group-by input":  `no column "input"`,
		"-f - --cores-column np": `standard input: line 1: there is no column "np"`,
		"-f - -o html":           "--output",
	} {
		o := invoke(t, "cores,time\n1,9\n", strings.Fields("fit "+flags)...)
		if o.status == 0 || o.out != "" || !strings.Contains(o.errOut, want) {
			t.Errorf("fit %s: got %+v, want an error with %q", flags, o, want)
		}
	}
}

func TestFitByGPUs(t *testing.T) {
	const smooth = "num_gpus,time\n1,1000\n2,550\n4,325\n8,212.5\n"
	text := succeed(t, smooth, "fit -f - --predict 16").out
	wantPhrases(t, text, `GPUs are from column "num_gpus"`, "GPUs past", "Predicted on 16 GPUs: 156", "gpus.perPod", "atGPUs: 1 amdahl")
	data := succeed(t, smooth, "fit -f - --predict 16 -o json").out
	wantPhrases(t, data, `"atGPUs": 1`, `"gpus": 16`, `"usefulGPUs"`)
	if both := strings.ToLower(text + data); strings.Contains(both, "core") {
		t.Errorf("cores are named in:\n%s", both)
	}

	// One size is slower than the one before it, among many that a formula fits.
	cliff := "gpus,time\n"
	for _, k := range []float64{1, 2, 3, 4, 8, 12, 16, 20, 24, 28, 32, 48, 64} {
		seconds := 100 + 900/k
		if k == 8 {
			seconds = 340
		}
		cliff += fmt.Sprintf("%v,%v\n", k, seconds)
	}
	wantPhrases(t, succeed(t, cliff, "fit -f -").out, "Chose table", "{gpus: 4, runtime: 5m25s} - {gpus: 8, runtime: 5m40s}")
}
