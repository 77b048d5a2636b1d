package offer

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/net/sdptext"
)

const (
	eventName = "telephone-event"
	// dtmfEvents are the sixteen keys (RFC 4733 §3.2).
	dtmfEvents      = "0-15"
	usualEventClock = 8000
	// spareType is the first dynamic type that no codec proposes, and maxType the last.
	usualEventType, spareType, maxType = 101, 112, 127
)

// IsEvent reports whether a payload carries telephone events.
func IsEvent(p codec.Payload) bool { return strings.EqualFold(p.Name, eventName) }

// Codecs appends the stream's codecs that are supported, in its own order.
// CLEARMODE is a bearer service rather than a choice, so it always counts.
func (s *Stream) Codecs(dst, supported codec.List) codec.List {
	for _, p := range s.Payloads {
		c, ok := p.Codec()
		if wide, found := widebandWithin(p, supported); ok && found {
			c = wide
		} else if ok && c != codec.ClearMode {
			c, ok = supported.Match(c)
		}
		if ok && !slices.Contains(dst, c) {
			dst = append(dst, c)
		}
	}
	return dst
}

// widebandWithin returns the first supported AMR-WB all of whose modes a payload allows.
// BICC knows only a few sets of modes, so the payload's own set seldom names one.
func widebandWithin(p codec.Payload, supported codec.List) (codec.Codec, bool) {
	if !strings.EqualFold(p.Name, "AMR-WB") {
		return codec.Codec{}, false
	}
	for _, c := range supported {
		if c.Family() == codec.AMRWB && c.Modes()&^p.Modes() == 0 {
			return c, true
		}
	}
	return codec.Codec{}, false
}

// Carrier returns the stream's first payload that carries a codec.
func (s *Stream) Carrier(c codec.Codec) (codec.Payload, bool) {
	for _, p := range s.Payloads {
		if p.Carries(c) {
			return p, true
		}
	}
	return codec.Payload{}, false
}

// Events returns the stream's telephone events at a clock rate (RFC 4733 §2.1), or else
// at 8 kHz, which is all that many peers offer beside a wideband codec.
func (s *Stream) Events(clockRate int) (codec.Payload, bool) {
	for _, p := range s.Payloads {
		if IsEvent(p) && p.ClockRate == clockRate {
			return p, true
		}
	}
	if clockRate != usualEventClock {
		return s.Events(usualEventClock)
	}
	return codec.Payload{}, false
}

// Unlisted returns a bit for each of the sixteen keys that a payload of events
// leaves out (RFC 4733 §2.4.1). Without a list that can be read, it has them all.
func Unlisted(events codec.Payload) uint16 {
	if events.Fmtp == "" || events.Fmtp == dtmfEvents {
		return 0
	}
	var listed uint16
	for item := range strings.SplitSeq(events.Fmtp, ",") {
		low, high, isRange := strings.Cut(item, "-")
		if !isRange {
			high = low
		}
		first, errFirst := strconv.ParseUint(strings.TrimSpace(low), 10, 8)
		last, errLast := strconv.ParseUint(strings.TrimSpace(high), 10, 8)
		if errFirst != nil || errLast != nil || first > last {
			return 0
		}
		listed |= uint16(1)<<(last+1) - uint16(1)<<first
	}
	return ^listed
}

// Accepting returns the payloads with which we accept one of the stream's codecs.
func (s *Stream) Accepting(c codec.Codec) []codec.Payload {
	theirs, _ := s.Carrier(c)
	payloads := append(make([]codec.Payload, 0, 2), inTheirTerms(c, theirs))
	if events, ok := s.Events(c.ClockRate()); ok && c != codec.ClearMode {
		payloads = append(payloads, codec.Payload{Type: events.Type, Name: eventName, ClockRate: events.ClockRate, Fmtp: dtmfEvents})
	}
	return payloads
}

// InOurTerms gives some of an answer's payloads the types that they have in this
// offer. Each side receives with the types of its own description (RFC 3264 §5.1).
func (s *Stream) InOurTerms(answered []codec.Payload) []codec.Payload {
	for i, p := range answered {
		if own := slices.IndexFunc(s.Payloads, func(offered codec.Payload) bool { return alike(p, offered) }); own >= 0 {
			answered[i].Type = s.Payloads[own].Type
		}
	}
	return answered
}

