package engine

import (
	"bytes"
	"strings"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// fieldAt names the header, SDP line or XML element that holds data[at].
// Baselines store these names, so they must not change.
func fieldAt(data []byte, at int) string {
	start := bytes.LastIndexByte(data[:at], '\n') + 1
	for start > 0 && start < len(data) && (data[start] == ' ' || data[start] == '\t') {
		start = bytes.LastIndexByte(data[:start-1], '\n') + 1
	}
	name, rest := cutName(data[start:])
	switch {
	case len(name) == 0 && bytes.HasPrefix(rest, []byte("<")):
		tag := data[bytes.LastIndexByte(data[:min(at+1, len(data))], '<')+1:]
		name, rest = cutName(bytes.TrimPrefix(tag, []byte("/")))
		if bytes.HasPrefix(rest, []byte(":")) {
			name, _ = cutName(rest[1:])
		}
		return string(name)
	case len(name) == 1 && bytes.HasPrefix(rest, []byte("=")):
		if name[0] == 'a' || name[0] == 'm' {
			kind, _ := cutName(rest[1:])
			return string(name) + "=" + string(kind)
		}
		return string(name) + "="
	case bytes.HasPrefix(bytes.TrimLeft(rest, " \t"), []byte(":")):
		if id := sipmsg.LookupHeader(string(name)); id != sipmsg.HeaderOther {
			return id.String()
		}
		return string(name)
	case start == 0:
		return "start line"
	}
	return ""
}

func cutName(text []byte) (name, rest []byte) {
	const longest = 64
	n := 0
	for n < min(len(text), longest) && ((text[n]|0x20)-'a' < 26 || text[n]-'0' < 10 || text[n] == '-' || text[n] == '_') {
		n++
	}
	return text[:n], text[n:]
}

// missingField returns model.Finding.Missing. Baselines store these names too.
func missingField(d *rules.Draft) string {
	if d.Offset > 0 || d.Length > 0 {
		return ""
	}
	for word := range strings.FieldsSeq(d.Message) {
		word = strings.TrimRight(word, ",;:")
		id := sipmsg.LookupHeader(word)
		isHeader := id != sipmsg.HeaderOther && id.String() == word
		isSDPLine := len(word) == 2 && word[1] == '='
		if isHeader || isSDPLine {
			return word
		}
	}
	return ""
}
