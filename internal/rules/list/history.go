package list

import (
	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sipmsg"
)

// historyRules are about the list that tells a recipient who else was addressed.
var historyRules = []rules.Rule{{
	ID: "list/history-not-optional", Severity: rules.Error, Source: "RFC 5366 5; RFC 5368 8; RFC 5364 7",
	Why:    "A history is only information. Unless its handling is optional, a recipient that does not know it must refuse the whole request.",
	Except: "A quoted value; a request other than INVITE, where this is only a warning.",
	On:     onRequests(),
	Check: rules.PartCheck(func(c *rules.PartContext) {
		p := c.Part
		if !p.IsHistory() || p.Disposition.Optional() {
			return
		}
		if _, err := p.Headers.ContentDisposition(); err == nil {
			c.Report(p.Disposition.Type, `Content-Disposition recipient-list-history: expected ";handling=optional"`).
				AdvisoryIf(c.Method != sipmsg.MethodInvite)
		}
	}),
}, {
	ID: "list/history-discloses-recipient", Severity: rules.Warning, Tolerated: true, Source: "RFC 5364 4",
	Why:    "Before a history reaches a recipient, the server must drop the blind entries and replace the anonymized ones. The call works without that, but it discloses people who asked to be hidden.",
	Except: "The recipient's own blind entry; a history between PoC servers, since the participating server does the hiding.",
	On:     rules.On{Messages: rules.SIP, Methods: rules.Methods(sipmsg.MethodInvite, sipmsg.MethodMessage), Tracked: rules.EachHop},
	Check:  rules.DialogCheck(disclosure),
}}

var disclosed = decode.Sum([]byte("history disclosed"))

func disclosure(c *rules.DialogContext) {
	s := c.Step
	if c.IsRequest() {
		if c.NamesHidden && (!s.Call.Profiles.Meets(rules.PoC) || s.SentToClient()) && s.Exchange.Once(disclosed) {
			reportHidden(c, c.Message, nil)
		}
		return
	}
	// The first copy of a response is on the hop nearest to the client.
	request := s.Tx.Request
	if request == nil || !request.NamesHidden || c.Agent != decode.Client || !s.First || !s.Exchange.Once(disclosed) {
		return
	}
	if first := s.Exchange.Request; first != nil && first.Hash.Body == request.Hash.Body {
		request = first
	}
	reportHidden(c, c.Reopen(request), request)
}

// reportHidden reports the first entry that the history of m should not show. It
// is given the record of m if that is an earlier message.
func reportHidden(c *rules.DialogContext, m *decode.Message, earlier *sip.Record) {
	part, entry, certain := firstDisclosed(m)
	if entry == nil {
		return
	}
	text := `the recipient-list-history shows the bcc entry %s to another recipient: expected it to be left out`
	if entry.CopyControl != resourcelists.Bcc {
		text = `the recipient-list-history shows %s, which is marked anonymize, to its recipient: expected ` + resourcelists.AnonymousURI
	}
	if span := spanOf(part, entry.URISpan); earlier == nil {
		c.Report(span, text, entry.URI).UnprovenIf(!certain)
	} else {
		c.ReportAt(earlier, span, text, entry.URI).See(c.Step.Record, "a PoC client answers").UnprovenIf(!certain || !c.Step.SentByClient())
	}
}

// firstDisclosed is not certain of a single blind entry, which may be the
// recipient under another address.
func firstDisclosed(m *decode.Message) (part *decode.Part, blind *resourcelists.Item, certain bool) {
	target, _ := m.SIP.URI()
	for i := range m.Parts {
		p := &m.Parts[i]
		if p.Kind != decode.ResourceList || !p.IsHistory() {
			continue
		}
		for entry := range p.List.Entries() {
			switch {
			case !decode.IsHidden(entry):
			case entry.CopyControl != resourcelists.Bcc:
				return p, entry, true
			case sameUser(entry.URI, &m.To.URI) || sameUser(entry.URI, &target):
				certain = true
			case blind != nil:
				certain = true
			default:
				part, blind = p, entry
			}
		}
	}
	return part, blind, certain
}

// sameUser ignores parameters, such as the uriusage of an entry.
func sameUser(text sipmsg.Text, other *sipmsg.URI) bool {
	var uri sipmsg.URI
	return uri.Parse(text) == nil && string(uri.User) == string(other.User) && view.EqualFold(uri.Host, other.Host)
}
