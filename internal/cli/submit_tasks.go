package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/utils/ptr"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/array"
)

// completionIndexVariable is how Kubernetes tells the pod of an Indexed Job its index, unless the container sets it.
const completionIndexVariable = "JOB_COMPLETION_INDEX"

func indexed(run *batchv1.Job) bool {
	return ptr.Deref(run.Spec.CompletionMode, "") == batchv1.IndexedCompletion
}

// hasTasks reports whether each of a Job's completions is work of its own, which one pod would leave
// undone. So it is if they need not run together, or if they have indexes and no names to call each other by.
func hasTasks(run *batchv1.Job) bool {
	completions := ptr.Deref(run.Spec.Completions, 1)
	return completions > 1 && (completions > ptr.Deref(run.Spec.Parallelism, 1) || indexed(run) && run.Spec.Template.Spec.Subdomain == "")
}

// splitTasks makes an array of a Job's completions, or of those that --array has chosen.
func (o *submitOptions) splitTasks(run *batchv1.Job, sub *submission) error {
	shape := ptr.Deref(sub.shape, array.Shape{})
	if shape.Indexes == nil {
		var err error
		if shape.Indexes, err = array.ParseIndexes(fmt.Sprintf("0-%d", *run.Spec.Completions-1)); err != nil {
			return fmt.Errorf("the Job %s has %d completions, and %w: choose some with --array", run.Name, *run.Spec.Completions, err)
		}
	}
	if parallelism := max(1, int(ptr.Deref(run.Spec.Parallelism, 1))); parallelism < len(shape.Indexes) {
		shape.Parallelism = cmp.Or(shape.Parallelism, parallelism)
	}
	sub.shape = &shape
	if run.Spec.BackoffLimitPerIndex != nil {
		sub.model.Spec.BackoffLimit, run.Spec.BackoffLimitPerIndex = run.Spec.BackoffLimitPerIndex, nil
	}
	if !indexed(run) {
		return nil
	}
	pod := &sub.model.Spec.Template.Spec
	keepCompletionIndex(pod.InitContainers)
	keepCompletionIndex(pod.Containers)
	for _, volume := range pod.Volumes {
		if slices.ContainsFunc(downwardFiles(volume), func(file corev1.DownwardAPIVolumeFile) bool { return isCompletionIndex(file.FieldRef) }) {
			return fmt.Errorf("the Job %s reads its index from volume %s, which would say 0 in every job of an array: read $%s instead",
				run.Name, volume.Name, v1alpha1.EnvIndex)
		}
	}
	return nil
}

// keepCompletionIndex gives the array's index to the variables that held the Job's. Left alone they would hold the pod's rank, which is 0.
func keepCompletionIndex(containers []corev1.Container) {
	for i := range containers {
		c := &containers[i]
		for k, v := range c.Env {
			if v.ValueFrom != nil && isCompletionIndex(v.ValueFrom.FieldRef) {
				c.Env[k] = corev1.EnvVar{Name: v.Name, Value: array.IndexReference}
			}
		}
		if !slices.ContainsFunc(c.Env, func(v corev1.EnvVar) bool { return v.Name == completionIndexVariable }) {
			c.Env = slices.Insert(c.Env, 0, corev1.EnvVar{Name: completionIndexVariable, Value: array.IndexReference})
		}
	}
}

// isCompletionIndex knows both the annotation and the label, which have one key.
func isCompletionIndex(field *corev1.ObjectFieldSelector) bool {
	return field != nil && strings.Contains(field.FieldPath, batchv1.JobCompletionIndexAnnotation)
}

func downwardFiles(volume corev1.Volume) []corev1.DownwardAPIVolumeFile {
	files := ptr.Deref(volume.DownwardAPI, corev1.DownwardAPIVolumeSource{}).Items
	for _, source := range ptr.Deref(volume.Projected, corev1.ProjectedVolumeSource{}).Sources {
		files = slices.Concat(files, ptr.Deref(source.DownwardAPI, corev1.DownwardAPIProjection{}).Items)
	}
	return files
}
