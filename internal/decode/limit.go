package decode

import (
	"slices"

	"github.com/pocwire/pocwire/internal/decode/xmldoc"
	"github.com/pocwire/pocwire/resourcelists"
	"github.com/pocwire/pocwire/sdpx"
	"github.com/pocwire/pocwire/sipmsg"
)

// IsLimit reports whether a kind says where reading stopped, and not what is wrong.
func IsLimit(kind sipmsg.ErrorKind) bool {
	return kind == sipmsg.ErrTooDeep || kind == sipmsg.ErrTooManyHeaders || kind == sipmsg.ErrTooLarge
}

// BodyOverLimit reports whether a limit kept some of the body from being read.
func (m *Message) BodyOverLimit() bool {
	for i := range m.Parts {
		if p := &m.Parts[i]; p.Faulty && p.overLimit() {
			return true
		}
	}
	return hasLimit(m.Faults)
}

func (p *Part) overLimit() bool {
	return hasLimit(p.FragmentFaults) ||
		slices.ContainsFunc(p.SDPFaults, func(e sdpx.Error) bool { return e.Kind == sdpx.ErrTooMany }) ||
		slices.ContainsFunc(p.ListFaults, func(e resourcelists.Error) bool {
			return e.Kind == resourcelists.ErrDTD || e.Kind == resourcelists.ErrDepth
		}) ||
		p.Kind == PIDF && p.Presence.Unread() ||
		slices.ContainsFunc(p.XMLFaults, func(f xmldoc.Fault) bool { return f.Kind == xmldoc.Unread })
}

func hasLimit(faults []sipmsg.Error) bool {
	return slices.ContainsFunc(faults, func(e sipmsg.Error) bool { return IsLimit(e.Kind) })
}
