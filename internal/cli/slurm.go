package cli

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A habit is what a user of Slurm may type, and what to type instead.
type habit struct{ flags, hint string }

// habits holds, by command, the flags of its counterpart in Slurm, and a few likely guesses.
var habits = map[string][]habit{
	"submit": {
		{"cpus cpu cpus-per-task mincpus threads core", "give --cores, as a size (8) or a range (4-32)"},
		{"ntasks nodes N ntasks-per-node", "give the total with --cores, and each pod's share with --per-pod"},
		{"mem", "give --memory, such as 2Gi"},
		{"mem-per-cpu", "give --memory-per-core, such as 2Gi"},
		{"mem-per-gpu", "give --memory-per-gpu, such as 32Gi"},
		{"cpus-per-gpu", "give --cpu-per-gpu"},
		{"gres gpu G gpus-per-task", "give --gpus, as a size (4) or a range (1-8)"},
		{"gpus-per-node", "give the total with --gpus, and each pod's share with --per-pod"},
		{"time t", "give --time-limit to stop the job after so long, and --runtime to say how long it should take"},
		{"partition p", "give --pool"},
		{"dependency depend d", "give --after, which also takes afterok:NAME, afterany:NAME and afternotok:NAME"},
		{"job-name J name", "the name is the first argument"},
		{"wrap", "put the command after --"},
		{"export", "give --env NAME=VALUE for each variable"},
		{"account A", "jobs are charged to their namespace, which -n chooses"},
		{"qos q priority nice", "give --priority-class"},
		{"requeue", "a job that loses its node is run again; --backoff-limit also retries one that fails"},
		{"error e", `"kubectl moldable logs" prints both output streams`},
		{"test-only", `give --dry-run, or ask "kubectl moldable plan" for a predicted start`},
		{"W", "give --wait"},
	},
	"queue": {
		{"partition p", "give --pool"},
		{"me u account", "it lists one namespace, which -n chooses, or with -A all"},
		{"array r", "give --unfold"},
		{"jobs job j name", "give the names as arguments"},
		{"start", "the column START has the predicted starts"},
		{"iterate i", "give --watch"},
	},
	"cancel": {
		{"name jobname", "give the names as arguments"},
		{"me u all", `give the names, as in "kubectl moldable cancel $(kubectl moldable queue -o name)"`},
	},
}

// hintFor returns what to type in place of an unknown flag, or "".
func hintFor(cmd *cobra.Command, err error) string {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return ""
	}
	for _, h := range habits[cmd.Name()] {
		if slices.Contains(strings.Fields(h.flags), unknown.GetSpecifiedName()) {
			return h.hint
		}
	}
	return ""
}
