package offer

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sdpx"
)

var cryptoRules = []rules.Rule{{
	ID: "offer/crypto-mismatch", Severity: rules.Error, Source: "RFC 4568 5.1.2, 5.1.3, 7.1.2",
	Why:    "The answer to an SRTP stream has exactly one a=crypto line, with the tag and the suite of one that was offered. Otherwise the offerer must fail the negotiation, or the two sides cannot decrypt each other. Several lines of which the first fits are a warning.",
	Except: "A refused stream; plain RTP/AVP, where a=crypto is only a proposal; keys that are agreed by a=fingerprint or a=key-mgmt.",
	On:     described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		if !isSecure(p) {
			return
		}
		answer := p.Answered.Media
		offered, answered := cryptoLines(p.Offered.Media), cryptoLines(answer)
		switch {
		case len(offered) == 0:
		case len(answered) == 0:
			if !hasOtherKeying(&answer.Section) && !hasOtherKeying(&c.Part.SDP.Section) {
				c.Report(mediaLine(answer), "the answer accepts the SRTP %s stream without an a=crypto line; expected one of those offered: %s", answer.Type(), listCrypto(offered)).See(c.Step.Offer, theOffer)
			}
		case !slices.ContainsFunc(offered, answered[0].matches):
			c.Report(answered[0].name, "the answer's a=crypto has the tag and suite %s; expected those of one offered line: %s", answered[0].String(), listCrypto(offered)).See(c.Step.Offer, theOffer)
		case len(answered) > 1:
			c.Report(answered[1].name, "the answer has %d a=crypto lines for the %s stream; expected exactly one", len(answered), answer.Type()).See(c.Step.Offer, theOffer).ToleratedIf(true)
		}
	})),
}, {
	ID: "offer/crypto-key-copied", Severity: rules.Warning, Tolerated: true, Source: "RFC 4568 7.1.2",
	Why: "Each side of an SRTP stream sends with a master key of its own. With one key in both directions, equal SSRCs reuse the keystream and give the speech away.",
	On:  described,
	Check: rules.AnswerCheck(eachStream(func(c *rules.AnswerContext, p *rules.StreamPair) {
		if !isSecure(p) || isMulticast(p.Offered.Media) {
			return
		}
		offered := cryptoLines(p.Offered.Media)
		for _, line := range cryptoLines(p.Answered.Media) {
			if line.hasKey() && slices.ContainsFunc(offered, func(o crypto) bool { return bytes.Equal(o.key, line.key) }) {
				c.Report(line.name, "the answer's a=crypto has the same master key as the offer; expected a key of the answerer's own").See(c.Step.Offer, theOffer)
				return
			}
		}
	})),
}}

// maxCryptoLines is more than any offer has, and bounds the comparison.
const maxCryptoLines = 64

// crypto is an a=crypto line (RFC 4568 4). Its key must not reach a finding.
type crypto struct{ name, tag, suite, key view.Text }

func isSecure(p *rules.StreamPair) bool {
	return !p.Disabled && (p.Answered.Proto.EqualFold("RTP/SAVP") || p.Answered.Proto.EqualFold("RTP/SAVPF")) && sameTransport(p)
}

func cryptoLines(m *sdpx.Media) (lines []crypto) {
	for _, line := range m.Lines {
		if words := attributeWords(line, "crypto"); len(words) > 0 && len(lines) < maxCryptoLines {
			words = append(words, nil, nil)
			key, _, _ := bytes.Cut(words[2], []byte("|"))
			lines = append(lines, crypto{line.AttrName(), words[0], words[1], key})
		}
	}
	return lines
}

func hasOtherKeying(s *sdpx.Section) bool {
	_, dtls := s.Attribute("fingerprint")
	_, mikey := s.Attribute("key-mgmt")
	return dtls || mikey
}

func (c crypto) matches(other crypto) bool {
	return bytes.Equal(c.tag, other.tag) && view.EqualFold(c.suite, other.suite)
}

// hasKey is false where a log has put stars or the like in the place of the key.
func (c crypto) hasKey() bool {
	const shortestKey = 38 // 28 bytes of key and salt, in base64
	key, inline := bytes.CutPrefix(c.key, []byte("inline:"))
	return inline && len(key) >= shortestKey && bytes.Count(key, key[:1]) < len(key)/2
}

// String gives the tag and the suite, unless the line is so malformed that a key could be among them.
func (c crypto) String() string {
	if len(bytes.Trim(c.tag, "0123456789")) > 0 || !bytes.Contains(c.suite, []byte("_")) || bytes.ContainsAny(c.suite, ":+/=") {
		return "(unreadable)"
	}
	return rules.Clip(c.tag) + " " + rules.Clip(c.suite)
}

func listCrypto(lines []crypto) string {
	const most = 4
	var items []string
	for _, line := range lines[:min(len(lines), most)] {
		items = append(items, line.String())
	}
	if len(lines) > most {
		items = append(items, "…")
	}
	return strings.Join(items, ", ")
}
