package textlog

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// The limits on messages that wait for their next TCP segment.
const (
	maxFlows     = 256
	maxFlowBytes = 16 << 20
)

// ngrep turns the packets that ngrep printed back into lines. ngrep writes a dot
// for each byte that is not printable ASCII. With -W byline it keeps LF; otherwise
// it also cuts the payload into rows as wide as the terminal.
type ngrep struct {
	out *output

	open   bool
	banner banner
	margin []byte
	padded bool   // the paste has spaces at the ends of its lines
	text   []byte // of the packet's rows, one after the other
	rows   []row
	// The layout of the last packet that showed one: without line ends, and if so,
	// whether in indented rows of one width.
	inRows, wrapped bool

	// fullSize is the size of the largest packet that left a message unfinished.
	fullSize int

	flows []*flow // with an unfinished message, oldest first
	spare *flow
}

// row is a printed line of a packet.
type row struct {
	model.Line
	start, end int
}

func (n *ngrep) begin(b banner, l line) {
	n.open, n.banner, n.text, n.rows = true, b, n.text[:0], n.rows[:0]
	n.margin = append(n.margin[:0], l.text[:marginLength(l.text)]...)
	n.padded = hasSuffix(l.text, " ")
	if !isBlank(l.text[b.length:]) { // -W single
		n.addRow(l.from(b.length + 1))
	}
}

// afterPacket matches what ngrep prints between packets and at its end.
var afterPacket = regexp.MustCompile(`^(?:#+\s*|#*(?:\^C)?exit\s*|#*\d+ received, \d+ \w+\s*)$`)

// take reports whether the line is part of a packet.
func (n *ngrep) take(l line) bool {
	if !n.open {
		return false
	}
	l = l.from(sharedMargin(l.text, n.margin))
	if len(l.text) > 0 && strings.IndexByte("#e^0123456789", l.text[0]) >= 0 && afterPacket.Match(l.text) {
		n.endPacket(1)
		return true
	}
	n.addRow(l)
	if len(n.text)+len(n.rows) > maxMessage {
		n.endPacket(0)
	}
	return true
}

func (n *ngrep) addRow(l line) {
	n.rows = append(n.rows, row{l.Line, len(n.text), len(n.text) + len(l.text)})
	n.text = append(n.text, l.text...)
}

func (n *ngrep) row(i int) []byte { return n.text[n.rows[i].start:n.rows[i].end] }

// isEmptyRow tells an empty row from the spaces with which a segment can end.
func (n *ngrep) isEmptyRow(i int) bool {
	return isBlank(n.row(i)) && (len(n.row(i)) == 0 || n.banner.flow == "" || n.inRows && n.wrapped || n.padded)
}

// holdsMessage reports whether ngrep seems to have printed all of a packet.
func (n *ngrep) holdsMessage() bool {
	if !n.open || len(n.rows) == 0 {
		return false
	}
	last := n.row(len(n.rows) - 1)
	return len(last) == 0 && hasSuffix(n.text, ".") || hasSuffix(last, " ") && hasSuffix(bytes.TrimRight(last, " "), "..")
}

// endPacket reads the packet's rows. If anything but a banner ends them, impliedBlanks
// is 1, for the line end that ngrep prints before each banner.
func (n *ngrep) endPacket(impliedBlanks int) {
	if !n.open {
		return
	}
	n.open = false
	blanks := impliedBlanks
	for ; len(n.rows) > 0 && n.isEmptyRow(len(n.rows)-1); blanks++ {
		n.rows = n.rows[:len(n.rows)-1]
	}
	if n.banner.quoted || len(n.rows) == 0 && blanks < 2 {
		return
	}
	f := n.flow()
	if f.busy() && len(n.text) > 32 && bytes.Equal(n.text, f.lastText) {
		return // A retransmitted segment.
	}
	f.lastText = append(f.lastText[:0], n.text...)
	if !n.banner.fragment || !f.busy() {
		f.last = n.banner
	}
	f.banner = f.last
	if n.hasRows() {
		n.feedRows(f)
	} else {
		n.feedLines(f, blanks)
	}
	if !f.busy() || f.name == "" && (!f.open || f.draft.closed || !f.unfinished(len(f.rest))) {
		n.retire(f, f.loss())
	}
	n.enforceLimits()
}

