package sdpx

import (
	"math"
	"strconv"

	"github.com/pocwire/pocwire/internal/base/view"
)

const (
	formatTBCP      = "TBCP"
	defaultPriority = 1
	maxPriority     = 3
)

// TBCPParams holds the parameters of a=fmtp:TBCP, for TBCP and MBCP alike.
//
// The names are those of example messages and other implementations. Meanings,
// ranges and defaults are recalled, and not verified against the OMA texts.
//
// Each HasX says that the parameter was stated. Append also writes a flag that
// is on and a priority above the default, so HasX need only be set to write an
// explicit 0 or tb_priority=1.
type TBCPParams struct {
	Queuing, HasQueuing bool // queuing: requests may be queued
	// Priority is tb_priority, the highest priority that may be requested: 0
	// listen only, 1 normal (the default), 2 high, 3 pre-emptive.
	Priority                            uint32
	HasPriority                         bool
	Timestamp, HasTimestamp             bool // timestamp: requests may carry their time
	Granted, HasGranted                 bool // tb_granted: the answer may grant the floor
	SessionPriority, HasSessionPriority bool // poc_sess_priority: this is the primary session
	Lock, HasLock                       bool // poc_lock: only this session is heard
	Multimedia, HasMultimedia           bool // multimedia: the PoC 2 extensions are in use
	LocalGrant, HasLocalGrant           bool // local_grant: talk may start before the grant

	// Raw is the text that was parsed, with every parameter as it was written.
	// Append takes from it those that have no field above.
	Raw Params
}

// The parameters that have fields, in the order in which they are written.
const (
	keyQueuing = iota
	keyPriority
	keyTimestamp
	keyGranted
	keySessionPriority
	keyLock
	keyMultimedia
	keyLocalGrant
	keyCount
)

var tbcpKeys = [keyCount]string{
	"queuing", "tb_priority", "timestamp", "tb_granted", "poc_sess_priority", "poc_lock", "multimedia", "local_grant",
}

// tbcpKey returns the index of name in tbcpKeys, or -1.
func tbcpKey(name Text) int {
	for key, known := range &tbcpKeys {
		if len(name) == len(known) && (name.Equal(known) || name.EqualFold(known)) {
			return key
		}
	}
	return -1
}

// fields returns the fields of a key. The flag is nil for the priority.
func (p *TBCPParams) fields(key int) (flag, has *bool) {
	switch key {
	case keyQueuing:
		return &p.Queuing, &p.HasQueuing
	case keyTimestamp:
		return &p.Timestamp, &p.HasTimestamp
	case keyGranted:
		return &p.Granted, &p.HasGranted
	case keySessionPriority:
		return &p.SessionPriority, &p.HasSessionPriority
	case keyLock:
		return &p.Lock, &p.HasLock
	case keyMultimedia:
		return &p.Multimedia, &p.HasMultimedia
	case keyLocalGrant:
		return &p.LocalGrant, &p.HasLocalGrant
	}
	return nil, &p.HasPriority
}

