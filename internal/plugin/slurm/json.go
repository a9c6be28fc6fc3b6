package slurm

import (
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/internal/plugin/sheet"
)

var jsonMeta = regexp.MustCompile(`(?i)"slurm"\s*:|"(?:allocation_nodes|derived_exit_code)"\s*:`)

// IsJSON reports whether some text starts as the output of sacct --json does.
func IsJSON(head []byte) bool { return sheet.IsJSON(head) && jsonMeta.Match(head) }

// FromJSON reads the output of sacct --json as the table that sacct -X would print.
func FromJSON(text io.Reader) (header sheet.Row, rows iter.Seq2[sheet.Row, error]) {
	header = sheet.Row{Line: 1, Cells: strings.Fields("JobID JobName User Partition State AllocCPUS AllocTRES Submit Start ElapsedRaw TimelimitRaw")}
	return header, func(yield func(sheet.Row, error) bool) {
		for object, err := range sheet.Objects(text) {
			var job jsonJob
			if err == nil {
				if err = json.Unmarshal(object.Text, &job); err != nil {
					err = fmt.Errorf("line %d: not a job of sacct --json: %w", object.Line, err)
				}
			}
			if !yield(sheet.Row{Line: object.Line, Cells: job.cells()}, err) || err != nil {
				return
			}
		}
	}
}

type jsonJob struct {
	ID                    number `json:"job_id"`
	Name, User, Partition string
	Het                   struct {
		ID     number `json:"job_id"`
		Offset number `json:"job_offset"`
	}
	State struct{ Current state }
	Time  struct{ Submission, Start, Elapsed, Limit number }
	TRES  struct {
		Allocated []struct {
			Type, Name string
			Count      number
		}
	}
}

func (j *jsonJob) cells() []string {
	id := j.ID.String()
	if j.Het.ID > 0 {
		id = j.Het.ID.String() + "+" + j.Het.Offset.String()
	}
	var cores number
	var resources []string
	for _, r := range j.TRES.Allocated {
		if r.Type == "cpu" {
			cores = r.Count
		}
		resources = append(resources, strings.TrimSuffix(r.Type+"/"+r.Name, "/")+"="+r.Count.String())
	}
	return []string{
		id, j.Name, j.User, j.Partition, string(j.State.Current), cores.String(), strings.Join(resources, ","),
		j.Time.Submission.String(), j.Time.Start.String(), j.Time.Elapsed.String(), j.Time.Limit.String(),
	}
}

// A number is plain in older releases, and in newer ones may be {"set": true, "number": 5}.
type number int64

func (n number) String() string { return strconv.FormatInt(int64(n), 10) }

func (n *number) UnmarshalJSON(text []byte) error {
	if text[0] != '{' {
		return json.Unmarshal(text, (*int64)(n))
	}
	var optional struct {
		Set    bool
		Number int64
	}
	err := json.Unmarshal(text, &optional)
	if optional.Set {
		*n = number(optional.Number)
	}
	return err
}

// A state is a word in older releases, and in newer ones a list of it and its flags.
type state string

func (s *state) UnmarshalJSON(text []byte) error {
	if text[0] != '[' {
		return json.Unmarshal(text, (*string)(s))
	}
	var words []string
	err := json.Unmarshal(text, &words)
	if len(words) > 0 {
		*s = state(words[0])
	}
	return err
}
