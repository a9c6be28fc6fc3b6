package cli

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/plugin/chart"
	"github.com/moldable-sched/moldable/internal/simulate"
)

type simulateTeams struct {
	fairShare            bool
	weights              []string
	halfLife, minRuntime string
}

func (o *simulateOptions) addTeamFlags(flags *pflag.FlagSet) {
	t := &o.teams
	flags.BoolVar(&t.fairShare, "fair-share", false, "Give the moldable policy fair share between the log's users, and report on each user")
	flags.StringSliceVar(&t.weights, "weights", nil, "The weights of some users with --fair-share, as `USER=WEIGHT,...` (default: 1 each)")
	flags.StringVar(&t.halfLife, "half-life", "168h", "The `time` after which past use counts half, with --fair-share")
	flags.BoolVar(&o.replay.ByUser, "by-user", false, "Report on each user, also without --fair-share")
	flags.Float64Var(&o.replay.Urgent, "urgent", 0, "Let this `fraction` of the jobs go first and preempt, under moldable and, youngest first, under easy")
	flags.StringVar(&t.minRuntime, "min-runtime", "10m", "The `time` for which a job runs before an --urgent one may preempt it")
	flags.Float64Var(&o.replay.MinEfficiency, "min-efficiency", 0, "The minEfficiency of the moldable policy's pool, above 0 and at most 1 (default: none)")
}

func (o *simulateOptions) checkTeams(flags *pflag.FlagSet) error {
	t, replay := &o.teams, &o.replay
	_, badHalfLife := manifestDuration(t.halfLife).Seconds()
	_, badMinRuntime := manifestDuration(t.minRuntime).Seconds()
	switch {
	case !t.fairShare && (flags.Changed("weights") || flags.Changed("half-life")):
		return errors.New("--weights and --half-life need --fair-share")
	case badHalfLife != nil:
		return fmt.Errorf("--half-life: %w", badHalfLife)
	case !(replay.Urgent >= 0 && replay.Urgent <= 1):
		return fmt.Errorf("--urgent must be from 0 to 1, not %v", replay.Urgent)
	case replay.Urgent == 0 && flags.Changed("min-runtime"):
		return errors.New("--min-runtime needs --urgent")
	case badMinRuntime != nil && t.minRuntime != "0" && t.minRuntime != "0s":
		return fmt.Errorf("--min-runtime, unless 0s: %w", badMinRuntime)
	case flags.Changed("min-efficiency") && !(replay.MinEfficiency > 0 && replay.MinEfficiency <= 1):
		return fmt.Errorf("--min-efficiency must be above 0 and at most 1, not %v", replay.MinEfficiency)
	}
	if replay.MinRuntime = manifestDuration(t.minRuntime).Or(0); !t.fairShare {
		return nil
	}
	replay.ByUser, replay.FairShare = true, &v1alpha1.FairShare{HalfLife: manifestDuration(t.halfLife), Weights: map[string]v1alpha1.Weight{}}
	for _, pair := range t.weights {
		user, number, _ := strings.Cut(pair, "=")
		weight, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
		if user = strings.TrimSpace(user); err != nil || !(weight > 0) || math.IsInf(weight, 1) {
			return fmt.Errorf("--weights: %.40q must be a user, \"=\" and a number above 0", pair)
		}
		if _, repeated := replay.FairShare.Weights[user]; repeated {
			return fmt.Errorf("--weights names the user %.40q twice", user)
		}
		replay.FairShare.Weights[user] = v1alpha1.Weight(weight)
	}
	return nil
}

// warnOfUsers says where fair share had nothing to go by.
func (o *simulateOptions) warnOfUsers(users []simulate.UserResult) {
	share := o.replay.FairShare
	if share == nil {
		return
	}
	if len(users) == 1 {
		warn(o.ErrOut, "the jobs have one user or none, so --fair-share changes nothing; the user is field 12 of a trace, or else the column user")
	}
	for _, name := range slices.Sorted(maps.Keys(share.Weights)) {
		if !slices.ContainsFunc(users, func(u simulate.UserResult) bool { return u.User == name }) {
			warn(o.ErrOut, fmt.Sprintf("--weights names the user %.40q, who has no job", name))
		}
	}
}

// printUsers gives each user's mean response under each policy.
func (o *simulateOptions) printUsers(report simulate.Report) error {
	first := report.Policies[0]
	if len(first.Users) == 0 {
		return nil
	}
	unit := "CORE-HOURS"
	if report.GPUs > 0 {
		unit = "GPU-HOURS"
	}
	fmt.Fprintf(o.Out, "\nEach user's use and longest wait under %s, and mean response under each policy:\n\n", first.Policy)
	t, header := newTable(o.Out), []string{"USER", "WEIGHT", "JOBS", unit, "LONGEST WAIT"}
	for _, r := range report.Policies {
		header = append(header, strings.ToUpper(string(r.Policy)))
	}
	t.row(header...)
	for i, u := range first.Users {
		weight := "-"
		if share := o.replay.FairShare; share != nil {
			weight = fmt.Sprint(cmp.Or(share.Weights[u.User], 1))
		}
		cells := []string{cmp.Or(u.User, "<none>"), weight, strconv.Itoa(u.Jobs), chart.Number(u.CoreHours + u.GPUHours), chart.Duration(u.MaxWait)}
		for _, r := range report.Policies {
			cells = append(cells, chart.Duration(r.Users[i].MeanResponse))
		}
		t.row(cells...)
	}
	return t.Flush()
}
