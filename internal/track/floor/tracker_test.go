package floor

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/media"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sdpx"
)

// letters is a made-up dialect with short timers, in which each byte is a message.
type letters struct{ dialect.Dialect }

const patience = 2 * time.Second

var alphabet = map[byte]dialect.Message{
	'r': {Act: dialect.Request, Sender: dialect.Client},
	'l': {Act: dialect.Release, Sender: dialect.Client},
	'a': {Act: dialect.Ack, Sender: dialect.Client, Acknowledged: dialect.Taken},
	'G': {Act: dialect.Granted, Sender: dialect.Server},
	'I': {Act: dialect.Idle, Sender: dialect.Server},
	'D': {Act: dialect.Deny, Sender: dialect.Server},
	'V': {Act: dialect.Revoke, Sender: dialect.Server, Reason: dialect.OtherReason},
	'Q': {Act: dialect.QueueStatusResponse, Sender: dialect.Server, Queued: true},
	'T': {Act: dialect.Taken, Sender: dialect.Server, TalkerSSRC: 7, WantsAck: true},
	'C': {Act: dialect.Connect, Sender: dialect.Server},
}

func (letters) Decode(datagram []byte, into *dialect.Datagram) {
	for _, letter := range datagram {
		into.FloorMessages = append(into.FloorMessages, alphabet[letter])
	}
}

func (letters) Timers() *dialect.Timers {
	return &dialect.Timers{EndOfMedia: time.Second, QuickestRepeat: time.Second / 2, Patience: patience}
}

func (letters) Options(section *sdpx.Media) dialect.Options {
	params, _ := section.Fmtp("letters")
	return dialect.Options{MayTalk: true, Queuing: string(params) == "queue"}
}

// network is one server with its clients.
type network struct {
	now     time.Duration
	ports   *media.Tracker[*Leg]
	floors  *Tracker
	overdue []Expiry
}

func newNetwork() *network {
	capacity := sip.Capacity{Transactions: 100}
	n := &network{ports: media.New[*Leg](capacity)}
	n.floors = New(capacity, func(o *Overdue) { n.overdue = append(n.overdue, o.Expiry) })
	return n
}

// join sets up the leg of a client on a port, with the parameters of offer and answer.
func (n *network) join(port int, params ...string) *Leg {
	l := &Leg{Leg: &media.Leg{Call: new(sip.Call), Heard: [2]bool{true, true}}}
	for side, param := range append(params, "none", "none")[:2] {
		var m decode.Message
		m.Decode(&model.Message{Protocol: model.SDP, Data: fmt.Appendf(nil,
			"v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.%d\r\nt=0 0\r\nm=application %d udp letters\r\na=fmtp:letters %s\r\n", side+1, port, param)})
		sdp := &m.Parts[0]
		sdp.Streams[0].Floor, sdp.Streams[0].Dialect = true, letters{}
		n.ports.Describe(l.Leg, media.Side(side), new(sip.Record), sdp)
		l.Describe(media.Side(side), sdp.Streams)
	}
	n.ports.Commit(l.Leg, l, l.Described[media.Callee])
	l.Commit()
	l.SetServer(media.Callee, l.Answer)
	return l
}

func (n *network) pass(d time.Duration) {
	n.now += d
	n.ports.Advance(n.now)
	n.floors.Advance(n.now)
}

func (n *network) send(l *Leg, from media.Side, letter byte) media.Standing {
	n.pass(100 * time.Millisecond)
	ends, data := &l.Lines[0].Ends, []byte{letter}
	p, owner := n.ports.LocateControl(&model.Place{Src: ends[from].Addr, Dst: ends[from.Other()].Addr}, data, true)
	var d dialect.Datagram
	owner.ChannelOf(p.Line).Dialect.Decode(data, &d)
	step := owner.Locate(p, &d.FloorMessages[0])
	n.floors.Apply(&step)
	return step.Standing
}

// play sends small letters from the client, and the rest from the server.
func (n *network) play(l *Leg, script string) {
	for _, letter := range []byte(script) {
		from := media.Callee
		if letter >= 'a' {
			from = media.Caller
		}
		n.send(l, from, letter)
	}
}

