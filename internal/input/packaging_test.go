package input_test

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zlib"

	"github.com/pocwire/pocwire/internal/convert/pcapwrite"
	"github.com/pocwire/pocwire/internal/model"
)

type link struct {
	number uint32
	wrap   func(packet []byte) []byte
}

func prefixed(number uint32, before, between string) link {
	return link{number, func(p []byte) []byte { return pack(before, etherType(p), between, p) }}
}

var links = map[string]link{
	"Ethernet":             {1, ethernet},
	"trailer":              {1, func(p []byte) []byte { return pack(ethernet(p), "\xde\xad\xbe\xef") }},
	"VLAN":                 prefixed(1, macs+"\x81\x00\x00\x64", ""),
	"QinQ":                 prefixed(1, macs+"\x88\xa8\x00\x0a\x91\x00\x00\x01\x81\x00\x00\x64", ""),
	"MPLS":                 {1, func(p []byte) []byte { return pack(macs, "\x88\x47\x00\x01\x00\x40\x00\x06\x41\x40", p) }},
	"MPLS pseudowire":      prefixed(1, macs+"\x88\x47\x00\x06\x41\x40\x00\x00\x00\x00"+macs, ""),
	"no control word":      prefixed(1, macs+"\x88\x47\x00\x06\x41\x40\x44"+macs[1:], ""),
	"PPPoE":                {1, func(p []byte) []byte { return pack(macs, "\x88\x64\x11\x00\x00\x01", uint16(len(p)+2), ppp(p)) }},
	"PPP":                  {9, func(p []byte) []byte { return pack("\xff\x03", ppp(p)) }},
	"Cisco HDLC":           prefixed(104, "\x0f\x00", ""),
	"cooked":               prefixed(113, "\x00\x00\x00\x01\x00\x06"+macs[:8], ""),
	"cooked, long address": prefixed(113, "\x00\x00\x00\x20\xff\xfe"+macs[:8], ""),
	"cooked with VLAN":     prefixed(113, "\x00\x00\x00\x01\x00\x06"+macs[:8]+"\x81\x00\x00\x64", ""),
	"cooked 2":             prefixed(276, "", "\x00\x00\x00\x00\x00\x02\x00\x01\x00\x06"+macs[:8]),
	"netfilter": {239, func(p []byte) []byte {
		return pack("\x02\x00\x00\x00\x05\x00\x0a\x00\x00\x00\x00\x00", packIn(binary.LittleEndian, uint16(4+len(p)), uint16(9)), p)
	}},
	"netfilter, big-endian": {239, func(p []byte) []byte { return pack("\x02\x00\x00\x00", uint16(4+len(p)), uint16(9), p) }},
	"exported IP":           {252, func(p []byte) []byte { return pack("\x00\x0c\x00\x04", pick(p, "ip\x00\x00", "ipv6"), uint32(0), p) }},
	"null":                  {0, func(p []byte) []byte { return pack(pick(p, "\x02", "\x1e"), "\x00\x00\x00", p) }},
	"loop":                  {108, func(p []byte) []byte { return pack("\x00\x00\x00", pick(p, "\x02", "\x18"), p) }},
	"raw":                   {101, slices.Clone[[]byte]},
	"with checksum bits":    {0x24000001, func(p []byte) []byte { return pack(ethernet(p), "\x01\x02\x03\x04") }},
}

func ppp(p []byte) []byte { return pack(pick(p, "\x00\x21", "\x00\x57"), p) }

func inUDP(port uint16, parts ...any) []byte { return udp(near, withPort(far, port), pack(parts...)) }
func inGRE(parts ...any) []byte              { return ip(near, far, 47, pack(parts...)) }
func inGTP(p []byte) []byte                  { return inUDP(2152, "\x30\xff", uint16(len(p)), uint32(7), p) }
func inIP(p []byte) []byte                   { return ip(near, far, pick[byte](p, 4, 41), p) }

func inESP(integrity int) func([]byte) []byte {
	return func(p []byte) []byte {
		return rewrap(p, func(protocol byte, payload []byte) (byte, []byte) {
			return 50, espPayload(protocol, payload, integrity)
		})
	}
}

