package offload

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"unsafe"

	"github.com/cilium/ebpf/asm"
)

// entry is a flow in the program's map. The arrays are in network order.
type entry struct {
	From, To                  [16]byte
	OutPorts, InSSRC, OutSSRC [4]byte
	// Timestamp and Sequence are those of the last packet that came.
	TimestampShift, Timestamp uint32
	SequenceShift, Sequence   uint16
	FromPort                  [2]byte
	// Length, unless zero, is that of every UDP datagram.
	Length          uint16
	InType, OutType uint8
	_               [2]byte
	// Device is the interface to send on, or zero for this host.
	Device uint32
	_      uint32
	// At is when the last packet came, by the monotonic clock.
	Packets, Octets, At uint64
}

// The sizes of headers, and places in those of UDP and RTP, which count from UDP's start.
const (
	ethernetSize, udpSize, rtpSize = 14, 8, 12

	atSourcePort, atPort, atLength, atChecksum = 0, 2, 4, 6
	atVersion, atType, atSequence              = 8, 9, 10
	atTimestamp, atSSRC                        = 12, 16
)

const (
	// The stack holds the headers as they came, as they leave, and the map's key.
	came, leaves, key int16 = -128, -64, -136

	// These registers outlast a call of a helper.
	packet, flow, payloadSize = asm.R6, asm.R7, asm.R8

	// A longer step of the timestamp is left to user space, which keeps its own clock from jumping.
	longestStep = 40_000

	// The values of linux/bpf.h.
	nextProgram              = -1
	pseudoHeader, keepZero   = 1 << 4, 1 << 5
	atPacketLength, atEthers = 0, 16

	// notOurs is the label from which a packet goes its usual way.
	notOurs = "not-ours"
)

// assembler writes the program for one local address.
type assembler struct {
	asm.Instructions
	address netip.Addr
	// udp is where that header begins, and source where the addresses do.
	udp, source, addressSize int16
}

func (a *assembler) add(instructions ...asm.Instruction) {
	a.Instructions = append(a.Instructions, instructions...)
}

func field(offset uintptr) int16 { return int16(offset) }

// inNetworkOrder returns what a load of these octets gives.
func inNetworkOrder(octets ...byte) int32 {
	return int32(binary.NativeEndian.Uint32(slices.Concat(octets, make([]byte, 2))))
}

// relayProgram forwards the next packet of a known flow, and lets any other pass to its socket.
func relayProgram(address netip.Addr, dscp uint8, flows int) asm.Instructions {
	a := &assembler{address: address, udp: 20, source: 12, addressSize: 4}
	if address.Is6() {
		a.udp, a.source, a.addressSize = 40, 8, 16
	}
	a.add(asm.Mov.Reg(packet, asm.R1))
	a.requireUDPForUs()
	a.findFlow(flows)
	a.requireFlowsSource()
	a.requireNextPacket()
	a.count()
	a.rewriteIP(dscp)
	a.rewriteUDPAndRTP()
	a.copyHeaders(asm.FnSkbStoreBytes, leaves)
	a.mendChecksums()
	a.send()
	return a.Instructions
}

func (a *assembler) copyHeaders(helper asm.BuiltinFunc, stack int16) {
	a.add(
		asm.Mov.Reg(asm.R1, packet), asm.Mov.Imm(asm.R2, ethernetSize),
		asm.Mov.Reg(asm.R3, asm.RFP), asm.Add.Imm(asm.R3, int32(stack)),
		asm.Mov.Imm(asm.R4, int32(a.udp)+udpSize+rtpSize), asm.Mov.Imm(asm.R5, 0),
		helper.Call(), asm.JNE.Imm(asm.R0, 0, notOurs),
	)
}

func (a *assembler) requireValue(at int16, size asm.Size, value int32) {
	a.add(asm.LoadMem(asm.R1, asm.RFP, came+at, size), asm.JNE.Imm32(asm.R1, value, notOurs))
}

func (a *assembler) requireField(at int16, size asm.Size, inFlow int16) {
	a.add(asm.LoadMem(asm.R1, asm.RFP, came+at, size), asm.LoadMem(asm.R2, flow, inFlow, size), asm.JNE.Reg(asm.R1, asm.R2, notOurs))
}

func (a *assembler) requireUDPForUs() {
	const udpProtocol, withoutOptions, rtpWithoutExtras = 17, 0x45, 0x80
	etherType := inNetworkOrder(0x08, 0x00)
	if a.address.Is6() {
		etherType = inNetworkOrder(0x86, 0xdd)
	}
	a.add(asm.LoadMem(asm.R1, packet, atEthers, asm.Word), asm.JNE.Imm(asm.R1, etherType, notOurs))
	a.copyHeaders(asm.FnSkbLoadBytes, came)
	if a.address.Is6() {
		a.requireValue(6, asm.Byte, udpProtocol)
	} else {
		a.requireValue(0, asm.Byte, withoutOptions)
		a.requireValue(9, asm.Byte, udpProtocol)
		isFragment := inNetworkOrder(0x3f, 0xff)
		a.add(asm.LoadMem(asm.R1, asm.RFP, came+6, asm.Half), asm.JSet.Imm(asm.R1, isFragment, notOurs))
	}
	for i := int16(0); i < a.addressSize; i += 4 {
		a.requireValue(a.source+a.addressSize+i, asm.Word, inNetworkOrder(a.address.AsSlice()[i:i+4]...))
	}
	a.requireValue(a.udp+atVersion, asm.Byte, rtpWithoutExtras)
}

