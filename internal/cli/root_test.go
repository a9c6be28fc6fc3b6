package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"k8s.io/cli-runtime/pkg/genericclioptions"
	"k8s.io/cli-runtime/pkg/genericiooptions"
)

// outcome is what a run of the plugin left.
type outcome struct {
	out, errOut string
	status      int
}

// invoke runs the plugin with an empty kubeconfig.
func invoke(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	t.Setenv("KUBECONFIG", os.DevNull)
	t.Setenv("KUBERNETES_MASTER", "")
	t.Setenv("KUBERNETES_SERVICE_HOST", "")
	streams, in, out, errOut := genericiooptions.NewTestIOStreams()
	in.WriteString(stdin)
	status := Main(t.Context(), args, streams)
	return outcome{out.String(), errOut.String(), status}
}

func succeed(t *testing.T, stdin, command string) outcome {
	t.Helper()
	o := invoke(t, stdin, strings.Fields(command)...)
	if o.status != 0 {
		t.Fatalf("%s: exit status %d: %s", command, o.status, o.errOut)
	}
	return o
}

// wantPhrases finds phrases in a text, however that is spaced and wrapped.
func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, phrase := range phrases {
		if !strings.Contains(flat, phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
}

func saveFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestMistakesGetAnErrorAndNoOutput(t *testing.T) {
	const plan, submit = "plan -f - ", "submit a --image i --dry-run "
	for command, want := range map[string]string{
		"plna":                               "Did you mean this? plan",
		"plan jobs.yaml":                     "give files with -f",
		"plan --cores 4":                     "give the jobs with -f",
		"plan --corse 4":                     `See "kubectl moldable plan --help"`,
		plan + "--cores 0":                   "--cores must be from 1",
		plan + "--cores 4 --cluster c":       "not both",
		plan + "--cluster -":                 "only one of",
		plan + "--cores 4 --objective fast":  "balanced or makespan",
		plan + "--cores 4 --epsilon NaN":     "--epsilon must be",
		plan + "--cores 4 --algorithm magic": "linear, bounded",
		plan + "--cores 4 -o xml":            "choose from wide",
		plan + "--cores 4 -o jsonpath={":     "--output",
		plan + "--gpus 0":                    "--gpus must be from 1",
		plan + "--gpus 4 --cluster c":        "not both",
		submit + "--min-efficiency 50":       "--min-efficiency must be above 0 and at most 1",
		submit + "--min-efficiency NaN":      "--min-efficiency must be",
		submit + "--topology a/b/c":          "the key of a node label",
		submit + "--topology zone=eu-1":      "Required or Preferred",
		"usage gpu":                          "use --pool",
		submit + "--gpus 0.5":                "of whole GPUs",
		submit + "--gpus 8-2":                "spec.gpus.min",
		submit + "--gpus 2 --cores 2":        "not both",
		submit + "--gpus 2 --at-cores 2":     "with --gpus, give --at-gpus",
		submit + "--gpus 2 --cpu-per-gpu 0":  "--cpu-per-gpu must be",
		submit + "--gpus 2 --at-gpus 2":      "give both",
		submit + "--memory-per-gpu 1Gi":      "give their range with --gpus",
		submit + "--resize":                  "needs sizes to choose from",
		submit + "--restart-cost 1m":         "give both",
		submit + "--resize --restart-cost 9": "--restart-cost:",
		"why":                                "give the name of one job",
		"queue -l a=b=c":                     "--selector",
		"submit a":                           "give a name and an image",
		"submit a echo --image i":            "put the command after --",
		"submit A_ --image i --dry-run":      "metadata.name",
		"submit -f - --dry-run":              `no batch/v1 Job to convert: the input has 1 MoldableJob; MoldableJobs are created with "kubectl apply -f"`,
		submit + "--wait":                    "nothing to --wait for",
		submit + "--cores 8-2":               "min is above max",
		submit + "--cores 0.5":               "--cores must be",
		submit + "--cores 5-7 --per-pod 4":   "no multiple of perPod",
		submit + "--memory 512":              "with its unit",
		submit + "--memory 1e-999999999":     "with its unit",
		submit + "--runtime 40":              "--runtime:",
		submit + "--at-cores 4":              "give both",
		submit + "--profile p --scale Inf":   "finite",
		submit + "--array 0-10000":           "--array: an array has at most 10000 jobs",
		submit + "--array=":                  "--array: write the indexes",
		submit + "--after a":                 "would wait for itself",
		submit + "-a 1-3 --after a-2":        "would wait for itself",
		submit + "--after aftercorr:b":       "afterok:NAME",
		submit + "--after b[1-2]":            "name the whole array",
		submit + "--after job/":              "not the name of a job",
		submit + "--time-limit 90":           "7d, 01:30:00",
		submit + "--time-limit 0s":           "above zero",
		submit + "--timeout 1m":              "give both",
		submit + "--completion first":        "AllPods or Leader",
		submit + "--cpus=4":                  "unknown flag: --cpus: give --cores",
		submit + "-p gpu":                    "give --pool",
		submit + "-c 4":                      "give --cores 4",
		"scancel":                            "Did you mean this? cancel",
		"cancel":                             "give either the names",
		"cancel --selector=":                 "give either the names",
		"hold a -l b=c":                      "give either the names",
		"release a[2-1]":                     "smaller index first",
		submit + "--env NAME":                "NAME=VALUE",
	} {
		o := invoke(t, jobManifest("a", ""), strings.Fields(command)...)
		if o.status != 1 || o.out != "" {
			t.Errorf("%s: exit status %d and output %q, want 1 and none", command, o.status, o.out)
		}
		wantPhrases(t, o.errOut, want)
	}
}

func TestAnArraysLongestNameMustFit(t *testing.T) {
	command := "submit --image i --dry-run " + strings.Repeat("a", 60) + " --array "
	succeed(t, "", command+"1-99")
	wantPhrases(t, invoke(t, "", strings.Fields(command+"1-100")...).errOut, "shorten the array's name by 1")
}

func TestEveryDurationFlagHasOneSyntax(t *testing.T) {
	flags := 0
	for _, cmd := range NewCommand(genericiooptions.NewTestIOStreamsDiscard()).Commands() {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if flag.Value.Type() != "duration" {
				return
			}
			flags++
			for text, want := range map[string]string{"7d": "168h0m0s", "1-01:30:00": "25h30m0s", ".5h": "30m0s", "500us": "500µs", "0": "0s"} {
				if err := flag.Value.Set(text); err != nil || flag.Value.String() != want {
					t.Errorf("%s --%s %s is %s, %v; want %s", cmd.Name(), flag.Name, text, flag.Value, err, want)
				}
			}
		})
	}
	if flags == 0 {
		t.Error("no flag was tried")
	}
}

