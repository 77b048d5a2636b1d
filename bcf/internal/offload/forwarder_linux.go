package offload

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"time"
	"unsafe"

	"github.com/cilium/ebpf"
	"github.com/cilium/ebpf/link"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Forwarder is safe for concurrent use. Only its descriptors keep the program
// attached, so nothing stays when the process dies.
type Forwarder struct {
	address netip.Addr
	flows   *ebpf.Map
	opened  []io.Closer
}

// Open attaches the program to loopback and to the interface that has the address.
func Open(address netip.Addr, dscp uint8) (*Forwarder, error) {
	f := &Forwarder{address: address}
	err := f.attach(dscp)
	if errors.Is(err, unix.EPERM) || errors.Is(err, unix.EACCES) {
		err = errors.New("it needs root, or CAP_BPF and CAP_NET_ADMIN")
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *Forwarder) attach(dscp uint8) (err error) {
	f.flows, err = ebpf.NewMap(&ebpf.MapSpec{
		Name: "bicc_flows", Type: ebpf.Hash, KeySize: 4, ValueSize: uint32(unsafe.Sizeof(entry{})), MaxEntries: 1 << 15, Flags: unix.BPF_F_NO_PREALLOC,
	})
	if err != nil {
		return err
	}
	f.opened = append(f.opened, f.flows)
	program, err := ebpf.NewProgram(&ebpf.ProgramSpec{Name: "bicc_relay", Type: ebpf.SchedCLS, Instructions: relayProgram(f.address, dscp, f.flows.FD())})
	if err != nil {
		return fmt.Errorf("the kernel refuses the program: %v", err) //nolint:errorlint // the verifier's EACCES is no want of privilege
	}
	f.opened = append(f.opened, program)
	interfaces, err := net.Interfaces()
	for _, i := range interfaces {
		if i.Flags&net.FlagLoopback == 0 && !isEthernetWith(&i, f.address) {
			continue
		}
		attached, err := link.AttachTCX(link.TCXOptions{Interface: i.Index, Program: program, Attach: ebpf.AttachTCXIngress})
		if err != nil {
			return fmt.Errorf("cannot attach to %s, which takes Linux 6.6: %w", i.Name, err)
		}
		f.opened = append(f.opened, attached)
	}
	return err
}

func isEthernetWith(i *net.Interface, address netip.Addr) bool {
	const macSize = 6
	addresses, _ := i.Addrs() // without them it is not the one
	return len(i.HardwareAddr) == macSize && slices.ContainsFunc(addresses, func(a net.Addr) bool {
		network, ok := a.(*net.IPNet)
		return ok && network.IP.Equal(address.AsSlice())
	})
}

// Add starts a flow, with the packet after flow.In.
func (f *Forwarder) Add(flow *Flow) error {
	device, err := f.deviceFor(flow)
	if err != nil {
		return err
	}
	be := binary.BigEndian
	e := entry{
		TimestampShift: flow.Out.Timestamp - flow.In.Timestamp, Timestamp: flow.In.Timestamp,
		SequenceShift: flow.Out.Sequence - flow.In.Sequence, Sequence: flow.In.Sequence,
		InType: flow.In.Type, OutType: flow.Out.Type, Device: device,
	}
	copy(e.From[:], flow.From.Addr().AsSlice())
	copy(e.To[:], flow.To.Addr().AsSlice())
	be.PutUint16(e.FromPort[:], flow.From.Port())
	be.PutUint32(e.OutPorts[:], uint32(flow.SendPort)<<16|uint32(flow.To.Port()))
	be.PutUint32(e.InSSRC[:], flow.In.SSRC)
	be.PutUint32(e.OutSSRC[:], flow.Out.SSRC)
	if flow.Size > 0 {
		e.Length = uint16(udpSize + flow.Size)
	}
	return f.flows.Put(uint32(flow.Port), &e)
}

var errIntoHost = errors.New("a packet from another host cannot be turned to a program on this one")

// deviceFor returns the interface by which a flow leaves, or zero if it stays on this host.
func (f *Forwarder) deviceFor(flow *Flow) (uint32, error) {
	out, err := f.deviceTo(flow.To.Addr())
	if err != nil || out != 0 {
		return out, err
	}
	in, err := f.deviceTo(flow.From.Addr())
	if err == nil && in != 0 {
		err = errIntoHost
	}
	return 0, err
}

func (f *Forwarder) deviceTo(peer netip.Addr) (uint32, error) {
	if peer.IsLoopback() {
		return 0, nil
	}
	routes, err := netlink.RouteGetWithOptions(peer.AsSlice(), &netlink.RouteGetOptions{SrcAddr: f.address.AsSlice()})
	if err != nil || len(routes) == 0 {
		return 0, errors.Join(err, unix.ENETUNREACH)
	}
	if routes[0].Type == unix.RTN_LOCAL {
		return 0, nil
	}
	return uint32(routes[0].LinkIndex), nil
}

// Progress reads the flow that arrives at a port.
func (f *Forwarder) Progress(port uint16) (Progress, error) {
	var e entry
	err := f.flows.Lookup(uint32(port), &e)
	return e.progress(), err
}

// Remove ends the flow that arrives at a port.
func (f *Forwarder) Remove(port uint16) (Progress, error) {
	var e entry
	err := f.flows.LookupAndDelete(uint32(port), &e)
	return e.progress(), err
}

func (e *entry) progress() Progress {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // Linux has that clock
	return Progress{Packets: e.Packets, Octets: e.Octets, Timestamp: e.Timestamp, Age: time.Duration(now.Nano() - int64(e.At))}
}

// Close detaches the program.
func (f *Forwarder) Close() {
	for _, c := range slices.Backward(f.opened) {
		_ = c.Close()
	}
}