var tunnels = map[string]func(p []byte) []byte{
	"IP in IP":   inIP,
	"IP in IPv6": func(p []byte) []byte { return ip(alice6, bob6, pick[byte](p, 4, 41), p) },
	"GTP-U":      inGTP,
	"GTP-U with extensions": func(p []byte) []byte {
		return inUDP(2152, "\x36\xff", uint16(len(p)+12), uint32(7), "\x00\x01\x00\x85\x01\x10\x05\x40\x01\x00\x00\x00", p)
	},
	"GTP-U on another port": func(p []byte) []byte { return inUDP(9999, "\x30\xff", uint16(len(p)), uint32(7), p) },
	"VXLAN":                 func(p []byte) []byte { return inUDP(4789, "\x08\x00\x00\x00\x00\x00\x2a\x00", ethernet(p)) },
	"VXLAN on another port": func(p []byte) []byte { return inUDP(8472, "\x08\x00\x00\x00\x00\x00\x2a\x00", ethernet(p)) },
	"Geneve":                func(p []byte) []byte { return inUDP(6081, "\x01\x00\x65\x58", uint64(0), ethernet(p)) },
	"TZSP":                  func(p []byte) []byte { return inUDP(37008, "\x01\x00\x00\x01\x00\x0a\x01\x01\x01", ethernet(p)) },
	"L2TP": func(p []byte) []byte {
		return inUDP(1701, "\x40\x02", uint16(len(p)+12), uint32(9), "\xff\x03", ppp(p))
	},
	"MPLS in UDP":         func(p []byte) []byte { return inUDP(6635, "\x00\x06\x41\x40", p) },
	"GRE in UDP":          func(p []byte) []byte { return inUDP(4754, "\x00\x00", etherType(p), p) },
	"GRE":                 func(p []byte) []byte { return inGRE("\x00\x00", etherType(p), p) },
	"GRE with all fields": func(p []byte) []byte { return inGRE("\xb0\x00\x65\x58", make([]byte, 12), ethernet(p)) },
	"ERSPAN I":            func(p []byte) []byte { return inGRE("\x00\x00\x88\xbe", ethernet(p)) },
	"ERSPAN II":           func(p []byte) []byte { return inGRE("\x10\x00\x88\xbe", uint32(1), uint64(1<<60), ethernet(p)) },
	"ERSPAN III": func(p []byte) []byte {
		return inGRE("\x10\x00\x22\xeb", uint32(1), uint64(2<<60), uint32(0), ethernet(p))
	},
	"ERSPAN III with subheader": func(p []byte) []byte {
		return inGRE("\x00\x00\x22\xeb", uint64(2<<60), uint32(1), uint64(0), ethernet(p))
	},
	"ESP tunnel": func(p []byte) []byte { return inESP(16)(inIP(p)) },
	"ESP in UDP": func(p []byte) []byte { return inUDP(4500, espPayload(pick[byte](p, 4, 41), p, 12)) },
}

// conversation is SIP over UDP, TCP and SCTP, with floor control and RTP.
func conversation(a, b netip.AddrPort) (packets [][]byte, payloads []string) {
	client, server := connect(a, b, 1000)
	return slices.Concat(
		[][]byte{udp(a, b, invite), udp(b, a, "\r\n\r\n"), udp(b, a, answer), udp(a, b, floor), udp(a, b, rtp)},
		client.handshake(), client.send(refer, 100), server.send(notify, 1400),
		[][]byte{sctp(a, b, sctpData(1, 3, 0, bye))},
	), []string{invite, answer, floor, rtp, refer, notify, bye}
}

