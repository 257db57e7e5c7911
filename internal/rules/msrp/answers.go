package msrp

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/internal/track/discrete"
	"github.com/pocwire/pocwire/msrp"
)

var answerRules = []rules.Rule{{
	ID: "msrp/response-to-report", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.1.2",
	Why:   "A REPORT is never answered. Its sender keeps no transaction for it, and drops the response.",
	Check: rules.FrameCheck(responseToReport),
}, {
	ID: "msrp/unwanted-response", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.1.4",
	Why:    "A SEND with Failure-Report: no gets no response, and one with Failure-Report: partial gets no 200.",
	Except: "A failure in answer to Failure-Report: partial.",
	Check:  rules.FrameCheck(unwantedResponse),
}, {
	ID: "msrp/misdirected-response", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.2",
	Why:   "The To-Path of a response is the first URI of its request's From-Path. A sender that checks it drops the response, and takes the message for lost.",
	Check: rules.FrameCheck(misdirectedResponse),
}, {
	ID: "msrp/unwanted-report", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.1.3, 7.1.4",
	Why:   "Success is reported only for Success-Report: yes, and failure is not reported for Failure-Report: no.",
	Check: rules.FrameCheck(unwantedReport),
}, {
	ID: "msrp/report-asks-for-report", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.1.2",
	Why: "A REPORT has neither Success-Report nor Failure-Report, since nothing is ever sent in answer to it.",
	On:  onFrames, Check: rules.MessageCheck(reportWithOptions),
}, {
	ID: "msrp/report-options-changed", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.1.1",
	Why:   "All chunks of a message have the same Success-Report and Failure-Report. Otherwise the receiver cannot tell what to report.",
	Check: rules.FrameCheck(optionsChanged),
}, {
	ID: "msrp/no-response", Severity: rules.Warning, Source: "RFC 4975 7.1.1, 7.2", Absence: true,
	Why:    "A SEND is answered at once, unless its Failure-Report says otherwise. After 30 s its sender tells the user that the message has failed.",
	Except: "Failure-Report: no or partial; a capture that shows neither the session's SIP nor the other direction.",
	On:     rules.On{FrameOverdue: discrete.NoResponse},
	Check: rules.FrameOverdueCheck(func(c *rules.MessageContext) {
		c.Report(c.MSRP.TransactionID, "MSRP SEND got no response within 30 s; expected 200 or a failure")
	}),
}, {
	ID: "msrp/no-success-report", Severity: rules.Warning, Source: "RFC 4975 7.1.3", Absence: true,
	Why:    "A message with Success-Report: yes gets a REPORT once it has been received. Without one, its sender cannot show it as delivered.",
	Except: "A message that failed, or was aborted.",
	On:     rules.On{FrameOverdue: discrete.NoSuccessReport},
	Check: rules.FrameOverdueCheck(func(c *rules.MessageContext) {
		c.Report(c.MSRP.TransactionID, "a message with Success-Report: yes got no REPORT within 2 minutes; expected one with Status: 000 200")
	}),
}}

func responseToReport(c *rules.FrameContext) {
	if r := c.Step.Request; r != nil && r.IsReport {
		c.Report(c.MSRP.TransactionID, "%s answers a REPORT; expected no response to a REPORT", c.Title()).SeePlace(r.Place, r.Title(), "the request")
	}
}

func unwantedResponse(c *rules.FrameContext) {
	r := c.Step.Request
	if r != nil && !r.IsReport && (r.Failure == msrp.No || r.Failure == msrp.Partial && c.MSRP.Code == statusOK) {
		c.Report(c.MSRP.TransactionID, "%s answers a SEND with Failure-Report: %s; expected no such response", c.Title(), r.Failure).
			SeePlace(r.Place, r.Title(), "the request")
	}
}

func misdirectedResponse(c *rules.FrameContext) {
	if r, to := c.Step.Request, c.MSRP.To.NextHop(); c.Step.Misdirected && !r.IsReport {
		c.Report(to, "To-Path of %s is %s; expected the first URI of the request's From-Path", c.Title(), to).SeePlace(r.Place, r.Title(), "the request")
	}
}

func unwantedReport(c *rules.FrameContext) {
	f, m := c.MSRP, c.Step.Message
	if !f.IsReport || m == nil || f.Code == 0 {
		return
	}
	switch status := f.Headers.Get(msrp.HeaderStatus); {
	case f.Code == statusOK && m.Success == msrp.No:
		c.Report(status, "REPORT gives the success of a message without Success-Report: yes; expected no such report").SeePlace(m.First(), "MSRP SEND", "the message")
	case f.Code != statusOK && m.Failure == msrp.No:
		c.Report(status, "REPORT gives the failure of a message with Failure-Report: no; expected no such report").SeePlace(m.First(), "MSRP SEND", "the message")
	}
}

func reportWithOptions(c *rules.MessageContext) {
	for _, name := range [...]string{msrp.HeaderSuccessReport, msrp.HeaderFailureReport} {
		if c.MSRP.IsReport && c.MSRP.Headers.Has(name) {
			c.Report(c.MSRP.Headers.Get(name), "REPORT has %s; expected that header only in a SEND", name)
			return
		}
	}
}

func optionsChanged(c *rules.FrameContext) {
	f, m := c.MSRP, c.Step.Message
	if !f.IsSend || m == nil || !m.ContinuesAt(&c.Step.Place) {
		return
	}
	compare := func(name string, first, now msrp.ReportOption) {
		if first != 0 && now != 0 && first != now {
			c.Report(f.Headers.Get(name), "%s is %s in this chunk; expected %s, as in the first", name, now, first).SeePlace(m.First(), c.Title(), "the first chunk")
		}
	}
	compare(msrp.HeaderSuccessReport, m.Success, f.Success)
	compare(msrp.HeaderFailureReport, m.Failure, f.Failure)
}