var dottedHead = regexp.MustCompile(`SIP/2\.0(?: \d{3} [^.]*)?\.\.(?:[A-Za-z-]+ ?:|[A-Za-z-]*$)`)

// hasRows reports whether the packet was printed without -W byline. One that
// starts in the middle of a message is taken to be like the one before.
func (n *ngrep) hasRows() bool {
	if len(n.rows) == 0 {
		return n.inRows
	}
	switch first := n.row(0); {
	case hasSuffix(first, ".") && isWholeStart(first[:len(first)-1]) && len(n.rows) > 1:
		n.inRows = false
	case hasPrefix(first, "  ") && (hexRow.Match(first) || packetStart.Match(first[2:])):
		n.inRows, n.wrapped = true, true
	case contains(first, "..") && dottedHead.Match(first) && (!n.inRows || !hasPrefix(first, "  ")):
		n.inRows, n.wrapped = true, hasPrefix(first, "  ")
	}
	return n.inRows
}

// flow returns the flow that the packet continues, or a new one. The fragments of
// a datagram come in a row, so another packet means that the rest is missing.
func (n *ngrep) flow() *flow {
	if i := len(n.flows) - 1; i >= 0 && n.flows[i].name == "" && (!n.banner.fragment || n.banner.flow != "") {
		n.retire(n.flows[i], n.flows[i].loss())
	}
	for _, f := range n.flows {
		if f.name == n.banner.flow {
			return f
		}
	}
	f := n.spare
	n.spare = nil
	if f == nil {
		f = &flow{scanner: scanner{out: n.out}}
	}
	f.name = n.banner.flow
	n.flows = append(n.flows, f)
	return f
}

// retire ends a flow. A message that it leaves unfinished becomes a gap.
func (n *ngrep) retire(f *flow, why model.Skip) {
	if f.name == "" && !n.inRows && hasSuffix(f.rest, ".") {
		f.feedLine(nil, f.restAt)
	}
	// A datagram that stops at a line's end may just have a wrong Content-Length.
	cut := f.name != "" || len(f.rest) > 0 && f.unfinished(len(f.rest)) || !f.draft.inBody && !f.draft.hasLength
	if len(f.rest) > 0 {
		f.feed(nil, f.restAt, 0)
	}
	if cut && f.open && f.isMessage() && !f.silent && f.unfinished(0) {
		f.abandon(why)
		f.open = false
	}
	f.finish(endByLog)
	n.flows = slices.DeleteFunc(n.flows, func(g *flow) bool { return g == f })
	n.spare = f
}

func (n *ngrep) enforceLimits() {
	total := 0
	for _, f := range n.flows {
		total += cap(f.draft.data) + cap(f.rest) + cap(f.lastText)
	}
	if len(n.flows) > maxFlows || total > maxFlowBytes {
		n.retire(n.flows[0], model.SkipOverLimit)
		n.spare = nil
	}
}

func (n *ngrep) end(why ending) {
	if why == endByLog {
		n.endPacket(0)
		return
	}
	n.endPacket(1)
	for why == endOfInput && len(n.flows) > 0 {
		n.retire(n.flows[0], n.flows[0].loss())
	}
}

// feedLines reads a packet that was printed with -W byline. ngrep adds a line end
// of its own and starts the next packet with another, so two blank lines follow a
// payload that ends in LF.
func (n *ngrep) feedLines(f *flow, blanks int) {
	if len(n.rows) > 0 && f.open && packetStart.Match(n.row(0)) {
		if hasSuffix(f.rest, ".") {
			f.feedLine(nil, f.restAt) // The paste has lost the blank lines.
		}
		f.resynchronize(n.row(0))
	}
	for i, r := range n.rows {
		text := n.row(i)
		if i == len(n.rows)-1 && blanks < 2 && !f.endsDatagram(text) {
			f.hold(text, r.Line)
			break
		}
		f.feedLine(text, r.Line)
	}
	if len(n.rows) == 0 && len(f.rest) > 0 { // The segment is a lone LF.
		f.feedLine(nil, n.banner.line)
	}
	f.settle()
}
