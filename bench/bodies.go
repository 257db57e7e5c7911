package main

import (
	"encoding/binary"
	"encoding/xml"
	"errors"
	"strings"

	"github.com/pion/rtcp"
	"github.com/pion/sdp/v3"

	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/tbcp"
)

// typedSDP is a description with a value for each line that pion/sdp decodes.
// Both leave an attribute as a name and a text.
type typedSDP struct {
	sdpx.Session
	origin     sdpx.Origin
	connection sdpx.Connection
	timing     sdpx.Timing
	media      [4]struct {
		line      sdpx.MediaLine
		bandwidth uint64
	}
}

func (t *typedSDP) decode(data []byte) error {
	if err := t.Parse(data); err != nil {
		return err
	}
	var hasOrigin, hasConnection, hasTiming bool
	t.origin, hasOrigin = t.Origin()
	t.connection, hasConnection = t.Connection()
	t.timing, hasTiming = t.Timing()
	if !hasOrigin || !hasConnection || !hasTiming {
		return errors.New("unreadable o=, c= or t= line")
	}
	for i, m := range t.Media {
		var ok bool
		if t.media[i].line, ok = m.MediaLine(); !ok {
			return errors.New("unreadable m= line")
		}
		t.media[i].bandwidth, _ = m.Bandwidth("AS")
	}
	return nil
}

func (t *typedSDP) values() (out values) {
	attributes := func(s *sdpx.Section) {
		for _, line := range s.Lines {
			if line.Type() == 'a' {
				out.add(line.AttrName(), line.AttrValue())
			}
		}
	}
	o, c := t.origin, t.connection
	name, _ := t.Find('s')
	out.add(o.Username, o.SessionID, o.Version, o.NetType, o.AddrType, o.Address, name.Value())
	out.add(c.NetType, c.AddrType, c.Address, t.timing.Start, t.timing.Stop)
	attributes(&t.Section)
	for i, m := range t.Media {
		line := t.media[i].line
		out.add(line.Type, line.Port, line.Proto, line.Formats)
		if title, ok := m.Find('i'); ok {
			out.add(title.Value())
		}
		if bandwidth := t.media[i].bandwidth; bandwidth > 0 {
			out.add("AS", bandwidth)
		}
		attributes(&m.Section)
	}
	return out
}

func theirSDP(s *sdp.SessionDescription) (out values) {
	attributes := func(list []sdp.Attribute) {
		for _, a := range list {
			out.add(a.Key, a.Value)
		}
	}
	o, c, timing := s.Origin, s.ConnectionInformation, s.TimeDescriptions[0].Timing
	out.add(o.Username, o.SessionID, o.SessionVersion, o.NetworkType, o.AddressType, o.UnicastAddress, s.SessionName)
	out.add(c.NetworkType, c.AddressType, c.Address.Address, timing.StartTime, timing.StopTime)
	attributes(s.Attributes)
	for _, m := range s.MediaDescriptions {
		line := m.MediaName
		out.add(line.Media, line.Port.Value, strings.Join(line.Protos, "/"), strings.Join(line.Formats, " "))
		if m.MediaTitle != nil {
			out.add(*m.MediaTitle)
		}
		for _, b := range m.Bandwidth {
			out.add(b.Type, b.Bandwidth)
		}
		attributes(m.Attributes)
	}
	return out
}

func parseSDP(inputs [][]byte) (ours, theirs side) {
	t := new(typedSDP)
	var s sdp.SessionDescription
	theirs.work = func(i int) error { s = sdp.SessionDescription{}; return s.Unmarshal(inputs[i]) }
	theirs.result = func() values { return theirSDP(&s) }
	return side{func(i int) error { return t.decode(inputs[i]) }, t.values}, theirs
}

func decodeTaken(inputs [][]byte) (ours, theirs side) {
	var p tbcp.Packet
	ours.work = func(i int) error { return p.Parse(inputs[i]) }
	ours.result = func() (out values) {
		out.add(uint8(p.Subtype()), p.SSRC, p.TalkerSSRC, p.TalkerURI, p.TalkerName, p.Participants)
		return out
	}
	var packets []rtcp.Packet
	theirs.work = func(i int) (err error) { packets, err = rtcp.Unmarshal(inputs[i]); return err }
	theirs.result = func() values { return theirTaken(packets[0].(*rtcp.ApplicationDefined)) }
	return ours, theirs
}

// theirTaken reads, off the clock, the fields that pion/rtcp leaves as bytes.
func theirTaken(app *rtcp.ApplicationDefined) (out values) {
	item := func(b []byte) (text string, rest []byte) { return string(b[2 : 2+b[1]]), b[2+b[1]:] }
	uri, rest := item(app.Data[4:])
	name, rest := item(rest)
	var participants uint16
	if len(rest) >= 4 {
		participants = binary.BigEndian.Uint16(rest[len(rest)-2:])
	}
	out.add(app.SubType, app.SSRC, binary.BigEndian.Uint32(app.Data), uri, name, participants)
	return out
}

type xmlLists struct {
	XMLName xml.Name `xml:"urn:ietf:params:xml:ns:resource-lists resource-lists"`
	Entries []struct {
		URI         string `xml:"uri,attr"`
		CopyControl string `xml:"urn:ietf:params:xml:ns:copycontrol copyControl,attr"`
	} `xml:"list>entry"`
}

func parseList(inputs [][]byte) (ours, theirs side) {
	var d resourcelists.Document
	ours.work = func(i int) error { return d.Parse(inputs[i]) }
	ours.result = func() (out values) {
		for e := range d.Entries() {
			out.add(e.URI, e.CopyControl)
		}
		return out
	}
	var lists xmlLists
	theirs.work = func(i int) error { lists.Entries = lists.Entries[:0]; return xml.Unmarshal(inputs[i], &lists) }
	theirs.result = func() (out values) {
		for _, e := range lists.Entries {
			out.add(e.URI, e.CopyControl)
		}
		return out
	}
	return ours, theirs
}
