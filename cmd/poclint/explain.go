package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/config"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/ruledoc"
)

func newExplainCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{
		Use:               "explain [flags] RULE",
		Short:             "Show a rule's reason, exceptions, source and examples",
		Example:           "  poclint explain capture/unread-traffic",
		ValidArgsFunction: completeSelectors,
	}
	full := cmd.Flags().Bool("full", false, "show every line of the examples")
	color := addColor(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return errors.New("name one rule; 'poclint rules' lists them")
		}
		if err := config.CheckSelector(args[0]); err != nil {
			return err
		}
		rule := catalog.Find(args[0])
		if rule == nil {
			return fmt.Errorf("%s is an area; 'poclint rules %[1]s' lists its rules", args[0])
		}
		return ruledoc.Page{Full: *full, Color: color(s.out), Width: min(cmp.Or(terminalWidth(s.out), 80), 100)}.Write(s.out, rule)
	}
	return cmd
}
