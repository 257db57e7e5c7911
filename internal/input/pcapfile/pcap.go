package pcapfile

const (
	fileHeaderSize   = 24
	recordHeaderSize = 16
)

// layout is what the magic number of a pcap file says about its records.
type layout struct {
	headerSize int
	// tick is the unit of a time's fraction, in nanoseconds.
	tick int64
}

func pcapLayout(head []byte) (layout, byteOrder, bool) {
	if len(head) >= 4 {
		order := byteOrder{big: head[0] == 0xa1}
		switch order.uint32(head) {
		case 0xa1b2c3d4:
			return layout{recordHeaderSize, 1000}, order, true
		case 0xa1b23c4d:
			return layout{recordHeaderSize, 1}, order, true
		case 0xa1b2cd34: // The "modified" format, which some routers still write.
			return layout{recordHeaderSize + 8, 1000}, order, true
		}
	}
	return layout{}, byteOrder{}, false
}

func (f *Frames) nextRecord() error {
	header, err := f.recordHeader()
	if err != nil {
		return err
	}
	seconds, fraction := f.order.uint32(header), f.order.uint32(header[4:])
	captured, length := f.order.uint32(header[8:]), f.order.uint32(header[12:])
	switch {
	case seconds|fraction|captured|length == 0:
		return f.damaged("zeros stand where a record should begin")
	case captured > maxRecord, captured > MaxFrame && captured > length:
		return f.damaged("the record claims a length of %d bytes", captured)
	}
	size := f.layout.headerSize + int(captured)
	frame := &f.Frame
	frame.Data, frame.Snapped, frame.TooLarge = nil, captured < length, captured > MaxFrame
	if !frame.TooLarge {
		record, err := f.peek(size)
		if err != nil {
			return err
		}
		frame.Data = record[f.layout.headerSize:size:size]
	}
	if err := f.skip(size); err != nil {
		return err
	}
	frame.Number++
	frame.Time = int64(seconds)*1e9 + int64(fraction)*f.layout.tick
	return nil
}

// recordHeader reads past file headers, of which files joined with cat have several.
func (f *Frames) recordHeader() ([]byte, error) {
	for {
		header, err := f.peek(recordHeaderSize)
		if err != nil {
			return nil, err
		}
		layout, order, ok := pcapLayout(header)
		if !ok || f.offset > 0 && order.uint16(header[4:]) != 2 {
			return header, nil
		}
		if header, err = f.peek(fileHeaderSize); err != nil {
			return nil, err
		}
		// The upper half of the field describes the frame check sequence.
		f.layout, f.order, f.Frame.LinkType = layout, order, uint16(order.uint32(header[20:]))
		if err := f.skip(fileHeaderSize); err != nil {
			return nil, err
		}
	}
}
