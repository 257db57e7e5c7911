// Package party identifies the users, groups and user agents of a call.
package party

import (
	"bytes"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/sipmsg"
)

// Identity stands for a user or group, whatever parameters its URI had.
type Identity struct {
	// Key is 0 for a URI that is anonymous, unreadable or has no user.
	Key decode.Hash
	// SIP is false for a telephone number, which may be an alias of any SIP URI.
	SIP bool
}

// Is reports whether both are known and the same.
func (id Identity) Is(other Identity) bool { return id.Key != 0 && id.Key == other.Key }

// Differs reports whether both are known and cannot be the same.
func (id Identity) Differs(other Identity) bool {
	return id.Key != 0 && other.Key != 0 && id.SIP && other.SIP && id.Key != other.Key
}

// IdentityOf returns the identity in the text of a URI.
func IdentityOf(text []byte) Identity {
	var uri sipmsg.URI
	if uri.Parse(bytes.Trim(text, "<> ")) != nil {
		return Identity{}
	}
	return Identify(&uri)
}

// Identify returns the identity in a URI. Letter case does not count, since a
// difference in that alone never means another user in practice.
func Identify(uri *sipmsg.URI) Identity {
	if len(uri.User) == 0 || uri.User.EqualFold("anonymous") || uri.Host.EqualFold("anonymous.invalid") {
		return Identity{}
	}
	return Identity{decode.SumFold(uri.User).With(decode.SumFold(uri.Host)), uri.IsSIP() && uri.User[0] != '+'}
}

// User is a user or group as a message names it.
type User struct {
	Identity
	// URI has no parameters.
	URI, Name string
	// Asserted is set if the name comes from an identity header, not From or To.
	Asserted bool
}

// UserOf returns the user that an address names.
func UserOf(a *sipmsg.Address) User {
	var room [160]byte
	text := append(room[:0], bare(&a.URI)...)
	length := len(text)
	// One string for both saves an allocation.
	both := string(sipmsg.AppendUnquoted(text, a.DisplayName))
	return User{Identity: Identify(&a.URI), URI: both[:length], Name: both[length:]}
}

// UserAt returns the user that a document names. It has no Key if the URI is unreadable.
func UserAt(text, name []byte) User {
	var uri sipmsg.URI
	if uri.Parse(text) != nil {
		return User{}
	}
	return User{Identity: Identify(&uri), URI: string(bare(&uri)), Name: string(name)}
}

func bare(uri *sipmsg.URI) []byte {
	text := uri.Text()
	if len(uri.Headers) > 0 && len(uri.Headers) < len(text) {
		text = text[:len(text)-len(uri.Headers)-1]
	}
	return bytes.TrimSuffix(text, uri.Params)
}

// Agent is the user agent at one end of a leg.
type Agent struct {
	User User
	Kind decode.Agent
}
