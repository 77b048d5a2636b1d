package provision

import (
	"cmp"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// The limits of a trunk.
const (
	// MaxISUPCIC is the greatest CIC of 12 bits (Q.763 §1.2).
	MaxISUPCIC = 1<<12 - 1

	minMessageSize        = 64
	narrowbandMessageSize = 272
	broadbandMessageSize  = 4096
	maxHopCounter         = 31
)

// WithDefaults returns the trunk with every setting that was left out filled in.
func (t Trunk) WithDefaults() Trunk {
	t.Protocol = cmp.Or(t.Protocol, ProtocolBICC)
	switch t.Protocol {
	case ProtocolBICC:
		t.SS7 = t.withSS7Defaults(CICRange{1, 1000}, broadbandMessageSize)
		t.Setup = cmp.Or(t.Setup, DelayedForward)
		t.Bearer = cmp.Or(t.Bearer, BearerRTP)
		t.Framing = cmp.Or(t.Framing, FramingRTP)
		t.NbPtime = cmp.Or(t.NbPtime, 5)
	case ProtocolISUP:
		t.SS7 = t.withSS7Defaults(CICRange{1, 31}, narrowbandMessageSize)
	case ProtocolSIP:
		t.SIP = t.SIP.WithDefaults()
	default:
	}
	if len(t.Codecs) == 0 {
		t.Codecs = t.defaultCodecs()
	}
	return t
}

func (s SS7) withSS7Defaults(cics CICRange, messageSize int) SS7 {
	s.LinkMode = cmp.Or(s.LinkMode, "loadshare")
	s.NetworkIndicator = cmp.Or(s.NetworkIndicator, "national")
	s.MaxMessageSize = cmp.Or(s.MaxMessageSize, messageSize)
	s.HopCounter = cmp.Or(s.HopCounter, maxHopCounter)
	s.CICs = s.CICs.Union(nil)
	if len(s.CICs) == 0 {
		s.CICs = CICs{cics}
	}
	return s
}

// defaultCodecs begin with G.711, which a peer that negotiates nothing assumes.
func (t Trunk) defaultCodecs() codec.List {
	switch {
	case t.Protocol == ProtocolISUP:
		return codec.List{codec.PCMA}
	case t.Protocol == ProtocolBICC && t.Bearer == BearerRTP:
		return codec.List{codec.PCMA, codec.PCMU, codec.AMRWB, codec.AMR, codec.G722, codec.G729, codec.G726, codec.G723}
	}
	return codec.List{codec.PCMA, codec.PCMU}
}

// keyProtocols says which protocols have a key; those that all have are absent.
var keyProtocols = func() map[string][]Protocol {
	owners := map[string][]Protocol{}
	for group, protocols := range map[reflect.Type][]Protocol{
		reflect.TypeFor[SS7]():  {ProtocolBICC, ProtocolISUP},
		reflect.TypeFor[BICC](): {ProtocolBICC},
		reflect.TypeFor[ISUP](): {ProtocolISUP},
		reflect.TypeFor[SIP]():  {ProtocolSIP},
	} {
		for _, f := range setting.Fields(group) {
			owners[f.Key] = protocols
		}
	}
	return owners
}()

// Applies reports whether trunks of t's protocol have a key.
func (t Trunk) Applies(key string) bool {
	protocols, limited := keyProtocols[key]
	return !limited || slices.Contains(protocols, t.Protocol)
}

// Validate checks what the trunk's tags and the rest of the plan leave open.
func (t Trunk) Validate() error {
	var f findings
	f.codecs(t.Codecs)
	switch t.Protocol {
	case ProtocolBICC:
		f.ss7(&t.SS7)
		f.bicc(&t)
	case ProtocolISUP:
		f.ss7(&t.SS7)
		f.isup(&t)
	case ProtocolSIP:
		f = append(f, t.SIP.Validate())
	default:
		f.add("protocol", "must be bicc, isup or sip")
		return f.err()
	}
	f.foreignKeys(&t)
	return f.err()
}

func (f *findings) foreignKeys(t *Trunk) {
	for _, field := range setting.Fields(reflect.TypeFor[Trunk]()) {
		value := field.In(reflect.ValueOf(t).Elem())
		unset := value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0
		if t.Applies(field.Key) || unset {
			continue
		}
		f.add(field.Key, "%s trunks do not have this key; remove it, or set protocol: %s",
			strings.ToUpper(string(t.Protocol)), keyProtocols[field.Key][0])
	}
}

func (f *findings) codecs(list codec.List) {
	for i, c := range list {
		if !c.IsZero() && slices.Contains(list[:i], c) {
			f.add("codecs", "%v is listed twice; remove one", c)
			return
		}
	}
}

func (f *findings) ss7(s *SS7) {
	if len(s.Links) == 0 {
		f.add("links", "is missing; name at least one link")
	}
	if len(slices.Compact(slices.Sorted(slices.Values(s.Links)))) < len(s.Links) {
		f.add("links", "a link is listed twice; remove one")
	}
	f.pointCode(s.PointCode, "the peer's point code")
	if slices.ContainsFunc(s.CICs, func(r CICRange) bool { return r.First > r.Last }) {
		f.add("cics", "a range runs backwards; put its lower end first")
	} else if n := s.CICs.Count(); n > MaxCICsPerTrunk {
		f.add("cics", "holds %d CICs; the most for one trunk is %d", n, MaxCICsPerTrunk)
	}
	if s.MaxMessageSize < minMessageSize {
		f.add("max_message_size", "%d is too small; the least is %d", s.MaxMessageSize, minMessageSize)
	}
}

func (f *findings) bicc(t *Trunk) {
	if t.NbPtime != 5 && t.NbPtime != 20 {
		f.add("nb_ptime", "must be 5 or 20")
	}
	if t.Framing == FramingNb && t.Bearer != BearerRTP {
		f.add("framing", "Nb framing travels in RTP; remove it, or set bearer: rtp")
	}
}

func (f *findings) isup(t *Trunk) {
	if i := slices.IndexFunc(t.Codecs, func(c codec.Codec) bool { return !c.IsG711() && c != codec.ClearMode }); i >= 0 {
		f.add("codecs", "an ISUP circuit carries G.711, not %v; write [PCMA] or [PCMU]", t.Codecs[i])
	}
	if n := len(t.CICs); n > 0 && t.CICs[n-1].Last > MaxISUPCIC {
		f.add("cics", "ISUP's CICs have 12 bits; end them at %d or below", MaxISUPCIC)
		return
	}
	if t.SpeechLocal.IsValid() || t.SpeechRemote.IsValid() {
		f.speech("speech_local", t.SpeechLocal, t.speechPorts())
		f.speech("speech_remote", t.SpeechRemote, t.speechPorts())
	}
}

// speechPorts returns how many ports an ISUP trunk spans, RTCP's included.
func (t Trunk) speechPorts() int {
	if len(t.CICs) == 0 {
		return 0
	}
	return 2 * (int(t.CICs[len(t.CICs)-1].Last) - int(t.CICs[0].First) + 1)
}

func (f *findings) speech(key string, first netip.AddrPort, ports int) {
	switch {
	case !first.IsValid() || first.Port() == 0:
		f.add(key, "needs an address and the lowest CIC's port, such as 127.0.0.1:30000")
	case int(first.Port())+ports-1 > math.MaxUint16:
		f.add(key, "the CICs need %d ports, which do not fit from %d; start at %d or below", ports, first.Port(), math.MaxUint16+1-ports)
	}
}
