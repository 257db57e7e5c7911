package sipmsg

import "slices"

// nameWindow is how many bytes of a line the first two words of a rowPattern cover.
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
	size          uint8
	id            HeaderID
}

// rowHash takes the first three bytes of a line, since "v: " has no more.
func rowHash(w uint64) uint8 { return uint8(uint32(w&0xDFDFDF) * 0x9E3779B1 >> 24) }

var rowPatterns = func() (table [256]*rowPattern) {
	add := func(name string, id HeaderID) {
		text := name + ": "
		p := &rowPattern{first: newWordPattern(text), second: newWordPattern(text[min(8, len(text)):]), size: uint8(len(text)), id: id}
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

func (p *rowPattern) endMatches(line []byte) bool {
	return int(p.size) <= len(line) && p.last.differs(wordAt(line, int(p.size)-8)) == 0
}
