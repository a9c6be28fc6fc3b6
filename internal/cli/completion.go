package cli

import (
	"context"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
)

// completionTimeout keeps the shell from hanging on a cluster that is down.
const completionTimeout = 3 * time.Second

func completeFlag(cmd *cobra.Command, flag string, complete cobra.CompletionFunc) {
	// This fails only for a flag that does not exist, which every test would meet.
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, complete))
}

func completeWords(cmd *cobra.Command, flag string, words ...string) {
	completeFlag(cmd, flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func completeManifests(cmd *cobra.Command, flag string) {
	completeFlag(cmd, flag, cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt))
}

// names completes with the names of the objects of a list.
func (k kube) names(list client.ObjectList) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, prefix string) ([]cobra.Completion, cobra.ShellCompDirective) {
		var names []cobra.Completion
		for _, object := range k.listQuickly(cmd.Context(), list) {
			if strings.HasPrefix(object.GetName(), prefix) {
				names = append(names, object.GetName())
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

// impatient returns a kube that soon gives up, and warns of nothing.
func (k kube) impatient() kube {
	k.errOut, k.flags.Timeout = io.Discard, new(completionTimeout.String())
	return k
}

func (k kube) listQuickly(ctx context.Context, list client.ObjectList) []client.Object {
	ctx, cancel := context.WithTimeout(ctx, completionTimeout)
	defer cancel()
	s, err := k.impatient().connect()
	if err != nil {
		return nil
	}
	objects, _ := listAll[client.Object](ctx, s, list, client.InNamespace(s.namespace))
	return objects
}

// jobNames completes with the jobs for which offer holds, and their arrays. An
// array's own jobs are offered only once its name has been typed, and a dash.
func (k kube) jobNames(offer func(*v1alpha1.MoldableJob) bool) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]cobra.Completion, cobra.ShellCompDirective) {
		var names []cobra.Completion
		for _, object := range k.listQuickly(cmd.Context(), &v1alpha1.MoldableJobList{}) {
			job, _ := object.(*v1alpha1.MoldableJob)
			name := arrayOf(job)
			if name == "" || strings.HasPrefix(prefix, name+"-") {
				name = job.Name
			}
			if offer(job) && strings.HasPrefix(name, prefix) && !slices.Contains(args, name) {
				names = append(names, name)
			}
		}
		slices.Sort(names)
		return slices.Compact(names), cobra.ShellCompDirectiveNoFileComp
	}
}

func anyJob(*v1alpha1.MoldableJob) bool { return true }

// oneJob completes a command's only argument with the name of a job or an array.
func (k kube) oneJob(cmd *cobra.Command, args []string, prefix string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return k.jobNames(anyJob)(cmd, args, prefix)
}

// completeKubeFlags completes kubectl's own flags on the root command.
func (k kube) completeKubeFlags(root *cobra.Command) {
	completeFlag(root, "namespace", k.names(&corev1.NamespaceList{}))
	completeFlag(root, "context", func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
		config, _ := k.flags.ToRawKubeConfigLoader().RawConfig()
		return slices.Sorted(maps.Keys(config.Contexts)), cobra.ShellCompDirectiveNoFileComp
	})
}
