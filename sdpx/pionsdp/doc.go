// Package pionsdp converts between [sdpx.Session] and the SessionDescription of
// github.com/pion/sdp/v3.
//
// Pion's types can hold "m=application 2000 udp TBCP" and "m=image 4000 udptl
// t38", but its parser refuses them. A stack built on pion can read such
// descriptions with [Unmarshal] and carry on as before.
//
// No value is lost in either direction: what the other side cannot hold is an
// error. Pion keeps values and not text, so a description that passes through it
// comes back with CRLF line ends, lines in the standard order, single spaces
// between fields, numbers without leading zeros, times in seconds, and no empty
// line or colon before an empty attribute value.
//
// Conversions copy, and so allocate.
package pionsdp
