package capture

import (
	"encoding/binary"
	"time"
)

type pcapFormat struct {
	order      binary.ByteOrder
	tick       time.Duration
	headerSize uint32 // of each packet
}

var pcapFormats = map[string]pcapFormat{
	"\xd4\xc3\xb2\xa1": {le, time.Microsecond, 16},
	"\xa1\xb2\xc3\xd4": {be, time.Microsecond, 16},
	"\x4d\x3c\xb2\xa1": {le, time.Nanosecond, 16},
	"\xa1\xb2\x3c\x4d": {be, time.Nanosecond, 16},
	"\x34\xcd\xb2\xa1": {le, time.Microsecond, 24}, // old Linux tcpdump
	"\xa1\xb2\xcd\x34": {be, time.Microsecond, 24},
}

func (d *dissector) readPcap(f *file, format pcapFormat) error {
	const fileHeaderSize = 24
	b, err := f.next(fileHeaderSize)
	if err != nil {
		return err
	}
	link := uint16(f.order.Uint32(b[20:])) // the high bits describe the FCS
	for d.stop == nil {
		if end, err := f.atEnd(); end {
			return err
		}
		b, err = f.next(format.headerSize)
		if err != nil {
			return err
		}
		at := time.Unix(int64(f.order.Uint32(b)), int64(f.order.Uint32(b[4:]))*int64(format.tick))
		b, err = f.next(f.order.Uint32(b[8:]))
		if err != nil {
			return err
		}
		d.packet(at, link, b)
	}
	return nil
}
