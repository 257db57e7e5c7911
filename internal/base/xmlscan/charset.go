package xmlscan

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
	"golang.org/x/text/transform"
)

// highBytes says how an encoding's bytes from 0x80 on differ from those of the one
// that package charset finds for its name. That package follows HTML, where
// US-ASCII, ISO-8859-1, -9 and -11 all mean a Windows code page. In XML a name
// means what it says.
type highBytes uint8

const (
	asInHTML          highBytes = iota
	forbidden                   // US-ASCII
	startWithControls           // ISO 8859, where 0x80 to 0x9F are U+0080 to U+009F
)

func highBytesOf(name, canonical string) highBytes {
	name = strings.ToLower(name)
	page, isWindows := strings.CutPrefix(canonical, "windows-")
	switch {
	case name == "us-ascii", name == "ascii", name == "ansi_x3.4-1968":
		return forbidden
	case isWindows && !strings.Contains(name, page), strings.HasPrefix(canonical, "iso-8859-"):
		return startWithControls
	}
	return asInHTML
}

// convert replaces data with its UTF-8. It goes one character at a time, to learn
// where each came from.
func (s *Scanner) convert(label string, high highBytes) bool {
	encoding, _ := charset.Lookup(label)
	decoder, in := encoding.NewDecoder(), s.data
	out, origin := make([]byte, 0, len(in)), make([]int32, 0, len(in)+1)
	var buffer [32]byte
	for at, end := 0, 1; at < len(in); {
		n, used, err := decoder.Transform(buffer[:], in[at:end], end == len(in))
		switch c := in[at]; {
		case high == forbidden && c >= 0x80:
			return s.fail(ErrUTF8, at, at+1, "")
		case high == startWithControls && c >= 0x80 && c < 0xA0:
			n = utf8.EncodeRune(buffer[:], rune(c))
		}
		if used == 0 && end < len(in) && (err == nil || errors.Is(err, transform.ErrShortSrc)) {
			end++
			continue
		}
		// Decoders write U+FFFD for what they cannot read.
		source := string(in[at : at+used])
		if used == 0 || bytes.ContainsRune(buffer[:n], utf8.RuneError) && source != "\xFF\xFD" && source != "\xFD\xFF" {
			return s.fail(ErrUTF8, at, end, "")
		}
		out = append(out, buffer[:n]...)
		for range n {
			origin = append(origin, int32(at))
		}
		at += used
		end = at + 1
	}
	s.data, s.origin = out, append(origin, int32(len(in)))
	return true
}
