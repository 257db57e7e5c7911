package transaction

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var eachResponse = rules.On{Messages: rules.Responses, Tracked: rules.EachHop}

var echoRules = []rules.Rule{{
	ID: "transaction/response-changes-request-fields", Severity: rules.Error, Source: "RFC 3261 8.2.6.2",
	Why:    "A response repeats the From, Call-ID, CSeq and To of its request, and adds at most a To tag. Otherwise the client cannot tell which request or dialog it is for. Another URI alone is tolerated, since clients go by the tags.",
	Except: "Equivalent spellings of a URI; other display names; a port or transport, which From and To may not have; a response of another call that has the same branch.",
	On:     eachResponse,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		if request == nil {
			return
		}
		id := changedField(c.MessageContext, request)
		if id == sipmsg.HeaderOther {
			return
		}
		if onlyURI := keepsIdentifiers(c.MessageContext, request); !onlyURI || !repeatsParties(c.Step) {
			found, expected := rules.Contrast(c.Value(id), c.Reopen(request).SIP.Get(id))
			c.Report(c.Value(id), "%s of the response is %s, but must match the request's, %s", id, found, expected).
				See(request, "the request").ToleratedIf(onlyURI).UnprovenIf(c.Step.Misbranched)
		}
	}),
}, {
	ID: "transaction/response-changes-via", Severity: rules.Error, Source: "RFC 3261 8.2.6.2",
	Why:     "A response repeats every Via of its request, in order. They are its way back, and the top branch is how the client finds the transaction. Another transport name is tolerated, and so are the lower values of a 100, which goes one hop.",
	Except:  "Added received and rport parameters; Vias that were joined into one row or split.",
	On:      eachResponse,
	Effects: rules.Undelivered,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		// A fault may hide some of the response's Vias, but cannot add one.
		if request == nil || !request.Valid(sipmsg.HeaderVia) || !c.Valid(sipmsg.HeaderVia) && c.ViaCount <= request.ViaCount {
			return
		}
		if c.Hash.Vias == request.Hash.Vias {
			checkViaTransport(c.MessageContext, request)
			return
		}
		switch via := c.Value(sipmsg.HeaderVia); {
		case c.ViaCount != request.ViaCount:
			c.Report(via, "the response has %d Via values, but must repeat the request's %d", c.ViaCount, request.ViaCount).
				See(request, "the request").ToleratedIf(c.Status == 100).UnprovenIf(c.Step.Misbranched)
		case c.Step.Misbranched:
			part, found, expected := contrastTopVia(c.MessageContext, request)
			c.Report(via, "%s of the response is %s, but must be that of the request, %s", part, found, expected).
				See(request, "the request").UnprovenIf(true)
		default:
			c.Report(via, "the lower Via values of the response differ from the request's in sent-by, branch or order").See(request, "the request").ToleratedIf(c.Status == 100)
		}
	}),
}, {
	ID: "transaction/branch-reused", Severity: rules.Error, Source: "RFC 3261 8.1.1.7",
	Why:    "Each request has a branch of its own. A server takes one with a known branch and method for a retransmission, and repeats its old response. It is tolerated with another method or server, and once the first transaction has ended.",
	Except: "Retransmissions; CANCEL and the ACK of a failure; the same branch from another sent-by; the same branch from another host, in another call.",
	On:     rules.On{Messages: rules.Requests, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		earlier := branchOwner(s)
		// Hosts behind different NATs can have the same sent-by.
		if earlier == nil || !c.Cookie || earlier.Hash.CallID != c.Hash.CallID && earlier.Source().Addr() != s.Src.Addr() {
			return
		}
		collides := earlier == s.Tx.Displaced && earlier.Method == c.Method && earlier.Destination() == s.Dst
		c.Report(c.Via.Branch, "branch %s is already that of an earlier %s (CSeq %d); this %s needs a new one", c.Via.Branch, earlier.Title(), earlier.CSeq, c.Title()).
			See(earlier, "first used here").ToleratedIf(!collides)
	}),
}, {
	ID: "transaction/received-missing", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 18.2.1",
	Why:     "A server adds received to the top Via when its sent-by is not the address that the request came from, so that the response finds its way back.",
	Except:  "A response that was sent to the request's source address all the same.",
	On:      eachResponse,
	Effects: rules.Undelivered,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		if request == nil || !request.Source().IsValid() || !c.Dst.IsValid() || c.Dst.Addr() == request.Source().Addr() || c.Src != request.Destination() {
			return
		}
		if host, _ := decode.HostAddr(c.Via.Host); host == c.Dst.Addr() && len(c.Via.Received) == 0 && !c.Via.Params.Has("maddr") {
			c.Report(c.Via.Host, "the request came from %s, but the response has no received parameter and goes to the Via address %s", request.Source().Addr(), host).
				See(request, "the request")
		}
	}),
}, {
	ID: "transaction/timestamp-not-copied", Severity: rules.Warning, Tolerated: true, Source: "RFC 3261 8.2.6.1",
	Why: "A 100 repeats the Timestamp of its request, from which the client may estimate the round-trip time. The call does not depend on it.",
	On:  rules.On{Messages: rules.Trying, Without: rules.Headers(sipmsg.HeaderTimestamp), Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if request := c.Step.Tx.Request; request != nil && request.Has.Has(sipmsg.HeaderTimestamp) {
			c.Report(nil, "the 100 has no Timestamp, but must copy the request's").See(request, "the request")
		}
	}),
}, {
	ID: "transaction/response-requires-unlisted-option", Severity: rules.Error, Source: "RFC 3261 8.2.4",
	Why:    "A server applies an extension to its response only if the request listed it. A client need not understand anything else that a response requires. A timer that the client need not refresh is tolerated.",
	Except: "A 421, which asks for the extension; 100rel, which has a rule of its own.",
	On:     rules.On{Messages: rules.Provisional | rules.Success, With: rules.Headers(sipmsg.HeaderRequire), Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		request := c.Step.Tx.Request
		if request == nil || request.Broken.Meets(optionHeaders) {
			return
		}
		var asked *decode.Message
		for tag, err := range c.SIP.Tokens(sipmsg.HeaderRequire) {
			if err != nil || tag.EqualFold("100rel") || tag.EqualFold("timer") && request.Allows(decode.Timer) {
				continue
			}
			if asked == nil {
				asked = c.Reopen(request)
			}
			if name := tag.String(); !asked.SIP.HasToken(sipmsg.HeaderSupported, name) && !asked.SIP.HasToken(sipmsg.HeaderRequire, name) {
				c.Report(tag.Text, "the response requires %s, which the request has in neither Supported nor Require", tag.Text).
					See(request, "the request").ToleratedIf(tag.EqualFold("timer") && c.Refresher != decode.UAC)
				return
			}
		}
	}),
}}

