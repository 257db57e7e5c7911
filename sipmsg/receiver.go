package sipmsg

import "slices"

// Receiver says what a user agent or a proxy supports, and so which requests it
// must turn down. The zero value is a user agent that takes every method and body
// and has no extensions. Its methods do not change it, so goroutines can share one.
type Receiver struct {
	// Proxy selects the checks of RFC 3261 16.3 in place of those of 8.2. A proxy
	// heeds Max-Forwards and Proxy-Require, and takes every method and body.
	Proxy bool

	Methods    []Method // all if empty; list ACK and CANCEL too; MethodOther stands for every extension method
	Extensions []string // the option tags that a request may require, such as "timer"
	Schemes    []string // of the Request-URI; sip, sips and tel if empty
	BodyTypes  []string // such as "application/sdp"; all if empty
}

var (
	mandatoryHeaders = []HeaderID{HeaderVia, HeaderFrom, HeaderTo, HeaderCallID, HeaderCSeq}
	proxyHeaders     = []HeaderID{HeaderMaxForwards, HeaderContentLength, HeaderRoute}
	agentHeaders     = []HeaderID{HeaderMaxForwards, HeaderContentLength, HeaderContact, HeaderRecordRoute, HeaderContentType}
	usualSchemes     = []string{"sip", "sips", "tel"}
)

// Check returns the status with which a request must be turned down, and an [Error] that
// says why, or 0 and nil if it may be processed. It also takes a request whose Parse
// failed.
//
//   - 400: the request line, the framing or a header that the receiver needs is
//     faulty; Via, From, To, Call-ID or CSeq is absent; CSeq names another method;
//     at a user agent, an INVITE has no address in Contact, or a body lacks
//     Content-Type.
//   - 405 or 501: the method is not supported, or not even known.
//   - 415: the body's type or encoding is not supported, and it is not optional.
//   - 416: the scheme of the Request-URI is not supported.
//   - 420: a required extension is not supported.
//   - 483: a proxy got Max-Forwards 0.
//   - 505: the version is not SIP/2.0.
//   - 513: the request is past the limits of Parse.
//
// Unlike [Message.Validate] it passes over faults in other headers, as 8.2.2 and
// 16.3 ask. It allows what RFC 2543 did: no Max-Forwards, and no Contact beside a
// branch of the old form. Authentication, loops and merged requests are left to you.
func (r *Receiver) Check(request *Message) (status int, cause error) {
	var e Error
	if status, e = r.check(request); status != 0 {
		cause = e
	}
	return
}

func (r *Receiver) check(request *Message) (status int, cause Error) {
	if status, cause = checkFrame(request); status != 0 {
		return status, cause
	}
	if cause = r.checkHeaders(request); cause.Kind != 0 {
		return 400, cause
	}
	if !r.Proxy && len(r.Methods) > 0 && !slices.Contains(r.Methods, request.Method) {
		if status = 405; !request.Method.known() {
			status = 501
		}
		return status, request.blame(ErrUnsupported, request.MethodText)
	}
	var uri URI
	schemes := r.Schemes
	if len(schemes) == 0 {
		schemes = usualSchemes
	}
	_ = request.requestURI(&uri) // checkFrame found it sound
	if !isOneOf(uri.Scheme, schemes...) {
		return 416, request.blame(ErrUnsupported, uri.Scheme)
	}
	var hops Number
	if r.Proxy && request.decode(HeaderMaxForwards, &hops).Kind == 0 && hops == 0 {
		return 483, request.Find(HeaderMaxForwards).blame(ErrTooManyHops)
	}
	var tag Token
	for list := r.required(request); list.Next(&tag); {
		if list.err.Kind != 0 {
			return 400, list.err
		}
		if !isOneOf(tag.Text, r.Extensions...) {
			cause = request.blame(ErrUnsupported, tag.Text)
			cause.Header = list.id
			return 420, cause
		}
	}
	if r.Proxy {
		return 0, Error{}
	}
	if cause = checkTarget(request); cause.Kind != 0 {
		return 400, cause
	}
	return r.checkBody(request)
}

func checkFrame(request *Message) (status int, cause Error) {
	if request.IsResponse() {
		return 400, Error{Kind: ErrWrongMessage}
	}
	request.walk(false, func(e Error) bool {
		switch e.Kind {
		case ErrLineEnd, ErrHeaderName, ErrHeaderColon, ErrRepeatedHeader:
			return true // checkHeaders knows which rows matter
		case ErrTooLarge, ErrTooManyHeaders:
			status = 513
		case ErrVersion:
			status = 505
		default:
			status = 400
		}
		cause = e
		return false
	})
	return status, cause
}

// blame returns an error whose span is the whole value.
func (h *Header) blame(kind ErrorKind) Error { return h.locate(errorAt(kind, 0, len(h.Value))) }