func bothVersions(t *testing.T, name string, file func(packets [][]byte) []byte) {
	t.Run(name, func(t *testing.T) {
		for _, hosts := range [][2]netip.AddrPort{{alice, bob}, {alice6, bob6}} {
			packets, payloads := conversation(hosts[0], hosts[1])
			got := read(t, file(packets))
			got.want(t, nil, payloads...)
			for _, m := range got.messages {
				if ends := [2]netip.AddrPort{m.Src, m.Dst}; ends != hosts && ends != [2]netip.AddrPort{hosts[1], hosts[0]} {
					t.Errorf("frame %d goes from %s to %s, want the innermost addresses", m.Frame, m.Src, m.Dst)
				}
			}
		}
	})
}

func TestLinks(t *testing.T) {
	for name, l := range links {
		bothVersions(t, name, func(packets [][]byte) []byte { return pcapOf(l.number, 1<<16, timed(each(packets, l.wrap))) })
	}
}

func TestTunnelsWithFragmentsInsideAndOutside(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	id := uint16(0)
	split := func(packets [][]byte, size int) (out [][]byte) {
		for _, p := range packets {
			id++
			out = append(out, shuffled(random, fragments(p, id, size))...)
		}
		return out
	}
	for name, wrap := range tunnels {
		bothVersions(t, name, func(packets [][]byte) []byte { return pcap(each(packets, wrap)...) })
		bothVersions(t, name+" in fragments", func(packets [][]byte) []byte { return pcap(split(each(split(packets, 104), wrap), 64)...) })
		bothVersions(t, name+" twice in GTP-U", func(packets [][]byte) []byte { return pcap(each(each(each(packets, wrap), wrap), inGTP)...) })
	}
}

func shuffled(random *rand.Rand, packets [][]byte) [][]byte {
	random.Shuffle(len(packets), func(i, j int) { packets[i], packets[j] = packets[j], packets[i] })
	return packets
}

func TestHeadersBetweenIPAndTransport(t *testing.T) {
	for _, integrity := range []int{12, 16, 24, 32} {
		bothVersions(t, "ESP transport", func(packets [][]byte) []byte { return pcap(each(packets, inESP(integrity))...) })
	}
	bothVersions(t, "extensions", func(packets [][]byte) []byte {
		return pcap(each(packets, func(p []byte) []byte {
			return rewrap(p, func(protocol byte, payload []byte) (byte, []byte) {
				authenticated := pack(protocol, "\x04", make([]byte, 22), payload)
				const options = "\x00\x01\x04\x00\x00\x00\x00"
				return pick[byte](p, 51, 0), pick(p, authenticated, pack("\x2b", options, "\x3c\x01", make([]byte, 14), "\x33", options, authenticated))
			})
		})...)
	})
	bothVersions(t, "length left to offload", func(packets [][]byte) []byte {
		return pcap(each(packets, func(p []byte) []byte {
			copy(p[pick(p, 2, 4):], "\x00\x00")
			return p
		})...)
	})
}

func TestMediaOnATunnelsPortIsMedia(t *testing.T) {
	for _, port := range []uint16{1701, 2152, 4500, 4754, 4789, 6081, 6635, 9060, 37008} {
		a, b := withPort(alice, port), withPort(bob, port)
		read(t, pcap(udp(a, b, floor), udp(alice, b, rtp), udp(a, b, invite))).want(t, nil, floor, rtp, invite)
	}
}

func TestMessageFields(t *testing.T) {
	packets, _ := conversation(alice, bob)
	got := read(t, pcap(), pcap(packets...))
	want := []struct {
		kind      model.Protocol
		transport model.Transport
		frame     int
		src       netip.AddrPort
	}{
		{model.SIP, model.UDP, 1, alice}, {model.SIP, model.UDP, 3, bob}, {model.Datagram, model.UDP, 4, alice},
		{model.Datagram, model.UDP, 5, alice}, {model.SIP, model.TCP, 11, alice}, {model.SIP, model.TCP, 12, bob},
		{model.SIP, model.SCTP, 13, alice},
	}
	for i, w := range want {
		m := got.messages[i]
		if m.Protocol != w.kind || m.Transport != w.transport || m.Frame != w.frame || m.Src != w.src || m.Input != 1 ||
			m.Time != epoch.Add(time.Duration(w.frame-1)*time.Millisecond) {
			t.Errorf("message %d is %+v, want %+v", i, m, w)
		}
	}
	if s := got.stats; s.Format != "pcap" || s.Frames != 13 || s.Start != epoch || s.End != epoch.Add(12*time.Millisecond) {
		t.Errorf("stats are %+v", s)
	}
}

