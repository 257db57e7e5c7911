// Package tbcp parses and encodes the Talk Burst Control Protocol, the floor
// control of PoC 1. Its messages are RTCP APP packets (RFC 3550 6.7) with the
// name "PoC1".
//
// One type, [Packet], holds any of the twelve messages. To read one, call
// [Packet.Parse] and switch on Type. To write one, fill in a literal and call
// [Packet.Append]. Neither allocates once the packet and the buffer are warm.
//
// A datagram may hold several RTCP packets. [Recognize] tells whether one of them
// is a floor message, and [Frames] walks over them all.
//
// Parse is lenient: a packet with a broken length or body still gives its type,
// its sender and the fields that could be read. [Packet.Validate] and
// [Packet.Errors] report what is wrong with it. Unknown subtypes, fields and
// codes are not faults; each such type has a Known method. The layouts of
// PoC's drafts are read too, each with one fault: see [Draft].
//
// # Evidence
//
// The framing follows RFC 3550. The body layouts and the code tables follow
// Wireshark's dissector. An independent client agrees on the bodies of subtypes 0
// to 7 and 18. None of it has been checked against the OMA User Plane text.
// Two details are recalled and not verified: that a Taken without a name
// is aligned before its participant count, and that Connect writes identities as
// CNAME items and names as NAME items. Append writes both so; Parse requires
// neither.
package tbcp
