package isup

// Capability is the information transfer capability of Q.931.
type Capability uint8

// The information transfer capabilities.
const (
	CapabilitySpeech            Capability = 0x00
	CapabilityUnrestricted      Capability = 0x08
	CapabilityRestricted        Capability = 0x09
	Capability3k1Audio          Capability = 0x10
	CapabilityUnrestrictedTones Capability = 0x11 // with tones and announcements; 7 kHz audio
	CapabilityVideo             Capability = 0x18
)

// Rate is the information transfer rate of Q.931.
type Rate uint8

// The information transfer rates.
const (
	RatePacket    Rate = 0x00
	Rate64k       Rate = 0x10
	Rate2x64k     Rate = 0x11
	Rate384k      Rate = 0x13
	Rate1536k     Rate = 0x15
	Rate1920k     Rate = 0x17
	RateMultirate Rate = 0x18
)

// Layer1 is the user information layer 1 protocol of Q.931.
type Layer1 uint8

// The layer 1 protocols.
const (
	Layer1None  Layer1 = 0 // the octet is absent
	Layer1V110  Layer1 = 1
	Layer1MuLaw Layer1 = 2
	Layer1ALaw  Layer1 = 3
	Layer1G721  Layer1 = 4
	Layer1H221  Layer1 = 5
)

// layer1Identifier marks the layer 1 octet, in bits 7 and 6.
const layer1Identifier = 1

// UserServiceInformation is the USI, a Q.931 bearer capability (Q.763 §3.57).
// It also serves USI prime.
type UserServiceInformation struct {
	Coding     uint8 // the coding standard; 0 is ITU-T
	Capability Capability
	Mode       uint8 // 0 circuit, 2 packet
	Rate       Rate
	Multiplier uint8 // sent with RateMultirate only
	Layer1     Layer1
	// Layer1Details holds the octets that extend the layer 1 octet, for rate adaption.
	Layer1Details []byte
	// HigherLayers holds the octets of layers 2 and 3.
	HigherLayers []byte
}

// Decode reads the parameter's value. The slices alias b.
func (p *UserServiceInformation) Decode(b []byte) error {
	first, rest := cutGroup(b)
	second, rest := cutGroup(rest)
	if len(second) == 0 {
		return tooShort(ParamUserServiceInformation, b)
	}
	*p = UserServiceInformation{
		Coding: field(first[0], 7, 6), Capability: Capability(field(first[0], 5, 1)),
		Mode: field(second[0], 7, 6), Rate: Rate(field(second[0], 5, 1)),
	}
	if p.Rate == RateMultirate {
		switch {
		case len(second) > 1: // sent as an extension of the rate's octet
			p.Multiplier = field(second[1], 7, 1)
		case len(rest) > 0:
			p.Multiplier, rest = field(rest[0], 7, 1), rest[1:]
		default:
			return tooShort(ParamUserServiceInformation, b)
		}
	}
	namesLayer1 := len(rest) > 0 && field(rest[0], 7, 6) == layer1Identifier && field(rest[0], 5, 1) != 0
	if namesLayer1 {
		var layer1 []byte
		layer1, rest = cutGroup(rest)
		p.Layer1 = Layer1(field(layer1[0], 5, 1))
		if len(layer1) > 1 {
			p.Layer1Details = layer1[1:]
		}
	}
	if len(rest) > 0 {
		p.HigherLayers = rest
	}
	return nil
}

// Append appends the parameter's value to dst.
func (p UserServiceInformation) Append(dst []byte) []byte {
	dst = append(dst, lastOctet|putField(p.Coding, 7, 6)|putField(p.Capability, 5, 1),
		lastOctet|putField(p.Mode, 7, 6)|putField(p.Rate, 5, 1))
	if p.Rate == RateMultirate {
		dst = append(dst, lastOctet|p.Multiplier)
	}
	if p.Layer1 != Layer1None {
		dst = append(dst, putBit(len(p.Layer1Details) == 0, 8)|putField(uint8(layer1Identifier), 7, 6)|putField(p.Layer1, 5, 1))
		dst = append(dst, p.Layer1Details...)
	}
	return append(dst, p.HigherLayers...)
}

