package kernelsctp

import (
	"testing"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/bicc-isn/bicc-isn/internal/net/sigtran/transport"
	"github.com/bicc-isn/bicc-isn/internal/testing/testguest"
)

func TestKernelSCTPAcknowledgesPromptly(t *testing.T) {
	if !testguest.Enter(t, testguest.Options{}) {
		return
	}
	l, err := Network{}.Listen(transport.Config{Address: "127.0.0.1:0", Streams: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer l.Close()
	dialled, err := Network{}.Dial(t.Context(), transport.Config{Address: l.Addr().String(), Streams: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer dialled.Close()
	accepted, err := l.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer accepted.Close()
	for _, end := range []transport.Conn{dialled, accepted} {
		var info uint64 // struct sctp_assoc_value: the association, then the delay
		err := end.(*conn).control(func(fd int) (err error) {
			info, err = unix.GetsockoptUint64(fd, sctp.SOL_SCTP, sctp.SCTP_DELAYED_SACK)
			return err
		})
		if delay := info >> 32; err != nil || delay != 20 {
			t.Errorf("the kernel delays a SACK by %d ms, %v", delay, err)
		}
	}
}
