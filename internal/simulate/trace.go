package simulate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"unique"
)

// Limits on a trace. Its text may be of any length.
const (
	// MaxCores is the largest machine.
	MaxCores = 1 << 30
	// maxRecords keeps a replay, at about a kilobyte for each job, within 2 GiB, unless a larger limit is given.
	maxRecords = 2_000_000
	// maxSeconds, about 95 years, admits submit times that are Unix times.
	maxSeconds = 3e9
)

// A Trace is a log of rigid jobs on one machine.
type Trace struct {
	Cores int
	// CoresGuessed is set if no size was stated, so the least that explains the log was taken.
	CoresGuessed bool
	// Records is sorted by submit time.
	Records []Record
	Skipped []Skip
}

// A Record is one job of a Trace. Times are in seconds.
type Record struct {
	Submit, Runtime float64
	Cores           int
	// User is empty if the log does not say.
	User string
	// Limit is the time that the job asked for, or 0.
	Limit float64
}

// A Skip counts the records that were left out for one reason.
type Skip struct {
	Reason    string `json:"reason"`
	Records   int    `json:"records"`
	FirstLine int    `json:"firstLine"`
}

// ReadOptions say how to read a trace.
type ReadOptions struct {
	// Limit stops reading after so many usable records; 0 reads all.
	Limit int
	// Cores is the machine's size; 0 takes it from the log.
	Cores int
}

// A collector gathers the records of a log, whatever its format.
type collector struct {
	ReadOptions
	trace Trace
}

// errEnough ends the reading at ReadOptions.Limit.
var errEnough = errors.New("enough records")

// fits reports whether the machine has so many cores, and else counts the record as skipped.
func (c *collector) fits(cores, line int) bool {
	fits := cores <= cmp.Or(c.Cores, MaxCores)
	if !fits {
		c.skip("more processors than the machine has", line)
	}
	return fits
}

func (c *collector) full() bool { return c.Limit > 0 && len(c.trace.Records) == c.Limit }

func (c *collector) add(r Record) error {
	switch {
	case c.full():
		return errEnough
	case c.Limit == 0 && len(c.trace.Records) == maxRecords:
		return fmt.Errorf("the log has over %d jobs, and each takes about a kilobyte of memory; say how many to replay with --limit", maxRecords)
	}
	r.User = unique.Make(r.User).Value() // A part of the line would keep all of it in memory.
	c.trace.Records = append(c.trace.Records, r)
	return nil
}

func (c *collector) skip(reason string, line int) {
	i := slices.IndexFunc(c.trace.Skipped, func(s Skip) bool { return s.Reason == reason })
	if i < 0 {
		i = len(c.trace.Skipped)
		c.trace.Skipped = append(c.trace.Skipped, Skip{Reason: reason, FirstLine: line})
	}
	c.trace.Skipped[i].Records++
}

// finish returns the trace. A machine of no stated size has room for the widest job, and for busiest cores.
func (c *collector) finish(busiest int) (*Trace, error) {
	t := &c.trace
	if len(t.Records) == 0 {
		message := "the trace holds no usable record"
		for _, s := range t.Skipped {
			message += fmt.Sprintf("; %d skipped for %s", s.Records, s.Reason)
		}
		return nil, errors.New(message)
	}
	if t.Cores = c.Cores; t.Cores == 0 {
		t.Cores, t.CoresGuessed = min(busiest, MaxCores), true
		for _, r := range t.Records {
			t.Cores = max(t.Cores, r.Cores)
		}
	}
	slices.SortStableFunc(t.Records, func(a, b Record) int { return cmp.Compare(a.Submit, b.Submit) })
	return t, nil
}
