package decode

import (
	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/tbcp"
)

// FloorFault is a fault in a datagram of floor control. Its Offset counts in Data.
type FloorFault struct {
	tbcp.Error
	// Frame is the RTCP packet that it lies in.
	Frame tbcp.Frame
}

// DecodeFloor reads a datagram as floor control, whatever it looks like.
func (m *Message) DecodeFloor() {
	m.Protocol, m.Profiles = model.Floor, model.PoC
	m.Packets, m.FloorFaults = m.Packets[:0], m.FloorFaults[:0]
	for frame := range tbcp.Frames(m.Data) {
		if frame.IsFloor() {
			m.Packets = extend(m.Packets)
			p := &m.Packets[len(m.Packets)-1]
			_ = p.ParseFrame(frame) // it refuses only what is not a floor message
			for e := range p.Errors() {
				m.addFloorFault(frame, e)
			}
		} else if rtp.IsControl(frame.Data) {
			for e := range frame.Errors() {
				// SRTCP on a shared port ends with bytes that no length covers.
				if e.Kind != tbcp.ErrStrayBytes || len(m.Packets) > 0 {
					m.addFloorFault(frame, e)
				}
			}
		}
	}
}

func (m *Message) addFloorFault(frame tbcp.Frame, e tbcp.Error) {
	e.Offset += frame.Offset
	m.FloorFaults = append(m.FloorFaults, FloorFault{e, frame})
}
