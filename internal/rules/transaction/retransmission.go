package transaction

import (
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// steadySends is how many copies at one interval show a timer that does not back
// off, and not merely a copy that the capture lost.
const steadySends = 4

var eachResent = rules.On{Messages: rules.Requests, Tracked: rules.Resent}

var retransmissionRules = []rules.Rule{{
	ID: "transaction/retransmission-differs", Severity: rules.Warning, Source: "RFC 3261 17.1.1.2, 17.1.2.2",
	Why:    "A request with the same branch and CSeq is a retransmission. The server discards it and repeats its response, so whatever changed in it is lost.",
	Except: "Copies of one request seen on both sides of a NAT or relay; copies that differ only outside the body and the identifying headers.",
	On:     eachResent,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		first := s.Tx.Request
		if s.Repeat || !isRetransmission(s) || c.Pasted || c.Method == sipmsg.MethodAck && c.Hash.ToTag != first.Hash.ToTag {
			return
		}
		if c.Hash.Body != first.Hash.Body || c.Hash.RequestURI != first.Hash.RequestURI || c.Has != first.Has {
			c.Report(c.Via.Branch, "the %s has the branch and CSeq of an earlier one but other content; a changed request needs a new branch and CSeq", c.Title()).
				See(first, "first sent here")
		}
	}),
}, {
	ID: "transaction/retransmission-without-backoff", Severity: rules.Warning, Source: "RFC 3261 17.1.1.2, 17.1.2.2",
	Why:    "The time between retransmissions doubles each time, so that a slow server is not buried.",
	Except: "Any value of T1; a request other than INVITE that has reached T2, taken as 2 seconds or more; ACK.",
	On:     eachResent,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		tx, gap := s.Tx, s.At-s.Tx.LastSent
		if !isRetransmission(s) || c.Method == sipmsg.MethodAck || tx.Sends < steadySends-1 || c.Method != sipmsg.MethodInvite && gap >= 2*time.Second {
			return
		}
		if mean := (tx.LastSent - tx.Request.At) / time.Duration(tx.Sends-1); similar(gap, tx.Interval) && similar(gap, mean) {
			c.Report(nil, "the %s is retransmitted every %v; the interval must double each time", c.Title(), gap.Round(10*time.Millisecond)).
				See(tx.Request, "first sent here")
		}
	}),
}, {
	ID: "transaction/retransmission-after-response", Severity: rules.Note, Source: "RFC 3261 17.1.1.2, 17.1.2.2",
	Why:    "Any response stops the retransmission of an INVITE, and a final one that of other requests. A later copy means that the response did not reach the client, or that the client did not match it.",
	Except: "A copy that crossed the response; ACK, which is repeated for each copy of the response.",
	On:     eachResent,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		response := s.Tx.Final
		if c.Method == sipmsg.MethodInvite {
			response = s.Tx.Response
		}
		if isRetransmission(s) && response != nil && s.At-response.At > crossing {
			c.Report(nil, "the %s is still retransmitted %v after its %d; the client did not get or did not match that response", c.Title(), (s.At-response.At).Round(time.Millisecond), response.Status).
				See(response, "the response")
		}
	}),
}, {
	ID: "transaction/retransmission-on-stream", Severity: rules.Warning, Source: "RFC 3261 17.1.1.2, 17.1.2.2",
	Why:    "Over a reliable transport a client transaction sends its request once.",
	Except: "ACK; a request that a stateless proxy passes on; a new connection; segments that TCP itself resends.",
	On:     eachResent,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if first := s.Tx.Request; c.Transport.Stream() && first.Transport == c.Transport && isRetransmission(s) && c.ViaCount == 1 && c.Method != sipmsg.MethodAck {
			c.Report(nil, "the %s is retransmitted over %s, which is reliable", c.Title(), c.Transport).See(first, "first sent here")
		}
	}),
}}

// isRetransmission tells a request that was sent again from one that was merely
// captured again.
func isRetransmission(s *sip.Step) bool {
	first := s.Tx.Request
	return s.Src == first.Source() && s.Dst == first.Destination() && s.At-s.Tx.LastSent > sip.SameInstant
}

// similar reports whether two intervals are within a fifth of each other.
func similar(a, b time.Duration) bool { return 5*(a-b).Abs() < max(a, b) }
