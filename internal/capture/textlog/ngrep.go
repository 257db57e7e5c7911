package textlog

import (
	"bytes"
	"hash/crc32"
	"slices"

	"github.com/pocwire/pocwire/internal/traffic"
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
	text   []byte // of the packet's rows, one after the other
	rows   []row
	inRows bool // the layout of the last packet that showed one

	flows []*flow // with an unfinished message, oldest first
	spare *flow
}

// row is a printed line of a packet.
type row struct {
	traffic.Line
	start, end int
}

// flow is one direction of a TCP connection, or one datagram.
type flow struct {
	scanner
	name string
	// rest is the line that the last packet left unfinished, and restAt its place.
	rest   []byte
	restAt traffic.Line
	// bodyBytes counts the body as it was on the wire.
	bodyBytes int
	lastSum   uint32
	last      banner
}

func (n *ngrep) startPacket(b banner, l line) {
	n.open, n.banner, n.text, n.rows = true, b, n.text[:0], n.rows[:0]
	n.margin = append(n.margin[:0], l.text[:marginLength(l.text)]...)
	if !isBlank(l.text[b.length:]) { // -W single
		n.addRow(l.from(b.length + 1))
	}
}

// add reports whether the line is part of a packet.
func (n *ngrep) add(l line) bool {
	if !n.open {
		return false
	}
	l = l.from(sharedMargin(l.text, n.margin))
	// Each further packet prints a hash mark, and no IP packet needs more room.
	over := len(n.text)+len(n.rows) > maxMessage
	if marks := bytes.TrimLeft(l.text, "#"); len(marks) < len(l.text) && (isBlank(marks) || hasSuffix(marks, "exit")) {
		n.addRow(line{Line: l.Line})
		over = true
	} else {
		n.addRow(l)
	}
	if over {
		n.endPacket()
	}
	return true
}

func (n *ngrep) addRow(l line) {
	n.rows = append(n.rows, row{l.Line, len(n.text), len(n.text) + len(l.text)})
	n.text = append(n.text, l.text...)
}

func (n *ngrep) row(i int) []byte { return n.text[n.rows[i].start:n.rows[i].end] }

// holdsPacket reports whether ngrep seems to have printed all of a packet.
func (n *ngrep) holdsPacket() bool {
	if !n.open || len(n.rows) == 0 {
		return false
	}
	last := n.row(len(n.rows) - 1)
	return len(last) == 0 && hasSuffix(n.text, ".") || hasSuffix(last, " ") && hasSuffix(bytes.TrimRight(last, " "), "..")
}

func (n *ngrep) endPacket() {
	if !n.open {
		return
	}
	n.open = false
	blanks := 0
	for ; len(n.rows) > 0 && isBlank(n.row(len(n.rows)-1)); blanks++ {
		n.rows = n.rows[:len(n.rows)-1]
	}
	if n.banner.quoted || len(n.rows) == 0 && blanks < 2 {
		return
	}
	f := n.flow()
	sum := crc32.ChecksumIEEE(n.text)
	if f.busy() && sum == f.lastSum && len(n.text) > 32 {
		return // A retransmitted segment.
	}
	f.lastSum = sum
	if !n.banner.fragment || !f.busy() {
		f.last = n.banner
	}
	f.banner = f.last
	if n.hasRows() {
		n.feedRows(f)
	} else {
		n.feedLines(f, blanks)
	}
	if f.name == "" || !f.busy() {
		n.retire(f, traffic.SkipSnapLength)
	}
	n.enforceLimits()
}

// hasRows reports whether the packet was printed without -W byline. One that
// starts in the middle of a message is taken to be like the one before.
func (n *ngrep) hasRows() bool {
	if len(n.rows) == 0 {
		return n.inRows
	}
	switch first := n.row(0); {
	case hasPrefix(first, "  ") && (contains(n.text, "SIP/") || hexRow.Match(first)),
		contains(first, "SIP/") && bytes.Count(first, []byte("..")) > 3:
		n.inRows = n.inRows || contains(n.text, "..") && !hasSuffix(first, "SIP/2.0.") || hexRow.Match(first)
	case len(n.rows) > 1 && !hasPrefix(first, "  ") && !hasPrefix(n.row(1), "  ") && hasSuffix(first, "."):
		n.inRows = false
	}
	return n.inRows
}

// flow returns the flow that the packet continues, or a new one. The fragments of
// a datagram come in a row, so another packet means that the rest is missing.
func (n *ngrep) flow() *flow {
	if i := len(n.flows) - 1; i >= 0 && n.flows[i].last.fragment && n.flows[i].name != n.banner.flow {
		n.retire(n.flows[i], traffic.SkipMissingFragments)
	}
	for _, f := range n.flows {
		if f.name == n.banner.flow {
			return f
		}
	}
	f := n.spare
	if n.spare = nil; f == nil {
		f = &flow{scanner: scanner{out: n.out}}
	}
	f.name = n.banner.flow
	n.flows = append(n.flows, f)
	return f
}

