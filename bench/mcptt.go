package main

import (
	"encoding/binary"
	"encoding/xml"

	"github.com/pion/rtcp"

	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/mcptt/info"
)

func mcpttTaken(d dice) []byte {
	p := mcptt.Packet{
		Type: mcptt.Taken, AckExpected: d.IntN(4) == 0, SSRC: d.Uint32(), GrantedParty: mcptt.Text(d.uri()),
		Permission: 1, Sequence: uint16(d.Uint32()), Indicator: mcptt.IndicatorNormal, AudioSSRC: d.Uint32(), HasAudioSSRC: true,
	}
	return must(p.Append(nil))
}

func decodeMCPTTTaken(inputs [][]byte) (ours, theirs side) {
	var p mcptt.Packet
	ours.work = func(i int) error { return p.Parse(inputs[i]) }
	ours.result = func() (out values) {
		out.add(p.Subtype(), p.SSRC, p.GrantedParty, p.Permission, p.Sequence, uint16(p.Indicator), p.AudioSSRC)
		return out
	}
	var packets []rtcp.Packet
	theirs.work = func(i int) (err error) { packets, err = rtcp.Unmarshal(inputs[i]); return err }
	theirs.result = func() values { return theirMCPTTTaken(packets[0].(*rtcp.ApplicationDefined)) }
	return ours, theirs
}

// theirMCPTTTaken reads, off the clock, the fields that pion/rtcp leaves as bytes.
func theirMCPTTTaken(app *rtcp.ApplicationDefined) (out values) {
	fields := map[mcptt.FieldID][]byte{}
	for b := app.Data; len(b) > 0; b = b[(2+int(b[1])+3)&^3:] {
		fields[mcptt.FieldID(b[0])] = b[2 : 2+b[1]]
	}
	number := func(id mcptt.FieldID) uint16 { return binary.BigEndian.Uint16(fields[id]) }
	out.add(app.SubType, app.SSRC, string(fields[mcptt.FieldGrantedParty]), number(mcptt.FieldPermission),
		number(mcptt.FieldSequence), number(mcptt.FieldIndicator), binary.BigEndian.Uint32(fields[mcptt.FieldAudioSSRC]))
	return out
}

func mcpttInfo(d dice) []byte {
	body := info.Document{
		SessionType: info.Plain(d.pick("prearranged", "chat")), RequestURI: info.Plain(d.uri()), CallingUserID: info.Plain(d.uri()),
		Emergency: info.Plain(d.pick("true", "false")), ClientID: info.Plain("urn:uuid:" + d.hex(32, 32)),
	}
	return must(body.Append(nil))
}

type xmlInfo struct {
	XMLName       xml.Name `xml:"urn:3gpp:ns:mcpttInfo:1.0 mcpttinfo"`
	SessionType   string   `xml:"mcptt-Params>session-type"`
	RequestURI    string   `xml:"mcptt-Params>mcptt-request-uri>mcpttURI"`
	CallingUserID string   `xml:"mcptt-Params>mcptt-calling-user-id>mcpttURI"`
	Emergency     bool     `xml:"mcptt-Params>emergency-ind>mcpttBoolean"`
	ClientID      string   `xml:"mcptt-Params>mcptt-client-id>mcpttString"`
}

func parseMCPTTInfo(inputs [][]byte) (ours, theirs side) {
	var d info.Document
	ours.work = func(i int) error { return d.Parse(inputs[i]) }
	ours.result = func() (out values) {
		emergency, _ := d.Emergency.Bool()
		out.add(d.SessionType.Text, d.RequestURI.Text, d.CallingUserID.Text, emergency, d.ClientID.Text)
		return out
	}
	var x xmlInfo
	theirs.work = func(i int) error { return xml.Unmarshal(inputs[i], &x) }
	theirs.result = func() (out values) {
		out.add(x.SessionType, x.RequestURI, x.CallingUserID, x.Emergency, x.ClientID)
		return out
	}
	return ours, theirs
}
