package publish

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

var (
	publishOnly = rules.Methods(sipmsg.MethodPublish)
	conditional = rules.On{Messages: rules.Requests, Methods: publishOnly, With: rules.Headers(sipmsg.HeaderSIPIfMatch), Tracked: rules.FirstHop}
)

var tagRules = []rules.Rule{{
	ID: "publish/overlapping-publish", Severity: rules.Warning, Source: "RFC 3903 4", Absence: true,
	Why:    "A new PUBLISH waits for the final response to the last. That response replaces the entity-tag, so a second request with the same one gets a 412 and its state is lost.",
	Except: "A retransmission; a PUBLISH that has timed out; another publication, which has an entity-tag or a Call-ID of its own; a capture of one direction.",
	On:     rules.On{Messages: rules.Requests, Methods: publishOnly, Tracked: rules.FirstHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if !c.Has.Has(sipmsg.HeaderSIPIfMatch) {
			if first := openPublication(c); first != nil && c.Tracker.SeesReplies(s.Call, s.Record) {
				c.Report(nil, "a second initial PUBLISH before the first has its final response; it creates a second publication").See(first, "still in progress")
			}
		} else if tag := c.Tracker.EntityTagOf(s); tag.State == sip.TagInUse && c.Tracker.SeesReplies(s.Call, s.Record) {
			c.Report(c.Value(sipmsg.HeaderSIPIfMatch), "a new PUBLISH with the entity-tag %s, before the last one with that tag has its final response", c.Value(sipmsg.HeaderSIPIfMatch)).
				See(tag.Since.Record(), "still in progress")
		}
	}),
}, {
	ID: "publish/replaced-entity-tag", Severity: rules.Warning, Source: "RFC 3903 4.1, 4.3, 6",
	Why:    "Each 2xx to a PUBLISH gives the entity-tag for the next one. A compositor answers an older tag with 412, and the published state runs out.",
	Except: "A compositor that gives the same tag again; a PUBLISH that failed, which leaves the tag as it was.",
	On:     conditional,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if tag := c.Tracker.EntityTagOf(c.Step); tag.State == sip.TagReplaced && !tag.Reused {
			c.Report(c.Value(sipmsg.HeaderSIPIfMatch), "SIP-If-Match has the entity-tag %s, which a %d has replaced; expected the SIP-ETag of the latest 2xx", c.Value(sipmsg.HeaderSIPIfMatch), tag.Since.Status).
				See(tag.Since.Record(), "replaced here")
		}
	}),
}, {
	ID: "publish/rejected-entity-tag", Severity: rules.Error, Source: "RFC 3903 5",
	Why: "After a 412 the client must discard its entity-tag, and publishes its whole state afresh. With that tag it only gets another 412. Each tag is reported once.",
	On:  conditional,
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		if tag := c.Tracker.EntityTagOf(c.Step); tag.State == sip.TagRejected && !tag.Reused {
			c.Report(c.Value(sipmsg.HeaderSIPIfMatch), "SIP-If-Match has the entity-tag %s, which already got a 412; expected a PUBLISH with a body and without SIP-If-Match", c.Value(sipmsg.HeaderSIPIfMatch)).
				See(tag.Since.Record(), "rejected here")
		}
	}),
}}

// openPublication returns the unanswered initial PUBLISH of the same state that came
// just before this one, under the same Call-ID.
func openPublication(c *rules.DialogContext) *sip.Record {
	s, e := c.Step, c.Step.Call.Opening
	if e == nil || e.Method != sipmsg.MethodPublish || e.Final != nil || s.CSeq != e.CSeq+1 {
		return nil
	}
	r := e.Request
	if s.At-r.At >= sip.Timeout || r.Has.Has(sipmsg.HeaderSIPIfMatch) || r.Hash.RequestURI != s.Hash.RequestURI || !r.SameHop(s.Record) ||
		!c.Reopen(r).Event.Type.EqualFold(c.Event.Type.String()) {
		return nil
	}
	return r
}
