package input_test

import (
	"encoding/binary"
	"net/netip"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

func oldHEP(version byte, src, dst netip.AddrPort, clock []byte, message string) []byte {
	family := byte(2)
	if src.Addr().Is6() {
		family = 10
	}
	addresses := pack(src.Addr().AsSlice(), dst.Addr().AsSlice())
	return inUDP(9060, version, byte(8+len(addresses)), family, byte(17), src.Port(), dst.Port(), addresses, clock, message)
}

func TestOldHEP(t *testing.T) {
	then := epoch.Add(-time.Hour + 5*time.Microsecond)
	clock := []any{uint32(then.Unix()), uint32(5), uint32(0)}
	for name, c := range map[string]struct {
		version  byte
		src, dst netip.AddrPort
		clock    []byte
		want     time.Time
	}{
		"1":             {1, alice, bob, nil, epoch},
		"2":             {2, alice6, bob6, packIn(binary.LittleEndian, clock...), then},
		"2, big-endian": {2, alice, bob, pack(clock...), then},
	} {
		packet := oldHEP(c.version, c.src, c.dst, c.clock, invite)
		got := read(t, pcap(packet))
		got.want(t, nil, invite)
		if m := got.messages[0]; m.Src != c.src || m.Dst != c.dst || m.Time != c.want {
			t.Errorf("HEP %s: %s to %s at %s, want the original's", name, m.Src, m.Dst, m.Time)
		}
		read(t, pcapOf(linkRaw, 200, timed([][]byte{packet}))).want(t, skips{model.SkipSnapLength: 1})
	}
}

// interleaved is an I-DATA chunk. The first fragment has the payload protocol
// where the others have their number, and both are 0.
func interleaved(tsn uint32, flags byte, message, fragment uint32, data string) []byte {
	return pack("\x40", flags, uint16(20+len(data)), tsn, uint32(0), message, fragment, data, make([]byte, -len(data)&3))
}

func sctpInUDP(chunks ...[]byte) []byte { return inUDP(9899, sctp(alice, bob, chunks...)[20:]) }

func TestSCTPVariants(t *testing.T) {
	read(t, pcap(sctpInUDP(sctpData(1, 3, 0, invite)))).want(t, nil, invite)
	read(t, pcap(sctp(alice, bob, interleaved(1, 2, 0, 0, invite[:99]), interleaved(2, 1, 0, 1, invite[99:]), interleaved(3, 3, 1, 0, bye)))).want(t, nil, invite, bye)
	mixed := sctp(alice, bob, interleaved(1, 2, 0, 0, invite[:99]), interleaved(2, 2, 1, 0, bye[:99]),
		interleaved(3, 1, 0, 1, invite[99:]), interleaved(4, 1, 1, 1, bye[99:]))
	read(t, pcap(mixed)).want(t, skips{model.SkipStreamHole: 1})
}

func exportedPDU(dissector, data string) []byte {
	return pack("\x00\x0c", uint16(len(dissector)), dissector, "\x00\x14\x00\x04", alice.Addr().AsSlice(), "\x00\x15\x00\x04", bob.Addr().AsSlice(),
		"\x00\x18\x00\x04", uint32(2), "\x00\x19\x00\x04", uint32(alice.Port()), "\x00\x1a\x00\x04", uint32(bob.Port()), uint32(0), data)
}

func TestExportedPDUs(t *testing.T) {
	frames := timed([][]byte{exportedPDU("sip\x00", invite), exportedPDU("diameter", "\x01\x00"), exportedPDU("sip.tcp\x00", invite[:200])})
	got := read(t, pcapOf(252, 1<<16, frames))
	got.want(t, skips{model.SkipUnknownEncapsulation: 1}, invite)
	if m := got.messages[0]; m.Src != alice || m.Dst != bob || m.Transport != model.TCP {
		t.Errorf("%s to %s over %s, want %s to %s over TCP", m.Src, m.Dst, m.Transport, alice, bob)
	}
	read(t, pcapOf(252, 200, frames[:1])).want(t, skips{model.SkipSnapLength: 1})
}

func TestSIPInAnUnknownProtocolIsCounted(t *testing.T) {
	for name, wrap := range map[string]func(inner []byte) []byte{
		"EtherType 35110": func(p []byte) []byte { return pack(macs, "\x89\x26\x00\x00\x00\x00\x08\x00", p) },
		"IP protocol 115": func(p []byte) []byte { return ethernet(ip(near, far, 115, pack(uint32(9), ethernet(p)))) },
		"UDP port 5247":   func(p []byte) []byte { return ethernet(inUDP(5247, "\x00\x10\x02\x00\x00\x00\x00\x00", ethernet(p))) },
		"PPP protocol 61": func(p []byte) []byte { return pack(macs, "\x88\x64\x11\x00\x00\x01\x00\x00\x00\x3d\xc0\x00", ppp(p)) },
	} {
		got := read(t, pcapOf(1, 1<<16, timed([][]byte{wrap(udp(alice, bob, invite)), wrap(udp(bob, alice, ringing)), wrap(udp(alice, bob, rtp))})))
		if len(got.skipped) != 1 || got.skipped[model.SkipUnknownEncapsulation] != 2 || got.stats.Details[model.SkipUnknownEncapsulation] != name {
			t.Errorf("%s: skipped %v (%v), want the two messages", name, got.skipped, got.stats.Details)
		}
	}
}

func TestDatagramWithABrokenStartLine(t *testing.T) {
	for _, start := range []string{"200 OK", "HTTP/1.1 200 OK", "SIP 2.0 200 OK", "INVITE", "INVITE bob", "Max-Forwards: 70"} {
		message := sip(start, "1 INVITE", "", "")
		read(t, pcap(udp(alice, withPort(bob, 5060), message))).want(t, nil, message)
		read(t, pcap(udp(alice, bob, message))).want(t, skips{model.SkipUnframed: 1}, message)
	}
	syslog := "<134>sipd: " + invite
	read(t, pcap(udp(alice, withPort(bob, 514), syslog))).want(t, skips{model.SkipUnknownEncapsulation: 1}, syslog)
}
