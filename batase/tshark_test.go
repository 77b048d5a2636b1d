package batase_test

import (
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/apm"
	"github.com/bicc-isn/bicc-isn/batase"
	"github.com/bicc-isn/bicc-isn/codec"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/ipbcp"
	"github.com/bicc-isn/bicc-isn/isup"
)

// reading is the values that tshark should find in a frame, by field.
type reading map[string]string

type frame struct {
	app  apm.Parameter
	want reading
}

func bat(d batase.Data) apm.Parameter {
	return apm.Parameter{Context: apm.BAT, Instructions: apm.Instructions{ReleaseCall: true}, Data: d.Append(nil)}
}

func tunnel(unit []byte) apm.Parameter { return bat(batase.Data{BearerControl: unit}) }

// judge sends each parameter in an APM, and returns the capture's path.
func judge(t *testing.T, frames []frame) string {
	t.Helper()
	var messages [][]byte
	all := reading{}
	for _, f := range frames {
		var m isup.Message
		m.Reset(isup.APM, 1)
		m.Add(isup.ParamApplicationTransport, f.app.Append(nil))
		wire, err := m.Append(nil, isup.BICC)
		if err != nil {
			t.Fatal(err)
		}
		messages = append(messages, wire)
		maps.Copy(all, f.want)
	}
	pcap, fields := testpeer.Pcap(t, isup.BICC, messages...), slices.Sorted(maps.Keys(all))
	rows := testpeer.Fields(t, pcap, "", fields...)
	if len(rows) != len(frames) {
		t.Fatalf("tshark read %d frames of %d", len(rows), len(frames))
	}
	for i, f := range frames {
		for j, field := range fields {
			if want, ok := f.want[field]; ok && rows[i][j] != want {
				t.Errorf("frame %d: %s is %q, want %q", i+1, field, rows[i][j], want)
			}
		}
	}
	return pcap
}

func TestTsharkReadsEveryElement(t *testing.T) {
	t.Parallel()
	testpeer.WellFormed(t, judge(t, []frame{
		{bat(batase.Data{
			Action: batase.ConnectBackward, BNCID: batase.NewBNCID(0x01020304), IWFAddress: batase.NSAPFromIP(localhost),
			BCUID: batase.BCUID{Local: 2154}, HasBCUID: true, Characteristics: batase.StructuredAAL1, Tunnelling: true,
		}), reading{
			"bicc.bat_ase_bat_ase_action_indicator_field": "0x01", "bat_ase.bncid": "0x01020304", "nsap.ipv4_addr": "127.0.0.1",
			"bat_ase.Local_BCU_ID": "0x0000086a", "bat_ase.char": "0x03", "bat_ase.bearer_control_tunneling": "1",
		}},
		{bat(batase.Data{IWFAddress: batase.NSAPFromIP(netip.IPv6Loopback())}), reading{"nsap.ipv6_addr": "::1"}},
		{bat(batase.Data{Codec: codec.G729B, Codecs: codecs(t, "AMR/4.75+12.2,G726/32,AMR,GSM-EFR,PCMU")}), reading{
			"bat_ase.ITU_T_codec_type_subfield": "0x0c,0x08,0x02", "bat_ase.ETSI_codec_type_subfield": "0x06,0x06,0x02",
			"bat_ase.acs.12_2": "0x01", "bat_ase.acs.10_2": "0x00", "bat_ase.acs.4_75": "0x01", "bat_ase.scs": "0x81",
			"bat_ase.optimisation_mode": "0x00", "bat_ase.macs": "2",
		}},
		{bat(batase.Data{Report: batase.Report{Reason: batase.DataDiscarded, Diagnostics: []batase.Diagnostic{{ID: batase.IDCodecList, Index: 8}}}}), reading{
			"bat_ase.Comp_Report_Reason": "0x02", "bat_ase.Comp_Report_ident": "0x04", "bat_ase.Comp_Report_diagnostic": "0x0008",
		}},
		{bat(batase.Data{Signal: batase.Signal{Type: batase.BusyTone, Duration: 500}, HasSignal: true}), reading{
			"bat_ase.signal_type": "0x46", "bat_ase.duration": "500",
		}},
		{bat(batase.Data{RedirectionCapability: batase.CanLateCutThrough, RedirectionIndicators: []batase.RedirectionIndicator{batase.RedirectFailure}}), reading{
			"bat_ase.late_cut_through_cap_ind": "1", "bat_ase.bearer_redir_ind": "0x0a",
		}},
	}))
}

