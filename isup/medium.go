package isup

// TransmissionMedium is the transmission medium requirement, or TMR (Q.763 §3.54).
// It also serves TMR prime and the transmission medium used.
type TransmissionMedium uint8

// The transmission media.
const (
	MediumSpeech          TransmissionMedium = 0x00
	Medium64kUnrestricted TransmissionMedium = 0x02
	Medium3k1Audio        TransmissionMedium = 0x03
	MediumSpeechOr64k     TransmissionMedium = 0x04
	Medium64kOrSpeech     TransmissionMedium = 0x05
	Medium64kPreferred    TransmissionMedium = 0x06
	Medium2x64k           TransmissionMedium = 0x07
	Medium384k            TransmissionMedium = 0x08
	Medium1536k           TransmissionMedium = 0x09
	Medium1920k           TransmissionMedium = 0x0a
	Medium3x64k           TransmissionMedium = 0x10
	Medium4x64k           TransmissionMedium = 0x11
	Medium5x64k           TransmissionMedium = 0x12
	Medium7x64k           TransmissionMedium = 0x14
	Medium8x64k           TransmissionMedium = 0x15
	Medium9x64k           TransmissionMedium = 0x16
	Medium10x64k          TransmissionMedium = 0x17
	Medium11x64k          TransmissionMedium = 0x18
	Medium12x64k          TransmissionMedium = 0x19
	Medium13x64k          TransmissionMedium = 0x1a
	Medium14x64k          TransmissionMedium = 0x1b
	Medium15x64k          TransmissionMedium = 0x1c
	Medium16x64k          TransmissionMedium = 0x1d
	Medium17x64k          TransmissionMedium = 0x1e
	Medium18x64k          TransmissionMedium = 0x1f
	Medium19x64k          TransmissionMedium = 0x20
	Medium20x64k          TransmissionMedium = 0x21
	Medium21x64k          TransmissionMedium = 0x22
	Medium22x64k          TransmissionMedium = 0x23
	Medium23x64k          TransmissionMedium = 0x24
	Medium25x64k          TransmissionMedium = 0x26
	Medium26x64k          TransmissionMedium = 0x27
	Medium27x64k          TransmissionMedium = 0x28
	Medium28x64k          TransmissionMedium = 0x29
	Medium29x64k          TransmissionMedium = 0x2a
)

// Decode reads the parameter's value.
func (p *TransmissionMedium) Decode(b []byte) error {
	return decodeOctet(p, ParamTransmissionMedium, b, 8)
}

// Append appends the parameter's value to dst.
func (p TransmissionMedium) Append(dst []byte) []byte { return append(dst, byte(p)) }

// mediumByChannels lists the unrestricted medium for each N x 64 kbit/s.
var mediumByChannels = [...]TransmissionMedium{
	1: Medium64kUnrestricted, Medium2x64k, Medium3x64k, Medium4x64k, Medium5x64k, Medium384k,
	Medium7x64k, Medium8x64k, Medium9x64k, Medium10x64k, Medium11x64k, Medium12x64k,
	Medium13x64k, Medium14x64k, Medium15x64k, Medium16x64k, Medium17x64k, Medium18x64k,
	Medium19x64k, Medium20x64k, Medium21x64k, Medium22x64k, Medium23x64k, Medium1536k,
	Medium25x64k, Medium26x64k, Medium27x64k, Medium28x64k, Medium29x64k, Medium1920k,
}

// Channels returns how many 64 kbit/s channels the medium needs, or 0 for a spare code.
func (p TransmissionMedium) Channels() int {
	is64k := p >= Medium64kUnrestricted && p <= Medium64kPreferred
	if p == MediumSpeech || is64k {
		return 1
	}
	for n, medium := range mediumByChannels {
		if medium == p {
			return n
		}
	}
	return 0
}
