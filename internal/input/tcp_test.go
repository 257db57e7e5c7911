package input_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/pocwire/pocwire/internal/model"
)

var (
	hole     = skips{model.SkipStreamHole: 1}
	segSizes = []int{1, 7, 50, 100, 211, 1400}
)

// Every mix of segment size, reordering, repetition, wrapping, keep-alives,
// coalescing, WebSocket and missing handshakes gives the same messages.
func TestStreamsInEveryShape(t *testing.T) {
	turns := [][]string{{invite}, {ringing, answer}, {ack, prack, refer}, {notify, notify}, {bye}}
	for seed := range uint64(1500) {
		random := rand.New(rand.NewPCG(seed, 0))
		coin := func() bool { return random.IntN(2) == 0 }
		size := []int{9, 20, 50, 100, 211, 536, 1400}[random.IntN(7)]
		handshake, webSocket, upgrade, keepAlive, coalesce, shuffle, repeat := coin(), coin(), coin(), coin(), coin(), coin(), coin()
		client, _ := connect(alice, bob, -uint32(random.IntN(2000)))
		var packets [][]byte
		if opening := client.handshake(); handshake {
			packets = opening
		}
		if webSocket && upgrade {
			packets = append(packets, client.upgrade("sip", size)...)
		}
		sender := client
		for _, turn := range turns {
			writes := slices.Clone(turn)
			if keepAlive {
				writes = slices.Insert(writes, 0, "\r\n\r\n")
			}
			for i := range writes {
				if webSocket {
					writes[i] = wsFrame(0x81, sender == client, writes[i])
				}
			}
			if coalesce {
				writes = []string{strings.Join(writes, "")}
			}
			for _, data := range writes {
				parts := sender.send(data, size)
				if repeat {
					parts = append(parts, parts[random.IntN(len(parts))])
				}
				if shuffle {
					shuffled(random, parts)
				}
				packets = append(packets, parts...)
			}
			sender = sender.peer
		}
		got := read(t, pcap(packets...))
		if got.want(t, nil, slices.Concat(turns...)...); t.Failed() {
			t.Fatalf("seed %d: size %d, handshake %v, WebSocket %v, upgrade %v, keep-alive %v, coalesce %v, shuffle %v, repeat %v",
				seed, size, handshake, webSocket, upgrade, keepAlive, coalesce, shuffle, repeat)
		}
	}
}

func TestRetransmissionWithOtherBoundaries(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	packets := client.handshake()
	again := *client
	first, second := client.send(invite+ack+bye, 100), again.send(invite+ack+bye, 170)
	read(t, pcap(slices.Concat(packets, first[:2], first[4:], second, first)...)).want(t, nil, invite, ack, bye)
}

// Whichever segment is lost, the messages that it touches are one gap and all
// others are read. No sipfrag and no tail of a PRACK passes for a message.
func TestEveryHole(t *testing.T) {
	messages := []string{invite, notify, prack, refer, answer, ack, bye}
	for _, framed := range []bool{false, true} {
		for _, size := range []int{2, 61, 300} {
			wire := slices.Clone(messages)
			for i := range wire {
				if framed {
					wire[i] = wsFrame(0x81, true, wire[i])
				}
			}
			stream := strings.Join(wire, "")
			for lost := 0; lost*size < len(stream); lost += 1 + 6/size {
				client, server := connect(alice, bob, 1)
				packets := slices.Concat(client.handshake(), slices.Delete(client.send(stream, size), lost, lost+1), [][]byte{server.segment(acking, "")})
				var want []string
				at := 0
				for i, m := range wire {
					if at+len(m) <= lost*size || at >= (lost+1)*size {
						want = append(want, messages[i])
					}
					at += len(m)
				}
				if read(t, pcap(packets...)).want(t, hole, want...); t.Failed() {
					t.Fatalf("segment %d of %d bytes, WebSocket %v", lost, size, framed)
				}
			}
		}
	}
}

func TestStartInTheMiddleOfAMessage(t *testing.T) {
	for _, first := range []string{notify, prack, refer} {
		for cut := 1; cut < len(first)-2; cut++ {
			if first == prack && cut > len(first)-5 {
				break // Line ends alone are a keep-alive.
			}
			client, _ := connect(alice, bob, 1)
			if read(t, pcap(client.send(first[cut:]+answer+bye, 150)...)).want(t, hole, answer, bye); t.Failed() {
				t.Fatalf("from %q", first[cut:])
			}
		}
	}
}

