package array

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	corev1 "k8s.io/api/core/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

func TestParseShape(t *testing.T) {
	if got, err := ParseShape("0-10:5%2"); err != nil || got.Indexes.String() != "0-10:5" || got.Parallelism != 2 {
		t.Errorf("got %v, %v", got, err)
	}
	for text, want := range map[string]string{"": "write the indexes", "%4": "write the indexes", "1-5%": "from 1 up", "1-5%0": "from 1 up", "1%2%3": "from 1 up"} {
		if _, err := ParseShape(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseShape(%q) fails with %v; want %q", text, err, want)
		}
	}
}

func expand(t *testing.T, model *v1alpha1.MoldableJob, shape Shape) []*v1alpha1.MoldableJob {
	t.Helper()
	jobs, err := Expand(model, shape)
	if err != nil {
		t.Fatal(err)
	}
	return jobs
}

func TestExpand(t *testing.T) {
	model := &v1alpha1.MoldableJob{}
	model.Name = "sweep"
	env := []corev1.EnvVar{{Name: "FILE", Value: "in-" + IndexReference}, {Name: v1alpha1.EnvIndex, Value: "9"}}
	model.Spec.Template.Spec = corev1.PodSpec{InitContainers: []corev1.Container{{Env: env}}, Containers: []corev1.Container{{}, {Env: env}}}
	before := model.DeepCopy()

	job := expand(t, model, Shape{Indexes{3, 7}, 1})[1]
	if got, want := Of(&job.ObjectMeta), (Member{Array: "sweep", Index: 7, Size: 2, Parallelism: 1}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	told := []corev1.EnvVar{{Name: v1alpha1.EnvIndex, Value: "7"}, env[0]}
	want := corev1.PodSpec{InitContainers: []corev1.Container{{Env: told}}, Containers: []corev1.Container{{Env: told[:1]}, {Env: told}}}
	if diff := cmp.Diff(want, job.Spec.Template.Spec) + cmp.Diff(before, model); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSubmissionsDifferInAnySetting(t *testing.T) {
	digestOf := func(pool string, shape Shape) string {
		return expand(t, &v1alpha1.MoldableJob{Spec: v1alpha1.MoldableJobSpec{Pool: pool}}, shape)[0].Annotations[AnnotationSubmission]
	}
	distinct := map[string]bool{
		digestOf("a", Shape{Indexes{1, 2}, 0}): true, digestOf("a", Shape{Indexes{1, 3}, 0}): true,
		digestOf("b", Shape{Indexes{1, 2}, 0}): true, digestOf("a", Shape{Indexes{1, 2}, 1}): true,
	}
	if len(distinct) != 4 || !distinct[digestOf("a", Shape{Indexes{1, 2}, 0})] {
		t.Errorf("the digests are %v", distinct)
	}
}
