package stream

import (
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/model"
)

const (
	msrpHead = "MSRP tx01 SEND\r\nTo-Path: msrp://b:1/b;tcp\r\nFrom-Path: msrp://a:1/a;tcp\r\nMessage-ID: m001\r\nContent-Type: a/b\r\n\r\n"
	msrpEnd  = "\r\n-------tx01$\r\n"
	// The body quotes SIP, which is no message.
	msrpSend = msrpHead + "OPTIONS sip:a SIP/2.0\r\nl: 0\r\n\r\n" + msrpEnd
)

// msrpReader is one direction of a connection, and what has come out of it.
type msrpReader struct {
	flow
	got     []string
	omitted int
}

func newMSRPReader() *msrpReader {
	r := new(msrpReader)
	out := sink.New(func(m *model.Message) {
		r.got, r.omitted = append(r.got, m.Protocol.String()+": "+string(m.Data)), r.omitted+m.Omitted
	})
	r.open(&services{out: out, buffers: new(store.Buffers)}, new(conversation), nil, &sink.Route{Transport: model.TCP})
	r.aligned = true
	return r
}

func (r *msrpReader) expect(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(r.got, want) {
		t.Errorf("got %q, want %q", r.got, want)
	}
}

func TestMSRPIsFramedHoweverItIsCut(t *testing.T) {
	for size := 1; size < 2*len(msrpSend); size++ {
		r := newMSRPReader()
		for segment := range slices.Chunk([]byte(msrpSend+"\r\n"+msrpSend), size) {
			r.feed(segment, false)
		}
		r.expect(t, "MSRP: "+msrpSend, "MSRP: "+msrpSend)
	}
}

func TestMSRPIsFoundAgainAfterAGap(t *testing.T) {
	r := newMSRPReader()
	r.feed([]byte(msrpHead+"hel"), true)
	r.lose(model.SkipStreamHole, sink.Stamp{})
	r.feed([]byte("rld"+msrpEnd+msrpSend), false)
	r.expect(t, "unread traffic: ", "MSRP: "+msrpSend)
}

func TestMSRPWithAnotherEndLineComesOutAtTheEnd(t *testing.T) {
	r, faulty := newMSRPReader(), msrpHead+"hi\r\n-------tx02$\r\n"
	r.feed([]byte(faulty), false)
	r.settle(senderFinished)
	r.expect(t, "MSRP: "+faulty)
}

func TestMSRPIsReadInsideWebSocket(t *testing.T) {
	r := newMSRPReader()
	r.feed([]byte("HTTP/1.1 101 Switching\r\nUpgrade: websocket\r\nSec-WebSocket-Protocol: msrp\r\n\r\n"), false)
	r.feed(append([]byte{wsFinal | wsBinary, 126, 0, byte(len(msrpSend))}, msrpSend...), false)
	r.expect(t, "MSRP: "+msrpSend)
}

func TestALargeMSRPChunkIsCountedAndNotHeld(t *testing.T) {
	const segments = 20_000
	r, segment := newMSRPReader(), []byte(strings.Repeat("0123456789", 140))
	r.feed([]byte(msrpHead), false)
	for range segments {
		r.feed(segment, false)
		if held := r.weight(); held > 4*maxHeldFrame {
			t.Fatalf("%d bytes are held", held)
		}
	}
	r.feed([]byte(msrpEnd+msrpSend), false)
	if len(r.got) != 2 || !strings.HasSuffix(r.got[0], msrpEnd) {
		t.Fatalf("got %d frames", len(r.got))
	}
	if body := len(r.got[0]) - len("MSRP: "+msrpHead+msrpEnd) + r.omitted; body != segments*len(segment) {
		t.Errorf("the body comes to %d bytes", body)
	}
}
