package media

import (
	"encoding/binary"

	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/model/speech"
	"github.com/bicc-isn/bicc-isn/internal/model/speech/amr"
)

// amrPath sends and hears the tone in AMR or AMR-WB.
type amrPath struct {
	codec   codec.Codec
	band    amr.Band
	encoder speech.Encoder
	decoder speech.Decoder
	up      speech.Resampler
	down    speech.Resampler
}

func isAMR(c codec.Codec) bool { return c.Family() == codec.AMR || c.Family() == codec.AMRWB }

func bandOf(c codec.Codec) amr.Band {
	if c.Family() == codec.AMRWB {
		return amr.Wide
	}
	return amr.Narrow
}

// newAMRPath returns nil for another codec, and without the libraries.
func newAMRPath(c codec.Codec) *amrPath {
	if !isAMR(c) || !speech.Can(c) {
		return nil
	}
	p := &amrPath{codec: c, band: bandOf(c)}
	p.encoder, _ = speech.NewEncoder(c) // it can
	p.decoder, _ = speech.NewDecoder(c)
	return p
}

func (p *amrPath) close() {
	if p != nil {
		p.encoder.Close()
		p.decoder.Close()
	}
}

func (p *amrPath) frame(mode uint8) amr.Frame {
	samples := p.up.Append(nil, toneSamples(), sampleRate, p.codec.SampleRate())
	return amr.Frame{Type: mode, Data: p.encoder.Encode(nil, samples, mode)}
}

func (e *Endpoint) speakAMR() error {
	p := e.amr
	for mode := p.codec.Modes().Highest(); mode >= 0; mode-- {
		rfci, listed := e.nb.rfciOf(p.band.Bits(uint8(mode)))
		switch {
		case !e.path.Nb:
			packing := amr.Packing{Band: p.band, OctetAlign: e.path.OctetAlign}
			return e.write(packing.Append(nil, amr.NoData, p.frame(uint8(mode))), speech.Samples(interval, p.codec.SampleRate()))
		case e.nb.ready && listed && p.codec.Modes().Has(mode):
			e.nb.frame = (e.nb.frame + 1) & 0x0f
			return e.write(nbFrame(nbData<<4|e.nb.frame, rfci, p.frame(uint8(mode)).Data), nbTicksPerOctet*blockSize)
		}
	}
	return nil
}

func (e *Endpoint) hearAMRPayload(payload []byte) {
	var r amr.Reader
	if !r.Reset(amr.Packing{Band: e.amr.band, OctetAlign: e.path.OctetAlign}, payload) {
		e.heard.damaged++
		return
	}
	for f, ok := r.Next(); ok; f, ok = r.Next() {
		e.hearAMR(f)
	}
}

func (e *Endpoint) hearAMROnNb(rfci uint8, payload []byte) {
	band := e.amr.band
	if typ, known := band.TypeOf(e.nb.bits[rfci]); known && len(payload) >= band.Octets(typ) {
		e.hearAMR(amr.Frame{Type: typ, Data: payload[:band.Octets(typ)]})
	}
}

func (e *Endpoint) hearAMR(f amr.Frame) {
	samples, _ := e.amr.decoder.Decode(nil, f)
	e.heard.tone.add(e.amr.down.Append(nil, samples, e.path.Codec.SampleRate(), sampleRate))
}

// amrTable has three sub-flows, and an RFCI for each mode from the highest down, for comfort noise and for no data (TS 26.102 §6).
func amrTable(c codec.Codec) []byte {
	const threeSubFlows, last, longSizes = 3 << 1, 0x80, 0x40
	band := bandOf(c)
	var types []uint8
	for mode := c.Modes().Highest(); mode >= 0; mode-- {
		if c.Modes().Has(mode) {
			types = append(types, uint8(mode))
		}
	}
	table := []byte{threeSubFlows}
	for rfci, typ := range append(types, band.SID(), amr.NoData) {
		head := byte(longSizes | rfci)
		if typ == amr.NoData {
			head |= last
		}
		table = append(table, head)
		for _, bits := range band.Classes(typ) {
			table = binary.BigEndian.AppendUint16(table, bits)
		}
	}
	return append(table, 0x00, 0x02, 0x00)
}
