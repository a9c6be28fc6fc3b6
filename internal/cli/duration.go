package cli

import (
	"errors"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// parseDuration reads both what a manifest may hold and what Go's flags take.
func parseDuration(text string) (time.Duration, error) {
	if d, err := time.ParseDuration(text); err == nil {
		return d, nil
	}
	if d := v1alpha1.Duration(text).Or(0); d > 0 || text == "0d" || text == "00:00:00" {
		return d, nil
	}
	return 0, errors.New("write a duration with its units, such as 90s, 1h30m, 7d, 01:30:00 or 2-00:00:00")
}

// manifestDuration turns a flag's text into a manifest's Duration, and keeps its spelling if that is one.
// It leaves a mistake as it is, for Duration.Seconds to report.
func manifestDuration(text string) v1alpha1.Duration {
	if d, err := parseDuration(text); err == nil && d > 0 && v1alpha1.Duration(text).Or(0) == 0 {
		return v1alpha1.DurationOf(d.Seconds())
	}
	return v1alpha1.Duration(text)
}

// A durationFlag is pflag's own, behind parseDuration.
type durationFlag struct{ pflag.Value }

func (f durationFlag) Set(text string) error {
	d, err := parseDuration(text)
	if err != nil {
		return err
	}
	return f.Value.Set(d.String())
}

// unifyDurations gives every duration flag of the commands one syntax.
func unifyDurations(commands []*cobra.Command) {
	for _, cmd := range commands {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if flag.Value.Type() != "duration" {
				return
			}
			if flag.Value = (durationFlag{flag.Value}); flag.DefValue == "0s" {
				flag.DefValue = "0" // Help leaves out a default that is spelled so.
			}
		})
	}
}
