package message

import (
	"fmt"

	"github.com/pion/rtp"
)

var rtcpNames = map[byte]string{200: "sender-report", 201: "receiver-report", 202: "source-description", 203: "bye", 204: "app"}

// SummaryMedia returns an RTP or RTCP packet in one line. It takes any octets.
func SummaryMedia(packet []byte, isRTCP bool) string {
	if isRTCP && len(packet) > 1 {
		return line{rtcpNames[packet[1]]}.after("RTCP")
	}
	var p rtp.Packet
	if p.Unmarshal(packet) != nil {
		return fmt.Sprintf("RTP  malformed octets=%d", len(packet))
	}
	return fmt.Sprintf("RTP  type=%d ssrc=%08x sequence=%d timestamp=%d octets=%d", p.PayloadType, p.SSRC, p.SequenceNumber, p.Timestamp, len(p.Payload))
}
