package timer

import (
	"bytes"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// timerSlack is how far from its due time a BYE still counts as that of a timer.
const timerSlack = 2 * time.Second

var firstBye = rules.On{Messages: rules.Requests, Methods: rules.Methods(sipmsg.MethodBye), Tracked: rules.FirstHop}

var refreshRules = []rules.Rule{{
	ID: "timer/never-refreshed", Severity: rules.Warning, Source: "RFC 4028 7.2, 9, 10", Absence: true,
	Why:    "The refresher renews the session, normally after half of its interval. If it does not, the other side hangs up shortly before the end: by 32 seconds, or by a third of the interval if that is less. The call drops at the same age each time.",
	Except: "A BYE more than 2 seconds before that time, or from the refresher itself; a refresh that was sent and failed; requests that may bypass the capture.",
	On:     firstBye,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		set := runningTimer(s)
		if set == nil || !s.Dialog.InPath() || !c.Tracker.SeesReplies(s.Call, s.Record) {
			return
		}
		age := s.At - set.At
		if age < hangUpAge(set)-timerSlack || age > interval(set) || refresherTag(set) != s.Peer.Tag || triedRefresh(s.Peer, set) {
			return
		}
		at := set
		if set.Refresher == decode.UAC {
			at = requestOf(s.Peer, set)
		}
		c.ReportAt(at, c.Reopen(at).SIP.Get(sipmsg.HeaderSessionExpires), "the refresher (%s) sent no refresh in %.0f s of a Session-Expires interval of %d s, so its peer hung up; expected a re-INVITE or UPDATE after %d s",
			set.Refresher, age.Seconds(), set.SessionExpires, set.SessionExpires/2).See(s.Record, "the peer hangs up")
	}),
}, {
	ID: "timer/refresh-ignored", Severity: rules.Warning, Source: "RFC 4028 9, 10",
	Why:    "Each 2xx to a refresh starts the interval anew. A side that hangs up more than 2 seconds before the new one requires it, and gives the session timer as its Reason, still runs the old timer. Without such a Reason, a BYE within 2 seconds of when the first interval was due is a note.",
	Except: "A session that was never refreshed; a BYE after a refresh that failed.",
	On:     firstBye,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		set := runningTimer(s)
		if set == nil || !c.Step.HasTime() || s.At-set.At >= hangUpAge(set)-timerSlack || triedRefresh(s.Sender, set) || triedRefresh(s.Peer, set) {
			return
		}
		first := s.Dialog.Confirmed
		if first == nil || first == set {
			return
		}
		const text = "the BYE %s, though the session was refreshed for %d s only %.0f s ago; expected the refresh to restart the timer"
		since, age := (s.At - set.At).Seconds(), s.At-first.At
		switch reason := c.Value(sipmsg.HeaderReason); {
		case blamesSessionTimer(reason):
			c.Report(reason, text, "gives the session timer as its reason", set.SessionExpires, since).See(set, "refreshed here")
		case first.SessionExpires >= leastInterval && set.At-first.At > 2*timerSlack && min((age-hangUpAge(first)).Abs(), (age-interval(first)).Abs()) <= timerSlack:
			c.Report(nil, text, "comes just when the first interval was due", set.SessionExpires, since).See(set, "refreshed here").Ceiling = rules.Note
		}
	}),
}}

// runningTimer returns the 2xx that set the session timer of a dialog which still lasts.
func runningTimer(s *sip.Step) *sip.Record {
	if d := s.Dialog; d != nil && d.Refreshed != nil && d.Refreshed.SessionExpires >= leastInterval && !d.Over() && !d.Expired {
		return d.Refreshed
	}
	return nil
}

func interval(set *sip.Record) time.Duration { return time.Duration(set.SessionExpires) * time.Second }

// hangUpAge is when the side that does not refresh gives up (RFC 4028 10).
func hangUpAge(set *sip.Record) time.Duration {
	return interval(set) - min(32*time.Second, interval(set)/3)
}

func refresherTag(set *sip.Record) decode.Hash {
	return [...]decode.Hash{decode.UAC: set.Hash.FromTag, decode.UAS: set.Hash.ToTag}[set.Refresher]
}

// triedRefresh reports whether the side's last request is a refresh later than set.
func triedRefresh(side *sip.Side, set *sip.Record) bool {
	e := side.Latest
	return e != nil && e.Request != nil && e.Request.After(set) && (e.Method == sipmsg.MethodInvite || e.Method == sipmsg.MethodUpdate)
}

// requestOf returns the side's latest request, which is that of set unless others followed.
func requestOf(side *sip.Side, set *sip.Record) *sip.Record {
	if n := len(side.Invites); n > 0 && side.Invites[n-1].Final == set && side.Invites[n-1].Exchange.Request != nil {
		return side.Invites[n-1].Exchange.Request
	}
	if side.Sequenced != nil {
		return side.Sequenced
	}
	return set
}

// blamesSessionTimer goes by the text of a Reason, since no cause code stands for it.
func blamesSessionTimer(reason sipmsg.Text) bool {
	text := bytes.ToLower(reason)
	return bytes.Contains(text, []byte("session")) && (bytes.Contains(text, []byte("timer")) || bytes.Contains(text, []byte("expire")))
}
