package sipmap

import (
	"bytes"
	"slices"

	"github.com/bicc-isn/bicc-isn/isup"
)

// ReverseChargingRefusal returns the remote operations that refuse a message's
// request for reverse charging, if it has one (Q.1912.5 §B.20; Q.736.3 from memory).
func ReverseChargingRefusal(m *isup.Message) ([]byte, bool) {
	const remoteOperations, invoke, returnError, integer, notAvailable = 0x91, 0xa1, 0xa3, 0x02, 3
	reverseCharging := []byte{0x00, 0x11, 0x85, 0x60, 0x03} // {itu-t recommendation q 736 3}
	v, _ := m.Get(isup.ParamRemoteOperations)
	if len(v) < 6 || v[1] != invoke || v[3] != integer || int(v[4]) > len(v)-5 || !bytes.Contains(v, reverseCharging) {
		return nil, false
	}
	invokeID := v[3 : 5+int(v[4])]
	return slices.Concat([]byte{remoteOperations, returnError, byte(len(invokeID) + 3)}, invokeID, []byte{integer, 1, notAvailable}), true
}
