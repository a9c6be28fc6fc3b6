package slurm

import (
	"errors"
	"testing"
	"time"
)

func TestDatesAsSpreadsheetsSaveThem(t *testing.T) {
	want := float64(time.Date(2025, 3, 14, 18, 0, 0, 0, time.UTC).Unix())
	for _, cell := range []string{
		"2025-03-14T18:00:00", "2025-03-14T19:00:00+01:00", "2025-03-14 18:00", "14.03.2025 18:00:00", "14 Mar 2025 18:00:00",
		"14/03/2025 18:00", "3/14/2025 6:00:00 PM", "1741975200", "45730.75", "45730,75",
	} {
		if got, err := new(calendar).parse(cell); err != nil || got != want {
			t.Errorf("%s: got %.0f, %v", cell, got, err)
		}
	}
}

func TestTheOrderOfDayAndMonthIsNotGuessed(t *testing.T) {
	var c calendar
	if _, err := c.parse("01/04/2025 00:00"); !errors.Is(err, errTwoDates) {
		t.Errorf("got %v", err)
	}
	before, _ := c.parse("31/03/2025 00:00")
	if after, err := c.parse("01/04/2025 00:00"); err != nil || after-before != 86400 {
		t.Errorf("the next day is %v s later, %v", after-before, err)
	}
}

func TestCount(t *testing.T) {
	for cell, want := range map[string]int{"16": 16, "16.0": 16, "2.000": 2000, "2,000": 2000, "1.50K": 1536, "1M": 1 << 20, "0.5": 0, "-1": 0, "4096M": 0} {
		if got, ok := Count(cell); got != want || ok != (want > 0) {
			t.Errorf("%s: got %d, %v", cell, got, ok)
		}
	}
}
