package kernelsctp

import (
	"encoding/binary"
	"errors"
	"io"
	"net/netip"
	"os"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
)

// burstSize is how many reads may pass before the receiver can hold the reader up.
const burstSize = 32

// Offsets in the notifications of RFC 6458 §6.1, and states that the library lacks.
const (
	associationStateAt = 8
	pathAddressAt      = 8
	pathStateAt        = pathAddressAt + 128

	pathAvailable   = 0
	pathUnreachable = 1
	pathConfirmed   = 5
)

var errLost = errors.New("the association was lost: the peer aborted it or stopped answering")

// receiver reads one association.
type receiver struct {
	transport.Receiver
	in call
	// buffer has one octet more than a message may, which shows that one is too long.
	buffer []byte
	// held is how much has come of a message that arrives in parts.
	held int
	// skipping says that the rest of such a message is being thrown away.
	skipping bool
	err      error
}

func (c *conn) Serve(to transport.Receiver) error {
	r := &receiver{Receiver: to, buffer: make([]byte, transport.MaxMessage+1)}
	readBurst := r.readBurst
	for r.err == nil {
		if err := c.raw.Read(readBurst); err != nil {
			return err
		}
		r.Yield()
	}
	return r.err
}

// readBurst reports false if there was nothing to read.
func (r *receiver) readBurst(fd uintptr) bool {
	for i := 0; i < burstSize && r.err == nil; i++ {
		n, errno := r.in.do(unix.SYS_RECVMSG, fd, r.buffer[r.held:], 0)
		switch {
		case errno == unix.EAGAIN:
			return i > 0
		case errno != 0:
			r.err = os.NewSyscallError("recvmsg", errno)
		case n == 0:
			r.err = io.EOF
		case r.in.header.Flags&sctp.MSG_NOTIFICATION != 0:
			r.notification(r.buffer[r.held : r.held+n])
		default:
			r.part(n, r.in.header.Flags&unix.MSG_EOR != 0)
		}
	}
	return true
}

func (r *receiver) part(size int, last bool) {
	if r.skipping {
		r.skipping = !last
		return
	}
	r.held += size
	tooLong := r.held > transport.MaxMessage
	if last || tooLong {
		info := &r.in.control.info
		r.Message(transport.Message{Data: r.buffer[:r.held], Stream: info.Stream, PPID: networkOrder(info.PPID), Truncated: tooLong})
		r.held, r.skipping = 0, !last
	}
}

func (r *receiver) notification(b []byte) {
	if len(b) < associationStateAt+2 {
		return
	}
	kind := sctp.SCTPNotificationType(binary.NativeEndian.Uint16(b))
	if kind == sctp.SCTP_PEER_ADDR_CHANGE && len(b) >= pathStateAt+4 {
		switch state := binary.NativeEndian.Uint32(b[pathStateAt:]); state {
		case pathAvailable, pathConfirmed, pathUnreachable:
			r.Path(socketAddress(b[pathAddressAt:]), state != pathUnreachable)
		}
	}
	if kind != sctp.SCTP_ASSOC_CHANGE {
		return
	}
	switch sctp.SCTPState(binary.NativeEndian.Uint16(b[associationStateAt:])) {
	case sctp.SCTP_RESTART:
		r.held, r.skipping = 0, false
		r.Restarted()
	case sctp.SCTP_COMM_LOST, sctp.SCTP_CANT_STR_ASSOC:
		r.err = errLost
	case sctp.SCTP_SHUTDOWN_COMP:
		r.err = io.EOF
	}
}

// socketAddress reads a sockaddr_in or sockaddr_in6.
func socketAddress(b []byte) netip.Addr {
	if binary.NativeEndian.Uint16(b) == unix.AF_INET {
		return netip.AddrFrom4([4]byte(b[4:]))
	}
	return netip.AddrFrom16([16]byte(b[8:])).Unmap()
}
