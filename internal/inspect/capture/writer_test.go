package capture_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func TestWiresharkDecodesSignallingAndRTPUnaided(t *testing.T) {
	const options = "OPTIONS sip:a@127.0.0.1 SIP/2.0\r\nCall-ID: 1\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n"
	iam := testpeer.Vectors(t)["iam-short-bncid"] // asks for PCMA at port 40072
	rtp := append([]byte{0x80, 8, 0, 1, 0, 0, 0, 160, 0, 0, 0, 7}, make([]byte, 160)...)
	near, far := netip.MustParseAddrPort("127.0.0.1:40072"), netip.MustParseAddrPort("127.0.0.1:41000")
	at := time.Unix(1e9, 1)

	var file bytes.Buffer
	w, err := capture.NewWriter(&file)
	if err = errors.Join(err,
		w.Signalling(at, capture.Label{OPC: 1, DPC: 0x123456, NI: 2}, isup.BICC, iam),
		w.Signalling(at, capture.Label{OPC: 2, DPC: 1}, isup.ISUP, []byte(isupRLC)),
		w.UDP(at, far, near, rtp),
		w.UDP(at, near, far, rtp),
		w.UDP(at, netip.MustParseAddrPort("[::1]:5071"), netip.MustParseAddrPort("[::1]:5080"), []byte(options)),
	); err != nil {
		t.Fatal(err)
	}
	if w.UDP(at, near, far, make([]byte, capture.MaxPayload+1)) == nil {
		t.Error("an oversized packet was taken")
	}
	got := testpeer.Tshark(t, "-r", save(t, file.Bytes()), "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE",
		"-T", "fields", "-e", "frame.protocols", "-e", "m3ua.protocol_data_dpc", "-e", "_ws.expert.message")
	want := []string{
		"raw:ip:sctp:m3ua:bicc:sdp", "1193046", "raw:ip:sctp:m3ua:isup", "1", "raw:ip:udp:rtp", "raw:ip:udp:rtp", "raw:ipv6:udp:sip",
	}
	if diff := cmp.Diff(want, strings.Fields(got)); diff != "" {
		t.Error(diff)
	}
}

func TestWrittenMessagesReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var file bytes.Buffer
		var want []string
		w, err := capture.NewWriter(&file)
		for range rapid.IntRange(1, 5).Draw(t, "count") {
			label := capture.Label{OPC: rapid.Uint32Max(1<<24-1).Draw(t, "opc"), DPC: rapid.Uint32Max(3).Draw(t, "dpc")}
			v, b := isup.Variant(rapid.IntRange(0, 1).Draw(t, "variant")), rapid.SliceOf(rapid.Byte()).Draw(t, "message")
			err = errors.Join(err, w.Signalling(time.Time{}, label, v, b))
			want = append(want, fmt.Sprintf("%v %d>%d %x", v, label.OPC, label.DPC, b))
		}
		if got := readAll(file.Bytes(), capture.Options{}); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}
