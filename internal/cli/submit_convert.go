package cli

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/kueue/api"
)

// convertFiles turns the Jobs of -f into MoldableJobs. shape is that of --array, or nil.
func (o *submitOptions) convertFiles(ctx context.Context, shape *array.Shape) ([]*submission, error) {
	contents, err := o.files.read(ctx, o.IOStreams, o.kube)
	if err != nil {
		return nil, err
	}
	var runs []*batchv1.Job
	contents.Objects = slices.DeleteFunc(contents.Objects, func(object metav1.Object) bool {
		run, isJob := object.(*batchv1.Job)
		if isJob {
			runs = append(runs, run)
		}
		return isJob
	})
	switch others := describeContents(contents); {
	case len(runs) == 0:
		return nil, fmt.Errorf("there is no batch/v1 Job to convert: the input has %s; MoldableJobs are created with \"kubectl apply -f\"", others)
	case len(runs) > 1 && o.job.name != "":
		return nil, fmt.Errorf("the input has %d Jobs, which cannot all be named %q", len(runs), o.job.name)
	case len(contents.Objects)+len(contents.Skipped) > 0:
		warn(o.ErrOut, "only Jobs are submitted; create the rest ("+others+") with \"kubectl apply\"")
	}
	submissions := make([]*submission, len(runs))
	for i, run := range runs {
		if submissions[i], err = o.convert(run, shape); err != nil {
			return nil, err
		}
	}
	return submissions, nil
}

func (o *submitOptions) convert(run *batchv1.Job, shape *array.Shape) (*submission, error) {
	sub := &submission{model: fromJob(run), shape: shape}
	sub.model.Spec.Container = o.job.container
	gpusPerPod, err := o.takeGPUs(run.Name, &sub.model.Spec)
	if err != nil {
		return nil, err
	}
	if o.job.singlePod && hasTasks(run) {
		err = o.splitTasks(run, sub)
	} else {
		err = o.keepPods(run, sub.model, gpusPerPod)
	}
	if err != nil {
		return nil, err
	}
	if lost := lostFields(run); len(lost) > 0 {
		warn(o.ErrOut, fmt.Sprintf("Job %s: a MoldableJob fails and retries whole, and has no %s", run.Name, strings.Join(lost, ", ")))
	}
	if sub.model.Spec.Suspend {
		warn(o.ErrOut, fmt.Sprintf("Job %s is suspended, so it waits for \"kubectl moldable release\"", run.Name))
	}
	return sub, nil
}

// leaveAbsentKueue takes a converted job out of its queue on a cluster with no Kueue, where the Job's label meant nothing.
func (o *submitOptions) leaveAbsentKueue(s *connection, job *v1alpha1.MoldableJob) {
	if job.KueueQueue() == "" || strings.Contains(o.job.labels, v1alpha1.LabelKueueQueue) {
		return
	}
	// Any version will do: a Kueue that Moldable cannot work with still has quotas that the job must not dodge.
	if _, err := s.RESTMapper().RESTMapping(api.GroupVersion.WithKind("Workload").GroupKind()); meta.IsNoMatchError(err) {
		warn(o.ErrOut, fmt.Sprintf("this cluster has no Kueue, so %s runs without the label %s", cmp.Or(job.Name, job.GenerateName), v1alpha1.LabelKueueQueue))
		delete(job.Labels, v1alpha1.LabelKueueQueue)
		delete(job.Spec.Template.Labels, v1alpha1.LabelKueueQueue)
	}
}

func fromJob(run *batchv1.Job) *v1alpha1.MoldableJob {
	job := &v1alpha1.MoldableJob{
		ObjectMeta: metav1.ObjectMeta{
			Name: run.Name, Namespace: run.Namespace, Labels: ownEntries(run.Labels), Annotations: ownEntries(run.Annotations),
		},
		Spec: v1alpha1.MoldableJobSpec{
			Template:                run.Spec.Template,
			Suspend:                 ptr.Deref(run.Spec.Suspend, false),
			BackoffLimit:            run.Spec.BackoffLimit,
			ActiveDeadlineSeconds:   run.Spec.ActiveDeadlineSeconds,
			TTLSecondsAfterFinished: run.Spec.TTLSecondsAfterFinished,
		},
	}
	if run.GenerateName != "" {
		job.Name, job.GenerateName = "", run.GenerateName
	}
	if job.KueueQueue() != "" {
		job.Spec.Suspend = false // It only kept the Job for Kueue to admit, which a MoldableJob awaits by itself.
	}
	template := &job.Spec.Template
	template.Labels = ownEntries(template.Labels)
	template.Spec.RestartPolicy, template.Spec.SchedulerName = "", ""
	return job
}

// ownEntries drops the labels and annotations that tie a saved Job to its first run.
func ownEntries(entries map[string]string) map[string]string {
	maps.DeleteFunc(entries, func(key, _ string) bool {
		return strings.HasPrefix(key, "batch.kubernetes.io/") || key == "job-name" || key == "controller-uid" ||
			key == corev1.LastAppliedConfigAnnotation
	})
	return entries
}

