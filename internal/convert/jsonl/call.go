package jsonl

import (
	"net/netip"

	"github.com/pocwire/pocwire/sipmsg"
)

// call is the latest INVITE, from which an ACK or a BYE takes its defaults.
type call struct {
	request
	cseq sipmsg.CSeq
	// status and to are those of its final response, or zero before that.
	status int
	to     string
}

// follow takes note of an encoded message. latest is the latest request but ACK.
func (c *call) follow(s *SIP, latest *request) {
	var cseq sipmsg.CSeq
	switch {
	case cseq.Parse([]byte(valueOf(s.Headers, sipmsg.HeaderCSeq))) != nil || cseq.Method != sipmsg.MethodInvite:
	case s.Method != nil:
		*c = call{request: *latest, cseq: cseq}
	case s.Status >= 200 && c.headers != nil:
		c.status, c.to = s.Status, valueOf(s.Headers, sipmsg.HeaderTo)
	}
}

// takes reports whether s is an ACK or a BYE that names no call of its own.
func (c *call) takes(s *SIP) bool {
	return c.status != 0 && s != nil && (s.Method.or("") == "ACK" || s.Method.or("") == "BYE") && find(s.Headers, sipmsg.HeaderCallID) == nil
}

// adopt changes the default headers of such a request to those of the call.
func (c *call) adopt(headers []Header, method string, sender netip.AddrPort) {
	set := func(id sipmsg.HeaderID, value string) { *find(headers, id) = newHeader(id, value) }
	from, to, cseq := valueOf(c.headers, sipmsg.HeaderFrom), c.to, sipmsg.CSeq{Number: c.cseq.Number, Method: sipmsg.LookupMethod(method)}
	if method == "BYE" {
		cseq.Number++
		if sender == c.dst && sender != c.src {
			from, to = to, from
		}
	} else if c.status >= 300 {
		set(sipmsg.HeaderVia, valueOf(c.headers, sipmsg.HeaderVia)) // RFC 3261 17.1.1.3
	}
	set(sipmsg.HeaderFrom, from)
	set(sipmsg.HeaderTo, to)
	set(sipmsg.HeaderCallID, valueOf(c.headers, sipmsg.HeaderCallID))
	set(sipmsg.HeaderCSeq, cseq.String())
}

// valueOf returns the value of a header's first row, or "".
func valueOf(headers []Header, id sipmsg.HeaderID) string {
	if h := find(headers, id); h != nil && h.Value != nil {
		return h.Value.String()
	}
	return ""
}
