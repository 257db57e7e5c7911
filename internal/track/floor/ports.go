package floor

import (
	"net/netip"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

// ports finds the line of a datagram. Both addresses decide where they can,
// since a server may use one port for all its clients.
type ports struct {
	paths map[decode.Hash]path
	ends  map[decode.Hash]tenancy
}

// path is a pair of addresses. Its key is the same in both directions.
type path struct {
	line   *Line
	caller decode.Hash
}

// tenancy is one address, with the latest line to claim it and the number of
// live lines that do.
type tenancy struct {
	line *Line
	side Side
	live int32
}

// routes holds the keys under which a line is filed, 0 where there is none.
type routes struct {
	ends [2]decode.Hash
	// agreed is the path in the SDP, and former the one before it, until formerEnds.
	agreed, former decode.Hash
	formerEnds     clock.Time
	// learnt has, by sender, a path of which only one address is in the SDP: that
	// of a NAT, or of a sender that does not use its receiving port.
	learnt [2]decode.Hash
	// exact says, by sender, that packets took the agreed path.
	exact [2]bool
}

// endKey keeps floor control apart from RTP, which may share its port.
func endKey(end netip.AddrPort, isFloor bool) decode.Hash {
	if !end.IsValid() {
		return 0
	}
	port := decode.Hash(end.Port())
	if isFloor {
		port |= 1 << 16
	}
	return decode.SumHost(end.Addr().As16()).With(port)
}

// find returns the line of a datagram and the side that sent it. With learn it
// remembers a path of which only one end was negotiated.
func (p *ports) find(place *model.Place, isFloor bool, now clock.Time, learn bool) (*Line, Side) {
	if len(p.paths)+len(p.ends) == 0 {
		return nil, 0
	}
	src, dst := endKey(place.Src, isFloor), endKey(place.Dst, isFloor)
	key := src + dst
	known, ok := p.paths[key]
	if ok && key == known.line.routes.former && now > known.line.routes.formerEnds {
		p.unfile(known.line, &known.line.routes.former)
		ok = false
	}
	if !ok {
		if isFloor && learn {
			if line, from := p.findByMediaPort(place); line != nil {
				return line, from
			}
			if line, from := p.findBySender(place, src, dst, now); line != nil {
				return line, from
			}
		}
		return p.findByOneEnd(src, dst, learn, false)
	}
	line, from := known.line, Callee
	if src == known.caller {
		from = Caller
	}
	if !line.live {
		// A call whose answer has not been seen may have taken the ports over.
		if newer, side := p.findByOneEnd(src, dst, learn, true); newer != nil {
			return newer, side
		}
	}
	if r := &line.routes; key == r.agreed && !r.exact[from] {
		if r.exact[from] = true; r.learnt[from] != 0 {
			// What was taken for a NAT was some other party.
			p.unfile(line, &r.learnt[from])
			line.Leg.forget()
		}
	}
	return line, from
}

// knows reports whether floor control between two addresses was agreed or learnt.
func (p *ports) knows(place *model.Place) bool {
	_, ok := p.paths[endKey(place.Src, true)+endKey(place.Dst, true)]
	return ok
}

// findByMediaPort returns the channel of floor control that one end of a leg has
// sent to the other's port for RTP or RTCP.
func (p *ports) findByMediaPort(place *model.Place) (*Line, Side) {
	for below := range uint16(2) {
		t := p.ends[endKey(netip.AddrPortFrom(place.Dst.Addr(), place.Dst.Port()-below), false)]
		if t.live != 1 || t.line == nil || !t.line.live || t.line.Channel == nil {
			continue
		}
		if line, from := t.line.Channel.Line, t.side.Other(); line.Ends[from].Addr.Addr() == place.Src.Addr() && line.Ends[t.side].Addr != place.Dst {
			return line, from
		}
	}
	return nil, 0
}

// findBySender returns the channel of floor control that comes from the address in
// one side's SDP and goes to the other's host, on a port that it has never used.
func (p *ports) findBySender(place *model.Place, src, dst decode.Hash, now clock.Time) (*Line, Side) {
	t := p.ends[src]
	if t.live != 1 || t.line == nil || !t.line.live || p.ends[dst].line != nil {
		return nil, 0
	}
	line, leg, to := t.line, t.line.Leg, t.side.Other()
	if line.Ends[to].Addr.Addr() != place.Dst.Addr() || line.routes.learnt[to] != 0 || !leg.Agreed(now) || !leg.hasServer {
		return nil, 0
	}
	// A server may have latched onto a port, or use this one for an unseen session too.
	if c := line.Channel; t.side == leg.Server && (!leg.Heard[to] || !c.Asked() && c.State != Released) {
		return nil, 0
	}
	return line, t.side
}

func (p *ports) findByOneEnd(src, dst decode.Hash, learn, unansweredOnly bool) (*Line, Side) {
	for i, key := range [...]decode.Hash{dst, src} {
		t := p.ends[key]
		line, from := t.line, t.side
		if i == 0 {
			from = from.Other()
		}
		if line == nil || line.Leg.ended || t.live > 1 || t.live == 1 && !line.live {
			continue
		}
		r := &line.routes
		unanswered := r.ends[t.side.Other()] == 0
		if unansweredOnly && (!unanswered || !line.live) || (r.exact[from] || r.learnt[from] != 0) && !line.Leg.Negotiating {
			continue
		}
		if learn {
			p.learn(line, from, src, dst)
		}
		return line, from
	}
	return nil, 0
}

func (p *ports) learn(line *Line, from Side, src, dst decode.Hash) {
	r := &line.routes
	p.unfile(line, &r.learnt[from])
	caller := src
	if from == Callee {
		caller = dst
	}
	r.learnt[from], p.paths[src+dst] = src+dst, path{line, caller}
}

// open files a line under its addresses, and returns the line that had its path.
func (p *ports) open(line *Line, now clock.Time) (displaced *Line) {
	r := &line.routes
	ends := [2]decode.Hash{endKey(line.Ends[Caller].Addr, line.IsFloor), endKey(line.Ends[Callee].Addr, line.IsFloor)}
	live := !line.Ends[Caller].Refuses && !line.Ends[Callee].Refuses && !line.Leg.ended
	if ends == r.ends && live == line.live {
		return nil
	}
	for side, key := range ends {
		if key == r.ends[side] && live == line.live {
			continue
		}
		p.leave(line, r.ends[side])
		if t := p.ends[key]; key != 0 && (live || t.live == 0) {
			if t.line, t.side = line, Side(side); live {
				t.live++
			}
			p.ends[key] = t
		}
	}
	r.ends, line.live = ends, live
	if ends[Caller] == 0 || ends[Callee] == 0 {
		return nil
	}
	return p.connect(line, now)
}

// connect files a line under its pair of addresses.
func (p *ports) connect(line *Line, now clock.Time) (displaced *Line) {
	r := &line.routes
	caller := endKey(line.Ends[Caller].Addr, line.IsFloor)
	key := caller + endKey(line.Ends[Callee].Addr, line.IsFloor)
	if line.Leg.Call == nil {
		line.live = true
	}
	if key == r.agreed {
		return nil
	}
	if displaced = p.paths[key].line; displaced == line {
		displaced = nil
	}
	p.unfile(line, &r.former)
	p.unfile(line, &r.learnt[Caller])
	p.unfile(line, &r.learnt[Callee])
	r.former, r.formerEnds = r.agreed, now+Patience
	r.agreed, r.exact, p.paths[key] = key, [2]bool{}, path{line, caller}
	return displaced
}

// leave takes a line off one address.
func (p *ports) leave(line *Line, key decode.Hash) {
	t, ok := p.ends[key]
	if !ok {
		return
	}
	if line.live {
		t.live--
	}
	if t.line == line {
		t.line = nil
	}
	if t.line == nil && t.live <= 0 {
		delete(p.ends, key)
	} else {
		p.ends[key] = t
	}
}

// vacate leaves a line with its paths alone.
func (p *ports) vacate(line *Line) {
	r := &line.routes
	for _, key := range r.ends {
		if key != 0 {
			p.leave(line, key)
		}
	}
	r.ends, line.live = [2]decode.Hash{}, false
}

func (p *ports) close(line *Line) {
	p.vacate(line)
	r := &line.routes
	for _, key := range [...]*decode.Hash{&r.agreed, &r.former, &r.learnt[Caller], &r.learnt[Callee]} {
		p.unfile(line, key)
	}
}

func (p *ports) unfile(line *Line, key *decode.Hash) {
	if *key != 0 && p.paths[*key].line == line {
		delete(p.paths, *key)
	}
	*key = 0
}
