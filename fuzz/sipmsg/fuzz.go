// Package sipmsg is the fuzz target for SIP messages, their typed headers, URIs
// and multipart bodies.
package sipmsg

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/sipmsg"
)

// Fuzz parses data as a message and panics if a property of the codec fails.
func Fuzz(data []byte) int {
	var m sipmsg.Message
	err := m.Parse(data)
	faults := slices.Collect(m.Errors())
	for _, e := range faults {
		checkSpan(e, data)
	}
	must((m.Validate() == nil) == (len(faults) == 0), "Validate disagrees with Errors")
	if err != nil {
		must(len(faults) == 1 && errors.Is(err, faults[0]), "Errors does not give the error of Parse")
		return 0
	}
	out, err := m.Append(nil)
	must(err == nil && bytes.Equal(out, data), "encoded as %q (%v)", out, err)
	out, err = m.Append(data[:0])
	must(err == nil && bytes.Equal(out, data), "encoded over its input as %q (%v)", out, err)
	must(m.Clone().String() == string(data), "the clone differs")
	must(len(faults) > 0 || sipmsg.Recognize(data), "a valid message is not recognised")

	apart := len(slices.Collect(m.FrameErrors()))
	for i := range m.Headers {
		if m.Headers[i].Validate() != nil {
			apart++
		}
		checkValues(&m.Headers[i], len(faults) == 0)
	}
	must(apart == len(faults), "%d faults one by one, %d together", apart, len(faults))
	if u, err := m.URI(); err == nil {
		checkURI(&u)
	}
	checkParts(&m, data)
	checkRejection(&m)
	checkDerived(&m)
	if len(faults) == 0 {
		checkEdit(&m)
	}
	return 1
}

func must(ok bool, format string, args ...any) {
	if !ok {
		panic(fmt.Sprintf(format, args...))
	}
}

func checkSpan(e sipmsg.Error, data []byte) {
	must(e.Kind != 0 && e.Offset >= 0 && e.Length >= 0 && e.Offset+e.Length <= len(data), "%#v lies outside the input", e)
}

func valueTypes() []sipmsg.Value {
	return []sipmsg.Value{
		new(sipmsg.Address), new(sipmsg.AlertingMode), new(sipmsg.AnswerMode), new(sipmsg.AnswerState),
		new(sipmsg.Auth), new(sipmsg.CSeq), new(sipmsg.CallID), new(sipmsg.Choice), new(sipmsg.ContentID),
		new(sipmsg.Date), new(sipmsg.Disposition), new(sipmsg.Event), new(sipmsg.FreeText),
		new(sipmsg.MIMEVersion), new(sipmsg.MediaType), new(sipmsg.MinSE), new(sipmsg.Number),
		new(sipmsg.Preference), new(sipmsg.Privacy), new(sipmsg.Products), new(sipmsg.RAck),
		new(sipmsg.Reason), new(sipmsg.ReferSub), new(sipmsg.Replaces), new(sipmsg.RetryAfter),
		new(sipmsg.SecurityMechanism), new(sipmsg.SessionExpires), new(sipmsg.SubscriptionState), new(sipmsg.Timestamp),
		new(sipmsg.Token), new(sipmsg.Via), new(sipmsg.Warning),
		new(sipmsg.ResourcePriority), new(sipmsg.Service), new(sipmsg.TargetDialog),
	}
}

// checkValues reads a row as every type that fits it. A header without an ID
// fits them all.
func checkValues(h *sipmsg.Header, valid bool) {
	for _, v := range valueTypes() {
		for list := h.List(); list.Next(v); {
			err := list.Err()
			if errors.Is(err, sipmsg.ErrValueType) {
				break
			}
			must(err == nil || !valid || h.ID == sipmsg.HeaderOther, "%s is valid, but reading it gives %v", h.Name, err)
			if a, ok := v.(*sipmsg.Address); ok && err == nil && !a.Wildcard {
				checkURI(&a.URI)
			}
			if err == nil {
				checkValue(h.ID, v)
			} else if out, err := v.Append(nil); err == nil {
				must(!bytes.ContainsAny(out, "\r\n"), "a line break in %q", out)
			}
		}
	}
}