func TestCaptureThatStopsInAMessageIsAGap(t *testing.T) {
	for size := 20; size < len(invite); size++ {
		client, _ := connect(alice, bob, 1)
		packets := slices.Concat(client.handshake(), client.send(invite, size)[:1])
		if read(t, pcap(packets...)).want(t, hole); t.Failed() {
			t.Fatalf("after %d bytes", size)
		}
	}
}

func TestHoleIsGivenUpOnInTime(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	parts := slices.Concat(client.send(invite, 1400), client.send(ack, 1400), client.send(bye, 1400))
	got := read(t, pcapOf(linkRaw, 1<<16, []frame{{0, parts[0]}, {time.Second, parts[2]}, {7 * time.Second, udp(alice, bob, refer)}}))
	got.want(t, hole, invite, bye, refer)
	if gap, m := got.messages[1], got.messages[2]; gap.Frame != 2 || gap.Src != alice || m.Frame != 2 || m.Time != epoch.Add(time.Second) {
		t.Errorf("the gap is %+v, and the message after it has frame %d", gap, m.Frame)
	}
}

func TestWaitsLongerForWhatThePeerLacksToo(t *testing.T) {
	client, server := connect(alice, bob, 1)
	frames := timed(append(client.handshake(), server.segment(acking, "")))
	lost, next := client.send(ack, 1400)[0], client.send(bye, 1400)[0]
	frames = append(frames, frame{time.Second, next}, frame{10 * time.Second, udp(alice, bob, floor)}, frame{20 * time.Second, udp(alice, bob, floor)})
	read(t, pcapOf(linkRaw, 1<<16, append(frames, frame{25 * time.Second, lost}))).want(t, nil, floor, floor, ack, bye)
	read(t, pcapOf(linkRaw, 1<<16, append(frames, frame{40 * time.Second, udp(alice, bob, rtp)}))).want(t, hole, floor, floor, bye, rtp)
}

// Looking at the whole buffer again for each small segment would take minutes.
func TestLongTailInSmallSegments(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	message := withLength(bye, "") + strings.Repeat("A", 500000) + "\r\n"
	read(t, pcap(append(client.handshake(), client.send(message+ack, 16)...)...)).want(t, nil, message, ack)
}

func withLength(message, header string) string {
	return regexp.MustCompile(`Content-Length: \d+\r\n`).ReplaceAllLiteralString(message, header)
}

func wrongLengths(message string) []string {
	_, body, _ := strings.Cut(message, "\r\n\r\n")
	out := []string{withLength(message, "")}
	for _, value := range []any{"ten", "", -5, 0, len(body) - 11, len(body) + 1, len(body) + 5, len(body) + 40, 5000, "99999999999999999999"} {
		if wrong := withLength(message, fmt.Sprint("Content-Length: ", value, "\r\n")); wrong != message {
			out = append(out, wrong)
		}
	}
	return out
}

func TestWrongContentLengthReachesTheLinter(t *testing.T) {
	for _, wrong := range slices.Concat(wrongLengths(invite), wrongLengths(refer), wrongLengths(prack)) {
		for _, size := range []int{101, 1400} {
			run := func(how string, build func(client *end) [][]byte, want ...string) {
				t.Helper()
				client, _ := connect(alice, bob, 1)
				opening := slices.Concat(client.handshake(), client.send(answer+answer, size))
				got := read(t, pcap(append(opening, build(client)...)...))
				got.want(t, nil, append([]string{answer, answer}, want...)...)
				if t.Failed() {
					t.Fatalf("%s, in segments of %d: %q", how, size, wrong)
				}
				if last := len(opening) + (len(wrong)+size-1)/size; got.messages[2].Frame != last {
					t.Fatalf("%s: frame %d, want %d: %q", how, got.messages[2].Frame, last, wrong)
				}
			}
			reply := sip("SIP/2.0 400 Bad Request", regexp.MustCompile(`CSeq: (.*)\r`).FindStringSubmatch(wrong)[1], "", "")
			run("coalesced", func(c *end) [][]byte { return c.send(wrong+bye+ack, size) }, wrong, bye, ack)
			run("followed", func(c *end) [][]byte { return append(c.send(wrong, size), c.send(bye, size)...) }, wrong, bye)
			run("answered", func(c *end) [][]byte { return append(c.send(wrong, size), c.peer.send(reply, size)...) }, wrong, reply)
			run("closed", func(c *end) [][]byte { return append(c.send(wrong, size), c.segment(fin|acking, "")) }, wrong)
			run("last", func(c *end) [][]byte { return c.send(wrong, size) }, wrong)
		}
	}
}