// Taken deletes from an answer's payloads the codecs that this offer lacked (RFC 3264 §6.1).
func (s *Stream) Taken(answer []codec.Payload) []codec.Payload {
	return slices.DeleteFunc(answer, func(p codec.Payload) bool {
		c, _ := p.Codec()
		return !IsEvent(p) && !slices.ContainsFunc(s.Payloads, func(offered codec.Payload) bool {
			return offered.Carries(c) || sdptext.IsFaxPayload(offered) && sdptext.IsFaxPayload(p) && offered.Name == p.Name
		})
	})
}

// inTheirTerms keeps the peer's payload type, and AMR's packing and mode set (RFC 4867 §8.3.1).
func inTheirTerms(c codec.Codec, theirs codec.Payload) codec.Payload {
	p, _ := c.Payload()
	p.Type = theirs.Type
	if _, limited := theirs.Param("mode-set"); limited {
		var modes []string
		for mode := range theirs.Modes().Highest() + 1 {
			if theirs.Modes().Has(mode) {
				modes = append(modes, strconv.Itoa(mode))
			}
		}
		p.Fmtp = "mode-set=" + strings.Join(modes, ",")
	}
	if theirs.OctetAligned() {
		p = octetAligned(p)
	}
	return p
}

func octetAligned(p codec.Payload) codec.Payload {
	p.Fmtp = strings.TrimPrefix(p.Fmtp+"; octet-align=1", "; ")
	return p
}

// Offering returns the payloads that offer a list: AMR in both packings, and
// telephone events at each clock rate. The payload types of earlier streams of
// the session keep their meaning (RFC 3264 §8.3.2).
func Offering(list codec.List, earlier ...*Stream) []codec.Payload {
	o := offering{earlier: earlier, payloads: make([]codec.Payload, 0, len(list)+2)}
	clockRates := make([]int, 0, 2)
	for _, c := range list {
		p, ok := c.Payload()
		if !ok {
			continue
		}
		o.add(p)
		if c.IsAdaptive() {
			o.add(octetAligned(p))
		}
		if c != codec.ClearMode && !slices.Contains(clockRates, p.ClockRate) {
			clockRates = append(clockRates, p.ClockRate)
		}
	}
	if len(clockRates) > 0 && !slices.Contains(clockRates, usualEventClock) {
		clockRates = append(clockRates, usualEventClock)
	}
	slices.Sort(clockRates)
	for _, rate := range clockRates {
		o.add(codec.Payload{Type: usualEventType, Name: eventName, ClockRate: rate, Fmtp: dtmfEvents})
	}
	return o.payloads
}

type offering struct {
	payloads []codec.Payload
	earlier  []*Stream
}

func alike(a, b codec.Payload) bool {
	return strings.EqualFold(a.Name, b.Name) && a.ClockRate == b.ClockRate && a.OctetAligned() == b.OctetAligned()
}

func (o *offering) add(p codec.Payload) {
	same := func(other codec.Payload) bool { return alike(p, other) }
	if slices.ContainsFunc(o.payloads, same) {
		return
	}
	for _, s := range o.earlier {
		if i := slices.IndexFunc(s.Payloads, same); i >= 0 && !hasType(o.payloads, s.Payloads[i].Type) {
			p.Type = s.Payloads[i].Type
			o.payloads = append(o.payloads, p)
			return
		}
	}
	for spare := uint8(spareType); o.taken(p.Type); spare++ {
		if spare > maxType {
			return
		}
		p.Type = spare
	}
	o.payloads = append(o.payloads, p)
}

func (o *offering) taken(pt uint8) bool {
	return hasType(o.payloads, pt) || slices.ContainsFunc(o.earlier, func(s *Stream) bool { return hasType(s.Payloads, pt) })
}

func hasType(payloads []codec.Payload, pt uint8) bool {
	return slices.ContainsFunc(payloads, func(p codec.Payload) bool { return p.Type == pt })
}
