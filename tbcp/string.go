package tbcp

import (
	"fmt"
	"strings"
)

// String describes the packet on one line, with its texts quoted.
func (p *Packet) String() string {
	var s strings.Builder
	add := func(present bool, format string, value any) {
		if present {
			fmt.Fprintf(&s, format, value)
		}
	}
	add(!p.Type.Known(), "%s ", "subtype")
	fmt.Fprintf(&s, "%v ssrc=0x%08x", p.Subtype(), p.SSRC)
	switch p.Subtype() {
	case Request:
		add(p.HasPriority || p.Priority != 0, " priority=%v", p.Priority)
		add(p.HasTimestamp || p.Timestamp != 0, " timestamp=%v", p.Timestamp)
	case Granted:
		fmt.Fprintf(&s, " stop-talking=%d", p.StopTalking)
	case Taken, TakenAckExpected:
		add(p.draft != DraftTakenWithoutSSRC || p.TalkerSSRC != 0, " talker=0x%08x", p.TalkerSSRC)
		add(p.TalkerURI != nil, " uri=%q", p.TalkerURI)
		add(p.TalkerName != nil, " name=%q", p.TalkerName)
	case Deny:
		fmt.Fprintf(&s, " reason=%q", p.DenyReason)
		add(len(p.Phrase) > 0, " phrase=%q", p.Phrase)
	case Release:
		fmt.Fprintf(&s, " sequence=%d", p.Sequence)
		add(p.IgnoreSequence, " %s", "ignore-sequence")
	case Revoke:
		fmt.Fprintf(&s, " reason=%q", p.RevokeReason)
		add(p.RetryAfter != 0, " retry-after=%d", p.RetryAfter)
	case Ack:
		fmt.Fprintf(&s, " of=%q", p.Acknowledged)
		add(p.Acknowledged == Connect || p.AckReason != 0, " reason=%q", p.AckReason)
	case QueueStatusResponse:
		fmt.Fprintf(&s, " priority=%v position=%d", p.Priority, p.Position)
	case Connect:
		fmt.Fprintf(&s, " session-type=%q", p.SessionType)
		add(p.ManualAnswerOverride, " %s", "manual-answer-override")
		for i, text := range p.connectTexts() {
			add(*text != nil, " "+strings.ToLower(strings.ReplaceAll(connectItems[i].name, " ", "-"))+"=%q", *text)
		}
	}
	add(p.statesParticipants() && FieldParticipants.In(p.Type), " participants=%d", p.Participants)
	for _, f := range p.Extra {
		fmt.Fprintf(&s, " field-%d=%x", uint8(f.ID), f.Value)
	}
	add(len(p.Rest) > 0, " rest=%x", p.Rest)
	return s.String()
}
