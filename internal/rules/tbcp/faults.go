package tbcp

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

// framingRules are about the RTCP packet that carries a floor message.
var framingRules = []rules.Rule{{
	ID: "tbcp/wrong-version", Severity: rules.Error, Source: "RFC 3550 6.4.1, 6.7",
	Why: "A floor message is an RTCP packet, whose first two bits are the version, 2. Receivers discard any other.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrVersion)),
}, {
	ID: "tbcp/wrong-length", Severity: rules.Error, Source: "RFC 3550 6.4.1, 6.7",
	Why:    "The length field counts the packet's 32-bit words less one, header included. Receivers discard a packet whose length does not fit its datagram.",
	Except: "Several packets in one datagram, and a datagram that the capture cut short, which is counted as unread.",
	On:     onFaulty, Check: rules.MessageCheck(wrongLengths),
}, {
	ID: "tbcp/stray-bytes", Severity: rules.Error, Source: "RFC 3550 6.1, 6.4.1",
	Why:    "The lengths of the RTCP packets in a datagram add up to its size. Bytes left over mean that a length is too small or that the last word was not filled.",
	Except: "Further RTCP packets of any type.",
	On:     onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrStrayBytes)),
}, {
	ID: "tbcp/invalid-padding", Severity: rules.Error, Source: "RFC 3550 6.4.1",
	Why:    "With the padding bit set, the last byte counts the bytes to drop, in whole words, and only the last packet of a datagram may do this. The zeros that align a body do not set the bit.",
	Except: "Valid padding on the last packet.",
	On:     onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrPaddingNotLast, tbcp.ErrPaddingCount)),
}, {
	ID: "tbcp/name-in-wrong-case", Severity: rules.Warning, Source: "RFC 3550 6.7",
	Why: "APP names are case-sensitive, and receivers ignore a name that they do not know. Wireshark accepts any case, and so hides this fault.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrNameCase)),
}, {
	ID: "tbcp/not-floor-control", Severity: rules.Warning, Source: "RFC 3550 6.7",
	Why:    `The port of a TBCP stream takes RTCP APP packets named "PoC1". Its receiver ignores anything else, so the sender's request or grant is lost.`,
	Except: "Ordinary RTCP, which may share the port, and keep-alives: STUN, or up to four bytes.",
	On:     onDatagrams, Check: rules.MessageCheck(notFloorControl),
}}

// layoutRules are about bodies that cannot be read as their subtype prescribes.
var layoutRules = []rules.Rule{{
	ID: "tbcp/body-too-short", Severity: rules.Error, Source: userPlane, Basis: rules.Dissector,
	Why: "Taken, Deny, Release, Revoke, Ack, Queue Status Response and Connect each start with a fixed part. Without it the receiver has no reason, sequence number or talker to act on. For the last two this is a warning, since no client confirms their layout.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrShortBody)),
}, {
	ID: "tbcp/field-past-the-end", Severity: rules.Error, Source: userPlane, Basis: rules.Dissector,
	Why: "The length byte of a field, item or phrase counts its value alone, which must lie inside the packet, or no receiver can read it. In an unknown field, a Connect, a Disconnect or a queue message this is a warning, since no client confirms their layout.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrOverrun)),
}, {
	ID: "tbcp/wrong-field-length", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why: "The participants, stop-talking and priority fields hold 2 bytes, and the timestamp 8. With another length, a receiver may misread the value and all that follows.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrFieldLength)),
}, {
	ID: "tbcp/granted-without-timer", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why: "Granted tells the client how long it may talk. The field is there even if it says unknown (0) or no limit (65535). An early draft of PoC had no such field.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrNoTimer)),
}, {
	ID: "tbcp/draft-layout", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "Drafts of PoC 1.0 had a Granted whose numbers carry no field IDs, a Taken without the talker's SSRC, and a Request with options 1 and 2. A receiver that follows the final layout misreads them.",
	Except: "A Granted without a body, which is reported as one without a timer.",
	On:     onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrDraftLayout)),
}, {
	ID: "tbcp/taken-without-cname", Severity: rules.Warning, Source: userPlane, Basis: rules.Implementations,
	Why:    "Taken names the talker in a CNAME item, straight after the SSRC. Listeners cannot show who speaks without it.",
	Except: "An anonymous URI, and a missing display name.",
	On:     onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrNoCNAME)),
}, {
	ID: "tbcp/connect-item-missing", Severity: rules.Warning, Source: userPlane, Basis: rules.Dissector,
	Why: "The flags of a Connect say which items follow, and only their order tells them apart. If one is missing, the others are taken for what they are not.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrItemCount)),
}, {
	ID: "tbcp/text-not-utf8", Severity: rules.Warning, Source: "RFC 3550 6.5",
	Why: "Names and URIs travel as SDES items, whose text is UTF-8. In another encoding they show as rubbish.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrUTF8)),
}, {
	ID: "tbcp/alignment-not-zero", Severity: rules.Warning, Source: userPlane, Basis: rules.Dissector,
	Why: "Spare bits and the bytes that fill a word are zero. Anything else may be read as another field, and often is left-over memory.",
	On:  onFaulty, Check: rules.MessageCheck(faults(tbcp.ErrAlignment)),
}}

