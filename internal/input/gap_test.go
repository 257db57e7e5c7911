package input_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
)

func noise(n int) string {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{byte(n)}).Read(data)
	return string(data)
}

func TestMissingFragments(t *testing.T) {
	missing := skips{model.SkipMissingFragments: 1}
	for _, whole := range [][]byte{udp(alice, bob, invite), udp(alice6, bob6, invite), inGTP(udp(alice, bob, invite))} {
		parts := fragments(whole, 1, 128)
		for lost := range parts {
			read(t, pcap(slices.Delete(slices.Clone(parts), lost, lost+1)...)).want(t, missing)
		}
		read(t, pcapOf(linkRaw, 150-pick(whole, 20, 0), timed(parts))).want(t, skips{model.SkipSnapLength: 1})
	}
	first := fragments(udp(alice, bob, invite), 1, 128)[0]
	got := read(t, pcapOf(linkRaw, 1<<16, []frame{{0, first}, {31 * time.Second, udp(alice, bob, bye)}}))
	if gap := got.messages[0]; gap.Protocol != model.Gap || gap.Frame != 1 || gap.Time != epoch || gap.Src != alice || gap.Dst != bob {
		t.Errorf("want a gap at frame 1 before the BYE, got %+v", gap)
	}
	client, _ := connect(alice, bob, 1)
	segment := client.send(invite, 1400)[0]
	read(t, pcap(fragments(segment, 1, 128)[0])).want(t, missing)
	read(t, pcap(fragments(segment, 1, 128)[0], segment)).want(t, nil, invite)
	read(t, pcap(fragments(udp(withPort(bob, 53), alice, noise(2000)), 1, 1480)[0])).want(t, nil)
}

func TestCapturedTwice(t *testing.T) {
	read(t, pcap(udp(alice, bob, bye), udp(alice, bob, bye))).want(t, nil, bye, bye)
	p := fragments(udp(alice, bob, invite), 1, 200)
	read(t, pcap(p[0], p[0], p[1], p[1])).want(t, nil, invite, invite)
	read(t, pcap(p[0], p[1], p[1], p[0])).want(t, nil, invite, invite)
	read(t, pcap(p[0], p[0], p[1])).want(t, nil, invite)
	read(t, pcap(p[0], p[1], p[1])).want(t, nil, invite)
}

func TestFragmentsOverlapOrReuseAnIdentifier(t *testing.T) {
	a, b := fragments(udp(alice, bob, invite), 1, 200), fragments(udp(alice, bob, answer), 1, 200)
	read(t, pcap(a[0], a[1], a[1], b[0], b[1])).want(t, nil, invite, answer)
	read(t, pcap(a[0], b[0], b[1])).want(t, skips{model.SkipMissingFragments: 1}, answer)
	finer := fragments(udp(alice, bob, invite), 1, 128)
	read(t, pcap(a[0], finer[2], finer[1])).want(t, nil, invite)
}

// No snap length turns part of a message into a message, or loses it in silence.
func TestEverySnapLength(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	for name, packet := range map[string][]byte{
		"UDP": udp(alice, bob, invite), "floor": udp(alice6, bob6, floor), "TCP": client.send(invite, 1400)[0],
		"GTP-U": inGTP(udp(alice, bob, answer)), "SCTP": sctp(alice, withPort(bob, 5060), sctpData(1, 3, 0, strings.Repeat(bye, 4))),
		"HEP": udp(near, far, hep(alice, bob, epoch, 15, bye)), "ESP": inESP(12)(udp(alice, bob, bye)),
		"report before floor": udp(alice, bob, "\x80\xc9\x00\x01\x00\x00\x00\x01"+floor),
	} {
		whole := ethernet(packet)
		for snap := range whole {
			if read(t, pcapOf(1, snap, []frame{{0, whole}})).want(t, skips{model.SkipSnapLength: 1}); t.Failed() {
				t.Fatalf("%s cut to %d of %d bytes", name, snap, len(whole))
			}
		}
	}
}

