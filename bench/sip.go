package main

import (
	"bytes"
	"strings"

	"github.com/emiago/sipgo/sip"

	"github.com/pocwire/pocwire/sipmsg"
)

// typedInvite is an INVITE with a value for each header that sipgo decodes.
type typedInvite struct {
	sipmsg.Message
	uri  sipmsg.URI
	rows [32]sipmsg.Value // by index in Headers; nil where sipgo keeps text

	vias        [4]sipmsg.Via
	addresses   [7]sipmsg.Address
	numbers     [2]sipmsg.Number
	callID      sipmsg.CallID
	cseq        sipmsg.CSeq
	contentType sipmsg.MediaType
}

func (t *typedInvite) decode(data []byte) (err error) {
	if err = t.Parse(data); err != nil {
		return err
	}
	if err = t.uri.Parse(t.RequestURI); err != nil {
		return err
	}
	vias, addresses, numbers := 0, 0, 0
	for i := range t.Headers {
		var v sipmsg.Value
		switch t.Headers[i].ID {
		case sipmsg.HeaderVia:
			v, vias = &t.vias[vias], vias+1
		case sipmsg.HeaderFrom, sipmsg.HeaderTo, sipmsg.HeaderContact, sipmsg.HeaderRecordRoute, sipmsg.HeaderReferredBy:
			v, addresses = &t.addresses[addresses], addresses+1
		case sipmsg.HeaderMaxForwards, sipmsg.HeaderContentLength:
			v, numbers = &t.numbers[numbers], numbers+1
		case sipmsg.HeaderCallID:
			v = &t.callID
		case sipmsg.HeaderCSeq:
			v = &t.cseq
		case sipmsg.HeaderContentType:
			v = &t.contentType
		}
		if t.rows[i] = v; v == nil {
			continue
		}
		if err = t.Headers[i].Decode(v); err != nil {
			return err
		}
	}
	return nil
}

func (t *typedInvite) values() (out values) {
	out.add(t.Method, ourURI(&t.uri), string(t.Body))
	for i, h := range t.Headers {
		switch v := t.rows[i].(type) {
		case *sipmsg.Via:
			out.add(v.Protocol, v.Version, v.Transport, strings.Trim(v.Host.String(), "[]"), v.Port, v.Branch, ourParams(v.Params))
		case *sipmsg.Address:
			out.add(h.ID, string(sipmsg.AppendUnquoted(nil, v.DisplayName)), ourURI(&v.URI), ourParams(v.Params))
		case *sipmsg.Number:
			out.add(h.ID, *v)
		case *sipmsg.CallID:
			out.add(h.ID, v.Text)
		case *sipmsg.CSeq:
			out.add(v.Number, v.Method)
		case *sipmsg.MediaType:
			out.add(h.ID, v.Type.String()+"/"+v.Subtype.String())
		default:
			out.add(h.ID, h.Value)
		}
	}
	return out
}

func ourURI(u *sipmsg.URI) []any { return []any{u.Scheme, u.User, u.Host, u.Port, ourParams(u.Params)} }

func ourParams(list sipmsg.Params) (params sip.HeaderParams) {
	for p := range list.All() {
		params = append(params, sip.HeaderKV{K: p.Name.String(), V: p.Value.String()})
	}
	return params
}

func theirURI(u sip.Uri) []any { return []any{u.Scheme, u.User, u.Host, u.Port, u.UriParams} }

func theirValues(r *sip.Request) (out values) {
	out.add(r.Method, theirURI(r.Recipient), string(r.Body()))
	for _, header := range r.Headers() {
		switch h := header.(type) {
		case *sip.ViaHeader:
			branch, _ := h.Params.Get("branch")
			out.add(h.ProtocolName, h.ProtocolVersion, h.Transport, strings.Trim(h.Host, "[]"), h.Port, branch, h.Params)
		case *sip.FromHeader:
			out.add(h.Name(), h.DisplayName, theirURI(h.Address), h.Params)
		case *sip.ToHeader:
			out.add(h.Name(), h.DisplayName, theirURI(h.Address), h.Params)
		case *sip.ContactHeader:
			out.add(h.Name(), h.DisplayName, theirURI(h.Address), h.Params)
		case *sip.ReferredByHeader:
			out.add(h.Name(), h.DisplayName, theirURI(h.Address), h.Params)
		case *sip.RecordRouteHeader:
			out.add(h.Name(), "", theirURI(h.Address), sip.HeaderParams{})
		case *sip.CSeqHeader:
			out.add(h.SeqNo, h.MethodName)
		default:
			out.add(h.Name(), h.Value())
		}
	}
	return out
}

func theirRows(r *sip.Request) (out values) {
	out.add(r.Method, r.Recipient.String(), string(r.Body()))
	for _, h := range r.Headers() {
		out.add(h.Name(), h.Value())
	}
	return out
}

func theirParse(inputs [][]byte, parser *sip.Parser, list func(*sip.Request) values) side {
	var m sip.Message
	return side{
		work:   func(i int) (err error) { m, err = parser.ParseSIP(inputs[i]); return err },
		result: func() values { return list(m.(*sip.Request)) },
	}
}

func decodeInvite(inputs [][]byte) (ours, theirs side) {
	t := new(typedInvite)
	return side{func(i int) error { return t.decode(inputs[i]) }, t.values}, theirParse(inputs, sip.NewParser(), theirValues)
}

