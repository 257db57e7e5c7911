package convert

import (
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/report/mask"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sipmsg"
)

const indent = "    "

// Text shows messages for reading. Its zero value is ready for use.
type Text struct {
	// ShowSecrets turns off the masking of passwords and keys.
	ShowSecrets bool

	message decode.Message
	out     []byte
}

// Append appends a heading for m, its content indented, and a blank line. Nothing
// in them acts on a terminal. The heading starts with input, unless that is "".
func (t *Text) Append(dst []byte, input string, m *model.Message) []byte {
	t.out = dst
	if !t.ShowSecrets && m.Protocol != model.Datagram {
		masked := *m
		masked.Data = []byte(mask.Text(string(m.Data)))
		m = &masked
	}
	t.message.Decode(m)
	if m.Protocol == model.Datagram {
		t.message.DecodeFloor()
	}
	t.heading(input, m)
	if m.Protocol == model.Datagram {
		t.floor(m.Data)
	} else {
		t.content(m)
	}
	return append(t.out, '\n')
}

func (t *Text) line(margin, text string) {
	t.out = append(inert.Append(append(t.out, margin...), text), '\n')
}

func (t *Text) heading(input string, m *model.Message) {
	var parts []string
	add := func(present bool, text string) {
		if present {
			parts = append(parts, text)
		}
	}
	add(input != "", input)
	if len(m.Lines) > 0 {
		add(true, fmt.Sprintf("line %d", m.Lines[0].Number))
	} else {
		add(m.Frame > 0, fmt.Sprintf("frame %d", m.Frame))
	}
	add(!m.Time.IsZero(), m.Time.UTC().Format("2006-01-02T15:04:05.000000Z"))
	add(m.Src.IsValid() || m.Dst.IsValid(), strings.ReplaceAll(fmt.Sprintf("%s -> %s", m.Src, m.Dst), "invalid AddrPort", "?"))
	add(m.Transport != model.UnknownTransport, m.Transport.String())
	add(true, t.message.Title())
	t.line("", strings.Join(parts, "  "))
}

// content shows a message line by line, binary bodies as hex dumps, and then what
// its resource lists come to.
func (t *Text) content(m *model.Message) {
	at := 0
	for _, body := range t.binaryBodies(m) {
		t.lines(m.Data[at:body.from])
		t.line(indent, fmt.Sprintf("(%d bytes of binary data)", body.to-body.from))
		t.lines([]byte(hex.Dump(m.Data[body.from:body.to])))
		at = body.to
	}
	t.lines(m.Data[at:])
	if m.Omitted > 0 {
		t.line("  ", fmt.Sprintf("the last %d bytes of the body are not shown", m.Omitted))
	}
	for i := range t.message.Parts {
		if list := t.message.Parts[i].List; list != nil {
			t.recipients(list)
		}
	}
}

func (t *Text) lines(data []byte) {
	for line := range strings.Lines(string(data)) {
		line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r")
		if line == "" {
			t.line("", "")
		} else {
			t.line(indent, strings.ReplaceAll(line, "\t", indent))
		}
	}
	// The blank line of a message without a body would double the one that follows.
	if strings.HasSuffix(string(t.out[max(len(t.out)-2, 0):]), "\n\n") && len(t.message.Parts) == 0 {
		t.out = t.out[:len(t.out)-1]
	}
}

type span struct{ from, to int }

// binaryBodies returns, in order, the bodies and innermost parts that are not text.
func (t *Text) binaryBodies(m *model.Message) (spans []span) {
	if t.message.Protocol == model.MSRP {
		return binaryContent(m.Data, t.message.MSRP)
	}
	var message sipmsg.Message
	if m.Protocol != model.SIP || message.Parse(m.Data) != nil {
		return nil
	}
	var multipart sipmsg.Multipart
	_ = multipart.Parse(&message) // the parts are all that could be read
	parts := multipart.Parts
	if len(parts) == 0 && isBinary(message.Body) {
		from := len(m.Data) - len(message.Rest())
		return []span{{from, from + len(message.Body)}}
	}
	for i, part := range parts {
		if innermost := i+1 == len(parts) || parts[i+1].Depth <= part.Depth; innermost && isBinary(part.Body) {
			spans = append(spans, span{part.Offset, part.Offset + len(part.Body)})
		}
	}
	return spans
}

// binaryContent returns the content of a frame, inside any wrapper, unless it is text.
func binaryContent(data []byte, f *decode.MSRP) []span {
	content := f.Body
	if f.IsWrapped {
		content = f.Wrapper.Body
	}
	if from, ok := view.Offset(data, content); ok && isBinary(content) {
		return []span{{from, from + len(content)}}
	}
	return nil
}

// isBinary tolerates the few odd bytes of text in a legacy encoding.
func isBinary(data []byte) bool {
	odd := 0
	for _, r := range string(data) {
		if r == utf8.RuneError || r < ' ' && r != '\r' && r != '\n' && r != '\t' {
			odd++
		}
	}
	return odd*10 > len(data)
}

func (t *Text) recipients(list *resourcelists.Document) {
	for entry := range list.Entries() {
		text := fmt.Sprintf("list entry: %s, %s", entry.URI, entry.CopyControl.Effective())
		if entry.Anonymize {
			text += ", anonymize"
		}
		if entry.HasCount {
			text += fmt.Sprintf(", count %d", entry.Count)
		}
		if entry.DisplayName != nil {
			text += fmt.Sprintf(", %q", entry.DisplayName)
		}
		t.line("  ", text)
	}
}
