package simulate

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
	"github.com/moldable-sched/moldable/pkg/speedup"
)

const (
	// A run takes from a millisecond to about 30 years.
	shortestRun, longestRun = 1e-3, 1e9
	// maxCurveSizes bounds memory, since each job has its own copy of its curve.
	maxCurveSizes = 256
)

// Curves holds the run times of each profile. A point's Cores counts GPUs.
type Curves map[string][]speedup.Point

// A GPUJob is one row of a file of jobs.
type GPUJob struct {
	Name, User, Profile string
	// Submit is in seconds, and Size is the GPUs that it asked for.
	Submit float64
	Size   int
	Curve  []speedup.Point
}

// ReadCurves reads a CSV file with the columns profile, size and seconds.
func ReadCurves(r io.Reader) (Curves, error) {
	rows, err := sheet.ReadNamed(r, []string{"profile", "size", "seconds"})
	if err != nil {
		return nil, err
	}
	type key struct {
		profile string
		size    int
	}
	curves, lines := Curves{}, map[key]int{}
	for _, row := range rows {
		profile, errProfile := row.Name("profile")
		size, errSize := gpusIn(row)
		seconds, errSeconds := row.Number("seconds", shortestRun, longestRun)
		if err := cmp.Or(errProfile, errSize, errSeconds); err != nil {
			return nil, err
		}
		if line := lines[key{profile, size}]; line > 0 {
			return nil, row.Fault("size", fmt.Sprintf("is given for %.40q on line %d already", profile, line))
		}
		if len(curves[profile]) == maxCurveSizes {
			return nil, row.Fault("profile", fmt.Sprintf("has more than the limit of %d sizes", maxCurveSizes))
		}
		curves[profile], lines[key{profile, size}] = append(curves[profile], speedup.Point{Cores: size, Seconds: seconds}), row.Line
	}
	return curves, nil
}

// Strays returns the profiles that have a single row and no job, in order. Such a
// row is likely misspelled, and so missing from another profile's curve.
func (c Curves) Strays(jobs []GPUJob) []string {
	used := map[string]bool{}
	for _, j := range jobs {
		used[j.Profile] = true
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(profile string) bool { return used[profile] || len(c[profile]) > 1 })
}

// ReadJobs reads a CSV file with the columns job, submit_seconds, profile, size and
// optionally user. It returns the jobs by submit time.
func ReadJobs(r io.Reader, curves Curves, c Cluster) ([]GPUJob, error) {
	rows, err := sheet.ReadNamed(r, []string{"job", "submit_seconds", "profile", "size"}, "user")
	if err != nil {
		return nil, err
	}
	jobs, lines := make([]GPUJob, len(rows)), map[string]int{}
	for i, row := range rows {
		if jobs[i], err = jobIn(row, curves, c); err != nil {
			return nil, err
		}
		if line := lines[jobs[i].Name]; line > 0 {
			return nil, row.Fault("job", fmt.Sprintf("is on line %d already", line))
		}
		lines[jobs[i].Name] = row.Line
	}
	slices.SortStableFunc(jobs, func(a, b GPUJob) int { return cmp.Compare(a.Submit, b.Submit) })
	return jobs, nil
}

func jobIn(row sheet.Record, curves Curves, c Cluster) (GPUJob, error) {
	name, errName := row.Name("job")
	submit, errSubmit := row.Number("submit_seconds", 0, maxSeconds)
	profile, errProfile := row.Name("profile")
	size, errSize := gpusIn(row)
	switch err := cmp.Or(errName, errSubmit, errProfile, errSize); {
	case err != nil:
		return GPUJob{}, err
	case curves[profile] == nil:
		return GPUJob{}, row.Fault("profile", "has no curve in the file of curves")
	case size > c.GPUs():
		return GPUJob{}, row.Fault("size", fmt.Sprintf("is more than the cluster's %d GPUs", c.GPUs()))
	case !slices.ContainsFunc(curves[profile], func(p speedup.Point) bool { return p.Cores == size }):
		return GPUJob{}, row.Fault("size", fmt.Sprintf("is not a size in the curve of %.40q", profile))
	}
	return GPUJob{Name: name, User: row.Text("user"), Profile: profile, Submit: submit, Size: size, Curve: curves[profile]}, nil
}

func gpusIn(row sheet.Record) (int, error) {
	size, err := row.Number("size", 0, MaxNodes*MaxNodeGPUs)
	if err == nil && (size < 1 || size != math.Trunc(size)) {
		err = row.Fault("size", "is not a whole number of GPUs, from 1")
	}
	return int(size), err
}
