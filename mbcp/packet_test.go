package mbcp_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"testing"

	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

func Example() {
	var granted mbcp.Packet
	granted.Type, granted.StopTalking = tbcp.Granted, 30
	granted.SetAlertMargin(5)
	granted.SetField(120, []byte{0xab}) // a field without a name
	datagram, err := granted.Append(nil)
	if err != nil {
		log.Fatal(err)
	}

	var p mbcp.Packet
	if err := p.Parse(datagram); err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.AlertMargin())
	for field := range p.Fields() {
		fmt.Printf("%d: %x\n", field.ID, field.Value)
	}
	// Output:
	// 5 true
	// 101: 001e
	// 104: 0005
	// 120: ab
}

func TestFieldsByNumber(t *testing.T) {
	var p mbcp.Packet
	if err := p.Parse([]byte("\x80\xcc\x00\x05ssrcPoC1\x66\x02\x00\x02\x69\x01a\x68\x01b\x69\x00")); err != nil {
		t.Fatal(err)
	}
	original := p.Clone()
	if value, ok := p.Field(105); !ok || string(value) != "a" {
		t.Errorf("field 105 is %q", value)
	}
	p.SetField(105, []byte("c"))
	p.SetField(tbcp.FieldTimestamp, []byte("12345678"))
	p.DelField(tbcp.FieldPriority)
	want := "\x80\xcc\x00\x06ssrcPoC1\x67\x0812345678\x69\x01c\x68\x01b"
	if out, err := p.Append(nil); err != nil || string(out) != want || p.HasPriority || !p.HasTimestamp {
		t.Errorf("got %q, %v", out, err)
	}
	if _, ok := original.Field(tbcp.FieldTimestamp); ok || len(original.Extra) != 3 {
		t.Errorf("the clone became %v", original)
	}
	p.SetField(tbcp.FieldPriority, []byte{1})
	if _, err := p.Append(nil); !errors.Is(err, tbcp.ErrFieldLength) {
		t.Errorf("a priority of one byte gives %v", err)
	}
}

func TestFieldsSurviveEncoding(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		var p, q mbcp.Packet
		if p.Type, p.TalkerURI = tbcp.Type(r.IntN(16)), mbcp.Text("sip:a@x")[:r.IntN(8)]; !p.Type.Known() {
			continue
		}
		want := map[mbcp.FieldID][]byte{}
		for range r.IntN(6) {
			id := mbcp.FieldID(96 + r.IntN(16))
			want[id] = bytes.Repeat([]byte{byte(r.Uint32())}, id.Len())
			if !id.Known() {
				want[id] = bytes.Repeat([]byte{byte(r.Uint32())}, r.IntN(9))
			}
			p.SetField(id, want[id])
		}
		out, err := p.Append(nil)
		if err != nil || q.Parse(out) != nil || q.Validate() != nil || q.String() != p.String() {
			t.Fatalf("%v became %v (%v, %v)", &p, &q, err, q.Validate())
		}
		for id, value := range want {
			if got, ok := q.Field(id); !ok || !bytes.Equal(got, value) {
				t.Fatalf("%v: field %v is %x, want %x", &q, id, got, value)
			}
		}
	}
}

func TestNoAllocations(t *testing.T) {
	var p mbcp.Packet
	var out []byte
	data := []byte("\x81\xcc\x00\x04ssrcPoC1\x65\x02\x00\x1e\x68\x01x\x00")
	allocations := testing.AllocsPerRun(10, func() {
		_ = p.Parse(data)
		timer, _ := p.Field(tbcp.FieldStopTalking)
		p.SetField(105, timer)
		p.DelField(104)
		out, _ = p.Append(out[:0])
	})
	if want := "\x81\xcc\x00\x04ssrcPoC1\x65\x02\x00\x1e\x69\x02\x00\x1e"; allocations != 0 || string(out) != want {
		t.Errorf("%v allocations, and %q", allocations, out)
	}
}
