package media

import (
	"math"
	"net/netip"
	"time"

	"github.com/pocwire/pocwire/internal/base/rtp"
	"github.com/pocwire/pocwire/internal/model/clock"
)

// Signs is a set of the ways in which an RTP packet departs from the SDP or from
// the packets before it. A packet without any needs no rule.
type Signs uint16

// The signs. The first two are on each such packet, and the others once for a
// flow under one description.
const (
	// UnlistedType is a payload type that the receiver's m= line lacks.
	UnlistedType Signs = 1 << iota
	// AgainstDirection is push-to-talk media where SDP says that none flows.
	AgainstDirection
	// SequenceJumps and TimestampJumps come in the middle of a running stream.
	SequenceJumps
	TimestampJumps
	// TimestampStands is a run of packets with one timestamp.
	TimestampStands
	// EventMoves is an update of an event with another timestamp than its start.
	EventMoves
	// EventUnended follows an event that had no final packet.
	EventUnended
	// Repacked is a run of AMR packets in another packing than the agreed one.
	Repacked
	// ToFormerAddress and ToOtherAddress are runs of packets to an address that the
	// receiver neither names in its SDP nor sends from.
	ToFormerAddress
	ToOtherAddress
	// NotToSender is a run of packets to the address in the SDP of a receiver that sends from another.
	NotToSender

	// contentSigns are those that a relay passes on with the packets.
	contentSigns = SequenceJumps | TimestampJumps | TimestampStands | EventMoves | EventUnended | Repacked
)

// What it takes to show a sign. docs/speech.md lists these.
const (
	// timestampBreak is how far a timestamp may run ahead of the capture's clock, or go back.
	timestampBreak = time.Second
	// straying is for how long packets go to one address before that counts.
	straying = time.Second
	// standingRun and repackedRun count packets in a row, and unlistedRun those of a plain call.
	standingRun, repackedRun, unlistedRun = 50, 10, 5
	// relayDelay is how soon a relay passes on what it gets.
	relayDelay = 2 * time.Second
	// packingProbation is how many AMR packets of a flow are looked into.
	packingProbation = 50
)

// watch is what a flow remembers in order to see signs.
type watch struct {
	shown Signs
	// excused says that the latest stray sequence number came where a sender may begin anew.
	excused bool
	// jumped says that the timestamp of the latest packet did.
	jumped bool
	// The runs so far.
	standing, repacked, unlisted, probed uint8
	packing                              rtp.Packing
	astray, unlatched                    time.Duration

	// event is the latest report of an event. It is open until its final packet, or a loss.
	event          rtp.Event
	eventOpen      bool
	eventTimestamp uint32
	eventAt        clock.Time
	// eventUpdated is set once a second packet has confirmed the event.
	eventUpdated bool
}

func (w *watch) renegotiated() { *w = watch{shown: w.shown & contentSigns} }

// Packing returns the one that a flow with the sign Repacked uses.
func (f *Flow) Packing() rtp.Packing { return f.watch.packing }

// observe sets the signs of a packet that has been counted.
func (t *Tracker[O]) observe(p *RTP) {
	f, leg := p.Flow, p.Line.Leg
	sending := p.Now - f.Last
	if sending > pause {
		sending, f.Pauses = 0, true
	}
	f.Last = p.Now
	if peer := p.Line.Ends[p.From.Other()].Flow; peer != nil {
		peer.Alone = 0
	}
	if p.isKeepAlive() || p.Format.Content == Noise {
		f.Pauses = true
	}
	if p.isKeepAlive() || !leg.Agreed(p.Now) {
		return
	}
	p.Signs = p.againstSDP()
	var signs Signs
	if leg.answered() && !leg.HasBye() {
		if p.Line.BothWays() {
			f.Alone, f.AloneUnder = f.Alone+sending, f.terms.from
		}
		signs = p.addressSigns(sending)
	}
	if p.Line.Audio {
		signs |= p.numberingSigns() | p.payloadSigns()
	}
	signs &^= f.watch.shown
	if signs != 0 {
		f.watch.shown |= signs
		p.Signs |= t.withoutRelayed(signs, p)
	}
}