// retire ends a flow. A message that it leaves unfinished becomes a gap.
func (n *ngrep) retire(f *flow, why traffic.Skip) {
	cut := f.name != "" || len(f.rest) > 0 && !f.draft.closed && f.unfinished(len(f.rest))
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
		total += cap(f.draft.data) + cap(f.rest)
	}
	if len(n.flows) > maxFlows || total > maxFlowBytes {
		n.retire(n.flows[0], traffic.SkipOverLimit)
		n.spare = nil
	}
}

func (n *ngrep) close() {
	n.endPacket()
	for len(n.flows) > 0 {
		why := traffic.SkipStreamHole
		if n.flows[0].last.fragment {
			why = traffic.SkipMissingFragments
		}
		n.retire(n.flows[0], why)
	}
}

// feedLines reads a packet that was printed with -W byline. ngrep adds a line end
// of its own and starts the next packet with another, so two blank lines follow a
// payload that ends in LF.
func (n *ngrep) feedLines(f *flow, blanks int) {
	if len(n.rows) == 0 {
		f.feedLine(nil, n.banner.line)
	}
	for i, r := range n.rows {
		text := n.row(i)
		// A paste may have lost the blank lines, so in a datagram a dot is enough.
		if i == len(n.rows)-1 && blanks < 2 && (f.name != "" || !hasSuffix(text, ".")) {
			f.hold(text, r.Line)
			break
		}
		f.feedLine(text, r.Line)
	}
	f.settle()
}

func (f *flow) busy() bool { return f.open || len(f.rest) > 0 }

// unfinished reports whether the open message needs more than n further bytes.
func (f *flow) unfinished(n int) bool {
	if !f.draft.inBody {
		return true
	}
	return f.bodyBytes+n < f.draft.length
}

func (f *flow) hold(text []byte, at traffic.Line) {
	if len(f.rest) == 0 {
		f.restAt = at
	}
	f.rest = append(f.rest, text[:min(len(text), max(0, maxMessage+1-len(f.rest)))]...)
}

// feedLine passes on a line that ended in LF, and perhaps in a dot for CR.
func (f *flow) feedLine(text []byte, at traffic.Line) {
	if len(f.rest) > 0 && hasSuffix(f.rest, ".") && isWholeStart(bytes.TrimSuffix(text, []byte("."))) && !contains(f.rest, " sip") {
		f.feedLine(nil, at)
	}
	f.hold(text, at)
	f.rest = bytes.TrimRight(f.rest, " ")
	if hasSuffix(f.rest, ".") {
		f.rest = f.rest[:len(f.rest)-1]
		f.feed(nil, at, len(crlf))
	} else {
		f.feed(nil, at, 1)
	}
}

func isWholeStart(text []byte) bool {
	return startLikeness(text) == sureStart && (hasPrefix(text, "SIP/") || isMethod(text[:tokenLength(text)]))
}

// feed passes on the held text and text as one line, whose end took endSize bytes.
func (f *flow) feed(text []byte, at traffic.Line, endSize int) {
	f.hold(text, at)
	l := line{Line: f.restAt, raw: f.rest, text: f.rest, end: "\n"}
	f.rest = f.rest[:0]
	if len(bytes.Trim(l.text, ".")) > 0 {
		for i := 0; l.text[i] == '.'; i++ {
			l.text[i] = '\t' // Folding and indentation.
		}
	}
	if f.name != "" && f.open && f.isMessage() && f.unfinished(0) && isWholeStart(l.text) && f.startsNext(l, l) {
		f.abandon(traffic.SkipStreamHole)
		f.open = false
	}
	if f.open && f.draft.inBody {
		f.bodyBytes += len(l.text) + endSize
	}
	f.add(l)
	if !f.open || !f.draft.inBody {
		f.bodyBytes = 0
	}
	// A packet can hold several messages, but only its first line is due to be one.
	f.banner = f.last
	if f.open {
		f.draft.logged = true
	} else {
		f.banner.format = ""
	}
}

// settle emits the message if the packet completed it.
func (f *flow) settle() {
	if f.open && len(f.rest) > 0 && f.draft.inBody && f.draft.length > 0 && !f.unfinished(len(f.rest)) && f.bodyBytes < f.draft.length {
		f.feed(nil, f.restAt, 0)
	}
	if f.open && !f.unfinished(0) && (f.name != "" || len(f.rest) == 0) {
		f.finish(endByLog)
	}
}