// Parse reads the parameters, such as "queuing=1; tb_priority=2". It returns the
// first fault but reads on, and it keeps a value that is out of range: any flag
// but 0 is true. Of a repeated parameter, the first counts.
func (p *TBCPParams) Parse(data []byte) error {
	if e := p.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (p *TBCPParams) parse(data []byte) (first Error) {
	if p.readPlain(data) {
		return Error{}
	}
	*p = TBCPParams{Raw: data}
	var param Param
	for rest := p.Raw; len(rest) > 0; {
		if rest = param.next(rest); len(param.Text) == 0 {
			continue
		}
		if kind := p.take(&param); kind != 0 && first.Kind == 0 {
			first = faultAt(kind, data, param.Text)
		}
	}
	return first
}

func (p *TBCPParams) take(param *Param) ErrorKind {
	key := tbcpKey(param.Name)
	if key < 0 {
		if !is(param.Name, classToken) || indexControl(param.Value) >= 0 {
			return ErrTBCPParam
		}
		return 0
	}
	n, ok := number(param.Value)
	if !ok {
		return ErrTBCPParam
	}
	return p.store(key, n)
}

func (p *TBCPParams) store(key int, n uint64) ErrorKind {
	flag, has := p.fields(key)
	if *has {
		return ErrTBCPRepeated
	}
	*has = true
	limit := uint64(1)
	if flag != nil {
		*flag = n != 0
	} else {
		p.Priority, limit = uint32(min(n, math.MaxUint32)), maxPriority
	}
	if n > limit {
		return ErrTBCPRange
	}
	return 0
}

// Append appends the parameters to dst: first those that have fields, then the
// others of Raw. It writes a priority above 3, since that range is unverified.
func (p TBCPParams) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, p.Raw)
	start := len(dst)
	for key, name := range &tbcpKeys {
		flag, has := p.fields(key)
		var n uint64
		if flag == nil {
			n = uint64(p.Priority)
		} else if *flag {
			n = 1
		}
		if *has || n != 0 && (flag != nil || n != defaultPriority) {
			dst = append(appendSeparator(dst, start), name...)
			dst = strconv.AppendUint(append(dst, '='), n, 10)
		}
	}
	for param := range p.Raw.All() {
		if tbcpKey(param.Name) >= 0 {
			continue
		}
		if kind := p.take(&param); kind != 0 {
			at, _ := view.Offset(p.Raw, param.Text)
			return dst[:start], fault(kind, at, at+len(param.Text))
		}
		dst = append(appendSeparator(dst, start), param.Text...)
	}
	return dst, nil
}

func appendSeparator(dst []byte, start int) []byte {
	if len(dst) == start {
		return dst
	}
	return append(dst, "; "...)
}

// QoE is the value of a=poc-qoe. Profile points into the parsed bytes.
//
// The profiles premium and professional appear in example messages. The
// profiles basic and government-use, and the word mandatory, are those of a client.
type QoE struct {
	Profile   Text
	Mandatory bool
}

// Parse reads a value such as "premium". It reads an unknown profile in full,
// and returns ErrQoEProfile for it.
func (q *QoE) Parse(data []byte) error {
	if e := q.read(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (q *QoE) parse(data []byte) Error {
	*q = QoE{}
	sc := scanner{data: data}
	if q.Profile = sc.next(); !sc.is(classToken) {
		return sc.fail(ErrQoE)
	}
	if sc.more() {
		if q.Mandatory = sc.next().EqualFold("mandatory"); !q.Mandatory {
			return sc.fail(ErrQoE)
		}
	}
	// No verified grammar forbids white space here, so ErrSpace is not raised.
	if e := sc.end(ErrQoE); !e.readable() {
		return e
	}
	for _, known := range [...]string{"basic", "premium", "professional", "government-use"} {
		if q.Profile.EqualFold(known) {
			return Error{}
		}
	}
	return sc.failAt(ErrQoEProfile, q.Profile)
}

// Append appends the value to dst. The profile may be any token.
func (q QoE) Append(dst []byte) ([]byte, error) {
	dst = view.Apart(dst, q.Profile)
	if !is(q.Profile, classToken) {
		return dst, fault(ErrQoE, 0, len(q.Profile))
	}
	dst = append(dst, q.Profile...)
	if q.Mandatory {
		dst = append(dst, " mandatory"...)
	}
	return dst, nil
}

// UPCC is the value of a=upcc, which PoC 2 puts on RTP streams. Example messages
// show only 0, and its meaning is not verified.
type UPCC uint64

// Parse reads a value such as "0".
func (u *UPCC) Parse(data []byte) error {
	if e := u.parse(data); e.Kind != 0 {
		return e
	}
	return nil
}

func (u *UPCC) parse(data []byte) Error {
	n, e := parseNumber(data, ErrUPCC)
	if *u = UPCC(n); e.readable() {
		return Error{} // as for QoE, white space is no fault
	}
	return e
}

// Append appends the value to dst. It never fails.
func (u UPCC) Append(dst []byte) ([]byte, error) { return strconv.AppendUint(dst, uint64(u), 10), nil }
