// Package mask hides the secrets in results: Digest responses, passwords in URIs
// and the keys in SDP. Each byte becomes an asterisk, so that offsets still hold.
package mask

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// Text returns text with its secrets masked.
func Text(text string) string { return hide(text, find(text)) }

func hide(text string, secrets []span) string {
	if len(secrets) == 0 {
		return text
	}
	masked := []byte(text)
	for _, s := range secrets {
		for i := s.start; i < s.end; i++ {
			masked[i] = '*'
		}
	}
	return string(masked)
}

// Sink returns a sink that masks what it passes to next, but for the excerpts of
// findings: those need Finding.
func Sink(next model.Sink) model.Sink {
	sink := next
	if next.Finding != nil {
		sink.Finding = func(f model.Finding) {
			f.Message, f.Agent, f.Call = Text(f.Message), uri(f.Agent), maskCall(f.Call)
			next.Finding(f)
		}
	}
	if next.Event != nil {
		sink.Event = func(e model.Event) {
			maskEvent(&e)
			next.Event(e)
		}
	}
	if next.Session != nil {
		sink.Session = func(s model.Session) {
			s.Calls = each(s.Calls, maskCall)
			s.Subject, s.QoE, s.AnsweredQoE = Text(s.Subject), Text(s.QoE), Text(s.AnsweredQoE)
			s.Parties = each(s.Parties, maskParty)
			s.Transfers = each(s.Transfers, func(t model.Transfer) model.Transfer { t.From, t.To = uri(t.From), uri(t.To); return t })
			s.Bursts = slices.Clone(s.Bursts)
			for i := range s.Bursts {
				maskBurst(&s.Bursts[i])
			}
			next.Session(s)
		}
	}
	if next.Stream != nil {
		sink.Stream = func(s model.Stream) {
			s.Call = maskCall(s.Call)
			next.Stream(s)
		}
	}
	maskOutcomes(&sink, next)
	return sink
}

func maskBurst(b *model.Burst) {
	b.Talker = uri(b.Talker)
	b.Listeners = each(b.Listeners, func(l model.Listener) model.Listener { l.URI = uri(l.URI); return l })
}

func maskEvent(e *model.Event) {
	e.Call = maskCall(e.Call)
	if e.Protocol == model.RTP {
		return
	}
	text := string(e.Data)
	secrets := find(text)
	switch e.Protocol {
	case model.SIP:
		s := &e.SIP
		s.Reason, s.User, s.Parts = Text(s.Reason), Text(s.User), each(s.Parts, Text)
	case model.Floor:
		e.Floor = each(e.Floor, func(m model.FloorMessage) model.FloorMessage {
			m.Detail, m.Fields = Text(m.Detail), hideHex(Text(m.Fields), text, secrets)
			return m
		})
	}
	if len(secrets) > 0 {
		e.Data = []byte(hide(text, secrets))
	}
}

// hideHex masks a packet's secrets where words show its unknown bytes in hexadecimal.
func hideHex(words, packet string, secrets []span) string {
	for _, s := range secrets {
		secret := packet[s.start:s.end]
		words = strings.ReplaceAll(words, hex.EncodeToString([]byte(secret)), strings.Repeat("2a", len(secret)))
	}
	return words
}

// Finding masks what f shows of its message. It needs the whole message, since the
// name that marks a secret may stand on an earlier line, or outside the excerpt.
func Finding(f *model.Finding, message []byte) {
	text := string(message)
	secrets := find(text)
	if len(secrets) == 0 {
		return
	}
	line := f.Excerpt.Text
	shown := strings.TrimSuffix(strings.TrimPrefix(line, ellipsis), ellipsis)
	start := strings.LastIndex(text[:min(f.Offset+len(ellipsis)+len(shown), len(text))], shown)
	if start < 0 {
		f.Excerpt.Text = Text(line)
		return
	}
	end := start + len(shown)
	f.Excerpt.Text = strings.Replace(line, shown, hide(text, secrets)[start:end], 1)
	var quoted []span
	for _, s := range secrets {
		if s.end > start && s.start < max(end, f.Offset+f.Length) {
			quoted = appendQuotations(quoted, f.Message, text, s)
		}
	}
	f.Message = hide(f.Message, quoted)
}

// appendQuotations finds where words quote a secret of text, or a piece of one,
// without the name that gives it away.
func appendQuotations(spans []span, words, text string, s span) []span {
	const piece = 6
	secret := text[s.start:s.end]
	if len(secret) < piece {
		for _, quotation := range []string{text[s.start-1 : s.end], `"` + secret + `"`} {
			if at := strings.Index(words, quotation); at >= 0 {
				spans = append(spans, span{at + 1, at + 1 + len(secret)})
			}
		}
		return spans
	}
	for at := 0; at+piece <= len(words); at++ {
		if strings.Contains(secret, words[at:at+piece]) {
			spans = append(spans, span{at, at + piece})
		}
	}
	return spans
}

func maskCall(c model.Call) model.Call {
	c.From, c.To = uri(c.From), uri(c.To)
	return c
}

// uri is Text, but quick for the usual URI with no colon or escape after its scheme.
func uri(text string) string {
	if _, rest, _ := strings.Cut(text, ":"); !strings.ContainsAny(rest, `:%&\`) {
		return text
	}
	return Text(text)
}

// each maps a list, and copies it only if that changes it.
func each[T comparable](list []T, change func(T) T) []T {
	copied := false
	for i, old := range list {
		if changed := change(old); changed != old {
			if !copied {
				list, copied = slices.Clone(list), true
			}
			list[i] = changed
		}
	}
	return list
}
