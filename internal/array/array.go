// Package array reads the marks by which plain MoldableJobs form an array.
package array

import (
	"strconv"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// NoIndex is the Index of a member whose name is not NAME-INDEX.
const NoIndex = -1

// Member is what a job says of its place in an array.
type Member struct {
	// Array is the array's name, or "" for a job of none.
	Array string
	Index int
	// Size and Parallelism are 0 unless the job states a positive number.
	Size, Parallelism int
}

// Of returns a job's place in its array.
func Of(job *metav1.ObjectMeta) Member {
	m := Member{Array: job.Labels[v1alpha1.LabelArray], Index: NoIndex}
	if m.Array == "" {
		return m
	}
	if suffix, ok := strings.CutPrefix(job.Name, m.Array+"-"); ok {
		m.Index = number(suffix, NoIndex)
	}
	m.Size = number(job.Annotations[v1alpha1.AnnotationArraySize], 0)
	m.Parallelism = number(job.Annotations[v1alpha1.AnnotationArrayParallelism], 0)
	return m
}

// JobName returns the name of an array's job.
func JobName(array string, index int) string { return array + "-" + strconv.Itoa(index) }

func number(text string, otherwise int) int {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return otherwise
	}
	return int(n)
}