// loadNumber reads a field of UDP or RTP in the host's order.
func (a *assembler) loadNumber(into asm.Register, at int16, size asm.Size) {
	a.add(asm.LoadMem(into, asm.RFP, came+a.udp+at, size), asm.HostTo(asm.BE, into, size))
}

func (a *assembler) findFlow(flows int) {
	a.loadNumber(asm.R1, atPort, asm.Half)
	a.add(
		asm.StoreMem(asm.RFP, key, asm.R1, asm.Word),
		asm.LoadMapPtr(asm.R1, flows), asm.Mov.Reg(asm.R2, asm.RFP), asm.Add.Imm(asm.R2, int32(key)),
		asm.FnMapLookupElem.Call(), asm.JEq.Imm(asm.R0, 0, notOurs),
		asm.Mov.Reg(flow, asm.R0),
	)
}

func (a *assembler) requireFlowsSource() {
	var e entry
	for i := int16(0); i < a.addressSize; i += 4 {
		a.requireField(a.source+i, asm.Word, field(unsafe.Offsetof(e.From))+i)
	}
	a.requireField(a.udp+atSourcePort, asm.Half, field(unsafe.Offsetof(e.FromPort)))
	a.requireField(a.udp+atSSRC, asm.Word, field(unsafe.Offsetof(e.InSSRC)))
	a.add(
		asm.LoadMem(asm.R1, asm.RFP, came+a.udp+atType, asm.Byte), asm.And.Imm(asm.R1, 0x7f),
		asm.LoadMem(asm.R2, flow, field(unsafe.Offsetof(e.InType)), asm.Byte), asm.JNE.Reg(asm.R1, asm.R2, notOurs),
	)
}

// requireNextPacket leaves the sequence number in R3 and the timestamp in R4.
func (a *assembler) requireNextPacket() {
	var e entry
	const anyLength = "any-length"
	a.loadNumber(payloadSize, atLength, asm.Half)
	a.add(
		asm.LoadMem(asm.R1, packet, atPacketLength, asm.Word), asm.Sub.Imm(asm.R1, ethernetSize+int32(a.udp)), asm.JNE.Reg(asm.R1, payloadSize, notOurs),
		asm.LoadMem(asm.R1, flow, field(unsafe.Offsetof(e.Length)), asm.Half), asm.JEq.Imm(asm.R1, 0, anyLength), asm.JNE.Reg(asm.R1, payloadSize, notOurs),
		asm.JLE.Imm(payloadSize, udpSize+rtpSize, notOurs).WithSymbol(anyLength), asm.Sub.Imm(payloadSize, udpSize+rtpSize),
	)
	a.loadNumber(asm.R3, atSequence, asm.Half)
	a.add(
		asm.LoadMem(asm.R1, flow, field(unsafe.Offsetof(e.Sequence)), asm.Half), asm.Add.Imm(asm.R1, 1), asm.And.Imm(asm.R1, 0xffff),
		asm.JNE.Reg(asm.R1, asm.R3, notOurs),
	)
	a.loadNumber(asm.R4, atTimestamp, asm.Word)
	a.add(
		asm.LoadMem(asm.R2, flow, field(unsafe.Offsetof(e.Timestamp)), asm.Word), asm.Mov.Reg(asm.R1, asm.R4), asm.Sub.Reg32(asm.R1, asm.R2),
		asm.JEq.Imm32(asm.R1, 0, notOurs), asm.JGT.Imm32(asm.R1, longestStep, notOurs),
	)
}

func (a *assembler) count() {
	var e entry
	packets, octets := field(unsafe.Offsetof(e.Packets)), field(unsafe.Offsetof(e.Octets))
	a.add(
		asm.StoreMem(flow, field(unsafe.Offsetof(e.Sequence)), asm.R3, asm.Half),
		asm.StoreMem(flow, field(unsafe.Offsetof(e.Timestamp)), asm.R4, asm.Word),
		asm.FnKtimeGetNs.Call(), asm.StoreMem(flow, field(unsafe.Offsetof(e.At)), asm.R0, asm.DWord),
		asm.LoadMem(asm.R1, flow, octets, asm.DWord), asm.Add.Reg(asm.R1, payloadSize), asm.StoreMem(flow, octets, asm.R1, asm.DWord),
		asm.LoadMem(asm.R1, flow, packets, asm.DWord), asm.Add.Imm(asm.R1, 1), asm.StoreMem(flow, packets, asm.R1, asm.DWord),
	)
}

