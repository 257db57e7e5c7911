package sipmsg

import (
	"strings"
	"testing"
)

func noAllocs(t *testing.T, what string, work func()) {
	t.Helper()
	if testing.CoverMode() != "" {
		t.Skip("coverage counters prevent the inlining that keeps errors off the heap")
	}
	work()
	equal(t, "allocations of "+what, testing.AllocsPerRun(10, work), 0)
}

// tally counts faults. Keeping an error would allocate it.
type tally int

func (n *tally) add(failed bool) {
	if failed {
		*n++
	}
}

func (n *tally) accessors(m *Message) {
	if _, err := m.URI(); err != nil {
		*n++
	}
	if _, err := m.Via(); err != nil {
		*n++
	}
	if _, err := m.From(); err != nil {
		*n++
	}
	if _, err := m.To(); err != nil {
		*n++
	}
	if _, err := m.Contact(); err != nil {
		*n++
	}
	if _, err := m.CallID(); err != nil {
		*n++
	}
	if _, err := m.CSeq(); err != nil {
		*n++
	}
	if _, err := m.MaxForwards(); err != nil {
		*n++
	}
	if _, err := m.Expires(); err != nil {
		*n++
	}
	if _, err := m.ContentLength(); err != nil {
		*n++
	}
	if _, err := m.ContentType(); err != nil {
		*n++
	}
	if _, err := m.ContentDisposition(); err != nil {
		*n++
	}
	if _, err := m.ContentID(); err != nil {
		*n++
	}
	if _, err := m.SessionExpires(); err != nil {
		*n++
	}
	if _, err := m.Event(); err != nil {
		*n++
	}
	if _, err := m.SubscriptionState(); err != nil {
		*n++
	}
	if _, err := m.ReferTo(); err != nil {
		*n++
	}
	if _, err := m.ReferredBy(); err != nil {
		*n++
	}
	if _, err := m.AssertedIdentity(); err != nil {
		*n++
	}
	if _, err := m.Privacy(); err != nil {
		*n++
	}
	if _, err := m.AnswerMode(); err != nil {
		*n++
	}
	if _, err := m.AnswerState(); err != nil {
		*n++
	}
	if _, err := m.PreferredIdentity(); err != nil {
		*n++
	}
	if _, err := m.PrivAnswerMode(); err != nil {
		*n++
	}
	if _, err := m.AlertingMode(); err != nil {
		*n++
	}
	if _, err := m.MinSE(); err != nil {
		*n++
	}
	if _, err := m.RSeq(); err != nil {
		*n++
	}
	if _, err := m.RAck(); err != nil {
		*n++
	}
	if _, err := m.ReferSub(); err != nil {
		*n++
	}
	if _, err := m.Replaces(); err != nil {
		*n++
	}
	if _, err := m.UserAgent(); err != nil {
		*n++
	}
	if _, err := m.Server(); err != nil {
		*n++
	}
}

func (n *tally) lists(m *Message) {
	for _, err := range m.Vias() {
		n.add(err != nil)
	}
	for a, err := range m.Addresses(HeaderContact) {
		n.add(err != nil || !a.URI.Equal(&a.URI) || a.URI.B2BUA())
		for tag := range a.Features() {
			for value := range tag.Values() {
				n.add(value.Equal("x"))
			}
		}
	}
	for p, err := range m.Preferences(HeaderAcceptContact) {
		n.add(err != nil || !p.Params.HasFeature(FeatureTalkBurst))
	}
	for _, err := range m.Tokens(HeaderAllow) {
		n.add(err != nil)
	}
	agent, _ := m.UserAgent()
	_, ok := agent.Release()
	n.add(!ok || !m.HasToken(HeaderSupported, "timer") || m.GetNamed("X-Absent") != nil)
	for p := range agent.All() {
		n.add(p.Comment != nil)
	}
}

