package array

import (
	"slices"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

func TestParseIndexes(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "1-50": "1-50", "7, 1,3": "1,3,7", "0-102:5": "0-100:5", "1-3,2-5,9": "1-5,9", "1,3,4,5": "1,3-5",
		"1-10000,1-10000": "1-10000", "2147483647": "2147483647",
	} {
		if got, err := ParseIndexes(text); err != nil || got.String() != want {
			t.Errorf("ParseIndexes(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"5-1": "smaller index first", "1-5:0": "step", "-1": "write an index", "1,,2": "write an index", "3:2": "write an index",
		"0-10000": "at most 10000", "0-2000000000": "at most 10000", "1-9000,10001-19000": "at most 10000", "99999999999": "write an index",
	} {
		if _, err := ParseIndexes(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseIndexes(%q) fails with %v; want %q", text, err, want)
		}
	}
}

func FuzzIndexes(f *testing.F) {
	f.Add("1-9:2,4,20-22")
	f.Fuzz(func(t *testing.T, text string) {
		set, err := ParseIndexes(text)
		if err != nil {
			return
		}
		if again, err := ParseIndexes(set.String()); err != nil || !slices.Equal(set, again) {
			t.Errorf("%q prints as %q, which reads as %v, %v", text, set, again, err)
		}
	})
}

func TestOf(t *testing.T) {
	job := &metav1.ObjectMeta{Name: "sweep-2-7", Labels: map[string]string{v1alpha1.LabelArray: "sweep-2"},
		Annotations: map[string]string{v1alpha1.AnnotationArraySize: "50", v1alpha1.AnnotationArrayParallelism: "-4"}}
	if got, want := Of(job), (Member{Array: "sweep-2", Index: 7, Size: 50}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	job.Name = "other"
	if got := Of(job); got.Index != NoIndex || got.Array != "sweep-2" {
		t.Errorf("a member of another name is %+v", got)
	}
}
