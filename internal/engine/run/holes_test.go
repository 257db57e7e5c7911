package run_test

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

const syn, acking, finAck, synAck, resetAck, pushAck = 0x02, 0x10, 0x11, 0x12, 0x14, 0x18

// tcpEnd is one end of a connection between alice and bob.
type tcpEnd struct {
	addr netip.AddrPort
	next uint32
	peer *tcpEnd
}

func connect() (client, server *tcpEnd) {
	client = &tcpEnd{addr: alice, next: 1000}
	client.peer = &tcpEnd{bob, 1<<32 - 300, client}
	return client, client.peer
}

func (e *tcpEnd) send(at time.Duration, flags byte, data string) []byte {
	header := pack(e.addr.Port(), e.peer.addr.Port(), e.next, e.peer.next, "\x50", flags, "\xff\xff", uint32(0))
	e.next += uint32(len(data))
	if flags == syn || flags == synAck || flags == finAck {
		e.next++
	}
	return record(at, ip(e.addr, e.peer.addr, 6, pack(header, data)))
}

func (e *tcpEnd) handshake() []byte { return pack(e.send(0, syn, ""), e.peer.send(0, synAck, "")) }

var (
	pong    = sipMessage(ok, "OPTIONS", "")
	tcpPing = strings.Replace(ping, "UDP", "TCP", 1)
	tcpPong = strings.Replace(pong, "UDP", "TCP", 1)
)

// exchange is an OPTIONS over UDP and its answer, which move the clock.
func exchange(at time.Duration) []byte {
	return pack(record(at, udp(alice, bob, inCall(int(at), ping))), record(at, udp(bob, alice, inCall(int(at), pong))))
}

func TestLostResponseIsCountedAndNobodyIsBlamed(t *testing.T) {
	signs := map[string]func(client, server *tcpEnd, at time.Duration) []byte{
		"the peer's ACK":   func(client, _ *tcpEnd, at time.Duration) []byte { return client.send(at, acking, "") },
		"the sender's ACK": func(_, server *tcpEnd, at time.Duration) []byte { return server.send(at, acking, "") },
		"the sender's FIN": func(_, server *tcpEnd, at time.Duration) []byte { return server.send(at, finAck, "") },
		"a keep-alive":     func(_, server *tcpEnd, at time.Duration) []byte { return server.send(at, pushAck, "\r\n") },
	}
	for name, sign := range signs {
		for _, at := range []time.Duration{time.Second, 20 * time.Second, 31 * time.Second, 33 * time.Second} {
			for _, handshake := range []bool{true, false} {
				client, server := connect()
				file := pack(fileHeader(linkRaw, 1<<16), exchange(0))
				if opening := client.handshake(); handshake {
					file = append(file, opening...)
				}
				file = append(file, client.send(0, pushAck, tcpPing)...)
				server.send(0, pushAck, tcpPong)
				file = pack(file, sign(client, server, at), exchange(33*time.Second))
				(expected{sip: 5, skipped: skips{model.SkipStreamHole: 1}}).compare(t, check(file, engine.Options{}))
				if t.Failed() {
					t.Fatalf("shown by %s at %v, handshake %v", name, at, handshake)
				}
			}
		}
	}
}

func TestOtherSignsOfALostResponse(t *testing.T) {
	unanswered := expected{sip: 5, faults: []string{"transaction/no-final-response"}}
	hole := expected{sip: 5, skipped: skips{model.SkipStreamHole: 1}}
	for name, c := range map[string]struct {
		rest func(client, server *tcpEnd) []byte
		want expected
	}{
		"none was sent": {func(client, server *tcpEnd) []byte {
			return pack(server.send(0, finAck, ""), client.send(0, finAck, ""), server.send(0, acking, ""))
		}, unanswered},
		"a hole that is filled excuses nothing": {func(_, server *tcpEnd) []byte {
			late := server.send(0, pushAck, "\r\n")
			return pack(server.send(0, pushAck, "\r\n"), late)
		}, unanswered},
		"half a response": {func(_, server *tcpEnd) []byte { return server.send(0, acking, tcpPong[:90]) }, hole},
		"a reset": {func(client, server *tcpEnd) []byte {
			server.send(0, pushAck, tcpPong)
			return client.send(0, resetAck, "")
		}, hole},
	} {
		t.Run(name, func(t *testing.T) {
			client, server := connect()
			file := pack(fileHeader(linkRaw, 1<<16), exchange(0), client.handshake(), client.send(0, pushAck, tcpPing))
			c.want.compare(t, check(pack(file, c.rest(client, server), exchange(33*time.Second)), engine.Options{}))
		})
	}
}

func TestRandomLossBlamesNobodyAndHidesNothing(t *testing.T) {
	const turns = 6
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		client, server := connect()
		file, at := fileHeader(linkRaw, 1<<16), time.Duration(0)
		if opening := client.handshake(); seed%2 == 0 {
			file = append(file, opening...)
		}
		file = append(file, client.send(0, acking, "")...)
		for i := range turns {
			for _, sender := range []*tcpEnd{client, server} {
				message := map[*tcpEnd]string{client: tcpPing, server: tcpPong}[sender]
				for part := range slices.Chunk([]byte(inCall(i, message)), 100+int(seed)) {
					if segment := sender.send(at, pushAck, string(part)); random.IntN(4) > 0 {
						file = append(file, segment...)
					}
				}
			}
			at += time.Duration(random.IntN(1<<random.IntN(8))) * time.Second
		}
		got := check(pack(file, client.send(at, finAck, ""), server.send(at, finAck, "")), engine.Options{})
		if lost, counted := got.SIPMessages < 2*turns, got.Skipped[model.SkipStreamHole] > 0; lost != counted {
			t.Errorf("seed %d: read %d of %d messages and skipped %v", seed, got.SIPMessages, 2*turns, got.Skipped)
		}
		if i := slices.IndexFunc(got.findings, func(f model.Finding) bool { return f.Severity > model.Note }); i >= 0 {
			t.Errorf("seed %d: %s", seed, got.findings[i].Message)
		}
	}
}

// mirrored is a HEP 3 packet of a message over UDP between two hosts that are
// not the mirror's.
func mirrored(at time.Duration, from, to byte, message string) string {
	chunk := func(id uint16, value any) []byte { return pack(uint16(0), id, uint16(6+len(pack(value))), value) }
	chunks := pack(chunk(1, byte(2)), chunk(2, byte(17)), chunk(3, []byte{10, 0, 0, from}), chunk(4, []byte{10, 0, 0, to}),
		chunk(7, uint16(5060)), chunk(8, uint16(5060)), chunk(9, uint32(1_700_000_000+at/time.Second)), chunk(10, uint32(0)),
		chunk(11, byte(1)), chunk(15, message))
	return string(pack("HEP3", uint16(6+len(chunks)), chunks))
}

func TestHoleInAMirrorExcusesTheHostsThatItMirrors(t *testing.T) {
	for _, at := range []time.Duration{time.Second, 32 * time.Second} {
		mirror, collector := connect()
		file := pack(fileHeader(linkRaw, 1<<16), mirror.handshake(),
			mirror.send(0, pushAck, mirrored(0, 1, 2, inCall(7, ping))+mirrored(0, 2, 1, inCall(7, pong))+mirrored(0, 1, 2, ping)))
		mirror.send(0, pushAck, mirrored(0, 2, 1, pong))
		file = pack(file, collector.send(at, acking, ""), exchange(33*time.Second))
		expected{sip: 5, skipped: skips{model.SkipStreamHole: 1}}.compare(t, check(file, engine.Options{}))
	}
}
