// Package jsonl is the JSON-lines form of messages, which poclint decode writes
// and poclint encode reads. Users store it, so it is frozen: schema.json defines
// it and docs/decode-encode.md describes it.
//
// Each fact has one field, and the fields are the source of the bytes. Where they
// would not give back what was on the wire, as for a folded header or a faulty
// floor message, the smallest item concerned also has its raw bytes. Those are
// written for as long as they decode to the fields beside them.
package jsonl

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/pocwire/pocwire/internal/model"
)

// Version is the version of the format.
const Version = 1

// Line is one message. It has one of SIP, Floor, MSRP, Body and Data.
type Line struct {
	Version int `json:"version,omitempty"`
	// Input and Frame say where the message was found. They are not encoded.
	Input     string `json:"input,omitempty"`
	Frame     int    `json:"frame,omitempty"`
	Time      string `json:"time,omitempty"`
	Src       string `json:"src,omitempty"`
	Dst       string `json:"dst,omitempty"`
	Transport string `json:"transport,omitempty"`
	// Exact turns off the defaults for what the message itself lacks.
	Exact bool `json:"exact,omitempty"`

	SIP   *SIP  `json:"sip,omitempty"`
	Floor Floor `json:"floor,omitempty"`
	MSRP  *MSRP `json:"msrp,omitempty"`
	Body  *Body `json:"body,omitempty"`
	// Data is a payload that is not decoded.
	Data *Text `json:"data,omitempty"`
}

// Decode gives the line for a message that is not a gap. It reads a datagram as
// floor control. The line shares no memory with m.
func Decode(m *model.Message) *Line {
	l := &Line{Version: Version, Frame: m.Frame, Src: addressText(m.Src), Dst: addressText(m.Dst),
		Transport: strings.ToLower(m.Transport.String()), Exact: true}
	if !m.Time.IsZero() {
		l.Time = m.Time.UTC().Format(time.RFC3339Nano)
	}
	switch data := string(m.Data); m.Protocol {
	case model.SIP:
		l.SIP = readSIP(data, 0)
	case model.Datagram:
		l.Floor = readFloor(m.Data)
	case model.MSRP:
		l.MSRP = readMSRP(data, m.Omitted)
	case model.SDP:
		l.Body = readBody(content{kind: sdpBody}, data, 0)
	case model.Sipfrag:
		l.Body = readBody(content{kind: sipfragBody}, data, 0)
	case model.ResourceList:
		l.Body = readBody(content{kind: listsBody}, data, 0)
	}
	if l.SIP == nil && l.Floor == nil && l.MSRP == nil && l.Body == nil {
		l.Data = new(Text(m.Data))
	}
	return l
}

func addressText(a netip.AddrPort) string {
	if !a.IsValid() {
		return ""
	}
	return a.String()
}

// AppendJSON appends l and a line end. Characters that would act on a terminal
// are escaped.
func (l *Line) AppendJSON(dst []byte) []byte {
	for _, r := range string(marshal(l)) {
		if r < 0x7f || unicode.IsGraphic(r) {
			dst = utf8.AppendRune(dst, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			dst = fmt.Appendf(dst, `\u%04x`, unit)
		}
	}
	return append(dst, '\n')
}

// marshal leaves < and > alone, which SIP is full of.
func marshal(v any) []byte {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		panic(err) // no type of this package has a value that JSON cannot hold
	}
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

// sameFields compares as JSON does, to which an empty list is an absent one.
func sameFields(a, b any) bool { return bytes.Equal(marshal(a), marshal(b)) }
