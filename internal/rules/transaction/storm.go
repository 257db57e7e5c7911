package transaction

import (
	"bytes"
	"time"

	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/sip"
	"github.com/pocwire/pocwire/sipmsg"
)

// loadTestTag is in the From tags of SIPp's scenarios, which repeat requests on purpose.
const loadTestTag = "SIPpTag"

var stormRules = []rules.Rule{{
	ID: "transaction/request-storm", Severity: rules.Warning, Source: "the capture", Basis: rules.Evidence,
	Why:    "One host sends 50 new requests with the same method, From and To within 10 seconds, and each fails or only renews a registration or a subscription. The client is in a loop, which can overload the server. A storm is reported once.",
	Except: "Retransmissions; calls that succeed, as in a load test; a scenario of SIPp; requests for different users.",
	On:     rules.On{Messages: rules.Final, Tracked: rules.EachHop},
	Check: rules.DialogCheck(func(c *rules.DialogContext) {
		s := c.Step
		if !s.Counts() || !s.Concludes() || c.Method == sipmsg.MethodCancel {
			return
		}
		request, before := s.Tx.Request, c.Tracker.AttemptsBefore(s)
		if before.Storming || before.Repeats != sip.StormRequests-1 || !before.Continues(request) {
			return
		}
		if tag, _ := c.From.Params.Get("tag"); bytes.Contains(tag, []byte(loadTestTag)) {
			return
		}
		hint := "expected a pause before each retry"
		switch {
		case c.IsSuccess():
			hint = "expected the next only when its time runs out"
		case (c.Status == 401 || c.Status == 407) && !request.Has.Meets(sip.CredentialHeaders):
			hint = "expected credentials that answer the challenge, or no retry"
		}
		c.ReportAt(request, nil, "a storm of requests: this is the %dth %s with the same From and To in %v, and it gets a %d; %s",
			sip.StormRequests, request.Title(), (request.At-before.WindowStart).Round(time.Millisecond), c.Status, hint).See(s.Record, "its response")
	}),
}}
