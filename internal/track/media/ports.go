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
type ports struct {
	paths decode.Index[path]
	ends  decode.Index[port]
	// spare has the entries that ends has given up.
	spare []*port
}

// path is a pair of addresses, or none if its key is 0. The key is the same in
// both directions.
type path struct {
	line        *Line
	key, caller decode.Hash
}

// port is one address, with the latest line to claim it and the number of live
// lines that do.
type port struct {
	line *Line
	side Side
	live int32
}

// hasOneLine reports whether line is live, and alone on the port.
func (p port) hasOneLine() bool { return p.live == 1 && p.line != nil && p.line.live }

// routes holds what a line is filed under. A key is 0 where there is none.
type routes struct {
	ends [2]decode.Hash
	// agreed is the path in the SDP.
	agreed path
	// detours is nil until the line has one.
	detours *detours
	// exact says, by sender, that packets took the agreed path.
	exact [2]bool
}

// detours are the paths beside the agreed one, which few lines have.
type detours struct {
	// former was agreed before, and counts until formerEnds.
	former     path
	formerEnds clock.Time
	// learnt has, by sender, a path of which only one address is in the SDP: that
	// of a NAT, or of a sender that does not use its receiving port.
	learnt [2]path
	// left has, by side, the address that new SDP last replaced.
	left [2]decode.Hash
}

func (r *routes) wasAddress(side Side, key decode.Hash) bool {
	return r.detours != nil && r.detours.left[side] == key
}

func (r *routes) hasLearnt(from Side) bool {
	return r.detours != nil && r.detours.learnt[from].key != 0
}

func (r *routes) withDetours() *detours {
	if r.detours == nil {
		r.detours = new(detours)
	}
	return r.detours
}

// keySeed differs from run to run, so that no capture can crowd one part of the index.
var keySeed = decode.Sum([]byte("ports"))

// endKey keeps the kinds of line apart, since they may share a port.
func endKey(end netip.AddrPort, kind Kind) decode.Hash {
	if !end.IsValid() {
		return 0
	}
	return decode.SumHost(end.Addr().As16()).With(keySeed + decode.Hash(kind)<<16 + decode.Hash(end.Port()))
}

func pathKey(place *model.Place, kind Kind) decode.Hash {
	return endKey(place.Src, kind) + endKey(place.Dst, kind)
}