// Teleservice is the high layer characteristics identification of Q.931.
type Teleservice uint8

// The commonest teleservices.
const (
	TeleserviceTelephony      Teleservice = 0x01
	TeleserviceFaxGroup3      Teleservice = 0x04 // groups 2 and 3
	TeleserviceFaxGroup4      Teleservice = 0x21
	TeleserviceVideotelephony Teleservice = 0x60
)

// HighLayerCompatibility is the HLC of Q.931. It is the contents of
// [ElementHighLayerCompatibility], and of the user teleservice information (Q.763 §3.59).
type HighLayerCompatibility struct {
	Coding      uint8 // the coding standard; 0 is ITU-T
	Teleservice Teleservice
	Extended    uint8 // the extended characteristics; 0 if absent
}

// profileFirst is the only interpretation and presentation that Q.931 defines.
const profileFirst = 0x11

// Decode reads the element's contents.
func (p *HighLayerCompatibility) Decode(b []byte) error {
	if len(b) < 2 {
		return tooShort(ParamUserTeleservice, b)
	}
	*p = HighLayerCompatibility{Coding: field(b[0], 7, 6), Teleservice: Teleservice(field(b[1], 7, 1))}
	if b[1]&lastOctet == 0 && len(b) > 2 {
		p.Extended = field(b[2], 7, 1)
	}
	return nil
}

// Append appends the element's contents to dst.
func (p HighLayerCompatibility) Append(dst []byte) []byte {
	dst = append(dst, lastOctet|putField(p.Coding, 7, 6)|profileFirst, putField(p.Teleservice, 7, 1))
	if p.Extended != 0 {
		dst = append(dst, p.Extended)
	}
	dst[len(dst)-1] |= lastOctet
	return dst
}

// Identifiers of the Q.931 information elements that access transport often carries.
const (
	ElementProgressIndicator      = 0x1e
	ElementCallingSubaddress      = 0x6d
	ElementCalledSubaddress       = 0x71
	ElementLowLayerCompatibility  = 0x7c
	ElementHighLayerCompatibility = 0x7d
)

// singleOctetElement is set in the identifier of an element that has no length.
const singleOctetElement = 0x80

// AccessElement is a Q.931 information element. One with bit 8 of its ID set is
// a single octet, and has no value.
type AccessElement struct {
	ID    uint8
	Value []byte
}

// AccessTransport carries Q.931 information elements between the accesses (Q.763 §3.3).
type AccessTransport []AccessElement

// Get returns the contents of the first element with the identifier.
func (p AccessTransport) Get(id uint8) ([]byte, bool) {
	for _, e := range p {
		if e.ID == id {
			return e.Value, true
		}
	}
	return nil, false
}

// Decode reads the parameter's value, reusing the slice. The values alias b.
func (p *AccessTransport) Decode(b []byte) error {
	*p = (*p)[:0]
	for rest := b; len(rest) > 0; {
		e, size := AccessElement{ID: rest[0]}, 1
		if e.ID&singleOctetElement == 0 {
			if len(rest) < 2 || len(rest) < 2+int(rest[1]) {
				return tooShort(ParamAccessTransport, b)
			}
			size = 2 + int(rest[1])
			e.Value = rest[2:size:size]
		}
		*p, rest = append(*p, e), rest[size:]
	}
	return nil
}

// Append appends the parameter's value to dst.
func (p AccessTransport) Append(dst []byte) []byte {
	for _, e := range p {
		dst = append(dst, e.ID)
		if e.ID&singleOctetElement == 0 {
			dst = append(append(dst, byte(len(e.Value))), e.Value...)
		}
	}
	return dst
}