func TestTsharkReadsIPBCP(t *testing.T) {
	t.Parallel()
	nb := ipbcp.NewNbRequest(at(4000), true)
	wide, _ := ipbcp.NewRequest(at(4000), codec.AMRWB)
	fax := ipbcp.Message{Type: ipbcp.Request, Addr: at(4004)}
	fax.Payload = codec.Payload{Type: codec.T38Type, Name: "udptl", Fmtp: "T38FaxVersion:0;T38MaxBitRate:14400"}
	testpeer.WellFormed(t, judge(t, []frame{
		{tunnel(fax.Append(nil)), reading{
			"sdp.ipbcp.command": "Request", "sdp.media": "image 4004 udptl t38", "sdp.media_attr": "T38FaxVersion:0,T38MaxBitRate:14400",
		}},
		{tunnel(fax.Reject().Append(nil)), reading{"sdp.ipbcp.command": "Rejected", "sdp.media": "image 0 udptl t38"}},
		{tunnel(nb.Append(nil)), reading{
			"sdp.ipbcp.command": "Request", "sdp.ipbcp.version": "1", "sdp.media.port": "4000",
			"sdp.connection_info.address": "127.0.0.1", "sdp.fmtp.parameter": "pcmptime=20",
		}},
		{tunnel(wide.Accept(netip.MustParseAddrPort("[::1]:4002")).Append(nil)), reading{
			"sdp.ipbcp.command": "Accepted", "sdp.connection_info.address": "::1", "sdp.mime.type": "AMR-WB", "sdp.sample_rate": "16000",
		}},
		{tunnel(nb.Reject().Append(nil)), reading{"sdp.ipbcp.command": "Rejected"}},
		{tunnel(ipbcp.Message{Type: ipbcp.Confused}.Append(nil)), reading{"sdp.ipbcp.command": "Confused"}},
		{tunnel(ipbcp.AppendRefusal(nil, []byte{0x21, 0x20})), reading{
			"bicc.bat_ase_BCTP_BVEI": "1", "bicc.bat_ase_BCTP_tpei": "0", "bicc.bat_ase_BCTP_Version_Indicator": "0",
		}},
		{tunnel(ipbcp.AppendRefusal(nil, []byte{0x20, 0x21})), reading{"bicc.bat_ase_BCTP_BVEI": "0", "bicc.bat_ase_BCTP_tpei": "1"}},
	}))
}

func TestTsharkReadsApplicationTransport(t *testing.T) {
	t.Parallel()
	long := bat(batase.Data{Codecs: codecs(t, strings.Repeat("PCMA,", 80)), BearerControl: pcmaRequest(4000).Append(nil)})
	long.Reference = 9
	segments, err := apm.Segment(nil, long, apm.Room{First: 100, Rest: apm.MaxSize})
	if err != nil || len(segments) != 3 {
		t.Fatal(len(segments), err)
	}
	self, _ := apm.NewAddress(apm.International, "44123")
	origin, _ := apm.NewAddress(apm.National, "2079")
	notify := apm.Instructions{SendNotification: true}
	notices := apm.Notify(self,
		&apm.Fault{Context: apm.PSS1, Instructions: notify, Reason: apm.UnidentifiedContext},
		&apm.Fault{Context: apm.GAT, Instructions: notify, Reason: apm.ReassemblyError, Origin: origin})
	judge(t, []frame{
		{segments[0], reading{"isup.APM_Sequence_ind": "1", "isup.apm_segmentation_ind": "2", "isup.APM_slr": "9"}},
		{segments[1], reading{"isup.APM_Sequence_ind": "0", "isup.apm_segmentation_ind": "1", "isup.APM_slr": "9"}},
		{segments[2], reading{"isup.apm.msg.fragment.count": "3", "sdp.media.port": "4000", "_ws.malformed": ""}},
		{segments[0].Acknowledgement(), reading{"isup.app_context_identifier": "5", "isup.app_Release_call_indicator": "1", "_ws.malformed": ""}},
		{notices[0], reading{"isup.app_context_identifier": "0", "isup.app_Send_notification_ind": "0", "isup.apm_user_info_field": "8181"}},
		{notices[1], reading{"isup.app_context_identifier": "6", "isup.apm_user_info_field": "8482", "_ws.malformed": ""}},
	})
}
