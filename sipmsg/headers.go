package sipmsg

import "iter"

// Headers is the header rows of a message or a body part, in order. [Message]
// and [Part] embed it, so its methods are theirs too.
//
// The typed accessors are strict. They return [ErrMissing] for an absent header,
// and after any other fault the value holds what could be read.
type Headers []Header

// Find returns the first row of the header, or nil.
func (hs Headers) Find(id HeaderID) *Header {
	for i := range hs {
		if hs[i].ID == id {
			return &hs[i]
		}
	}
	return nil
}

// Has reports whether the header is present.
func (hs Headers) Has(id HeaderID) bool { return hs.Find(id) != nil }

// Get returns the value of the header's first row, or nil.
func (hs Headers) Get(id HeaderID) Text {
	if h := hs.Find(id); h != nil {
		return h.Value
	}
	return nil
}

// GetNamed is like Get for any header name, long or compact, in any case.
func (hs Headers) GetNamed(name string) Text {
	id := LookupHeader(name)
	for i := range hs {
		if hs[i].isNamed(id, name) {
			return hs[i].Value
		}
	}
	return nil
}

func (h *Header) isNamed(id HeaderID, name string) bool {
	return h.ID == id && (id != HeaderOther || h.Name.EqualFold(name))
}

// Decode reads the header's first value into v.
func (hs Headers) Decode(id HeaderID, v Value) error {
	if e := hs.decode(id, v); e.Kind != 0 {
		return e
	}
	return nil
}

func (hs Headers) decode(id HeaderID, v Value) Error {
	if h := hs.Find(id); h != nil {
		return h.decode(v)
	}
	return Error{Kind: ErrMissing, Header: id}
}

// List returns a cursor over the header's values in all its rows.
func (hs Headers) List(id HeaderID) List { return List{rest: hs, id: id} }

// HasToken reports whether a list of tokens, such as Supported or Require, holds
// token. Case is ignored, except for the methods in Allow.
func (hs Headers) HasToken(id HeaderID, token string) bool {
	var t Token
	for list := hs.List(id); list.Next(&t); {
		if list.err.Kind == 0 && (t.Equal(token) || id != HeaderAllow && t.EqualFold(token)) {
			return true
		}
	}
	return false
}

// Vias yields the hops of all Via rows, topmost first.
func (hs Headers) Vias() iter.Seq2[Via, error] {
	return func(yield func(Via, error) bool) {
		var v Via
		for list := hs.List(HeaderVia); list.Next(&v); {
			if !yield(v, list.Err()) {
				return
			}
		}
	}
}

// Addresses yields the values of a header such as Contact, Route or
// P-Asserted-Identity.
func (hs Headers) Addresses(id HeaderID) iter.Seq2[Address, error] {
	return func(yield func(Address, error) bool) {
		var v Address
		for list := hs.List(id); list.Next(&v); {
			if !yield(v, list.Err()) {
				return
			}
		}
	}
}

// Preferences yields the values of Accept-Contact or Reject-Contact.
func (hs Headers) Preferences(id HeaderID) iter.Seq2[Preference, error] {
	return func(yield func(Preference, error) bool) {
		var v Preference
		for list := hs.List(id); list.Next(&v); {
			if !yield(v, list.Err()) {
				return
			}
		}
	}
}

// Tokens yields the values of a header such as Allow, Supported or Require.
func (hs Headers) Tokens(id HeaderID) iter.Seq2[Token, error] {
	return func(yield func(Token, error) bool) {
		var v Token
		for list := hs.List(id); list.Next(&v); {
			if !yield(v, list.Err()) {
				return
			}
		}
	}
}
