// Package cli is the kubectl plugin: one file for each command.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/cli-runtime/pkg/genericclioptions"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"k8s.io/klog/v2"

	"github.com/moldable-sched/moldable/internal/version"
)

// interrupted is the exit status that shells give a command ended by Ctrl-C.
const interrupted = 130

// Main runs the plugin with the given arguments, and returns its exit status.
func Main(ctx context.Context, args []string, streams genericiooptions.IOStreams) int {
	root := NewCommand(streams)
	root.SetArgs(append([]string{}, args...)) // Given nil, cobra would read os.Args.
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(ctx.Err(), context.Canceled):
		return interrupted
	case meta.IsNoMatchError(err):
		err = errors.New("this cluster has no MoldableJob resource: install Moldable, or choose another --context")
	}
	for line := range strings.Lines("error: " + err.Error()) {
		note(streams.ErrOut, strings.TrimSuffix(line, "\n"))
	}
	return 1
}

// NewCommand returns the root of the plugin's command tree.
func NewCommand(streams genericiooptions.IOStreams) *cobra.Command {
	root := &cobra.Command{
		Use:           "kubectl-moldable",
		Short:         "Plan, submit and inspect jobs that can run on more or fewer cores or GPUs",
		Version:       version.String(),
		Annotations:   map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl moldable"},
		SilenceUsage:  true,
		SilenceErrors: true,
		// kubectl completes its plugins through kubectl_complete-moldable.
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	root.SetIn(streams.In)
	root.SetOut(streams.Out)
	root.SetErr(streams.ErrOut)

	k := kube{flags: genericclioptions.NewConfigFlags(true), errOut: streams.ErrOut}
	k.flags.AddFlags(root.PersistentFlags())
	addVerbosity(root)
	k.completeKubeFlags(root)
	setHelp(root)

	root.AddCommand(
		newPlanCommand(streams, k),
		newSubmitCommand(streams, k),
		newQueueCommand(streams, k),
		newWhyCommand(streams, k),
		newLogsCommand(streams, k),
		newCancelCommand(streams, k),
		newHoldCommand(streams, k),
		newReleaseCommand(streams, k),
		newGanttCommand(streams, k),
		newUsageCommand(streams, k),
		newVersionCommand(),
		newSimulateCommand(streams),
		newFitCommand(streams),
	)
	unifyDurations(root.Commands())
	return root
}

// addVerbosity adds kubectl's -v, which shows the requests to the API server from 6 up.
func addVerbosity(root *cobra.Command) {
	logging := flag.NewFlagSet("", flag.ContinueOnError)
	klog.InitFlags(logging)
	root.PersistentFlags().AddGoFlag(logging.Lookup("v"))
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the plugin's version",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "kubectl moldable version", version.String())
			return err
		},
	}
}

// noArguments refuses arguments, and says what to do instead.
func noArguments(advice string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fmt.Errorf("unexpected argument %q: %s", args[0], advice)
		}
		return nil
	}
}

func oneJobArgument(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("give the name of one job or array: %s NAME", cmd.CommandPath())
	}
	return nil
}
