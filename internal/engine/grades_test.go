package engine_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/engine"
	"github.com/pocwire/pocwire/internal/model"
)

// editedExample returns the failing example of a rule, with replacements made in pairs of old and new.
func editedExample(t *testing.T, rule string, pairs ...string) []model.Message {
	t.Helper()
	messages, replacer := messagesOf(t, library(t).Examples[rule].Failing), strings.NewReplacer(pairs...)
	for i := range messages {
		messages[i].Data = []byte(replacer.Replace(string(messages[i].Data)))
	}
	return messages
}

func findingsOf(rule string, options engine.Options, messages []model.Message) []model.Finding {
	return slices.DeleteFunc(checkWith(options, messages), func(f model.Finding) bool { return f.Rule != rule })
}

func expectOne(t *testing.T, rule string, usual, strict model.Severity, messages []model.Message) {
	t.Helper()
	for isStrict, want := range map[bool]model.Severity{false: usual, true: strict} {
		if got := findingsOf(rule, engine.Options{Strict: isStrict}, messages); len(got) != 1 || got[0].Severity != want {
			t.Errorf("%s, strict %v: got %v, want one %v", rule, isStrict, got, want)
		}
	}
}

// A gap casts no doubt on a fault that one message shows.
func TestAdvisoryFindingSurvivesAGap(t *testing.T) {
	const rule = "timer/interval-below-90"
	messages := editedExample(t, rule, "Session-Expires: 1800", "Session-Expires: 60")[:1]
	gap := model.Message{Protocol: model.Gap, Skip: model.SkipStreamHole, Time: messages[0].Time}
	expectOne(t, rule, model.Warning, model.Warning, append([]model.Message{gap}, messages...))
}

func TestRefusedStreamWithoutFormatIsTolerated(t *testing.T) {
	const rule = "sdp/malformed-media"
	expectOne(t, rule, model.Warning, model.Error, editedExample(t, rule, "m=audio 3000", "m=aaaaudio 0"))
}

func TestRouteThatNamesTheNextHopIsTolerated(t *testing.T) {
	const rule = "dialog/wrong-route"
	for host, want := range map[string]model.Severity{"192.0.2.30": model.Warning, "192.0.2.99": model.Error} {
		messages := editedExample(t, "dialog/cseq-gap", "CSeq: 1 ACK", "CSeq: 1 ACK\r\nRoute: <sip:"+host+";lr>")
		expectOne(t, rule, want, model.Error, messages)
	}
}

func TestCancelNamesThePartOfItsViaThatDiffers(t *testing.T) {
	const rule = "transaction/cancel-differs"
	messages := messagesOf(t, library(t).Examples[rule].Passing)
	for i := range messages {
		if text := string(messages[i].Data); strings.HasPrefix(text, "CANCEL") {
			messages[i].Data = []byte(strings.Replace(text, ";branch=", "9;branch=", 1))
		}
	}
	if got := findingsOf(rule, engine.Options{}, messages); len(got) != 1 || !strings.HasPrefix(got[0].Message, "the sent-by address") {
		t.Errorf("got %v", got)
	}
}

func TestBadAddressIsReportedOnceInACall(t *testing.T) {
	expectOne(t, "syntax/bad-host", model.Error, model.Error, editedExample(t, "dialog/cseq-gap", "SIP/2.0/UDP 192.0.2.10", "SIP/2.0/UDP 2001:db8::10"))
}

// Speech that comes just before its Granted is a fault only if the order can be trusted.
func TestOvertakenGrant(t *testing.T) {
	const rule = "floor/media-without-floor"
	for _, c := range []struct {
		disordered bool
		lead       time.Duration
		want       int
	}{{false, 10 * time.Millisecond, 1}, {true, 10 * time.Millisecond, 0}, {true, 200 * time.Millisecond, 1}} {
		messages := messagesOf(t, library(t).Examples[rule].Passing)
		n := len(messages) // It ends with Request, Granted and speech.
		messages[n-3], messages[n-2], messages[n-1] = messages[n-1], messages[n-3], messages[n-2]
		messages[n-3].Disordered = c.disordered
		messages[n-2].Time = messages[n-3].Time.Add(c.lead)
		messages[n-1].Time = messages[n-2].Time
		if got := findingsOf(rule, engine.Options{}, messages); len(got) != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// A second tap's late copies of RTP and floor control change nothing, though the
// same packets sent anew would.
func TestLateCopiesOfMedia(t *testing.T) {
	for _, rule := range []string{"floor/media-without-floor", "floor/media-before-granted", "floor/granted-without-request", "floor/two-holders"} {
		flow := messagesOf(t, library(t).Examples[rule].Passing)
		// The media start once the SIP has shown that the capture has copies.
		for i := slices.IndexFunc(flow, func(m model.Message) bool { return m.Protocol != model.SIP }); i < len(flow); i++ {
			flow[i].Time = flow[i].Time.Add(time.Second)
		}
		doubled := slices.Clone(flow)
		for _, m := range flow {
			m.Time = m.Time.Add(300 * time.Millisecond)
			doubled = append(doubled, m)
		}
		slices.SortStableFunc(doubled, func(a, b model.Message) int { return a.Time.Compare(b.Time) })
		if want, got := eventsOf(flow), eventsOf(doubled); got != want {
			t.Errorf("%s: got %d messages that are not SIP, want %d", rule, got, want)
		}
		expectBelow(t, model.Warning, rule, doubled)
	}
}

func eventsOf(messages []model.Message) (n int) {
	e := engine.New(engine.Options{}, model.Sink{Event: func(event model.Event) {
		if event.Protocol != model.SIP {
			n++
		}
	}})
	for i := range messages {
		e.Check(&messages[i])
	}
	e.Close(time.Time{})
	return n
}
