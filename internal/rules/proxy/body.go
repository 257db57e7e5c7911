package proxy

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// change is what a proxy did to a body. The zero value is no change that matters.
type change struct {
	// what completes "the proxy ...".
	what string
	span []byte
	// grave is set if the receiver is left without content that it must act on.
	grave bool
}

func changed(span []byte, format string, args ...any) change {
	return change{what: fmt.Sprintf(format, args...), span: span}
}

func bodyChanged(c *rules.DialogContext) {
	in := c.Step.Forwards
	if c.Hash.Body == in.Hash.Body || !isSameRequest(c) || c.Broken.Has(sipmsg.HeaderContentLength) || in.Broken.Has(sipmsg.HeaderContentLength) {
		return
	}
	old := c.Reopen(in)
	if in.Hash.Body != 0 && len(old.Parts) == 0 {
		return // its bytes were not kept
	}
	if found := compareBodies(old, c.Message); found.what != "" {
		// Two unreliable responses with one code and tag need not be the same one.
		c.Report(found.span, "the proxy %s", found.what).See(in, received).ToleratedIf(!found.grave).
			UnprovenIf(c.IsProvisional() && !c.IsReliable() || c.Src.Addr() != in.Destination().Addr())
	}
}

// compareBodies pairs the parts by their types, in order, and returns the first
// change, or a grave one. How the parts are wrapped does not count.
func compareBodies(before, now *decode.Message) (first change) {
	if isSealed(before) || isSealed(now) {
		return first
	}
	var room [8]*decode.Part
	unpaired := room[:0]
	for i := range now.Parts {
		if p := &now.Parts[i]; p.Kind != decode.Multipart {
			unpaired = append(unpaired, p)
		}
	}
	for i := range before.Parts {
		was := &before.Parts[i]
		if was.Kind == decode.Multipart {
			continue
		}
		var found change
		if at := counterpart(unpaired, was); at < 0 {
			found = changed(nil, "removed the %s from the message that it forwards", title(was))
			found.grave = was.Kind != decode.OtherPart && !was.Disposition.Optional()
		} else {
			found = compareParts(was, unpaired[at], now.Pasted)
			unpaired = slices.Delete(unpaired, at, at+1)
		}
		if first.what == "" || found.grave && !first.grave {
			first = found
		}
	}
	if first.what == "" && len(unpaired) > 0 {
		return changed(unpaired[0].LineAt(0), "added the %s to the message that it forwards", title(unpaired[0]))
	}
	return first
}

// isSealed reports whether a multipart body has parts that cannot be told apart.
func isSealed(m *decode.Message) bool {
	return len(m.Parts) == 1 && m.Parts[0].Type.IsMultipart()
}

// counterpart prefers a part with the same content to the first of the same type.
func counterpart(parts []*decode.Part, was *decode.Part) int {
	if at := slices.IndexFunc(parts, func(p *decode.Part) bool { return bytes.Equal(p.Body, was.Body) }); at >= 0 {
		return at
	}
	return slices.IndexFunc(parts, func(p *decode.Part) bool {
		return bytes.EqualFold(p.Type.Type, was.Type.Type) && bytes.EqualFold(p.Type.Subtype, was.Type.Subtype)
	})
}

func title(p *decode.Part) string {
	noun := "body"
	if p.Depth > 0 {
		noun = "body part"
	}
	if len(p.Type.Subtype) == 0 {
		return "untyped " + noun
	}
	return strings.ToLower(rules.Clip(p.Type.Type)+"/"+rules.Clip(p.Type.Subtype)) + " " + noun
}

func compareParts(was, p *decode.Part, pasted bool) change {
	switch {
	case bytes.Equal(was.Body, p.Body), was.Encoded || p.Encoded, was.Cut || p.Cut:
		return change{}
	case was.Kind == decode.SDP && p.Kind == decode.SDP:
		return compareSessions(was, p)
	}
	mine, theirs := rules.FirstDifference(p.Body, was.Body)
	switch {
	case len(mine)+len(theirs) == 0 && pasted:
		return change{}
	case len(mine)+len(theirs) == 0:
		return changed(nil, "changed the white space or line ends of the %s that it forwards", title(p))
	}
	return changed(mine, "changed the %s that it forwards: %s", title(p), contrast(mine, theirs))
}

func contrast(mine, theirs []byte) string {
	if quoted(mine) == quoted(theirs) {
		return "the line " + quoted(mine) + " differs near its end"
	}
	return "it has " + quoted(mine) + " where it received " + quoted(theirs)
}

func quoted(line []byte) string {
	if len(line) == 0 {
		return "nothing"
	}
	return `"` + rules.Clip(line) + `"`
}
