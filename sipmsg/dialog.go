package sipmsg

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/base/view"
)

// Dialog is what one side of a dialog needs to send requests in it (RFC 3261 12):
// the Call-ID, both addresses, the peer's target and the route set. It holds copies,
// so it outlives the messages that made it. The zero value is ready for StartUAC or
// StartUAS, and a reused one stops allocating. Do not copy a Dialog that is in use.
type Dialog struct {
	// Seq is the CSeq number of the last request that this side sent, or 0.
	Seq uint32

	inviteSeq             uint32 // what an ACK repeats
	invited               bool   // this side has sent an INVITE
	text                  []byte // holds all the views but target
	callID, local, remote Text
	localTag, remoteTag   Text
	routes                []Text // whole values, the nearest first
	target                []byte
}

// StartUAC resets d to the caller's side of the dialog that response makes, which
// is a 101 to 299 with a To tag (RFC 3261 12.1.2). Call it again with the 2xx that
// confirms an early dialog: the route set is renewed, and Seq goes on. For a
// request within the dialog, such as a re-INVITE, it does what [Dialog.Refresh] does.
//
// It fails if Call-ID, CSeq, From, To, Contact or Record-Route is faulty, or if one
// but the last is absent. The dialog is then empty.
func (d *Dialog) StartUAC(request, response *Message) error {
	if e := d.start(request, response, true); e.Kind != 0 {
		return e
	}
	return nil
}

// StartUAS is StartUAC for the side that answers (RFC 3261 12.1.1). Call it once
// the response has its To tag.
func (d *Dialog) StartUAS(request, response *Message) error {
	if e := d.start(request, response, false); e.Kind != 0 {
		return e
	}
	return nil
}

func (d *Dialog) start(request, response *Message, caller bool) Error {
	if d.Matches(request) && d.Matches(response) && len(d.remoteTag) > 0 {
		// The route set is fixed by now (RFC 3261 12.2), and these messages need not repeat it.
		if caller {
			return d.refresh(response)
		}
		return d.refresh(request)
	}
	seq, again := d.Seq, d.Matches(response)
	d.reset()
	e := d.read(request, response, caller)
	if e.Kind != 0 {
		d.reset()
	} else if again {
		d.Seq = max(d.Seq, seq)
	}
	return e
}

func (d *Dialog) reset() { *d = Dialog{text: d.text[:0], routes: d.routes[:0], target: d.target[:0]} }

func (d *Dialog) read(request, response *Message, caller bool) Error {
	if !request.IsRequest() || !makesDialog(response.StatusCode) {
		return Error{Kind: ErrWrongMessage}
	}
	var from, to Address
	var cseq CSeq
	for _, e := range [...]Error{
		request.decode(HeaderCallID, new(CallID)), request.decode(HeaderCSeq, &cseq),
		request.decode(HeaderFrom, &from), response.decode(HeaderTo, &to),
	} {
		if e.Kind != 0 {
			return e
		}
	}
	// A peer of RFC 2543 may send no tag, but this side always has one.
	if caller && len(from.Tag) == 0 {
		return request.Find(HeaderFrom).blame(ErrNoTag)
	}
	if len(to.Tag) == 0 && (!caller || response.StatusCode < 200) {
		return response.Find(HeaderTo).blame(ErrNoTag)
	}
	d.callID = d.keep(request.Get(HeaderCallID))
	d.local, d.localTag = d.keep(response.Get(HeaderTo)), d.keep(to.Tag)
	d.remote, d.remoteTag = d.keep(request.Get(HeaderFrom)), d.keep(from.Tag)
	if !caller {
		return d.readPath(request)
	}
	d.local, d.localTag, d.remote, d.remoteTag = d.remote, d.remoteTag, d.local, d.localTag
	d.Seq, d.inviteSeq, d.invited = cseq.Number, cseq.Number, request.Method == MethodInvite
	e := d.readPath(response)
	slices.Reverse(d.routes)
	return e
}

func (d *Dialog) keep(text []byte) Text {
	d.text = append(d.text, text...)
	return view.Cap(d.text[len(d.text)-len(text):])
}

// readPath takes the route set and the target from the peer's message.
func (d *Dialog) readPath(m *Message) Error {
	var route Address
	for list := m.List(HeaderRecordRoute); list.Next(&route); {
		if list.err.Kind != 0 {
			return list.err
		}
		w := writer{b: d.text, id: HeaderRoute}
		route.write(&w)
		d.routes, d.text = append(d.routes, w.b[len(d.text):]), w.b
	}
	return d.readTarget(m)
}

func (d *Dialog) readTarget(m *Message) Error {
	var contact Address
	e := m.target(&contact)
	if e.Kind == 0 {
		d.target = append(d.target[:0], contact.URI.text...)
	}
	return e
}

// target decodes the first Contact, which must be an address and not *.
func (m *Message) target(contact *Address) Error {
	e := m.decode(HeaderContact, contact)
	if e.Kind == 0 && contact.Wildcard {
		return m.Find(HeaderContact).blame(ErrScheme)
	}
	return e
}

