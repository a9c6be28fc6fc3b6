package cli

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"
	schedulingv1 "k8s.io/api/scheduling/v1"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
)

// plainQuantity leaves out exponents, of which a large one takes minutes to parse.
var plainQuantity = regexp.MustCompile(`^[0-9.]{1,20}([kMGTP]|[KMGTP]i)?$`)

// jobFlags are the flags of submit that end up in the job.
type jobFlags struct {
	given func(flag string) bool

	name, image, container string
	command, env           []string
	labels                 string

	cores                 string
	perPod                int32
	singlePod             bool
	memory, memoryPerCore string

	gpus, gpuResource       string
	cpuPerGPU, memoryPerGPU string

	resize      bool
	restartCost string

	minEfficiency float64
	topology      string

	runtime, profile      string
	atCores, atGPUs       int32
	serialFraction, scale float64

	pool, priorityClass string
	backoffLimit        int32

	timeLimit  time.Duration
	ssh        bool
	completion string
}

func (f *jobFlags) addFlags(cmd *cobra.Command, k kube) {
	flags := cmd.Flags()
	f.given = flags.Changed
	flags.StringVar(&f.image, "image", "", "The container image to run")
	flags.StringVarP(&f.container, "container", "c", "", "With -f, the container that gets the cores or GPUs (default: the first)")
	flags.StringArrayVar(&f.env, "env", nil, "An environment variable, as `NAME=VALUE`; may be repeated")
	flags.StringVarP(&f.labels, "labels", "l", "", "Labels of the job, as `KEY=VALUE,...`")
	flags.StringVar(&f.cores, "cores", "", "The `sizes` that the job accepts: 4-32, 4- (4 or more), 8, or 4,16,64")
	flags.StringVar(&f.gpus, "gpus", "", "In place of --cores, the `sizes` in GPUs: 1-8, 2- (2 or more), 4, or 1,2,4,8")
	flags.StringVar(&f.gpuResource, "gpu-resource", "", "The extended resource that stands for one GPU (default: the Job's with -f, else nvidia.com/gpu)")
	flags.StringVar(&f.cpuPerGPU, "cpu-per-gpu", "", "Cores for each GPU, such as 8 or 500m")
	flags.StringVar(&f.memoryPerGPU, "memory-per-gpu", "", "Memory for each GPU, on top of --memory")
	flags.BoolVar(&f.resize, "resize", false, "Let Moldable stop the job with SIGTERM and start it at another size; the program must save its state and resume")
	flags.StringVar(&f.restartCost, "restart-cost", "", "With --resize, the time that a restart loses (default 30s)")
	flags.Int32Var(&f.perPod, "per-pod", 0, "Run as several pods of this many cores or GPUs each; fewer GPUs run as one pod (default: always one pod)")
	flags.BoolVar(&f.singlePod, "single-pod", false, "With -f, run as one pod; a Job's completions become an array")
	flags.StringVar(&f.memory, "memory", "", "Memory that each pod requests, such as 2Gi")
	flags.StringVar(&f.memoryPerCore, "memory-per-core", "", "Memory for each core, on top of --memory")
	flags.StringVar(&f.runtime, "runtime", "", "How long the job takes on --at-cores or --at-gpus, such as 40m or 01:30:00")
	flags.Int32Var(&f.atCores, "at-cores", 1, "The size on which the job takes --runtime")
	flags.Int32Var(&f.atGPUs, "at-gpus", 1, "The GPUs on which the job takes --runtime")
	flags.Float64Var(&f.serialFraction, "serial-fraction", 0, "The share of the work that a larger size does not shorten, from 0 to 1")
	flags.StringVar(&f.profile, "profile", "", "Learn run times with the other jobs of this `name`")
	flags.Float64Var(&f.scale, "scale", 1, "The size of this job's input, relative to the profile's")
	flags.Float64Var(&f.minEfficiency, "min-efficiency", 0, "Take no size whose work is over that of the smallest divided by this, above 0 and up to 1 (default: the pool's)")
	flags.StringVar(&f.topology, "topology", "", "Keep the pods on nodes with one value of this label, as `KEY[=MODE]`; MODE is Required (the default) or Preferred")
	flags.StringVar(&f.pool, "pool", "", "The pool to run in (default \"default\")")
	flags.StringVar(&f.priorityClass, "priority-class", "", "The PriorityClass of the pods; a higher one goes first, and preempts where the pool allows it")
	flags.Int32Var(&f.backoffLimit, "backoff-limit", 0, "How often to run the job again if it fails")
	flags.DurationVar(&f.timeLimit, "time-limit", 0, "Fail the job once it has run this long")
	flags.BoolVar(&f.ssh, "ssh", false, "Give the pods the SSH keys that mpirun needs")
	flags.StringVar(&f.completion, "completion", "", "Who must succeed: AllPods (the default) or Leader")
	cmd.MarkFlagsMutuallyExclusive("per-pod", "single-pod")
	completeWords(cmd, "completion", string(v1alpha1.CompletionAllPods), string(v1alpha1.CompletionLeader))
	completeWords(cmd, "topology", corev1.LabelTopologyZone, corev1.LabelTopologyRegion, corev1.LabelHostname)
	completeFlag(cmd, "pool", k.names(&v1alpha1.MoldablePoolList{}))
	completeFlag(cmd, "profile", k.names(&v1alpha1.MoldableProfileList{}))
	completeFlag(cmd, "priority-class", k.names(&schedulingv1.PriorityClassList{}))
}

