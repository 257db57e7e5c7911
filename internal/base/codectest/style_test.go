package codectest

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/mcptt/info"
	"github.com/pocwire/pocwire/msrp"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipfrag"
	"github.com/pocwire/pocwire/sipmsg"
	"github.com/pocwire/pocwire/tbcp"
)

const (
	sipText  = "OPTIONS sip:bob@example.com SIP/2.0\r\nv: SIP/2.0/UDP a;branch=1\r\nTo: <sip:b@c>\r\nCSeq: 1 OPTIONS\r\nl: 2\r\n\r\nhi"
	fragText = "SIP/2.0 200 OK\r\nP-Answer-State: Unconfirmed\r\n"
	sdpText  = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\n" +
		"m=audio 3000 RTP/AVP 97\r\na=rtpmap:97 AMR/8000\r\nm=application 3002 udp TBCP\r\n"
	floorText = "\x82\xcc\x00\x06ssrcPoC1talk\x01\x05sip:a\x00\x68\x02hi"
	msrpText  = "MSRP tx01 SEND\r\nTo-Path: msrp://b:1/b;tcp\r\nFrom-Path: msrp://a:1/a;tcp\r\nMessage-ID: m001\r\n" +
		"Byte-Range: 1-2/2\r\nContent-Type: a/b\r\n\r\nhi\r\n-------tx01$\r\n"
	cpimText  = "From: <sip:a@b>\r\n\r\nContent-Type: text/plain\r\n\r\nhi"
	mcpttText = "\x82\xcc\x00\x05ssrcMCPT\x04\x05sip:a\x00\x3c\x02hi"
	infoText  = `<mcpttinfo xmlns="` + info.Namespace + `"><mcptt-Params><broadcast-ind>true</broadcast-ind></mcptt-Params></mcpttinfo>`
	listText  = `<resource-lists xmlns="` + resourcelists.Namespace + `"><list><entry uri="sip:a&amp;b"/></list></resource-lists>`
)

// codec is the shape of the main type of every package.
type codec[T any, E error] interface {
	*T
	Parse(data []byte) error
	Validate() error
	Errors() iter.Seq[E]
	Append(dst []byte) ([]byte, error)
	Clone() *T
	Reset()
	String() string
}

func TestAllReadAlike(t *testing.T) {
	t.Run("sipmsg", readsAlike[sipmsg.Message, sipmsg.Error](sipText, "CSeq: 1", "CSeq: x", sipmsg.ErrCSeq))
	t.Run("sipfrag", readsAlike[sipfrag.Fragment, sipfrag.Error](fragText, "200", "2x0", sipmsg.ErrStatusCode))
	t.Run("sdpx", readsAlike[sdpx.Session, sdpx.Error](sdpText, "/8000", "/fast", sdpx.ErrClockRate))
	t.Run("tbcp", readsAlike[tbcp.Packet, tbcp.Error](floorText, "sip:a", "sip:\xff", tbcp.ErrUTF8))
	t.Run("mbcp", readsAlike[mbcp.Packet, mbcp.Error](floorText, "\x68\x02", "\x68\x09", tbcp.ErrOverrun))
	t.Run("msrp", readsAlike[msrp.Frame, msrp.Error](msrpText, "1-2/2", "1-2", msrp.ErrByteRange))
	t.Run("cpim", readsAlike[msrp.CPIM, msrp.Error](cpimText, "text/", "", msrp.ErrContentType))
	t.Run("mcptt", readsAlike[mcptt.Packet, mcptt.Error](mcpttText, "sip:a", "sip:\xff", mcptt.ErrUTF8))
	t.Run("info", readsAlike[info.Document, info.Error](infoText, "true", "yes", info.ErrBoolean))
	t.Run("resourcelists", readsAlike[resourcelists.Document, resourcelists.Error](listText, ` uri="sip:a&amp;b"`, "", resourcelists.ErrNoURI))
}

