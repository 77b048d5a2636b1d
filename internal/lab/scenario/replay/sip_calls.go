package replay

import (
	"net/netip"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/sipua"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The protocols of SIP calls.
const (
	plainSIP = "sip"
	withISUP = "sip-i"
)

// IsSIP reports whether the call has a Call-ID in place of a CIC.
func (c *Call) IsSIP() bool { return c.Protocol == plainSIP || c.Protocol == withISUP }

func (f *finder) addSIP(rec *capture.Record) {
	m := sipua.Parse(sipmsg.Flow{}, rec.Data)
	if m.CallID == "" {
		return
	}
	c := f.sipCallOf(rec, m)
	begins := m.Status == 0 && m.Method == sipmsg.INVITE && m.ToTag == ""
	if c == nil && begins {
		c = &Call{Protocol: plainSIP, variant: isup.ISUP, callerTag: m.FromTag, parties: [2]netip.AddrPort{rec.Source, rec.Destination}}
		c.Called, c.Calling = m.Numbers()
		if m.Field("isup") != nil {
			c.Protocol = withISUP
		}
		f.dialogs[m.CallID] = append(f.dialogs[m.CallID], f.begin(rec, c))
	}
	if c != nil {
		inCallersTransaction := m.FromTag == c.callerTag
		c.keep(rec, inCallersTransaction == (m.Status == 0))
	}
}

// sipCallOf returns the hop that a message belongs to. A proxy keeps the Call-ID, so the addresses decide:
// with their ports, or without where a party sends from other ports than it listens on.
func (f *finder) sipCallOf(rec *capture.Record, m *sipua.Message) *Call {
	hops := f.dialogs[m.CallID]
	for _, c := range hops {
		if c.parties == [2]netip.AddrPort{rec.Source, rec.Destination} || c.parties == [2]netip.AddrPort{rec.Destination, rec.Source} {
			return c
		}
	}
	isNewHop := m.Status == 0 && m.Method == sipmsg.INVITE && m.ToTag == ""
	for _, c := range hops {
		from, to := c.parties[0].Addr(), c.parties[1].Addr()
		hasHosts := from == rec.Source.Addr() && to == rec.Destination.Addr() || to == rec.Source.Addr() && from == rec.Destination.Addr()
		if hasHosts && (from != to || !isNewHop && len(hops) == 1) {
			return c
		}
	}
	return nil
}