func TestSnappedStreamCountsEachMessage(t *testing.T) {
	client, _ := connect(alice, bob, 1)
	packets := slices.Concat(client.handshake(), client.send(invite, 300), client.send(bye, 300), client.send(answer, 300), client.send(answer, 300))
	got := read(t, pcapOf(linkRaw, 229, timed(packets)))
	if got.want(t, skips{model.SkipSnapLength: 3}, bye); got.stats.Details[model.SkipSnapLength] != "frames are cut to 229 bytes" {
		t.Errorf("the details are %q", got.stats.Details)
	}
}

func TestOtherTrafficIsNoGap(t *testing.T) {
	web, server := connect(alice, withPort(bob, 8080), 1)
	bulk, _ := connect(near, far, 1)
	mail, _ := connect(alice, withPort(bob, 993), 1)
	browser, _ := connect(alice, withPort(bob, 443), 1)
	chat, _ := connect(alice6, bob6, 1)
	database, _ := connect(alice, withPort(bob, 5432), 1)
	packets := slices.Concat(
		database.handshake(), database.send("Q\x00\x00\x01\x60INSERT INTO log VALUES ('"+invite+"')\x00", 1400),
		web.handshake(), web.send("GET /trace HTTP/1.1\r\nHost: example.com\r\n\r\n", 1400),
		server.send("HTTP/1.1 200 OK\r\n\r\n", 1400), server.send(invite, 1400),
		bulk.send(noise(100000), 1400), mail.send("\x17\x03\x03\x01\x00"+noise(256), 1400),
		browser.send("\x16\x03\x01\x01\x00\x02h2\x08http/1.1"+noise(244), 1400), browser.peer.send("\x16\x03\x03\x01\x00"+noise(256), 1400),
		chat.handshake(), chat.upgrade("chat", 1400), chat.send(wsFrame(0x81, true, "hello, world"), 1400),
	)
	read(t, pcap(packets...)).want(t, nil)
	report := "\x81\xc8\x00\x1f" + noise(124)
	packets = append(packets, udp(alice, withPort(bob, 53), "\xf8\xcc"+noise(300)), udp(alice, bob, report), udp(alice, bob, rtp))
	read(t, pcapOf(linkRaw, 96, timed(packets))).want(t, nil, rtp[:68])
}

func TestEncryptedAndCompressed(t *testing.T) {
	client, server := connect(alice, withPort(bob, 5061), 1)
	record := "\x17\x03\x03\x08\x00" + noise(2048)
	got := read(t, pcap(slices.Concat(client.send(record+record, 1400), server.send(record, 1400))...))
	if got.want(t, skips{model.SkipEncrypted: 1}); got.stats.Details[model.SkipEncrypted] != "TLS connections to port 5061" {
		t.Errorf("the details are %q", got.stats.Details)
	}

	var esp [][]byte
	for size := range 200 {
		payload := pack(uint32(0xc0001000), uint32(size), noise(64+4*size))
		esp = append(esp, ip(alice, bob, 50, payload), udp(alice, withPort(bob, 4500), payload))
	}
	read(t, pcap(esp...)).want(t, skips{model.SkipEncrypted: 400})

	client, _ = connect(alice, withPort(bob, 5060), 1)
	packets := slices.Concat(client.handshake(), client.send("\xf9"+noise(300), 100),
		[][]byte{udp(alice, withPort(bob, 5060), "\xf9"+noise(300)), udp(alice, bob, "\xf8\x10\x01"+noise(300)), udp(alice, bob, "\xf9 other")})
	read(t, pcap(packets...)).want(t, skips{model.SkipSigComp: 3}, "\xf9 other")
}

func TestUnknownLinkTypeIsNamed(t *testing.T) {
	got := read(t, pcapOf(127, 1<<16, timed([][]byte{{1}, {2}})))
	if got.want(t, skips{model.SkipUnknownLinkType: 2}); got.stats.Details[model.SkipUnknownLinkType] != "link type 127" {
		t.Errorf("the details are %q", got.stats.Details)
	}
}

func TestInconsistentHeaders(t *testing.T) {
	for at, value := range map[int]byte{0: 0x43, 2: 0x70, 24: 0x70} {
		packet := udp(alice, bob, invite)
		packet[at] = value
		want := skips{model.SkipDamaged: 1}
		if at == 2 { // UDP's own length shows that the datagram is whole.
			read(t, pcap(packet)).want(t, nil, invite)
		} else {
			read(t, pcap(packet)).want(t, want)
		}
	}
}
