package decode

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/base/view"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/sipmsg"
)

// row is what one header row says, whichever message it stands in. Which fields
// are set depends on the header.
type row struct {
	// hash covers the first URI, the Call-ID, the method of CSeq, or the sent-by
	// of the last Via.
	hash, tag Hash
	// items covers each Via, or each URI of a route.
	items       []Hash
	via         *sipmsg.Via
	address     *sipmsg.Address
	mediaType   *sipmsg.MediaType
	featureSets []FeatureSet
	identities  []Identity
	// number is the value, or a count of Contacts, a set of Options or a release.
	number                 uint32
	methodStart, methodEnd uint32
	id                     sipmsg.HeaderID
	method                 sipmsg.Method
	refresher              Refresher
	agent                  Agent
	profiles               model.Profiles
	cookie, faulty         bool
	// text is the Memo's copy of the value, into which via, address and mediaType point.
	text []byte
	// next is the Memo's row that last followed this one. Only the Memo's goroutine uses it.
	next *row
}

// rowStore has the memory of rows.
type rowStore struct {
	rows        pool[row]
	vias        pool[sipmsg.Via]
	addresses   pool[sipmsg.Address]
	items       []Hash
	featureSets []FeatureSet
	identities  []Identity
	params      []sipmsg.Param
	mediaTypes  pool[sipmsg.MediaType]
	// hosts outlives reset, and is made on first use.
	hosts *[64]knownHost
}

func (st *rowStore) reset() {
	st.rows.used, st.vias.used, st.addresses.used, st.mediaTypes.used = 0, 0, 0, 0
	st.items, st.identities = st.items[:0], st.identities[:0]
	st.featureSets, st.params = st.featureSets[:0], st.params[:0]
}

func (st *rowStore) read(h *sipmsg.Header) *row {
	r := st.rows.get()
	*r = row{id: h.ID}
	switch h.ID {
	case sipmsg.HeaderVia:
		st.readVias(h, r)
	case sipmsg.HeaderFrom, sipmsg.HeaderTo:
		st.readParty(h, r)
	case sipmsg.HeaderContact:
		st.readContacts(h, r)
	case sipmsg.HeaderAcceptContact, sipmsg.HeaderRejectContact:
		st.readPreferences(h, r)
	case sipmsg.HeaderRoute, sipmsg.HeaderRecordRoute:
		st.readRoutes(h, r)
	case sipmsg.HeaderPAssertedIdentity, sipmsg.HeaderPPreferredIdentity:
		st.readIdentities(h, r)
	case sipmsg.HeaderContentType:
		r.faulty, r.mediaType = h.Validate() != nil, st.mediaTypes.get()
		*r.mediaType = sipmsg.MediaType{}
		_ = h.Decode(r.mediaType) // Validate has judged it
	case sipmsg.HeaderCSeq:
		r.readCSeq(h)
	case sipmsg.HeaderMaxForwards, sipmsg.HeaderRSeq, sipmsg.HeaderExpires:
		var v sipmsg.Number
		r.faulty = h.Decode(&v) != nil
		if !r.faulty {
			r.number = uint32(v)
		}
	case sipmsg.HeaderSupported, sipmsg.HeaderRequire:
		r.readOptions(h)
	case sipmsg.HeaderSessionExpires:
		r.readSessionExpires(h)
	case sipmsg.HeaderMinSE:
		var v sipmsg.MinSE
		r.faulty = h.Decode(&v) != nil
		if !r.faulty {
			r.number = v.Seconds
		}
	default:
		r.readOther(h)
	}
	return r
}

func (r *row) readOther(h *sipmsg.Header) {
	r.faulty = h.Validate() != nil
	switch h.ID {
	case sipmsg.HeaderCallID:
		r.hash = Sum(h.Value)
	case sipmsg.HeaderUserAgent, sipmsg.HeaderServer:
		r.readRelease(h)
	case sipmsg.HeaderPAlertingMode:
		r.profiles = model.PoC
	}
}

func (st *rowStore) readVias(h *sipmsg.Header, r *row) {
	var lower sipmsg.Via
	r.via = st.vias.get()
	*r.via = sipmsg.Via{}
	first := len(st.items)
	for list, via := h.List(), r.via; list.Next(via); via = &lower {
		r.hash = st.sumViaHost(via.Host).With(Hash(via.Port))
		hash := r.hash.With(SumFold(via.Branch))
		if list.Err() != nil {
			// A broken Via is still echoed, and so still matches.
			r.faulty, hash = true, SumFold(h.Value[:min(len(h.Value), 32)]).With(SumFold(looseParam(h.Value, ";branch=")))
		}
		st.items = append(st.items, hash)
	}
	r.items = st.items[first:]
	r.cookie = len(r.via.Branch) > len(BranchCookie) && r.via.Branch[:len(BranchCookie)].EqualFold(BranchCookie)
}

