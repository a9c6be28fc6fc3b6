package simulate

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/moldable-sched/moldable/pkg/speedup"
)

const (
	curvesHeader = "profile,size,seconds\n"
	jobsHeader   = "job,submit_seconds,user,profile,size\n"
	someCurves   = curvesHeader + "net,1,100\nnet,4,30\nnet,16,10\n"
)

func readBoth(curvesText, jobsText string) ([]GPUJob, error) {
	curves, err := ReadCurves(strings.NewReader(curvesText))
	if err != nil {
		return nil, err
	}
	return ReadJobs(strings.NewReader(jobsText), curves, Cluster{Nodes: 2, NodeGPUs: 4})
}

func TestJobsComeBySubmitTime(t *testing.T) {
	jobs, err := readBoth(curvesHeader+"net,4,30\n", jobsHeader+"b,7.5,ann,net,4\na,2,,net,4.0\n")
	if err != nil {
		t.Fatal(err)
	}
	want := []GPUJob{linear("a", 2, 120, 4), linear("b", 7.5, 120, 4)}
	want[0].Profile, want[1].Profile, want[1].User = "net", "net", "ann"
	if diff := cmp.Diff(want, jobs); diff != "" {
		t.Error(diff)
	}
}

func TestAMisspelledRowIsAStray(t *testing.T) {
	curves, err := ReadCurves(strings.NewReader(someCurves + "Net,8,20\nrigid,2,50\n"))
	if got := curves.Strays([]GPUJob{{Profile: "rigid"}}); err != nil || !slices.Equal(got, []string{"Net"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestBadCurvesAreNamed(t *testing.T) {
	var many strings.Builder
	for size := range maxCurveSizes + 1 {
		fmt.Fprintf(&many, "net,%d,1\n", size+1)
	}
	for rows, want := range map[string]string{
		"net,0.5,10":         `line 2, column size: "0.5" is not a whole number of GPUs`,
		"net,0,10":           `line 2, column size: "0" is not a whole number of GPUs`,
		"net,1,NaN":          `line 2, column seconds: "NaN" is not a number`,
		"net,1,0":            `line 2, column seconds: "0" is not a number from 0.001`,
		",1,10":              `line 2, column profile: the cell is empty`,
		"net,1,10\nnet,1,20": `line 3, column size: "1" is given for "net" on line 2 already`,
		many.String():        `line 258, column profile: "net" has more than the limit`,
	} {
		if _, err := ReadCurves(strings.NewReader(curvesHeader + rows)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", rows, err, want)
		}
	}
}

func TestBadJobsAreNamed(t *testing.T) {
	for rows, want := range map[string]string{
		"a,0,u,net,1.5":            `line 2, column size: "1.5" is not a whole number of GPUs`,
		"a,0,u,net,2":              `line 2, column size: "2" is not a size in the curve of "net"`,
		"a,0,u,net,16":             `line 2, column size: "16" is more than the cluster's 8 GPUs`,
		"a,0,u,web,1":              `line 2, column profile: "web" has no curve`,
		"a,-1,u,net,1":             `line 2, column submit_seconds: "-1" is not a number from 0`,
		"a,Inf,u,net,1":            `line 2, column submit_seconds: "Inf" is not a number`,
		"a,0,u,net":                `line 2, column size: the cell is empty`,
		"a,0,u,net,1\na,5,u,net,1": `line 3, column job: "a" is on line 2 already`,
	} {
		if _, err := readBoth(someCurves, jobsHeader+rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", rows, err, want)
		}
	}
}

func FuzzReadJobs(f *testing.F) {
	f.Add(someCurves, jobsHeader+"b,7.5,u1,net,4\na,2,,net,1\n")
	f.Add("sep=;\nprofile;size;seconds\nnet;1;1.200,5\n", "| job | submit_seconds | profile | size |\n|--|--|--|--|\n| a | 0 | net | 1 |\n")
	f.Fuzz(func(t *testing.T, curves, jobs string) {
		read, _ := readBoth(curves, jobs)
		for _, j := range read {
			if _, err := speedup.Table(j.Curve); err != nil || j.Name == "" || !(j.Submit >= 0) || j.Size < 1 {
				t.Errorf("%+v was read: %v", j, err)
			}
		}
	})
}
