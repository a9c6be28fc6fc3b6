package cli

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/cli-runtime/pkg/genericiooptions"

	"github.com/moldable-sched/moldable/internal/plugin/manifest"
)

// fileFlags are kubectl's -f and -R.
type fileFlags struct {
	paths     []string
	recursive bool
}

func (f *fileFlags) addFlags(cmd *cobra.Command, usage string) {
	cmd.Flags().StringSliceVarP(&f.paths, "filename", "f", nil, usage)
	cmd.Flags().BoolVarP(&f.recursive, "recursive", "R", false, "Also read the folders inside a folder")
	completeManifests(cmd, "filename")
}

func (f *fileFlags) read(ctx context.Context, streams genericiooptions.IOStreams, k kube) (*manifest.Contents, error) {
	options := manifest.Options{Stdin: streams.In, Recursive: f.recursive}
	options.Namespace, options.EnforceNamespace = k.namespace()
	contents, err := manifest.Read(ctx, f.paths, options)
	if err == nil {
		warn(streams.ErrOut, contents.Warnings...)
	}
	return contents, err
}

// describeContents counts the objects by kind.
func describeContents(contents *manifest.Contents) string {
	counts := maps.Clone(contents.Skipped)
	for _, object := range contents.Objects {
		counts[kindOf(object)]++
	}
	var parts []string
	for _, kind := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[kind], kind))
	}
	if len(parts) == 0 {
		return "nothing"
	}
	return strings.Join(parts, ", ")
}

func kindOf(object metav1.Object) string { return reflect.TypeOf(object).Elem().Name() }

// readInput reads a file, or standard input for "-", and names it in an error.
func readInput[T any](path string, stdin io.Reader, read func(io.Reader) (T, error)) (contents T, err error) {
	r, name := stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return contents, err
		}
		defer file.Close()
		r, name = file, path
	}
	if contents, err = read(r); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return contents, err
}
