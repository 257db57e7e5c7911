package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/spelling"
)

// refuseWrongCalls fails the calls that cobra would answer with help and status 0.
func refuseWrongCalls(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	root.Args, root.RunE = cobra.ArbitraryArgs, needCommand
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "completion":
			cmd.Args, cmd.RunE = cobra.ArbitraryArgs, needCommand
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if found, rest, _ := root.Find(args); len(rest) > 0 && found.HasSubCommands() {
					return needCommand(found, rest)
				}
				return nil
			}
		}
	}
}

// needCommand explains a call of parent that names none of its commands.
func needCommand(parent *cobra.Command, args []string) error {
	var names []string
	for _, cmd := range parent.Commands() {
		if cmd.IsAvailableCommand() {
			names = append(names, cmd.Name())
		}
	}
	text := "name a command: " + strings.Join(names, ", ")
	if len(args) > 0 {
		hint := spelling.Hint([]byte(args[0]), names...)
		switch _, err := os.Stat(args[0]); {
		case hint != "":
		case parent.HasParent():
			hint = "; use one of " + strings.Join(names, ", ")
		case args[0] == "version":
			hint = "; did you mean 'poclint --version'?"
		case err == nil || args[0] == "-":
			hint = fmt.Sprintf("; did you mean 'poclint check %s'?", args[0])
		}
		text = fmt.Sprintf("unknown command %q%s", args[0], hint)
	}
	return seeHelp(parent, errors.New(text))
}

func seeHelp(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}
