package sipmsg

import (
	"strings"
	"testing"
)

// agreeOnRow adds a row with and without a window, and reports whether it was
// written. A new rowWriter has no window.
func agreeOnRow(t *testing.T, add func(*rowWriter) bool) bool {
	t.Helper()
	var plain, general rowWriter
	plain.makeWindow()
	ok := add(&plain)
	if add(&general) != ok || string(plain.b) != string(general.b) || plain.refused != general.refused {
		t.Errorf("got %q, %v; want %q, %v", plain.b, plain.refused.Kind, general.b, general.refused.Kind)
	}
	return ok
}

// variants calls check with each field set to its neighbors, and to every length
// up to more than a window holds.
func variants(check func(), fields ...*[]byte) {
	for _, field := range fields {
		usual := *field
		for *field = range neighbors(string(usual)) {
			check()
		}
		half := len(usual) / 2
		for n := range len(window{}) + 8 {
			*field = []byte(string(usual[:half]) + strings.Repeat("a", n) + string(usual[half:]))
			check()
		}
		*field = usual
	}
}

func fieldsOf(v Value) (fields []*[]byte) {
	var texts []*Text
	switch v := v.(type) {
	case *Via:
		texts, fields = []*Text{&v.Protocol, &v.Version, &v.Transport, &v.Host, &v.Branch, &v.Received}, []*[]byte{(*[]byte)(&v.Params)}
	case *Address:
		u := &v.URI
		texts = []*Text{&v.DisplayName, &v.Tag, &u.Scheme, &u.User, &u.Password, &u.Host, &u.Headers}
		fields = []*[]byte{(*[]byte)(&v.Params), (*[]byte)(&u.Params)}
	case *MediaType:
		texts, fields = []*Text{&v.Type, &v.Subtype}, []*[]byte{(*[]byte)(&v.Params)}
	case *CallID:
		texts = []*Text{&v.Text}
	}
	for _, text := range texts {
		fields = append(fields, (*[]byte)(text))
	}
	return fields
}

func TestPlainValuesAgreeWithGeneralWriter(t *testing.T) {
	for _, c := range []struct {
		row   string
		value Value
	}{
		{"Via: SIP/2.0/UDP [2001:db8::1]:65535;branch=z9hG4bK1", new(Via)},
		{"Via: SIP/2.0/TLS 192.0.2.1;branch=a", new(Via)},
		{`From: "Alice Adams" <sip:alice@poc-a.example:0>;tag=5e8a77c1`, new(Address)},
		{"Contact: <sip:s@a.b:65535;session=adhoc>;+g.poc.talkburst;Tab=1;a;isfocus", new(Address)},
		{"Record-Route: <sip:core1.b.example;lr>", new(Address)},
		{"Call-ID: 90f4c2d17b@a.example", new(CallID)},
		{"Call-ID: 90f4c", new(CallID)},
		{"Content-Type: application/sdp", new(MediaType)},
		{"CSeq: 2147483647 SUBSCRIBE", new(CSeq)},
		{"Expires: 256", new(Number)},
		{"Max-Forwards: 0", new(Number)},
	} {
		h := &withRow(t, c.row).Headers[0]
		equal(t, c.row, h.Decode(c.value), nil)
		var w rowWriter
		w.makeWindow()
		w.addValues(h.ID, []Value{c.value})
		equal(t, c.row+" needs no general code, which sets the ID", w.id, HeaderOther)
		check := func(id HeaderID) {
			agreeOnRow(t, func(w *rowWriter) bool { return w.addValues(id, []Value{c.value}) })
		}
		for id := range headerTable {
			check(HeaderID(id))
		}
		variants(func() { check(h.ID) }, fieldsOf(c.value)...)
		if fields := fieldsOf(c.value); len(fields) > 0 {
			*fields[0] = nil // as in a value that was not parsed
			variants(func() { check(h.ID) }, fields[1:]...)
		}
	}
}

func TestUnusualFieldsLeaveTheWindow(t *testing.T) {
	uri := *mustURI(t, "sip:a.example")
	for id, values := range map[HeaderID][]Value{
		HeaderContact: {&Address{URI: uri, Wildcard: true}, &Address{URI: uri, Params: Params(";TAG=1"), parsedTag: true}},
		HeaderCSeq:    {&CSeq{Number: 1 << 31, Method: MethodAck}, &CSeq{Method: MethodOther, MethodText: Text("X")}},
		HeaderVia: {
			&Via{Transport: Text("UDP"), Host: Text("a"), Branch: Text("b"), HasRPort: true},
			&Via{Transport: Text("UDP"), Host: Text("a"), Branch: Text("b"), RPort: 1},
		},
	} {
		for _, v := range values {
			agreeOnRow(t, func(w *rowWriter) bool { return w.addValues(id, []Value{v}) })
		}
	}
}

func TestPlainTextAgreesWithGeneralWriter(t *testing.T) {
	for _, text := range [][]byte{[]byte("id"), []byte("timer"), []byte("*;+g.poc.talkburst;require")} {
		variants(func() {
			ok := agreeOnRow(t, func(w *rowWriter) bool { return w.add(HeaderSubject, string(text)) })
			equal(t, string(text), ok, !strings.ContainsAny(string(text), "\r\n"))
		}, &text)
	}
	for id := range headerTable {
		agreeOnRow(t, func(w *rowWriter) bool { return w.add(HeaderID(id), "value") })
	}
}
