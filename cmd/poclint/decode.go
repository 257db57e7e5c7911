package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/convert"
	"github.com/pocwire/pocwire/internal/convert/jsonl"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
)

func newDecodeCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "decode [flags] [FILE...]",
		Short: "Show every message, as text or as JSON lines",
		Long: `Show every SIP and floor-control message of captures, logs or hex digits.
Without FILE or --hex, decode reads standard input.

The text masks Digest responses, passwords and SDP keys. The JSON lines are what
encode reads: they give back the same bytes, so they hold every such secret.`,
		Example: `  poclint decode examples/clean.pcap
  poclint decode --hex 81cc000355667788506f43316502001e
  poclint decode --format json examples/clean.pcap | jq -c '.floor[]?'`,
	}
	format := addOneOf(cmd, "format", "the output's format", "text", "json")
	hexes := cmd.Flags().StringArray("hex", nil, "decode a message or frame given as `HEX` digits or a hex dump; - reads them from standard input")
	noMask := cmd.Flags().Bool("no-mask", false, "show Digest responses, passwords and SDP keys in the text")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args)+len(*hexes) == 0 {
			if isTerminal(s.in) {
				return needFiles(cmd, args)
			}
			args = []string{run.Stdin}
		}
		sources := s.sources(args)
		d := decoding{streams: s, buffer: bufio.NewWriter(s.out), json: format.value == "json", several: len(sources) > 1}
		d.text.ShowSecrets = *noMask
		for _, digits := range *hexes {
			d.report("--hex", nil, d.hex(digits))
		}
		for _, source := range sources {
			notes, err := d.file(source)
			if err := d.buffer.Flush(); err != nil {
				return err
			}
			d.report(source.Path, notes, err)
		}
		if err := d.buffer.Flush(); err != nil {
			return err
		}
		return d.status
	}
	return cmd
}

// decoding is one run of decode.
type decoding struct {
	streams
	buffer        *bufio.Writer
	text          convert.Text
	json, several bool
	status        error
}

func (d *decoding) hex(digits string) error {
	if digits == run.Stdin {
		const most = 16 << 20 // a dump of the largest message
		text, err := io.ReadAll(io.LimitReader(d.in, most+1))
		if err != nil {
			return err
		}
		digits = string(text)
		if len(text) > most {
			return errors.New("standard input is too long for one message")
		}
	}
	return convert.ReadHex(digits, func(m *model.Message) { d.show("", m) })
}

func (d *decoding) file(source run.Source) (notes []string, err error) {
	file, err := source.Open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return convert.Read(flushFirst{file, d.buffer}, func(m *model.Message) { d.show(source.Path, m) })
}

// show leaves a failure to write in the buffer, whose next Flush returns it.
func (d *decoding) show(path string, m *model.Message) {
	if d.json {
		line := jsonl.Decode(m)
		line.Input = path
		_, _ = d.buffer.Write(line.AppendJSON(d.buffer.AvailableBuffer()))
		return
	}
	if !d.several {
		path = ""
	}
	_, _ = d.buffer.Write(d.text.Append(d.buffer.AvailableBuffer(), path, m))
}

func (d *decoding) report(input string, notes []string, err error) {
	for _, note := range notes {
		d.complain(fmt.Errorf("%s: %s", input, note))
	}
	if err != nil {
		d.complain(fmt.Errorf("%s: %w", input, err))
		d.status = errBadInput
	}
}

// flushFirst lets the output so far out before each read, which may block. It
// ends the input once the output has failed.
type flushFirst struct {
	in  io.Reader
	out *bufio.Writer
}

func (f flushFirst) Read(p []byte) (int, error) {
	if err := f.out.Flush(); err != nil {
		return 0, err
	}
	return f.in.Read(p)
}

func isTerminal(stream any) bool {
	w, ok := stream.(io.Writer)
	return ok && terminalWidth(w) > 0
}
