package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/base/spelling"
)

// oneOf is a flag that takes one of a few words.
type oneOf struct {
	value string
	words []string
}

// addOneOf adds such a flag, with completion. The first word is the default.
func addOneOf(cmd *cobra.Command, name, usage string, words ...string) *oneOf {
	o := &oneOf{words[0], words}
	o.words = slices.DeleteFunc(o.words, func(word string) bool { return word == "" })
	cmd.Flags().Var(o, name, usage+": "+o.list())
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(o.words, cobra.ShellCompDirectiveNoFileComp))
	return o
}

func (o *oneOf) String() string { return o.value }

func (o *oneOf) Type() string { return "WORD" }

func (o *oneOf) Set(word string) error {
	if !slices.Contains(o.words, strings.ToLower(word)) {
		return fmt.Errorf("use %s%s", o.list(), spelling.Hint([]byte(word), o.words...))
	}
	o.value = strings.ToLower(word)
	return nil
}

func (o *oneOf) list() string {
	last := len(o.words) - 1
	return strings.Join(o.words[:last], ", ") + " or " + o.words[last]
}

// addColor adds --color, and returns the test of whether to colour a stream.
func addColor(cmd *cobra.Command) func(io.Writer) bool {
	when := addOneOf(cmd, "color", "when to colour text", "auto", "always", "never")
	return func(w io.Writer) bool {
		if when.value != "auto" {
			return when.value == "always"
		}
		fd, ok := terminal(w)
		return ok && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && takesColor(fd)
	}
}