// readsAlike tests the contract on a sound text, and on that text with one part spoilt.
func readsAlike[T any, E interface {
	comparable
	error
}, P codec[T, E]](sound, part, spoilt string, kind error) func(*testing.T) {
	return func(t *testing.T) {
		value := P(new(T))
		encode := func(v P) string {
			out, err := v.Append([]byte("kept"))
			if err != nil || !bytes.HasPrefix(out, []byte("kept")) {
				t.Fatalf("Append gives %q, %v", out, err)
			}
			return string(out[len("kept"):])
		}

		faulty := strings.Replace(sound, part, spoilt, 1)
		if err := value.Parse([]byte(faulty)); err != nil || encode(value) != faulty {
			t.Errorf("Parse is not lenient and lossless: %v", err)
		}
		var first E
		if err := value.Validate(); !errors.Is(err, kind) || !errors.As(err, &first) || !strings.Contains(err.Error(), "byte ") {
			t.Errorf("Validate gives %v, want %v and its byte", err, kind)
		}
		for e := range value.Errors() {
			if e != first {
				t.Errorf("Errors also yields %v", e)
			}
		}

		data := []byte(sound)
		if err := errors.Join(value.Parse(data), value.Validate()); err != nil || encode(value) != sound {
			t.Errorf("a reused value gives %q, %v", encode(value), err)
		}
		clone := P(value.Clone())
		clear(data)
		if value.Reset(); value.String() != P(new(T)).String() {
			t.Errorf("Reset leaves %q", value)
		}
		if encode(clone) != sound {
			t.Errorf("the clone became %q", clone)
		}

		var out []byte
		if testing.CoverMode() != "" {
			return // its counters prevent the inlining that keeps errors off the heap
		}
		for _, text := range []string{sound, faulty} {
			data = []byte(text)
			if n := testing.AllocsPerRun(5, func() {
				_ = value.Parse(data)
				out, _ = value.Append(out[:0])
			}); n != 0 {
				t.Errorf("%q takes %v allocations", text, n)
			}
		}
	}
}

func TestNumbersNeedNoFlag(t *testing.T) {
	var list resourcelists.Document
	list.Add(resourcelists.AnonymousURI, resourcelists.To).Count = 3
	for want, value := range map[string]interface{ Append([]byte) ([]byte, error) }{
		"sip:a:5070":           &sipmsg.URI{Scheme: sipmsg.Text("sip"), Host: sipmsg.Text("a"), Port: 5070},
		"a:5070;rport=9":       &sipmsg.Via{Transport: sipmsg.Text("UDP"), Host: sipmsg.Text("a"), Port: 5070, RPort: 9},
		"active;expires=60":    &sipmsg.SubscriptionState{State: sipmsg.Text("active"), Expires: 60},
		"SIP;cause=486":        &sipmsg.Reason{Protocol: sipmsg.Text("SIP"), Cause: 486},
		"224.2.1.1/127":        sdpx.Connection{NetType: sdpx.Text("IN"), AddrType: sdpx.Text("IP4"), Address: sdpx.Text("224.2.1.1"), TTL: 127},
		"tb_priority=2":        sdpx.TBCPParams{Priority: 2},
		"PoC1\x66\x02\x00\x02": &tbcp.Packet{Type: tbcp.Request, Priority: tbcp.PriorityHigh},
		"\x67\x08\x00":         &tbcp.Packet{Type: tbcp.Request, Timestamp: 1},
		"\x64\x02\x00\x05":     &tbcp.Packet{Type: tbcp.Granted, Participants: 5},
		`count="3"`:            &list,
	} {
		if out, err := value.Append(nil); !bytes.Contains(out, []byte(want)) {
			t.Errorf("got %q, %v; want %q in it", out, err, want)
		}
	}
}

func TestValuesPrintAsWritten(t *testing.T) {
	var m sipmsg.Message
	var s sdpx.Session
	if err := errors.Join(m.Parse([]byte(sipText)), s.Parse([]byte(sdpText))); err != nil {
		t.Fatal(err)
	}
	via, _ := m.Via()
	cseq, _ := m.CSeq()
	length, _ := m.ContentLength()
	origin, _ := s.Origin()
	codec, _ := s.Media[0].RTPMap(97)
	got := fmt.Sprintf("%v|%v|%v|%v|%v|%v|%v", via, slices.Collect(via.Params.All()), cseq, length, origin, codec, s.Floor())
	if want := "SIP/2.0/UDP a;branch=1|[branch=1]|1 OPTIONS|2|- 1 1 IN IP4 192.0.2.1|97 AMR/8000|m=application 3002 udp TBCP\r\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
