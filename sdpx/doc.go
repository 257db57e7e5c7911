// Package sdpx parses, checks, edits and encodes session descriptions (RFC 4566
// and RFC 8866) with the attributes of OMA Push-to-talk over Cellular.
//
// # Reading
//
// [Session.Parse] splits a description into lines and media sections. It is
// lenient and lossless: bare LF, unknown lines and lines out of order survive,
// and [Session.Append] writes the same bytes back. [Session.Errors] then yields
// the faults of grammar, and [Session.Validate] returns the first.
//
// Accessors such as [Media.AddrPort], [Media.RTPMap] and [Media.TBCP] decode on
// demand. Nothing is copied: a [Text] points into the input, and
// [Session.Clone] makes a copy that outlives it. A Session that is reused
// allocates nothing. An accessor reports false for an attribute that is absent
// and for one that is malformed: [Media.AttrErr] tells them apart.
//
// Each kind of value also has a type of its own, such as [Origin] or [RTPMap],
// whose strict Parse reads [Line.Value] or [Line.AttrValue] and whose Append
// writes it. After a fault, the fields before it are filled in. The grammar
// bounds few numbers; one that is too large for its field reads as the largest
// that fits.
//
// # Writing
//
// [Session.Start], [Session.AddMedia], [Media.AddCodec] and [Session.AddFloor]
// build a description. The same methods, and others such as [Media.SetPort] and
// [Section.DelAttribute], edit a parsed one and leave its other lines as they
// were. An edit that would break the grammar is refused, and [Session.Append]
// returns the reason.
//
// # Floors and negotiation
//
// [Session.Answer] answers an offer by RFC 3264, from the address, ports, codecs
// and floor options of an [Answerer]. [Media.Governed] yields the streams under a
// floor. [AgreedTBCP] gives the floor options that an offer and its answer
// agreed on. For MCPTT there are [Media.IsMCPTT], [Media.MCPTT], [Session.AddMCPTT]
// and [AgreedMCPTT].
//
// # What is not verified
//
// The OMA specifications were not at hand. What this package says of
// a=fmtp:TBCP, a=poc-qoe and a=upcc rests on example messages, on other
// implementations and on recall. Faults in those values have kinds of their
// own, from [ErrTBCPParam] to [ErrUPCC], and are best treated as warnings.
package sdpx
