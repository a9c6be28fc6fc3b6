package array

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// Indexes is a set of indexes, in increasing order.
type Indexes []int

var errTooMany = fmt.Errorf("an array has at most %d jobs", v1alpha1.MaxArraySize)

// ParseIndexes reads a list in Slurm's notation, such as "1-50", "1,3,7" or "0-100:5".
// The empty text is the empty set.
func ParseIndexes(text string) (Indexes, error) {
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var set Indexes
	for item := range strings.SplitSeq(text, ",") {
		first, last, step, err := parseRange(item)
		if err != nil {
			return nil, fmt.Errorf("%q: %w", item, err)
		}
		if (last-first)/step >= v1alpha1.MaxArraySize {
			return nil, errTooMany
		}
		for i := first; i <= last; i += step {
			set = append(set, i)
		}
		if len(set) > v1alpha1.MaxArraySize {
			if set = Sorted(set); len(set) > v1alpha1.MaxArraySize {
				return nil, errTooMany
			}
		}
	}
	return Sorted(set), nil
}

func parseRange(item string) (first, last, step int, err error) {
	span, stepText, stepped := strings.Cut(item, ":")
	from, to, ranged := strings.Cut(span, "-")
	first, step = number(strings.TrimSpace(from), NoIndex), 1
	if last = first; ranged {
		last = number(strings.TrimSpace(to), NoIndex)
	}
	if stepped {
		step = number(strings.TrimSpace(stepText), 0)
	}
	switch {
	case first == NoIndex || last == NoIndex || stepped && !ranged:
		err = errors.New("write an index from 0 to 2147483647, a range such as 1-50, or one with a step such as 0-100:5")
	case last < first:
		err = errors.New("write the smaller index first")
	case step == 0:
		err = errors.New("write a step of at least 1")
	}
	return first, last, step, err
}

// Sorted makes a set of any list, in place.
func Sorted(indexes []int) Indexes {
	slices.Sort(indexes)
	return slices.Compact(indexes)
}

// Has reports whether an index is in the set.
func (s Indexes) Has(index int) bool {
	_, found := slices.BinarySearch(s, index)
	return found
}

// String returns the form that ParseIndexes reads. Three or more evenly spaced indexes become a range.
func (s Indexes) String() string {
	var items []string
	for len(s) > 0 {
		n := 1
		for n < len(s) && s[n]-s[n-1] == s[1]-s[0] {
			n++
		}
		item := strconv.Itoa(s[0])
		switch {
		case n > 1 && s[1]-s[0] == 1:
			item += "-" + strconv.Itoa(s[n-1])
		case n > 2:
			item += "-" + strconv.Itoa(s[n-1]) + ":" + strconv.Itoa(s[1]-s[0])
		default:
			n = 1
		}
		items, s = append(items, item), s[n:]
	}
	return strings.Join(items, ",")
}
