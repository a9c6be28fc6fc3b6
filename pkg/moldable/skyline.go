package moldable

import "math"

// A skyline lists when the cores come free, earliest first. It places jobs as a
// fitter does, but with exact times, and is quick to copy.
type skyline []release

// choose returns the first shape of the menu that meets the deadline, or else
// the one that does the least work after it. With it come that work, and the
// index of the last release that the shape needs if it starts as early as it can.
func (sky skyline) choose(menu []shape, deadline float64) (best shape, last int, late float64) {
	late = math.Inf(1)
	i, cores, room := 0, sky[0].cores, deadline-sky[0].time
	for _, sh := range menu {
		for cores < sh.cores {
			i++
			cores, room = cores+sky[i].cores, deadline-sky[i].time
		}
		if sh.time <= room {
			return sh, i, 0
		}
		width := float64(sh.cores)
		if excess := width * (sh.time - room); excess < late {
			best, last, late = sh, i, excess
		} else if -width*room > late {
			break // wider shapes start later still
		}
	}
	return best, last, late
}

// place runs sh on the latest cores that let it meet the deadline, or else on
// those that end with the release at index last. It returns the start, and the
// core-seconds that it shuts in below itself.
func (sky *skyline) place(sh shape, last int, deadline float64) (start, hole float64) {
	s := *sky
	last = s.upTo(deadline-sh.time, last)
	start = s[last].time
	first, need := last, sh.cores
	for ; need > s[first].cores; first-- {
		need -= s[first].cores
		hole += float64(s[first].cores) * (start - s[first].time)
	}
	hole += float64(need) * (start - s[first].time)
	if s[first].cores -= need; s[first].cores > 0 {
		first++
	}

	// The releases from first to last are used up, and the job's own goes in.
	own := release{start + sh.time, sh.cores}
	after := s.upTo(own.time, last) + 1
	if first > last {
		s = append(s, own)
		copy(s[after+1:], s[after:])
		s[after] = own
	} else {
		at := first + copy(s[first:], s[last+1:after])
		if s[at] = own; at+1 < after {
			s = s[:at+1+copy(s[at+1:], s[after:])]
		}
	}
	*sky = s
	return start, hole
}

// upTo returns the index of the last release up to a time, or from if that is later.
func (sky skyline) upTo(time float64, from int) int {
	const near = 8 // releases that are quicker to scan than to bisect
	for span := len(sky) - from; span > near; {
		half := span / 2
		if sky[from+half].time <= time {
			from, span = from+half, span-half
		} else {
			span = half
		}
	}
	for from+1 < len(sky) && sky[from+1].time <= time {
		from++
	}
	return from
}