// blank returns the job that the flags fill in when there is no file.
func (f *jobFlags) blank(namespace string) (*v1alpha1.MoldableJob, error) {
	if f.name == "" || f.image == "" {
		return nil, errors.New("give a name and an image, as in \"submit render --image example.com/render --cores 4-32\", or a Job with -f")
	}
	if _, err := strconv.Atoi(f.container); err == nil {
		return nil, fmt.Errorf("-c names a container: for cores, give --cores %s", f.container)
	}
	job := &v1alpha1.MoldableJob{ObjectMeta: metav1.ObjectMeta{Namespace: namespace}}
	job.Spec.Template.Spec.Containers = []corev1.Container{{Name: "main"}}
	return job, nil
}

// apply writes the flags that were given into a job.
func (f *jobFlags) apply(job *v1alpha1.MoldableJob) error {
	if strings.HasSuffix(f.name, "-") {
		job.Name, job.GenerateName = "", f.name
	} else if f.name != "" {
		job.Name, job.GenerateName = f.name, ""
	}
	if f.labels != "" {
		more, err := labels.ConvertSelectorToLabelsMap(f.labels)
		if err != nil {
			return fmt.Errorf("--labels: %w", err)
		}
		job.Labels = labels.Merge(job.Labels, more)
	}
	spec := &job.Spec
	spec.Pool, spec.Container = f.pool, f.container
	if f.given("priority-class") {
		spec.Template.Spec.PriorityClassName, spec.Template.Spec.Priority = f.priorityClass, nil
	}
	if f.given("backoff-limit") {
		spec.BackoffLimit = &f.backoffLimit
	}
	if f.ssh {
		spec.SSH = &v1alpha1.SSH{}
	}
	return errors.Join(f.applyContainer(spec), f.applySpeedup(spec), f.applySize(spec), f.applyResize(spec),
		f.applyMinEfficiency(spec), f.applyTopology(spec), f.applyEnding(spec))
}

// applyEnding says when the job is over.
func (f *jobFlags) applyEnding(spec *v1alpha1.MoldableJobSpec) error {
	if f.given("time-limit") {
		if f.timeLimit <= 0 {
			return errors.New("--time-limit must be above zero: leave it out for no limit")
		}
		spec.ActiveDeadlineSeconds = new(int64(math.Ceil(f.timeLimit.Seconds())))
	}
	var known bool
	if spec.Completion, known = oneOf(f.completion, v1alpha1.CompletionAllPods, v1alpha1.CompletionLeader); !known && f.given("completion") {
		return fmt.Errorf("--completion must be AllPods or Leader, not %q", f.completion)
	}
	return nil
}

