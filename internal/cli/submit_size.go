package cli

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
)

var (
	sizeRange = regexp.MustCompile(`^(\d*)(?:-|–|\.\.|:)(\d*)$`)
	// plainCPU is plainQuantity for cores.
	plainCPU = regexp.MustCompile(`^[0-9.]{1,20}m?$`)

	// The flags that make sense in only one unit. Each of the first has its counterpart at the same place in the second.
	coreFlags = []string{"cores", "at-cores", "memory-per-core"}
	gpuFlags  = []string{"gpus", "at-gpus", "memory-per-gpu", "cpu-per-gpu", "gpu-resource"}
)

// inGPUs reports whether the job is to be sized in GPUs.
func (f *jobFlags) inGPUs() bool { return f.given("gpus") }

// checkUnit refuses flags that disagree on what a size counts.
func (f *jobFlags) checkUnit() error {
	core, gpu := slices.IndexFunc(coreFlags, f.given), slices.IndexFunc(gpuFlags, f.given)
	switch {
	case f.inGPUs() && f.given("cores"):
		return errors.New("give --gpus or --cores, not both: with --gpus, set the CPU by --cpu-per-gpu")
	case f.inGPUs() && core >= 0:
		return fmt.Errorf("--%s is for a job in cores: with --gpus, give --%s", coreFlags[core], gpuFlags[core])
	case !f.inGPUs() && gpu >= 0:
		return fmt.Errorf("--%s is for a job in GPUs: give their range with --gpus", gpuFlags[gpu])
	}
	return nil
}

// applySize makes one pod unless several were asked for, by --per-pod or by the
// Job that was converted: a threaded program must not run once for each core.
func (f *jobFlags) applySize(spec *v1alpha1.MoldableJobSpec) error {
	if f.inGPUs() {
		return f.applyGPUs(spec)
	}
	if spec.Cores == nil && spec.Speedup == nil && !f.given("cores") && !f.given("per-pod") {
		return nil // One pod, as its template has it.
	}
	if spec.Cores == nil {
		spec.Cores = &v1alpha1.Cores{}
	}
	if f.given("cores") {
		sizes, err := parseSizes(f.cores)
		if err != nil {
			return fmt.Errorf("--cores must be a range (4-32, 4-), a size (8) or a list (4,16,64) of whole cores from 1 up, not %q", f.cores)
		}
		spec.Cores.Min, spec.Cores.Max, spec.Cores.Only = sizes.min, sizes.max, sizes.only
	}
	if f.given("per-pod") {
		spec.Cores.PerPod = &f.perPod
	}
	spec.Cores.SinglePod = spec.Cores.PerPod == nil
	return nil
}

func (f *jobFlags) applyGPUs(spec *v1alpha1.MoldableJobSpec) error {
	gpus := cmp.Or(spec.GPUs, &v1alpha1.GPUs{})
	spec.GPUs, gpus.Resource = gpus, cmp.Or(f.gpuResource, gpus.Resource)
	sizes, err := parseSizes(f.gpus)
	if err != nil {
		return fmt.Errorf("--gpus must be a range (1-8, 2-), a size (4) or a list (1,2,4,8) of whole GPUs from 1 up, not %q", f.gpus)
	}
	gpus.Min, gpus.Max, gpus.Only = sizes.min, sizes.max, sizes.only
	if f.given("per-pod") {
		gpus.PerPod = &f.perPod
	}
	if f.given("cpu-per-gpu") {
		if gpus.CPUPerGPU = parseCPU(f.cpuPerGPU); gpus.CPUPerGPU == nil {
			return fmt.Errorf("--cpu-per-gpu must be a number of cores above 0, such as 8 or 500m, not %q", f.cpuPerGPU)
		}
	}
	gpus.MemoryPerGPU, err = parseMemory("--memory-per-gpu", f.memoryPerGPU)
	return err
}

func (f *jobFlags) applyResize(spec *v1alpha1.MoldableJobSpec) error {
	cost := manifestDuration(f.restartCost)
	switch _, err := cost.Seconds(); {
	case f.given("restart-cost") && !f.resize:
		return errors.New("--restart-cost is that of a --resize: give both")
	case f.given("restart-cost") && err != nil:
		return fmt.Errorf("--restart-cost: %w", err)
	case f.resize && gang.Rigid(spec):
		return errors.New("--resize needs sizes to choose from: give --cores or --gpus")
	case f.resize:
		spec.Resize = &v1alpha1.Resize{RestartCost: cost}
	}
	return nil
}

func (f *jobFlags) applyMinEfficiency(spec *v1alpha1.MoldableJobSpec) error {
	switch {
	case !f.given("min-efficiency"):
	case f.minEfficiency > 0 && f.minEfficiency <= 1:
		spec.MinEfficiency = &f.minEfficiency
	default:
		return fmt.Errorf("--min-efficiency must be above 0 and at most 1, such as 0.5, not %v", f.minEfficiency)
	}
	return nil
}

func (f *jobFlags) applyTopology(spec *v1alpha1.MoldableJobSpec) error {
	if !f.given("topology") {
		return nil
	}
	key, mode, hasMode := strings.Cut(f.topology, "=")
	if len(validation.IsQualifiedName(key)) > 0 {
		return fmt.Errorf("--topology must start with the key of a node label, such as topology.kubernetes.io/zone, not %q", key)
	}
	spec.Topology = &v1alpha1.Topology{Key: key}
	spec.Topology.Mode, _ = oneOf(mode, v1alpha1.TopologyRequired, v1alpha1.TopologyPreferred)
	if hasMode && spec.Topology.Mode == "" {
		return fmt.Errorf("--topology takes Required or Preferred after the \"=\", not %q: Moldable chooses the label's value", mode)
	}
	return nil
}

// parseCPU returns nil for anything but a positive amount.
func parseCPU(text string) *resource.Quantity {
	if plainCPU.MatchString(text) {
		if q, err := resource.ParseQuantity(text); err == nil && q.Sign() > 0 {
			return &q
		}
	}
	return nil
}

// acceptedSizes is the value of --cores or --gpus.
type acceptedSizes struct {
	min, max *int32
	only     []int32
}

func parseSizes(text string) (sizes acceptedSizes, failed error) {
	size := func(text string) *int32 {
		n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 32)
		if err != nil || n < 1 {
			failed = strconv.ErrSyntax
		}
		return new(int32(n))
	}
	if ends := sizeRange.FindStringSubmatch(strings.ReplaceAll(text, " ", "")); ends != nil {
		sizes.min = size(ends[1])
		if ends[2] != "" {
			sizes.max = size(ends[2])
		}
	} else if strings.Contains(text, ",") {
		for item := range strings.SplitSeq(text, ",") {
			sizes.only = append(sizes.only, *size(item))
		}
	} else {
		sizes.min, sizes.max = size(text), size(text)
	}
	return sizes, failed
}
