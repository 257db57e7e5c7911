package sipmsg

// StartCancel resets m to the CANCEL of request, which must be another Message, as
// it was sent (RFC 3261 9.1). The result is complete. It refuses a request that lacks
// Via, From, To, Call-ID or CSeq, or whose Via or CSeq is faulty.
func (m *Message) StartCancel(request *Message) {
	m.startInTransaction(MethodCancel, request, request)
	if request.Method == MethodAck || request.Method == MethodCancel {
		m.refuse(ErrWrongMessage, HeaderOther)
	}
}

// StartAck resets m to the ACK of a response of 300 or above to invite (RFC 3261
// 17.1.1.3). The result is complete. It refuses what [Message.StartCancel] does,
// and any other response: the ACK of a 2xx belongs to the dialog, and comes from
// [Message.StartInDialog].
func (m *Message) StartAck(invite, response *Message) {
	m.startInTransaction(MethodAck, invite, response)
	if invite.Method != MethodInvite || response.StatusCode < 300 {
		m.refuse(ErrWrongMessage, HeaderOther)
	}
}

// startInTransaction begins a request that shares the branch of another, and takes
// its To from addressed.
func (m *Message) startInTransaction(method Method, request, addressed *Message) {
	m.StartRequest(method, "")
	if !request.IsRequest() || request == m || addressed == m {
		m.refuse(ErrWrongMessage, HeaderOther)
		return
	}
	m.RequestURI = m.keepText(request.RequestURI)
	m.copyFirst(request.Headers, HeaderVia)
	m.Add(HeaderMaxForwards, initialHops)
	m.Copy(request.Headers, HeaderRoute)
	m.copyFirst(request.Headers, HeaderFrom)
	m.copyFirst(addressed.Headers, HeaderTo)
	m.copyFirst(request.Headers, HeaderCallID)
	var cseq CSeq
	if e := request.decode(HeaderCSeq, &cseq); e.Kind != 0 {
		m.refuse(e.Kind, HeaderCSeq)
	}
	m.AddValue(HeaderCSeq, &CSeq{Number: cseq.Number, Method: method})
}

// initialHops is the Max-Forwards of a new request (RFC 3261 8.1.1.6).
const initialHops = "70"

// copyFirst adds the header's first value as it is written. Only a list must be
// sound, or that value's end is unknown.
func (m *Message) copyFirst(from Headers, id HeaderID) {
	h := from.Find(id)
	if h == nil {
		m.refuse(ErrMissing, id)
		return
	}
	value := h.Value
	if id.IsList() {
		s := scanner{b: value, id: id}
		if !s.skipValue() {
			m.refuse(s.err.Kind, id)
		}
		value = value[:s.i]
	}
	m.addText(id, value)
}

func (m *Message) addText(id HeaderID, value Text) { m.Copy(Headers{{ID: id, Value: value}}, id) }
