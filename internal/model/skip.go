package model

// Skip is a reason for which traffic was not checked.
type Skip uint8

// The reasons. Their keys are part of the JSON report and never change.
const (
	SkipNone Skip = iota
	SkipCutFile
	SkipSnapLength
	SkipMissingFragments
	SkipStreamHole
	SkipEncrypted
	SkipSigComp
	SkipUnknownLinkType
	SkipDamaged
	SkipOverLimit
	SkipUnframed
	SkipCompressed
	SkipCutText
	SkipUnknownEncapsulation
	SkipInternalError
	SkipStrayTime
	SkipClockStep
	SkipPacketLoss

	// SkipCount is one more than the last reason.
	SkipCount
)

var skips = [...]struct{ key, cause, advice string }{
	SkipCutFile:              {"cut_file", "the file ends or is damaged in the middle of a record", "Stop the capture before copying its file."},
	SkipSnapLength:           {"snap_length", "cut short by the capture's snap length", "Capture whole packets: tcpdump -s 0."},
	SkipMissingFragments:     {"missing_fragments", "IP fragments are missing", "A port filter drops all fragments but the first: filter by host instead."},
	SkipStreamHole:           {"stream_hole", "bytes are missing from a stream", "Start the capture before the connection, and check that it drops no packets."},
	SkipEncrypted:            {"encrypted", "encrypted with TLS or ESP", "Check the server's SIP log or a HEP mirror instead, or use null encryption in the lab."},
	SkipSigComp:              {"sigcomp", "compressed with SigComp", "Capture behind the proxy that decompresses, or turn SigComp off."},
	SkipUnknownLinkType:      {"unknown_link_type", "the link type is not one that poclint reads", "Capture on an Ethernet interface or on \"any\"."},
	SkipDamaged:              {"damaged", "the packet's own headers are inconsistent", "Look at these frames in Wireshark."},
	SkipOverLimit:            {"over_limit", "larger or deeper than poclint's limits", "The limits are listed in docs/inputs.md."},
	SkipUnframed:             {"unframed", "bytes on a SIP connection belong to no message", "Follow the stream in Wireshark: a wrong Content-Length or start line is the usual cause."},
	SkipCompressed:           {"compressed", "a compressed WebSocket or HEP payload does not expand", "Start the capture before the connection, or turn compression off."},
	SkipCutText:              {"cut_text", "the log or paste holds only a part of the message", "Raise the log's limit on message size, or paste the whole message."},
	SkipUnknownEncapsulation: {"unknown_encapsulation", "SIP stands inside a protocol that poclint does not unwrap", "Capture where the traffic is not wrapped, or export its PDUs at OSI layer 7 from Wireshark."},
	SkipInternalError:        {"internal_error", "poclint itself failed on the message", "Please report this as a bug, with the frame."},
	SkipStrayTime:            {"stray_time", "the time of a frame, whose timestamp jumps away from the capture's clock", "The frame is checked at the time of the one before it. Check the clock of the capturing host."},
	SkipClockStep:            {"clock_step", "the time across a step of the capture's clock", "No time is taken to have passed there. Check the clock of the capturing host, or whether files were joined."},
	SkipPacketLoss:           {"packet_loss", "the capture loses packets", "Findings that this may explain are notes. Give the capture a larger buffer (tcpdump -B), or relieve the mirror port."},
}

// String returns the reason's key in the JSON report.
func (s Skip) String() string { return skips[s].key }

// Cause says in a few words why the traffic was not read.
func (s Skip) Cause() string { return skips[s].cause }

// Advice says how to get a capture without this gap.
func (s Skip) Advice() string { return skips[s].advice }
