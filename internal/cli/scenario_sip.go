package cli

import (
	"cmp"
	"errors"
	"net"
	"net/netip"

	"github.com/spf13/pflag"

	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// sipOptions are the flags that say where a device speaks SIP.
type sipOptions struct {
	peer, listen, transport, profile, trunk, countryCode string
}

func (o *sipOptions) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.peer, "sip", "", "the device's SIP address, as `HOST:PORT`")
	flags.StringVar(&o.listen, "sip-listen", "", "the player's SIP address, as `HOST:PORT` (default: port 5060, or 5070 if that is the device's)")
	flags.StringVar(&o.transport, "sip-transport", "", "udp or tcp (default udp)")
	flags.StringVar(&o.profile, "sip-profile", "", "the device's `PROFILE` of Q.1912.5: A, B, or C for SIP-I (default B)")
	flags.StringVar(&o.trunk, "sip-trunk", "", "with --config, the `NAME` of the SIP trunk whose place to take as well")
	flags.StringVar(&o.countryCode, "country-code", "", "the device's country `CODE`")
}

// apply lays the flags over a profile.
func (o *sipOptions) apply(p *scenario.Profile) (err error) {
	p.CountryCode = cmp.Or(o.countryCode, p.CountryCode)
	if o.peer != "" && p.SIP == nil {
		p.SIP = new(scenario.SIPEnd)
	}
	if p.SIP == nil {
		if o.listen+o.transport+o.profile != "" {
			return errors.New("the flags for SIP need the device's address; add --sip")
		}
		return nil
	}
	end := p.SIP
	end.Peer, end.Transport, end.Profile = cmp.Or(o.peer, end.Peer), cmp.Or(o.transport, end.Transport), cmp.Or(o.profile, end.Profile)
	end.Listen = cmp.Or(o.listen, end.Listen)
	if end.Listen == "" {
		end.Listen = listenFor(end.Settings().PeerAddr())
	}
	if o.profile != "" {
		end.Profile, err = setting.Choose("--sip-profile", o.profile, []string{provision.ProfileA, provision.ProfileB, provision.ProfileC})
	}
	return err
}

// listenFor returns an address from which a peer can be reached, or "" to leave the complaint to the profile's check.
func listenFor(peer netip.AddrPort) string {
	const usualPort, otherPort = 5060, 5070
	if !peer.IsValid() {
		return ""
	}
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(peer)) // which sends nothing
	if err != nil {
		return ""
	}
	defer conn.Close()
	own := netip.AddrPortFrom(conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), usualPort)
	if own == peer {
		own = netip.AddrPortFrom(own.Addr(), otherPort)
	}
	return own.String()
}
