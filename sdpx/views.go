package sdpx

import "github.com/pocwire/pocwire/internal/base/view"

// A value's parse method leaves its views uncapped, because faultAt places a
// fault by capacity and checking needs no views. Whatever hands a value to the
// caller goes through its read method instead, which caps them. The short ones
// stay out of line so that Parse is small enough to be inlined.

func (o *Origin) read(data []byte) Error {
	e := o.parse(data)
	o.Username, o.SessionID, o.Version = view.Cap(o.Username), view.Cap(o.SessionID), view.Cap(o.Version)
	o.NetType, o.AddrType, o.Address = view.Cap(o.NetType), view.Cap(o.AddrType), view.Cap(o.Address)
	return e
}

//go:noinline
func (b *Bandwidth) read(data []byte) Error {
	e := b.parse(data)
	b.Type = view.Cap(b.Type)
	return e
}

func (l *MediaLine) read(data []byte) Error {
	e := l.parse(data)
	l.Type, l.Proto, l.Formats = view.Cap(l.Type), view.Cap(l.Proto), view.Cap(l.Formats)
	return e
}

func (c *Connection) read(data []byte) Error {
	e := c.parse(data)
	c.capViews()
	return e
}

func (c *Connection) capViews() {
	c.NetType, c.AddrType, c.Address = view.Cap(c.NetType), view.Cap(c.AddrType), view.Cap(c.Address)
}

func (r *RTPMap) read(data []byte) Error {
	e := r.parse(data)
	r.Encoding, r.Params = view.Cap(r.Encoding), view.Cap(r.Params)
	return e
}

func (f *Fmtp) read(data []byte) Error {
	e := f.parse(data)
	f.Format, f.Params = view.Cap(f.Format), view.Cap(f.Params)
	return e
}

func (r *RTCP) read(data []byte) Error {
	e := r.parse(data)
	r.Connection.capViews()
	return e
}

func (f *FloorID) read(data []byte) Error {
	e := f.parse(data)
	f.ID, f.Labels = view.Cap(f.ID), view.Cap(f.Labels)
	return e
}

//go:noinline
func (q *QoE) read(data []byte) Error {
	e := q.parse(data)
	q.Profile = view.Cap(q.Profile)
	return e
}

func (u *MSRPURI) read(data []byte) Error {
	e := u.parse(data)
	u.User, u.Host, u.SessionID = view.Cap(u.User), view.Cap(u.Host), view.Cap(u.SessionID)
	u.Transport, u.Params = view.Cap(u.Transport), view.Cap(u.Params)
	return e
}

//go:noinline
func (p *TBCPParams) read(data []byte) Error {
	e := p.parse(data)
	p.Raw = view.Cap(p.Raw)
	return e
}
