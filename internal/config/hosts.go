package config

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/base/spelling"
	"github.com/pocwire/pocwire/internal/report/filter"
)

// Names are the names of hosts, the most specific first.
type Names []namedAddress

type namedAddress struct {
	filter.Address
	name string
}

// Names returns the names that the config gives.
func (c *Config) Names() (names Names) {
	for text, name := range c.Hosts {
		if address, err := filter.ParseAddress(text); err == nil {
			names = append(names, namedAddress{address, name})
		}
	}
	slices.SortFunc(names, func(a, b namedAddress) int {
		return cmp.Or(cmp.Compare(b.Port, a.Port), cmp.Compare(b.Prefix.Bits(), a.Prefix.Bits()), cmp.Compare(a.name, b.name))
	})
	return names
}

// Of returns the name of a host, or "".
func (names Names) Of(host netip.AddrPort) string {
	for i := range names {
		if names[i].Contains(host) {
			return names[i].name
		}
	}
	return ""
}

// resolve returns the addresses that have the given name, or else parses it.
func (names Names) resolve(text string) (addresses []filter.Address, _ error) {
	var known []string
	for _, n := range names {
		known = append(known, n.name)
		if n.name == text {
			addresses = append(addresses, n.Address)
		}
	}
	if addresses != nil {
		return addresses, nil
	}
	address, err := filter.ParseAddress(text)
	if err != nil {
		return nil, fmt.Errorf("%w, nor the name of a host in the config%s", err, spelling.Hint([]byte(text), known...))
	}
	return []filter.Address{address}, nil
}
