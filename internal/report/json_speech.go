package report

import "github.com/pocwire/pocwire/internal/model"

func (j *jsonReport) stream(s model.Stream) {
	o := &j.o
	o.element(j.streamCount)
	j.streamCount++
	j.place(&s.First)
	o.time("end", s.End)
	o.optional("call_id", s.Call.ID)
	o.unsigned("ssrc", s.SSRC)
	o.number("payload_type", int(s.PayloadType))
	o.number("packets", s.Packets)
	o.number("lost", s.Lost)
	o.number("reordered", s.Reordered)
	o.number("duplicates", s.Duplicates)
	if s.HasJitter {
		o.milliseconds("jitter_ms", s.Jitter)
		o.milliseconds("max_jitter_ms", s.MaxJitter)
	}
	o.close('}')
	j.streams.Add(o.b)
}

func (j *jsonReport) listeners(b *model.Burst) {
	if len(b.Listeners) == 0 {
		return
	}
	o := &j.o
	o.open("listeners", '[')
	for i := range b.Listeners {
		l := &b.Listeners[i]
		o.open("", '{')
		o.optional("uri", l.URI)
		o.address("address", l.Addr)
		o.text("reception", string(l.Reception))
		o.number("packets", l.Packets)
		o.number("lost", l.Lost)
		if l.Compared {
			o.milliseconds("clipped_ms", l.Clipped)
			o.milliseconds("delay_ms", l.Delay)
		}
		o.close('}')
	}
	o.close(']')
	o.positive("listeners_omitted", b.ListenersOmitted)
}
