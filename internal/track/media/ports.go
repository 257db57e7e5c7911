package media

import (
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/model/clock"
)

// overlap is how long a line is still found by the path that new SDP replaced.
const overlap = 6 * time.Second

// ports finds the line of a datagram. Both addresses decide where they can,
// since a server may use one port for all its clients.
type ports[O Owner] struct {
	paths map[decode.Hash]path[O]
	ends  map[decode.Hash]port[O]
}

// owned is a line with the owner of its leg. The zero value is no line.
type owned[O Owner] struct {
	line  *Line
	owner O
}

// path is a pair of addresses. Its key is the same in both directions.
type path[O Owner] struct {
	owned[O]
	caller decode.Hash
}

// port is one address, with the latest line to claim it and the number of live
// lines that do.
type port[O Owner] struct {
	owned[O]
	side Side
	live int32
}

// hasOneLine reports whether line is live, and alone on the port.
func (p *port[O]) hasOneLine() bool { return p.live == 1 && p.line != nil && p.line.live }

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

// endKey keeps the kinds of line apart, since they may share a port.
func endKey(end netip.AddrPort, kind Kind) decode.Hash {
	if !end.IsValid() {
		return 0
	}
	return decode.SumHost(end.Addr().As16()).With(decode.Hash(kind)<<16 | decode.Hash(end.Port()))
}

func pathKey(place *model.Place, kind Kind) decode.Hash {
	return endKey(place.Src, kind) + endKey(place.Dst, kind)
}

