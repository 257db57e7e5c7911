package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/pocwire/pocwire/internal/convert"
	"github.com/pocwire/pocwire/internal/engine/run"
)

var outputs = map[string]func(io.Writer) convert.Output{"pcap": convert.Pcap, "raw": convert.Raw, "hex": convert.Hex}

func newEncodeCommand(s streams) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "encode [flags] [FILE]",
		Short: "Turn JSON lines into a capture, bytes or hex",
		Long: `Turn JSON lines, from decode or typed by hand, into a capture, bytes or hex.
Without FILE, encode reads standard input. A line with a mistake is reported and
left out, and the exit status is then 2. 'poclint schema message' describes a line.`,
		Example: `  echo '{"floor": {"type": "granted", "stop_talking": 30}}' | poclint encode --format hex
  echo '{"sip": {"method": "OPTIONS", "uri": "sip:bob@example.com"}}' | poclint encode > options.pcap
  poclint decode --format json call.pcap | jq -c 'select(.sip)' | poclint encode > sip-only.pcap`,
	}
	format := addOneOf(cmd, "format", "the output's format", "pcap", "raw", "hex")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) > 1:
			return errors.New("encode reads one file; to join several, pipe them to it")
		case len(args) == 0 && isTerminal(s.in):
			return seeHelp(cmd, errors.New("name a file of JSON lines, or - for standard input"))
		case format.value != "hex" && isTerminal(s.out):
			return fmt.Errorf("--format %s is not for a terminal: send it to a file or a pipe, or use --format hex", format.value)
		}
		path := cmp.Or(append(args, run.Stdin)...)
		if info, err := os.Stat(path); path != run.Stdin && err == nil && info.IsDir() {
			return fmt.Errorf("%s: encode reads one file, and this is a folder", path)
		}
		sources := s.sources([]string{path})
		if len(sources) > 1 {
			return fmt.Errorf("%s: encode reads one file, and this names %d", path, len(sources))
		}
		return encode(s, sources[0], outputs[format.value])
	}
	return cmd
}

func encode(s streams, source run.Source, output func(io.Writer) convert.Output) error {
	file, err := source.Open()
	if err != nil {
		return fmt.Errorf("%s: %w", source.Path, err)
	}
	defer file.Close()
	buffer := bufio.NewWriter(s.out)
	written, refused := convert.Encode(flushFirst{file, buffer}, output(buffer), func(line int, remark error) {
		if buffer.Flush() == nil {
			s.complain(fmt.Errorf("%s: line %d: %w", source.Path, line, remark))
		}
	})
	switch err := buffer.Flush(); {
	case err != nil:
		return err
	case refused > 0:
		return errBadInput
	case written == 0:
		return errors.New(source.Path + ": no message to encode")
	}
	return nil
}