func TestAnErrorCannotSteerTheTerminal(t *testing.T) {
	o := invoke(t, jobManifest("a", `"\e[2J": 1`), "plan", "-f", "-", "--cores", "4")
	if o.status != 1 || strings.Contains(o.errOut, "\x1b") {
		t.Errorf("exit status %d with %q", o.status, o.errOut)
	}
}

func TestHelpAndCompletion(t *testing.T) {
	help := succeed(t, "", "plan --help").out
	wantPhrases(t, help, "kubectl moldable plan -f JOBS", "--cluster file", "kubectl moldable options")
	if strings.Contains(help, "--kubeconfig") {
		t.Error("a command's help lists kubectl's flags")
	}
	wantPhrases(t, succeed(t, "", "options").out, "--kubeconfig", "--namespace")
	wantPhrases(t, succeed(t, "", "__complete plan --algorithm l").out, "linear", "list")
}

// connect itself sends nothing, so this test reaches no server whatever it finds.
func TestNoClusterIsConfigured(t *testing.T) {
	t.Setenv("KUBECONFIG", os.DevNull)
	t.Setenv("KUBERNETES_MASTER", "")
	t.Setenv("KUBERNETES_SERVICE_HOST", "")
	_, err := kube{flags: genericclioptions.NewConfigFlags(true)}.connect()
	if err == nil || !strings.Contains(err.Error(), "set KUBECONFIG") {
		t.Errorf("error is %v, want advice on KUBECONFIG", err)
	}
}
