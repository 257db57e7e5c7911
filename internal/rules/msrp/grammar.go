package msrp

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/msrp"
)

var grammarRules = []rules.Rule{{
	ID: "msrp/malformed-frame", Severity: rules.Error, Source: "RFC 4975 7.1, 9",
	Why:    "A frame is a first line, headers, perhaps a body, and an end-line that repeats its transaction ID, each ended by CRLF. A receiver that cannot find these parts loses the frame, or the rest of the connection.",
	Except: "Another transaction's end-line inside a body.",
	On:     onFaultyFrames, Check: faultsOf(ofFrame),
}, {
	ID: "msrp/malformed-header", Severity: rules.Error, Source: "RFC 4975 9",
	Why:    "The paths, Byte-Range, Status, Content-Type and the report options each have a grammar, and stand once. A receiver answers 400 to a value that it cannot read.",
	Except: "White space before a parameter of Content-Type; a relay's URI without a port.",
	On:     onFaultyFrames, Check: faultsOf(ofValue),
}, {
	ID: "msrp/missing-header", Severity: rules.Error, Source: "RFC 4975 7.1, 7.1.1, 7.1.2, 7.2",
	Why:    "Every frame has To-Path and From-Path. A SEND and a REPORT have Message-ID, a REPORT has Status, and a body has Content-Type. Without them the receiver cannot place or show the message.",
	Except: "A SEND with neither a body nor Content-Type.",
	On:     onFaultyFrames, Check: faultsOf(ofPresence),
}, {
	ID: "msrp/loose-syntax", Severity: rules.Warning, Tolerated: true, Source: "RFC 4975 7.1, 9",
	Why: "The grammar fixes the order of the headers, the one space after a colon, and IDs of 4 to 32 characters. Many receivers read such a frame all the same, but a strict one answers 400.",
	On:  onFaultyFrames, Check: faultsOf(ofLayout),
}, {
	ID: "msrp/malformed-cpim", Severity: rules.Warning, Tolerated: true, Source: "RFC 3862 2, 2.4, 3.6",
	Why:    "A message/cpim body is its own headers, a blank line, the content's headers with Content-Type, another blank line, and the content. A receiver may show a malformed one wrongly, or not at all.",
	Except: "Headers that go on in the next chunk. A missing blank line before Content-Type is a note, since RFC 4975's own example lacks it.",
	On:     onFrames, Check: rules.MessageCheck(malformedWrapper),
}}

// A faultGroup is the faults of the codec that one rule reports.
type faultGroup uint8

const (
	ofFrame faultGroup = iota
	ofValue
	ofPresence
	ofLayout
)

func groupOf(e msrp.Error, hasContent bool) faultGroup {
	switch e.Kind {
	case msrp.ErrPath, msrp.ErrByteRange, msrp.ErrReportOption, msrp.ErrStatus, msrp.ErrContentType, msrp.ErrRepeatedHeader:
		return ofValue
	case msrp.ErrMissingHeader:
		return ofPresence
	case msrp.ErrTransactionID, msrp.ErrMessageID, msrp.ErrHeaderSpace, msrp.ErrHeaderOrder, msrp.ErrText, msrp.ErrNoBody, msrp.ErrSpareBlankLine:
		return ofLayout
	case msrp.ErrBodyEnd:
		if !hasContent {
			return ofLayout
		}
	}
	return ofFrame
}

// faultsOf reports each kind of fault in a group once for each header.
func faultsOf(group faultGroup) rules.MessageCheck {
	return func(c *rules.MessageContext) {
		reported := map[msrp.Error]bool{}
		for _, e := range c.MSRP.Faults {
			kind := msrp.Error{Kind: e.Kind, Header: e.Header}
			if groupOf(e, c.MSRP.Size > 0) != group || reported[kind] {
				continue
			}
			reported[kind] = true
			switch span := c.Data[e.Offset : e.Offset+e.Length]; {
			case e.Kind == msrp.ErrMissingHeader:
				c.Report(span, "%s has no %s; expected one", c.Title(), e.Header)
			case e.Header != "":
				c.Report(span, "%s in %s is faulty: %s", e.Header, c.Title(), e.Kind.Error())
			default:
				c.Report(span, "%s is faulty: %s", c.Title(), e.Kind.Error())
			}
		}
	}
}

func malformedWrapper(c *rules.MessageContext) {
	f := c.MSRP
	if !f.IsWrapped {
		return
	}
	for e := range f.Wrapper.Errors() {
		span := f.Body[e.Offset : e.Offset+e.Length]
		if e.Kind == msrp.ErrMissingHeader {
			c.Report(f.Type, "the content of the message/cpim body has no Content-Type; expected one after the blank line")
			return
		}
		d := c.Report(span, "the message/cpim body is faulty: %s", e.Kind.Error())
		if e.Kind == msrp.ErrBlankLine && msrp.Text(span).EqualFold(msrp.HeaderContentType) {
			d.Ceiling = rules.Note
			continue
		}
		return // What follows the first fault is mostly its effect.
	}
}
