package input_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"
)

// The tests build their packets from bytes, sharing nothing with the reader.

var (
	alice  = netip.MustParseAddrPort("192.0.2.10:40000")
	bob    = netip.MustParseAddrPort("192.0.2.20:7000")
	alice6 = netip.MustParseAddrPort("[2001:db8::10]:40000")
	bob6   = netip.MustParseAddrPort("[2001:db8::20]:7000")
	near   = netip.MustParseAddrPort("198.51.100.1:30000")
	far    = netip.MustParseAddrPort("198.51.100.2:30002")
	epoch  = time.Unix(1_700_000_000, 0).UTC()
)

const sdp = "v=0\r\no=a 1 1 IN IP4 192.0.2.10\r\ns=-\r\nc=IN IP4 192.0.2.10\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\na=sendrecv\r\n"

var (
	invite  = sip("INVITE sip:bob@example.com SIP/2.0", "1 INVITE", "application/sdp", sdp)
	ringing = sip("SIP/2.0 180 Ringing", "1 INVITE", "", "")
	answer  = sip("SIP/2.0 200 OK", "1 INVITE", "application/sdp", sdp)
	ack     = sip("ACK sip:bob@example.com SIP/2.0", "1 ACK", "", "")
	prack   = sip("PRACK sip:bob@example.com SIP/2.0", "2 PRACK", "", "")
	notify  = sip("NOTIFY sip:bob@example.com SIP/2.0", "3 NOTIFY", "message/sipfrag", "SIP/2.0 200 OK\r\n")
	refer   = sip("REFER sip:bob@example.com SIP/2.0", "4 REFER", "application/resource-lists+xml", "<resource-lists/>")
	bye     = sip("BYE sip:bob@example.com SIP/2.0", "5 BYE", "", "")
	floor   = "\x80\xcc\x00\x03\x00\x00\x00\x01PoC1\x66\x02\x00\x01"
	rtp     = "\x80\x00\x00\x01\x00\x00\x00\xa0\x00\x00\x00\x01" + strings.Repeat("\xff", 160)
)

func sip(startLine, cseq, contentType, body string) string {
	if contentType != "" {
		contentType = "Content-Type: " + contentType + "\r\n"
	}
	return fmt.Sprintf("%s\r\nVia: SIP/2.0/TCP 192.0.2.10;branch=z9hG4bK1\r\nFrom: <sip:alice@example.com>;tag=1\r\n"+
		"To: <sip:bob@example.com>\r\nCall-ID: c1\r\nCSeq: %s\r\n%sContent-Length: %d\r\n\r\n%s", startLine, cseq, contentType, len(body), body)
}

// pack joins strings, bytes and big-endian numbers.
func pack(parts ...any) []byte { return packIn(binary.BigEndian, parts...) }

func packIn(order binary.ByteOrder, parts ...any) []byte {
	var out []byte
	for _, part := range parts {
		switch v := part.(type) {
		case string:
			out = append(out, v...)
		case []byte:
			out = append(out, v...)
		default:
			var err error
			if out, err = binary.Append(out, order, v); err != nil {
				panic(err)
			}
		}
	}
	return out
}

func withPort(a netip.AddrPort, port uint16) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr(), port)
}

func ip(src, dst netip.AddrPort, protocol byte, payload []byte) []byte {
	if src.Addr().Is6() {
		return pack("\x60\x00\x00\x00", uint16(len(payload)), protocol, "\x40", src.Addr().AsSlice(), dst.Addr().AsSlice(), payload)
	}
	return pack("\x45\x00", uint16(20+len(payload)), "\x00\x00\x00\x00\x40", protocol, "\x00\x00", src.Addr().AsSlice(), dst.Addr().AsSlice(), payload)
}

func udp[T string | []byte](src, dst netip.AddrPort, payload T) []byte {
	return ip(src, dst, 17, pack(src.Port(), dst.Port(), uint16(8+len(payload)), "\x00\x00", payload))
}

func isV6(packet []byte) bool { return packet[0]>>4 == 6 }

func pick[T any](packet []byte, v4, v6 T) T {
	if isV6(packet) {
		return v6
	}
	return v4
}

// rewrap replaces the protocol and payload of an IP packet.
func rewrap(packet []byte, change func(protocol byte, payload []byte) (byte, []byte)) []byte {
	size, protocolAt, lengthAt := pick(packet, 20, 40), pick(packet, 9, 6), pick(packet, 2, 4)
	protocol, payload := change(packet[protocolAt], packet[size:])
	out := pack(packet[:size], payload)
	out[protocolAt] = protocol
	binary.BigEndian.PutUint16(out[lengthAt:], uint16(len(payload)+pick(packet, 20, 0)))
	return out
}

// fragments splits an IP packet's payload into parts of the given size.
func fragments(packet []byte, id uint16, size int) [][]byte {
	var out [][]byte
	whole := packet[pick(packet, 20, 40):]
	for at := 0; at < len(whole); at += size {
		part, more := whole[at:min(at+size, len(whole))], uint16(0)
		if at+size < len(whole) {
			more = 1
		}
		fragment := rewrap(packet, func(protocol byte, _ []byte) (byte, []byte) {
			if isV6(packet) {
				return 44, pack(protocol, "\x00", uint16(at)|more, uint32(id), part)
			}
			return protocol, part
		})
		if !isV6(packet) {
			copy(fragment[4:], pack(id, uint16(at/8)|more<<13))
		}
		out = append(out, fragment)
	}
	return out
}