func TestReadingDoesNotAllocate(t *testing.T) {
	texts := []string{pocInvite, strings.ReplaceAll(pocInvite, ": ", ": \""), "BYE  <x> SIP/7.0\nTo", "junk"}
	for row := range faultyRows {
		texts = append(texts, requestLine+row+"\r\n\r\n")
	}
	texts = append(texts, requestLine+"c: multipart/mixed;boundary=b\r\n\r\n--b\r\nContent-Type: x\r\n\r\n--b\r\n")
	var m Message
	var body Multipart
	var n tally
	for _, text := range texts {
		data := []byte(text)
		noAllocs(t, text, func() {
			var framer Framer
			_, _, err := framer.Next(data)
			n.add(err != nil || !Recognize(data))
			n.add(m.Parse(data) != nil)
			n.add(m.Validate() != nil)
			n.add(body.Parse(&m) != nil)
			for e := range m.Errors() {
				n.add(e.Kind != 0)
			}
			for i := range m.Headers {
				n.add(m.Headers[i].Validate() != nil)
			}
			n.accessors(&m)
			n.lists(&m)
			n.add(new(Via).Parse(data) != nil && new(URI).Parse(data) != nil)
		})
	}
}

func TestTypedValuesDoNotAllocate(t *testing.T) {
	var built Message
	var n tally
	for _, c := range soundRows {
		h := &withRow(t, c.row).Headers[0]
		noAllocs(t, c.row, func() {
			built.Reset()
			n.add(h.Decode(c.value) != nil)
			built.AddValue(h.ID, c.value)
		})
	}
	equal(t, "faults", n, 0)
	a, b := mustURI(t, "sip:a@[::1];x=1;user=ip?h=1"), mustURI(t, "sip:%61@[0::1];user=IP?H=1")
	noAllocs(t, "Equal", func() { equal(t, "Equal", a.Equal(b), true) })
}

func TestBuildingDoesNotAllocate(t *testing.T) {
	data := []byte(pocInvite)
	var m, response Message
	var out []byte
	var n tally
	encode := func(m *Message) {
		var err error
		out, err = m.Append(out[:0])
		n.add(err != nil)
	}
	noAllocs(t, "building", func() {
		n.add(m.Parse(data) != nil)
		response.StartResponse(&m, 200)
		response.SetTag(HeaderTo, "1")
		response.AddValue(HeaderContact, &Address{
			DisplayName: Text("Bob"),
			URI:         URI{Scheme: Text("sip"), User: Text("bob"), Host: Text("a-host-name-of-more-than-32-bytes.example")},
			Params:      Params(";+g.poc.talkburst"),
		})
		response.SetMultipart("b", Content{Type: "application/sdp", Body: m.Body})
		encode(&response)
		m.PrependValue(HeaderVia, &Via{Transport: Text("UDP"), Host: Text("a"), Branch: Text("z9hG4bK1")})
		m.DelFirst(HeaderRecordRoute)
		m.Del(HeaderPrivacy)
		m.AddNamed("X-Name", "value")
		encode(&m)
	})
	equal(t, "faults", n, 0)
}

func TestIMSHeadersDoNotAllocate(t *testing.T) {
	m := withRow(t, "Security-Server: ipsec-3gpp;q=0.1;port-s=5064, tls\r\nPath: <sip:a;lr>")
	out := make([]byte, 0, 256)
	allocations := testing.AllocsPerRun(10, func() {
		var mechanism SecurityMechanism
		for list := m.List(HeaderSecurityServer); list.Next(&mechanism); {
			out, _ = mechanism.Append(out[:0])
		}
		if m.Validate() != nil || string(out) != "tls" {
			t.Error("the headers were not read")
		}
	})
	equal(t, "allocations", allocations, 0.0)
}

func TestMCPTTHeadersDoNotAllocate(t *testing.T) {
	m := withRow(t, "Resource-Priority: mcpttp.1\r\nP-Asserted-Service: urn:urn-7:a.b\r\nTarget-Dialog: a;local-tag=1")
	out := make([]byte, 0, 256)
	allocations := testing.AllocsPerRun(10, func() {
		target, _ := m.TargetDialog()
		out, _ = target.Append(out[:0])
		if m.Validate() != nil || string(out) != "a;local-tag=1" {
			t.Error("the headers were not read")
		}
	})
	equal(t, "allocations", allocations, 0.0)
}