func TestMessagesLeadToStatesAndExpiries(t *testing.T) {
	for _, test := range []struct {
		script  string
		state   State
		overdue []Expiry
	}{
		{"IrG", Holding, nil},
		{"IrGlI", Listening, nil},
		{"IrD", Listening, nil},
		{"IrQ", Queued, nil},
		{"IrGV", Revoked, nil},
		{"ITa", Listening, nil},
		{"IC", Listening, nil},
		{"Ir?", Unknown, nil},
		{"Ir", Listening, []Expiry{RequestUnanswered}},
		{"IrGl", Released, []Expiry{ReleaseUnanswered}},
		{"IT", Listening, []Expiry{TakenUnacknowledged}},
		{"IG", Holding, []Expiry{Unrequested}},
	} {
		n := newNetwork()
		l := n.join(1000)
		n.play(l, test.script)
		n.pass(patience)
		if state := l.channels[0].State; state != test.state || !slices.Equal(n.overdue, test.overdue) {
			t.Errorf("%s: state %d and expiries %v, want %d and %v", test.script, state, n.overdue, test.state, test.overdue)
		}
	}
}

func TestTheDialectSetsThePatience(t *testing.T) {
	n := newNetwork()
	n.play(n.join(1000), "Ir")
	n.pass(patience - 1)
	early := len(n.overdue)
	n.pass(1)
	if early != 0 || len(n.overdue) != 1 {
		t.Errorf("%d expiries before the time and %d at it, want 0 and 1", early, len(n.overdue))
	}
}

func TestOptionsNeedBothSides(t *testing.T) {
	n := newNetwork()
	both, one := n.join(1000, "queue", "queue"), n.join(1002, "none", "queue")
	if !both.channels[0].Options.Queuing || one.channels[0].Options.Queuing {
		t.Errorf("the options are %+v and %+v", both.channels[0].Options, one.channels[0].Options)
	}
}

func TestOnlyTheServerGrants(t *testing.T) {
	n := newNetwork()
	if standing := n.send(n.join(1000), media.Caller, 'G'); standing != media.Misdirected {
		t.Errorf("the standing is %d", standing)
	}
}

func TestOnlyLegsWithOneArbiterContest(t *testing.T) {
	for shared, want := range map[bool][]Expiry{true: {Contested}, false: nil} {
		n := newNetwork()
		first, second := n.join(1000), n.join(1002)
		if shared {
			second.Share(first)
		}
		n.play(first, "IrG")
		n.play(second, "IrG")
		n.pass(patience)
		if !slices.Equal(n.overdue, want) {
			t.Errorf("shared %v: the expiries are %v, want %v", shared, n.overdue, want)
		}
	}
}

func TestTalkBeforeGrantedIsOverdue(t *testing.T) {
	n := newNetwork()
	l := n.join(1000)
	n.play(l, "Ir")
	n.pass(media.InFlight) // until then it could be the end of a turn before the Idle
	stream := &media.Line{Leg: l.Leg, Control: l.Lines[0], Speech: true}
	place := &model.Place{Src: netip.MustParseAddrPort("192.0.2.1:2000")}
	var talk Talk
	if !l.LocateTalk(&media.RTP{Packet: media.Packet{Now: n.now, Place: place, Line: stream}}, &talk) {
		t.Fatal("no floor governs the stream")
	}
	n.floors.ApplyTalk(&talk)
	n.pass(patience)
	if !slices.Equal(n.overdue, []Expiry{Ungranted}) {
		t.Errorf("the expiries are %v", n.overdue)
	}
}

func TestRestartKeepsWhatSDPAgreed(t *testing.T) {
	n := newNetwork()
	l := n.join(3000, "queue", "queue")
	n.play(l, "rG")
	l.Restart()
	c := l.ChannelOf(l.Lines[0])
	if want := (dialect.Options{MayTalk: true, Queuing: true}); c.State != Unknown || c.Options != want {
		t.Errorf("state %d with options %+v, want no state and %+v", c.State, c.Options, want)
	}
}