func TestBodyThatQuotesAMessageStaysWhole(t *testing.T) {
	for _, kind := range []string{"message/sip", "text/plain", "multipart/mixed;boundary=x", "application/octet-stream"} {
		quoting := sip("MESSAGE sip:bob@example.com SIP/2.0", "7 MESSAGE", kind, bye)
		for _, size := range segSizes {
			client, _ := connect(alice, bob, 1)
			read(t, pcap(slices.Concat(client.handshake(), client.send(quoting+ack, size))...)).want(t, nil, quoting, ack)
		}
	}
}

func TestPeerMaySpeakWhileAMessageIsHalfSent(t *testing.T) {
	client, server := connect(alice, bob, 1)
	cut := strings.Index(refer, "<resource")
	packets := slices.Concat(client.handshake(), client.send(refer[:cut], 1400), server.send(ringing, 1400), client.send(refer[cut:], 1400))
	read(t, pcap(packets...)).want(t, nil, ringing, refer)
}

func TestOddStartsOfAStream(t *testing.T) {
	extension := sip("new-Method! sip:bob@example.com SIP/2.0", "1 new-Method!", "", "")
	bareLF := strings.ReplaceAll(bye, "\r\n", "\n")
	for _, c := range []struct {
		before, message string
		skipped         skips
	}{
		{"", extension, nil},
		{"", bareLF, nil},
		{"PROXY TCP4 192.0.2.1 192.0.2.2 1 2\r\n", invite, nil},
		{"\r\n\r\n\x00\r\nQUIT\n\x21\x11\x00\x0c123456789012", invite, nil},
		{"hello\r\n", invite, skips{model.SkipUnframed: 1}},
	} {
		client, _ := connect(alice, withPort(bob, 5060), 1)
		read(t, pcap(slices.Concat(client.handshake(), client.send(c.before+c.message+c.message, 1400))...)).want(t, c.skipped, c.message, c.message)
	}
}

func TestJunkBetweenMessages(t *testing.T) {
	for _, size := range segSizes {
		client, _ := connect(alice, bob, 1)
		packets := slices.Concat(client.handshake(), client.send(ack+"\x00\x01 not SIP\r\n\r\n"+bye, size))
		read(t, pcap(packets...)).want(t, skips{model.SkipUnframed: 1}, ack, bye)
	}
}

func TestStartLineThatOnlyTheSearchAccepts(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	stream := ack + "junk\r\n" + strings.Replace(bye, "sip:bob", "::p:bob", 1) + ack
	read(t, pcap(client.send(stream, 1400)...)).want(t, skips{model.SkipUnframed: 1}, ack, ack)
}

func TestPortsAreUsedAgain(t *testing.T) {
	var packets [][]byte
	for _, seq := range []uint32{5000, 100, 100} {
		client, _ := connect(alice, bob, seq)
		packets = slices.Concat(packets, client.handshake(), client.send(bye, 1400), [][]byte{client.segment(fin|acking, "")})
	}
	client, _ := connect(alice, bob, 1<<32-1<<30)
	read(t, pcap(append(packets, client.send(bye, 1400)...)...)).want(t, nil, bye, bye, bye, bye)
}

func TestFirstTwoMessagesSwapped(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	read(t, pcap(reversed(slices.Concat(client.send(ack, 1400), client.send(bye, 1400)))...)).want(t, nil, bye, ack)
}

