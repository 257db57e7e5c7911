package sip

import (
	"slices"
	"strconv"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// Agreement is the security agreement of a user with its first hop (RFC 3329).
type Agreement struct {
	// Offered is the latest response with Security-Server.
	Offered Trace
	// Current is its list. Former is the list before, which stays in use while the new
	// security associations are set up.
	Current, Former SecurityList
	// Established is set once a request with Security-Verify has succeeded.
	Established bool
	call        decode.ShortHash
}

// SecurityList sums up a Security-Server or Security-Verify.
type SecurityList struct {
	Hash decode.ShortHash
	// Ports are port-c and port-s, if all mechanisms are ipsec-3gpp with the same ones.
	Ports [2]uint16
	// OnlyTLS is set if no other mechanism is listed.
	OnlyTLS bool
}

// SecurityListOf reads a valid header. The order of parameters, letter case and
// white space make no difference (RFC 3329 2.3.1).
func SecurityListOf(m *decode.Message, id sipmsg.HeaderID) SecurityList {
	var hash decode.Hash
	var mechanism sipmsg.SecurityMechanism
	l := SecurityList{OnlyTLS: true}
	for list := m.SIP.List(id); list.Next(&mechanism); {
		var params decode.Hash
		for p := range mechanism.Params.All() {
			// The client adds d-ver, to protect the list itself.
			if !p.Name.EqualFold("d-ver") {
				params += decode.SumFold(p.Name).With(decode.SumFold(p.Value))
			}
		}
		ports := [2]uint16{portParam(mechanism.Params, "port-c"), portParam(mechanism.Params, "port-s")}
		if !mechanism.Name.EqualFold("ipsec-3gpp") || hash != 0 && ports != l.Ports {
			ports = [2]uint16{}
		}
		l.Ports, l.OnlyTLS = ports, l.OnlyTLS && mechanism.Name.EqualFold("tls")
		hash = hash.With(decode.SumFold(mechanism.Name)).With(params)
	}
	l.Hash = hash.Short()
	return l
}

func portParam(params sipmsg.Params, name string) uint16 {
	text, found := params.Get(name)
	if !found {
		return 0
	}
	port, err := strconv.ParseUint(string(text), 10, 16)
	if err != nil {
		return 0
	}
	return uint16(port)
}

// Bypasses reports whether the server's end of a message is none of its protected ports.
func (a *Agreement) Bypasses(serverPort uint16) bool {
	ports := a.Current.Ports
	return ports[0] != 0 && ports[1] != 0 && serverPort != 0 && !slices.Contains(ports[:], serverPort) && !slices.Contains(a.Former.Ports[:], serverPort)
}

// Answers reports whether a request follows up the response that made the offer.
func (a *Agreement) Answers(request *Record) bool {
	return request.Hash.CallID.Short() == a.call && request.At-a.Offered.At <= Timeout
}

func agreementKey(toServer hop, user *sipmsg.Address) decode.Hash {
	return toServer.key().With(userOf(&user.URI))
}

// AgreementOf returns the agreement under which a message is sent on its hop, and
// whether the client is its sender.
func (t *Tracker) AgreementOf(s *Step) (a Agreement, fromClient, found bool) {
	if t.agents.agreements.Len() == 0 {
		return a, false, false
	}
	h, sender, receiver := s.hop(), s.message.From, s.message.To
	if !s.IsRequest() {
		sender, receiver = receiver, sender
	}
	// Where one host is at both ends, only a Via of its own shows the client.
	if h.from == h.to && (!s.IsRequest() || !s.FromOriginator() || s.Method == sipmsg.MethodNotify) {
		return a, false, false
	}
	a, fromClient = t.agents.agreements.Get(agreementKey(h, sender), t.Now)
	if !fromClient {
		a, _ = t.agents.agreements.Get(agreementKey(hop{h.to, h.from}, receiver), t.Now)
	}
	return a, fromClient, a.Current.Hash != 0
}

// noteRenegotiation forgets the agreement of a client that starts afresh.
func (t *Tracker) noteRenegotiation(s *Step, m *decode.Message) {
	if a, fromClient, _ := t.AgreementOf(s); fromClient && a.Established && !s.Has.Has(sipmsg.HeaderSecurityVerify) {
		t.Excess.Evicted += t.agents.agreements.Put(agreementKey(s.hop(), m.From), Agreement{}, t.Now)
	}
}

func (t *Tracker) noteAgreement(s *Step, m *decode.Message) {
	request := s.Tx.Request
	offers := s.IsFailure() && s.Has.Has(sipmsg.HeaderSecurityServer)
	if !request.FromOriginator() || !offers && (!s.IsSuccess() || !request.Has.Has(sipmsg.HeaderSecurityVerify)) {
		return
	}
	key := agreementKey(request.hop(), m.From)
	a, known := t.agents.agreements.Get(key, t.Now)
	switch {
	case offers && s.Valid(sipmsg.HeaderSecurityServer):
		if a.Established {
			a.Former = a.Current
		}
		a.Offered, a.Current, a.call, a.Established = traceOf(s.Record), SecurityListOf(m, sipmsg.HeaderSecurityServer), s.Hash.CallID.Short(), false
	case !known:
		return
	case offers, s.Method == sipmsg.MethodRegister && grantedExpiry(m, request.Hash.Contact) == 0:
		a = Agreement{}
	case request.Hash.CallID.Short() == a.call:
		a.Established = true
	}
	t.Excess.Evicted += t.agents.agreements.Put(key, a, t.Now)
}