func (a *assembler) put(at int16, size asm.Size, fromFlow int16) {
	a.add(asm.LoadMem(asm.R1, flow, fromFlow, size), asm.StoreMem(asm.RFP, leaves+at, asm.R1, size))
}

func (a *assembler) rewriteIP(dscp uint8) {
	const hops = 64
	a.copyHeaders(asm.FnSkbLoadBytes, leaves)
	if a.address.Is6() {
		first := inNetworkOrder(0x60|dscp>>2, dscp<<6, 0, 0)
		a.add(asm.StoreImm(asm.RFP, leaves, int64(first), asm.Word), asm.StoreImm(asm.RFP, leaves+7, hops, asm.Byte))
	} else {
		a.add(asm.StoreImm(asm.RFP, leaves+1, int64(dscp<<2), asm.Byte), asm.StoreImm(asm.RFP, leaves+8, hops, asm.Byte))
	}
	for i := int16(0); i < a.addressSize; i += 4 {
		a.add(asm.StoreImm(asm.RFP, leaves+a.source+i, int64(inNetworkOrder(a.address.AsSlice()[i:i+4]...)), asm.Word))
		a.put(a.source+a.addressSize+i, asm.Word, field(unsafe.Offsetof(entry{}.To))+i)
	}
}

func (a *assembler) shift(at int16, size asm.Size, byField int16) {
	a.loadNumber(asm.R1, at, size)
	a.add(
		asm.LoadMem(asm.R2, flow, byField, size), asm.Add.Reg32(asm.R1, asm.R2),
		asm.HostTo(asm.BE, asm.R1, size), asm.StoreMem(asm.RFP, leaves+a.udp+at, asm.R1, size),
	)
}

func (a *assembler) rewriteUDPAndRTP() {
	const marker = 0x80
	var e entry
	a.put(a.udp+atSourcePort, asm.Word, field(unsafe.Offsetof(e.OutPorts)))
	a.put(a.udp+atSSRC, asm.Word, field(unsafe.Offsetof(e.OutSSRC)))
	a.shift(atSequence, asm.Half, field(unsafe.Offsetof(e.SequenceShift)))
	a.shift(atTimestamp, asm.Word, field(unsafe.Offsetof(e.TimestampShift)))
	a.add(
		asm.LoadMem(asm.R1, asm.RFP, came+a.udp+atType, asm.Byte), asm.And.Imm(asm.R1, marker),
		asm.LoadMem(asm.R2, flow, field(unsafe.Offsetof(e.OutType)), asm.Byte), asm.Or.Reg(asm.R1, asm.R2),
		asm.StoreMem(asm.RFP, leaves+a.udp+atType, asm.R1, asm.Byte),
	)
}

// mend changes a checksum by the difference between some octets as they came and as they leave.
func (a *assembler) mend(helper asm.BuiltinFunc, checksum, at, size int16, flags int32) {
	a.add(
		asm.Mov.Reg(asm.R1, asm.RFP), asm.Add.Imm(asm.R1, int32(came+at)), asm.Mov.Imm(asm.R2, int32(size)),
		asm.Mov.Reg(asm.R3, asm.RFP), asm.Add.Imm(asm.R3, int32(leaves+at)), asm.Mov.Imm(asm.R4, int32(size)),
		asm.Mov.Imm(asm.R5, 0), asm.FnCsumDiff.Call(),
		asm.Mov.Reg(asm.R1, packet), asm.Mov.Imm(asm.R2, ethernetSize+int32(checksum)),
		asm.Mov.Imm(asm.R3, 0), asm.Mov.Reg(asm.R4, asm.R0), asm.Mov.Imm(asm.R5, flags), helper.Call(),
	)
}

func (a *assembler) mendChecksums() {
	if a.address.Is4() {
		a.mend(asm.FnL3CsumReplace, 10, 0, a.udp, 0)
	}
	a.mend(asm.FnL4CsumReplace, a.udp+atChecksum, a.source, 2*a.addressSize, pseudoHeader|keepZero)
	a.mend(asm.FnL4CsumReplace, a.udp+atChecksum, a.udp, udpSize+rtpSize, keepZero)
}

// send lets a packet for this host go on up the stack, with its new addresses.
func (a *assembler) send() {
	a.add(
		asm.LoadMem(asm.R1, flow, field(unsafe.Offsetof(entry{}.Device)), asm.Word), asm.JEq.Imm(asm.R1, 0, notOurs),
		asm.Mov.Imm(asm.R2, 0), asm.Mov.Imm(asm.R3, 0), asm.Mov.Imm(asm.R4, 0), asm.FnRedirectNeigh.Call(), asm.Return(),
		asm.Mov.Imm(asm.R0, nextProgram).WithSymbol(notOurs), asm.Return(),
	)
}
