// Package linttest checks the traffic of a test. It taps the sockets of the stack
// under test, and when the test ends it fails it with the report that
// "poclint check" would print:
//
//	tap := linttest.New(t, linttest.Options{})
//	server := startServer(tap.PacketConn(sipSocket), tap.PacketConn(floorSocket))
//
// Tap the sockets for floor control and RTP as well as those for SIP, all with one
// [Tap]. One end of a hop is enough, and a message between two tapped ends counts
// once. In the report, "frame 3" is the third message that passed the tap.
//
// The test fails
//
//   - for a finding at or above Options.FailOn, which is a warning by default;
//   - so also for a request that was left without a reply, as after
//     [lint.Linter.Finish]: wait for the last answer before the test returns;
//   - if no SIP or floor-control message passed the tap;
//   - if some traffic could not be read, such as half a message on a stream, unless
//     the options leave out the rule "capture/unread-traffic".
//
// Otherwise the report is logged, which "go test -v" shows. Unlike package lint,
// this one links gopacket.
package linttest
