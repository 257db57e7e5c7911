package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/config"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/rules/catalog"
	"github.com/pocwire/pocwire/internal/rules/ruledoc"
)

func newRulesCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{
		Use:               "rules [flags] [AREA...]",
		Short:             "List the rules, with their severity, basis and source",
		Example:           "  poclint rules\n  poclint rules floor refer\n  poclint rules --format json",
		ValidArgsFunction: completeSelectors,
	}
	format := addOneOf(cmd, "format", "the list's format", "text", "json")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		for _, name := range args {
			if err := config.CheckSelector(name); err != nil {
				return err
			}
		}
		list := slices.DeleteFunc(slices.Clone(catalog.All()), func(r rules.Rule) bool { return !catalog.Chosen(r.ID, args, nil) })
		if format.value == "json" {
			return ruledoc.JSON(s.out, list)
		}
		return ruledoc.List(s.out, list)
	}
	return cmd
}
