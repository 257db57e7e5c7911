package sipmsg

import "slices"

// nameWindow is how many bytes a line needs for matchRow.
const nameWindow = 16

// wordPattern matches up to eight bytes, and letters in any case.
type wordPattern struct{ want, mask uint64 }

func newWordPattern(text string) (p wordPattern) {
	for i := range min(len(text), 8) {
		mask := uint64(0xFF)
		if cAlpha.has(text[i]) {
			mask &^= 0x20
		}
		p.want |= uint64(text[i]) << (8 * i)
		p.mask |= mask << (8 * i)
	}
	return p
}

func (p *wordPattern) differs(w uint64) uint64 { return (w ^ p.want) & p.mask }

// rowPattern matches a known name, a colon and a space.
type rowPattern struct {
	first, second wordPattern
	last          wordPattern // the last eight bytes, if there are more than nameWindow
	next          *rowPattern // with the same rowHash
	size          int
	id            HeaderID
}

// rowHash takes the first three bytes of a line, since "v: " has no more.
func rowHash(w uint64) uint8 { return uint8(uint32(w&0xDFDFDF) * 0x9E3779B1 >> 24) }

var rowPatterns = func() (table [256]*rowPattern) {
	add := func(name string, id HeaderID) {
		text := name + ": "
		p := &rowPattern{first: newWordPattern(text), second: newWordPattern(text[min(8, len(text)):]), size: len(text), id: id}
		if p.size > nameWindow {
			p.last = newWordPattern(text[p.size-8:])
		}
		end := &table[rowHash(p.first.want)]
		for *end != nil {
			end = &(*end).next
		}
		*end = p
	}
	// The commonest names come first in their chains.
	common := []HeaderID{
		HeaderVia, HeaderFrom, HeaderTo, HeaderCallID, HeaderCSeq, HeaderContentLength, HeaderContact, HeaderContentType,
		HeaderMaxForwards, HeaderRecordRoute, HeaderRoute, HeaderSupported, HeaderAllow, HeaderAcceptContact,
		HeaderPAssertedIdentity, HeaderPrivacy, HeaderRequire, HeaderSessionExpires, HeaderUserAgent,
	}
	for _, id := range common {
		add(headerTable[id].name, id)
	}
	for id, info := range &headerTable {
		if info.name != "" && !slices.Contains(common, HeaderID(id)) {
			add(info.name, HeaderID(id))
		}
		if info.compact != 0 {
			add(string(rune(info.compact)), HeaderID(id))
		}
	}
	return table
}()

// matchRow returns the pattern that line starts with, a word at a time. Nil means
// only that the line needs a closer look.
func matchRow(line []byte) *rowPattern {
	if len(line) < nameWindow {
		return nil
	}
	w0, w1 := wordAt(line, 0), wordAt(line, 8)
	p := rowPatterns[rowHash(w0)]
	for p != nil && (p.first.differs(w0)|p.second.differs(w1) != 0 ||
		p.size > nameWindow && (p.size > len(line) || p.last.differs(wordAt(line, p.size-8)) != 0)) {
		p = p.next
	}
	return p
}
