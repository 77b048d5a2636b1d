package sigtran

import "encoding/binary"

const slsMask = 0x0f

// share is a CIC's place among all traffic, as a fraction of 2^32. The SLS
// would not do: a node seizes CICs of one parity, and 16 values do not divide by 3.
type share uint32

// shareOf multiplies by the golden ratio, which spreads every evenly spaced run of CICs evenly.
func shareOf(cic uint32) share {
	const goldenRatio = 0x9e3779b9
	return share(cic * goldenRatio)
}

// among returns which of n equal parts the share falls on, and its place within that part.
func (s share) among(n int) (int, share) {
	scaled := uint64(s) * uint64(n)
	return int(scaled >> 32), share(scaled)
}

// CICOf reads the start of a BICC or ISUP message, as far as it goes.
func CICOf(serviceIndicator uint8, message []byte) uint32 {
	const isup = 5
	var cic [4]byte
	size := len(cic)
	if serviceIndicator == isup {
		size = 2
	}
	copy(cic[:size], message)
	return binary.LittleEndian.Uint32(cic[:])
}
