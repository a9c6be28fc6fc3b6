package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	corev1client "k8s.io/client-go/kubernetes/typed/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/moldable-sched/moldable/api/v1alpha1"
	"github.com/moldable-sched/moldable/internal/gang"
	"github.com/moldable-sched/moldable/internal/human"
)

// longestLine is where a line of a log is broken, so that ranks can interleave in bounded memory.
const longestLine = 1 << 20

type logsOptions struct {
	genericiooptions.IOStreams
	given func(flag string) bool

	rank                       int32
	container                  string
	follow, timestamps, prefix bool
	tail                       int64
	since                      time.Duration
	maxRequests                int

	// label is the name of an array's job, for the prefix.
	label   string
	writing *sync.Mutex
}

func newLogsCommand(streams genericiooptions.IOStreams, k kube) *cobra.Command {
	o := &logsOptions{IOStreams: streams, writing: &sync.Mutex{}}
	cmd := &cobra.Command{
		Use:   "logs NAME",
		Short: "Print a job's logs, from all ranks or from one",
		Long: `Logs prints the output of the sized container in each pod of a job's latest attempt. With several pods, each line starts with its rank, and for an array with its job.

With --follow it waits for the job to start, and streams until the pods end. If they end for a resize or a preemption, it goes on with those of the next attempt.`,
		Example: `  # All ranks, one after another
  kubectl moldable logs render

  # Follow the leader
  kubectl moldable logs render --rank 0 -f`,
		Args:              oneJobArgument,
		ValidArgsFunction: k.oneJob,
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd.Context(), k, args[0]) },
	}
	flags := cmd.Flags()
	o.given = flags.Changed
	flags.Int32VarP(&o.rank, "rank", "r", 0, "Print only this rank, from 0 (default: all)")
	flags.StringVarP(&o.container, "container", "c", "", "Print this container (default: the one that gets the cores or GPUs)")
	flags.BoolVarP(&o.follow, "follow", "f", false, "Wait for the job to start, and stream its logs")
	flags.Int64Var(&o.tail, "tail", -1, "Print only this many of each rank's last lines; -1 is all")
	flags.DurationVar(&o.since, "since", 0, "Print only lines newer than this, such as 5m")
	flags.BoolVar(&o.timestamps, "timestamps", false, "Start each line with its time")
	flags.BoolVar(&o.prefix, "prefix", false, "Start each line with its rank (default: if there are several)")
	flags.IntVar(&o.maxRequests, "max-log-requests", 64, "The most ranks to follow at once")
	return cmd
}

func (o *logsOptions) run(ctx context.Context, k kube, name string) error {
	s, t, err := k.inspect(ctx, name)
	if err != nil {
		return err
	}
	if t.single == nil {
		return o.printArray(ctx, s, t.members)
	}
	return o.printJob(ctx, s, t.single)
}

func (o *logsOptions) printJob(ctx context.Context, s *connection, job *v1alpha1.MoldableJob) error {
	if o.follow {
		return o.followAttempts(ctx, s, job)
	}
	if job.Status.Resizes > 0 {
		note(o.ErrOut, fmt.Sprintf("%s has had %s. These are the logs of attempt %d only.", job.Name, human.Count(job.Status.Resizes, "resize"), job.Status.Attempts))
	}
	return o.printAttempt(ctx, s, job)
}

// followAttempts streams an attempt, and goes on to the next whenever a resize or a preemption has ended it.
func (o *logsOptions) followAttempts(ctx context.Context, s *connection, job *v1alpha1.MoldableJob) error {
	for {
		started, err := o.awaitStart(ctx, s, job)
		if err != nil {
			return err
		}
		streamed := o.printAttempt(ctx, s, started)
		// Either is stored before any pod is stopped, so it shows by now. It also excuses a stream that broke.
		job = &v1alpha1.MoldableJob{}
		err = s.Get(ctx, client.ObjectKeyFromObject(started), job)
		cause := stoppedFor(started, job)
		if err != nil || job.UID != started.UID || cause == "" {
			return errors.Join(streamed, client.IgnoreNotFound(err))
		}
		note(o.ErrOut, fmt.Sprintf("%s: attempt %d was stopped for %s; following the next", job.Name, started.Status.Attempts, cause))
		o.tail, o.since = -1, 0 // All that the next one prints is new.
	}
}

// stoppedFor says for what the attempt of one version of a job has been stopped by a later one, or is empty.
func stoppedFor(started, job *v1alpha1.MoldableJob) string {
	switch {
	case job.Status.Preemptions > started.Status.Preemptions || preempted(job):
		return "a job of a higher priority"
	case job.Status.Resizes > started.Status.Resizes || resizing(job):
		return "a resize"
	}
	return ""
}