func splitInvite(inputs [][]byte) (ours, theirs side) {
	var m sipmsg.Message
	ours.work = func(i int) error { return m.Parse(inputs[i]) }
	ours.result = func() (out values) {
		out.add(m.Method, m.RequestURI, string(m.Body))
		for _, h := range m.Headers {
			out.add(h.ID, h.Value)
		}
		return out
	}
	return ours, theirParse(inputs, sip.NewParser(), theirRows)
}

// splitInviteOnly leaves sipgo the one header parser that framing needs.
func splitInviteOnly(inputs [][]byte) (ours, theirs side) {
	const length = "content-length"
	parsers := map[string]sip.HeaderParser{length: sip.DefaultHeadersParser()[length]}
	ours, _ = splitInvite(inputs)
	return ours, theirParse(inputs, sip.NewParser(sip.WithHeadersParsers(parsers)), theirRows)
}

// draft holds what sipgo's Request does: typed values, and text for the rest.
type draft struct {
	uri  sipmsg.URI
	rows []draftRow
	body []byte
}

type draftRow struct {
	id    sipmsg.HeaderID
	value sipmsg.Value
	text  string
}

// newDraft gives the values of a message as a program would write them down, with
// nothing left of parsing that could spare the encoder work.
func newDraft(data []byte) (d draft, err error) {
	t := new(typedInvite)
	err = t.decode(data)
	d.uri, d.body, d.rows = freshURI(&t.uri), t.Body, make([]draftRow, 0, len(t.Headers))
	for i, h := range t.Headers {
		row := draftRow{id: h.ID}
		switch v := t.rows[i].(type) {
		case nil:
			row.text = h.Value.String()
		case *sipmsg.Via:
			row.value = &sipmsg.Via{Transport: v.Transport, Host: v.Host, Port: v.Port, HasPort: v.HasPort, Branch: v.Branch}
		case *sipmsg.Address:
			a := &sipmsg.Address{DisplayName: v.DisplayName, URI: freshURI(&v.URI), Tag: v.Tag}
			if row.value = a; a.Tag == nil {
				a.Params = v.Params
			}
		case *sipmsg.Number:
			row.value = new(*v)
		case *sipmsg.CallID:
			row.value = new(*v)
		case *sipmsg.CSeq:
			row.value = new(*v)
		case *sipmsg.MediaType:
			row.value = new(*v)
		}
		if h.ID != sipmsg.HeaderContentLength { // Append works it out
			d.rows = append(d.rows, row)
		}
	}
	return d, err
}

func freshURI(u *sipmsg.URI) sipmsg.URI {
	return sipmsg.URI{Scheme: u.Scheme, User: u.User, Host: u.Host, Port: u.Port, HasPort: u.HasPort, Params: u.Params}
}

func newDrafts(inputs [][]byte) []draft {
	drafts := make([]draft, len(inputs))
	for i, data := range inputs {
		drafts[i] = must(newDraft(data))
	}
	return drafts
}

// ourBuild is ourEncode through a Message, whose rows can still be read and edited.
func ourBuild(inputs [][]byte) side {
	drafts := newDrafts(inputs)
	var m sipmsg.Message
	var uri, out []byte
	work := func(i int) (err error) {
		d := &drafts[i]
		if uri, err = d.uri.Append(uri[:0]); err != nil {
			return err
		}
		m.StartRequest(sipmsg.MethodInvite, "")
		m.RequestURI, m.Body = uri, d.body
		rows := d.rows
		for j := range rows {
			if row := &rows[j]; row.value != nil {
				m.AddValue(row.id, row.value)
			} else {
				m.Add(row.id, row.text)
			}
		}
		out, err = m.Append(out[:0])
		return err
	}
	return side{work, func() values { return values{string(out)} }}
}

func ourEncode(inputs [][]byte) side {
	drafts := newDrafts(inputs)
	var e sipmsg.Encoder
	var out []byte
	work := func(i int) (err error) {
		d := &drafts[i]
		e.StartRequest(sipmsg.MethodInvite, &d.uri)
		rows := d.rows
		for j := range rows {
			if row := &rows[j]; row.value != nil {
				e.AddValue(row.id, row.value)
			} else {
				e.Add(row.id, row.text)
			}
		}
		e.Body = d.body
		out, err = e.Append(out[:0])
		return err
	}
	return side{work, func() values { return values{string(out)} }}
}

func theirRequests(inputs [][]byte) []sip.Message {
	requests := make([]sip.Message, len(inputs))
	for i, data := range inputs {
		requests[i] = must(sip.ParseMessage(data))
	}
	return requests
}

func encodeInviteToString(inputs [][]byte) (ours, theirs side) {
	requests := theirRequests(inputs)
	var out string
	theirs.work = func(i int) error { out = requests[i].String(); return nil }
	theirs.result = func() values { return values{out} }
	return ourEncode(inputs), theirs
}

func theirEncode(inputs [][]byte) side {
	requests := theirRequests(inputs)
	var out bytes.Buffer
	work := func(i int) error { out.Reset(); requests[i].StringWrite(&out); return nil }
	return side{work, func() values { return values{out.String()} }}
}

func encodeInvite(inputs [][]byte) (ours, theirs side) { return ourEncode(inputs), theirEncode(inputs) }

func buildInvite(inputs [][]byte) (ours, theirs side) { return ourBuild(inputs), theirEncode(inputs) }