// find returns the line of a datagram and the side that sent it. With learn it
// remembers a path of which only one end was negotiated. A known path takes one lookup.
func (p *ports) find(place *model.Place, kind Kind, now clock.Time, learn bool) (*Line, Side) {
	if p.paths.Len()+p.ends.Len() == 0 {
		return nil, 0
	}
	src, dst := endKey(place.Src, kind), endKey(place.Dst, kind)
	key := src + dst
	known := p.paths.Get(key)
	if known != nil {
		if d := known.line.routes.detours; d != nil && key == d.former.key && now > d.formerEnds {
			p.unfile(&d.former)
			known = nil
		}
	}
	if known == nil {
		if kind == Control && learn {
			if found, from := p.findByStreamPort(place); found != nil {
				return found, from
			}
			if found, from := p.findBySender(place, src, dst, now); found != nil {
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
		if newer, side := p.findByOneEnd(src, dst, learn, true); newer != nil {
			return newer, side
		}
	}
	if r := &line.routes; key == r.agreed.key && !r.exact[from] {
		r.exact[from] = true
		if r.hasLearnt(from) {
			// What was taken for a NAT was some other party.
			p.unfile(&r.detours.learnt[from])
			line.Leg.owner.Restart()
		}
	}
	return line, from
}

// knows reports whether a path was agreed or learnt.
func (p *ports) knows(place *model.Place, kind Kind) bool {
	return p.paths.Get(pathKey(place, kind)) != nil
}

// findByStreamPort returns the line of control that one end of a leg has sent to
// the other's port for RTP or RTCP.
func (p *ports) findByStreamPort(place *model.Place) (*Line, Side) {
	for below := range uint16(2) {
		to := p.at(endKey(netip.AddrPortFrom(place.Dst.Addr(), place.Dst.Port()-below), Stream))
		if !to.hasOneLine() || to.line.Control == nil {
			continue
		}
		line, from := to.line.Control, to.side.Other()
		if line.Ends[from].Addr.Addr() == place.Src.Addr() && line.Ends[to.side].Addr != place.Dst {
			return line, from
		}
	}
	return nil, 0
}

// findBySender returns the line of control that comes from the address in one
// side's SDP and goes to the other's host, on a port that it has never used.
func (p *ports) findBySender(place *model.Place, src, dst decode.Hash, now clock.Time) (*Line, Side) {
	from := p.at(src)
	if !from.hasOneLine() || p.at(dst).line != nil {
		return nil, 0
	}
	line, to := from.line, from.side.Other()
	toPeer := line.Ends[to].Addr.Addr() == place.Dst.Addr() && !line.routes.hasLearnt(to)
	if !toPeer || !line.Leg.Agreed(now) || !line.Leg.owner.Claims(line, from.side) {
		return nil, 0
	}
	return line, from.side
}

func (p *ports) findByOneEnd(src, dst decode.Hash, learn, unansweredOnly bool) (*Line, Side) {
	for i, key := range [...]decode.Hash{dst, src} {
		end := p.at(key)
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
		hasOtherPath := (r.exact[from] || r.hasLearnt(from)) && !line.Leg.Negotiating
		if unansweredOnly && !unanswered || hasOtherPath {
			continue
		}
		if learn {
			p.learn(line, from, src, dst)
		}
		return line, from
	}
	return nil, 0
}

// nearest returns the line that has one address of an RTP packet which find has not
// placed, and the side in whose direction the packet goes.
func (p *ports) nearest(place *model.Place) (*Line, Side) {
	if p.ends.Len() == 0 {
		return nil, 0
	}
	if end := p.at(endKey(place.Dst, Stream)); end.line != nil {
		return end.line, end.side.Other()
	}
	end := p.at(endKey(place.Src, Stream))
	return end.line, end.side
}

func (p *ports) learn(line *Line, from Side, src, dst decode.Hash) {
	learnt := &line.routes.withDetours().learnt[from]
	p.unfile(learnt)
	*learnt = path{line: line, key: src + dst, caller: src}
	if from == Callee {
		learnt.caller = dst
	}
	p.paths.Put(learnt.key, learnt)
}

// open files a line under its addresses, and returns the line that had its path.
func (p *ports) open(line *Line, now clock.Time) (displaced *Line) {
	r := &line.routes
	ends := [2]decode.Hash{endKey(line.Ends[Caller].Addr, line.Kind), endKey(line.Ends[Callee].Addr, line.Kind)}
	live := !line.refused() && !line.Leg.ended
	if ends == r.ends && live == line.live {
		return nil
	}
	for side, key := range ends {
		if key == r.ends[side] && live == line.live {
			continue
		}
		p.leave(line, r.ends[side])
		if old := r.ends[side]; old != 0 && old != key {
			r.withDetours().left[side] = old
		}
		if key == 0 {
			continue
		}
		if end := p.claim(key); live || end.live == 0 {
			end.line, end.side = line, Side(side)
			if live {
				end.live++
			}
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
	caller := endKey(line.Ends[Caller].Addr, line.Kind)
	key := caller + endKey(line.Ends[Callee].Addr, line.Kind)
	if key == r.agreed.key {
		return nil
	}
	if earlier := p.lineOf(key); earlier != line {
		displaced = earlier
	}
	p.unfileDetours(r)
	if r.agreed.key != 0 {
		d := r.withDetours()
		d.former, d.formerEnds = r.agreed, now+overlap
		if p.paths.Get(d.former.key) == &r.agreed {
			p.paths.Put(d.former.key, &d.former)
		}
	}
	r.agreed, r.exact = path{line, key, caller}, [2]bool{}
	p.paths.Put(key, &r.agreed)
	return displaced
}

// lineOf returns the line that is filed under a path's key, or nil.
func (p *ports) lineOf(key decode.Hash) *Line {
	if known := p.paths.Get(key); known != nil {
		return known.line
	}
	return nil
}

// at returns what is known of an address, which may be nothing.
func (p *ports) at(key decode.Hash) port {
	if end := p.ends.Get(key); end != nil {
		return *end
	}
	return port{}
}

// claim returns the entry of an address, and makes one if there is none.
func (p *ports) claim(key decode.Hash) *port {
	end := p.ends.Get(key)
	if end != nil {
		return end
	}
	if last := len(p.spare) - 1; last >= 0 {
		end, p.spare = p.spare[last], p.spare[:last]
	} else {
		end = new(port)
	}
	p.ends.Put(key, end)
	return end
}

// leave takes a line off one address.
func (p *ports) leave(line *Line, key decode.Hash) {
	end := p.ends.Get(key)
	if end == nil {
		return
	}
	if line.live {
		end.live--
	}
	if end.line == line {
		end.line = nil
	}
	if end.line == nil && end.live <= 0 {
		p.ends.Delete(key)
		*end = port{}
		p.spare = append(p.spare, end)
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
	p.unfile(&line.routes.agreed)
	p.unfileDetours(&line.routes)
}

func (p *ports) unfileDetours(r *routes) {
	if d := r.detours; d != nil {
		p.unfile(&d.former)
		p.unfile(&d.learnt[Caller])
		p.unfile(&d.learnt[Callee])
	}
}

// unfile gives up a path, which another line may have taken over by now.
func (p *ports) unfile(own *path) {
	if own.key != 0 && p.lineOf(own.key) == own.line {
		p.paths.Delete(own.key)
	}
	*own = path{}
}
