// Package sipmap holds the mapping tables of ITU-T Q.1912.5: what a SIP message
// says in ISUP's terms, and the reverse. It keeps no state of calls.
package sipmap

import (
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// Tables are the standard's tables with one trunk's overrides.
type Tables struct {
	profile                           string
	trusted, international            bool
	skipReason                        bool
	diversion, phoneContext, areaCode string
	hopFactor                         uint32
	networkNumber                     sipmsg.Number

	statuses map[isup.CauseValue]int
	causes   map[int]isup.CauseValue

	// These are parameter values. medium is nil unless the trunk fixes it.
	category, connection, forward, backward, medium []byte
}

// New returns the tables of a trunk.
func New(config *provision.SIP) *Tables {
	m := &config.Mapping
	t := &Tables{
		profile: config.Profile, trusted: config.Trusted, international: m.International,
		diversion: config.Diversion, phoneContext: config.PhoneContext, areaCode: config.AreaCode,
		skipReason: m.SkipReason, hopFactor: uint32(max(1, m.HopFactor)),
		statuses: map[isup.CauseValue]int{}, causes: map[int]isup.CauseValue{},

		// Q.1912.5 §6.1.3.2, and tables 4, 5 and 34. Profile B leaves most of these to the network.
		category: override(m.CallingCategory, isup.CategoryOrdinary.Append(nil)),
		connection: override(m.NatureOfConnection,
			isup.NatureOfConnection{Satellites: 1, EchoControl: config.Profile == provision.ProfileA}.Append(nil)),
		forward: override(m.ForwardCallIndicators,
			isup.ForwardCallIndicators{Interworking: true, Preference: isup.ISUPNotRequired}.Append(nil)),
		backward: override(m.BackwardCallIndicators, isup.BackwardCallIndicators{Interworking: true}.Append(nil)),
		medium:   override(m.TransmissionMedium, nil),
	}
	t.networkNumber, _ = sipmsg.ParseNumber("tel:" + m.CallingNumber)
	for _, row := range m.CauseToStatus {
		t.statuses[isup.CauseValue(row.Cause)] = int(row.Status)
	}
	for _, row := range m.StatusToCause {
		t.causes[int(row.Status)] = isup.CauseValue(row.Cause)
	}
	return t
}

func override(text string, standard []byte) []byte {
	if value, err := provision.ParameterOctets(text); err == nil && len(value) > 0 {
		return value
	}
	return standard
}

// Encapsulates reports whether ISUP messages travel in SIP bodies.
func (t *Tables) Encapsulates() bool { return t.profile == provision.ProfileC }

// DefaultMaxForwards is that of a request whose call has no hop counter (RFC 3261 §8.1.1.6).
const DefaultMaxForwards = 70

// hopCounter is Q.1912.5 table 11.
func (t *Tables) hopCounter(maxForwards uint32) isup.HopCounter {
	const most = 31
	return isup.HopCounter(min(maxForwards/t.hopFactor, most))
}

// MaxForwards is Q.1912.5 table 32. In profile C the hop counter travels in the body.
func (t *Tables) MaxForwards(iam *isup.Message) uint32 {
	var hops isup.HopCounter
	if v, ok := iam.Get(isup.ParamHopCounter); !ok || hops.Decode(v) != nil || t.Encapsulates() {
		return DefaultMaxForwards
	}
	return uint32(hops) * t.hopFactor
}

// AddBackwardIndicators completes an ACM or a CON (Q.1912.5 §7.3.1.1, §7.4, §7.5.1).
func (t *Tables) AddBackwardIndicators(m *isup.Message, status isup.CalledStatus) {
	const statusMask, statusShift = 0x0c, 2 // Q.763 §3.5
	m.Add(isup.ParamBackwardCallIndicators, []byte{t.backward[0]&^statusMask | byte(status)<<statusShift, t.backward[1]})
}

// MapsStatus reports whether the trunk gives a status a cause of its own.
func (t *Tables) MapsStatus(status int) bool { return t.causes[status] != 0 }
