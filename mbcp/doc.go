// Package mbcp parses and encodes the Media Burst Control Protocol, the floor
// control of PoC 2.
//
// MBCP keeps the name "PoC1", the subtypes and the base layouts of TBCP, and adds
// optional fields after them. So every TBCP packet is valid MBCP, and a [Packet]
// is a [tbcp.Packet] whose optional fields can also be read and written by
// number. The message types, codes and errors are those of package tbcp, as are
// [tbcp.Recognize] and [tbcp.Frames] for compound datagrams.
//
// # Evidence
//
// That MBCP extends TBCP in this way is recalled, and has not been checked against
// the OMA User Plane text or a capture. The new fields are recalled to start at
// 104, but which number means what is not known, nor are the new subtypes and
// reason codes. This package therefore names none of them, and carries them all
// unchanged. The body of an unknown subtype is in Rest.
package mbcp
