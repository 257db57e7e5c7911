package sdpx

import (
	"bytes"
	"math"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

const formatMCPTT = "MCPTT"

// IsMCPTT reports whether this is an MCPTT floor control stream:
// "m=application <port> udp MCPTT" in any case. IsFloor is about PoC alone.
func (m *Media) IsMCPTT() bool { return m.isControl(formatMCPTT) }

// MCPTT returns the parameters of a=fmtp:MCPTT, and whether there is such a line.
// A malformed parameter does not keep the others from being read. Session.Errors
// does not judge them: pass Raw to [MCPTTParams.Parse] for the fault.
func (m *Media) MCPTT() (p MCPTTParams, ok bool) {
	params, ok := m.Fmtp(formatMCPTT)
	_ = p.parse(params)
	return p, ok
}

// AddMCPTT adds the stream "m=application <port> udp MCPTT", with an a=fmtp:MCPTT
// line unless params is empty.
func (s *Session) AddMCPTT(port uint16, params MCPTTParams) *Media {
	m := s.AddMedia("application", port, "udp", formatMCPTT)
	m.SetMCPTT(params)
	return m
}

// SetMCPTT sets the a=fmtp:MCPTT line, or removes it if params is empty.
func (m *Media) SetMCPTT(params MCPTTParams) {
	m.setControlParams(formatMCPTT, params.Append, ErrFmtp)
}

// MCPTTParams holds the parameters of a=fmtp:MCPTT (3GPP TS 24.380 12.1.2). A number
// is written if it is not 0 or its HasX is set.
type MCPTTParams struct {
	Queueing bool // mc_queueing: requests may be queued
	// Priority is mc_priority, the highest priority that the offerer may request.
	Priority    uint8
	HasPriority bool
	// Granted is mc_granted. An offer says that the answer may grant the floor,
	// and an answer that it does.
	Granted bool
	// ImplicitRequest is mc_implicit_request. An offer asks for the floor, and an
	// answer accepts the request without granting it.
	ImplicitRequest bool
	// SSRC is mc_ssrc, by which an answer gives the offerer its audio SSRC.
	SSRC    uint32
	HasSSRC bool
	// NoFloorControl is mc_no_floor_ctrl: the stream carries only MCPC messages.
	NoFloorControl bool
	// FloorSSRC is mc_floor_ssrc, which the other side puts in its floor headers.
	FloorSSRC    uint32
	HasFloorSSRC bool

	// Raw is the text that was parsed. Append takes from it the parameters that
	// have no field above.
	Raw Params
}

// The parameters that have fields, in the order in which they are written.
const (
	mcQueueing = iota
	mcPriority
	mcGranted
	mcImplicitRequest
	mcSSRC
	mcNoFloorControl
	mcFloorSSRC
)

// mcpttKeys gives each parameter's largest value, which is 0 for a flag.
var mcpttKeys = [...]struct {
	name string
	max  uint64
}{
	{"mc_queueing", 0}, {"mc_priority", math.MaxUint8}, {"mc_granted", 0}, {"mc_implicit_request", 0},
	{"mc_ssrc", math.MaxUint32}, {"mc_no_floor_ctrl", 0}, {"mc_floor_ssrc", math.MaxUint32},
}

// mcpttKey returns the index of name in mcpttKeys, or -1.
func mcpttKey(name Text) int {
	for key := range mcpttKeys {
		if name.EqualFold(mcpttKeys[key].name) {
			return key
		}
	}
	return -1
}

func (p *MCPTTParams) stated(key int) *bool {
	return [...]*bool{&p.Queueing, &p.HasPriority, &p.Granted, &p.ImplicitRequest, &p.HasSSRC, &p.NoFloorControl, &p.HasFloorSSRC}[key]
}

// mcpttParams yields the parameters. The grammar in 12.1.2.3 joins them by colons,
// and implementations by semicolons, so a colon ends one if "mc_" follows it.
func (p Params) mcpttParams(yield func(Param) bool) {
	for param := range p.All() {
		for text, more := param.Text, true; more; {
			first := text
			at := bytes.Index(text, []byte(":mc_"))
			if more = at >= 0; more {
				first, text = text[:at], text[at+1:]
			}
			param.next(Params(first))
			if len(param.Text) > 0 && !yield(param) {
				return
			}
		}
	}
}

// Parse reads the parameters, such as "mc_queueing;mc_priority=5". It reads on
// after a fault, and returns the first as ErrFmtp with that parameter's place: a
// flag with a value, a number that is missing or out of range, a repeat, or a
// name that is no token. Such a parameter sets no field, except that a flag with
// a value other than 0 is on. Unknown names are no fault.
func (p *MCPTTParams) Parse(data []byte) error {
	if e := p.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (p *MCPTTParams) parse(data []byte) (first Error) {
	*p = MCPTTParams{Raw: view.Cap(data)}
	for param := range p.Raw.mcpttParams {
		if !p.take(param) && first.Kind == 0 {
			first = p.faultIn(param)
		}
	}
	return first
}

func (p *MCPTTParams) faultIn(param Param) Error {
	at, _ := view.Offset(p.Raw, param.Text)
	return fault(ErrFmtp, at, at+len(param.Text))
}

// take stores a parameter, and reports whether it is sound.
func (p *MCPTTParams) take(param Param) bool {
	key := mcpttKey(param.Name)
	if key < 0 {
		return is(param.Name, classToken) && indexControl(param.Text) < 0
	}
	stated := p.stated(key)
	n, isNumber := number(param.Value)
	switch {
	case *stated:
		return false
	case mcpttKeys[key].max == 0:
		*stated = !isNumber || n != 0
		return len(param.Text) == len(param.Name)
	case !isNumber || n > mcpttKeys[key].max:
		return false
	case key == mcPriority:
		p.Priority = uint8(n)
	case key == mcSSRC:
		p.SSRC = uint32(n)
	default:
		p.FloorSSRC = uint32(n)
	}
	*stated = true
	return true
}

// Append appends the parameters to dst, joined by semicolons: first those that
// have fields, then the others of Raw.
func (p MCPTTParams) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, p.Raw)
	start := len(dst)
	numbers := [...]uint32{mcPriority: uint32(p.Priority), mcSSRC: p.SSRC, mcFloorSSRC: p.FloorSSRC}
	for key, known := range &mcpttKeys {
		if !*p.stated(key) && numbers[key] == 0 {
			continue
		}
		dst = append(dst, known.name...)
		if known.max > 0 {
			dst = strconv.AppendUint(append(dst, '='), uint64(numbers[key]), 10)
		}
		dst = append(dst, ';')
	}
	for param := range p.Raw.mcpttParams {
		if mcpttKey(param.Name) >= 0 {
			continue
		}
		if !p.take(param) {
			return dst[:start], p.faultIn(param)
		}
		dst = append(append(dst, param.Text...), ';')
	}
	return dst[:max(start, len(dst)-1)], nil
}

