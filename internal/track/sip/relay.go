package sip

// MayPassOn reports whether a request can be an earlier one as its receiver passed it
// on, and not just another request from the same user agent or host.
func (r *Record) MayPassOn(earlier *Record) bool {
	if r.Hash.Originator == earlier.Hash.Originator {
		return false
	}
	if r.source.host != earlier.source.host {
		return true
	}
	// Where all programs share a host, only the port tells them apart.
	return r.hasAddresses() && r.source == earlier.destination
}
