// Package sipfrag parses and encodes message/sipfrag bodies (RFC 3420): SIP
// messages from which the start line, any headers or the body have been left
// out. The NOTIFY of a REFER carries one to report how the referred request is
// doing; in PoC it also says who answered, and whether that is confirmed.
//
// A [Fragment] is read, judged and built like a [sipmsg.Message], with the same
// typed headers and errors, and without allocating once it is warm.
package sipfrag
