package sipmsg

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestFrameFaults(t *testing.T) {
	for text, want := range map[string][]fault{
		"\r\n\r\n" + requestLine + "\r\n":       nil,
		"SIP/2.0 200 \r\n\r\n":                  nil,
		"SIP/2.0 200  é %41\r\n\r\n":            nil,
		requestLine + "l: 2\r\n\r\nhi, surplus": nil,
		requestLine + "Via: a/b/c d\r\nv: a/b/c d\r\nAuthorization: a b=c\r\nAuthorization: a b=c\r\n\r\n": nil,
		"BYE  sip:a SIP/2.0\r\n\r\n":                        {{ErrStartLine, "  "}},
		"BYE\tsip:a SIP/2.0\r\n\r\n":                        {{ErrStartLine, "\t"}},
		" BYE sip:a SIP/2.0\r\n\r\n":                        {{ErrStartLine, " "}},
		"BYE sip:a SIP/2.0 \r\n\r\n":                        {{ErrStartLine, " "}},
		"BYE sip:a\r\n\r\n":                                 {{ErrStartLine, ""}},
		"BYE SIP/2.0\r\n\r\n":                               {{ErrStartLine, " "}},
		"B(E sip:a SIP/2.0\r\n\r\n":                         {{ErrMethod, "B(E"}},
		"BYE <sip:a> SIP/7.0\r\n\r\n":                       {{ErrRequestURI, "<sip:a>"}, {ErrVersion, "SIP/7.0"}},
		"BYE sip:a;method=BYE SIP/2.0\r\n\r\n":              {{ErrRequestURI, "method"}},
		"BYE bob@b SIP/2.0\r\n\r\n":                         {{ErrScheme, "bob@b"}},
		"SIP/2.0 2000 OK\r\n\r\n":                           {{ErrStatusCode, "2000"}},
		"SIP/2.0 700 OK\r\n\r\n":                            {{ErrStatusCode, "700"}},
		"SIP/2.0 200\r\n\r\n":                               {{ErrStartLine, ""}},
		"SIP/2.0  200 OK\r\n\r\n":                           {{ErrStartLine, "  "}},
		"sip/2.0 200 <OK>\r\n\r\n":                          {{ErrVersion, "sip/2.0"}, {ErrReasonPhrase, "<"}},
		"BYE sip:a SIP/2.0\nTo: <sip:a>\n ;tag=1\n\n":       {{ErrLineEnd, "\n"}},
		requestLine + "To <sip:a>\r\nl: 0\r\n\r\n":          {{ErrHeaderColon, "To"}},
		requestLine + "To be or not\r\nt: a:b\r\n\r\n":      {{ErrHeaderColon, "To"}},
		requestLine + "T(o: x\r\n\r\n":                      {{ErrHeaderName, "T(o"}},
		requestLine + "s: a\rb\r\n\r\n":                     {{ErrCharacter, "\r"}},
		requestLine + "l: 9\r\n\r\nhi":                      {{ErrShortBody, "9"}},
		requestLine + "l: -1\r\n\r\nhi":                     {{ErrContentLength, "-1"}},
		requestLine + "l: 9\r\nContent-Length: 2\r\n\r\nhi": {{ErrRepeatedHeader, "Content-Length"}},
		requestLine + "l: 9\r\n":                            {{ErrNoBlankLine, ""}},
		requestLine + "l: 9\r\nTo: \"Bo":                    {{ErrTruncated, ""}},
		requestLine + "l: 9\r\n\r":                          {{ErrTruncated, ""}},
		"INVITE sip:bob@":                                   {{ErrTruncated, ""}},
	} {
		m := mustParse(t, text)
		if got := faultsIn(text, m.Errors()); !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", text, got, want)
		}
		equal(t, "encoded", m.String(), text)
	}
}

func TestEveryCutIsOneFault(t *testing.T) {
	for n := len("INVITE sip:"); n < len(pocInvite); n++ {
		faults := faultsIn(pocInvite, mustParse(t, pocInvite[:n]).Errors())
		if len(faults) != 1 || !slices.Contains([]ErrorKind{ErrTruncated, ErrNoBlankLine, ErrShortBody}, faults[0].kind) {
			t.Errorf("cut at %d: %v", n, faults)
		}
	}
	_, err := mustParse(t, requestLine+"To: <sip:bo").To()
	equal(t, "a cut header", kindOf(err), ErrTruncated)
}

