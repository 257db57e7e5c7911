package tbcp_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pocwire/pocwire/tbcp"
)

// randomize sets each member that p's Type uses, or leaves it, by a coin's toss.
func randomize(r *rand.Rand, p *tbcp.Packet) {
	coin, number := func() bool { return r.IntN(2) == 0 }, func() uint16 { return uint16(r.Uint32()) }
	text := func() tbcp.Text { return tbcp.Text("é" + strings.Repeat("a", r.IntN(254))) }
	optional := func(t *tbcp.Text) func() {
		return func() { *t = []tbcp.Text{nil, {}, text()}[r.IntN(3)] }
	}
	participants := func() { p.Participants, p.HasParticipants = number(), true }
	edits := map[tbcp.Type][]func(){
		tbcp.Request: {
			func() { p.Priority, p.HasPriority = tbcp.Priority(number()), true },
			func() { p.Timestamp, p.HasTimestamp = tbcp.Timestamp(r.Uint64()), true },
		},
		tbcp.Granted: {participants, func() { p.StopTalking = number() }},
		tbcp.Taken: {participants, optional(&p.TalkerName), func() { p.TalkerURI = text() },
			func() { p.TalkerSSRC = r.Uint32() }, func() { p.AckExpected = coin() }},
		tbcp.Deny:                {func() { p.DenyReason = tbcp.DenyReason(number()) }, func() { p.Phrase = text() }},
		tbcp.Release:             {func() { p.Sequence = number() }, func() { p.IgnoreSequence = coin() }},
		tbcp.Revoke:              {func() { p.RevokeReason = tbcp.RevokeReason(number()) }, func() { p.RetryAfter = number() }},
		tbcp.Ack:                 {func() { p.Acknowledged = tbcp.Type(r.IntN(32)) }, func() { p.AckReason = tbcp.AckReason(r.IntN(2048)) }},
		tbcp.QueueStatusResponse: {func() { p.Priority = tbcp.Priority(r.IntN(256)) }, func() { p.Position = number() }},
		tbcp.Connect: {optional(&p.InviterURI), optional(&p.InviterName), optional(&p.SessionURI), optional(&p.GroupName),
			optional(&p.GroupURI), func() { p.SessionType = tbcp.SessionType(number()) }, func() { p.ManualAnswerOverride = coin() }},
	}[p.Type]
	edits = append(edits, func() { p.SSRC = r.Uint32() }, func() {
		if p.Type.Known() {
			p.Extra = append(p.Extra, tbcp.Field{ID: tbcp.FieldID(104 + r.IntN(152)), Value: text()})
		} else {
			p.Rest = bytes.Repeat([]byte("word"), 1+r.IntN(3))
		}
	})
	for _, edit := range edits {
		if coin() {
			edit()
		}
	}
}

// TestEncodeThenParse goes round several times, so that all but the first edit a
// parsed packet.
func TestEncodeThenParse(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 400 {
		p := &tbcp.Packet{Type: tbcp.Type(r.IntN(16))}
		if p.Type == tbcp.Taken {
			p.TalkerURI = tbcp.Text("sip:ana@example.com")
		}
		for range 4 {
			randomize(r, p)
			out, err := p.Append([]byte("x"))
			if err != nil {
				t.Fatalf("%v: %v", p, err)
			}
			q := new(tbcp.Packet)
			if err := q.Parse(out[1:]); err != nil || q.Validate() != nil {
				t.Fatalf("%v: %v, %v", p, err, q.Validate())
			}
			if diff := cmp.Diff(p, q, cmpopts.IgnoreUnexported(*p), cmp.Comparer(sameText)); diff != "" || p.String() != q.String() {
				t.Fatalf("%v: %s", p, diff)
			}
			p = q.Clone()
			clear(out)
		}
	}
}

func sameText(a, b tbcp.Text) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }

