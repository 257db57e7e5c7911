package decode

import "github.com/pocwire/pocwire/tbcp"

// FloorFault is a fault in a datagram of class Floor. Its Offset counts in Data.
type FloorFault struct {
	tbcp.Error
	// Frame is the RTCP packet that it lies in.
	Frame tbcp.Frame
}

// DecodeFloor reads a datagram as floor control, whatever it looks like.
func (m *Message) DecodeFloor() {
	m.Class, m.PoC = Floor, true
	m.Packets, m.FloorFaults = m.Packets[:0], m.FloorFaults[:0]
	for frame := range tbcp.Frames(m.Data) {
		if frame.IsFloor() {
			m.Packets = extend(m.Packets)
			p := &m.Packets[len(m.Packets)-1]
			_ = p.ParseFrame(frame) // it refuses only what is not a floor message
			for e := range p.Errors() {
				m.addFloorFault(frame, e)
			}
		} else if IsRTCP(frame.Data) {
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

// IsRTCP reports whether data starts with version 2 and a packet type of RTCP.
func IsRTCP(data []byte) bool {
	return len(data) >= 4 && data[0]>>6 == 2 && data[1] >= 192 && data[1] <= 223
}