func TestFields(t *testing.T) {
	m := mustParse(t, "FOO tel:1 SIP/2.0\r\ncALL-id :\r\n x \r\nX-a:\r\nl:2\r\n\r\nhi!")
	equal(t, "start", joined(m.IsRequest(), m.Method == MethodOther, m.MethodText, m.RequestURI, m.Version), "true|true|FOO|tel:1|SIP/2.0")
	equal(t, "row", joined(m.Headers[0].ID, m.Headers[0].Name, m.GetNamed("i"), m.GetNamed("x-A") != nil), "Call-ID|cALL-id|x|true")
	equal(t, "body", joined(Text(m.Body), Text(m.Surplus()), Text(m.Rest())), "hi|!|hi!")
	m = mustParse(t, "SIP/2.0 486 Busy Here\r\n\r\nall")
	equal(t, "response", joined(m.IsRequest(), m.IsResponse(), m.StatusCode, m.Reason, Text(m.Body)), "false|true|486|Busy|Here|all")
	_, err := m.To()
	equal(t, "absent", err, error(Error{Kind: ErrMissing, Header: HeaderTo}))
	equal(t, "errors.Is", errors.Is(err, ErrMissing), true)
}

func TestNames(t *testing.T) {
	for id := HeaderAccept; id <= lastHeader; id++ {
		for _, name := range []string{id.String(), strings.ToUpper(id.String()), strings.ToLower(id.String())} {
			m := withRow(t, name+": x\r\n"+name+"x: y\r\nPadding: so that the fast path sees a whole window")
			equal(t, name, [3]HeaderID{LookupHeader(name), m.Headers[0].ID, m.Headers[1].ID}, [3]HeaderID{id, id, HeaderOther})
		}
	}
	equal(t, "compact", joined(LookupHeader("V"), LookupHeader("x"), LookupHeader("z")), "Via|Session-Expires|HeaderID(0)")
	equal(t, "CR is no hyphen", withRow(t, "Call\rID: a-long-enough-identifier").Headers[0].ID, HeaderOther)
	equal(t, "methods", joined(LookupMethod([]byte("BYE")), LookupMethod([]byte("bye")), ErrorKind(200)), "BYE|Method(1)|ErrorKind(200)")
}

func TestParseRefusals(t *testing.T) {
	for text, want := range map[string]ErrorKind{
		"": ErrEmpty, "\r\n": ErrEmpty, "GET / HTTP/1.1\r\n\r\n": ErrNotSIP,
		requestLine + "\r\n" + strings.Repeat("x", DefaultMaxSize):           ErrTooLarge,
		requestLine + strings.Repeat("k: a\r\n", DefaultMaxHeaders) + "\r\n": 0,
		requestLine + strings.Repeat("k: a\r\n", DefaultMaxHeaders+9):        ErrTooManyHeaders,
	} {
		var m Message
		equal(t, "Parse", kindOf(m.Parse([]byte(text))), want)
		equal(t, "Validate", kindOf(m.Validate()), want)
	}
	m := mustParse(t, pocInvite)
	m.MaxHeaders = 3
	equal(t, "own limit", kindOf(m.Parse([]byte(pocInvite))), ErrTooManyHeaders)
}

func TestCloneOutlivesItsSource(t *testing.T) {
	data := []byte(requestLine + "t :<sip:a>\r\nl: 1\r\n\r\nx!")
	var m Message
	equal(t, "Parse", m.Parse(data), nil)
	m.Add(HeaderSubject, "added")
	want, clone := m.String(), m.Clone()
	clear(data)
	m.StartRequest(MethodBye, "sip:overwrites.the.arena.example")
	equal(t, "clone", clone.String(), want)
}