func (o *logsOptions) printAttempt(ctx context.Context, s *connection, job *v1alpha1.MoldableJob) error {
	pods, err := o.pods(ctx, s, job)
	if err != nil {
		return err
	}
	if o.follow && len(pods) > o.maxRequests {
		return fmt.Errorf("%s has %d pods: choose a --rank, or raise --max-log-requests from %d", job.Name, len(pods), o.maxRequests)
	}
	core, err := corev1client.NewForConfig(s.config)
	if err != nil {
		return err
	}
	options := o.podLogOptions(job)
	failures := make([]error, len(pods))
	var streams sync.WaitGroup
	for i, pod := range pods {
		copyLog := func() {
			failures[i] = o.copyLog(ctx, core.Pods(pod.Namespace), pod, options, o.prefixOf(pod, len(pods)))
		}
		if o.follow {
			streams.Go(copyLog)
		} else {
			copyLog()
		}
	}
	streams.Wait()
	return errors.Join(failures...)
}

func (o *logsOptions) awaitStart(ctx context.Context, s *connection, job *v1alpha1.MoldableJob) (*v1alpha1.MoldableJob, error) {
	said := ""
	err := s.watchJob(ctx, job, func(current *v1alpha1.MoldableJob) (bool, error) {
		job = current
		started := job.Status.Phase == v1alpha1.PhaseRunning && !resizing(job) && !preempted(job) || job.Status.Phase.Finished()
		if line := progress(job); !started && line != said && o.label == "" {
			note(o.ErrOut, line)
			said = line
		}
		return started, nil
	})
	return job, err
}

// pods returns the chosen pods of the latest attempt, by rank.
func (o *logsOptions) pods(ctx context.Context, s *connection, job *v1alpha1.MoldableJob) ([]*corev1.Pod, error) {
	pods, err := listAll[*corev1.Pod](ctx, s, &corev1.PodList{}, client.InNamespace(job.Namespace), client.MatchingLabels{v1alpha1.LabelJob: job.Name})
	if err != nil {
		return nil, err
	}
	pods = slices.DeleteFunc(pods, func(pod *corev1.Pod) bool { return !gang.Member(job, pod) || pod.Spec.NodeName == "" })
	switch {
	case len(pods) == 0 && job.Status.Phase.Finished() && job.Status.Attempts == 0:
		return nil, fmt.Errorf("no pod ever started (%s)", progress(job))
	case len(pods) == 0 && job.Status.Phase.Finished():
		return nil, fmt.Errorf("the pods of %s are gone, and their logs with them", job.Name)
	case len(pods) == 0:
		return nil, fmt.Errorf("no pod has started, and --follow would wait for them (%s)", progress(job))
	case o.given("rank"):
		if pods = slices.DeleteFunc(pods, func(pod *corev1.Pod) bool { return gang.Rank(pod) != o.rank }); len(pods) == 0 {
			return nil, fmt.Errorf("%s has no pod of rank %d; its ranks are 0 to %d", job.Name, o.rank, job.Status.Parallelism-1)
		}
	case len(pods) < int(job.Status.Parallelism):
		warn(o.ErrOut, fmt.Sprintf("only %d of the %s of %s can be read", len(pods), human.Count(int(job.Status.Parallelism), "pod"), job.Name))
	}
	slices.SortFunc(pods, func(a, b *corev1.Pod) int { return cmp.Compare(gang.Rank(a), gang.Rank(b)) })
	return pods, nil
}

func (o *logsOptions) podLogOptions(job *v1alpha1.MoldableJob) *corev1.PodLogOptions {
	options := &corev1.PodLogOptions{
		Container: cmp.Or(o.container, job.Spec.Template.Spec.Containers[gang.SizedContainer(&job.Spec)].Name),
		Follow:    o.follow, Timestamps: o.timestamps,
	}
	if o.tail >= 0 {
		options.TailLines = &o.tail
	}
	if o.since > 0 {
		options.SinceSeconds = new(int64((o.since + time.Second - 1) / time.Second))
	}
	return options
}

// prefixOf starts the lines of one of a job's pods.
func (o *logsOptions) prefixOf(pod *corev1.Pod, pods int) string {
	switch {
	case o.given("prefix") && !o.prefix:
	case o.label != "" && pods > 1:
		return fmt.Sprintf("[%s/%d] ", o.label, gang.Rank(pod))
	case o.label != "":
		return "[" + o.label + "] "
	case o.prefix || pods > 1:
		return fmt.Sprintf("[%d] ", gang.Rank(pod))
	}
	return ""
}

func (o *logsOptions) copyLog(ctx context.Context, pods corev1client.PodInterface, pod *corev1.Pod, options *corev1.PodLogOptions, prefix string) error {
	stream, err := pods.GetLogs(pod.Name, options).Stream(ctx)
	if err == nil {
		defer func() { _ = stream.Close() }()
		err = o.copyLines(stream, prefix)
	}
	if err != nil {
		return fmt.Errorf("rank %d: %w", gang.Rank(pod), err)
	}
	return nil
}

// copyLines writes whole lines, so that those of different ranks never mix.
func (o *logsOptions) copyLines(from io.Reader, prefix string) error {
	lines := bufio.NewReaderSize(from, longestLine)
	for {
		line, err := lines.ReadSlice('\n')
		if len(line) > 0 {
			text := append([]byte(prefix), line...)
			if prefix != "" && line[len(line)-1] != '\n' {
				text = append(text, '\n')
			}
			o.writing.Lock()
			_, writeErr := o.Out.Write(text)
			o.writing.Unlock()
			if writeErr != nil {
				return writeErr
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return err
		}
	}
}
