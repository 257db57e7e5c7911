package linttest

import (
	"bytes"
	"net/netip"
	"slices"
)

// withoutCopies drops each read of what a tapped end wrote. Copies are told by
// their bytes, since the ends of a pipe have no addresses and a socket on a
// wildcard does not know its own.
func withoutCopies(transfers []transfer) (kept []transfer) {
	peers := pairStreams(transfers)
	// unread has, by their ports, the datagrams in kept that no tapped end has read.
	unread := map[[2]uint16][]int{}
	for _, x := range transfers {
		ports := [2]uint16{x.src.Port(), x.dst.Port()}
		switch {
		case x.stream != nil:
			if !x.written && peers[x.stream] != nil {
				continue
			}
		case x.written:
			unread[ports] = append(unread[ports], len(kept))
		default:
			// A read into a small buffer gives only the start of a datagram.
			i := slices.IndexFunc(unread[ports], func(i int) bool { return kept[i].mayBe(x.route) && bytes.HasPrefix(kept[i].data, x.data) })
			if i < 0 {
				break
			}
			if sent := &kept[unread[ports][i]]; sent.dst.Addr().IsUnspecified() {
				// It stayed on this machine, and the read shows at which address.
				sent.dst = netip.AddrPortFrom(x.src.Addr(), sent.dst.Port())
			}
			unread[ports] = slices.Delete(unread[ports], i, i+1)
			continue
		}
		kept = append(kept, x)
	}
	joinStreams(kept, peers)
	return kept
}

// mayBe reports whether two routes are the same but for wildcards.
func (r route) mayBe(other route) bool {
	same := func(a, b netip.AddrPort) bool {
		return a == b || a.Port() == b.Port() && (a.Addr().IsUnspecified() || b.Addr().IsUnspecified())
	}
	return same(r.src, other.src) && same(r.dst, other.dst)
}

// pairStreams returns the other end of each stream that is tapped at both.
func pairStreams(transfers []transfer) map[*conn]*conn {
	var ends []*conn
	written, read := map[*conn][]byte{}, map[*conn][]byte{}
	for _, x := range transfers {
		c := x.stream
		if c == nil {
			continue
		}
		if written[c] == nil && read[c] == nil {
			ends = append(ends, c)
		}
		if x.written {
			written[c] = append(written[c], x.data...)
		} else {
			read[c] = append(read[c], x.data...)
		}
	}
	peers := map[*conn]*conn{}
	for i, a := range ends {
		for _, b := range ends[:i] {
			if peers[b] == nil && a.out.mayBe(b.out.reversed()) && len(read[a])+len(read[b]) > 0 &&
				bytes.HasPrefix(written[a], read[b]) && bytes.HasPrefix(written[b], read[a]) {
				peers[a], peers[b] = b, a
				break
			}
		}
	}
	return peers
}

// joinStreams shows each stream that is tapped at both ends as one of them saw it.
func joinStreams(transfers []transfer, peers map[*conn]*conn) {
	chosen := map[*conn]bool{}
	for i := range transfers {
		x := &transfers[i]
		if peer := peers[x.stream]; chosen[peer] {
			x.stream, x.byPeer = peer, true
		} else if peer != nil {
			chosen[x.stream] = true
		}
	}
}
