package admin

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"connectrpc.com/connect"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
	"github.com/bicc-isn/bicc-isn/internal/testing/testcert"
)

// silence is a WAV file of 160 samples: PCM, mono, 8000 Hz, 16 bits.
var silence = "RIFF\x64\x01\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x80\x3e\x00\x00\x02\x00\x10\x00data\x40\x01\x00\x00" +
	strings.Repeat("\x00", 320)

// play tries a file in each way that the API has.
func (p *port) play(name string) []error {
	ctx := p.t.Context()
	_, placed := p.PlaceCall(ctx, &biccv1.PlaceCallRequest{Called: "1", Play: name})
	_, added := p.AddLine(ctx, &biccv1.AddLineRequest{Line: &biccv1.Line{Name: "player", Play: name}})
	_, updated := p.UpdateLine(ctx, &biccv1.UpdateLineRequest{Line: &biccv1.Line{Name: "echo", Play: name}, Keys: []string{"play"}})
	return []error{placed, added, updated}
}

func TestSoundsComeOnlyFromThePlayFolder(t *testing.T) {
	t.Parallel()
	outside := filepath.Join(t.TempDir(), "outside.wav")
	folder := filepath.Join(filepath.Dir(outside), "sounds")
	for _, err := range []error{
		os.Mkdir(folder, 0o700), os.WriteFile(outside, []byte(silence), 0o600),
		os.WriteFile(filepath.Join(folder, "inside.wav"), []byte(silence), 0o600), os.Symlink(outside, filepath.Join(folder, "link.wav")),
	} {
		must(0, err)
	}
	p := start(t, lone+fmt.Sprintf("media: {play_dir: %q}", folder))
	for _, name := range []string{outside, "../outside.wav", "link.wav"} {
		for way, err := range p.play(name) {
			if err == nil || connect.CodeOf(err) == connect.CodeInternal {
				t.Errorf("%s, way %d: %v", name, way, err)
			}
		}
	}
	for way, err := range p.play("inside.wav") {
		if err != nil {
			t.Errorf("a file within the folder, way %d: %v", way, err)
		}
	}
	for _, err := range start(t, lone).play("inside.wav") {
		wantCode(t, err, connect.CodeFailedPrecondition, "media.play_dir")
	}
}

func TestTrunksCannotNameNewFiles(t *testing.T) {
	t.Parallel()
	used, other := testcert.Authority(t), testcert.Authority(t)
	peer, free := must(net.Listen("tcp", "127.0.0.1:0")), must(net.Listen("tcp", "127.0.0.1:0"))
	defer peer.Close()
	free.Close()
	p := start(t, lone+fmt.Sprintf(`trunks: [{name: pbx, protocol: sip, transport: tls, listen: "%v", peer: "%v", tls_cert: %q, tls_key: %q}]`,
		free.Addr(), peer.Addr(), used.Cert, used.Key))

	_, err := p.AddTrunk(t.Context(), &biccv1.AddTrunkRequest{Trunk: &biccv1.Trunk{Name: "new", Protocol: "sip", TlsCert: other.Cert, TlsKey: used.Key}})
	wantCode(t, err, connect.CodePermissionDenied, "tls_cert")
	_, err = p.UpdateTrunk(t.Context(), &biccv1.UpdateTrunkRequest{Trunk: &biccv1.Trunk{Name: "pbx", TlsCa: used.Key}, Keys: []string{"tls_ca"}})
	wantCode(t, err, connect.CodePermissionDenied, "tls_ca")

	same := must(p.GetTrunk(t.Context(), &biccv1.GetTrunkRequest{Name: "pbx"})).GetTrunk()
	same.MaxCalls = 5
	if _, err = p.UpdateTrunk(t.Context(), &biccv1.UpdateTrunkRequest{Trunk: same}); err != nil {
		t.Errorf("a trunk that keeps its files: %v", err)
	}
}

// Only trunks are confined by their tags, so a file key elsewhere needs a rule of its own.
func TestNoOtherObjectNamesFiles(t *testing.T) {
	for _, settings := range []any{&provision.Link{}, &provision.Line{}, &provision.Route{}} {
		setting.Walk(settings, func(key []string, f *setting.Field, _ reflect.Value) {
			if f.Path {
				t.Errorf("%T: %v names a file, which the API does not confine", settings, key)
			}
		})
	}
}
