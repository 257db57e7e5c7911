package mbcp_test

import (
	"errors"
	"fmt"
	"log"
	"testing"

	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

func ExamplePacket_SetPrivacy() {
	var taken mbcp.Packet
	taken.Type, taken.TalkerURI = tbcp.Taken, mbcp.Text("sip:anonymous@anonymous.invalid")
	taken.SetMessageSequence(8)
	taken.SetAnonymousIdentity(mbcp.Text("sip:anonymous-2@anonymous.invalid"))
	taken.SetPrivacy(1)
	for field := range taken.Fields() {
		fmt.Println(field.ID, mbcp.FieldName(field.ID))
	}
	// Output:
	// 105 privacy
	// 106 anonymous identity
	// 112 message sequence number
}

func ExamplePacket_Duration() {
	var p mbcp.Packet
	if err := p.Parse([]byte("\x80\xcc\x00\x05ssrcPoC1\x6e\x02\x00\x14\x6f\x06urgent")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Duration())
	fmt.Println(p.RequestText())
	// Output:
	// 20 true
	// urgent true
}

func TestTypedFieldsAreWrittenInOrder(t *testing.T) {
	text := mbcp.Text("x")
	for _, c := range []struct {
		base tbcp.Packet
		set  func(*mbcp.Packet)
		body string
	}{
		{tbcp.Packet{Type: tbcp.Request, Priority: 2, Timestamp: 1}, func(p *mbcp.Packet) {
			p.SetRequestText(text)
			p.SetDuration(20)
		}, "\x66\x02\x00\x02\x67\x08\x00\x00\x00\x00\x00\x00\x00\x01\x6e\x02\x00\x14\x6f\x01x\x00\x00\x00"},
		{tbcp.Packet{Type: tbcp.Granted, StopTalking: 30, Participants: 3}, func(p *mbcp.Packet) {
			p.SetField(120, text)
			p.SetAlertMargin(9)
			p.SetAlertMargin(5)
		}, "\x65\x02\x00\x1e\x64\x02\x00\x03\x68\x02\x00\x05\x78\x01x\x00"},
		{tbcp.Packet{Type: tbcp.Taken, TalkerURI: text, Participants: 3}, func(p *mbcp.Packet) {
			p.SetMessageSequence(258)
			p.SetAnonymousIdentity(text)
			p.SetPrivacy(1)
		}, "\x00\x00\x00\x00\x01\x01x\x00\x64\x02\x00\x03\x69\x02\x00\x01\x6a\x01x\x70\x02\x01\x02\x00"},
		{tbcp.Packet{Type: tbcp.Idle}, func(p *mbcp.Packet) { p.SetMessageSequence(0) }, "\x70\x02\x00\x00"},
	} {
		p := &mbcp.Packet{Packet: c.base}
		var out []byte
		allocations := testing.AllocsPerRun(5, func() {
			c.set(p)
			out, _ = p.Append(out[:0])
		})
		if allocations != 0 || string(out[12:]) != c.body {
			t.Errorf("%v gives %x with %v allocations, want the body %x", p, out, allocations, c.body)
		}
		clone, before := p.Clone(), p.String()
		p.SetAlertMargin(77)
		p.SetDuration(77)
		p.SetMessageSequence(77)
		if clone.String() != before {
			t.Errorf("the clone of %s became %v", before, clone)
		}
	}
}

func TestTypedFieldsAreReadInAnyOrder(t *testing.T) {
	data := []byte("\x92\xcc\x00\x08ssrcPoC1talk\x01\x02ab\x70\x02\x00\x08\x6a\x02cd\x64\x02\x00\x03\x69\x02\x00\x01")
	var p mbcp.Packet
	var out, identity []byte
	var privacy, sequence uint16
	allocations := testing.AllocsPerRun(5, func() {
		_ = p.Parse(data)
		privacy, _ = p.Privacy()
		identity, _ = p.AnonymousIdentity()
		sequence, _ = p.MessageSequence()
		out, _ = p.Append(out[:0])
	})
	if allocations != 0 || privacy != 1 || string(identity) != "cd" || sequence != 8 || string(out) != string(data) {
		t.Errorf("%v comes back as %q, with %v allocations", &p, out, allocations)
	}
	if want := `Taken (Ack expected) ssrc=0x73737263 talker=0x74616c6b uri="ab" participants=3 message-sequence=8 anonymous-identity="cd" privacy=1`; p.String() != want {
		t.Errorf("got %v", &p)
	}
}

func TestTypedFieldsAreStrict(t *testing.T) {
	var p mbcp.Packet
	if err := p.Parse([]byte("\x85\xcc\x00\x04ssrcPoC1\x68\x02\x00\x05\x70\x01\x07\x00")); err != nil {
		t.Fatal(err)
	}
	if _, ok := p.AlertMargin(); ok {
		t.Error("an Idle has an alert margin")
	}
	if _, ok := p.MessageSequence(); ok {
		t.Error("one byte is read as a sequence number")
	}
	p.Type = tbcp.Request
	p.SetRequestText(make(mbcp.Text, 256))
	if _, err := p.Append(nil); !errors.Is(err, tbcp.ErrTooLong) {
		t.Errorf("a text of 256 bytes gives %v", err)
	}
}
