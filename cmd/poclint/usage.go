package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pocwire/pocwire/internal/base/spelling"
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

// needFiles is the Args of a command that reads at least one file.
func needFiles(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return seeHelp(cmd, errors.New("name a file or folder, or - for standard input"))
	}
	if slices.Contains(args, "") {
		return errors.New("a file's name is empty")
	}
	return nil
}

// explainFlag adds to a mistake in the flags what was meant, and where help is.
func explainFlag(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok && invalid.GetFlag().Value.Type() == "int" {
		err = fmt.Errorf("--%s takes a whole number, not %q", invalid.GetFlag().Name, invalid.GetValue())
	} else if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		err = fmt.Errorf("%w%s", err, flagHint(cmd, cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName())))
	}
	return seeHelp(cmd, err)
}

// flagHint suggests what a flag that cmd lacks was meant to do.
func flagHint(cmd *cobra.Command, typed string) string {
	typed, _, _ = strings.Cut(typed, "=")
	if slices.Contains([]string{"o", "w", "out", "output"}, typed) {
		return "; results go to standard output, so use > FILE"
	}
	var names []string
	hint := ""
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		names = append(names, "--"+f.Name)
		if f.Name == typed {
			hint = fmt.Sprintf("; did you mean %q?", "--"+typed)
		} else if o, ok := f.Value.(*oneOf); ok && f.Name == "format" && slices.Contains(o.words, typed) {
			hint = fmt.Sprintf("; did you mean %q?", "--format "+typed)
		}
	})
	return cmp.Or(hint, spelling.Hint([]byte("--"+typed), names...))
}

func seeHelp(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
}
