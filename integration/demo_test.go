package integration

import (
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

// What tshark should read between isn-a (point code 1) and tsn (2): the sender,
// the message type (Q.763 table 4), the action indicator (Q.765.5 §11.1.3) and
// the IPBCP message. A fast Request names AMR-WB, which tsn takes out, unless
// Nb framing makes it independent of the codec.
var demoFlows = map[string][]string{
	"delayed-forward rtp":  {"1 1 0x02", "2 65 0x05", "1 65 Request", "2 65 Accepted"},
	"delayed-backward rtp": {"1 1 0x01", "2 65 0x0a Request", "1 65 Accepted"},
	"fast-forward rtp":     {"1 1 0x02 Request", "2 65 0x05 Rejected", "1 65 Request", "2 65 Accepted"},
	"fast-backward rtp":    {"1 1 0x01 Request", "2 65 0x0a Rejected", "1 65 Request", "2 65 Accepted", "1 65 0x08"},
	"fast-forward nb":      {"1 1 0x02 Request", "2 65 0x05 Accepted"},
	"delayed-backward nb":  {"1 1 0x01", "2 65 0x0a Request", "1 65 Accepted"},
}

// ACM, ANM, REL and RLC.
var demoEnding = []string{"2 6", "2 9", "1 12", "2 16"}

var demoFields = []string{
	"m3ua.protocol_data_opc", "m3ua.protocol_data_dpc", "isup.message_type", "bicc.bat_ase_bat_ase_action_indicator_field",
	"sdp.ipbcp.command", "isup.called", "isup.calling", "bat_ase.ETSI_codec_type_subfield", "bat_ase.ITU_T_codec_type_subfield",
	"bicc.continuity_check_indicator", "isup.cause_indicator", "frame.protocols", "udp.srcport", "_ws.malformed", "_ws.expert.severity",
}

// frame is tshark's reading of a packet, by field.
type frame map[string]string

func (f frame) join(fields ...string) string {
	var words []string
	for _, field := range fields {
		words = append(words, strings.Fields(f[field])...)
	}
	return strings.Join(words, " ")
}

func readFrames(t *testing.T, pcap string, fields []string) (frames []frame) {
	t.Helper()
	for _, row := range testpeer.Fields(t, pcap, "", fields...) {
		f := frame{}
		for i, value := range row {
			f[fields[i]] = value
		}
		frames = append(frames, f)
	}
	return frames
}

// The demos run at once, as they must be able to.
func TestTsharkReadsTheDemoAsWeMeantIt(t *testing.T) {
	t.Parallel()
	for name, flow := range demoFlows {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			setup, bearer, _ := strings.Cut(name, " ")
			pcap := filepath.Join(t.TempDir(), "demo.pcapng")
			o := run(t, "demo", "--setup", setup, "--bearer", bearer, "--hold", "500ms", "--pcap", pcap, "--json")
			call := decodeJSON[callResult](t, o)
			if o.Status != 0 || !call.Answered || call.Cause != 16 || call.Codec != "PCMA" || call.To.Setup != setup || call.To.Framing != bearer {
				t.Fatal(o)
			}
			frames := readFrames(t, pcap, demoFields)
			judgeSignalling(t, frames, slices.Concat(flow, demoEnding))
			judgeMedia(t, frames, bearer, call.Media.PacketsSent)
		})
	}
}

func judgeSignalling(t *testing.T, frames []frame, wantFlow []string) {
	const expertWarning, expertError = "6291456", "8388608"
	var flow, iams, causes []string
	for i, f := range frames {
		if severity := f["_ws.expert.severity"]; f["_ws.malformed"] != "" || strings.Contains(severity, expertWarning) || strings.Contains(severity, expertError) {
			t.Errorf("tshark finds fault with frame %d: %v", i+1, f)
		}
		if hop := f.join(demoFields[:2]...); hop == "1 2" || hop == "2 1" {
			flow = append(flow, f.join(demoFields[0], demoFields[2], demoFields[3], demoFields[4]))
		}
		switch f["isup.message_type"] {
		case "1":
			iams = append(iams, f.join(demoFields[5:10]...))
		case "12":
			causes = append(causes, f["isup.cause_indicator"])
		}
	}
	if diff := cmp.Diff(wantFlow, flow); diff != "" {
		t.Errorf("the first trunk (-want +got):\n%s", diff)
	}
	// The second IAM has lost AMR-WB (0x0a), and says that a COT will follow.
	if want := []string{"1000F 2000 0x0a,0x06 0x01 0x00", "1000F 2000 0x06 0x01 0x02"}; !slices.Equal(iams, want) {
		t.Errorf("the IAMs are %q, want %q", iams, want)
	}
	if !slices.Equal(causes, []string{"16", "16"}) {
		t.Errorf("the RELs have the causes %v", causes)
	}
}

