package replay_test

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/bicc-isn/bicc-isn/internal/cli"
	"github.com/bicc-isn/bicc-isn/internal/inspect/capture"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/player"
	"github.com/bicc-isn/bicc-isn/internal/lab/scenario/replay"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
	"github.com/bicc-isn/bicc-isn/isup"
)

func command(t *testing.T, args ...string) string {
	t.Helper()
	var out, notes bytes.Buffer
	if status := cli.Run(t.Context(), args, nil, &out, &notes); status != 0 {
		t.Fatalf("%v: status %d\n%s%s", args, status, &out, &notes)
	}
	return out.String()
}

func find(t *testing.T, pcap []byte, index int) *replay.Call {
	t.Helper()
	_, call, err := replay.Find(bytes.NewReader(pcap), capture.Options{}, func(c *replay.Call) bool { return c.Index == index })
	if err != nil || call == nil {
		t.Fatal(index, err)
	}
	return call
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// bothSides plays a call's two scenarios against each other, each expecting
// every field, and returns the capture of it.
func bothSides(t *testing.T, call *replay.Call) []byte {
	t.Helper()
	var pcap bytes.Buffer
	recorder, _ := player.NewRecorder(&pcap)
	var players []*player.Player
	var cases []*scenario.Case
	for i, o := range []replay.Options{{Called: true, Exact: true}, {Exact: true}} {
		text, _ := call.Scenario(o)
		p := &scenario.Profile{NoReset: true, Timeout: 20 * time.Second, PointCode: provision.PointCode(2 - i)}
		p.Trunk.PointCode, p.Trunk.Protocol, p.Link.Transport = provision.PointCode(1+i), provision.Protocol(call.Protocol), "tcp"
		var records *player.Recorder
		p.Link.Listen = "127.0.0.1:0"
		if i > 0 {
			p.Link.Listen, p.Link.Connect, records = "", players[0].Listening().String(), recorder
		}
		all, err := scenario.Parse("replay.yaml", text)
		if err = cmp.Or(err, p.Prepare()); err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		c, err := all[0].Compile(p, nil)
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		side, err := player.Open(p, records)
		if err != nil {
			t.Fatal(err)
		}
		defer side.Close()
		players, cases = append(players, side), append(cases, c)
	}
	var sides sync.WaitGroup
	for i, side := range players {
		sides.Go(func() {
			if err := side.Connect(t.Context()); err != nil {
				t.Error(err)
			} else if r := side.Play(t.Context(), cases[i]); r.Status != scenario.Passed {
				t.Errorf("%s: %s", r.Name, r.Reason)
			}
		})
	}
	sides.Wait()
	return pcap.Bytes()
}

// bodies returns the messages on a CIC, from their type on.
func bodies(pcap []byte, cic uint32) (all [][]byte) {
	_, _ = capture.Read(bytes.NewReader(pcap), capture.Options{}, func(r *capture.Record) error {
		var m isup.Message
		if r.Kind == capture.Signalling && m.Decode(r.Variant, r.Data) == nil && m.CIC == cic {
			all = append(all, slices.Clone(r.Data[r.Variant.CICSize():]))
		}
		return nil
	})
	return all
}

// againstOurNode plays a capture's first call, to the built-in node's echo line.
func againstOurNode(t *testing.T, pcap string, more ...string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "s.yaml")
	command(t, "scenario", "from-pcap", pcap, "--max-pause", "0s", "-o", file)
	text := string(read(t, file)) + strings.Join(more, "\n")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	command(t, "scenario", "run", file, "--set", "called=1002", "--timeout", "20s")
	return text
}

func TestDemosCaptureReplays(t *testing.T) {
	for _, setup := range []string{"delayed-forward", "fast-backward"} {
		t.Run(setup, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "demo.pcapng")
			command(t, "demo", "--setup", setup, "--pcap", path)
			for hop := 1; hop <= 2; hop++ {
				bothSides(t, find(t, read(t, path), hop))
			}
			againstOurNode(t, path)
		})
	}
}

func TestSampleISUPCallsReplayOctetForOctet(t *testing.T) {
	pcap := read(t, testpeer.Capture(t, "m3ua_isup.cap"))
	for _, index := range []int{1, 50, 94} {
		call := find(t, pcap, index)
		if want, got := bodies(pcap, call.CIC), bodies(bothSides(t, call), 1); len(want) != 5 || !slices.EqualFunc(want, got, bytes.Equal) {
			t.Errorf("call %d\n got %x\nwant %x", index, got, want)
		}
	}
	againstOurNode(t, testpeer.Capture(t, "m3ua_isup.cap"))

	pcap = read(t, testpeer.Capture(t, "isup.cap"))
	call := find(t, pcap, 1)
	if want, got := bodies(pcap, call.CIC), bodies(bothSides(t, call), 1); len(want) != 6 || !slices.EqualFunc(want, got, bytes.Equal) {
		t.Errorf(" got %x\nwant %x", got, want)
	}
}

func TestSampleBICCCallGetsALocalAddress(t *testing.T) {
	text := againstOurNode(t, testpeer.Capture(t, "bicc.pcap"), "  - {expect: APM, bat.ipbcp: {type: Accepted, payload_type: 100}}")
	if strings.Contains(text, "192.") {
		t.Errorf("the captured address is still in\n%s", text)
	}
}

func writeCapture(t testing.TB, messages ...[]byte) []byte {
	var pcap bytes.Buffer
	w, _ := capture.NewWriter(&pcap)
	for _, m := range messages {
		m = slices.Concat([]byte{9, 0, 0, 0}, m[4:])
		if err := w.Signalling(time.Unix(0, 0), capture.Label{OPC: 1, DPC: 2}, isup.BICC, m); err != nil {
			t.Fatal(err)
		}
	}
	return pcap.Bytes()
}

func TestOddSDPAndSegmentsAreLocalised(t *testing.T) {
	v := testpeer.Vectors(t)
	odd := bytes.Replace(v["iam-fast-forward-nb"], []byte("s=0"), []byte("s=$"), 1)
	call := find(t, writeCapture(t, odd, v["apm-segment-1-of-2"], v["apm-segment-2-of-2"]), 1)
	text, warnings := call.Scenario(replay.Options{})
	for _, want := range []string{"c=IN IP4 $address", "m=audio $port RTP/AVP 127", "segments: 2", `iwf_address: "$address"`} {
		if !bytes.Contains(text, []byte(want)) || bytes.Contains(text, []byte("127.0.0.1")) || len(warnings) != 1 {
			t.Fatalf("want %s, no captured address, and one warning: %v\n%s", want, warnings, text)
		}
	}
	bothSides(t, call)
}

// Whatever was captured, the scenario must be one that the player takes.
func FuzzScenarioOfAnyCall(f *testing.F) {
	v := testpeer.Vectors(f)
	for _, b := range v {
		f.Add(b)
	}
	p := &scenario.Profile{Link: provision.Link{Connect: "127.0.0.1:1"}}
	if err := p.Prepare(); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) < 4 || len(b) > 4096 {
			return
		}
		call := find(t, writeCapture(t, v["iam-delayed-forward"], b), 1)
		for _, o := range []replay.Options{{}, {Called: true}} {
			text, _ := call.Scenario(o)
			all, err := scenario.Parse("replay.yaml", text)
			if err == nil {
				_, err = all[0].Compile(p, nil)
			}
			if err != nil {
				t.Fatalf("%v\n%s", err, text)
			}
		}
	})
}
