package provision

import (
	"strings"
	"testing"
	"time"
)

func TestSIPAddressesAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string]string{
		"127.0.0.2": "127.0.0.2:5060", "localhost:5070": "127.0.0.1:5070", "sip:127.0.0.2:5070": "127.0.0.2:5070", "[::1]": "[::1]:5060", "[::1]:7": "[::1]:7",
	} {
		if got := (SIP{Peer: text}).PeerAddr(); got.String() != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestSIPFaultsNameTheirKey(t *testing.T) {
	for key, change := range map[string]func(*SIP){
		"":                             func(*SIP) {},
		"peer: is missing":             func(s *SIP) { s.Peer = "" },
		"peer: must be a host name":    func(s *SIP) { s.Peer = "192.0.2.300:5060" },
		"peer: is the trunk's own":     func(s *SIP) { s.Peer = "127.0.0.1:5060" },
		"listen: the peer cannot":      func(s *SIP) { s.Listen = "0.0.0.0:5060" },
		"accept_from:":                 func(s *SIP) { s.AcceptFrom = []string{"10.0.0.0/33"} },
		"domain:":                      func(s *SIP) { s.Domain = "a>b" },
		"transport: tls needs":         func(s *SIP) { s.Transport = SIPOverTLS },
		"preconditions:":               func(s *SIP) { s.PRACK, s.Preconditions = SIPOff, PreconditionsEndToEnd },
		"session_expires:":             func(s *SIP) { s.SessionExpires = time.Second },
		"mapping.calling_number:":      func(s *SIP) { s.Mapping.CallingNumber = "+4x4" },
		"mapping.cause_to_status:":     func(s *SIP) { s.Mapping.CauseToStatus = []CauseStatus{{17, 200}} },
		"mapping.transmission_medium:": func(s *SIP) { s.Mapping.TransmissionMedium = "0303" },
	} {
		s := SIP{Peer: "127.0.0.1:5070"}
		change(&s)
		if err := s.WithDefaults().Validate(); (err == nil) != (key == "") || err != nil && !strings.HasPrefix(err.Error(), key) {
			t.Errorf("want %q, got %v", key, err)
		}
	}
}
