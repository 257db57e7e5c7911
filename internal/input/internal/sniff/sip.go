// Package sniff tells SIP from other traffic by its bytes, on any transport.
package sniff

import (
	"bytes"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

const (
	// Version stands in every start line.
	Version = "SIP/2.0"
	// MaxStartLine and maxLines bound the work of judging a place in a stream.
	MaxStartLine = 2048
	maxLines     = 64
)

// methods has PRACK before ACK, which ends it.
var methods = [...]string{
	"INVITE", "PRACK", "ACK", "BYE", "CANCEL", "OPTIONS", "REGISTER",
	"SUBSCRIBE", "NOTIFY", "PUBLISH", "INFO", "REFER", "MESSAGE", "UPDATE",
}

// LeadingLineEnds counts the CRs and LFs that data starts with.
func LeadingLineEnds(data []byte) int {
	n := 0
	for n < len(data) && (data[n] == '\r' || data[n] == '\n') {
		n++
	}
	return n
}

// Opening bounds a look at a buffer that is looked at again with each segment.
func Opening(data []byte) []byte { return data[:min(len(data), MaxStartLine)] }

// MayStartSIP reports whether data starts a SIP message, or might once its
// first line is complete.
func MayStartSIP(data []byte) bool {
	data = data[LeadingLineEnds(data):]
	if len(data) > MaxStartLine || bytes.IndexByte(data, '\n') >= 0 {
		return sipmsg.Recognize(data)
	}
	return len(data) == 0 || StartsWithToken(data)
}

// StartsWithToken reports whether the first word could be a method or a version.
func StartsWithToken(data []byte) bool {
	for i, b := range data {
		if b == ' ' {
			return i > 0
		}
		if b < ' ' || b > '~' || strings.IndexByte(`"(),:;<=>?@[\]{}`, b) >= 0 {
			return false
		}
	}
	return true
}

// StartsLikeSIP is stricter: data, however short, agrees with the start of a
// status line, or of a request line with a registered method and a usual scheme.
func StartsLikeSIP(data []byte) bool {
	if len(data) == 0 || data[0] < 'A' || data[0] > 'U' {
		return false
	}
	for _, method := range &methods {
		if agrees(data, method) {
			rest := data[min(len(method), len(data)):]
			return agrees(rest, " sip") || agrees(rest, " tel:") || agrees(rest, " urn:")
		}
	}
	return agrees(data, Version+" ")
}

// agrees reports whether one of the two starts with the other.
func agrees(data []byte, text string) bool {
	n := min(len(data), len(text))
	return string(data[:n]) == text[:n]
}

// Start is the result of a search for a message. If none was found, At is where
// one may yet prove to start, which is the end of the data if nowhere.
type Start struct {
	At    int
	Found bool
	// pending is set if the line at At has a SIP version, and its headers are awaited.
	pending bool
}

// IsLikely reports whether the bytes so far suggest a message, though they do not prove it.
func (s Start) IsLikely(data []byte) bool { return s.pending || StartsLikeSIP(data[s.At:]) }

// FindSIP looks for a message in bytes that may begin anywhere. A start line
// need not follow a line end, since a body need not have one, and it is not
// enough by itself, since a sipfrag body has one too.
func FindSIP(data []byte, from int) Start {
	for at := from; ; at += len(Version) {
		i := bytes.Index(data[at:], []byte(Version))
		if i < 0 {
			return Start{At: lastLine(data, from)}
		}
		at += i
		if s, ok := startAround(data, from, at); ok {
			return s
		}
	}
}

// lastLine returns where the unfinished line at the end of data starts.
func lastLine(data []byte, from int) int {
	from = max(from, len(data)-MaxStartLine)
	return from + bytes.LastIndexByte(data[from:], '\n') + 1
}

// startAround judges the line in which the version stands at data[version:].
func startAround(data []byte, from, version int) (Start, bool) {
	after := data[version+len(Version):]
	isStatus := len(after) >= 2 && after[0] == ' ' && '1' <= after[1] && after[1] <= '9'
	endsLine := bytes.HasPrefix(after, []byte("\r\n")) || bytes.HasPrefix(after, []byte("\n"))
	if !isStatus && (!endsLine || version == from || data[version-1] != ' ') {
		return Start{}, false
	}
	at, methodEnd := version, 0
	if !isStatus {
		at = lastLine(data[:version], from)
		methodEnd = at + bytes.LastIndexByte(data[at:version-1], ' ')
		if methodEnd <= at {
			return Start{}, false
		}
	}
	lineEnd := bytes.IndexByte(Opening(after), '\n')
	if lineEnd < 0 {
		return Start{At: at, pending: true}, len(after) < MaxStartLine
	}
	cseq, headers, decided := examineHeaders(after[lineEnd+1:])
	confirmed := decided && headers >= 3
	if !isStatus && decided {
		n := methodSize(data[at:methodEnd], cseq)
		at = methodEnd - n
		confirmed = n > 0 && (confirmed || at == 0 && headers > 0 && (n > len("ACK") || len(cseq) > 0))
	}
	return Start{at, confirmed, !decided}, confirmed || !decided
}

// methodSize returns the size of the method that ends text, or 0. The CSeq
// header names it best, and shows when a hole has taken the PR from a PRACK.
func methodSize(text, cseq []byte) int {
	named := cseq[bytes.LastIndexAny(cseq, " \t")+1:]
	if len(named) > 0 && bytes.HasSuffix(text, named) {
		return len(named)
	}
	for _, method := range &methods {
		if bytes.HasSuffix(text, []byte(method)) && !bytes.HasSuffix(named, []byte(method)) {
			return len(method)
		}
	}
	return 0
}

// examineHeaders counts how many it sees of five headers that every message has.
func examineHeaders(data []byte) (cseq []byte, headers int, decided bool) {
	const window = 16 << 10
	decided, data = len(data) >= window, data[:min(len(data), window)]
	var via, from, to, callID, sequence int
	for range maxLines {
		line, rest, complete := bytes.Cut(data, []byte("\n"))
		if !complete {
			return cseq, via + from + to + callID + sequence, decided
		}
		name, value, ok := splitHeader(line)
		data = rest
		if !ok && (len(line) == 0 || line[0] != ' ' && line[0] != '\t') {
			break
		}
		switch {
		case isNamed(name, "via", 'v'):
			via = 1
		case isNamed(name, "from", 'f'):
			from = 1
		case isNamed(name, "to", 't'):
			to = 1
		case isNamed(name, "call-id", 'i'):
			callID = 1
		case isNamed(name, "cseq", 0):
			sequence, cseq = 1, bytes.TrimSpace(value)
		}
		if sequence == 1 && via+from+to+callID >= 2 {
			break
		}
	}
	return cseq, via + from + to + callID + sequence, true
}

// HasSIPHeaders reports whether data is a line of text with a message's headers below it.
func HasSIPHeaders(data []byte) bool {
	first, rest, _ := bytes.Cut(data[LeadingLineEnds(data):], []byte("\n"))
	if bytes.ContainsFunc(first, func(c rune) bool { return c < ' ' && c != '\r' && c != '\t' }) {
		return false
	}
	// RTSP has CSeq too, but neither From nor Call-ID.
	_, headers, _ := examineHeaders(rest)
	return headers >= 3
}

func splitHeader(line []byte) (name, value []byte, ok bool) {
	name, value, ok = bytes.Cut(line, []byte(":"))
	name = bytes.TrimRight(name, " \t")
	return name, value, ok && bytes.IndexByte(name, ' ') < 0
}

func isNamed(name []byte, long string, compact byte) bool {
	return len(name) == len(long) && bytes.EqualFold(name, []byte(long)) || len(name) == 1 && name[0]|0x20 == compact
}

// HeaderValue returns the first line of the first header with the name, or nil.
// It serves HTTP too, and messages that sipmsg has yet to be given.
func HeaderValue(head []byte, long string, compact byte) []byte {
	for line := range bytes.Lines(head) {
		if name, value, ok := splitHeader(line); ok && isNamed(name, long, compact) {
			return bytes.TrimSpace(value)
		}
	}
	return nil
}
