package sip

import "time"

// lastCopy is the least time from the first copy of a message to the last one that
// its timer allows, which is due after 31.5 s.
const lastCopy = Timeout - time.Second

// RepeatedFor returns for how long a response of the exchange was seen to be sent again.
func (e *Exchange) RepeatedFor(response *Record) time.Duration {
	if r := e.lastRepeat; r != nil && r.Status == response.Status && r.Hash.ToTag == response.Hash.ToTag {
		return r.At - response.At
	}
	return 0
}

// gaveUpOn reports whether the capture ends after the last copy of a message, a
// moment before its timer does.
func (t *Tracker) gaveUpOn(e *Exchange, response *Record) bool {
	return t.closing && e.RepeatedFor(response) >= lastCopy
}

// gaveUp is gaveUpOn for what a transaction waits for. A request that got nothing
// at all is given up after Timeout, whatever has happened on other hops since.
func (t *Tracker) gaveUp(tx *Transaction, waiting *Record) bool {
	if !waiting.IsRequest() {
		return t.gaveUpOn(tx.Exchange, waiting) && waiting.SameHop(tx.Exchange.lastRepeat)
	}
	repeated := tx.LastSent - waiting.At
	return t.closing && (repeated >= lastCopy || repeated >= Timeout/2 && tx.Response == nil && t.overdue(waiting))
}

// pressedFor reports whether the capture ends after a reliable provisional response was
// sent four times. Another fork's answer ends such copies long before their timer does.
func (t *Tracker) pressedFor(e *Exchange, response *Record) bool {
	return t.closing && response.IsProvisional() && e.RepeatedFor(response) >= 3*time.Second
}
