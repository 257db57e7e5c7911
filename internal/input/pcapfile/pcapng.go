package pcapfile

import (
	"math"
	"math/bits"
)

const sectionMagic = "\n\r\r\n"

// Block types.
const (
	blockSection        = 0x0a0d0d0a
	blockInterface      = 1
	blockObsoletePacket = 2
	blockSimplePacket   = 3
	blockEnhancedPacket = 6
	blockJournal        = 9
	blockCustom         = 0xbad
	blockCustomNoCopy   = 0x40000bad
)

// Options of an interface.
const (
	optionResolution = 9
	optionTimeOffset = 14
)

// blockOverhead is a block's type and its length, which is given twice.
const blockOverhead = 12

type captureInterface struct {
	linkType       uint16
	snapLength     uint32
	ticksPerSecond uint64
	offsetSeconds  int64
}

func isPcapng(head []byte) bool {
	return len(head) >= blockOverhead && string(head[:4]) == sectionMagic &&
		(string(head[8:12]) == "\x1a\x2b\x3c\x4d" || string(head[8:12]) == "\x4d\x3c\x2b\x1a")
}

func (f *Frames) nextBlock() error {
	for {
		kind, size, err := f.blockHeader()
		if err != nil {
			return err
		}
		isPacket := kind == blockEnhancedPacket || kind == blockSimplePacket || kind == blockObsoletePacket
		switch {
		case size <= bufferSize:
			err = f.block(kind, size)
		case kind == blockInterface:
			err = f.damaged("the description of an interface claims a length of %d bytes", size)
		case isPacket:
			f.Frame = Frame{Number: f.Frame.Number, TooLarge: true}
		}
		if err == nil {
			err = f.skip(size)
		}
		if err != nil {
			return err
		}
		// Wireshark also numbers these blocks, though they hold no packet.
		if isPacket || kind == blockJournal || kind == blockCustom || kind == blockCustomNoCopy {
			f.Frame.Number++
		}
		if isPacket {
			return nil
		}
	}
}

func (f *Frames) blockHeader() (kind uint32, size int, err error) {
	header, err := f.peek(blockOverhead)
	if err != nil {
		return 0, 0, err
	}
	kind = f.order.uint32(header)
	if kind == blockSection {
		if !isPcapng(header) {
			return 0, 0, f.damaged("a section header lacks its byte-order mark")
		}
		f.order, f.interfaces = byteOrder{big: header[8] == 0x1a}, f.interfaces[:0]
	}
	length := f.order.uint32(header[4:])
	if length < blockOverhead || length > maxRecord {
		return 0, 0, f.damaged("the block claims a length of %d bytes", length)
	}
	// Some writers leave the padding out of the length.
	return kind, int(length+3) &^ 3, nil
}

func (f *Frames) block(kind uint32, size int) error {
	block, err := f.peek(size)
	if err != nil {
		return err
	}
	if first, last := f.order.uint32(block[4:]), f.order.uint32(block[size-4:]); (last+3)&^3 != uint32(size) {
		return f.damaged("the block gives its length as %d bytes and then as %d", first, last)
	}
	body := block[8 : size-4]
	switch kind {
	case blockInterface:
		return f.addInterface(body)
	case blockEnhancedPacket, blockObsoletePacket:
		return f.packet(kind, body)
	case blockSimplePacket:
		return f.simplePacket(body)
	}
	return nil
}

func (f *Frames) addInterface(body []byte) error {
	if len(body) < 8 {
		return f.damaged("the description of an interface is too short")
	}
	if len(f.interfaces) == maxInterfaces {
		return &Damage{OverLimit: true, Text: f.place() + ": the section has more than 65,536 interfaces"}
	}
	added := captureInterface{linkType: f.order.uint16(body), snapLength: f.order.uint32(body[4:]), ticksPerSecond: 1e6}
	for options := body[8:]; len(options) >= 4; {
		code, size := f.order.uint16(options), int(f.order.uint16(options[2:]))
		if code == 0 || 4+size > len(options) {
			break
		}
		switch value := options[4 : 4+size]; {
		case code == optionResolution && size == 1:
			added.ticksPerSecond = ticksPerSecond(value[0])
		case code == optionTimeOffset && size == 8:
			added.offsetSeconds = int64(f.order.uint64(value))
		}
		options = options[4+(size+3)&^3:]
	}
	f.interfaces = append(f.interfaces, added)
	return nil
}

func ticksPerSecond(resolution byte) uint64 {
	if resolution&0x80 != 0 {
		return 1 << min(resolution&0x7f, 63)
	}
	return uint64(math.Pow10(int(min(resolution, 19))))
}

func (i *captureInterface) nanoseconds(ticks uint64) int64 {
	high, low := bits.Mul64(ticks%i.ticksPerSecond, 1e9)
	fraction, _ := bits.Div64(high, low, i.ticksPerSecond)
	return (int64(ticks/i.ticksPerSecond)+i.offsetSeconds)*1e9 + int64(fraction)
}

func (f *Frames) packet(kind uint32, body []byte) error {
	const headerSize = 20
	if len(body) < headerSize {
		return f.damaged("the packet block is too short")
	}
	index := f.order.uint32(body)
	if kind == blockObsoletePacket {
		index = uint32(f.order.uint16(body))
	}
	if index >= uint32(len(f.interfaces)) {
		return f.damaged("the packet names interface %d, which the file has not described", index)
	}
	captured := f.order.uint32(body[12:])
	if captured > uint32(len(body)-headerSize) {
		return f.damaged("the packet claims %d bytes in a block that holds %d", captured, len(body)-headerSize)
	}
	source := &f.interfaces[index]
	f.setFrame(source, body[headerSize:headerSize+captured], f.order.uint32(body[16:]))
	f.Frame.Time = source.nanoseconds(uint64(f.order.uint32(body[4:]))<<32 | uint64(f.order.uint32(body[8:])))
	return nil
}

func (f *Frames) simplePacket(body []byte) error {
	if len(body) < 4 || len(f.interfaces) == 0 {
		return f.damaged("the simple packet block is too short or has no interface")
	}
	source, length := &f.interfaces[0], f.order.uint32(body)
	captured := min(length, uint32(len(body)-4))
	if source.snapLength > 0 {
		captured = min(captured, source.snapLength)
	}
	f.setFrame(source, body[4:4+captured], length)
	return nil
}

func (f *Frames) setFrame(source *captureInterface, data []byte, length uint32) {
	f.Frame = Frame{Number: f.Frame.Number, LinkType: source.linkType, Snapped: uint32(len(data)) < length, TooLarge: len(data) > MaxFrame}
	if !f.Frame.TooLarge {
		f.Frame.Data = data[:len(data):len(data)]
	}
}