func (r *Receiver) checkHeaders(request *Message) Error {
	optional := agentHeaders
	if r.Proxy {
		optional = proxyHeaders
	}
	for i := range request.Headers {
		h := &request.Headers[i]
		if !slices.Contains(mandatoryHeaders, h.ID) && !slices.Contains(optional, h.ID) {
			continue
		}
		if e := h.rowFault(); e.Kind != 0 {
			return e
		}
		if h.ID.IsSingle() && request.index(h.ID) < i {
			return Error{Kind: ErrRepeatedHeader, Header: h.ID, Offset: int(h.at), Length: len(h.Name)}
		}
		if e := h.validate(); e.Kind != 0 {
			return e
		}
	}
	for _, id := range mandatoryHeaders {
		if !request.Has(id) {
			return Error{Kind: ErrMissing, Header: id}
		}
	}
	var cseq CSeq
	_ = request.decode(HeaderCSeq, &cseq) // found sound above
	if cseq.Method != request.Method || !cseq.Method.known() && string(cseq.MethodText) != string(request.MethodText) {
		return request.Find(HeaderCSeq).blame(ErrCSeqMethod)
	}
	return Error{}
}

// required lists the extensions that the request demands of r. ACK and CANCEL
// cannot be refused for any (RFC 3261 8.2.2.3).
func (r *Receiver) required(request *Message) List {
	switch {
	case request.Method == MethodAck || request.Method == MethodCancel:
		return List{}
	case r.Proxy:
		return request.List(HeaderProxyRequire)
	}
	return request.List(HeaderRequire)
}

// checkTarget finds an INVITE whose Contact cannot be the target of a dialog.
func checkTarget(request *Message) Error {
	if request.Method != MethodInvite {
		return Error{}
	}
	var via Via
	if !request.Has(HeaderContact) && request.decode(HeaderVia, &via).Kind == 0 && !via.hasCookie() {
		return Error{} // RFC 2543 asked for none
	}
	return request.target(new(Address))
}

func (r *Receiver) checkBody(request *Message) (status int, cause Error) {
	if len(request.Body) == 0 {
		return 0, Error{}
	}
	var media MediaType
	if e := request.decode(HeaderContentType, &media); e.Kind != 0 {
		return 400, e
	}
	var disposition Disposition
	_ = request.decode(HeaderContentDisposition, &disposition) // without one, the body is required
	if len(r.BodyTypes) == 0 || disposition.Optional() {
		return 0, Error{}
	}
	if !slices.ContainsFunc(r.BodyTypes, media.Is) {
		return 415, request.Find(HeaderContentType).blame(ErrUnsupported)
	}
	if h := request.Find(HeaderContentEncoding); h != nil && !h.Value.EqualFold("identity") {
		return 415, h.blame(ErrUnsupported)
	}
	return 0, Error{}
}

// Reject resets response to the answer that turns request down, with the status
// from Check or one of your own. It adds what the status calls for: Allow to a 405,
// Accept and Accept-Encoding to a 415, and Unsupported to a 420. A To without a tag
// gets one that is the same for each retransmission (RFC 3261 8.2.7).
//
// An ACK, a response, and what is not SIP or was too large to read are never
// answered: for them Reject returns false, and Append refuses the response.
func (r *Receiver) Reject(response, request *Message, status int) bool {
	answerable := response != request && request.IsRequest() && request.Method != MethodAck && request.fatal.Kind != ErrNotSIP
	response.StartResponse(request, status)
	if !answerable {
		response.refuse(ErrWrongMessage, HeaderOther)
		return false
	}
	if to := response.Get(HeaderTo); to != nil {
		if from, end := findParams(to, HeaderTo); !Params(to[from:end]).Has("tag") {
			tag := request.transactionDigits('t')
			response.SetTag(HeaderTo, string(tag[:]))
		}
	}
	switch status {
	case 405:
		for _, method := range r.Methods {
			if method.known() {
				response.extendList(HeaderAllow, Text(methodNames[method]))
			}
		}
	case 415:
		for _, name := range r.BodyTypes {
			response.extendList(HeaderAccept, Text(name))
		}
		response.Add(HeaderAcceptEncoding, "identity")
	case 420:
		var tag Token
		for list := r.required(request); list.Next(&tag); {
			if list.err.Kind == 0 && !isOneOf(tag.Text, r.Extensions...) {
				response.extendList(HeaderUnsupported, tag.Text)
			}
		}
	}
	return true
}

// extendList adds an item to a header. If the last row is of that header, it must
// also be the last text in the arena.
func (m *Message) extendList(id HeaderID, item Text) {
	w := &m.arena
	var from int
	if n := len(m.Headers); n > 0 && m.Headers[n-1].ID == id && w.bad == 0 {
		from = len(w.b) - len(m.takeLast().text)
		w.b = append(w.b[:len(w.b)-len("\r\n")], ", "...)
	} else {
		from = w.openNamed(id)
	}
	w.unfolded(item)
	if w.close(from) {
		m.noteRow(id, from, len(headerTable[id].name))
	}
}
