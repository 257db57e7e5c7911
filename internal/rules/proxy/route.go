package proxy

import (
	"bytes"
	"cmp"
	"net/netip"
	"slices"

	"github.com/pocwire/pocwire/internal/decode"
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/sipmsg"
)

func branchCopied(c *rules.MessageContext) {
	if c.ViaCount < 2 || !c.Cookie || c.Method == sipmsg.MethodAck || !repeatsBranch(c) {
		return
	}
	var top, next sipmsg.Via
	if vias := c.SIP.List(sipmsg.HeaderVia); vias.Next(&top) && vias.Next(&next) && bytes.Equal(top.Branch, next.Branch) && c.Hash.TopVia != c.Trail.NextVia {
		c.Report(top.Branch, "the proxy's Via has the branch %s of the Via below it; expected a branch of its own", top.Branch)
	}
}

// repeatsBranch spares the usual Vias from being parsed again.
func repeatsBranch(c *rules.MessageContext) bool {
	count, rows := 0, 0
	for i := 0; i < len(c.SIP.Headers) && rows < 2; i++ {
		if h := &c.SIP.Headers[i]; h.ID == sipmsg.HeaderVia {
			count += bytes.Count(h.Value, c.Via.Branch)
			rows++
		}
	}
	return count > 1
}

func recordRouteChanged(c *rules.DialogContext) {
	in := c.Step.Forwards
	if !in.Valid(sipmsg.HeaderRecordRoute) || c.Hash.RecordRoute == in.Hash.RecordRoute || c.Broken.Has(sipmsg.HeaderRecordRoute) {
		return
	}
	if c.IsRequest() {
		requestRecordRoute(c)
	} else {
		responseRecordRoute(c)
	}
}

func requestRecordRoute(c *rules.DialogContext) {
	in := c.Step.Forwards
	if c.Trail.LowerRecordRoute == in.Hash.RecordRoute || !isSameRequest(c) {
		return
	}
	mine, theirs := othersRoutes(c, c.Message, c.Via), othersRoutes(c, c.Reopen(in), c.Via)
	for i := len(theirs) - 1; i >= 0; i-- {
		if at := len(mine) - len(theirs) + i; at < 0 || !rules.SameURIs(mine[at:at+1], theirs[i:i+1]) {
			setsRoute := c.Step.Exchange.Initial || c.Method == sipmsg.MethodNotify
			c.Report(c.Value(sipmsg.HeaderRecordRoute), "the proxy removed, changed or moved the Record-Route value %s; expected those that it received, in order, below its own", rules.ListURIs(theirs[i:i+1])).
				See(in, received).ToleratedIf(!setsRoute)
			return
		}
	}
}

func responseRecordRoute(c *rules.DialogContext) {
	// dialog/record-route-not-copied speaks of values that the request had.
	in, request := c.Step.Forwards, c.Step.Tx.Request
	if c.RecordRouteCount >= in.RecordRouteCount || !c.Step.Exchange.Initial || request != nil && request.RecordRouteCount > 0 {
		return
	}
	old := c.Reopen(in)
	kept := len(old.Data) > 0
	if kept && len(othersRoutes(c, c.Message, old.Via)) >= len(othersRoutes(c, old, old.Via)) {
		c.Report(c.Value(sipmsg.HeaderRecordRoute), "the proxy took its own Record-Route value out of the %d, so only the callee's requests will pass through it", c.Status).
			See(in, received).Ceiling = rules.Note
		return
	}
	c.Report(c.Value(sipmsg.HeaderRecordRoute), "the proxy forwards the %d with %d of its %d Record-Route values; it must pass on all", c.Status, c.RecordRouteCount, in.RecordRouteCount).
		See(in, received).UnprovenIf(c.IsProvisional() && !c.IsReliable() || !kept)
}

// othersRoutes returns the Record-Route values of m that do not name the proxy,
// which is known by its Via and by the addresses at which it sends and receives.
func othersRoutes(c *rules.DialogContext, m *decode.Message, own *sipmsg.Via) []sipmsg.URI {
	const defaultPort = 5060
	return slices.DeleteFunc(rules.URIs(m, sipmsg.HeaderRecordRoute), func(uri sipmsg.URI) bool {
		port := cmp.Or(uri.Port, defaultPort)
		if addr, ok := decode.HostAddr(uri.Host); ok {
			if at := netip.AddrPortFrom(addr, port); at == c.Src || at == c.Step.Forwards.Destination() {
				return true
			}
		}
		return bytes.EqualFold(uri.Host, own.Host) && port == cmp.Or(own.Port, defaultPort)
	})
}
