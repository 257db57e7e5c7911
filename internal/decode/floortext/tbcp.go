// Package floortext puts floor messages into words, for ladders and for decode.
// Each dialect has a file, whose function gives the neutral model.FloorMessage.
package floortext

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

// unlimited is the value of a 16-bit field that stands for "more than it can say".
const unlimited = 0xffff

// TBCP describes a message of TBCP or MBCP. Fields is filled in only on request.
func TBCP(p *mbcp.Packet, withFields bool) model.FloorMessage {
	m := model.FloorMessage{Detail: detail(&p.Packet)}
	switch p.Type {
	case tbcp.Granted, tbcp.Taken:
		m.Turn, m.OpensSession = model.FloorGiven, true
	case tbcp.Connect:
		m.OpensSession = true
	case tbcp.Release, tbcp.Revoke, tbcp.Idle, tbcp.Disconnect:
		m.Turn = model.FloorFreed
	}
	if withFields {
		m.Fields = p.String()
	}
	return m
}

func detail(p *tbcp.Packet) string {
	switch p.Type {
	case tbcp.Request:
		if p.HasPriority {
			return "priority " + p.Priority.String()
		}
	case tbcp.Granted:
		if p.StopTalking != 0 && p.StopTalking != unlimited {
			return seconds(uint32(p.StopTalking))
		}
	case tbcp.Taken:
		return cmp.Or(string(p.TalkerName), string(p.TalkerURI))
	case tbcp.Deny, tbcp.Revoke:
		return reason(p)
	case tbcp.Ack:
		if p.Acknowledged == tbcp.TakenAckExpected {
			return tbcp.Taken.String()
		}
		return p.Acknowledged.String()
	case tbcp.QueueStatusResponse:
		return "position " + strconv.Itoa(int(p.Position))
	case tbcp.Connect:
		return p.SessionType.String()
	}
	return ""
}

// TBCPNumber words the value n that a numeric field has in p. The field goes by
// its name in the JSON lines.
func TBCPNumber(p *tbcp.Packet, field string, n uint32) string {
	digits := strconv.FormatUint(uint64(n), 10)
	switch field {
	case "ssrc", "talker_ssrc":
		return fmt.Sprintf("0x%08x (%d)", n, n)
	case "priority":
		return coded(digits, p.Priority.String())
	case "timestamp":
		return p.Timestamp.String()
	case "position":
		return cmp.Or(extreme(n, "not queued", "not available"), digits)
	case "stop_talking":
		return cmp.Or(extreme(n, "unknown", "no limit"), seconds(n))
	case "participants":
		return cmp.Or(extreme(n, "unknown", "or more"), digits)
	case "acked_subtype":
		return coded(digits, p.Acknowledged.String())
	case "reason":
		return coded(digits, reason(p))
	case "privacy":
		return coded(digits, cmp.Or(privacyNames[n], digits))
	case "retry_after", "alert_margin", "duration":
		return seconds(n)
	case "session_type":
		return coded(digits, p.SessionType.String())
	}
	return digits
}

var privacyNames = map[uint32]string{0: "not requested", 1: "requested"}

func reason(p *tbcp.Packet) string {
	switch p.Type {
	case tbcp.Deny:
		return p.DenyReason.String()
	case tbcp.Revoke:
		return p.RevokeReason.String()
	}
	return p.AckReason.String()
}

func seconds(n uint32) string { return strconv.FormatUint(uint64(n), 10) + " s" }

// coded adds a code's name to its digits. A code without a name prints as its digits.
func coded(digits, name string) string {
	if name == digits {
		name = "unknown"
	}
	return digits + " (" + name + ")"
}

// extreme words the two values that have their own meanings, and returns "" for the others.
func extreme(n uint32, zero, largest string) string {
	switch n {
	case 0:
		return coded("0", zero)
	case unlimited:
		return coded(strconv.Itoa(unlimited), largest)
	}
	return ""
}