func TestQuotedInICMPIsNoMessage(t *testing.T) {
	icmp := ip(bob, alice, 1, pack("\x03\x03\x00\x00", uint32(0), udp(alice, bob, invite)))
	icmp6 := ip(bob6, alice6, 58, pack("\x01\x04\x00\x00", uint32(0), udp(alice6, bob6, invite)))
	read(t, pcap(icmp, icmp6, fragments(icmp, 1, 64)[0])).want(t, nil)
}

func TestHEP(t *testing.T) {
	var compressed bytes.Buffer
	w := zlib.NewWriter(&compressed)
	_, _ = w.Write([]byte(bye))
	w.Close()
	then := epoch.Add(-time.Hour + 5*time.Microsecond)
	mirrored := []string{hep(alice6, bob6, then, 15, invite), hep(alice6, bob6, then, 15, floor), hep(alice6, bob6, then, 16, compressed.String())}
	agent, _ := connect(near, far, 1)
	for name, packets := range map[string][][]byte{
		"UDP":             {udp(near, far, mirrored[0]), udp(near, far, mirrored[1]+mirrored[2])},
		"TCP":             slices.Concat(agent.handshake(), agent.send(strings.Join(mirrored, ""), 3)),
		"TCP, mid-stream": agent.send(strings.Join(mirrored, ""), 200),
	} {
		got := read(t, pcap(packets...))
		got.want(t, nil, invite, floor, bye)
		for _, m := range got.messages {
			if m.Src != alice6 || m.Dst != bob6 || m.Time != then || m.Transport != model.UDP {
				t.Errorf("%s: %s to %s at %s over %s, want the original's", name, m.Src, m.Dst, m.Time, m.Transport)
			}
		}
	}
	read(t, pcap(udp(near, far, mirrored[0][:100]))).want(t, skips{model.SkipDamaged: 1})
	read(t, pcap(udp(near, far, hep(alice, bob, then, 16, "junk")))).want(t, skips{model.SkipCompressed: 1})
}

func TestSCTP(t *testing.T) {
	const tsn = 1<<32 - 2
	first, middle, last := sctpData(tsn, 2, 0, invite[:101]), sctpData(tsn+1, 0, 0, invite[101:200]), sctpData(0, 1, 0, invite[200:])
	bundle := sctp(alice, bob, pack("\x03\x00\x00\x10", make([]byte, 12)), sctpData(1, 3, 0, ack), sctpData(2, 3, 0, bye))
	diameter := sctp(near, far, sctpData(1, 2, 46, "\x01\x00\x00\x14diameter"))
	read(t, pcap(sctp(alice, bob, last), sctp(alice, bob, first), sctp(alice, bob, first, middle), bundle, bundle, diameter)).want(t, nil, invite, ack, bye)
	read(t, pcap(sctp(alice, bob, first, last), bundle)).want(t, skips{model.SkipStreamHole: 1}, ack, bye)
	read(t, pcap(bundle, sctp(alice, bob, sctpData(4, 3, 0, refer)))).want(t, skips{model.SkipStreamHole: 1}, ack, bye, refer)
}

func TestReadsWhatPcapwriteWrites(t *testing.T) {
	large := sip("MESSAGE sip:bob@example.com SIP/2.0", "9 MESSAGE", "text/plain", strings.Repeat("long ", 9000))
	var file bytes.Buffer
	w, _ := pcapwrite.NewWriter(&file)
	for _, m := range []model.Message{{Src: alice, Dst: bob}, {Src: alice6, Dst: bob6}, {Src: bob, Dst: alice, Transport: model.TCP}} {
		m.Data = []byte(large)
		if err := w.Write(&m); err != nil {
			t.Fatal(err)
		}
	}
	read(t, file.Bytes()).want(t, nil, large, large, large)
}
