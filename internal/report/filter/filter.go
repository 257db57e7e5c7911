// Package filter narrows the results to some calls, hosts or users. All traffic
// is still checked, so that no rule misses its context.
package filter

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// Address is a host, one port of a host, or a network.
type Address struct {
	Prefix netip.Prefix
	// Port is 0 for any port.
	Port uint16
}

// ParseAddress reads "192.0.2.1", "192.0.2.1:5060", "[2001:db8::1]:5060" or
// "192.0.2.0/24".
func ParseAddress(text string) (Address, error) {
	if prefix, err := netip.ParsePrefix(text); err == nil {
		return Address{Prefix: prefix.Masked()}, nil
	}
	host, err := netip.ParseAddrPort(text)
	ip := host.Addr()
	if err != nil {
		ip, err = netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"))
	}
	if err != nil {
		return Address{}, fmt.Errorf("%q is not an IP address, an address with a port, or a network such as 192.0.2.0/24", text)
	}
	ip = ip.Unmap()
	return Address{netip.PrefixFrom(ip, ip.BitLen()), host.Port()}, nil
}

// Contains reports whether host is, or is in, a.
func (a Address) Contains(host netip.AddrPort) bool {
	return (a.Port == 0 || a.Port == host.Port()) && a.Prefix.Contains(host.Addr().Unmap().WithZone(""))
}

// Filter keeps what matches one entry of each list that is not empty.
type Filter struct {
	CallIDs   []string
	Addresses []Address
	// Users holds "alice", "alice@example.com" or a URI.
	Users []string

	matched bool
}

// Active reports whether f leaves anything out.
func (f *Filter) Active() bool { return len(f.CallIDs)+len(f.Addresses)+len(f.Users) > 0 }

// Err says, once all traffic has been seen, that none of it matched.
func (f *Filter) Err() error {
	if f.Active() && !f.matched {
		return errors.New("no message matches the chosen Call-IDs, addresses and users")
	}
	return nil
}

// Sink returns a sink that passes to next what matches. Findings about gaps
// always pass, since what was not read might have matched.
func (f *Filter) Sink(next model.Sink) model.Sink {
	sink := model.Sink{BareEvents: next.BareEvents || next.Event == nil, Event: func(e model.Event) {
		if !f.keeps(&e.Place, &e.Call) {
			return
		}
		f.matched = true
		if next.Event != nil {
			next.Event(e)
		}
	}}
	if next.Finding != nil {
		sink.Finding = func(found model.Finding) {
			if f.keeps(&found.Place, &found.Call) || strings.HasPrefix(found.Rule, "capture/") {
				next.Finding(found)
			}
		}
	}
	if next.Stream != nil {
		sink.Stream = func(s model.Stream) {
			if f.keeps(&s.First, &s.Call) {
				next.Stream(s)
			}
		}
	}
	if next.Session != nil {
		sink.Session = func(s model.Session) {
			if f.keepsLegs(&s.First, s.Hosts, s.Calls, s.Parties) {
				next.Session(s)
			}
		}
	}
	if next.Call != nil {
		sink.Call = func(c model.CallRecord) {
			if f.keepsLegs(&c.First, c.Hosts, c.Calls, c.Parties) {
				next.Call(c)
			}
		}
	}
	if next.Registration != nil {
		sink.Registration = func(r model.Registration) {
			if f.keepsLegs(&r.First, r.Hosts, r.Calls, nil) {
				next.Registration(r)
			}
		}
	}
	return sink
}

func (f *Filter) keeps(place *model.Place, call *model.Call) bool {
	return f.hasCall(*call) && f.hasUserOf(*call) && (f.hasHost(place.Src) || f.hasHost(place.Dst))
}

// keepsLegs decides on a session, a call or a registration.
func (f *Filter) keepsLegs(first *model.Place, hosts []model.Host, calls []model.Call, parties []model.Party) bool {
	host := f.hasHost(first.Src) || f.hasHost(first.Dst) || slices.ContainsFunc(hosts, func(h model.Host) bool {
		return f.hasHost(h.Addr) || slices.ContainsFunc(h.Media, f.hasHost)
	})
	user := f.hasUser("") || slices.ContainsFunc(calls, f.hasUserOf) ||
		slices.ContainsFunc(parties, func(p model.Party) bool { return f.hasUser(p.URI) })
	return host && user && (len(f.CallIDs) == 0 || slices.ContainsFunc(calls, f.hasCall))
}

func (f *Filter) hasCall(c model.Call) bool {
	return len(f.CallIDs) == 0 || c.ID != "" && slices.Contains(f.CallIDs, c.ID)
}

func (f *Filter) hasHost(host netip.AddrPort) bool {
	return len(f.Addresses) == 0 || slices.ContainsFunc(f.Addresses, func(a Address) bool { return a.Contains(host) })
}

func (f *Filter) hasUserOf(c model.Call) bool { return f.hasUser(c.From) || f.hasUser(c.To) }

func (f *Filter) hasUser(uri string) bool {
	if len(f.Users) == 0 {
		return true
	}
	user, host := splitUser(uri)
	return uri != "" && slices.ContainsFunc(f.Users, func(wanted string) bool {
		wantedUser, wantedHost := splitUser(wanted)
		return strings.EqualFold(wantedUser, user) && (wantedHost == "" || strings.EqualFold(wantedHost, host))
	})
}

// splitUser drops all of a URI that does not name its user.
func splitUser(uri string) (user, host string) {
	uri = strings.Trim(uri, "<>")
	if scheme, rest, ok := strings.Cut(uri, ":"); ok && slices.Contains([]string{"sip", "sips", "tel"}, strings.ToLower(scheme)) {
		uri = rest
	}
	user, host, _ = strings.Cut(uri, "@")
	if end := strings.IndexAny(user, ":;?"); end >= 0 {
		user = user[:end]
	}
	bracket := strings.IndexByte(host, ']') + 1
	if end := strings.IndexAny(host[bracket:], ":;?"); end >= 0 {
		host = host[:bracket+end]
	}
	return user, host
}
