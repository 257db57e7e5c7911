// Package mask hides the secrets in results: Digest responses, passwords in URIs
// and the keys in SDP. Each byte becomes an asterisk, so that offsets still hold.
package mask

import (
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/result"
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

// Sink returns a sink that masks what it passes to next.
func Sink(next result.Sink) result.Sink {
	sink := next
	if next.Finding != nil {
		sink.Finding = func(f result.Finding) {
			maskFinding(&f)
			next.Finding(f)
		}
	}
	if next.Event != nil {
		sink.Event = func(e result.Event) {
			if e.Call = maskCall(e.Call); e.Kind != result.RTP {
				text := string(e.Data)
				if secrets := find(text); len(secrets) > 0 {
					e.Data = []byte(hide(text, secrets))
				}
			}
			next.Event(e)
		}
	}
	if next.Session != nil {
		sink.Session = func(s result.Session) {
			s.Calls = each(s.Calls, maskCall)
			s.Parties = each(s.Parties, func(p result.Party) result.Party { p.URI = uri(p.URI); return p })
			s.Bursts = each(s.Bursts, func(b result.Burst) result.Burst { b.Talker = uri(b.Talker); return b })
			next.Session(s)
		}
	}
	return sink
}

func maskFinding(f *result.Finding) {
	line := f.Excerpt.Text
	inLine, inMessage := find(line), find(f.Message)
	for _, s := range inLine {
		inMessage = appendQuotations(inMessage, f.Message, line[s.start:s.end])
	}
	f.Excerpt.Text, f.Message, f.Call = hide(line, inLine), hide(f.Message, inMessage), maskCall(f.Call)
}

// appendQuotations finds where a message quotes a secret, or a piece of one,
// without the name that gives it away.
func appendQuotations(spans []span, message, secret string) []span {
	const piece = 6
	if len(secret) < piece {
		if at := strings.Index(message, `"`+secret+`"`); at >= 0 {
			spans = append(spans, span{at + 1, at + 1 + len(secret)})
		}
		return spans
	}
	for at := 0; at+piece <= len(message); at++ {
		if strings.Contains(secret, message[at:at+piece]) {
			spans = append(spans, span{at, at + piece})
		}
	}
	return spans
}

func maskCall(c result.Call) result.Call {
	c.From, c.To = uri(c.From), uri(c.To)
	return c
}

// uri is Text, but quick for the usual URI with no colon after its scheme.
func uri(text string) string {
	if _, rest, _ := strings.Cut(text, ":"); !strings.Contains(rest, ":") {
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
