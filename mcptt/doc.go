// Package mcptt parses and encodes the floor control of 3GPP Mission Critical
// Push To Talk (TS 24.380 clause 8). Its messages are RTCP APP packets, named
// "MCPT" for the floor and "MCPC" for calls over a pre-established session.
//
// One type, [Packet], holds any message. To read one, call [Packet.Parse] and
// switch on Type. To write one, fill in a literal and call [Packet.Append].
// Neither allocates once the packet and the buffer are warm.
//
// A datagram may hold several messages. [Recognize] tells whether it holds one,
// and [tbcp.Frames] walks over them all. Under SRTCP the name is encrypted, so
// such a message is not recognised.
//
// Parse is lenient, and [Packet.Errors] reports the faults of layout. Unknown
// subtypes, fields and codes are not faults (8.1.4). Nor is a missing field,
// since what a message needs depends on the release and on the call's state.
// Identities are not checked to be URIs.
//
// # Evidence
//
// The layouts of the fields and their codes follow TS 24.380 V20.0.0. The numbers
// of the subtypes and fields, the early ones included, follow Wireshark and other
// implementations, and have not been checked against the specification's tables.
package mcptt
