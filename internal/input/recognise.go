package input

import (
	"bytes"
	"strings"

	"github.com/pocwire/pocwire/sipmsg"
)

const (
	sipVersion = "SIP/2.0"
	// maxStartLine and maxLines bound the work of judging a place in a stream.
	maxStartLine = 2048
	maxLines     = 64
)

// methods has PRACK before ACK, which ends it.
var methods = [...]string{
	"INVITE", "PRACK", "ACK", "BYE", "CANCEL", "OPTIONS", "REGISTER",
	"SUBSCRIBE", "NOTIFY", "PUBLISH", "INFO", "REFER", "MESSAGE", "UPDATE",
}

func leadingLineEnds(data []byte) int {
	n := 0
	for n < len(data) && (data[n] == '\r' || data[n] == '\n') {
		n++
	}
	return n
}

// opening bounds a look at a buffer that is looked at again with each segment.
func opening(data []byte) []byte { return data[:min(len(data), maxStartLine)] }

// mayStartSIP reports whether data starts a SIP message, or might once its
// first line is complete.
func mayStartSIP(data []byte) bool {
	data = data[leadingLineEnds(data):]
	if len(data) > maxStartLine || bytes.IndexByte(data, '\n') >= 0 {
		return sipmsg.Recognize(data)
	}
	return len(data) == 0 || startsWithToken(data)
}

// startsWithToken reports whether the first word could be a method or a version.
func startsWithToken(data []byte) bool {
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

// startsLikeSIP is stricter: data, however short, agrees with the start of a
// status line, or of a request line with a registered method and a usual scheme.
func startsLikeSIP(data []byte) bool {
	if len(data) == 0 || data[0] < 'A' || data[0] > 'U' {
		return false
	}
	for _, method := range &methods {
		if agrees(data, method) {
			rest := data[min(len(method), len(data)):]
			return agrees(rest, " sip") || agrees(rest, " tel:") || agrees(rest, " urn:")
		}
	}
	return agrees(data, sipVersion+" ")
}

// agrees reports whether one of the two starts with the other.
func agrees(data []byte, text string) bool {
	n := min(len(data), len(text))
	return string(data[:n]) == text[:n]
}

// start is the result of a search for a message. If none was found, at is where
// one may yet prove to start, which is the end of the data if nowhere.
type start struct {
	at    int
	found bool
	// pending is set if the line at at has a SIP version, and its headers are awaited.
	pending bool
}

// isLikely reports whether the bytes so far suggest a message, though they do not prove it.
func (s start) isLikely(data []byte) bool { return s.pending || startsLikeSIP(data[s.at:]) }

// findSIP looks for a message in bytes that may begin anywhere. A start line
// need not follow a line end, since a body need not have one, and it is not
// enough by itself, since a sipfrag body has one too.
func findSIP(data []byte, from int) start {
	for at := from; ; at += len(sipVersion) {
		i := bytes.Index(data[at:], []byte(sipVersion))
		if i < 0 {
			return start{at: lastLine(data, from)}
		}
		at += i
		if s, ok := startAround(data, from, at); ok {
			return s
		}
	}
}

// lastLine returns where the unfinished line at the end of data starts.
func lastLine(data []byte, from int) int {
	from = max(from, len(data)-maxStartLine)
	return from + bytes.LastIndexByte(data[from:], '\n') + 1
}

// startAround judges the line in which the version stands at data[version:].
func startAround(data []byte, from, version int) (start, bool) {
	after := data[version+len(sipVersion):]
	isStatus := len(after) >= 2 && after[0] == ' ' && '1' <= after[1] && after[1] <= '9'
	endsLine := bytes.HasPrefix(after, []byte("\r\n")) || bytes.HasPrefix(after, []byte("\n"))
	if !isStatus && (!endsLine || version == from || data[version-1] != ' ') {
		return start{}, false
	}
	at, methodEnd := version, 0
	if !isStatus {
		at = lastLine(data[:version], from)
		if methodEnd = at + bytes.LastIndexByte(data[at:version-1], ' '); methodEnd <= at {
			return start{}, false
		}
	}
	lineEnd := bytes.IndexByte(opening(after), '\n')
	if lineEnd < 0 {
		return start{at: at, pending: true}, len(after) < maxStartLine
	}
	cseq, headers, decided := examineHeaders(after[lineEnd+1:])
	confirmed := decided && headers >= 3
	if !isStatus && decided {
		n := methodSize(data[at:methodEnd], cseq)
		at = methodEnd - n
		confirmed = n > 0 && (confirmed || at == 0 && headers > 0 && (n > len("ACK") || len(cseq) > 0))
	}
	return start{at, confirmed, !decided}, confirmed || !decided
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
		if data = rest; !ok && (len(line) == 0 || line[0] != ' ' && line[0] != '\t') {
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

// hasSIPHeaders reports whether data is a line of text with a message's headers below it.
func hasSIPHeaders(data []byte) bool {
	first, rest, _ := bytes.Cut(data[leadingLineEnds(data):], []byte("\n"))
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

// headerValue returns the first line of the first header with the name, or nil.
// It serves HTTP too, and messages that sipmsg has yet to be given.
func headerValue(head []byte, long string, compact byte) []byte {
	for line := range bytes.Lines(head) {
		if name, value, ok := splitHeader(line); ok && isNamed(name, long, compact) {
			return bytes.TrimSpace(value)
		}
	}
	return nil
}