func TestEditKeepsWhatItCan(t *testing.T) {
	for _, c := range []struct {
		name, before, after string
		edit                func(*tbcp.Packet)
	}{
		{"SSRC", "a5cc0003" + head + "ffffff04", "a5cc0003 00000009 506f4331 ffffff04", func(p *tbcp.Packet) { p.SSRC = 9 }},
		{"type", "a5cc0003" + head + "ffffff04", "8bcc0002" + head, func(p *tbcp.Packet) { p.Type = tbcp.Disconnect }},
		{"missing timer", "81cc0002" + head, "81cc0003" + head + "65020005", func(p *tbcp.Packet) { p.StopTalking = 5 }},
		{"spare flags", "8fcc0003" + head + "04000101", "8fcc0003" + head + "04000401", func(p *tbcp.Packet) { p.SessionType = tbcp.SessionChat }},
	} {
		var p tbcp.Packet
		if err := p.Parse(unhex(t, c.before)); err != nil {
			t.Fatal(err)
		}
		c.edit(&p)
		if out, err := p.Append(nil); err != nil || !bytes.Equal(out, unhex(t, c.after)) {
			t.Errorf("%s: got %x, %v", c.name, out, err)
		}
	}
}

func TestCodes(t *testing.T) {
	got := fmt.Sprint([]any{tbcp.Type(10), tbcp.PriorityHigh, tbcp.Priority(4), tbcp.DenyReason(0), tbcp.RevokeTooLong, tbcp.FieldID(104), tbcp.FieldTimestamp})
	if want := "[10 high 4 0 burst too long 104 timestamp]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	for i, known := range []bool{tbcp.Connect.Known(), !tbcp.Type(10).Known(), !tbcp.Priority(4).Known(), !tbcp.DenyReason(0).Known(),
		tbcp.DenyListenOnly.Known(), !tbcp.RevokeReason(5).Known(), tbcp.AckAccepted.Known(), !tbcp.SessionType(5).Known()} {
		if !known {
			t.Errorf("Known is wrong in case %d", i)
		}
	}
}

func TestTimestamp(t *testing.T) {
	if got := tbcp.NewTimestamp(time.Unix(0, 5e8)); got.Seconds() != 2208988800 || got.Fraction() != 1<<31 {
		t.Errorf("1970 is %x", uint64(got))
	}
	for _, year := range []int{1969, 2024, 2036, 2103} {
		want := time.Date(year, 6, 1, 0, 0, 0, 999_999_999, time.UTC)
		if got := tbcp.NewTimestamp(want).Time(); !got.Equal(want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestNoAllocations(t *testing.T) {
	var p tbcp.Packet
	out, tooLong := make([]byte, 0, 512), tbcp.Packet{Type: tbcp.Deny, Phrase: make([]byte, 256)}
	for _, c := range datagrams {
		data, failures := unhex(t, c.hex), 0
		allocations := testing.AllocsPerRun(5, func() {
			for frame := range tbcp.Frames(data) {
				if p.ParseFrame(frame) != nil || p.Validate() != nil || !tbcp.Recognize(data) {
					failures++
				}
				for e := range p.Errors() {
					failures += e.Length
				}
				out, _ = p.Append(out[:0])
				p.Extra = append(p.Extra, tbcp.Field{ID: 104})
				out, _ = p.Append(out[:0])
			}
			if _, err := tooLong.Append(out); err != nil {
				failures++
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", c.name, allocations)
		}
	}
}

func BenchmarkTaken(b *testing.B) {
	p := tbcp.Packet{Type: tbcp.Taken, TalkerURI: tbcp.Text("sip:ana@example.com"), TalkerName: tbcp.Text("Ana"), HasParticipants: true}
	data, _ := p.Append(nil)
	b.Run("append", func(b *testing.B) {
		for b.Loop() {
			data, _ = p.Append(data[:0])
		}
	})
	b.Run("parse", func(b *testing.B) {
		for b.Loop() {
			_ = p.Parse(data)
		}
	})
	b.Run("validate", func(b *testing.B) {
		for b.Loop() {
			_ = p.Validate()
		}
	})
}
