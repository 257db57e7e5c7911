package sip_test

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// rig feeds a tracker one call between two hosts, and collects its expiries.
type rig struct {
	*sip.Tracker
	callID   string
	caller   netip.Addr
	expiries []sip.Expiry
	message  decode.Message
	seq      uint64
	last     context
}

var capacity = sip.Capacity{Transactions: 100, Dialogs: 10, Bytes: 1 << 20}

func newRig() *rig {
	r := &rig{callID: "c1", caller: netip.MustParseAddr("192.0.2.1")}
	r.Tracker = sip.New(capacity, func(expiry sip.Expiry, _ *sip.Step) { r.expiries = append(r.expiries, expiry) })
	return r
}

// seen is what the tracker made of one message.
type seen struct {
	resent, dialogKnown bool
	call                uint64
}

// context is what else the tracker knew then.
type context struct {
	afterBye bool
	request  string
}

// send plays one line: a pause, or "METHOD CSEQ [STATUS] [; HEADER]...". The callee
// sends NOTIFY and the caller all other requests. CSeq 1 is outside the dialog.
func (r *rig) send(line string) seen {
	if pause, err := time.ParseDuration(line); err == nil {
		r.Advance(r.Now + pause)
		return seen{}
	}
	headers := strings.Split(line, " ; ")
	words := strings.Fields(headers[0])
	method, cseq := words[0], words[1]
	src, dst := netip.AddrPortFrom(r.caller, 5060), netip.MustParseAddrPort("192.0.2.2:5060")
	from, to := ";tag=a", ";tag=b"
	if method == "NOTIFY" {
		src, dst, from, to = dst, src, to, from
	}
	start, via := fmt.Sprintf("%s sip:%s SIP/2.0", method, dst.Addr()), src
	if len(words) > 2 {
		start, src, dst = "SIP/2.0 "+words[2]+" Reason", dst, src
	} else if cseq == "1" && method != "ACK" {
		to = ""
	}
	text := fmt.Sprintf("%s\r\nVia: SIP/2.0/UDP %s;branch=z9hG4bK%s-%s-%s\r\nFrom: <sip:example.com>%s\r\nTo: <sip:example.com>%s\r\n"+
		"Call-ID: %s\r\nCSeq: %s %s\r\nContact: <sip:%s>\r\n%s\r\n", start, via, r.callID, method, cseq, from, to,
		r.callID, cseq, method, src.Addr(), strings.Join(append(headers[1:], ""), "\r\n"))
	in := model.Message{Protocol: model.SIP, Transport: model.UDP, Time: time.Unix(1, 0).Add(r.Now), Src: src, Dst: dst, Data: []byte(text)}
	r.message.Decode(&in)
	r.seq++
	s := r.Locate(&r.message, model.Place{Seq: r.seq, Time: in.Time, Src: src, Dst: dst})
	got := seen{s.Resent, s.Dialog != nil && s.Dialog.Initial != nil, s.Call.Serial}
	r.last = context{afterBye: s.Dialog != nil && s.Dialog.Bye != nil}
	if s.Tx.Request != nil {
		r.last.request = string(s.Tx.Request.Message().Data)
	}
	r.Apply(s, &r.message)
	return got
}

// play sends lines that commas separate, and returns what the last one gave.
func (r *rig) play(script string) (last seen) {
	for _, line := range strings.Split(script, ", ") {
		last = r.send(line)
	}
	return last
}

const (
	call     = "INVITE 1, INVITE 1 200, ACK 1"
	timed    = "INVITE 1, INVITE 1 200 ; Session-Expires: 90;refresher=uac, ACK 1"
	referred = call + ", REFER 2, REFER 2 202"
	notified = referred + ", NOTIFY 5 ; Event: refer ; Subscription-State: active;expires=60, NOTIFY 5 200"
)

func TestExpiries(t *testing.T) {
	for _, c := range []struct {
		script string
		want   sip.Expiry
	}{
		{"OPTIONS 1, 31s", 0},
		{"OPTIONS 1, 33s", sip.Unanswered},
		{"INVITE 1, INVITE 1 180, 4m", 0},
		{"INVITE 1, INVITE 1 486, 31s", 0},
		{"INVITE 1, INVITE 1 486, 33s", sip.FailureUnacknowledged},
		{"INVITE 1, INVITE 1 200, 33s", sip.SuccessUnacknowledged},
		{"INVITE 1, INVITE 1 183 ; Require: 100rel ; RSeq: 1, 33s", sip.ProvisionalUnacknowledged},
		{call + ", 1h", 0},
		{timed + ", 89s", 0},
		{timed + ", 92s", sip.SessionExpired},
		{timed + ", 89s, BYE 2, BYE 2 200, 1h", 0},
		{timed + ", 92s, BYE 2, BYE 2 200", sip.SessionExpired},
		{timed + ", 45s, UPDATE 2, UPDATE 2 200, 1h", 0},
		{referred + ", 33s", sip.Unnotified},
		{call + ", REFER 2, REFER 2 202 ; Refer-Sub: false, 1h", 0},
		{notified + ", 59s", 0},
		{notified + ", 62s", sip.Unterminated},
	} {
		r := newRig()
		r.play(c.script)
		r.Close()
		got := slices.DeleteFunc(r.expiries, func(e sip.Expiry) bool { return e == sip.DialogForgotten })
		if want := slices.DeleteFunc([]sip.Expiry{c.want}, func(e sip.Expiry) bool { return e == 0 }); !slices.Equal(got, want) {
			t.Errorf("%s: got expiries %v, want %v", c.script, got, want)
		}
	}
}

