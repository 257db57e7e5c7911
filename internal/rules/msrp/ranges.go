package msrp

import (
	"github.com/pocwire/pocwire/internal/rules"
	"github.com/pocwire/pocwire/msrp"
)

var rangeRules = []rules.Rule{{
	ID: "msrp/impossible-byte-range", Severity: rules.Error, Source: "RFC 4975 7.1.1",
	Why:    "The first byte of a message is byte 1, and a chunk lies within the message. A receiver puts the bytes of any other range in the wrong place, or refuses them.",
	Except: "The range 1-0/0 of an empty SEND.",
	On:     onFrames, Check: rules.MessageCheck(impossibleRange),
}, {
	ID: "msrp/byte-range-differs-from-body", Severity: rules.Warning, Source: "RFC 4975 7.1.1, 7.3.1",
	Why:    "Byte-Range should give the chunk's last byte and the message's size, in bytes and not in characters. A receiver that trusts it cuts the message short, or waits for more.",
	Except: "A range that ends in *; an aborted message.",
	On:     onFrames, Check: rules.MessageCheck(rangeDiffers),
}, {
	ID: "msrp/large-chunk-not-interruptible", Severity: rules.Note, Tolerated: true, Source: "RFC 4975 7.1.1",
	Why: "A chunk of more than 2048 bytes must end its range in *, so that its sender can interrupt it for other traffic. Receivers accept it either way.",
	On:  onFrames, Check: rules.MessageCheck(notInterruptible),
}, {
	ID: "msrp/chunk-out-of-order", Severity: rules.Warning, Source: "RFC 4975 7.1.1", Absence: true,
	Why:    "A sender sends the chunks of a message in order, each with a Byte-Range that starts after the one before. A message with a hole never completes.",
	Except: "Chunks that a relay has passed on.",
	Check:  rules.FrameCheck(outOfOrder),
}}

func rangeText(c *rules.MessageContext) msrp.Text { return c.MSRP.Headers.Get(msrp.HeaderByteRange) }

func isPossible(r msrp.ByteRange) bool {
	hasEnd, hasTotal := r.End != msrp.Unknown, r.Total != msrp.Unknown
	return r.Start >= 1 && (!hasEnd || r.End >= r.Start-1) && (!hasTotal || max(r.Start-1, r.End) <= r.Total)
}

func impossibleRange(c *rules.MessageContext) {
	if r, err := c.MSRP.ByteRange(); err == nil && !isPossible(r) {
		c.Report(rangeText(c), "Byte-Range is %s; expected a start of at least 1, and an end between the start and the total", rangeText(c)).
			ToleratedIf(c.MSRP.Size == 0)
	}
}

func rangeDiffers(c *rules.MessageContext) {
	f := c.MSRP
	if !f.IsSend || !f.HasBody || !isPossible(f.Range) || f.Flag != msrp.Complete && f.Flag != msrp.Continued {
		return
	}
	switch r, last := f.Range, f.LastByte(); {
	case r.End != msrp.Unknown && r.End != last:
		c.Report(rangeText(c), "Byte-Range is %s, but the body has %d bytes; expected the range to end at %d", rangeText(c), f.Size, last)
	case r.Total != msrp.Unknown && (last > r.Total || last < r.Total && f.Flag == msrp.Complete):
		c.Report(rangeText(c), "Byte-Range gives a total of %d, but this chunk ends at byte %d with the flag %s; expected $ at the total, and + before it", r.Total, last, f.Flag)
	}
}

func notInterruptible(c *rules.MessageContext) {
	if f := c.MSRP; f.IsSend && f.Size > msrp.ChunkSize && f.Range.End > 0 {
		c.Report(rangeText(c), "a chunk of %d bytes has Byte-Range %s; expected * as its end above 2048 bytes", f.Size, rangeText(c))
	}
}

func outOfOrder(c *rules.FrameContext) {
	f, m := c.MSRP, c.Step.Message
	if !f.IsSend || m == nil || m.Next == 0 || !m.ContinuesAt(&c.Step.Place) {
		return
	}
	isRelayed := len(f.From.NextHop()) < len(f.From)
	if !isRelayed && f.Size > 0 && isPossible(f.Range) && f.Range.Start != m.Next {
		c.Report(rangeText(c.MessageContext), "the chunk starts at byte %d of its message; expected a Byte-Range that starts at %d", f.Range.Start, m.Next).
			SeePlace(m.Latest, c.Title(), "the chunk before")
	}
}
