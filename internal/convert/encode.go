package convert

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/pocwire/pocwire/internal/convert/jsonl"
	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// Output writes one message. Its error says why the format cannot hold it, and
// its note what had to be changed. Failures of the stream are left to the stream.
type Output func(*model.Message) (note string, err error)

// Raw writes each message's bytes.
func Raw(w io.Writer) Output {
	return func(m *model.Message) (string, error) {
		_, _ = w.Write(m.Data)
		return "", nil
	}
}

// Hex writes each message as one line of hex digits.
func Hex(w io.Writer) Output {
	return func(m *model.Message) (string, error) {
		fmt.Fprintf(w, "%x\n", m.Data)
		return "", nil
	}
}

// Pcap writes a capture, from its first message on.
func Pcap(w io.Writer) Output {
	var file *pcapwrite.Writer
	noted := map[[2]model.Transport]bool{}
	return func(m *model.Message) (note string, err error) {
		if m.Protocol.IsBody() {
			return "", errors.New("body: a capture cannot hold a body alone; use --format raw, or put it in a SIP message")
		}
		if file == nil {
			if file, err = pcapwrite.NewWriter(w); err != nil {
				return "", err
			}
		}
		given := m.Transport
		m.Transport = carrier(m)
		if change := [2]model.Transport{given, m.Transport}; given != m.Transport && !noted[change] {
			note, noted[change] = fmt.Sprintf("transport: %s is written as plain %s, here and below", given, m.Transport), true
		}
		return note, file.Write(m)
	}
}

// carrier chooses between UDP and TCP. A transport that marks the end of each
// message becomes TCP only where Content-Length does the same.
func carrier(m *model.Message) model.Transport {
	switch {
	case m.Transport == model.UDP:
		return model.UDP
	case m.Transport.Stream() || m.Protocol == model.MSRP:
		return model.TCP
	}
	var framer sipmsg.Framer
	if skip, size, err := framer.Next(m.Data); err == nil && skip == 0 && size == len(m.Data) {
		return model.TCP
	}
	return model.UDP
}

// Encode writes the message of each line of src. It tells say of every mistake
// and note with the number of its line, and carries on. It returns how many
// messages it wrote and how many it refused.
func Encode(src io.Reader, out Output, say func(line int, remark error)) (written, refused int) {
	var encoder jsonl.Encoder
	for record, err := range jsonl.Records(src) {
		if written+refused == 0 && err == nil && !bytes.HasPrefix(bytes.TrimSpace(record.JSON), []byte("{")) {
			say(record.Number, errors.New(`expected JSON lines, one object for each message; "poclint decode --format json" makes them from a capture`))
			return 0, 1
		}
		if err == nil {
			err = encodeRecord(&encoder, record.JSON, out, func(note error) { say(record.Number, note) })
		}
		if err != nil {
			say(record.Number, err)
			refused++
		} else {
			written++
		}
	}
	return written, refused
}

func encodeRecord(encoder *jsonl.Encoder, record []byte, out Output, say func(error)) error {
	line, err := jsonl.Parse(record)
	if err != nil {
		return err
	}
	m, notes, err := encoder.Encode(line)
	if err != nil {
		return err
	}
	for _, note := range notes {
		say(fmt.Errorf("note: %w", &note))
	}
	note, err := out(m)
	if note != "" {
		say(errors.New("note: " + note))
	}
	return err
}
