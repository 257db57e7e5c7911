package sipmsg

import (
	"fmt"
	"io"
	"mime/multipart"
	"slices"
	"strings"
	"testing"
)

func TestMultipartReading(t *testing.T) {
	for _, c := range []struct {
		params, body, parts string
		faults              []fault
	}{
		{`;boundary="a b"`, "pre\n--a b \t\n\nx\n--a bc\n--a b\nContent-ID: <a@b>\n\n--a b--\nafter", `1 0 "x\r\n--a bc";1 1 "";`, nil},
		{";boundary=b", "--b\nContent-Type: multipart/x;boundary=bb\n\n--bb\n\ny\n--bb--\n--b--", `1 1 "--bb\r\n\r\ny\r\n--bb--";2 0 "y";`, nil},
		{";boundary=b", "--b\nDate: 1 Jan 2030 00:00 +0100\n\n\n--b--", `1 1 "";`, nil},
		{"", "--b\n\nx\n--b--", "", []fault{{ErrBoundary, "multipart/mixed"}}},
		{`;boundary="b;"`, "--b;\n\nx\n--b;--", `1 0 "x";`, []fault{{ErrBoundary, "b;"}}},
		{";boundary=b", "--c\n\nx\n--c--", "", []fault{{ErrNoParts, ""}}},
		{";boundary=b", "--b--", "", []fault{{ErrNoParts, ""}}},
		{";boundary=b", "--b\n\nx\n--b\n", `1 0 "x";`, []fault{{ErrNoCloseDelimiter, ""}}},
		{";boundary=b", "--b\nContent-Type: appl", `1 1 "";`, []fault{{ErrNoCloseDelimiter, ""}}},
		{";boundary=b", "--b\nContent-Type: a/b\nv=0\nc=IN IP6 ::1\n\n--b--", `1 1 "v=0\r\nc=IN IP6 ::1\r\n";`, []fault{{ErrPartBlankLine, ""}}},
		{";boundary=b", "--b\nContent-Type: a/b\n<x/>\n--b--", `1 1 "<x/>";`, []fault{{ErrPartBlankLine, ""}}},
		{";boundary=b", "--b\nContent-Type a/b\n\nx\n--b--", `1 1 "x";`, []fault{{ErrHeaderColon, "Content-Type"}}},
		{";boundary=b", "--b\nContent-Type: sdp\n\nx\n--b--", `1 1 "x";`, []fault{{ErrMediaType, "sdp"}}},
	} {
		text := requestLine + crlf("c: multipart/mixed"+c.params+"\n\n"+c.body)
		var body Multipart
		err := body.Parse(mustParse(t, text))
		var parts string
		for _, p := range body.Parts {
			parts += fmt.Sprintf("%d %d %q;", p.Depth, len(p.Headers), text[p.Offset:p.Offset+len(p.Body)])
		}
		equal(t, c.body, parts, c.parts)
		if got := faultsIn(text, body.Errors()); !slices.Equal(got, c.faults) || (err == nil) != (got == nil) {
			t.Errorf("%q: got %v (%v), want %v", c.body, got, err, c.faults)
		}
	}
}

func TestMultipartBareLineFeeds(t *testing.T) {
	const rest = "c: multipart/mixed;boundary=b\r\n\r\n--b\nContent-Type: a/b\n\nx\n--b--\n"
	var body Multipart
	equal(t, "in the body", kindOf(body.Parse(mustParse(t, requestLine+rest))), ErrLineEnd)
	equal(t, "once", len(body.faults), 1)
	equal(t, "reported by the message", body.Parse(mustParse(t, "BYE sip:a SIP/2.0\n"+rest)), nil)
	equal(t, "content", string(body.Find("A/b").Body), "x")
}

func TestMultipartDepth(t *testing.T) {
	part := Content{Body: []byte("x")}
	for depth := 1; depth <= DefaultMaxDepth+1; depth++ {
		m := new(Message)
		m.SetMultipart(fmt.Sprint("b=", depth), part)
		part = Content{Type: m.Get(HeaderContentType).String(), Body: m.Body}
		var body Multipart
		equal(t, "too deep", kindOf(body.Parse(m)) == ErrTooDeep, depth > DefaultMaxDepth)
		equal(t, "parts", len(body.Parts), min(depth, DefaultMaxDepth))
	}
}

func TestStandardLibraryReadsOurMultipart(t *testing.T) {
	contents := []Content{{Type: "a/b", Disposition: "render", ID: "x@y", Body: []byte("one\r\n")}, {Body: []byte("\x00--b")}}
	out, err := AppendMultipart(nil, "b", contents...)
	equal(t, "AppendMultipart", err, nil)
	reader := multipart.NewReader(strings.NewReader(string(out)), "b")
	for _, want := range contents {
		part, err := reader.NextPart()
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(part)
		equal(t, "part", joined(part.Header.Get("Content-Type"), strings.Trim(part.Header.Get("Content-ID"), "<>"), body), joined(want.Type, want.ID, want.Body))
	}
	_, err = reader.NextPart()
	equal(t, "end", err, io.EOF)
}
