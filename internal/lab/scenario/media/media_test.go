package media

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func pair(t *testing.T, a, b Path) (*Endpoint, *Endpoint) {
	t.Helper()
	var ends [2]*Endpoint
	for i := range ends {
		e, err := Open(netip.MustParseAddrPort("127.0.0.1:0"), nil)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(e.Close)
		ends[i] = e
	}
	a.Remote, b.Remote = ends[1].Local(), ends[0].Local()
	ends[1].Connect(b)
	ends[0].Connect(a)
	return ends[0], ends[1]
}

func TestToneIsHeardOnlyOnTheAgreedPath(t *testing.T) {
	pcma, nb := Path{PayloadType: 8, Codec: codec.PCMA}, Path{PayloadType: 96, Codec: codec.PCMA, Nb: true}
	nbCaller := nb
	nbCaller.Calling = true
	for name, c := range map[string]struct {
		from, to Path
		fault    string
	}{
		"plain":              {pcma, pcma, ""},
		"Nb":                 {nbCaller, nb, ""},
		"other payload type": {pcma, Path{Codec: codec.PCMU}, "0 packets came with the agreed payload type"},
		"other law":          {pcma, Path{PayloadType: 8, Codec: codec.PCMU}, "was not heard"},
		"Nb not initialised": {nb, nb, "0 packets came"},
		"no G.711":           {Path{Codec: codec.G729}, pcma, "the tone needs G.711"},
	} {
		from, to := pair(t, c.from, c.to)
		limit := 10 * time.Second
		if c.fault != "" {
			limit = 200 * time.Millisecond
		}
		if _, err := Tone(t.Context(), from, to, limit); (err == nil) != (c.fault == "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%s: got %v, want %q", name, err, c.fault)
		}
	}
}

func TestLoopbackPlayerSendsOnlyToLoopback(t *testing.T) {
	e, _ := pair(t, Path{}, Path{})
	e.Connect(Path{Remote: netip.MustParseAddrPort("0.0.0.0:9"), Codec: codec.PCMA})
	if err := e.speak(); err == nil || !strings.Contains(err.Error(), "--media-address") {
		t.Error(err)
	}
}

func TestDetectorTellsTheToneFromNoiseAndSilence(t *testing.T) {
	noise, random := make([]byte, 10*blockSize), rand.New(rand.NewPCG(1, 2))
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	var d detector
	d.add(expand(codec.PCMA, append(noise, bytes.Repeat([]byte{0xd5}, 10*blockSize+7)...)))
	if d.blocks != 0 {
		t.Errorf("%d blocks of tone in noise and silence", d.blocks)
	}
	d.add(expand(codec.PCMA, bytes.Repeat(tone(codec.PCMA), 10)))
	if d.blocks < 9 {
		t.Errorf("%d of 10 blocks of a shifted tone", d.blocks)
	}
}

// An Iu UP peer in service acknowledges initialisation with these octets.
func TestNbAcknowledgement(t *testing.T) {
	if got := nbFrame(nbControl<<4|nbAcknowledge, nbInitialisation, nil); !bytes.Equal(got, []byte{0xe4, 0x00, 0x24, 0x00}) {
		t.Errorf("%x", got)
	}
}

func FuzzPacket(f *testing.F) {
	f.Add(append([]byte{0x80, 96, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}, nbFrame(nbData, 0, tone(codec.PCMA))...))
	e, err := Open(netip.MustParseAddrPort("127.0.0.1:0"), nil)
	if err != nil {
		f.Fatal(err)
	}
	defer e.Close()
	e.Connect(Path{Remote: netip.AddrPortFrom(e.Local().Addr(), e.Local().Port()+1), PayloadType: 96, Codec: codec.PCMA, Nb: true})
	f.Fuzz(func(_ *testing.T, b []byte) { e.take(b) })
}

func TestToneIsHeardInAMR(t *testing.T) {
	for _, path := range []Path{
		{PayloadType: 97, Codec: codec.AMR}, {PayloadType: 97, Codec: codec.AMRWB, OctetAlign: true},
		{PayloadType: 96, Codec: codec.AMR, Nb: true}, {PayloadType: 96, Codec: codec.AMRWB, Nb: true},
	} {
		if err := speech.Check(path.Codec); err != nil {
			testpeer.Missing(t, err.Error())
		}
		caller := path
		caller.Calling = true
		from, to := pair(t, caller, path)
		if _, err := Tone(t.Context(), from, to, 10*time.Second); err != nil {
			t.Errorf("%+v: %v", path, err)
		}
	}
}