// checkViaTransport reads the request again only if the response names another
// transport than the one that the request took. TLS and WebSocket may have been
// unwrapped from TCP.
func checkViaTransport(c *rules.MessageContext, request *sip.Record) {
	named := c.Via.Transport
	if request.Transport == model.UDP && !named.EqualFold("UDP") || request.Transport.Stream() && named.EqualFold("UDP") {
		if sent := c.Reopen(request).Via.Transport; !bytes.EqualFold(named, sent) {
			c.Report(named, "the top Via of the response names the transport %s, but must repeat the request's, %s", named, sent).See(request, "the request").ToleratedIf(true)
		}
	}
}

// branchOwner returns an earlier request with the branch of this one. A dialog
// remembers some after their transactions have ended.
func branchOwner(s *sip.Step) *sip.Record {
	if s.Tx.Displaced != nil || s.Dialog == nil || s.Dialog.Initial == nil || s.Method == sipmsg.MethodAck {
		return s.Tx.Displaced
	}
	for _, earlier := range [...]*sip.Record{s.Dialog.Initial.Request, s.Sender.Sequenced} {
		if earlier != nil && earlier.Hash.TopVia == s.Hash.TopVia && earlier.CSeq != s.CSeq {
			return earlier
		}
	}
	return nil
}

var optionHeaders = decode.Headers(sipmsg.HeaderSupported, sipmsg.HeaderRequire)

// changedField returns the first identifying header that differs from the
// request's. A To tag may be added.
func changedField(c *rules.MessageContext, request *sip.Record) sipmsg.HeaderID {
	readable := func(id sipmsg.HeaderID) bool { return c.Valid(id) && request.Valid(id) }
	switch mine, theirs := &c.Hash, &request.Hash; {
	case mine.CallID != theirs.CallID:
		return sipmsg.HeaderCallID
	case c.CSeq != request.CSeq || !c.IsRequest() && mine.CSeqMethod != theirs.CSeqMethod && c.Method != request.Method:
		return sipmsg.HeaderCSeq
	case readable(sipmsg.HeaderFrom) && (mine.FromTag != theirs.FromTag || !c.SameParty(sipmsg.HeaderFrom, request, sipmsg.HeaderFrom)):
		return sipmsg.HeaderFrom
	case !readable(sipmsg.HeaderTo):
	case theirs.ToTag != 0 && mine.ToTag != 0 && mine.ToTag != theirs.ToTag || !c.SameParty(sipmsg.HeaderTo, request, sipmsg.HeaderTo):
		return sipmsg.HeaderTo
	}
	return sipmsg.HeaderOther
}

// keepsIdentifiers reports whether the message has the Call-ID, CSeq and tags of the
// request, so that any change is in a URI alone.
func keepsIdentifiers(c *rules.MessageContext, request *sip.Record) bool {
	mine, theirs := &c.Hash, &request.Hash
	return mine.CallID == theirs.CallID && c.CSeq == request.CSeq && (c.IsRequest() || c.Method == request.Method) &&
		mine.FromTag == theirs.FromTag && (theirs.ToTag == 0 || mine.ToTag == theirs.ToTag)
}

// repeatsParties reports whether a response has the From and To URIs of an earlier
// one or of the CANCEL, where the change was already reported.
func repeatsParties(s *sip.Step) bool {
	repeats := func(earlier *sip.Record) bool {
		return earlier != nil && earlier.Hash.FromURI == s.Hash.FromURI && (earlier.Hash.ToURI == s.Hash.ToURI || !s.Valid(sipmsg.HeaderTo))
	}
	if s.Invite != nil && repeats(s.Invite.Provisional) && s.Invite.Provisional.SameHop(s.Record) {
		return true
	}
	return repeats(s.Tx.Response) || repeats(s.Tx.Cancel) || repeats(s.Forwards)
}

// contrastTopVia names the part of the top Via that differs from the request's, and
// writes both values for a finding.
func contrastTopVia(c *rules.MessageContext, request *sip.Record) (part, found, expected string) {
	mine, theirs := c.Via, c.Reopen(request).Via
	if string(mine.Branch) != string(theirs.Branch) {
		found, expected = rules.Contrast(mine.Branch, theirs.Branch)
		return "the branch in the top Via", cmp.Or(found, "none"), cmp.Or(expected, "none")
	}
	found, expected = rules.Contrast(sentBy(mine), sentBy(theirs))
	return "the sent-by address in the top Via", found, expected
}

func sentBy(via *sipmsg.Via) []byte {
	if via.HasPort {
		return fmt.Appendf(nil, "%s:%d", via.Host, via.Port)
	}
	return via.Host
}
