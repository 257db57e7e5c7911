package decode

import (
	"cmp"

	"github.com/pocwire/pocwire/internal/decode/dialect"
	"github.com/pocwire/pocwire/internal/model"
)

// DecodeFloor reads a datagram as floor control, whatever it looks like.
func (m *Message) DecodeFloor() { m.DecodeFloorAs(cmp.Or(dialect.OfDatagram(m.Data), dialect.TBCP)) }

// DecodeFloorAs reads a datagram as floor control of one dialect.
func (m *Message) DecodeFloorAs(d dialect.Dialect) {
	m.Reset()
	m.Protocol, m.Profiles, m.Dialect = model.Floor, d.Profiles(), d
	d.Decode(m.Data, &m.Datagram)
}