// relayed stands for signs that have just reached a host.
type relayed struct {
	host  netip.Addr
	signs Signs
}

// withoutRelayed leaves out the signs that the sender has just received on another line.
func (t *Tracker[O]) withoutRelayed(signs Signs, p *RTP) Signs {
	content := signs & contentSigns
	if content == 0 {
		return signs
	}
	if origin, found := t.relayed.Get(relayed{p.Place.Src.Addr(), content}, p.Now); found && origin != p.Line.Leg.Call.Serial {
		signs &^= content
	}
	t.Excess.Evicted += t.relayed.Put(relayed{p.Place.Dst.Addr(), content}, p.Line.Leg.Call.Serial, p.Now)
	return signs
}

func (p *RTP) againstSDP() (signs Signs) {
	line, w := p.Line, &p.Flow.watch
	sender, receiver := &line.Ends[p.From], &line.Ends[p.From.Other()]
	isPushToTalk := line.Leg.Call.Profiles != 0
	if isPushToTalk && (!sender.Direction.Sends() || !receiver.Direction.Receives()) {
		signs = AgainstDirection
	}
	switch {
	case receiver.PayloadTypes.Has(p.PayloadType):
		w.unlisted = 0
		return signs
	case isPushToTalk:
		return signs | UnlistedType
	case !line.Leg.answered() || line.Leg.Dialog.Rewritten || line.sharesPort(p.From.Other()):
		return signs
	}
	// Ordinary phones send a lone packet of another type as a keep-alive, and sparse comfort noise.
	if p.Elapsed > pause || p.Format.Content == Noise && p.Elapsed > pause/20 {
		w.unlisted = 0
	}
	w.unlisted = min(w.unlisted+1, unlistedRun)
	if w.unlisted == unlistedRun {
		signs |= UnlistedType
	}
	return signs
}

func (p *RTP) addressSigns(sending time.Duration) Signs {
	line, w, to := p.Line, &p.Flow.watch, p.From.Other()
	receiver := &line.Ends[to]
	peerSource := receiver.Flow.From()
	asAgreed := p.Place.Dst == receiver.Addr
	if asAgreed && (peerSource == receiver.Addr || receiver.Flow == nil) {
		w.astray, w.unlatched = 0, 0
		return 0
	}
	if p.Flow.terms.ice || line.Leg.Dialog.Rewritten || !receiver.Addr.IsValid() || receiver.Addr.Addr().IsMulticast() {
		return 0
	}
	// Where the receiver sent from before the SDP changed says nothing of where it is now.
	sentSinceChange := receiver.Flow != nil && receiver.Flow.Last >= line.Leg.steady
	if asAgreed {
		w.astray = 0
		return signAfter(&w.unlatched, sending, sentSinceChange, NotToSender)
	}
	w.unlatched = 0
	latched := p.Place.Dst == peerSource
	if line.routes.wasAddress(to, endKey(p.Place.Dst, Stream)) {
		return signAfter(&w.astray, sending, !latched || !sentSinceChange, ToFormerAddress)
	}
	// A push-to-talk server may use its port for a client whose SIP was not captured.
	mayBeStranger := line.Control != nil && p.Place.Dst.Addr() != receiver.Addr.Addr()
	isOwnAddress := line.routes.exact[to] || peerSource == receiver.Addr || line.Control != nil && line.Control.routes.exact[to]
	return signAfter(&w.astray, sending, isOwnAddress && !latched && !mayBeStranger, ToOtherAddress)
}

// signAfter adds to the time for which a condition has held, and returns sign once that is long.
func signAfter(held *time.Duration, more time.Duration, condition bool, sign Signs) Signs {
	if !condition {
		*held = 0
		return 0
	}
	*held += more
	if *held < straying {
		return 0
	}
	return sign
}

