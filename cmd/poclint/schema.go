package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/config/schema"
	"github.com/pocwire/pocwire/internal/convert/jsonl"
)

// messageSchema names the schema of the lines that decode writes and encode reads.
const messageSchema = "message"

func newSchemaCommand(s streams) *cobra.Command {
	names := []string{string(schema.Config), string(schema.Baseline), string(schema.Report), string(schema.Rules), messageSchema}
	return &cobra.Command{
		Use:       "schema " + strings.Join(names, "|"),
		Short:     "Print the JSON Schema of a file, a report or a message",
		Example:   "  poclint schema config > poclint.schema.json",
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || !slices.Contains(names, args[0]) {
				return fmt.Errorf("name one schema: %s", strings.Join(names, ", "))
			}
			if args[0] == messageSchema {
				_, err := io.WriteString(s.out, jsonl.Schema)
				return err
			}
			text, err := schema.Name(args[0]).Text()
			if err == nil {
				_, err = s.out.Write(text)
			}
			return err
		},
	}
}