func TestEdits(t *testing.T) {
	const before = "v: a/b/c one, a/b/c two\nk : x\nl: 2\n\nhi!"
	for want, edit := range map[string]func(*Message){
		"v: a/b/c two\nk : x\nl: 2\n\nhi!":                         func(m *Message) { m.DelFirst(HeaderVia) },
		"k : x\nl: 2\n\nhi!":                                       func(m *Message) { m.DelFirst(HeaderVia); m.DelFirst(HeaderVia) },
		"Route: <a:b>\nk : x\nl: 2\n\nhi!":                         func(m *Message) { m.DelNamed("VIA"); m.Prepend(HeaderRoute, "<a:b>") },
		"Via: x\nk : x\nl: 2\nX-y: z\n\nhi!":                       func(m *Message) { m.Set(HeaderVia, "x"); m.AddNamed("X-y", "z") },
		"v: a/b/c one, a/b/c two\nk: y\nl: 2\n\nhi!":               func(m *Message) { m.Headers[1].Value = Text("y") },
		"v: a/b/c one, a/b/c two\nk : x\nContent-Length: 3\n\nnew": func(m *Message) { m.Body = []byte("new") },
		"k : x\nContent-Length: 0\n\n":                             func(m *Message) { m.Del(HeaderVia); m.Add(HeaderContentLength, "7"); m.SetBody("", nil) },
		"Require: a, b\nl: 2\n\nhi!": func(m *Message) {
			m.Headers = m.Headers[2:]
			m.PrependValue(HeaderRequire, &Token{Text("a")}, &Token{Text("b")})
		},
	} {
		m := mustParse(t, requestLine+crlf(before))
		edit(m)
		equal(t, "edited", m.String(), requestLine+crlf(want))
	}
	m := mustParse(t, requestLine+"s: cut")
	m.Method, m.RequestURI = MethodBye, Text("sip:b")
	m.Add(HeaderPriority, "urgent")
	equal(t, "after a cut row", m.String(), crlf("BYE sip:b SIP/2.0\ns: cut\nPriority: urgent\n"))
}

func TestResponseCopiesTheRightHeaders(t *testing.T) {
	request := withRow(t, "Timestamp: 1\r\nRecord-Route: <a:b>\r\nv: a/b/c\r\n d\r\ns: no\r\ni: x")
	for code, want := range map[int]string{
		100: "Trying\nVia: a/b/c d\nCall-ID: x\nTimestamp: 1\n",
		180: "Ringing\nVia: a/b/c d\nRecord-Route: <a:b>\nCall-ID: x\n",
		404: "Not Found\nVia: a/b/c d\nCall-ID: x\n",
	} {
		var m Message
		m.StartResponse(request, code)
		equal(t, "response", m.String()[len("SIP/2.0 100 "):], crlf(want+"Content-Length: 0\n\n"))
	}
}

func TestEncodingRefusals(t *testing.T) {
	const injected = "a\r\nb: c"
	for i, c := range []struct {
		want ErrorKind
		edit func(*Message)
	}{
		{ErrLineBreak, func(m *Message) { m.Add(HeaderSubject, "a\nb") }},
		{ErrLineBreak, func(m *Message) { m.Set(HeaderSubject, "a\rb") }},
		{ErrLineBreak, func(m *Message) { m.AddNamed(injected, "") }},
		{ErrLineBreak, func(m *Message) { m.SetBody(injected, nil) }},
		{ErrLineBreak, func(m *Message) { m.SetTag(HeaderTo, injected) }},
		{ErrLineBreak, func(m *Message) { m.StartRequest(MethodBye, injected) }},
		{ErrLineBreak, func(m *Message) { m.StartResponse(nil, 200); m.Reason = Text(injected) }},
		{ErrLineBreak, func(m *Message) { m.Headers[0].Value = Text(injected) }},
		{ErrLineBreak, func(m *Message) { m.Headers[0].Name = Text(injected) }},
		{ErrLineBreak, func(m *Message) { m.AddValue(HeaderSubject, &FreeText{Text(injected)}) }},
		{ErrLineBreak, func(m *Message) { m.SetMultipart("b", Content{Type: injected}) }},
		{ErrHeaderName, func(m *Message) { m.AddNamed("a b", "") }},
		{ErrHeaderName, func(m *Message) { m.Add(HeaderOther, "") }},
		{ErrStatusCode, func(m *Message) { m.StartResponse(nil, 99) }},
		{ErrStartLine, func(m *Message) { m.Reset() }},
		{ErrValueType, func(m *Message) { m.AddValue(HeaderVia, new(Number)) }},
		{ErrRange, func(m *Message) { m.AddValue(HeaderMaxForwards, new(Number(256))) }},
		{ErrSeveralValues, func(m *Message) { m.AddValue(HeaderExpires, new(Number), new(Number)) }},
		{ErrBoundary, func(m *Message) { m.SetMultipart("b;", Content{}) }},
		{ErrBoundaryInPart, func(m *Message) { m.SetMultipart("b", Content{Body: []byte("--b")}) }},
	} {
		m := mustParse(t, pocInvite)
		c.edit(m)
		if out, err := m.Append([]byte("kept")); kindOf(err) != c.want || string(out) != "kept" {
			t.Errorf("case %d: got %q, %v; want %v", i, out, err, c.want)
		}
	}
}