// checkValue checks that a sound value encodes, and that the result is stable.
func checkValue(id sipmsg.HeaderID, v sipmsg.Value) {
	if id == sipmsg.HeaderOther {
		first, err := v.Append(nil)
		must(err == nil, "%T is refused: %v", v, err)
		must(v.Parse(first) == nil, "%T encodes as %q, which does not parse", v, first)
		return
	}
	var m sipmsg.Message
	m.AddValue(id, v)
	must(len(m.Headers) == 1, "%v is refused: %v", id, &m)
	first := m.Get(id)
	must(m.Decode(id, v) == nil, "%v encodes as %q, which does not parse", id, first)
	m.SetValue(id, v)
	must(bytes.Equal(first, m.Get(id)), "%q encodes again as %q", first, m.Get(id))

	// The second time, the buffer has room for the short cuts.
	var e sipmsg.Encoder
	for range 2 {
		e.StartResponse(nil, 200)
		e.AddValue(id, v)
	}
	out, err := e.Append(nil)
	row := fmt.Appendf(nil, "\n%v: %s\r\n", id, first)
	must(err == nil && (id == sipmsg.HeaderContentLength || bytes.Contains(out, row)), "an Encoder writes %q as %q (%v)", first, out, err)
}

func checkURI(u *sipmsg.URI) {
	var again sipmsg.URI
	out, err := u.Append(nil)
	must(err == nil && again.Parse(out) == nil, "%q encodes as %q (%v)", u.Text(), out, err)
	must(u.Equal(&again) && again.Equal(u), "%q differs from %q", u.Text(), out)
	if !bytes.HasPrefix(u.Host, []byte("[")) {
		return
	}
	// Beyond netip, RFC 3261 allows leading zeros in an IPv4 tail, and RFC 5118 ":::".
	addr, err := netip.ParseAddr(string(u.Host[1 : len(u.Host)-1]))
	must(err == nil || bytes.Contains(u.Host, []byte(".")), "netip refuses %s: %v", u.Host, err)
	if err == nil {
		again.Host = sipmsg.Text("[" + addr.StringExpanded() + "]")
		must(u.Equal(&again), "%s differs from %s", u.Host, again.Host)
	}
}

func checkParts(m *sipmsg.Message, data []byte) {
	var body sipmsg.Multipart
	err := body.Parse(m)
	for e := range body.Errors() {
		checkSpan(e, data)
	}
	var contents []sipmsg.Content
	for _, part := range body.Parts {
		must(bytes.HasPrefix(data[part.Offset:], part.Body), "a part is not at its offset")
		if part.Depth == 1 {
			contents = append(contents, sipmsg.Content{Headers: part.Headers, Body: part.Body})
		}
	}
	var built sipmsg.Message
	built.StartRequest(sipmsg.MethodMessage, "sip:a.example")
	built.SetMultipart("rewritten", contents...)
	if err != nil || built.Validate() != nil {
		return
	}
	var again sipmsg.Multipart
	if err := again.Parse(&built); !errors.Is(err, sipmsg.ErrLineEnd) {
		must(err == nil, "the rewritten body is faulty: %v", err)
	}
	must(slices.EqualFunc(body.Parts, again.Parts, func(a, b sipmsg.Part) bool {
		return bytes.Equal(a.Body, b.Body) && len(a.Headers) == len(b.Headers)
	}), "the rewritten parts differ")
}

// checkEdit checks that a valid message stays valid when it is forwarded.
func checkEdit(m *sipmsg.Message) {
	m.Prepend(sipmsg.HeaderVia, "SIP/2.0/TCP proxy.example")
	m.DelFirst(sipmsg.HeaderRoute)
	m.SetBody("text/plain", []byte("new"))
	out, err := m.Append(nil)
	must(err == nil, "the edit is refused: %v", err)
	again := sipmsg.Message{MaxSize: len(out), MaxHeaders: len(out)}
	must(again.Parse(out) == nil && again.Validate() == nil && string(again.Body) == "new", "edited to %q", out)
}
