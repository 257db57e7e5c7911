package decode

import (
	"bytes"
	"net/netip"
)

// HostAddr returns the IP address that the host of a URI or Via spells, if it is
// one.
func HostAddr(host []byte) (netip.Addr, bool) {
	// A name cannot end in a digit, and telling so saves ParseAddr's allocations.
	if n := len(host); n == 0 || host[n-1] > '9' && bytes.IndexByte(host, ':') < 0 {
		return netip.Addr{}, false
	}
	addr, err := netip.ParseAddr(string(bytes.Trim(host, "[]")))
	return addr.Unmap(), err == nil
}

// knownHost is the hash of an IPv6 reference, which is slow to parse.
type knownHost struct {
	text []byte
	hash Hash
}

// sumViaHost gives an IPv6 address the same hash however it is written.
func (st *rowStore) sumViaHost(host []byte) Hash {
	const longest = len("[ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255]")
	hash := SumFold(host)
	if len(host) == 0 || host[0] != '[' || len(host) > longest {
		return hash
	}
	if st.hosts == nil {
		st.hosts = new([64]knownHost)
	}
	known := &st.hosts[hash%Hash(len(st.hosts))]
	if !bytes.Equal(known.text, host) {
		if addr, ok := HostAddr(host); ok {
			hash = SumHost(addr.As16())
		}
		known.text, known.hash = append(known.text[:0], host...), hash
	}
	return known.hash
}