func etherType(packet []byte) string { return pick(packet, "\x08\x00", "\x86\xdd") }

const macs = "\x02\x00\x00\x00\x00\x01\x02\x00\x00\x00\x00\x02"

func ethernet(packet []byte) []byte { return pack(macs, etherType(packet), packet) }

// frame is a record of a capture file.
type frame struct {
	after time.Duration
	data  []byte
}

const linkRaw = 101

// pcap writes IP packets a millisecond apart.
func pcap(packets ...[]byte) []byte { return pcapOf(linkRaw, 1<<30, timed(packets)) }

func timed(packets [][]byte) []frame {
	frames := make([]frame, len(packets))
	for i, p := range packets {
		frames[i] = frame{time.Duration(i) * time.Millisecond, p}
	}
	return frames
}

func pcapOf(link uint32, snap int, frames []frame) []byte {
	out := pack("\xa1\xb2\xc3\xd4\x00\x02\x00\x04", uint64(0), uint32(65535), link)
	for _, f := range frames {
		t, n := epoch.Add(f.after), min(snap, len(f.data))
		out = append(out, pack(uint32(t.Unix()), uint32(t.Nanosecond()/1000), uint32(n), uint32(len(f.data)), f.data[:n])...)
	}
	return out
}

func each(packets [][]byte, wrap func([]byte) []byte) [][]byte {
	out := make([][]byte, len(packets))
	for i, p := range packets {
		out[i] = wrap(p)
	}
	return out
}

func reversed(packets [][]byte) [][]byte {
	out := slices.Clone(packets)
	slices.Reverse(out)
	return out
}

const (
	fin    = 0x01
	syn    = 0x02
	psh    = 0x08
	acking = 0x10
)

// end is one end of a TCP connection.
type end struct {
	addr netip.AddrPort
	seq  uint32
	peer *end
}

func connect(a, b netip.AddrPort, seq uint32) (client, server *end) {
	client, server = &end{addr: a, seq: seq}, &end{addr: b, seq: seq + 77}
	client.peer, server.peer = server, client
	return client, server
}

func (e *end) handshake() [][]byte {
	return [][]byte{e.segment(syn, ""), e.peer.segment(syn|acking, ""), e.segment(acking, "")}
}

func (e *end) segment(flags byte, data string) []byte {
	packet := ip(e.addr, e.peer.addr, 6, pack(e.addr.Port(), e.peer.addr.Port(), e.seq, e.peer.seq, "\x50", flags, "\xff\xff", uint32(0), data))
	if e.seq += uint32(len(data)); flags&(syn|fin) != 0 {
		e.seq++
	}
	return packet
}

// send sets PSH on every segment, so that nothing can rely on it.
func (e *end) send(data string, size int) [][]byte {
	var out [][]byte
	for part := range slices.Chunk([]byte(data), size) {
		out = append(out, e.segment(psh|acking, string(part)))
	}
	return out
}

func wsFrame(first byte, masked bool, data string) string {
	header := pack(first, byte(len(data)))
	if len(data) > 0xffff {
		header = pack(first, "\x7f", uint64(len(data)))
	} else if len(data) > 125 {
		header = pack(first, "\x7e", uint16(len(data)))
	}
	payload := []byte(data)
	if masked {
		const key = "\x37\xfa\x21\x3d"
		header[1] |= 0x80
		header = append(header, key...)
		for i := range payload {
			payload[i] ^= key[i%4]
		}
	}
	return string(header) + string(payload)
}

func (e *end) upgrade(subprotocol string, size int) [][]byte {
	common := "Upgrade: WebSocket\r\nConnection: Upgrade\r\nSec-WebSocket-Protocol: " + subprotocol + "\r\n\r\n"
	return slices.Concat(e.send("GET / HTTP/1.1\r\nHost: example.com\r\n"+common, size), e.peer.send("HTTP/1.1 101 Switching Protocols\r\n"+common, size))
}

func hep(src, dst netip.AddrPort, at time.Time, payloadChunk uint16, payload string) string {
	chunk := func(kind uint16, value any) []byte { return pack(uint16(0), kind, uint16(6+len(pack(value))), value) }
	addresses := uint16(3)
	if src.Addr().Is6() {
		addresses = 5
	}
	body := bytes.Join([][]byte{
		chunk(2, byte(17)), chunk(addresses, src.Addr().AsSlice()), chunk(addresses+1, dst.Addr().AsSlice()),
		chunk(7, src.Port()), chunk(8, dst.Port()), chunk(9, uint32(at.Unix())), chunk(10, uint32(at.Nanosecond()/1000)),
		chunk(11, byte(1)), pack("\x00\x09\x00\x0f\x00\x08hi"), chunk(payloadChunk, payload),
	}, nil)
	return string(pack("HEP3", uint16(6+len(body)), body))
}

func sctpData(tsn uint32, flags byte, ppid uint32, data string) []byte {
	return pack("\x00", flags, uint16(16+len(data)), tsn, uint32(0), ppid, data, make([]byte, -len(data)&3))
}

func sctp(src, dst netip.AddrPort, chunks ...[]byte) []byte {
	return ip(src, dst, 132, pack(src.Port(), dst.Port(), uint32(7), uint32(0), bytes.Join(chunks, nil)))
}

func espPayload(protocol byte, payload []byte, integrity int) []byte {
	padding := "\x01\x02\x03"[:-(len(payload)+2)&3]
	return pack(uint32(0x1234), uint32(1), payload, padding, byte(len(padding)), protocol, bytes.Repeat([]byte{0xa7}, integrity))
}
