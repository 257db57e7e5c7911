// Package header holds what the rules about one SIP message ask of its headers.
package header

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

// Complete reports whether the header block was read to its end. In a message
// that stops early, the absence of a header proves nothing.
func Complete(c *rules.MessageContext) bool {
	for _, e := range c.Faults {
		switch e.Kind {
		case sipmsg.ErrEmpty, sipmsg.ErrNotSIP, sipmsg.ErrTruncated, sipmsg.ErrNoBlankLine:
			if len(c.SIP.Rest()) == 0 {
				return false
			}
		}
	}
	return true
}

// Lacks reports whether the sender left the header out.
func Lacks(c *rules.MessageContext, id sipmsg.HeaderID) bool { return !c.Has.Has(id) && Complete(c) }

// LacksBody reports whether the sender sent no body, rather than that it is cut off.
func LacksBody(c *rules.MessageContext) bool {
	return len(c.SIP.Rest()) == 0 && Known(c, sipmsg.HeaderContentLength) || c.Valid(sipmsg.HeaderContentLength) && len(c.SIP.Body) == 0
}

// Known reports whether what the message says in a header, or leaves unsaid
// without it, can be relied on.
func Known(c *rules.MessageContext, id sipmsg.HeaderID) bool { return !c.Broken.Has(id) && Complete(c) }

// Name returns the name in the header's first row, or nil.
func Name(c *rules.MessageContext, id sipmsg.HeaderID) sipmsg.Text {
	if h := c.SIP.Find(id); h != nil {
		return h.Name
	}
	return nil
}

// Token returns an item of a list such as Require, or nil.
func Token(c *rules.MessageContext, id sipmsg.HeaderID, name string) sipmsg.Text {
	for token, err := range c.SIP.Tokens(id) {
		if err == nil && token.EqualFold(name) {
			return token.Text
		}
	}
	return nil
}

// Required returns the check of a rule that is called for messages without a
// header. Its finding ends in the purpose of that header.
func Required(id sipmsg.HeaderID, purpose string) func(*rules.MessageContext) {
	return func(c *rules.MessageContext) {
		if Lacks(c, id) {
			c.Report(nil, "%s has no %s header; expected one %s", c.Title(), id, purpose)
		}
	}
}

// Misplaced reports a header, if the message has a valid one, as belonging elsewhere.
func Misplaced(c *rules.MessageContext, id sipmsg.HeaderID, place string) {
	// A response whose CSeq cannot be read may well be in the right place.
	if c.Valid(id) && c.Method != 0 {
		c.Report(Name(c, id), "%s has the header %s; expected it only in %s", c.Title(), id, place)
	}
}

// OutsideDialog reports whether a request is known to have no To tag.
func OutsideDialog(c *rules.MessageContext) bool {
	return len(c.To.Tag) == 0 && c.Valid(sipmsg.HeaderTo)
}

// OneOf reports whether text is one of words, in any case.
func OneOf(text sipmsg.Text, words ...string) bool {
	for _, word := range words {
		if text.EqualFold(word) {
			return true
		}
	}
	return false
}

// IsReferEvent reports whether the message names the refer event package.
func IsReferEvent(c *rules.MessageContext) bool {
	return c.Valid(sipmsg.HeaderEvent) && c.Event.Type.EqualFold("refer")
}