func TestStateEndsWithItsTimers(t *testing.T) {
	const hungUp = ", BYE 8, BYE 8 200"
	for script, want := range map[string]seen{
		"OPTIONS 1, OPTIONS 1 200, 31s, OPTIONS 1": {resent: true, call: 1},
		"OPTIONS 1, OPTIONS 1 200, 35s, OPTIONS 1": {call: 2},
		"INVITE 1, INVITE 1 180, 4m, UPDATE 9":     {dialogKnown: true, call: 1},
		"INVITE 1, INVITE 1 180, 6m, UPDATE 9":     {call: 2},
		call + ", 3h, INFO 9":                      {dialogKnown: true, call: 1},
		call + ", 5h, INFO 9":                      {call: 2},
		timed + ", 10m, INFO 9":                    {call: 2},
		call + hungUp + ", 31s, INFO 9":            {dialogKnown: true, call: 1},
		call + hungUp + ", 35s, INFO 9":            {call: 2},
		notified + hungUp + ", 50s, INFO 9":        {dialogKnown: true, call: 1},
		notified + hungUp + ", 2m, 1m, INFO 9":     {call: 2},
	} {
		if got := newRig().play(script); got != want {
			t.Errorf("%s: got %+v, want %+v", script, got, want)
		}
	}
}

func TestByeIsKnownLongAfterItsDialog(t *testing.T) {
	for pause, want := range map[string]bool{"19m": true, "21m": false} {
		r := newRig()
		r.play(call + ", BYE 2, BYE 2 200, 35s, " + pause + ", INFO 3")
		if got := r.last; got.afterBye != want {
			t.Errorf("after %s the BYE is known: %t", pause, got.afterBye)
		}
	}
}

func TestMessageKeepsItsBytesAsLongAsItsState(t *testing.T) {
	r := newRig()
	r.play("OPTIONS 1 ; Subject: kept, OPTIONS 1 200, 30s, OPTIONS 1 200 ; Subject: again")
	if got := r.last; !strings.Contains(got.request, "Subject: kept") {
		t.Errorf("the request is now %q", got.request)
	}
}

func TestForwardedCopiesReadBackWhole(t *testing.T) {
	const sdp = "v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n"
	// The padding moves the end of the shared bytes through the whole of the body.
	for padding := range 200 {
		r, vias := newRig(), ""
		var texts []string
		var records []*sip.Record
		for hop := range 3 {
			vias = fmt.Sprintf("Via: SIP/2.0/UDP 192.0.2.%d;branch=z9hG4bK%[1]d\r\n", hop+1) + vias
			texts = append(texts, fmt.Sprintf("INVITE sip:b@example.com SIP/2.0\r\n%sCall-ID: c\r\nCSeq: 1 INVITE\r\nMax-Forwards: %d\r\n"+
				"Content-Type: application/sdp\r\n\r\n%sa=x%s\r\n", vias, 70-hop, strings.Replace(sdp, "4000", fmt.Sprint(4000+hop/2*2), 1), strings.Repeat("y", padding)))
			r.message.Decode(&model.Message{Data: []byte(texts[hop])})
			s := r.Locate(&r.message, model.Place{})
			records = append(records, s.Record)
			r.Apply(s, &r.message)
		}
		for hop, record := range records {
			_, body, _ := strings.Cut(texts[hop], "\r\n\r\n")
			if string(record.SDP()) != body || string(record.Message().Data) != texts[hop] {
				t.Fatalf("hop %d has the SDP %q and the text %q", hop, record.SDP(), record.Message().Data)
			}
		}
	}
}

func TestFloodEvictsTransactionsButNoDialog(t *testing.T) {
	const excess = 50
	r := newRig()
	r.play(call + ", 1m")
	for i := range capacity.Transactions + excess {
		r.callID = fmt.Sprint("flood", i)
		r.send("OPTIONS 1")
	}
	if r.Excess.Evicted < excess-1 || r.Excess.Evicted > excess {
		t.Errorf("%d transactions were evicted, want the %d past the limit", r.Excess.Evicted, excess)
	}
	if len(r.expiries) > 0 {
		t.Errorf("eviction reported the expiries %v", r.expiries)
	}
	r.callID = "c1"
	if got := r.send("BYE 2"); !got.dialogKnown {
		t.Error("the flood pushed the dialog out")
	}
}

func TestFinishedCallsOfManyHostsEvictNothing(t *testing.T) {
	r := newRig()
	for i := range 3 * capacity.Transactions {
		r.callID, r.caller = fmt.Sprint("user", i), netip.AddrFrom4([4]byte{10, 0, byte(i >> 8), byte(i)})
		r.play("OPTIONS 1, OPTIONS 1 200, 1s")
	}
	if r.Excess.Evicted > 0 {
		t.Errorf("%d items were evicted", r.Excess.Evicted)
	}
}

func TestDialogsAreCapped(t *testing.T) {
	r := newRig()
	for i := range 2 * capacity.Dialogs {
		r.callID = fmt.Sprint("call", i)
		r.play(call + ", 40s")
	}
	if r.Excess.Evicted != capacity.Dialogs || len(r.expiries) != r.Excess.Evicted {
		t.Errorf("%d dialogs were evicted and %d forgotten, want %d", r.Excess.Evicted, len(r.expiries), capacity.Dialogs)
	}
}

func TestBytesAreCapped(t *testing.T) {
	r := newRig()
	large := "OPTIONS 1 ; Subject: " + strings.Repeat("x", 1<<16)
	for i := range 20 {
		r.callID = fmt.Sprint("large", i)
		r.send(large)
		if i == 10 && r.Excess.Evicted > 0 {
			t.Fatal("state was evicted below the cap")
		}
	}
	if r.Excess.Evicted == 0 {
		t.Error("nothing was evicted above the cap")
	}
}
