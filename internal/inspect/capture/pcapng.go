package capture

import (
	"io"
	"math/bits"
	"time"
)

// The blocks of pcapng.
const (
	sectionMagic   = "\x0a\x0d\x0d\x0a"
	byteOrderMagic = 0x1a2b3c4d

	blockInterface = 1
	blockObsolete  = 2
	blockSimple    = 3
	blockEnhanced  = 6
	blockFraming   = 12 // its type, and its length twice

	optionResolution = 9
	optionTimeOffset = 14
)

// minBlockBody holds the least size of each block that we read.
var minBlockBody = map[uint32]uint32{blockInterface: 8, blockObsolete: 20, blockSimple: 4, blockEnhanced: 20}

type pcapngInterface struct {
	link           uint16
	ticksPerSecond uint64
	secondsOffset  int64
}

func (d *dissector) readPcapng(f *file) error {
	var interfaces []pcapngInterface
	for d.stop == nil {
		if end, err := f.atEnd(); end {
			return err
		}
		kind, body, err := f.nextBlock()
		switch {
		case err != nil:
			return err
		case kind == be.Uint32([]byte(sectionMagic)):
			interfaces = interfaces[:0]
		case kind == blockInterface && len(interfaces) == maxInterfaces:
			return f.errorf("the capture has more than %d interfaces", maxInterfaces)
		case kind == blockInterface:
			interfaces = append(interfaces, f.readInterface(body))
		case body != nil:
			if err := d.packetBlock(f, kind, body, interfaces); err != nil {
				return err
			}
		}
	}
	return nil
}

// nextBlock returns a nil body for a block that is of no use here.
func (f *file) nextBlock() (kind uint32, body []byte, err error) {
	if start, _ := f.in.Peek(blockFraming); len(start) == blockFraming && string(start[:4]) == sectionMagic {
		f.order = le
		if be.Uint32(start[8:]) == byteOrderMagic {
			f.order = be
		}
	}
	head, err := f.next(8)
	if err != nil {
		return 0, nil, err
	}
	if f.order == nil {
		return 0, nil, f.cutOff(io.EOF)
	}
	kind, size := f.order.Uint32(head), f.order.Uint32(head[4:])
	least, wanted := minBlockBody[kind]
	if size < blockFraming+least || size%4 != 0 {
		return 0, nil, f.errorf("a block cannot have %d octets", size)
	}
	if !wanted {
		return kind, nil, f.discard(size - 8)
	}
	body, err = f.next(size - 8)
	if err != nil {
		return 0, nil, err
	}
	return kind, body[:len(body)-4], nil
}

func (f *file) readInterface(b []byte) pcapngInterface {
	in := pcapngInterface{link: f.order.Uint16(b), ticksPerSecond: 1e6}
	for b = b[8:]; len(b) >= 4; {
		code, size := f.order.Uint16(b), int(f.order.Uint16(b[2:]))
		b = b[4:]
		if size > len(b) {
			break
		}
		if code == optionResolution && size == 1 {
			in.ticksPerSecond = resolution(b[0])
		} else if code == optionTimeOffset && size == 8 {
			in.secondsOffset = int64(f.order.Uint64(b))
		}
		b = b[min(padded(size), len(b)):]
	}
	return in
}

// resolution reads a power of ten, or of two if the high bit is set.
func resolution(option byte) uint64 {
	if option&0x80 != 0 {
		return 1 << min(option&0x7f, 63)
	}
	ticks := uint64(1)
	for range min(option, 19) {
		ticks *= 10
	}
	return ticks
}

func (in pcapngInterface) time(ticks uint64) time.Time {
	high, low := bits.Mul64(ticks%in.ticksPerSecond, uint64(time.Second))
	nanoseconds, _ := bits.Div64(high, low, in.ticksPerSecond)
	return time.Unix(int64(ticks/in.ticksPerSecond)+in.secondsOffset, int64(nanoseconds))
}

func (d *dissector) packetBlock(f *file, kind uint32, b []byte, interfaces []pcapngInterface) error {
	var index uint32
	switch kind {
	case blockEnhanced:
		index = f.order.Uint32(b)
	case blockObsolete:
		index = uint32(f.order.Uint16(b))
	}
	if uint64(index) >= uint64(len(interfaces)) {
		return f.errorf("a packet is from interface %d, which the capture does not describe", index)
	}
	in := interfaces[index]
	if kind == blockSimple {
		d.packet(time.Time{}, in.link, b[4:][:min(f.order.Uint32(b), uint32(len(b)-4))])
		return nil
	}
	size, data := f.order.Uint32(b[12:]), b[20:]
	if size > uint32(len(data)) {
		return f.errorf("a packet of %d octets does not fit its block", size)
	}
	d.packet(in.time(uint64(f.order.Uint32(b[4:]))<<32|uint64(f.order.Uint32(b[8:]))), in.link, data[:size])
	return nil
}

func padded(n int) int { return (n + 3) &^ 3 }
