package chart

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestAFoldedArrayHoldsAsMuchAtEveryMoment(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		jobs := rapid.SliceOf(rapid.Custom(func(t *rapid.T) Job {
			start := float64(rapid.IntRange(0, 9).Draw(t, "start"))
			return Job{
				Array: rapid.SampledFrom([]string{"", "a", "b"}).Draw(t, "array"), State: State(rapid.IntRange(0, 2).Draw(t, "state")),
				Cores: rapid.IntRange(1, 8).Draw(t, "cores"), Start: start, End: start + float64(rapid.IntRange(0, 5).Draw(t, "length")),
			}
		})).Draw(t, "jobs")
		type cell struct {
			array string
			state State
			at    float64
		}
		held := map[cell]int{}
		for _, job := range jobs {
			for at := job.Start; at < job.End; at++ {
				held[cell{job.Array, job.State, at}] += job.Cores
			}
		}
		l := &layout{Gantt: Gantt{Jobs: jobs}}
		l.fold()
		for _, block := range l.Jobs {
			for at := block.Start; at < block.End; at++ {
				held[cell{block.Name, block.State, at}] -= block.Cores
			}
		}
		for where, difference := range held {
			if difference != 0 {
				t.Fatalf("%+v differs by %d cores", where, difference)
			}
		}
	})
}

func TestAnArrayHasOneLine(t *testing.T) {
	g := Gantt{Cores: 8, Now: time.Unix(0, 0), Jobs: []Job{{Name: "merge", Cores: 8, Start: 90, End: 100}}}
	for i := range 40 {
		job := Job{Name: "member", Array: "<sweep>", Cores: 2, Start: float64(i/4*10 - 10), End: float64(i / 4 * 10)}
		if i < 4 {
			job.State = Finished
		}
		g.Jobs = append(g.Jobs, job)
	}
	var text, page, image strings.Builder
	for _, err := range []error{g.WriteText(&text, Terminal{}), g.WriteHTML(&page), g.WriteSVG(&image)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range []struct {
		in, phrase string
		want       int
	}{
		{text.String(), "41 jobs on 8 cores", 1},
		{text.String(), "<sweep>: 4 finished, 36 planned; each on 2 cores", 1},
		{text.String() + page.String() + image.String(), "member", 0},
		{page.String() + image.String(), "<sweep>", 0},
		{page.String(), "<tr><td>", 2},
		{page.String(), `class="block array"`, 2},
		{image.String(), "up to 8 cores for 1m40s", 1},
	} {
		if got := strings.Count(c.in, c.phrase); got != c.want {
			t.Errorf("%q occurs %d times, want %d, in:\n%s", c.phrase, got, c.want, c.in)
		}
	}
}