// numberingSigns leaves alone the start of a talkspurt or of a burst, where senders
// and mixers commonly begin anew.
func (p *RTP) numberingSigns() Signs {
	w := &p.Flow.watch
	stands := p.Order == rtp.Next && p.Sampled == 0 && p.Format.ClockRate != 0 && p.IsSpeech()
	if stands {
		w.standing++
	} else {
		w.standing = 0
	}
	jumps := p.Sampled < -timestampBreak || p.Sampled > p.Elapsed+timestampBreak
	// A sender that begins anew keeps to its new timestamps.
	jumpsAgain := jumps && w.jumped && p.Elapsed <= pause/2
	w.jumped = jumps
	if p.Order == rtp.Stray {
		w.excused = p.startsAnew()
	}
	switch {
	case w.standing == standingRun:
		return TimestampStands
	case p.Order == rtp.Renumbered && !w.excused, p.skipsTooMany(max(p.Elapsed, p.Sampled)) && !p.startsAnew():
		return SequenceJumps
	case p.Order == rtp.Next && (jumpsAgain || jumps && !p.startsAnew()):
		return TimestampJumps
	}
	return 0
}

func (p *RTP) startsAnew() bool {
	return p.Marker || p.Elapsed > pause/2 || p.Line.controlledSince(p.Now-p.Elapsed)
}

func (p *RTP) payloadSigns() (signs Signs) {
	w := &p.Flow.watch
	if p.Flow.terms.secure || p.Snapped || p.Order != rtp.Next {
		w.eventOpen = false
	}
	switch {
	case p.Flow.terms.secure || p.Snapped || p.Order == rtp.Late:
		return 0
	case p.Format.Content == Events:
		return p.eventSigns()
	case w.eventOpen && w.eventUpdated && p.Now-w.eventAt > pause:
		w.eventOpen, p.Event = false, w.event
		signs = EventUnended
	}
	if p.Format.Packing != rtp.NoPacking && w.probed < packingProbation {
		w.probed++
		signs |= p.packingSigns()
	}
	return signs
}

func (p *RTP) eventSigns() (signs Signs) {
	w := &p.Flow.watch
	event, ok := rtp.EventOf(rtp.Payload(p.Data))
	if !ok || event.Digit() == "" {
		w.eventOpen = false
		return 0
	}
	before := w.event
	// An event that outlasts its duration field goes on under a new timestamp (RFC 4733 2.5.1.3).
	if w.eventOpen && p.Timestamp != w.eventTimestamp && before.Duration != math.MaxUint16 {
		isUpdate := event.Code == before.Code && event.Volume == before.Volume && event.Duration > before.Duration
		if isUpdate {
			signs, p.Event = EventMoves, event
		} else if p.Marker && w.eventUpdated {
			signs, p.Event = EventUnended, before
		}
	}
	w.eventUpdated = w.eventOpen && p.Timestamp == w.eventTimestamp
	w.event, w.eventOpen, w.eventTimestamp, w.eventAt = event, !event.End, p.Timestamp, p.Now
	return signs
}

// packingSigns takes only a payload that is sound in another packing for a sign. One
// that fits none may be encrypted by means that the SDP does not show.
func (p *RTP) packingSigns() Signs {
	w, payload := &p.Flow.watch, rtp.Payload(p.Data)
	if !p.Format.Packing.Fits(payload, p.Format.Wideband) {
		for other := rtp.BandwidthEfficient; other <= rtp.Storage; other++ {
			if !other.Fits(payload, p.Format.Wideband) {
				continue
			}
			if other != w.packing {
				w.packing, w.repacked = other, 0
			}
			w.repacked++
			if w.repacked == repackedRun {
				return Repacked
			}
			return 0
		}
	}
	w.repacked = 0
	return 0
}
