package cli

import (
	"context"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
)

// withEnds corrects a list of jobs by their pods, if the user may read those. Cores go to the next job as soon as
// pods end, and the two statuses are written in either order, so in a sweep the active jobs seem to overfill the pool.
// The pods are listed after the jobs, and so show every end that an admission in the list has relied on.
func (s *connection) withEnds(ctx context.Context, jobs members, namespace string) members {
	if !slices.ContainsFunc(jobs, isActive) {
		return jobs
	}
	pods, err := listAll[*corev1.Pod](ctx, s, &corev1.PodList{}, client.InNamespace(namespace), client.HasLabels{v1alpha1.LabelJob})
	if err != nil {
		return jobs
	}
	return markEnded(jobs, pods, time.Now())
}

// markEnded returns the jobs, with a finished copy in place of each active one whose pods have all ended.
func markEnded(jobs members, pods []*corev1.Pod, now time.Time) members {
	podsOf := map[client.ObjectKey][]*corev1.Pod{}
	for _, pod := range pods {
		key := client.ObjectKey{Namespace: pod.Namespace, Name: pod.Labels[v1alpha1.LabelJob]}
		podsOf[key] = append(podsOf[key], pod)
	}
	marked := slices.Clone(jobs)
	for i, job := range jobs {
		own := slices.DeleteFunc(podsOf[client.ObjectKeyFromObject(job)], func(pod *corev1.Pod) bool { return !gang.Member(job, pod) })
		if !isActive(job) || len(own) == 0 || slices.ContainsFunc(own, func(pod *corev1.Pod) bool { return !gang.Ended(pod) }) {
			continue
		}
		marked[i] = job.DeepCopy()
		status := &marked[i].Status
		status.Phase, status.CompletionTime, status.PreemptedBy = v1alpha1.PhaseSucceeded, &metav1.Time{Time: lastExit(own, now)}, nil
		if slices.ContainsFunc(own, func(pod *corev1.Pod) bool { return pod.Status.Phase == corev1.PodFailed }) {
			status.Phase = v1alpha1.PhaseFailed
		}
		if job.Status.Phase == v1alpha1.PhaseStarting || status.StartTime == nil || status.CompletionTime.Before(status.StartTime) {
			status.StartTime = status.CompletionTime
		}
	}
	return marked
}

// lastExit returns when the last container ended, or else now.
func lastExit(pods []*corev1.Pod, now time.Time) (last time.Time) {
	for _, pod := range pods {
		for _, c := range pod.Status.ContainerStatuses {
			if exit := c.State.Terminated; exit != nil && exit.FinishedAt.After(last) {
				last = exit.FinishedAt.Time
			}
		}
	}
	if last.IsZero() {
		return now
	}
	return last
}
