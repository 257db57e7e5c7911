package decode

import (
	"testing"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// A codec may gain names in any release. These fail when a set has to grow with it.

func TestHeaderSetHoldsEveryHeader(t *testing.T) {
	const room = 64 * len(HeaderSet{})
	for id := range 1 << 8 {
		if known := sipmsg.LookupHeader(sipmsg.HeaderID(id).String()) != sipmsg.HeaderOther; known && id >= room {
			t.Errorf("HeaderSet has no room for %s", sipmsg.HeaderID(id))
		}
	}
}

func TestAttrsHoldsEveryAttribute(t *testing.T) {
	for attr := range sdpx.Attr(1<<8 - 1) {
		var m Message
		m.Decode(&model.Message{Protocol: model.SDP, Data: []byte("v=0\r\na=" + attr.String() + "\r\n")})
		if part := &m.Parts[0]; len(part.SDP.Lines) > 1 && part.SDP.Lines[1].Attr() == attr && !part.SessionAttrs.Has(attr) {
			t.Errorf("Attrs has no room for %s", attr)
		}
	}
}

func TestViaHostsHashAlikeOnlyIfTheyAreOneAddress(t *testing.T) {
	var st rowStore
	same := st.sumViaHost([]byte("[2001:db8::1]")) == st.sumViaHost([]byte("[2001:0DB8:0:0:0:0:0:1]"))
	if !same {
		t.Error("two spellings of one address differ")
	}
	for _, other := range []string{"[2001:db8::1:0]", "[2001:db8:1::]", "[::2001:db8:1]"} {
		if st.sumViaHost([]byte("[2001:db8::1]")) == st.sumViaHost([]byte(other)) {
			t.Errorf("%s hashes as [2001:db8::1]", other)
		}
	}
}

func TestMemoComparesBytes(t *testing.T) {
	const head = "OPTIONS sip:a@example.com SIP/2.0\r\nContent-Type: application/sdp\r\n"
	m := Message{Memo: new(Memo)}
	m.Decode(&model.Message{Data: []byte(head + "Expires: 1\r\n\r\nv=0\r\ns=first\r\n")})
	// As if all texts had one hash.
	for i := range m.Memo.rows {
		m.Memo.rows[i] = m.rows[1]
	}
	for i := range m.Memo.descriptions {
		m.Memo.descriptions[i] = m.Memo.pool.items[0]
	}
	m.Decode(&model.Message{Data: []byte(head + "Expires: 2\r\n\r\nv=0\r\ns=second\r\n")})
	if name := m.Session().Lines[1].Value(); m.Expires != 2 || !name.Equal("second") {
		t.Errorf("Expires is %d, and the session's name %q", m.Expires, name)
	}
}
