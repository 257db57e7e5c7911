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
