package sdpx

// written returns what an Append wrote, or the reason why it refused.
func written(text []byte, err error) string {
	if err != nil {
		return err.Error()
	}
	return string(text)
}

// String returns the section's lines as text.
func (m *Media) String() string { return (&Session{Section: m.Section}).String() }

// String returns the parameter as it was written.
func (p Param) String() string { return string(p.Text) }

// String returns what Append writes, or the reason why it refuses.
func (b Bandwidth) String() string { return written(b.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (c Connection) String() string { return written(c.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (f FloorID) String() string { return written(f.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (f Fmtp) String() string { return written(f.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (u MSRPURI) String() string { return written(u.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (l MediaLine) String() string { return written(l.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (o Origin) String() string { return written(o.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (q QoE) String() string { return written(q.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (r RTCP) String() string { return written(r.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (r RTPMap) String() string { return written(r.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (r RepeatTimes) String() string { return written(r.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (p TBCPParams) String() string { return written(p.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (z TimeZones) String() string { return written(z.Append(nil)) }

// String returns what Append writes, or the reason why it refuses.
func (t Timing) String() string { return written(t.Append(nil)) }
