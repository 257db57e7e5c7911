package decode

import "github.com/pocwire/pocwire/sipmsg"

// Identity is one sound value of P-Asserted-Identity or P-Preferred-Identity.
type Identity struct {
	Header sipmsg.HeaderID
	sipmsg.Address
}

func (st *rowStore) readIdentities(h *sipmsg.Header, r *row) {
	first := len(st.identities)
	var address sipmsg.Address
	for list := h.List(); list.Next(&address); {
		if list.Err() == nil {
			st.identities = append(st.identities, Identity{h.ID, address})
		}
	}
	r.identities, r.faulty = st.identities[first:], h.Validate() != nil
}