// String returns what Append writes, or the reason why it refuses.
func (p MCPTTParams) String() string { return written(p.Append(nil)) }

// Agree returns what is in force once answer has answered the offer p. The offerer
// discards what it did not offer, apart from mc_ssrc (TS 24.380 14.4). So a flag
// is on if both stated it, and the priority is the lower one if both stated one.
// FloorSSRC is the answer's, which the offerer sends with; if it is agreed, the
// answerer sends with the offer's. Raw is nil.
func (p MCPTTParams) Agree(answer MCPTTParams) MCPTTParams {
	agreed := MCPTTParams{
		Queueing: p.Queueing && answer.Queueing, Granted: p.Granted && answer.Granted,
		ImplicitRequest: p.ImplicitRequest && answer.ImplicitRequest,
		// 14.3.7 has the answer accept mc_no_floor_ctrl with mc_implicit_request.
		NoFloorControl: p.NoFloorControl && (answer.NoFloorControl || answer.ImplicitRequest),
		SSRC:           answer.SSRC, HasSSRC: answer.HasSSRC || answer.SSRC != 0,
	}
	if (p.HasPriority || p.Priority != 0) && (answer.HasPriority || answer.Priority != 0) {
		agreed.Priority, agreed.HasPriority = min(p.Priority, answer.Priority), true
	}
	if (p.HasFloorSSRC || p.FloorSSRC != 0) && (answer.HasFloorSSRC || answer.FloorSSRC != 0) {
		agreed.FloorSSRC, agreed.HasFloorSSRC = answer.FloorSSRC, true
	}
	return agreed
}

// AgreedMCPTT returns what MCPTTParams.Agree gives for the first MCPTT stream that
// an offer and its answer both accept. It reports false if there is none.
func AgreedMCPTT(offer, answer *Session) (MCPTTParams, bool) {
	ours, theirs := firstAccepted(offer, answer, (*Media).IsMCPTT)
	if ours == nil {
		return MCPTTParams{}, false
	}
	offered, _ := ours.MCPTT()
	answered, _ := theirs.MCPTT()
	return offered.Agree(answered), true
}