func TestWebSocketFragmentsAndControlFrames(t *testing.T) {
	large := sip("MESSAGE sip:bob@example.com SIP/2.0", "9 MESSAGE", "text/plain", strings.Repeat("x", 70000))
	for _, masked := range []bool{true, false} {
		client, _ := connect(alice, bob, 1)
		stream := wsFrame(0x01, masked, invite[:5]) + wsFrame(0x89, masked, "ping") + wsFrame(0x00, masked, invite[5:200]) +
			wsFrame(0x80, masked, invite[200:]) + "\r\n\r\n" + wsFrame(0x82, masked, large) + wsFrame(0x88, masked, "")
		got := read(t, pcap(append(client.send(wsFrame(0x8a, masked, "pong"), 1400), client.send(stream, 1400)...)...))
		if got.want(t, nil, invite, large); !t.Failed() && got.messages[0].Transport != model.WebSocket {
			t.Errorf("the transport is %s", got.messages[0].Transport)
		}
	}
}

func TestWebSocketDeflate(t *testing.T) {
	var compressed bytes.Buffer
	w, _ := flate.NewWriter(&compressed, flate.BestCompression)
	client, _ := connect(alice, bob, 1)
	opening := slices.Concat(client.handshake(), client.upgrade("sip", 1400))
	var packets [][]byte
	for _, m := range []string{invite, answer, bye} {
		compressed.Reset()
		_, _ = w.Write([]byte(m))
		w.Flush()
		packets = append(packets, client.send(wsFrame(0xc1, true, strings.TrimSuffix(compressed.String(), "\x00\x00\xff\xff")), 1400)...)
	}
	read(t, pcap(append(opening, packets...)...)).want(t, nil, invite, answer, bye)
	read(t, pcap(packets...)).want(t, nil, invite, answer, bye)
	read(t, pcap(packets[1:]...)).want(t, skips{model.SkipCompressed: 1})
}

func TestRotatedFilesAreOneCapture(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	segments, parts := client.send(invite, 200), fragments(udp(alice, bob, refer), 1, 200)
	got := read(t, pcap(segments[0], parts[0]), pcap(append(segments[1:], parts[1:]...)...))
	if got.want(t, nil, invite, refer); got.messages[0].Input != 1 || got.messages[0].Frame != 1 {
		t.Errorf("the INVITE is at input %d, frame %d", got.messages[0].Input, got.messages[0].Frame)
	}
}

// A tap may store an acknowledgement, and even the SYN, after the bytes around it.
func TestSegmentsAfterTheirAcknowledgement(t *testing.T) {
	client, server := connect(alice, bob, 1)
	opening := client.handshake()
	first, firstReply := client.send(invite, 1400), server.send(ringing, 1400)
	second, secondReply := client.send(prack, 100), server.send(answer, 1400)
	packets := slices.Concat(opening[1:], firstReply, first, opening[:1], secondReply, reversed(second))
	read(t, pcap(packets...)).want(t, nil, ringing, invite, answer, prack)
}

// The first part of a message may turn up when its end has been given up on.
func TestLateStartOfAMessageIsNoMessage(t *testing.T) {
	client, server := connect(alice, bob, 1)
	cut := strings.LastIndex(invite[:len(invite)-2], "\n") + 1
	start, end := client.send(invite[:cut], 1400), client.send(invite[cut:], 1400)
	got := read(t, pcap(slices.Concat(server.send(ringing, 1400), end, start)...))
	for _, m := range got.messages {
		if m.Protocol == model.SIP && string(m.Data) != ringing && string(m.Data) != invite {
			t.Errorf("read a part as a message:\n%s", outline([]string{string(m.Data)}))
		}
	}
}

func TestWaitsEndAfterAStrayTimestamp(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	packets := slices.Concat(client.handshake(), [][]byte{udp(alice, bob, "stray")})
	stray := len(packets) - 1
	packets = append(packets, client.send(invite, 1400)...)
	client.send(ack, 1400) // lost
	packets = append(packets, client.send(bye, 1400)...)
	packets = append(packets, slices.Repeat([][]byte{udp(alice, bob, "later")}, 80)...)
	frames := spaced(append(packets, udp(alice, bob, refer)), time.Second/2)
	frames[stray].after += 24 * time.Hour
	var order []string
	for _, m := range read(t, pcapOf(linkRaw, 1<<30, frames)).messages {
		if m.Protocol == model.SIP {
			order = append(order, string(m.Data))
		}
	}
	if !slices.Equal(order, []string{invite, bye, refer}) {
		t.Errorf("read\n%s", outline(order))
	}
}

func spaced(packets [][]byte, apart time.Duration) []frame {
	frames := timed(packets)
	for i := range frames {
		frames[i].after = time.Duration(i) * apart
	}
	return frames
}