// find returns the line of a datagram and the side that sent it. With learn it
// remembers a path of which only one end was negotiated. A known path takes one lookup.
func (p *ports[O]) find(place *model.Place, kind Kind, now clock.Time, learn bool) (owned[O], Side) {
	if len(p.paths)+len(p.ends) == 0 {
		return owned[O]{}, 0
	}
	src, dst := endKey(place.Src, kind), endKey(place.Dst, kind)
	key := src + dst
	known, ok := p.paths[key]
	if ok && key == known.line.routes.former && now > known.line.routes.formerEnds {
		p.unfile(known.line, &known.line.routes.former)
		ok = false
	}
	if !ok {
		if kind == Control && learn {
			if found, from := p.findByStreamPort(place); found.line != nil {
				return found, from
			}
			if found, from := p.findBySender(place, src, dst, now); found.line != nil {
				return found, from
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
		if newer, side := p.findByOneEnd(src, dst, learn, true); newer.line != nil {
			return newer, side
		}
	}
	if r := &line.routes; key == r.agreed && !r.exact[from] {
		r.exact[from] = true
		if r.learnt[from] != 0 {
			// What was taken for a NAT was some other party.
			p.unfile(line, &r.learnt[from])
			known.owner.Restart()
		}
	}
	return known.owned, from
}

// knows reports whether a path was agreed or learnt.
func (p *ports[O]) knows(place *model.Place, kind Kind) bool {
	_, ok := p.paths[pathKey(place, kind)]
	return ok
}

// findByStreamPort returns the line of control that one end of a leg has sent to
// the other's port for RTP or RTCP.
func (p *ports[O]) findByStreamPort(place *model.Place) (owned[O], Side) {
	for below := range uint16(2) {
		to := p.ends[endKey(netip.AddrPortFrom(place.Dst.Addr(), place.Dst.Port()-below), Stream)]
		if !to.hasOneLine() || to.line.Control == nil {
			continue
		}
		line, from := to.line.Control, to.side.Other()
		if line.Ends[from].Addr.Addr() == place.Src.Addr() && line.Ends[to.side].Addr != place.Dst {
			return owned[O]{line, to.owner}, from
		}
	}
	return owned[O]{}, 0
}

// findBySender returns the line of control that comes from the address in one
// side's SDP and goes to the other's host, on a port that it has never used.
func (p *ports[O]) findBySender(place *model.Place, src, dst decode.Hash, now clock.Time) (owned[O], Side) {
	from := p.ends[src]
	if !from.hasOneLine() || p.ends[dst].line != nil {
		return owned[O]{}, 0
	}
	line, to := from.line, from.side.Other()
	toPeer := line.Ends[to].Addr.Addr() == place.Dst.Addr() && line.routes.learnt[to] == 0
	if !toPeer || !line.Leg.Agreed(now) || !from.owner.Claims(line, from.side) {
		return owned[O]{}, 0
	}
	return from.owned, from.side
}

func (p *ports[O]) findByOneEnd(src, dst decode.Hash, learn, unansweredOnly bool) (owned[O], Side) {
	for i, key := range [...]decode.Hash{dst, src} {
		end := p.ends[key]
		line, from := end.line, end.side
		if i == 0 {
			from = from.Other()
		}
		contested := end.live > 0 && !end.hasOneLine()
		if line == nil || line.Leg.ended || contested {
			continue
		}
		r := &line.routes
		unanswered := line.live && r.ends[end.side.Other()] == 0
		hasOtherPath := (r.exact[from] || r.learnt[from] != 0) && !line.Leg.Negotiating
		if unansweredOnly && !unanswered || hasOtherPath {
			continue
		}
		if learn {
			p.learn(end.owned, from, src, dst)
		}
		return end.owned, from
	}
	return owned[O]{}, 0
}

func (p *ports[O]) learn(o owned[O], from Side, src, dst decode.Hash) {
	r := &o.line.routes
	p.unfile(o.line, &r.learnt[from])
	caller := src
	if from == Callee {
		caller = dst
	}
	r.learnt[from] = src + dst
	p.paths[src+dst] = path[O]{o, caller}
}

// open files a line under its addresses, and returns the line that had its path.
func (p *ports[O]) open(o owned[O], now clock.Time) (displaced owned[O]) {
	line, r := o.line, &o.line.routes
	ends := [2]decode.Hash{endKey(line.Ends[Caller].Addr, line.Kind), endKey(line.Ends[Callee].Addr, line.Kind)}
	live := !line.refused() && !line.Leg.ended
	if ends == r.ends && live == line.live {
		return displaced
	}
	for side, key := range ends {
		if key == r.ends[side] && live == line.live {
			continue
		}
		p.leave(line, r.ends[side])
		if end := p.ends[key]; key != 0 && (live || end.live == 0) {
			end.owned, end.side = o, Side(side)
			if live {
				end.live++
			}
			p.ends[key] = end
		}
	}
	r.ends, line.live = ends, live
	if ends[Caller] == 0 || ends[Callee] == 0 {
		return displaced
	}
	return p.connect(o, now)
}

// connect files a line under its pair of addresses.
func (p *ports[O]) connect(o owned[O], now clock.Time) (displaced owned[O]) {
	line, r := o.line, &o.line.routes
	caller := endKey(line.Ends[Caller].Addr, line.Kind)
	key := caller + endKey(line.Ends[Callee].Addr, line.Kind)
	if key == r.agreed {
		return displaced
	}
	if earlier := p.paths[key]; earlier.line != line {
		displaced = earlier.owned
	}
	p.unfile(line, &r.former)
	p.unfile(line, &r.learnt[Caller])
	p.unfile(line, &r.learnt[Callee])
	r.former, r.formerEnds = r.agreed, now+overlap
	r.agreed, r.exact = key, [2]bool{}
	p.paths[key] = path[O]{o, caller}
	return displaced
}

// leave takes a line off one address.
func (p *ports[O]) leave(line *Line, key decode.Hash) {
	end, ok := p.ends[key]
	if !ok {
		return
	}
	if line.live {
		end.live--
	}
	if end.line == line {
		end.owned = owned[O]{}
	}
	if end.line == nil && end.live <= 0 {
		delete(p.ends, key)
	} else {
		p.ends[key] = end
	}
}

// vacate leaves a line with its paths alone.
func (p *ports[O]) vacate(line *Line) {
	r := &line.routes
	for _, key := range r.ends {
		if key != 0 {
			p.leave(line, key)
		}
	}
	r.ends, line.live = [2]decode.Hash{}, false
}

func (p *ports[O]) close(line *Line) {
	p.vacate(line)
	r := &line.routes
	for _, key := range [...]*decode.Hash{&r.agreed, &r.former, &r.learnt[Caller], &r.learnt[Callee]} {
		p.unfile(line, key)
	}
}

func (p *ports[O]) unfile(line *Line, key *decode.Hash) {
	if *key != 0 && p.paths[*key].line == line {
		delete(p.paths, *key)
	}
	*key = 0
}
