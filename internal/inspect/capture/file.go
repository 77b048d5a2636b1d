package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// The files are read here, not by gopacket, to bound what a length field can
// make us allocate and to say where a file is damaged.

const (
	maxPacket     = 1 << 20
	maxInterfaces = 4096
)

var (
	be = binary.BigEndian
	le = binary.LittleEndian
)

type file struct {
	in     *bufio.Reader
	order  binary.ByteOrder
	offset int64
	buffer []byte
}

// atEnd reports whether there is nothing more to read, and why if that is an error.
func (f *file) atEnd() (bool, error) {
	_, err := f.in.Peek(1)
	if err == nil || errors.Is(err, io.EOF) {
		return err != nil, nil
	}
	return true, f.cutOff(err)
}

// next returns n octets, which are valid until the next call.
func (f *file) next(n uint32) ([]byte, error) {
	if n > maxPacket {
		return nil, f.errorf("a packet claims %d octets, and the most is %d", n, maxPacket)
	}
	f.buffer = slices.Grow(f.buffer[:0], int(n))[:n]
	read, err := io.ReadFull(f.in, f.buffer)
	f.offset += int64(read)
	return f.buffer, f.cutOff(err)
}

func (f *file) discard(n uint32) error {
	read, err := io.CopyN(io.Discard, f.in, int64(n))
	f.offset += read
	return f.cutOff(err)
}

func (f *file) cutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return f.errorf("the capture is cut off")
	}
	return err
}

func (f *file) errorf(format string, args ...any) error {
	return fmt.Errorf("octet %d of the file: %s", f.offset, fmt.Sprintf(format, args...))
}
