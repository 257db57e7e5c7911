package sdpx

import (
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Attr names an attribute that this package can decode.
type Attr uint8

// The known attributes.
const (
	AttrOther Attr = iota // any other attribute, or a line that is no attribute
	AttrRTPMap
	AttrFmtp
	AttrRTCP
	AttrSendRecv
	AttrSendOnly
	AttrRecvOnly
	AttrInactive
	AttrPtime
	AttrMaxPtime
	AttrLabel
	AttrFloorID
	AttrQoE
	AttrUPCC
	AttrPath
	AttrAcceptTypes
	AttrAcceptWrappedTypes
	AttrMaxSize
)

var attrNames = [...]string{
	AttrRTPMap: "rtpmap", AttrFmtp: "fmtp", AttrRTCP: "rtcp",
	AttrSendRecv: "sendrecv", AttrSendOnly: "sendonly", AttrRecvOnly: "recvonly", AttrInactive: "inactive",
	AttrPtime: "ptime", AttrMaxPtime: "maxptime", AttrLabel: "label", AttrFloorID: "floorid",
	AttrQoE: "poc-qoe", AttrUPCC: "upcc", AttrPath: "path", AttrAcceptTypes: "accept-types",
	AttrAcceptWrappedTypes: "accept-wrapped-types", AttrMaxSize: "max-size",
}

// String returns the attribute's name in its defined spelling.
func (a Attr) String() string {
	if a == AttrOther || int(a) >= len(attrNames) {
		return strconv.Itoa(int(a))
	}
	return attrNames[a]
}

// lookupAttr finds name in any case.
func lookupAttr(name []byte) Attr {
	if len(name) < 4 {
		return AttrOther
	}
	attr := attrsByHash[attrHash(name)]
	if known := attrNames[attr]; string(name) == known || view.EqualFold(name, known) {
		return attr
	}
	return AttrOther
}

// attrHash ignores case, and differs for all known names.
func attrHash[T chars](name T) uint8 {
	return (name[0]&0x1f)*3 + (name[3]&0x1f)*4 + name[len(name)-1]&0x1f + uint8(len(name))
}

var attrsByHash = func() (table [256]Attr) {
	for attr := AttrOther + 1; int(attr) < len(attrNames); attr++ {
		table[attrHash(attrNames[attr])] = attr
	}
	return table
}()

type lineEnd uint8

const (
	endCRLF lineEnd = iota
	endLF
	endNone
)

// Line is one line of a session description. Its views point into the input of
// Session.Parse or, for a line that was added or changed, into the Session;
// they last until the next Parse or Reset.
type Line struct {
	text    []byte
	nameEnd uint32 // where an attribute's name ends: at its colon, or with the line
	valueAt uint8
	typ     byte
	attr    Attr
	end     lineEnd
}

// Text returns the whole line without its line end.
func (l Line) Text() Text { return view.Cap(l.text) }

// String returns a copy of Text.
func (l Line) String() string { return string(l.text) }

// Type returns the letter before the "=" in lower case, or 0 if there is none.
// A capital or white space around the letter is a fault that does not keep the
// line from being read.
func (l Line) Type() byte { return l.typ }

// Value returns all that follows the "=".
func (l Line) Value() Text { return view.Cap(l.text[l.valueAt:]) }

// Attr says which known attribute the line holds, whatever the case of its name.
func (l Line) Attr() Attr { return l.attr }

// AttrName returns the name of an attribute as it was spelt, and nil for a line
// of another type.
func (l Line) AttrName() Text {
	if l.typ != 'a' {
		return nil
	}
	return view.Cap(trimSpace(l.text[l.valueAt:l.nameEnd]))
}

// AttrValue returns all that follows the colon of an attribute. It is empty for
// an attribute without a value, and nil for a line of another type.
func (l Line) AttrValue() Text {
	if l.typ != 'a' {
		return nil
	}
	return view.Cap(l.afterColon())
}

func (l *Line) afterColon() []byte { return l.text[min(int(l.nameEnd)+1, len(l.text)):] }

// Format returns the format that an rtpmap or fmtp attribute is about, even if
// the rest of it is malformed, and nil for any other line.
func (l Line) Format() Text {
	if l.attr != AttrRTPMap && l.attr != AttrFmtp {
		return nil
	}
	sc := scanner{data: l.afterColon()}
	return view.Cap(sc.next())
}

// wellFramed reports whether the line starts with a lower-case letter and "=".
func (l *Line) wellFramed() bool { return l.valueAt == 2 && l.text[0] == l.typ }

func (l *Line) set(text []byte, end lineEnd) {
	*l = Line{text: text, end: end}
	if l.typ, l.valueAt = lineType(text); l.typ == 'a' {
		l.nameAttr()
	}
}

// nameAttr finds the name of an attribute, and looks it up. A name of up to seven
// bytes in its defined spelling takes one word and no loop.
func (l *Line) nameAttr() {
	if text := l.text; len(text) >= 8 && l.valueAt == 2 {
		from := min(len(text)-8, 2)
		word := wordAt(text, from) >> (uint(2-from) * 8 % 64)
		colons := word ^ ':'*ones
		colons = (colons - ones) &^ colons & (0x80 * ones)
		key := word & (colons ^ (colons - 1))
		if known := &shortAttrs[shortAttrHash(key)]; known.key == key && key != 0 {
			l.attr, l.nameEnd = known.attr, known.nameEnd
			return
		}
	}
	name, _, _ := cut(l.text[l.valueAt:], ':')
	l.nameEnd = uint32(int(l.valueAt) + len(name))
	l.attr = lookupAttr(trimSpace(name))
}

type shortAttr struct {
	key     uint64 // the name and its colon
	nameEnd uint32
	attr    Attr
}

func shortAttrHash(key uint64) uint64 { return key * 0x9E3779B97F4A7C15 >> 58 }

// shortAttrs leaves out a name whose slot is taken, which is then only slower.
var shortAttrs = func() (table [64]shortAttr) {
	for attr, name := range attrNames {
		var word [8]byte
		copy(word[:], name+":")
		key := wordAt(word[:], 0)
		if slot := &table[shortAttrHash(key)]; name != "" && len(name) < len(word) && slot.key == 0 {
			*slot = shortAttr{key, uint32(len("a=") + len(name)), Attr(attr)}
		}
	}
	return table
}()

// lineType returns the type letter in lower case, or 0, and where the value starts.
// It reads "T=", "t =" and " t=" as "t=", so that one slip does not also
// make the line count as missing.
func lineType(text []byte) (typ byte, valueAt uint8) {
	before, _, found := cut(text[:min(len(text), 255)], '=')
	letter := trimSpace(before)
	if len(letter) == len(byteOrderMark)+1 && string(letter[:len(byteOrderMark)]) == byteOrderMark {
		letter = letter[len(byteOrderMark):]
	}
	if found && len(letter) == 1 && (letter[0]|0x20)-'a' < 26 {
		return letter[0] | 0x20, uint8(len(before) + 1)
	}
	return 0, 0
}

const byteOrderMark = "\xef\xbb\xbf"

// ending returns the line end to write. Only the last line may go without.
func (l *Line) ending(last bool) string {
	switch {
	case l.end == endLF:
		return "\n"
	case l.end == endNone && last:
		return ""
	}
	return "\r\n"
}
