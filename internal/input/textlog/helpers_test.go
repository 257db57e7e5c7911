package textlog_test

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"

	"github.com/pocwire/pocwire/internal/input/textlog"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	dialog = `Via: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK1
From: "Ann" <sip:ann@a.example>;tag=1
To: <sip:bob@b.example>
Call-ID: c1@a.example
`
	offer = `v=0
o=- 1 1 IN IP4 192.0.2.1
s=-
c=IN IP4 192.0.2.1
t=0 0
m=application 2000 udp TBCP
`
	list = `<?xml version="1.0" encoding="UTF-8"?>
<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"
    xmlns:cp="urn:ietf:params:xml:ns:copycontrol">
  <list>
    <entry uri="sip:bob@b.example"/>
  </list>
</resource-lists>
`
	parts = "--b1\nContent-Type: application/sdp\n\n" + offer +
		"\n--b1\nContent-Type: message/sipfrag\n\nSIP/2.0 180 Ringing\nTo: <sip:bob@b.example>\n\n--b1--\n"
	ok = "SIP/2.0 200 OK\n" + dialog + "CSeq: 1 INVITE\nContent-Length: 0\n\n"
)

// The messages are written with LF. wire gives them as they were sent.
var (
	invite    = request("INVITE", "application/sdp", offer)
	refer     = request("REFER", "application/resource-lists+xml", list)
	notify    = request("NOTIFY", "message/sipfrag", "SIP/2.0 200 OK\nTo: <sip:bob@b.example>\n")
	multipart = request("INVITE", "multipart/mixed;boundary=b1", parts)
	chat      = request("MESSAGE", "text/plain", "Hello.\n\nBye for now\n")
	folded    = strings.Replace(ok, ";branch", "\n  ;branch", 1)
	all       = []string{invite, ok, refer, notify, folded, multipart, chat, ok, invite}
)

func request(method, contentType, body string) string {
	return fmt.Sprintf("%s sip:bob@b.example SIP/2.0\n%sCSeq: 1 %[1]s\nContent-Type: %[3]s\nContent-Length: %d\n\n%s",
		method, dialog, contentType, len(wire(body)), body)
}

func wire(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

func prefixed(prefix, text string) string {
	var b strings.Builder
	for l := range strings.Lines(text) {
		b.WriteString(prefix + l)
	}
	return b.String()
}

func collect(t *testing.T, src io.Reader) ([]model.Message, model.Stats) {
	t.Helper()
	var got []model.Message
	stats, err := textlog.Read(src, func(m *model.Message) {
		c := *m
		c.Data, c.Lines = bytes.Clone(m.Data), slices.Clone(m.Lines)
		got = append(got, c)
	})
	if err != nil {
		t.Fatal(err)
	}
	if stats.Frames != len(got) {
		t.Fatalf("Frames = %d after %d messages", stats.Frames, len(got))
	}
	return got, stats
}

// read also checks that the size of the reads makes no difference.
func read(t *testing.T, text string) ([]model.Message, model.Stats) {
	t.Helper()
	got, stats := collect(t, strings.NewReader(text))
	slow, _ := collect(t, iotest.OneByteReader(strings.NewReader(text)))
	if diff := cmp.Diff(contents(got), contents(slow)); diff != "" {
		t.Errorf("read byte by byte:\n%s", diff)
	}
	return got, stats
}

// contents gives each message's bytes, and each gap's reason.
func contents(messages []model.Message) []string {
	var texts []string
	for _, m := range messages {
		if m.Protocol == model.Gap {
			texts = append(texts, m.Skip.String())
		} else {
			texts = append(texts, string(m.Data))
		}
	}
	return texts
}

func expect(t *testing.T, got []model.Message, want ...string) {
	t.Helper()
	var wired []string
	for _, w := range want {
		wired = append(wired, wire(w))
	}
	if diff := cmp.Diff(wired, contents(got)); diff != "" {
		t.Fatalf("-want +got:\n%s", diff)
	}
}

func expectPasted(t *testing.T, got []model.Message, pasted bool) {
	t.Helper()
	for _, m := range got {
		if m.Pasted != pasted {
			t.Errorf("message %d: Pasted = %t", m.Frame, m.Pasted)
		}
	}
}

// origin prints what a log said about a message.
func origin(m model.Message) string {
	text := fmt.Sprintf("%s %s>%s %s", m.Time.Format("2006-01-02 15:04:05.999999"), m.Src, m.Dst, m.Transport)
	return strings.TrimSpace(strings.NewReplacer("0001-01-01 00:00:00", "", "invalid AddrPort", "?").Replace(text))
}