// Refresh takes the peer's new target from a target refresh request of the peer,
// such as a re-INVITE or an UPDATE, or from the 2xx to one of yours (RFC 3261 12.2).
// The target stays if m has no Contact, is a 100 or a failure, or belongs to a method
// that refreshes no target, such as ACK or INFO. So you may pass it all that the
// peer sends in the dialog.
//
// It fails, and changes nothing, if Contact or CSeq is faulty, or if m is not the
// peer's message in this dialog.
func (d *Dialog) Refresh(m *Message) error {
	if e := d.refresh(m); e.Kind != 0 {
		return e
	}
	return nil
}

func (d *Dialog) refresh(m *Message) Error {
	ours, theirs := d.transactionSide(m)
	if sentByPeer := m.IsRequest() && theirs || m.IsResponse() && ours; !sentByPeer {
		return Error{Kind: ErrWrongMessage}
	}
	var cseq CSeq
	if e := m.decode(HeaderCSeq, &cseq); e.Kind != 0 {
		return e
	}
	if !m.Has(HeaderContact) || !refreshesTarget(cseq.Method) || m.IsResponse() && !makesDialog(m.StatusCode) {
		return Error{}
	}
	return d.readTarget(m)
}

func makesDialog(status int) bool { return status > 100 && status < 300 }

// refreshesTarget takes the Contact of an unknown method at its word.
func refreshesTarget(method Method) bool {
	switch method {
	case MethodInvite, MethodUpdate, MethodSubscribe, MethodNotify, MethodRefer, MethodOther:
		return true
	default:
		return false
	}
}

// Matches reports whether a request or response, of either side, has the dialog's
// Call-ID and tags. A request with a To tag that matches no dialog gets a 481.
func (d *Dialog) Matches(m *Message) bool {
	ours, theirs := d.transactionSide(m)
	return ours || theirs
}

// transactionSide reports which side of the dialog began m's transaction, if any.
func (d *Dialog) transactionSide(m *Message) (ours, theirs bool) {
	var from, to Address
	if len(d.callID) == 0 || !bytes.Equal(m.Get(HeaderCallID), d.callID) ||
		m.decode(HeaderFrom, &from).Kind != 0 || m.decode(HeaderTo, &to).Kind != 0 {
		return false, false
	}
	return view.EqualFold(from.Tag, d.localTag) && view.EqualFold(to.Tag, d.remoteTag),
		view.EqualFold(from.Tag, d.remoteTag) && view.EqualFold(to.Tag, d.localTag)
}

// NextHop returns where the dialog's requests are sent: to the first route, or else
// to the peer's target. Its fields are views into d, valid until d changes.
func (d *Dialog) NextHop() URI {
	var hop Address
	if len(d.routes) > 0 {
		_ = parseValue(&hop, d.routes[0]) // d holds only sound values
	} else {
		_ = hop.URI.parse(d.target)
	}
	return hop.URI
}

// StartInDialog resets m to the next request of a dialog (RFC 3261 12.2.1.1), with
// its Request-URI, Max-Forwards, Route, From, To, Call-ID and CSeq, for a loose or a
// strict router. Prepend your Via, and send it to [Dialog.NextHop].
//
// It counts d.Seq up, except for MethodAck, which gives the ACK of the 2xx to the
// last INVITE; copy that INVITE's credentials to it. It refuses an empty dialog, an
// ACK without an INVITE, a method without a name, and CANCEL, for which there is
// [Message.StartCancel].
func (m *Message) StartInDialog(d *Dialog, method Method) {
	m.StartRequest(method, "")
	if len(d.callID) == 0 || !method.known() || method == MethodCancel || method == MethodAck && !d.invited {
		m.refuse(ErrWrongMessage, HeaderOther)
		return
	}
	m.Add(HeaderMaxForwards, initialHops)
	m.route(d)
	m.addText(HeaderFrom, d.local)
	m.addText(HeaderTo, d.remote)
	m.addText(HeaderCallID, d.callID)
	m.AddValue(HeaderCSeq, &CSeq{Number: d.nextSeq(method), Method: method})
}

func (d *Dialog) nextSeq(method Method) uint32 {
	if method == MethodAck {
		return d.inviteSeq
	}
	d.Seq++
	if method == MethodInvite {
		d.inviteSeq, d.invited = d.Seq, true
	}
	return d.Seq
}

// route sets the Request-URI and Route. A strict router wants itself in the first,
// and the target as the last value of the second.
func (m *Message) route(d *Dialog) {
	var target Address
	_ = target.URI.parse(d.target) // d holds only sound values
	uri, routes, hop := target.URI, d.routes, d.NextHop()
	_, loose := hop.Param("lr")
	strict := len(routes) > 0 && !loose
	if strict {
		uri, routes = hop, routes[1:]
	}
	for _, route := range routes {
		m.addText(HeaderRoute, route)
	}
	if strict {
		m.AddValue(HeaderRoute, &target)
	}
	m.setRequestURI(uri)
}

// setRequestURI leaves out what a Request-URI may not have (RFC 3261 19.1.1).
func (m *Message) setRequestURI(uri URI) {
	w, params := &m.arena, uri.Params
	from := w.open(HeaderOther)
	uri.Params, uri.Headers = nil, nil
	uri.write(&w.writer)
	w.editedParams(params, paramEdit{name: "method", remove: true})
	m.RequestURI = view.Cap(w.b[from:])
}
