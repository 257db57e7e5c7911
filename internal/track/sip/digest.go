package sip

import (
	"bytes"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/model/clock"
	"github.com/pocwire/pocwire/sipmsg"
)

// CredentialHeaders are those in which a request answers a challenge.
var CredentialHeaders = decode.Headers(sipmsg.HeaderAuthorization, sipmsg.HeaderProxyAuthorization)

// Misfit is the first way in which Digest credentials do not fit their challenge.
type Misfit uint8

// The misfits.
const (
	// Fits leaves only the user name and the password, which no capture can check.
	Fits Misfit = iota
	OtherRealm
	OtherNonce
	OtherOpaque
	OtherAlgorithm
	// OtherURI is a uri parameter that is not the Request-URI.
	OtherURI
)

// Refusals is a run of credentials that answered a challenge and were refused.
type Refusals struct {
	Count uint32
	// Misfit is that of the first, and Header the one that it was in.
	Misfit Misfit
	Header sipmsg.HeaderID
	// AfterSuccess is set if the credentials before them were accepted.
	AfterSuccess bool
	// onlyStale is set if each refusal merely called the nonce stale.
	onlyStale bool
	first     decode.Hash
}

// digest has the parameters that a challenge and its credentials share.
type digest struct{ realm, nonce, opaque, algorithm decode.ShortHash }

// digestState holds hashes only, and nothing of a response or a user name.
type digestState struct {
	Refusals Refusals
	// challenges has the first few of the latest 401 or 407, until they are answered.
	challenges     [3]digest
	challengeCall  decode.ShortHash
	answerIn       sipmsg.HeaderID
	answer         answer
	replayReported bool
	// tolerated is a misfit that the server has accepted, and which so explains no refusal.
	tolerated Misfit
}

// answer is the credentials of the latest request that had any.
type answer struct {
	exchange          decode.Hash
	realm, nonce, use decode.ShortHash
	misfit            Misfit
	// prompted is set if they follow a challenge, and replayed if they have the nonce
	// and the nonce count of the request before.
	prompted, replayed bool
}

// digestRow is one Digest challenge or set of credentials.
type digestRow struct {
	digest
	uri, count sipmsg.Text
	// resynchronises is set by auts, with which an AKA client asks for a new challenge.
	stale, resynchronises bool
}

func isChallenge(status uint16) bool { return status == 401 || status == 407 }

func (d *digestRow) read(h *sipmsg.Header) bool {
	var auth sipmsg.Auth
	if h.Decode(&auth) != nil || !auth.Scheme.EqualFold("Digest") {
		return false
	}
	*d = digestRow{}
	for p := range auth.All() {
		switch value := sipmsg.Text(bytes.Trim(p.Value, `"`)); {
		case p.Name.EqualFold("realm"):
			d.realm = decode.Sum(value).Short()
		case p.Name.EqualFold("nonce"):
			d.nonce = decode.Sum(value).Short()
		case p.Name.EqualFold("opaque"):
			d.opaque = decode.Sum(value).Short()
		case p.Name.EqualFold("algorithm") && !value.EqualFold("MD5"): // the default
			d.algorithm = decode.SumFold(value).Short()
		case p.Name.EqualFold("uri"):
			d.uri = value
		case p.Name.EqualFold("nc"):
			d.count = value
		case p.Name.EqualFold("stale"):
			d.stale = value.EqualFold("true")
		case p.Name.EqualFold("auts"):
			d.resynchronises = true
		}
	}
	return true
}

// misfit compares credentials with the challenge that they fit best.
func (a *digestState) misfit(d *digestRow, s *Step, m *decode.Message) Misfit {
	best := OtherRealm
	for _, c := range a.challenges {
		switch {
		case c == digest{} || c.realm != d.realm:
		case c.nonce != d.nonce:
			best = max(best, OtherNonce)
		case c.opaque != d.opaque && c.opaque != 0:
			best = max(best, OtherOpaque)
		case c.algorithm != d.algorithm:
			best = max(best, OtherAlgorithm)
		// A proxy may have changed the Request-URI.
		case s.FromOriginator() && len(d.uri) > 0 && !bytes.Equal(d.uri, m.SIP.RequestURI):
			return OtherURI
		default:
			return Fits
		}
	}
	return best
}

func (t *Tracker) noteCredentials(s *Step, m *decode.Message) {
	if !s.Has.Meets(CredentialHeaders) {
		return
	}
	key := attemptsKey(s.Record, m)
	a, known := t.agents.attempts.Get(key, t.Now)
	if !known {
		return
	}
	var d, chosen digestRow
	found, misfit := false, OtherRealm
	for i := range m.SIP.Headers {
		h := &m.SIP.Headers[i]
		if h.ID != a.answerIn || !CredentialHeaders.Has(h.ID) || !d.read(h) {
			continue
		}
		fit := a.misfit(&d, s, m)
		if !found || misfit != Fits && (fit == Fits || fit > misfit) {
			found, chosen, misfit = true, d, fit
		}
	}
	if !found {
		return
	}
	// Under another Call-ID, another nonce may be that of a request that runs beside this one.
	answers := misfit != OtherRealm && misfit != OtherNonce || s.Hash.CallID.Short() == a.challengeCall
	// A nonce that has served before is worth a try in a later request.
	prompt := s.At-a.Last.At <= Timeout || chosen.nonce == 0 && a.Refusals.Count > 0
	use := decode.SumFold(chosen.count).Short()
	a.answer = answer{
		exchange: s.Exchange.key, realm: chosen.realm, nonce: chosen.nonce, use: use, misfit: misfit,
		prompted: a.challenges[0] != digest{} && answers && !chosen.resynchronises && (prompt || misfit == Fits),
		replayed: use != 0 && use == a.answer.use && chosen.nonce == a.answer.nonce && a.challenges[0] == digest{},
	}
	t.Excess.Evicted += t.agents.attempts.Put(key, a, t.Now)
}

