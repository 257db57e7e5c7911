// Package layer makes TBCP and MBCP floor messages a gopacket layer.
//
// Floor control has no well-known port, so gopacket cannot find it alone. Decode a
// UDP payload as [LayerTypeFloor] when tbcp.Recognize accepts it, or pass that type to
// layers.RegisterUDPPortLayerType for a port that SDP negotiated.
package layer

import (
	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/mbcp"
	"github.com/pocwire/pocwire/tbcp"
)

const layerNumber = 20204

// LayerTypeFloor is the type of a [Floor] layer, and its decoder. Its number, 20204,
// lies in the range that gopacket leaves to other packages.
var LayerTypeFloor = gopacket.RegisterLayerType(layerNumber, gopacket.LayerTypeMetadata{
	Name: "PoCFloor", Decoder: gopacket.DecodeFunc(decode),
})

// Floor is one floor message. It is a gopacket.DecodingLayer, SerializableLayer and
// ApplicationLayer. A compound datagram gives one layer for each floor message, and
// the RTCP packets after the last become the payload.
//
// After decoding, its views point into the data that was decoded. Decoding is as
// lenient as Parse: call Validate or Errors for the message's faults.
type Floor struct {
	mbcp.Packet
	// Before holds the other RTCP packets, such as reports, that precede the
	// message. They are part of the layer's contents, and are serialized with it.
	Before []byte

	contents, payload []byte
	encoded           []byte
}

func decode(data []byte, builder gopacket.PacketBuilder) error {
	f := new(Floor)
	if err := f.DecodeFromBytes(data, builder); err != nil {
		return err
	}
	builder.AddLayer(f)
	builder.SetApplicationLayer(f)
	if len(f.payload) == 0 {
		return nil
	}
	return builder.NextDecoder(f.NextLayerType())
}

// DecodeFromBytes reads the first floor message of a datagram. It fails with
// tbcp.ErrNotFloor if there is none, and tells feedback if the message is cut.
func (f *Floor) DecodeFromBytes(data []byte, feedback gopacket.DecodeFeedback) error {
	for frame := range tbcp.Frames(data) {
		if f.ParseFrame(frame) != nil {
			continue
		}
		end := frame.Offset + len(frame.Data)
		f.Before, f.contents, f.payload = view.Cap(data[:frame.Offset]), view.Cap(data[:end]), view.Cap(data[end:])
		for e := range frame.Errors() {
			if e.Kind == tbcp.ErrLength {
				feedback.SetTruncated()
			}
		}
		return nil
	}
	f.Reset()
	_ = f.Parse(nil) // so that Validate and SerializeTo fail too
	return tbcp.ErrNotFloor
}

// SerializeTo prepends Before and the message. As with Append, a decoded message
// that was not edited keeps its bytes, and any other gets its length computed,
// whatever the options say.
func (f *Floor) SerializeTo(buffer gopacket.SerializeBuffer, _ gopacket.SerializeOptions) (err error) {
	if f.encoded, err = f.Append(append(f.encoded[:0], f.Before...)); err != nil {
		return err
	}
	room, err := buffer.PrependBytes(len(f.encoded))
	copy(room, f.encoded)
	return err
}

// Reset empties the layer, but keeps its buffers.
func (f *Floor) Reset() {
	f.Packet.Reset()
	f.Before, f.contents, f.payload = nil, nil, nil
}

// LayerType returns LayerTypeFloor.
func (f *Floor) LayerType() gopacket.LayerType { return LayerTypeFloor }

// CanDecode returns LayerTypeFloor.
func (f *Floor) CanDecode() gopacket.LayerClass { return LayerTypeFloor }

// NextLayerType returns LayerTypeFloor if the datagram holds another floor message.
// A DecodingLayerParser then decodes that into the same Floor, which ends up with
// the last one; use tbcp.Frames to see each.
func (f *Floor) NextLayerType() gopacket.LayerType {
	if tbcp.Recognize(f.payload) {
		return layerNumber // naming LayerTypeFloor would be an initialization cycle
	}
	return gopacket.LayerTypePayload
}

// LayerContents returns the decoded bytes of Before and the message.
func (f *Floor) LayerContents() []byte { return f.contents }

// LayerPayload returns the rest of the datagram.
func (f *Floor) LayerPayload() []byte { return f.payload }

// Payload returns the message's body.
func (f *Floor) Payload() []byte { return f.Body() }
