// Command poclint checks captures of Push-to-talk over Cellular traffic.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/check"
	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/result"
)

func main() {
	status := 0
	var format string
	checkCommand := &cobra.Command{Use: "check FILE", Args: cobra.ExactArgs(1), RunE: func(_ *cobra.Command, args []string) error {
		findings := []map[string]any{}
		sink := result.Sink{Finding: func(f result.Finding) {
			if f.Severity == result.Error {
				status = 1
			}
			if format == "json" {
				findings = append(findings, map[string]any{"rule": f.Rule, "severity": f.Severity.String(), "frame": f.Frame, "message": f.Message})
			} else {
				fmt.Printf("frame %d: %s %s: %s: %q [%q]\n", f.Frame, f.Severity, f.Rule, f.Title, f.Message, f.Excerpt.Text)
			}
		}}
		source := check.Source{Path: args[0], Open: func() (io.ReadCloser, error) { return os.Open(args[0]) }}
		in := check.Capture([]check.Source{source}, engine.Options{}, sink)[0]
		if in.Err != nil || format != "json" {
			return in.Err
		}
		inputs := []map[string]int{{"sip_messages": in.SIPMessages, "floor_messages": in.FloorMessages}}
		return json.NewEncoder(os.Stdout).Encode(map[string]any{"inputs": inputs, "findings": findings})
	}}
	checkCommand.Flags().StringVar(&format, "format", "text", "text or json")
	root := &cobra.Command{Use: "poclint", SilenceUsage: true}
	root.AddCommand(checkCommand)
	if root.Execute() != nil {
		status = 2
	}
	os.Exit(status)
}
