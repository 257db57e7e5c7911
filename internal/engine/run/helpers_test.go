package run_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/engine/run"
	"github.com/pocwire/pocwire/internal/model"
)

var (
	alice = netip.MustParseAddrPort("192.0.2.10:5060")
	bob   = netip.MustParseAddrPort("192.0.2.20:5060")
)

const (
	options = "OPTIONS sip:bob@b.example SIP/2.0"
	invite  = "INVITE sip:bob@b.example SIP/2.0"
	ok      = "SIP/2.0 200 OK"
	sdpType = "Content-Type: application/sdp"
	contact = "Contact: <sip:bob@b.example>"
	// request asks for the floor.
	request = "\x80\xcc\x00\x02\x00\x00\x00\x01PoC1"
)

// sipMessage returns a message of the first transaction of the call "c1".
func sipMessage(start, method, body string, headers ...string) string {
	to := "To: <sip:bob@b.example>"
	if start == ok || method == "ACK" {
		to += ";tag=2"
	}
	lines := slices.Concat([]string{
		start, "Via: SIP/2.0/UDP a.example;branch=z9hG4bK-c1-" + method, "From: <sip:alice@a.example>;tag=1", to, "Call-ID: c1", "CSeq: 1 " + method,
	}, headers)
	if start != ok {
		lines = append(lines, "Max-Forwards: 70")
	}
	return fmt.Sprintf("%s\r\nContent-Length: %d\r\n\r\n%s", strings.Join(lines, "\r\n"), len(body), body)
}

func inCall(n int, message string) string {
	return strings.ReplaceAll(message, "c1", fmt.Sprint("c", n))
}

func sdp(host netip.AddrPort, media string) string {
	return fmt.Sprintf("v=0\r\no=- 1 1 IN IP4 %[1]s\r\ns=-\r\nc=IN IP4 %[1]s\r\nt=0 0\r\n%[2]s\r\n", host.Addr(), media)
}

// floorCall sets up floor control between port 6000 of alice and 7000 of bob.
func floorCall() [][]byte {
	const offer, answer = "m=audio 4000 RTP/AVP 0\r\nm=application 6000 udp TBCP", "m=audio 5000 RTP/AVP 0\r\nm=application 7000 udp TBCP"
	return [][]byte{
		udp(alice, bob, sipMessage(invite, "INVITE", sdp(alice, offer), contact, sdpType)),
		udp(bob, alice, sipMessage(ok, "INVITE", sdp(bob, answer), contact, sdpType)),
		udp(alice, bob, sipMessage("ACK sip:bob@b.example SIP/2.0", "ACK", "")),
	}
}

func port(host netip.AddrPort, n uint16) netip.AddrPort { return netip.AddrPortFrom(host.Addr(), n) }

// pack joins strings, bytes and big-endian numbers.
func pack(parts ...any) (out []byte) {
	for _, part := range parts {
		if text, isText := part.(string); isText {
			part = []byte(text)
		}
		var err error
		if out, err = binary.Append(out, binary.BigEndian, part); err != nil {
			panic(err)
		}
	}
	return out
}

func ip(src, dst netip.AddrPort, protocol byte, payload []byte) []byte {
	return pack("\x45\x00", uint16(20+len(payload)), uint32(0), "\x40", protocol, uint16(0), src.Addr().AsSlice(), dst.Addr().AsSlice(), payload)
}

func udp(src, dst netip.AddrPort, payload string) []byte {
	return ip(src, dst, 17, pack(src.Port(), dst.Port(), uint16(8+len(payload)), uint16(0), payload))
}

// tcp is a segment from alice that has PSH set.
func tcp(seq int, data string) []byte {
	return ip(alice, bob, 6, pack(alice.Port(), bob.Port(), uint32(seq), uint32(0), "\x50\x08\xff\xff", uint32(0), data))
}

// firstFragment is what a port filter leaves of a large packet.
func firstFragment(packet []byte) []byte {
	return pack("\x45\x00", uint16(220), "\x00\x01\x20\x00", packet[8:220])
}

func ethernet(packet []byte) []byte { return pack(make([]byte, 12), "\x08\x00", packet) }

const (
	linkEthernet = 1
	linkRaw      = 101
)

func fileHeader(link, snapLength uint32) []byte {
	return pack("\xa1\xb2\xc3\xd4\x00\x02\x00\x04", uint64(0), snapLength, link)
}

func record(at time.Duration, frame []byte) []byte {
	return pack(uint32(1_700_000_000+at/time.Second), uint32(at%time.Second/time.Microsecond), uint32(len(frame)), uint32(len(frame)), frame)
}

// pcap holds IP packets that are a tenth of a second apart.
func pcap(packets ...[]byte) []byte {
	file := fileHeader(linkRaw, 1<<16)
	for i, packet := range packets {
		file = append(file, record(time.Duration(i)*time.Second/10, packet)...)
	}
	return file
}

type skips = map[model.Skip]int

type outcome struct {
	model.Input
	findings []model.Finding
}

// check leaves out the PoC profile, which these bare calls do not follow.
func check(file []byte, options engine.Options) (got outcome) {
	options.Enabled = func(id string) bool { return !strings.HasPrefix(id, "poc/") }
	source := run.Source{Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(file)), nil }}
	sink := model.Sink{Finding: func(f model.Finding) { got.findings = append(got.findings, f) }}
	got.Input = run.Capture([]run.Source{source}, options, sink)[0]
	return got
}

// expected is what a check must give. Notes are left open.
type expected struct {
	sip, floor int
	skipped    skips
	// detail is part of what the summary says about the gaps.
	detail string
	// faults are the rules of the errors and warnings, in order.
	faults []string
}

func (want expected) compare(t *testing.T, got outcome) {
	t.Helper()
	if got.Err != nil || got.SIPMessages != want.sip || got.FloorMessages != want.floor || !maps.Equal(got.Skipped, want.skipped) {
		t.Errorf("read %d SIP and %d floor messages and skipped %v (error %v), want %d, %d and %v",
			got.SIPMessages, got.FloorMessages, got.Skipped, got.Err, want.sip, want.floor, want.skipped)
	}
	if details := fmt.Sprint(got.Details); !strings.Contains(details, want.detail) {
		t.Errorf("the details are %s, want %q in them", details, want.detail)
	}
	var faults, messages []string
	for _, f := range got.findings {
		if f.Severity > model.Note {
			faults, messages = append(faults, f.Rule), append(messages, f.Message)
		}
	}
	if !slices.Equal(faults, want.faults) {
		t.Errorf("found %q (%q), want %q", faults, messages, want.faults)
	}
}
