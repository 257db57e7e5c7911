package pcapfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
)

// Frame is one captured frame. Data is valid until the next is read.
type Frame struct {
	// Number is Wireshark's number of the frame.
	Number int
	// Time is in nanoseconds since 1970, or 0 if the record has none.
	Time     int64
	LinkType uint16
	// Snapped is set if the frame was longer on the wire than Data.
	Snapped bool
	// TooLarge is set, and Data is empty, for a frame above MaxFrame.
	TooLarge bool
	Data     []byte
}

// Frames reads the frames of a pcap or pcapng file.
type Frames struct {
	// Format is "pcap" or "pcapng".
	Format string
	// Frame is the frame that Next read.
	Frame Frame

	in     *Input
	src    *bufio.Reader
	next   func() error
	offset int64
	order  byteOrder
	// layout describes a pcap file, and interfaces a section of pcapng.
	layout     layout
	interfaces []captureInterface
}

// Frames returns a reader of frames, or nil if the content is not a capture.
func (in *Input) Frames() *Frames {
	f := &Frames{in: in, src: in.content}
	if _, _, ok := pcapLayout(in.head()); ok {
		f.Format, f.next = "pcap", f.nextRecord
		return f
	}
	// The block type alone is also text: two blank lines.
	if head, _ := in.content.Peek(4); string(head) == sectionMagic {
		head, _ = in.content.Peek(12)
		if isPcapng(head) {
			f.Format, f.next = "pcapng", f.nextBlock
			return f
		}
	}
	return nil
}

// Next reads a frame, waiting for no byte beyond its record. It returns io.EOF
// at a clean end, a *Damage at any other, or the error of the source.
func (f *Frames) Next() error {
	err := f.next()
	if err == nil {
		return nil
	}
	if f.in.raw.err != nil {
		return f.in.raw.err
	}
	if d := f.in.damage; d != nil {
		return &Damage{d.OverLimit, fmt.Sprintf("%s: %s", f.place(), d.Text)}
	}
	return err
}

// peek returns the first n bytes of the current record.
func (f *Frames) peek(n int) ([]byte, error) {
	data, err := f.src.Peek(n)
	if err != nil && (len(data) > 0 || !errors.Is(err, io.EOF)) {
		return nil, f.cut(len(data))
	}
	return data, err
}

// skip passes over the current record, of n bytes.
func (f *Frames) skip(n int) error {
	if got, err := f.src.Discard(n); err != nil {
		return f.cut(got)
	}
	f.offset += int64(n)
	return nil
}

func (f *Frames) cut(got int) error {
	return f.damaged("the file ends %d bytes into the record", got)
}

func (f *Frames) damaged(format string, args ...any) error {
	return &Damage{Text: f.place() + ": " + fmt.Sprintf(format, args...)}
}

func (f *Frames) place() string {
	if f.Frame.Number == 0 {
		return fmt.Sprintf("at byte %d, before the first frame", f.offset)
	}
	return fmt.Sprintf("at byte %d, after frame %d", f.offset, f.Frame.Number)
}

// byteOrder is cheaper per record than the interface binary.ByteOrder.
type byteOrder struct{ big bool }

func (o byteOrder) uint16(b []byte) uint16 {
	if o.big {
		return binary.BigEndian.Uint16(b)
	}
	return binary.LittleEndian.Uint16(b)
}

func (o byteOrder) uint32(b []byte) uint32 {
	v := binary.LittleEndian.Uint32(b)
	if o.big {
		return bits.ReverseBytes32(v)
	}
	return v
}

func (o byteOrder) uint64(b []byte) uint64 {
	if o.big {
		return binary.BigEndian.Uint64(b)
	}
	return binary.LittleEndian.Uint64(b)
}
