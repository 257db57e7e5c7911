// Package network holds the rules about ICMP errors and failed TCP connections.
package network

import (
	"fmt"
	"slices"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// portGrace is how long after an answer a port may still be closed, and how long
// before its BYE.
const portGrace = 2 * time.Second

// Rules lists the rules of this area.
var Rules = []rules.Rule{{
	ID: "network/message-unreachable", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:     "An ICMP error that quotes a SIP message of the last 5 seconds says that the message did not arrive. The answer that it then lacks is no fault of its receiver.",
	Except:  "A request that is answered all the same; a response or NOTIFY that is not repeated for 2 seconds, a packet that was too big, and a message after a hang-up, if nothing goes missing for them.",
	Effects: rules.Undelivered,
	Check: rules.TroubleCheck(func(c *rules.TroubleContext) {
		hit, kind := c.Hit, c.Trouble.Kind
		if hit.Record == nil || !kind.IsICMP() {
			return
		}
		d := c.ReportAt(hit.Record, nil, "the %s to %s did not arrive: %s", hit.Title(), c.Dst, bounce(c)).
			SeePlace(c.Place, kind.String(), "the error").CoveringCSeq(hit.Record)
		dialog, now := hit.Tx.Exchange.Dialog, c.Now
		hungUp := dialog != nil && dialog.Bye != nil && dialog.Bye != hit.Tx.Exchange.Request
		switch {
		case hungUp:
			d.OnlyWithEffects()
		case !hit.IsRequest():
			d.Unless(func() bool { return hit.Tx.Exchange.RepeatedFor(hit.Record) < portGrace })
		case kind == model.TooBig:
			d.While(hit.Tx.AwaitsFinal).OnlyWithEffects()
		case hit.Method == sipmsg.MethodNotify:
			// Clients quit without ending their subscriptions as a matter of course.
			d.While(hit.Tx.AwaitsFinal).Unless(func() bool { return hit.Tx.Final != nil || hit.Tx.LastSent-hit.At < portGrace })
		case hit.Method != sipmsg.MethodAck:
			unanswered := func() bool { return hit.Tx.Final == nil && (hit.Tx.Response == nil || hit.Tx.Response.At < now) }
			d.While(unanswered).Unless(func() bool { return !unanswered() })
		}
	}),
}, {
	ID: "network/media-unreachable", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:    "An ICMP error that quotes RTP or floor control says that it does not arrive at the address in the SDP. The receiver hears nothing, or never learns who has the floor.",
	Except: "Errors before the call is answered, in the 2 seconds after an answer, or from 2 seconds before a BYE on; a stream that the receiver has on hold; RTCP and STUN.",
	Effects: []string{
		"media/one-way-audio", "media/no-audio",
		"floor/request-unanswered", "floor/release-unanswered", "floor/queue-status-unanswered",
		"floor/taken-unacknowledged", "floor/connect-unacknowledged", "floor/disconnect-unacknowledged",
	},
	Check: rules.TroubleCheck(func(c *rules.TroubleContext) {
		if c.Line == nil || !c.FirstBounce || c.Trouble.Kind == model.TooBig && c.Line.Kind == media.Control {
			return
		}
		line, receiver, watch, what := c.Line, c.Receiver, c.Watch, "RTP"
		if line.Kind == media.Control {
			what = "floor control"
		}
		broken := func() bool {
			end := &line.Ends[receiver]
			held := line.Kind == media.Stream && (end.Direction == sdpx.Inactive || end.Direction == sdpx.SendOnly)
			// Hosts limit their errors, so an early one is enough where the receiver is plainly elsewhere.
			return !held && !end.Refuses && (watch.MissedFor() >= media.InFlight ||
				slices.ContainsFunc(watch.Bounces, func(at time.Duration) bool { return mustBeOpen(line.Leg, at) }))
		}
		once := media.UnreachableKey(c.Dst)
		c.Report(nil, "%s from %s to %s does not arrive: %s", what, c.Src, c.Dst, bounce(c)).
			See(line.Leg.Described[receiver], "the receiver's SDP").
			While(broken).Unless(func() bool { return !broken() || !line.Once(once) })
	}),
}, {
	ID: "network/connection-failed", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:     "A TCP connection for SIP is refused, draws an ICMP error, or has its SYN repeated for 2.5 seconds without an answer, so the message that needs it is never sent. A connection is for SIP if it goes to port 5060 or 5061, to a port that has carried SIP or that a message has just named, or inside ESP to a SIP peer.",
	Except:  "A sender that gets a request to the same host within 5 seconds, as by falling back to UDP; further attempts in the next 10 minutes.",
	Effects: []string{"transaction/no-final-response", "dialog/ack-missing"},
	Check: rules.TroubleCheck(func(c *rules.TroubleContext) {
		attempt, protected := c.Attempt, c.Trouble.Protected
		if attempt == nil {
			return
		}
		var how string
		switch c.Trouble.Kind {
		case model.ConnectionRefused:
			how = "its SYN is refused with a reset; nothing listens on that port, or a firewall rejects it"
		case model.ConnectionUnanswered:
			how = "its SYN is repeated and gets no answer; the host is down, or a firewall or NAT drops it"
			if protected {
				how = "its SYN is repeated inside ESP and gets no answer; compare the ports, SPIs and keys of the two ends"
			}
		default:
			how = bounce(c)
		}
		c.Report(nil, "%s cannot connect to %s over TCP: %s", c.Src.Addr(), c.Dst, how).
			See(attempt.Named.Record, "the port was named here").Unless(func() bool { return attempt.Recovered && !protected })
	}),
}, {
	ID: "network/connection-reset", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:     "A TCP connection is reset within 5 seconds of a request that has no final response yet. The request or its answer is lost with the connection.",
	Except:  "A reset of an idle connection; a request that is answered on a new one.",
	Effects: rules.Undelivered,
	Check: rules.TroubleCheck(func(c *rules.TroubleContext) {
		if hit := c.Hit; hit.Record != nil && c.Trouble.Kind == model.ConnectionReset {
			c.ReportAt(hit.Record, nil, "%s reset the TCP connection before it had answered the %s", c.Dst, hit.Title()).
				SeePlace(c.Place, c.Trouble.Kind.String(), "the reset").CoveringCSeq(hit.Record).Unless(func() bool { return hit.Tx.Final != nil })
		}
	}),
}}

var meanings = [model.TroubleKindCount]string{
	model.PortUnreachable:    "nothing listens on that port, or a NAT has no binding for it",
	model.HostUnreachable:    "the host is down, or the address is wrong",
	model.NetworkUnreachable: "no route leads there",
	model.Prohibited:         "a firewall rejects it",
	model.TooBig:             "it exceeds the MTU of the path",
	model.TimeExceeded:       "it is routed in a loop, or a fragment was lost",
}

func bounce(c *rules.TroubleContext) string {
	return fmt.Sprintf("%s answers with %s; %s", c.Trouble.By, c.Trouble.Kind, meanings[c.Trouble.Kind])
}

// mustBeOpen reports whether the ports of a leg had to be open at a time.
func mustBeOpen(leg *media.Leg, at time.Duration) bool {
	d := leg.Dialog
	answered := d.Initial == nil || d.Confirmed != nil && at-d.Confirmed.At >= portGrace
	moving := leg.Answer != nil && (at-leg.Answer.At).Abs() < portGrace
	return answered && !moving && (d.Bye == nil || d.Bye.At-at >= portGrace)
}
