// Package sipmsg parses and encodes SIP messages (RFC 3261), with the headers
// that Push-to-talk over Cellular uses. Once its values and buffers are warm it
// does not allocate.
//
// # Reading
//
// [Message.Parse] only splits a message into a start line, [Headers] and a body,
// and tolerates nearly any fault. Values are decoded on request, and strictly:
// by accessors such as [Headers.From] and [Headers.Vias], or for any header by
// [Headers.Decode] and [Headers.List]. The constants of [HeaderID] say which type
// each header has. Everything that is read is a view into the input.
// Appending to a view copies it, and never changes the input.
//
// [Framer] finds the messages in a stream, [Recognize] tells SIP from other
// traffic, and [Multipart] reads multipart bodies.
//
// # Judging
//
// [Message.Validate] returns the first fault and [Message.Errors] all of them,
// each an [Error] with a kind and a span. They cover grammar, number ranges and
// repeated parameters and headers. A parameter that a header defines, such as
// tag or expires, must have its defined form. Whether a request has the
// headers that it needs, and what to answer if not, is for [Receiver.Check].
//
// Beyond the grammar of RFC 3261, these are accepted: the IPv6 forms that RFC
// 5118 asks receivers to tolerate, white space after a value, no white space
// before the < of an address or around a comment, and digits in language subtags.
//
// # Writing
//
// [Message.StartRequest] and [Message.StartResponse] begin a message. Add, Set,
// Prepend and Del change the headers of a new or a parsed one, and
// [Message.Append] encodes it with the right Content-Length. Whatever was parsed
// and left alone is encoded byte for byte. [Encoder] is faster for a new message
// whose headers are added in order and not looked at again.
//
// [Message.StartAck], [Message.StartCancel] and [Message.StartInDialog] derive a
// request from earlier messages. [Message.SetReceived], [Via.ResponseAddr],
// [NewBranch] and [NewTag] serve the transport and transactions, which are yours.
//
// An optional number X has a field HasX, which Parse sets. X is written if it is
// not 0 or HasX is set; to remove it, clear both.
package sipmsg
