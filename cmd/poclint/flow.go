package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/report/html"
	"github.com/pocwire/pocwire/internal/report/ladder"
)

func newFlowCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "flow [flags] FILE...",
		Short: "Draw each PoC session as a ladder diagram",
		Long: `Draw each PoC session as one ladder, across all its legs, with the findings
marked on their arrows. Any other call gets a ladder of its own.

In text, ---> is SIP, ===> is floor control, and ~~~> is the RTP of one talk
burst. E, W and N mark an error, a warning and a note. Findings do not change
the exit status: use check for that.`,
		Example: `  poclint flow session.pcap
  poclint flow --user alice --notes day.pcap
  poclint flow --format mermaid session.pcap > session.md
  poclint flow --format html session.pcap > session.html`,
		Args: needFiles,
	}
	format := addOneOf(cmd, "format", "the diagram's format", "text", "mermaid", "html")
	width := cmd.Flags().Int("width", 0, fmt.Sprintf("fit text into `N` columns (default: the terminal's, or %d)", ladder.DefaultWidth))
	notes := cmd.Flags().Bool("notes", false, "in text and Mermaid, mark notes instead of counting them")
	color := addColor(cmd)
	choices := addChoices(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("width") && *width < ladder.MinWidth {
			return fmt.Errorf("--width %d is too narrow: use at least %d", *width, ladder.MinWidth)
		}
		j, err := choices.job(s, args)
		if err != nil {
			return err
		}
		options := j.reportOptions()
		options.Width, options.Color, options.Notes = cmp.Or(*width, options.Width), color(s.out), options.Notes || *notes
		switch format.value {
		case "html":
			return j.run(cmd.Context(), html.New(s.out, options))
		case "mermaid":
			return j.run(cmd.Context(), ladder.NewMermaid(s.out, options))
		}
		return j.run(cmd.Context(), ladder.NewText(s.out, options))
	}
	return cmd
}
