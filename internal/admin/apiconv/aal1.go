package apiconv

import (
	"fmt"
	"strconv"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/internal/model/aal1map"
	"github.com/bicc-isn/bicc-isn/isup"
)

// addMapping shows, with an IAM that asks for an AAL1 bearer, what Supplement 24 makes of its medium.
func (c *Messages) addMapping(out *biccv1.SignallingMessage, m *isup.Message) {
	value, _ := m.Get(isup.ParamTransmissionMedium)
	var medium isup.TransmissionMedium
	if m.Type != isup.IAM || medium.Decode(value) != nil || !asksForAAL1(m) {
		return
	}
	s, err := aal1map.ServiceOf(medium)
	if err != nil {
		return
	}
	out.Summary += fmt.Sprintf(" pcr=%d", s.PeakCellRate)
	if c.SkipFields {
		return
	}
	number := func(name string, value uint32, note string) *biccv1.Field {
		return &biccv1.Field{Name: name, Kind: "number", Value: strconv.Itoa(int(value)), Note: note}
	}
	out.Fields = append(out.Fields, &biccv1.Field{Name: "aal1_mapping", Kind: "group", Note: "not on the wire", Fields: []*biccv1.Field{
		number("peak_cell_rate", s.PeakCellRate, "cells/s"), number("aal_type", aal1map.AALType, ""),
		number("subtype", aal1map.Subtype, "circuit transport"), number("cbr_rate", s.CBRRate, ""), number("multiplier", s.Multiplier, ""),
		number("sdt_block_size", s.BlockSize, ""), number("cell_fill", aal1map.CellFill, ""),
	}})
}

func asksForAAL1(m *isup.Message) bool {
	for _, p := range m.Params {
		var app apm.Parameter
		var d batase.Data
		if p.Code == isup.ParamApplicationTransport && app.Decode(p.Value) == nil && app.Context == apm.BAT {
			_ = d.Decode(app.Data) // the first of several segments is cut short
			return d.Characteristics == batase.AAL1 || d.Characteristics == batase.StructuredAAL1
		}
	}
	return false
}
