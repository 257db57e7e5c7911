package html

import (
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/base/inert"
	"github.com/pocwire/pocwire/internal/report/ladder"
)

const (
	// maxMessage is how many bytes of one message the page shows, and
	// maxLadderText how many of all the messages in one ladder. Messages with
	// findings have as much again.
	maxMessage    = 16 << 10
	maxLadderText = 1 << 20

	hexPerRow, hexPerWord = 16, 4
)

// messageJSON is a message as the page shows it.
type messageJSON struct {
	Text string `json:"text,omitempty"`
	// Decoded spells out a binary message, whose Text is hexadecimal.
	Decoded string `json:"decoded,omitempty"`
	// Omitted counts the bytes at the end that Text leaves out.
	Omitted int `json:"omitted,omitempty"`
}

// display is a message's text, and where each of its bytes went.
type display struct {
	messageJSON
	// starts has each byte's offset in Text, in the UTF-16 units that a script
	// counts, and then the length of Text.
	starts []int
	hex    bool
}

func show(a *ladder.Arrow) display {
	data := a.Data[:min(len(a.Data), maxMessage)]
	var d display
	if a.Kind == ladder.Floor || a.Kind == ladder.Media {
		d = showHex(data)
		d.Decoded = strings.Join(lines(a.Decoded), "\n")
	} else {
		d = showText(data)
	}
	d.Omitted = len(a.Data) - len(data)
	return d
}

// showText keeps line ends and tabs, and escapes all else that would not be seen.
func showText(data []byte) display {
	text, starts, units := make([]byte, 0, len(data)), make([]int, 0, len(data)+1), 0
	for i := 0; i < len(data); {
		r, size := utf8.DecodeRune(data[i:])
		for range size {
			starts = append(starts, units)
		}
		switch before := len(text); {
		case r == '\r' && i+1 < len(data) && data[i+1] == '\n':
		case r == '\n' || r == '\t' || inert.Visible(r) && (r != utf8.RuneError || size > 1):
			text, units = append(text, data[i:i+size]...), units+utf16.RuneLen(r)
		default:
			text = inert.Append(text, string(data[i:i+size]))
			units += len(text) - before
		}
		i += size
	}
	return display{messageJSON: messageJSON{Text: string(text)}, starts: append(starts, units)}
}

func showHex(data []byte) display {
	var text []byte
	starts := make([]int, 0, len(data)+1)
	for i, b := range data {
		switch {
		case i == 0:
		case i%hexPerRow == 0:
			text = append(text, '\n')
		case i%hexPerWord == 0:
			text = append(text, "  "...)
		default:
			text = append(text, ' ')
		}
		starts = append(starts, len(text))
		text = fmt.Appendf(text, "%02x", b)
	}
	return display{messageJSON: messageJSON{Text: string(text)}, starts: append(starts, len(text)), hex: true}
}

// span returns where some bytes of the message stand in its text. It is nil for
// the message as a whole, and for bytes that the text leaves out.
func (d *display) span(offset, length int) []int {
	size := len(d.starts) - 1
	if offset == 0 && length == 0 || offset > size || offset == size && d.Omitted > 0 {
		return nil
	}
	end := min(offset+length, size)
	if d.hex && end > offset {
		return []int{d.starts[offset], d.starts[end-1] + len("00")}
	}
	return []int{d.starts[offset], d.starts[end]}
}
