package chart

import (
	"io"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestDuration(t *testing.T) {
	for seconds, want := range map[float64]string{
		0: "0s", 0.0123: "0.0123s", 4.361: "4.36s", 59.97: "1m", 146.2: "2m26s", 3599.8: "1h", 3725: "1h2m", 273600: "3d4h", -90: "-1m30s",
	} {
		if got := Duration(seconds); got != want {
			t.Errorf("Duration(%v) = %q, want %q", seconds, got, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for name, tc := range map[string]struct{ got, want []float64 }{
		"linear":     {scale{low: -3, high: 43}.ticks(5), []float64{0, 10, 20, 30, 40}},
		"log":        {scale{low: 0.9, high: 60, log: true}.ticks(8), []float64{1, 2, 5, 10, 20, 50}},
		"wide log":   {scale{low: 1, high: 2e6, log: true}.ticks(4), []float64{1, 100, 1e4, 1e6}},
		"narrow log": {scale{low: 11, high: 19, log: true}.ticks(4), []float64{12, 14, 16, 18}},
		"time":       {scale{high: 3700}.timeTicks(5), []float64{0, 900, 1800, 2700, 3600}},
		"log time":   {scale{low: 25, high: 4000, log: true}.timeTicks(4), []float64{30, 120, 600, 3600}},
		"cores":      {scale{high: 96}.sizeTicks(4), []float64{0, 32, 64, 96}},
	} {
		if !slices.Equal(tc.got, tc.want) {
			t.Errorf("%s: %v, want %v", name, tc.got, tc.want)
		}
	}
}

func samplePlot(name string) Plot {
	return Plot{
		Title: name, X: Axis{Label: name, Log: true}, Y: Axis{Label: name},
		Series: []Series{
			{Name: name, Style: LineAndDots, X: []float64{1, 10, 100}, Y: []float64{0, 5, 10}},
			{Name: "guide", Style: Line, X: []float64{1, 100}, Y: []float64{10, 2}},
		},
		Marks: []Mark{{X: 50, Label: name}},
	}
}

func sampleBars(name string) Bars {
	return Bars{Title: name, Groups: []string{name, "b"}, Series: []BarSeries{{name, []float64{1, 2}}, {"other", []float64{3, 0.25}}}}
}

func TestPanelsKeepTextAsText(t *testing.T) {
	elements, text := parseSVG(t, render(t, func(w io.Writer) error { return WritePanels(w, 2, samplePlot(hostile), sampleBars(hostile)) }))
	// Each legend adds a swatch for each series, and the background is a rectangle too.
	if elements["script"]+elements["img"] > 0 || elements["circle"] != 3+1 || elements["polyline"] != 2+2 || elements["rect"] != 4+2+1 {
		t.Errorf("elements: %v", elements)
	}
	if !strings.Contains(text, Printable(hostile)) || !strings.Contains(text, "0.25") {
		t.Errorf("text: %q", text)
	}
	drawing := render(t, func(w io.Writer) error { return samplePlot(hostile).WriteText(w, Terminal{}) })
	if strings.Contains(drawing, "\x1b") || strings.Count(drawing, "●") != 3+1 || !strings.Contains(drawing, "+ guide") || !strings.Contains(drawing, "+++") {
		t.Errorf("as text: %q", drawing)
	}
}

func TestALogAxisSpacesRatiosEvenly(t *testing.T) {
	x, _, err := samplePlot("").scales()
	if err != nil || math.Abs(x.fraction(10)-0.5) > 1e-9 || x.fraction(1) <= 0 || x.fraction(100) >= 1 {
		t.Errorf("scale %+v, error %v", x, err)
	}
}

func TestPanelsRefuseWhatTheyCannotShow(t *testing.T) {
	one := []float64{1}
	for want, panel := range map[string]Panel{
		"no values":             Plot{},
		"cannot show 0":         Plot{X: Axis{Log: true}, Series: []Series{{X: []float64{0}, Y: one}}},
		"cannot show NaN":       Plot{Series: []Series{{X: one, Y: []float64{math.NaN()}}}},
		"1 values of X but 0":   Plot{Series: []Series{{X: one}}},
		"1 values for 0 groups": Bars{Series: []BarSeries{{Values: one}}},
	} {
		if err := WritePanels(io.Discard, 1, panel); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
	for _, axis := range []Axis{{}, {Log: true}, {Log: true, Time: true}} {
		onePoint := Plot{X: axis, Y: axis, Series: []Series{{Style: Dots, X: one, Y: one}}}
		parseSVG(t, render(t, func(w io.Writer) error { return WritePanels(w, 1, onePoint) }))
	}
}

func TestBarsOfTimesHaveRoundTicks(t *testing.T) {
	var image strings.Builder
	if err := WritePanels(&image, 1, Bars{Y: Axis{Time: true}, Groups: []string{""}, Series: []BarSeries{{Values: []float64{100_000}}}}); err != nil {
		t.Fatal(err)
	}
	for _, label := range []string{">6h<", ">12h<", ">1d<", ">1d4h<"} {
		if !strings.Contains(image.String(), label) {
			t.Errorf("%s is missing from:\n%s", label, &image)
		}
	}
}
