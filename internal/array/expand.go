package array

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// AnnotationSubmission is equal on the jobs that Expand makes of equal arguments. The jobs
// themselves cannot be compared, as the API server, webhooks and their owner all change them.
const AnnotationSubmission = "moldable.dev/array-submission"

// IndexReference is the value of a variable that is to hold the index too. With it, an array's templates differ in one value only.
const IndexReference = "$(" + v1alpha1.EnvIndex + ")"

// A Shape says which jobs an array has, and how many may run at once.
type Shape struct {
	Indexes Indexes
	// Parallelism is 0 for no limit.
	Parallelism int
}

// ParseShape reads what sbatch --array does: indexes, and then perhaps a limit, as in "1-50%4".
func ParseShape(text string) (shape Shape, err error) {
	indexes, limit, limited := strings.Cut(text, "%")
	if shape.Indexes, err = ParseIndexes(indexes); err != nil {
		return Shape{}, err
	}
	switch shape.Parallelism = number(strings.TrimSpace(limit), 0); {
	case len(shape.Indexes) == 0:
		return Shape{}, errors.New("write the indexes, such as 1-50, 1,3,7 or 0-100:5")
	case limited && shape.Parallelism == 0:
		return Shape{}, fmt.Errorf("write the most jobs to run at once after the %%, from 1 up, not %q", limit)
	}
	return shape, nil
}

// Expand returns the jobs of an array that takes its name, and all else, from a model job.
func Expand(model *v1alpha1.MoldableJob, shape Shape) ([]*v1alpha1.MoldableJob, error) {
	longest := JobName(model.Name, shape.Indexes[len(shape.Indexes)-1])
	if excess := len(longest) - validation.LabelValueMaxLength; excess > 0 {
		return nil, fmt.Errorf("the job %q would have a name of over %d characters: shorten the array's name by %d",
			longest, validation.LabelValueMaxLength, excess)
	}
	marked := model.DeepCopy()
	metav1.SetMetaDataLabel(&marked.ObjectMeta, v1alpha1.LabelArray, model.Name)
	metav1.SetMetaDataAnnotation(&marked.ObjectMeta, v1alpha1.AnnotationArraySize, strconv.Itoa(len(shape.Indexes)))
	if shape.Parallelism > 0 {
		metav1.SetMetaDataAnnotation(&marked.ObjectMeta, v1alpha1.AnnotationArrayParallelism, strconv.Itoa(shape.Parallelism))
	}
	submission, err := digest(marked, shape.Indexes)
	if err != nil {
		return nil, err
	}
	marked.Annotations[AnnotationSubmission] = submission

	jobs := make([]*v1alpha1.MoldableJob, len(shape.Indexes))
	for i, index := range shape.Indexes {
		jobs[i] = marked.DeepCopy()
		jobs[i].Name = JobName(model.Name, index)
		pod := &jobs[i].Spec.Template.Spec
		tellIndex(pod.InitContainers, index)
		tellIndex(pod.Containers, index)
	}
	return jobs, nil
}

func digest(job *v1alpha1.MoldableJob, indexes Indexes) (string, error) {
	text, err := json.Marshal(job)
	sum := sha256.Sum256(append(text, indexes.String()...))
	return hex.EncodeToString(sum[:8]), err
}

// tellIndex puts the index first among the variables, so that the others can refer to it.
func tellIndex(containers []corev1.Container, index int) {
	ours := corev1.EnvVar{Name: v1alpha1.EnvIndex, Value: strconv.Itoa(index)}
	for i := range containers {
		env := slices.DeleteFunc(containers[i].Env, func(v corev1.EnvVar) bool { return v.Name == ours.Name })
		containers[i].Env = slices.Insert(env, 0, ours)
	}
}
