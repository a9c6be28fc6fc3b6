package main

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"
)

func TestReferenceExplainsASharedFlagOnce(t *testing.T) {
	root := &cobra.Command{}
	for use, pool := range map[string]string{"hold NAME": "main", "list": ""} {
		cmd := &cobra.Command{Use: use, Short: "Do it", Run: func(*cobra.Command, []string) {}}
		cmd.Flags().StringP("selector", "l", "", "Only these `labels`")
		cmd.Flags().String("pool", pool, "The pool")
		root.AddCommand(cmd)
	}
	want := preamble + strings.ReplaceAll(`
## hold

Do it.

'hold NAME'

- '--pool=main' The pool
- '-l, --selector' Only these labels

## list

Do it.

- '--pool' The pool
- '--selector' As for [hold](#hold)
`, "'", "`")
	if diff := cmp.Diff(want, reference(root)); diff != "" {
		t.Errorf("the page (-want +got):\n%s", diff)
	}
}