const (
	wordLen   = 4
	headerLen = 12
)

// faults returns a check that reports these kinds in the codec's words.
func faults(kinds ...tbcp.ErrorKind) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		for i := range c.FloorFaults {
			f := &c.FloorFaults[i]
			if !slices.Contains(kinds, f.Kind) || followsMisshapenField(f) {
				continue
			}
			span, subject := c.Data[f.Offset:f.Offset+f.Length], title(f.Frame)
			if f.Part != "" {
				subject += ", " + f.Part
			}
			c.Report(span, "%s%s: %s", subject, found(f.Kind, span), f.Kind.Error()).ToleratedIf(restsOnDissector(f))
		}
	}
}

// restsOnDissector reports whether a body is short only by a layout that no client confirms.
func restsOnDissector(f *dialect.TBCPFault) bool {
	if f.Kind != tbcp.ErrShortBody && f.Kind != tbcp.ErrOverrun {
		return false
	}
	unknownField := f.Part == "unknown field" && mbcp.FieldName(tbcp.FieldID(f.Frame.Data[f.Offset-f.Frame.Offset-1])) == ""
	return unknownField || !isConfirmed(subtype(f.Frame))
}

// followsMisshapenField reports whether a fault is only what a wrong length in a
// field of MBCP makes of the bytes after it.
func followsMisshapenField(f *dialect.TBCPFault) bool {
	if f.Kind != tbcp.ErrOverrun && f.Kind != tbcp.ErrAlignment {
		return false
	}
	var p mbcp.Packet
	if p.ParseFrame(f.Frame) != nil {
		return false
	}
	head, at := misshapen(&p)
	return head != nil && f.Frame.Offset+at < f.Offset
}

func subtype(f tbcp.Frame) tbcp.Type { return tbcp.Type(f.Data[0] & 0x1f) }

// found says what stands at a fault, where the codec's text leaves that open.
func found(kind tbcp.ErrorKind, span []byte) string {
	switch {
	case len(span) == 0:
	case kind == tbcp.ErrVersion:
		return fmt.Sprintf(" of version %d", span[0]>>6)
	case kind == tbcp.ErrStrayBytes:
		return fmt.Sprintf(" followed by %d stray bytes", len(span))
	case kind == tbcp.ErrPaddingCount:
		return fmt.Sprintf(" with the padding bit and a count of %d", span[0])
	case kind == tbcp.ErrNameCase:
		return fmt.Sprintf(" named %q", span)
	case kind == tbcp.ErrFieldLength, kind == tbcp.ErrOverrun:
		return fmt.Sprintf(" of length %d", span[0])
	}
	return ""
}

func title(f tbcp.Frame) string {
	switch t := subtype(f); {
	case !f.IsFloor():
		return fmt.Sprintf("RTCP packet of type %d", f.PacketType())
	case t.Known():
		return t.String()
	default:
		return "floor message of subtype " + t.String()
	}
}

func wrongLengths(c *rules.MessageContext) {
	for i := range c.FloorFaults {
		if f := &c.FloorFaults[i]; f.Kind == tbcp.ErrLength || f.Kind == tbcp.ErrLengthShort {
			field := c.Data[f.Offset : f.Offset+f.Length]
			words := int(binary.BigEndian.Uint16(field))
			c.Report(field, "%s has the length field %d, which means %d bytes, but the datagram holds %d for it: expected its 32-bit words less one",
				title(f.Frame), words, (words+1)*wordLen, len(f.Frame.Data))
		}
	}
}

func notFloorControl(c *rules.MessageContext) {
	if len(c.Packets) > 0 || len(c.FloorFaults) > 0 || !dialect.TBCP.IsForeign(c.Data) {
		return
	}
	switch data := c.Data; {
	case !rtp.IsControl(data):
		c.Report(data[:min(len(data), 2)], `%d bytes on the floor-control port are not RTCP: expected an APP packet (type 204) named "PoC1"`, len(data))
	case data[1] != rtp.TypeAPP:
		c.Report(data[1:2], `RTCP packet type %d on a packet named "PoC1": expected 204 (APP)`, data[1])
	case len(data) < headerLen:
		c.Report(data, `APP packet of %d bytes on the floor-control port is too short: expected a header of 12, with the name "PoC1"`, len(data))
	default:
		c.Report(data[8:headerLen], `APP packet named %q on the floor-control port: expected "PoC1"`, data[8:headerLen])
	}
}
