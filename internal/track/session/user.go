package session

import (
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model"
	"github.com/pocwire/pocwire/internal/track/party"
	"github.com/pocwire/pocwire/sipmsg"
)

// assertedIn reads the identity that a message gives for its sender.
func assertedIn(headers sipmsg.Headers, a *sipmsg.Address) bool {
	for _, id := range [...]sipmsg.HeaderID{sipmsg.HeaderPAssertedIdentity, sipmsg.HeaderPPreferredIdentity} {
		if h := headers.Find(id); h != nil {
			list := h.List()
			return list.Next(a) && list.Err() == nil
		}
	}
	return false
}

// assertedUser is assertedIn for a whole message, whose valid identities are parsed already.
func assertedUser(m *decode.Message) (user party.User, found bool) {
	header := sipmsg.HeaderPAssertedIdentity
	if !m.Has.Has(header) {
		header = sipmsg.HeaderPPreferredIdentity
	}
	if !m.Has.Has(header) {
		return user, false
	}
	first := slices.IndexFunc(m.Identities, func(id *decode.Identity) bool { return id.Header == header })
	if first >= 0 && m.Valid(header) {
		user = party.UserOf(&m.Identities[first].Address)
	} else {
		var address sipmsg.Address
		if !assertedIn(m.SIP.Headers, &address) {
			return user, false
		}
		user = party.UserOf(&address)
	}
	user.Asserted = true
	return user, true
}

// senderOf returns who sent a request.
func senderOf(m *decode.Message) party.User {
	if user, found := assertedUser(m); found {
		return user
	}
	return party.UserOf(m.From)
}

// WantsPrivacy reports whether a message asks that its sender's identity be withheld.
func WantsPrivacy(m *decode.Message) bool {
	if !m.Has.Has(sipmsg.HeaderPrivacy) {
		return false
	}
	privacy := sipmsg.Privacy{Text: m.SIP.Get(sipmsg.HeaderPrivacy)}
	return privacy.Has("id")
}

// at returns the key of an identity at a host.
func at(host netip.Addr, key decode.Hash) decode.Hash {
	return decode.SumHost(host.As16()).With(key)
}

var sessionTypes = [...]model.SessionType{model.OneToOne, model.AdHoc, model.Prearranged, model.Chat}

// typeIn returns the session type that a URI names, or "".
func typeIn(uri *sipmsg.URI) model.SessionType {
	if value, ok := uri.Session(); ok {
		for _, kind := range sessionTypes {
			if value.EqualFold(string(kind)) {
				return kind
			}
		}
	}
	return ""
}
