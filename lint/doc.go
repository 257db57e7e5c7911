// Package lint checks SIP, SDP and floor-control messages against the rules of
// Push-to-talk over Cellular. It is the linter behind poclint, for use in the
// tests of a PoC stack or beside live traffic.
//
// Give a [Linter] the messages of one capture in the order in which they were
// seen. With addresses and times it follows transactions, dialogs and the floor;
// without them it judges each message, and what the headers alone tie together.
// At the end call [Linter.Finish], which reports every answer that is still owed,
// or [Linter.Close] if the traffic goes on unseen.
//
// Package [github.com/pocwire/pocwire/lint/linttest] does all this for the sockets
// of a test, and [github.com/pocwire/pocwire/lint/capture] for a capture file.
//
// [Rules] lists the rules. "poclint explain RULE" shows each with an example.
package lint