// ReplayRefused reports whether s is the first refusal of a request that has the
// nonce and the nonce count of the one before.
func (a *digestState) ReplayRefused(s *Step) bool {
	if !a.answer.replayed || a.answer.exchange != s.Exchange.key || a.replayReported {
		return false
	}
	refused, stale := a.refuses(s, s.message)
	return refused && !stale
}

// refuses reports whether a final response turns the latest credentials down. A
// challenge from another realm shows that they have passed.
func (a *digestState) refuses(s *Step, m *decode.Message) (refused, stale bool) {
	if !isChallenge(s.Status) {
		// To any other request, a 403 may well be about what it asks for.
		return s.Status == 403 && s.Method == sipmsg.MethodRegister, false
	}
	id, answerIn := challengeHeaders(s.Status)
	var d digestRow
	for i := range m.SIP.Headers {
		h := &m.SIP.Headers[i]
		if h.ID == id && answerIn == a.answerIn && d.read(h) && (d.realm == a.answer.realm || a.answer.misfit == OtherRealm) {
			return true, d.stale || a.answer.misfit == OtherURI && blames(m, "nonce")
		}
	}
	return false, false
}

// blames reports whether the reason phrase of a refusal has a word. Many servers accept
// another uri, so what they say themselves counts for more.
func blames(m *decode.Message, word string) bool {
	return bytes.Contains(bytes.ToLower(m.SIP.Reason), []byte(word))
}

func challengeHeaders(status uint16) (challenge, credentials sipmsg.HeaderID) {
	if status == 407 {
		return sipmsg.HeaderProxyAuthenticate, sipmsg.HeaderProxyAuthorization
	}
	return sipmsg.HeaderWWWAuthenticate, sipmsg.HeaderAuthorization
}

// noteVerdict takes a final response, and reports whether it begins a run of refusals.
func (a *digestState) noteVerdict(s *Step, m *decode.Message) (begins bool) {
	a.replayReported = a.replayReported || a.ReplayRefused(s)
	answered := a.answer.exchange == s.Exchange.key
	switch refused, stale := a.refuses(s, m); {
	case answered && refused && a.answer.prompted:
		begins = a.Refusals.Count == 0
		if begins {
			a.Refusals = Refusals{Misfit: a.answer.misfit, Header: a.answerIn, AfterSuccess: a.Refusals.AfterSuccess, onlyStale: true, first: s.Exchange.key}
		}
		if a.Refusals.Misfit == a.tolerated || a.Refusals.Misfit == OtherURI && blames(m, "password") {
			a.Refusals.Misfit = Fits
		}
		a.Refusals.Count++
		a.Refusals.onlyStale = a.Refusals.onlyStale && stale
	case s.IsSuccess() || answered && !refused:
		a.Refusals = Refusals{AfterSuccess: answered && s.IsSuccess()}
		if answered && a.answer.prompted && a.answer.misfit >= OtherOpaque {
			a.tolerated = a.answer.misfit
		}
	}
	if answered || isChallenge(s.Status) {
		clear(a.challenges[:])
	}
	if isChallenge(s.Status) {
		a.noteChallenges(s, m)
	}
	return begins
}

func (a *digestState) noteChallenges(s *Step, m *decode.Message) {
	id, answerIn := challengeHeaders(s.Status)
	a.answerIn, a.challengeCall = answerIn, s.Hash.CallID.Short()
	var d digestRow
	for i := range m.SIP.Headers {
		if h := &m.SIP.Headers[i]; h.ID == id && d.read(h) {
			free := slices.Index(a.challenges[:], digest{})
			if free < 0 {
				// The answer may be to one that does not fit, so none is compared.
				clear(a.challenges[:])
				return
			}
			a.challenges[free] = d.digest
		}
	}
}

// awaitedAcceptance is the timer of the first of a run of refusals.
type awaitedAcceptance struct {
	key      decode.Hash
	exchange *Exchange
	refusal  *Record
}

func (w *awaitedAcceptance) poll(t *Tracker) clock.Time {
	a, _ := t.agents.attempts.Get(w.key, w.refusal.At)
	run, e := a.Refusals, w.exchange
	if run.first == e.key && (run.Count > 1 || !run.onlyStale) {
		t.expired(CredentialsRefused, &Step{Record: e.Request, Call: e.Call, Exchange: e, Refusal: &Refusal{run, w.refusal}})
	}
	return 0
}

func (*awaitedAcceptance) settled() bool { return false }

func (*awaitedAcceptance) drop(*Tracker) {}

// Refusal is a run of refusals that no success has ended, with its first response.
type Refusal struct {
	Refusals
	Response *Record
}
