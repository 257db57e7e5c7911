package ladder

import (
	"cmp"
	"slices"

	"github.com/pocwire/pocwire/internal/model"
)

// maxDepth is the number of Vias that a route follows.
const maxDepth = 16

// route is the path of a call whose input gives no addresses, as its Via and
// Contact headers show it.
type route struct {
	// callerTag tells the caller's transactions from the callee's.
	callerTag uint64
	// senders has those who send the caller's requests on, by depth of Via.
	senders [maxDepth]string
	// callee is what its Via calls it, and contact what its Contact does.
	callee, contact string
}

func (a *Arrow) hasAddress() bool { return a.Src.IsValid() || a.Dst.IsValid() }

func findRoutes(arrows []*Arrow) map[*model.Call]*route {
	routes := map[*model.Call]*route{}
	for _, a := range arrows {
		h := &a.hints
		if a.hasAddress() || h.via.host == "" {
			continue
		}
		r := routes[h.call]
		if r == nil {
			r = &route{callerTag: h.fromTag}
			routes[h.call] = r
		}
		switch depth := min(max(h.depth, 1), maxDepth) - 1; {
		case h.fromTag == r.callerTag:
			r.senders[depth] = cmp.Or(r.senders[depth], h.via.String())
			if a.Kind == Response {
				r.contact = cmp.Or(r.contact, h.contact.String())
			}
		case depth == 0:
			r.callee = cmp.Or(r.callee, h.via.String())
		}
	}
	return routes
}

// ends returns the sender and the receiver of a. The route may be nil.
func (r *route) ends(a *Arrow) (from, to element) {
	from.name, to.name = "sender", "receiver"
	if r != nil && a.hints.via.host != "" {
		from.name, to.name = r.hop(&a.hints)
	}
	if a.Kind == Response {
		return to, from
	}
	return from, to
}

// hop returns the client and the server of a message's transaction.
func (r *route) hop(h *hints) (client, server string) {
	path := nonEmpty(slices.Clone(r.senders[:])...)
	callee := cmp.Or(r.callee, r.contact)
	if callee == "" || slices.Contains(path, callee) {
		callee = "far end"
	}
	path = append(path, callee)
	client = h.via.String()
	i := slices.Index(path, client)
	if h.fromTag == r.callerTag {
		if i < 0 || i == len(path)-1 {
			i = min(max(h.depth, 1), len(path)-1) - 1
		}
		return client, path[i+1]
	}
	if i < 1 {
		i = max(len(path)-max(h.depth, 1), 1)
	}
	return client, path[i-1]
}
