// Command poclint checks captures of Push-to-talk over Cellular traffic.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

// exitStatus is an error that has been explained already.
type exitStatus int

const (
	// errFindings says that there are findings at or above --fail-on.
	errFindings exitStatus = 1
	// errBadInput says that an input could not be read or held no message.
	errBadInput exitStatus = 2
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	restartWithFewThreads()
	os.Exit(execute(context.Background(), os.Args[1:], standardStreams()))
}

// execute returns the exit status. Any error but an exitStatus is printed, and is 2.
func execute(ctx context.Context, args []string, s streams) int {
	root := newRootCommand(s)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	status, explained := errors.AsType[exitStatus](err)
	if explained {
		return int(status)
	}
	// A reader that has seen enough, such as head, needs no explanation.
	if !isClosedPipe(err) {
		s.complain(err)
	}
	return int(errBadInput)
}

func newRootCommand(s streams) *cobra.Command {
	root := &cobra.Command{
		Use:   "poclint",
		Short: "Check captures of Push-to-talk over Cellular against the SIP, SDP and floor-control rules",
		Example: `  poclint check call.pcap
  poclint flow call.pcap
  poclint explain capture/unread-traffic`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	// Declared here, since cobra would give it -v.
	root.Flags().Bool("version", false, "print the version")
	root.SetVersionTemplate("poclint {{.Version}}\n")
	root.SetFlagErrorFunc(explainFlag)
	root.SetIn(s.in)
	root.SetOut(s.out)
	root.SetErr(s.err)
	root.AddCommand(
		newCheckCommand(s),
		newCallsCommand(s),
		newExplainCommand(s),
		newRulesCommand(s),
		newSchemaCommand(s),
		newFlowCommand(s),
		newDecodeCommand(s),
		newEncodeCommand(s),
	)
	refuseWrongCalls(root)
	return root
}