// takeGPUs moves the sized container's GPUs from the template into spec.gpus, if the job
// is to be sized in them, and returns how many there were.
func (o *submitOptions) takeGPUs(name string, spec *v1alpha1.MoldableJobSpec) (int32, error) {
	resources := &corev1.ResourceRequirements{}
	if containers := spec.Template.Spec.Containers; len(containers) > 0 {
		resources = &containers[gang.SizedContainer(spec)].Resources
	}
	asked := corev1.ResourceList{}
	maps.Copy(asked, resources.Requests)
	maps.Copy(asked, resources.Limits)
	kinds := slices.DeleteFunc(slices.Sorted(maps.Keys(asked)), func(kind corev1.ResourceName) bool { return !looksLikeGPU(kind) })
	switch {
	case !o.job.inGPUs():
		if len(kinds) > 0 && !o.job.given("cores") {
			warn(o.ErrOut, fmt.Sprintf("Job %s asks for a fixed number of %s; with --gpus, Moldable chooses it", name, kinds[0]))
		}
		return 0, nil
	case len(kinds) > 1 && o.job.gpuResource == "":
		return 0, fmt.Errorf("the Job %s asks for both %s and %s: name the one that --gpus counts with --gpu-resource", name, kinds[0], kinds[1])
	}
	spec.GPUs = &v1alpha1.GPUs{Resource: o.job.gpuResource}
	if len(kinds) == 1 && o.job.gpuResource == "" && kinds[0] != v1alpha1.DefaultGPUResource {
		spec.GPUs.Resource = string(kinds[0])
	}
	counted := spec.GPUs.ResourceName()
	delete(resources.Requests, counted)
	delete(resources.Limits, counted)
	count := asked[counted]
	return int32(min(math.Ceil(count.AsApproximateFloat64()), math.MaxInt32)), nil
}

// looksLikeGPU knows the whole GPUs of any maker, and NVIDIA's partitions.
func looksLikeGPU(kind corev1.ResourceName) bool {
	return strings.HasSuffix(string(kind), "/gpu") || strings.HasPrefix(string(kind), "nvidia.com/mig-")
}

// keepPods keeps a parallel Job parallel, since running only its first pod would
// silently leave work undone.
func (o *submitOptions) keepPods(run *batchv1.Job, job *v1alpha1.MoldableJob, gpusPerPod int32) error {
	parallelism := ptr.Deref(run.Spec.Parallelism, 1)
	pods := ptr.Deref(run.Spec.Completions, parallelism)
	switch {
	case pods <= 1:
		return nil
	case o.job.singlePod:
		if run.Spec.Completions != nil {
			warn(o.ErrOut, fmt.Sprintf("Job %s has %d pods that run together; now one pod must do the work of all", run.Name, pods))
		}
		return nil
	case pods > parallelism && !o.job.given("per-pod"):
		return fmt.Errorf("the Job %s runs %d pods, %d at a time, but the pods of a MoldableJob all run at once: choose --single-pod for an array of %[2]d jobs, or --per-pod N for one job",
			run.Name, pods, parallelism)
	}
	if o.job.given("cores") || o.job.inGPUs() {
		warn(o.ErrOut, fmt.Sprintf("Job %s has %d pods; now their number follows the size, and the program must read $MOLDABLE_PODS",
			run.Name, pods))
	}
	if o.job.inGPUs() {
		job.Spec.GPUs.PerPod = new(max(1, gpusPerPod))
		return nil
	}
	cpu, _ := gang.OwnCPU(&job.Spec)
	perPod := int32(min(max(1, math.Ceil(cpu.AsApproximateFloat64())), math.MaxInt32))
	if o.job.given("per-pod") {
		perPod = o.job.perPod
	}
	size := int32(min(int64(pods)*int64(perPod), math.MaxInt32))
	job.Spec.Cores = &v1alpha1.Cores{Min: &size, Max: &size, PerPod: &perPod}
	return nil
}

// lostFields lists what a Job sets that a MoldableJob cannot express.
func lostFields(run *batchv1.Job) []string {
	set := map[string]bool{
		"podFailurePolicy":         run.Spec.PodFailurePolicy != nil,
		"successPolicy":            run.Spec.SuccessPolicy != nil,
		"backoffLimitPerIndex":     run.Spec.BackoffLimitPerIndex != nil,
		"maxFailedIndexes":         run.Spec.MaxFailedIndexes != nil,
		"restartPolicy: OnFailure": run.Spec.Template.Spec.RestartPolicy == corev1.RestartPolicyOnFailure,
	}
	maps.DeleteFunc(set, func(_ string, isSet bool) bool { return !isSet })
	return slices.Sorted(maps.Keys(set))
}
