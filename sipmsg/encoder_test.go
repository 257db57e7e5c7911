package sipmsg

import "testing"

// builder is what Message and Encoder have in common.
type builder interface {
	StartResponse(request *Message, code int)
	Add(id HeaderID, value string)
	AddValue(id HeaderID, values ...Value)
	AddNamed(name, value string)
	Copy(from Headers, ids ...HeaderID)
	Append(dst []byte) ([]byte, error)
}

func TestEncoderAgreesWithMessage(t *testing.T) {
	request := mustParse(t, requestLine+"Timestamp: 1\r\nX-a: b\r\n c\r\n"+pocInvite[len("INVITE sip:bob@poc.b.example SIP/2.0\r\n"):])
	steps := []func(builder){
		func(b builder) { b.Add(HeaderSubject, "a"); b.AddNamed("x-y", ""); b.AddValue(HeaderSupported) },
		func(b builder) { b.Copy(request.Headers, HeaderOther, HeaderContact, HeaderContentLength) },
		func(b builder) { b.Add(HeaderContentLength, "7") },
		func(b builder) { b.AddNamed("l", "7") },
		func(b builder) { b.AddValue(HeaderContentLength, new(Number(7))) },
		func(b builder) { b.Add(HeaderSubject, "a\nb"); b.AddValue(HeaderVia, new(Number)) },
		func(b builder) { b.AddNamed("a b", "") },
		func(b builder) { b.Add(HeaderOther, "") },
		func(b builder) { b.AddValue(HeaderExpires, new(Number), new(Number)) },
		func(b builder) { b.AddValue(HeaderTo, nil) },
		func(b builder) { b.StartResponse(nil, 200) },
	}
	for _, code := range []int{99, 100, 180, 299, 486, 700} {
		steps = append(steps, func(b builder) { b.StartResponse(request, code) })
	}
	for _, c := range soundRows {
		h := &withRow(t, c.row).Headers[0]
		steps = append(steps, func(b builder) {
			equal(t, c.row, h.Decode(c.value), nil)
			b.AddValue(h.ID, c.value)
		})
	}
	var m Message
	var e Encoder
	for i, step := range steps {
		uri := []string{"sip:bob@b.example", "tel:+1-555-0100"}[i%2]
		m.StartRequest(MethodInvite, uri)
		e.StartRequest(MethodInvite, mustURI(t, uri))
		m.Body, e.Body = []byte("body"), []byte("body")
		step(&m)
		step(&e)
		want, wantErr := m.Append([]byte("kept"))
		got, err := e.Append([]byte("kept"))
		equal(t, "message", string(got), string(want))
		equal(t, "error", err, wantErr)
	}
}

func TestEncoderRefusesStartLines(t *testing.T) {
	for want, start := range map[ErrorKind]func(*Encoder){
		ErrStartLine: func(*Encoder) {},
		ErrMethod:    func(e *Encoder) { e.StartRequest(MethodOther, mustURI(t, "sip:a")) },
		ErrScheme:    func(e *Encoder) { e.StartRequest(MethodBye, new(URI)) },
		ErrHost:      func(e *Encoder) { e.StartRequest(MethodBye, &URI{Scheme: Text("sip"), Host: Text("a b")}) },
		ErrLineBreak: func(e *Encoder) { e.StartRequest(MethodBye, &URI{Scheme: Text("sip"), Host: Text("a\r\nb")}) },
	} {
		var e Encoder
		start(&e)
		e.Add(HeaderSubject, "a")
		out, err := e.Append([]byte("kept"))
		equal(t, "refusal", joined(string(out), kindOf(err)), joined("kept", want))
	}
}

func TestEncoderDoesNotAllocate(t *testing.T) {
	request := mustParse(t, pocInvite)
	var e Encoder
	var out []byte
	var n tally
	encode := func() {
		var err error
		out, err = e.Append(out[:0])
		n.add(err != nil)
	}
	noAllocs(t, "encoding", func() {
		e.StartRequest(MethodBye, &URI{Scheme: Text("sip"), Host: Text("a-host-name-of-more-than-32-bytes.example")})
		e.AddValue(HeaderVia, &Via{Transport: Text("UDP"), Host: Text("a"), Branch: Text("z9hG4bK1")})
		e.Add(HeaderSubject, "a subject that is longer than 32 bytes")
		e.AddNamed("X-Name", "value")
		encode()
		e.StartResponse(request, 200)
		e.Body = request.Body
		encode()
	})
	equal(t, "faults", n, 0)
}
