// Package encode is the fuzz target for the JSON-lines form of messages.
package encode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/convert"
	"github.com/pocwire/pocwire/internal/convert/jsonl"
	"github.com/pocwire/pocwire/internal/model"
)

// Fuzz reads data as a line of JSON, as hex, and as a message of every kind.
// Whatever message results must come back from its own JSON byte for byte, without
// a note, and neither that nor its text may act on a terminal.
func Fuzz(data []byte) int {
	for _, kind := range []model.Protocol{model.SIP, model.Datagram, model.MSRP, model.SDP, model.Sipfrag, model.ResourceList} {
		roundTrip(&model.Message{Protocol: kind, Data: data})
	}
	_ = convert.ReadHex(string(data), roundTrip)

	m, _, err := encode(data)
	if err != nil {
		if _, ok := errors.AsType[*jsonl.Remark](err); !ok {
			panic(fmt.Sprintf("the mistake %q is no Remark", err))
		}
		return 0
	}
	roundTrip(m)
	_, _ = convert.Pcap(io.Discard)(m)
	return 1
}

func encode(record []byte) (*model.Message, []jsonl.Remark, error) {
	line, err := jsonl.Parse(record)
	if err != nil {
		return nil, nil, err
	}
	return new(jsonl.Encoder).Encode(line)
}

func roundTrip(m *model.Message) {
	record := jsonl.Decode(m).AppendJSON(nil)
	again, notes, err := encode(record)
	if err != nil || len(notes) > 0 || !bytes.Equal(again.Data, m.Data) {
		panic(fmt.Sprintf("%q does not come back from %s: %v, %v, %+v", m.Data, record, err, notes, again))
	}
	for _, shown := range [][]byte{record, new(convert.Text).Append(nil, "", m)} {
		if !utf8.Valid(shown) || bytes.ContainsFunc(shown, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) }) {
			panic(fmt.Sprintf("%q is not inert", shown))
		}
	}
}
