// Package packet takes a frame down through its link, IP, fragments and tunnels
// to a transport. It emits what UDP and SCTP carry, and hands TCP to package stream.
package packet

import (
	"encoding/binary"
	"net/netip"

	"github.com/google/gopacket/layers"

	"github.com/pocwire/pocwire/internal/input/internal/hep"
	"github.com/pocwire/pocwire/internal/input/internal/limit"
	"github.com/pocwire/pocwire/internal/input/internal/sink"
	"github.com/pocwire/pocwire/internal/input/internal/sniff"
	"github.com/pocwire/pocwire/internal/input/internal/store"
	"github.com/pocwire/pocwire/internal/input/pcapfile"
	"github.com/pocwire/pocwire/internal/input/stream"
	"github.com/pocwire/pocwire/internal/model"
)

// Decoder takes frames apart. It keeps nothing from one frame to the next: what
// must wait goes to fragments, associations or streams.
type Decoder struct {
	out    *sink.Sink
	packet packet
	layers decodingLayers

	mirror       *hep.Reader
	fragments    defragmenter
	associations sctpReader
	streams      *stream.Reassembler
}

// NewDecoder returns a Decoder that emits to out and hands TCP segments to streams.
func NewDecoder(out *sink.Sink, buffers *store.Buffers, streams *stream.Reassembler) *Decoder {
	d := &Decoder{out: out, mirror: hep.NewReader(out), streams: streams}
	d.fragments = defragmenter{out: out, buffers: buffers, decoder: d}
	d.associations = sctpReader{out: out, buffers: buffers}
	return d
}

// Decode reads the frame that the sink's Now stands for.
func (d *Decoder) Decode(frame *pcapfile.Frame) {
	p := &d.packet
	*p = packet{at: d.out.Now, cause: model.SkipDamaged}
	if frame.Snapped {
		p.cause = model.SkipSnapLength
		d.out.NoteSnapped(len(frame.Data))
	}
	if frame.TooLarge {
		d.overLimit(limit.OverFrame, p)
		return
	}
	d.link(p, frame.LinkType, frame.Data)
}

// Full reports whether fragments or associations hold more memory than they may.
func (d *Decoder) Full() bool {
	return d.fragments.datagrams.Full(limit.FragmentBytes) || d.associations.table.Full(limit.FragmentBytes)
}

// Evict ends the state that has expired by now or exceeds its cap, that of the
// streams included. Datagrams go first, since their starts still feed the others.
func (d *Decoder) Evict(now int64) {
	d.fragments.datagrams.Evict(now-limit.FragmentLifetime, limit.FragmentBytes, d.fragments.abandon)
	d.streams.Evict(now)
	d.associations.table.Evict(now-limit.ConnectionLifetime, limit.FragmentBytes, d.associations.close)
}

// decodingLayers are reused for every packet. A tunnel decodes into them again,
// so each is read before descending.
//
// gopacket has no DecodingLayer for SLL2, MPLS, PPPoE, ERSPAN III or ESP. Those for
// SLL, GRE, ERSPAN II, GTP and Geneve panic on a short packet, and the one for
// GTP also prints to standard output. All of these are decoded in this package,
// as are loopback and VXLAN, which need only their fixed size passed over.
type decodingLayers struct {
	ethernet layers.Ethernet
	vlan     layers.Dot1Q
	ipv4     layers.IPv4
	udp      layers.UDP
	tcp      layers.TCP
}

// packet is what is known of a frame on its way down through the layers.
type packet struct {
	at       sink.Stamp
	src, dst netip.Addr
	// missing is how many bytes the innermost IP packet lacks at its end.
	missing int
	// cause is why bytes are lacking, if any are.
	cause   model.Skip
	tunnels int
	// protected is set inside ESP.
	protected bool
}

func (p *packet) route(transport model.Transport, srcPort, dstPort uint16) sink.Route {
	return sink.Route{Src: netip.AddrPortFrom(p.src, srcPort), Dst: netip.AddrPortFrom(p.dst, dstPort), Transport: transport}
}

// cutBy returns why the packet lacks its end, or SkipNone if it is whole.
func (p *packet) cutBy() model.Skip {
	if p.missing == 0 {
		return model.SkipNone
	}
	return p.cause
}

// unreadable counts a packet whose headers end early or contradict themselves.
func (d *Decoder) unreadable(p *packet) { d.packetGap(p.cause, p) }

func (d *Decoder) packetGap(cause model.Skip, p *packet) {
	via := p.route(model.UnknownTransport, 0, 0)
	d.out.Gap(cause, &via, p.at)
}

func (d *Decoder) overLimit(detail string, p *packet) {
	d.out.Explain(model.SkipOverLimit, detail)
	d.packetGap(model.SkipOverLimit, p)
}

// after returns what follows a header of n bytes, or counts the packet as unreadable.
func (d *Decoder) after(p *packet, data []byte, n int) ([]byte, bool) {
	if len(data) < n {
		d.unreadable(p)
		return nil, false
	}
	return data[n:], true
}

// unknownWrapping counts the payload of a protocol that is not read, if a SIP
// message stands in it. The protocol is named by a text and a number.
func (d *Decoder) unknownWrapping(via *sink.Route, at sink.Stamp, data []byte, what string, number int) {
	if sniff.FindSIP(data, 0).Found {
		d.out.ExplainNumber(model.SkipUnknownEncapsulation, what, number)
		d.out.Gap(model.SkipUnknownEncapsulation, via, at)
	}
}

func be16(b []byte) uint16 { return binary.BigEndian.Uint16(b) }

func be32(b []byte) uint32 { return binary.BigEndian.Uint32(b) }
