// Package layer makes MCPTT's MCPT and MCPC messages a gopacket layer.
//
// They have no well-known port. Decode a UDP payload as [LayerTypeFloor] when
// mcptt.Recognize accepts it, or register that type for a port that SDP negotiated.
package layer

import (
	"github.com/google/gopacket"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/mcptt"
	"github.com/pocwire/pocwire/tbcp"
)

const layerNumber = 20205

// LayerTypeFloor is the type of a [Floor] layer, and its decoder. Its number is 20205.
var LayerTypeFloor = gopacket.RegisterLayerType(layerNumber, gopacket.LayerTypeMetadata{
	Name: "MCPTTFloor",
	Decoder: gopacket.DecodeFunc(func(data []byte, builder gopacket.PacketBuilder) error {
		return new(Floor).addTo(builder, data)
	}),
})

// Floor is one message, as a gopacket.DecodingLayer, SerializableLayer and
// ApplicationLayer. A datagram gives one layer for each of its messages. After
// decoding, its views point into the data; call Validate or Errors for its faults.
type Floor struct {
	mcptt.Packet
	// Before holds any other RTCP packets that precede the message, though MCPTT
	// allows none. They are part of the layer's contents, and are serialized with it.
	Before []byte

	contents, payload, encoded []byte
}

func (f *Floor) addTo(builder gopacket.PacketBuilder, data []byte) error {
	if err := f.DecodeFromBytes(data, builder); err != nil {
		return err
	}
	builder.AddLayer(f)
	builder.SetApplicationLayer(f)
	if len(f.payload) > 0 {
		return builder.NextDecoder(f.NextLayerType())
	}
	return nil
}

// DecodeFromBytes reads the first message of a datagram. It fails with
// mcptt.ErrNotFloor if there is none, and tells feedback if the message is cut.
func (f *Floor) DecodeFromBytes(data []byte, feedback gopacket.DecodeFeedback) error {
	f.Reset()
	for frame := range tbcp.Frames(data) {
		if f.ParseFrame(frame) == nil {
			f.Before = view.Cap(data[:frame.Offset])
			f.contents = view.Cap(data[:frame.Offset+len(frame.Data)])
			f.payload = view.Cap(data[len(f.contents):])
			reportTruncation(frame, feedback)
			return nil
		}
	}
	return f.Parse(nil)
}

func reportTruncation(frame tbcp.Frame, feedback gopacket.DecodeFeedback) {
	for e := range frame.Errors() {
		if e.Kind == tbcp.ErrLength {
			feedback.SetTruncated()
		}
	}
}

// SerializeTo prepends Before and what Append writes, whatever the options say.
func (f *Floor) SerializeTo(buffer gopacket.SerializeBuffer, _ gopacket.SerializeOptions) error {
	encoded, err := f.Append(append(f.encoded[:0], f.Before...))
	if err != nil {
		return err
	}
	f.encoded = encoded
	room, err := buffer.PrependBytes(len(encoded))
	copy(room, encoded)
	return err
}

// Reset empties the layer, but keeps its buffers.
func (f *Floor) Reset() {
	f.Packet.Reset()
	f.Before, f.contents, f.payload = nil, nil, nil
}

// LayerType returns LayerTypeFloor.
func (f *Floor) LayerType() gopacket.LayerType { return layerNumber }

// CanDecode returns LayerTypeFloor.
func (f *Floor) CanDecode() gopacket.LayerClass { return f.LayerType() }

// NextLayerType returns LayerTypeFloor if the datagram holds another message. A
// DecodingLayerParser decodes that into the same Floor; use tbcp.Frames to see each.
func (f *Floor) NextLayerType() gopacket.LayerType {
	if mcptt.Recognize(f.payload) {
		return layerNumber
	}
	return gopacket.LayerTypePayload
}

// LayerContents returns the decoded bytes of Before and the message.
func (f *Floor) LayerContents() []byte { return f.contents }

// LayerPayload returns the rest of the datagram.
func (f *Floor) LayerPayload() []byte { return f.payload }

// Payload returns the message's body.
func (f *Floor) Payload() []byte { return f.Body() }
