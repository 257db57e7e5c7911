// Package resourcelists parses and encodes resource lists (RFC 4826) with copy
// control (RFC 5364): the application/resource-lists+xml bodies that say whom to
// invite to an ad hoc PoC session, and who was invited.
//
// A [Document] holds its lists and their members as one slice of [Item] in
// document order, each with its depth. Most callers only range over
// [Document.Entries], or build with [Document.AddRecipient]. [Document.History]
// derives a recipient-list-history from a recipient list.
//
// Names are matched by namespace, under any prefix. References, CDATA sections,
// comments and a byte order mark are understood. Parsing and encoding UTF-8 does
// not allocate once the document and the buffer are warm. UTF-16 and declared
// legacy encodings are converted, which allocates, and Errors reports them, since
// RFC 4826 3.1 requires UTF-8. A DTD and more than 64 levels are refused.
package resourcelists
