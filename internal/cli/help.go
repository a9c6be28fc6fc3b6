package cli

import (
	"fmt"
	"strings"

	"github.com/mitchellh/go-wordwrap"
	"github.com/spf13/cobra"
)

// helpWidth is the width of help where no terminal gives a smaller one.
const helpWidth = 100

// setHelp lays help out as kubectl does: a command shows its own flags, and
// "options" shows the many that all share.
func setHelp(root *cobra.Command) {
	root.SetHelpFunc(func(cmd *cobra.Command, _ []string) { fmt.Fprint(cmd.OutOrStdout(), helpText(cmd)) })
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if hint := hintFor(cmd, err); hint != "" {
			err = fmt.Errorf("%w: %s", err, hint)
		}
		return fmt.Errorf("%w\nSee \"%s --help\"", err, cmd.CommandPath())
	})
	root.AddCommand(&cobra.Command{
		Use:   "options",
		Short: "List the flags that every command shares with kubectl",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), root.PersistentFlags().FlagUsagesWrapped(widthOfHelp(cmd)))
			return err
		},
	})
}

func widthOfHelp(cmd *cobra.Command) int {
	if width, _ := screen(cmd.OutOrStdout()); width > 0 {
		return min(width, helpWidth)
	}
	return helpWidth
}

func helpText(cmd *cobra.Command) string {
	width := widthOfHelp(cmd)
	description := cmd.Long
	if description == "" {
		description = cmd.Short + "."
	}
	sections := []string{wordwrap.WrapString(description, uint(width))}
	add := func(title, body string) {
		if body != "" {
			sections = append(sections, title+":\n"+strings.TrimRight(body, "\n"))
		}
	}
	var commands strings.Builder
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			fmt.Fprintf(&commands, "  %-10s %s\n", sub.Name(), sub.Short)
		}
	}
	add("Commands", commands.String())
	if cmd.HasParent() {
		add("Usage", "  "+cmd.UseLine())
	}
	add("Examples", cmd.Example)
	add("Flags", cmd.LocalNonPersistentFlags().FlagUsagesWrapped(width))
	footer := `"kubectl moldable options" lists the flags shared with kubectl, such as -n and --context.`
	if !cmd.HasParent() {
		footer = `"kubectl moldable COMMAND --help" explains a command.` + "\n" + footer
	}
	return strings.Join(append(sections, footer), "\n\n") + "\n"
}