func judgeMedia(t *testing.T, frames []frame, bearer string, reported int) {
	wanted := map[string]string{"rtp": ":udp:rtp", "nb": ":udp:rtp:iuup"}[bearer]
	bySource := map[string]int{}
	for i, f := range frames {
		switch protocols := f["frame.protocols"]; {
		case strings.Contains(protocols, wanted):
			bySource[f["udp.srcport"]]++
		case !strings.Contains(protocols, ":bicc") && !strings.Contains(protocols, ":rtcp"):
			t.Errorf("tshark reads frame %d as %s", i+1, protocols)
		}
	}
	fromA := 0
	for port, count := range bySource {
		if strings.HasPrefix(port, "20") {
			fromA = count
		}
	}
	if len(bySource) != 4 || fromA != reported {
		t.Errorf("the capture has these packets by source port: %v; the caller reported %d", bySource, reported)
	}
}

func TestTheDemoTellsItsStory(t *testing.T) {
	t.Parallel()
	o := run(t, "demo")
	if o.Status != 0 || o.Stderr != "" || strings.Count(o.Stdout, " IAM ") != 2 || strings.Count(o.Stdout, " RLC ") != 2 ||
		!containsAll(o.Stdout, "tsn took AMR-WB out; isn-b selected PCMA", "test pattern intact") {
		t.Error(o)
	}
	if hops := regexp.MustCompile(`[1-9]\d* sent +[1-9]\d* received`).FindAllString(o.Stdout, -1); len(hops) != 4 {
		t.Errorf("media passed on %d of 4 hops:\n%v", len(hops), o)
	}
}

func TestTheDemoRefusesWrongFlags(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--setup slow":    "delayed-forward, fast-forward",
		"--bearer tdm":    "rtp, nb, aal1",
		"--hold 1h":       "--hold",
		"--admin :7001":   "needs --serve",
		"--serve --admin": "needs an argument",
	} {
		if o := run(t, append([]string{"demo"}, strings.Fields(flags)...)...); o.Status != 2 || !strings.Contains(o.Stderr, want) {
			t.Errorf("%s: %v", flags, o)
		}
	}
	if o := run(t, "demo", "--pcap", t.TempDir()); o.Status != 1 || !strings.Contains(o.Stderr, "--pcap") {
		t.Errorf("a capture that cannot be written: %v", o)
	}
}

func TestTheServedDemoKeepsCalling(t *testing.T) {
	t.Parallel()
	p := spawn(t, binary(t), "demo", "--serve", "--hold", "0s", "--admin", "127.0.0.1:0")
	var consoles [][]string
	p.Await(func() error {
		consoles = regexp.MustCompile(`http://(127\.0\.0\.1:\d+)`).FindAllStringSubmatch(p.Output(), -1)
		if len(consoles) < 3 {
			return fmt.Errorf("%d consoles are named", len(consoles))
		}
		return nil
	})
	a := &node{process: p, Admin: consoles[0][1]}
	a.AwaitStatus("a call of the trickle", func(s nodeStatus) bool { return s.CallsAnswered > 1 })
	a.MustCall("1000")
	reply, err := http.Get(consoles[1][0] + "/metrics")
	if err != nil || reply.Body.Close() != nil || reply.StatusCode != http.StatusOK {
		t.Errorf("the transit node's metrics: %v, %v", reply, err)
	}
	p.Signal(syscall.SIGINT)
	if status := p.Wait(); status != 0 || p.Log() != "" {
		t.Errorf("status %d", status)
	}
}