// oneOf returns the value of an enumeration that a text spells in either case.
func oneOf[T ~string](text string, values ...T) (value T, found bool) {
	for _, value := range values {
		if strings.EqualFold(text, string(value)) {
			return value, true
		}
	}
	return "", false
}

func (f *jobFlags) applyContainer(spec *v1alpha1.MoldableJobSpec) error {
	if len(spec.Template.Spec.Containers) == 0 {
		return nil // Validation says so.
	}
	c := &spec.Template.Spec.Containers[gang.SizedContainer(spec)]
	if f.image != "" {
		c.Image = f.image
	}
	if len(f.command) > 0 {
		c.Command, c.Args = f.command, nil
	}
	for _, pair := range f.env {
		name, value, found := strings.Cut(pair, "=")
		if !found || len(validation.IsRelaxedEnvVarName(name)) > 0 {
			return fmt.Errorf("--env must be NAME=VALUE, not %q", pair)
		}
		c.Env = append(slices.DeleteFunc(c.Env, func(v corev1.EnvVar) bool { return v.Name == name }), corev1.EnvVar{Name: name, Value: value})
	}
	var err error
	if spec.MemoryPerCore, err = parseMemory("--memory-per-core", f.memoryPerCore); err != nil {
		return err
	}
	memory, err := parseMemory("--memory", f.memory)
	if memory != nil {
		requests := corev1.ResourceList{}
		maps.Copy(requests, c.Resources.Requests)
		requests[corev1.ResourceMemory], c.Resources.Requests = *memory, requests
		if limit, limited := c.Resources.Limits[corev1.ResourceMemory]; limited && limit.Cmp(*memory) < 0 {
			c.Resources.Limits[corev1.ResourceMemory] = *memory
		}
	}
	return err
}

// parseMemory returns nil for "". It refuses amounts below a megabyte, which
// come from leaving out the unit.
func parseMemory(flag, text string) (*resource.Quantity, error) {
	if text == "" {
		return nil, nil
	}
	if plainQuantity.MatchString(text) {
		if q, err := resource.ParseQuantity(text); err == nil && q.CmpInt64(1e6) >= 0 {
			return &q, nil
		}
	}
	return nil, fmt.Errorf("%s must be an amount with its unit, such as 512Mi or 2Gi, not %q", flag, text)
}

func (f *jobFlags) applySpeedup(spec *v1alpha1.MoldableJobSpec) error {
	s := &v1alpha1.Speedup{Runtime: manifestDuration(f.runtime), Profile: f.profile}
	if _, err := s.Runtime.Seconds(); err != nil && f.given("runtime") {
		return fmt.Errorf("--runtime: %w", err)
	}
	switch {
	case f.given("at-cores") && f.runtime == "":
		return errors.New("--at-cores says where --runtime was measured: give both")
	case f.given("at-gpus") && f.runtime == "":
		return errors.New("--at-gpus says where --runtime was measured: give both")
	case f.given("serial-fraction") && f.runtime == "" && f.profile == "":
		return errors.New("--serial-fraction needs --runtime")
	case f.given("scale") && f.profile == "":
		return errors.New("--scale is relative to a --profile: give both")
	case math.IsNaN(f.serialFraction+f.scale) || math.IsInf(f.serialFraction+f.scale, 0):
		return errors.New("--serial-fraction and --scale must be finite numbers")
	case f.runtime == "" && f.profile == "":
		return nil
	}
	if f.given("at-cores") {
		s.AtCores = &f.atCores
	}
	if f.given("at-gpus") {
		s.AtGPUs = &f.atGPUs
	}
	if f.given("serial-fraction") {
		s.Amdahl = &v1alpha1.Amdahl{SerialFraction: f.serialFraction}
	}
	if f.given("scale") {
		s.Scale = &f.scale
	}
	spec.Speedup = s
	return nil
}