func (st *rowStore) newAddress() *sipmsg.Address {
	address := st.addresses.get()
	*address = sipmsg.Address{}
	return address
}

func (st *rowStore) readParty(h *sipmsg.Header, r *row) {
	r.address = st.newAddress()
	r.faulty = h.Decode(r.address) != nil
	if r.faulty {
		r.address.Tag = looseParam(h.Value, ";tag=")
	} else {
		r.hash = Sum(r.address.URI.Text())
	}
	r.tag = SumFold(r.address.Tag)
}

// looseParam finds a parameter in a value that does not parse, so that one
// broken header does not also lose its message's transaction or dialog.
func looseParam(value sipmsg.Text, prefix string) sipmsg.Text {
	_, rest, _ := bytes.Cut(value, []byte(prefix))
	if end := bytes.IndexAny(rest, ";,> \t"); end >= 0 {
		return rest[:end]
	}
	return rest
}

func (st *rowStore) readContacts(h *sipmsg.Header, r *row) {
	var later sipmsg.Address
	r.address = st.newAddress()
	for list, contact := h.List(), r.address; list.Next(contact); contact = &later {
		r.faulty = r.faulty || list.Err() != nil
		if list.Err() == nil {
			st.addFeatureSet(r, contact.Params, contact.URI.Params)
		}
		r.number++
		if r.number == 1 && !r.faulty {
			r.hash = Sum(contact.URI.Text())
		}
	}
	r.profiles = taggedProfiles(h.Value)
}

// taggedProfiles goes by the prefix alone, so that a misspelt or misplaced tag still
// marks PoC traffic.
func taggedProfiles(value []byte) model.Profiles {
	const prefix = "g.poc."
	for {
		plus := bytes.IndexByte(value, '+')
		value = value[plus+1:]
		if plus < 0 || len(value) < len(prefix) {
			return 0
		}
		if sipmsg.Text(value[:len(prefix)]).EqualFold(prefix) {
			return model.PoC
		}
	}
}

func (st *rowStore) readRoutes(h *sipmsg.Header, r *row) {
	var route sipmsg.Address
	first := len(st.items)
	for list := h.List(); list.Next(&route); {
		r.faulty = r.faulty || list.Err() != nil
		st.items = append(st.items, Sum(route.URI.Text()))
	}
	r.items = st.items[first:]
}

func (r *row) readCSeq(h *sipmsg.Header) {
	var v sipmsg.CSeq
	r.faulty = h.Decode(&v) != nil
	if r.faulty {
		return
	}
	at, _ := view.Offset(h.Value, v.MethodText)
	r.methodStart, r.methodEnd = uint32(at), uint32(at+len(v.MethodText))
	r.number, r.method, r.hash = v.Number, v.Method, SumFold(v.MethodText)
}

func (r *row) readOptions(h *sipmsg.Header) {
	var tag sipmsg.Token
	var options Options
	for list := h.List(); list.Next(&tag); {
		r.faulty = r.faulty || list.Err() != nil
		switch {
		case tag.EqualFold("timer"):
			options |= Timer
		case tag.EqualFold("100rel"):
			options |= Reliable
		case tag.EqualFold("norefersub"):
			options |= NoReferSub
		case tag.EqualFold("from-change"):
			options |= FromChange
		case tag.EqualFold("nosub"), tag.EqualFold("explicitsub"):
			options |= NoImplicitSub
		}
	}
	r.number = uint32(options)
}

func (r *row) readSessionExpires(h *sipmsg.Header) {
	var v sipmsg.SessionExpires
	r.faulty = h.Decode(&v) != nil
	if r.faulty {
		return
	}
	r.number = v.Seconds
	if v.Refresher.EqualFold("uac") {
		r.refresher = UAC
	} else if v.Refresher.EqualFold("uas") {
		r.refresher = UAS
	}
}

func (r *row) readRelease(h *sipmsg.Header) {
	products := sipmsg.Products{Text: h.Value}
	if release, ok := products.Release(); ok {
		r.profiles, r.agent, r.number = model.PoC, Client, uint32(release.Major*10+release.Minor)
		if release.Server {
			r.agent = Server
		}
	} else if agent := pcpsAgent(h.Value); agent != UnknownAgent {
		r.profiles, r.agent, r.number = model.PoC, agent, 0
	}
}

// pcpsAgent reads the token of PCPS, which succeeds PoC 2.1 and has no PoC release number.
func pcpsAgent(products sipmsg.Text) Agent {
	for agent, prefix := range [...]string{Client: "PoC-client/OMA_PCPS_", Server: "PoC-serv/OMA_PCPS_"} {
		if prefix != "" && len(products) > len(prefix) && products[:len(prefix)].EqualFold(prefix) {
			return Agent(agent)
		}
	}
	return UnknownAgent
}
