// Package mbcp parses and encodes the Media Burst Control Protocol, the floor
// control of PoC 2.
//
// MBCP keeps the name "PoC1", the subtypes and the base layouts of TBCP, and adds
// optional fields after them. So every TBCP packet is valid MBCP, and a [Packet]
// is a [tbcp.Packet] with methods for those fields. The message types, codes and
// errors are those of package tbcp, as are [tbcp.Recognize] and [tbcp.Frames] for
// compound datagrams.
//
//	message  fields, in the order written  methods
//	Request  102, 103, 110, 111            Duration, RequestText
//	Granted  101, 100, 104                 AlertMargin
//	Taken    100, 105, 106, 112            Privacy, AnonymousIdentity, MessageSequence
//	Idle     112                           MessageSequence
//
// Each getter finds its field in any order. It reports false if the field is absent,
// has the wrong length or does not belong to the packet's Type, none of which
// Validate counts as a fault. Each setter puts the fields in the order above, with
// unknown ones last, because a known client loses all that follows a field out of
// its place. [Packet.DelField] removes a field. None of these allocates once the
// packet is warm.
//
// # Evidence
//
// The IDs, lengths, order and messages of the six fields are those of one client,
// and have not been checked against the OMA User Plane text or a capture. That
// client also gives the name of field 112. The names of the other five, and the
// meanings of all values, are recalled and not verified.
//
// MBCP may have further fields, subtypes and reason codes. They are carried
// unchanged: a field by its number, and the body of an unknown subtype in Rest.
package mbcp
