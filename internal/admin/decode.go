package admin

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/inspect/callflow"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/inspect/ladder"
	"github.com/bicc-isn/bicc-isn/internal/model/callinfo"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/isup"
)

// The limits of Decode.
const (
	maxDecodedInput    = 8 << 20
	maxUnpackedInput   = 64 << 20
	maxDecodedMessages = 2000
	maxRemarks         = 20
)

var errEnoughMessages = fmt.Errorf("only the first %d messages are shown; the decode command has no such limit", maxDecodedMessages)

func (s *service) Decode(_ context.Context, r *biccv1.DecodeRequest) (*biccv1.DecodeResponse, error) {
	options := capture.Options{Variant: isup.BICC, PointCodeBits: int(cmp.Or(r.GetPointCodeBits(), 14))}
	if r.GetIsup() {
		options.Variant = isup.ISUP
	}
	if !slices.Contains([]int{14, 16, 24}, options.PointCodeBits) {
		return nil, invalidf("point_code_bits: give 14, 16 or 24")
	}
	data, err := unpacked(r.GetData())
	if err != nil {
		return nil, err
	}
	d := &decoding{response: new(biccv1.DecodeResponse)}
	d.calls = callflow.New(d.addCall)
	totals, err := capture.Read(bytes.NewReader(data), options, d.take)
	d.calls.Flush()
	switch {
	case err != nil && len(d.messages) == 0:
		return nil, invalidf("%v", err)
	case err != nil:
		d.response.Remarks = append(d.response.Remarks, apiconv.Text(err.Error()))
	}
	if len(totals.Skipped) > 0 {
		d.response.Remarks = append(d.response.Remarks, "skipped: "+totals.String())
	}
	slices.SortFunc(d.found, func(a, b foundCall) int { return a.first - b.first })
	for _, f := range d.found {
		d.response.Calls = append(d.response.Calls, f.call)
	}
	return d.response, nil
}

// unpacked undoes gzip here, where its output can be bounded.
func unpacked(data []byte) ([]byte, error) {
	if len(data) > maxDecodedInput {
		return nil, refusal(connect.CodeResourceExhausted, fmt.Sprintf("the input is larger than %d MiB; use the decode command", maxDecodedInput>>20))
	}
	isPacked := func(b []byte) bool { return bytes.HasPrefix(b, []byte{0x1f, 0x8b}) }
	if !isPacked(data) {
		return data, nil
	}
	reader, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(reader, maxUnpackedInput+1))
	}
	switch {
	case err != nil && !errors.Is(err, io.ErrUnexpectedEOF):
		return nil, invalidf("%v", err)
	case len(data) > maxUnpackedInput || isPacked(data):
		return nil, refusal(connect.CodeResourceExhausted, fmt.Sprintf("the input is gzipped twice, or unpacks to more than %d MiB", maxUnpackedInput>>20))
	}
	return data, nil
}

type decoding struct {
	response  *biccv1.DecodeResponse
	converter apiconv.Messages
	calls     *callflow.Grouper
	messages  []*biccv1.DecodedMessage
	found     []foundCall
}

type foundCall struct {
	first int
	call  *biccv1.DecodedCall
}

func (d *decoding) take(r *capture.Record) error {
	if r.Kind == capture.Damaged {
		if len(d.response.GetRemarks()) < maxRemarks {
			d.response.Remarks = append(d.response.Remarks, apiconv.Text(fmt.Sprintf("frame or line %d: %s", cmp.Or(r.Frame, r.Line), r.Problem)))
		}
		return nil
	}
	if len(d.messages) == maxDecodedMessages {
		return errEnoughMessages
	}
	from, to := r.Parties()
	m := callinfo.Message{Time: r.Time, Trunk: from + " " + to, Protocol: provision.ProtocolBICC, Data: r.Data, Local: r.Destination, Remote: r.Source}
	switch {
	case r.Kind == capture.SIP:
		m.Protocol = provision.ProtocolSIP
	case r.Variant == isup.ISUP:
		m.Protocol = provision.ProtocolISUP
	}
	m.Malformed = r.Kind == capture.Signalling && new(isup.Message).Decode(r.Variant, r.Data) != nil
	converted := d.converter.Convert(&m, r.Label)
	if !r.HasLabel {
		converted.Label = nil
	}
	// An arrow's text is its message's place in the list.
	place := strconv.Itoa(len(d.messages))
	d.messages = append(d.messages, &biccv1.DecodedMessage{From: from, To: to, Message: converted})
	d.calls.Add(r, ladder.Arrow{At: r.Time, From: cmp.Or(from, "message"), To: to, Text: place})
	return nil
}

func (d *decoding) addCall(c *callflow.Call) {
	found := foundCall{first: len(d.messages), call: &biccv1.DecodedCall{
		Called: apiconv.Text(c.Called), Calling: apiconv.Text(c.Calling), Answered: c.Answered, Cause: uint32(c.Cause),
	}}
	for _, leg := range c.Legs {
		found.call.Legs = append(found.call.Legs, apiconv.Text(leg))
	}
	for _, arrow := range c.Arrows {
		if place, err := strconv.Atoi(arrow.Text); err == nil {
			found.first = min(found.first, place)
			found.call.Messages = append(found.call.Messages, d.messages[place])
		}
	}
	d.found = append(d.found, found)
}
