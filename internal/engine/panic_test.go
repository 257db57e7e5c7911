package engine

import (
	"strings"
	"testing"
	"time"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
)

// withBug returns an engine that has one more rule, and three unanswered requests.
func withBug(options Options, bug *rules.Rule, found func(model.Finding)) (*Engine, []model.Message) {
	e := New(options, model.Sink{Finding: found})
	if bug.On.Expiry != 0 {
		e.expiry[bug.On.Expiry] = append(e.expiry[bug.On.Expiry], bug)
	} else {
		e.enabled = append(e.enabled, bug)
		e.judge = e.newJudge()
	}
	var messages []model.Message
	for i, id := range []string{"a", "b", "c"} {
		messages = append(messages, model.Message{Frame: i + 1, Time: time.Unix(int64(1+i), 0), Data: []byte(
			"OPTIONS sip:example.com SIP/2.0\r\nVia: SIP/2.0/UDP example.com;branch=z9hG4bK" + id + "\r\nCall-ID: " + id + "\r\nCSeq: 1 OPTIONS\r\n\r\n")})
	}
	return e, messages
}

func crashAtFrame2(frame int) {
	if frame == 2 {
		var missing *sip.Dialog
		missing.Expired = true
	}
}

// bugs has a rule for each stage, and where its panic is said to be.
var bugs = map[*rules.Rule]string{
	{On: rules.On{Messages: rules.SIP}, Check: rules.MessageCheck(func(c *rules.MessageContext) { crashAtFrame2(c.Frame) })}:                       "frame 2",
	{On: rules.On{Messages: rules.SIP, Tracked: rules.EachHop}, Check: rules.DialogCheck(func(c *rules.DialogContext) { crashAtFrame2(c.Frame) })}: "frame 2",
	{On: rules.On{Expiry: sip.Unanswered}, Check: rules.ExpiryCheck(func(c *rules.ExpiryContext) { crashAtFrame2(c.Step.Frame) })}:                 "the end",
}

func TestPanicCostsOneMessage(t *testing.T) {
	for bug, where := range bugs {
		for _, pipelined := range []bool{false, true} {
			judged := map[int]bool{}
			e, messages := withBug(Options{Recover: true}, bug, func(f model.Finding) { judged[f.Frame] = true })
			check, wait := e.Check, func() {}
			if pipelined {
				p := e.Start(2)
				check, wait = p.Add, p.Wait
			}
			for i := range messages {
				check(&messages[i])
			}
			wait()
			e.Close(time.Unix(100, 0))
			counts := e.Counts(0)
			if counts.Panics != 1 || !strings.HasPrefix(counts.Err.Error(), where) || !strings.Contains(counts.Err.Error(), "engine/panic_test.go:") {
				t.Errorf("%s: %d panics, the first %v", where, counts.Panics, counts.Err)
			}
			if !judged[1] || !judged[3] {
				t.Errorf("%s: only frames %v have their findings", where, judged)
			}
		}
	}
}

func TestPanicIsSeenUnlessRecovered(t *testing.T) {
	for bug, where := range bugs {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s: the panic was hidden", where)
				}
			}()
			e, messages := withBug(Options{}, bug, nil)
			for i := range messages {
				e.Check(&messages[i])
			}
			e.Close(time.Unix(100, 0))
		}()
	}
}
