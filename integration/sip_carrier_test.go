package integration

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func TestKamailioJudgesDigestDiversionAndRedirection(t *testing.T) {
	t.Parallel()
	testpeer.Need(t, "kamailio")
	s := startSIPLab(t, nil, []string{`peer: {{address "5070"}}`, "peer: {{address \"proxy\"}}\n    username: lab\n    password: sesame"})
	carrier := spawn(t, testpeer.Need(t, "kamailio"), "-f", s.sipFile("carrier.cfg"), "-DD", "-E", "-Y", t.TempDir())
	s.awaitBound(carrier, "proxy")
	wantSuccess(t, s.sipp("5060", s.Address("5062"), "-sf", s.sipFile("diverted.xml"), "-m", "1"))
	carrier.AwaitLog("judged user=lab to=+443000 diverted-by=sip:+442000@", "reason=no-answer privacy=off counter=1 asserted=sip:+442079460001;cpc=payphone@")
	carrier.AwaitLog("to=+443001")
	// tshark reads the diversion in the IAM between the nodes: diverted, once, for no reply.
	wantLines(t, judged(t, s.b, "isup.message_type == 1", "isup.redirecting", "isup.redirecting_ind", "isup.redirection_counter", "isup.redirection_reason"), "2000 3 1 2")

	s.b.Do("trunk", "update", "phone", "--max-calls", "5")
	for _, args := range [][]string{{"config", "export"}, {"trunk", "show", "phone", "--json"}} {
		if o := s.b.Do(args...); strings.Contains(o.Stdout+s.b.Log(), "sesame") {
			t.Errorf("%v shows the password", args)
		}
	}
	if o := s.b.Try("trunk", "update", "phone", "--password", "other"); !strings.Contains(o.Stderr, "password_file") {
		t.Errorf("got %v", o)
	}
}

// baresip registers with a node and answers its calls with a tone. The pattern finds its recording of what it hears.
func (l *lab) baresip(node string) (phone *process, recording string) {
	l.t.Helper()
	dir := l.t.TempDir()
	played, heard := filepath.Join(dir, "played.wav"), filepath.Join(dir, "dump-*-dec.wav")
	// The tone comes in bursts. A steady one can make an AMR decoder that has just had the ringing tone swing up to full scale.
	bursts := strings.Fields("synth 0.1 sine 600 vol 0.3 fade 0.005 0.1 0.005 pad 0 0.06 repeat 124")
	wantSuccess(l.t, spawn(l.t, testpeer.Need(l.t, "sox"), append([]string{"-n", "-r8000", "-c1", "-b16", played}, bursts...)...))
	// Without rtp_ports it would take any port, even one that another test has been given.
	config := fmt.Sprintf(`sip_listen %s
rtp_ports 18000-18999
net_interface 127.0.0.1
dns_server 127.0.0.1:9
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module sndfile.so
module_app account.so
module_app menu.so
snd_path %s
audio_source aufile,%s
audio_player aubridge,nowhere
audio_alert aubridge,nowhere
`, l.Address("phone"), dir, played)
	account := fmt.Sprintf("<sip:desk@%s>;auth_pass=sesame;regint=60;answermode=auto;audio_codecs=PCMA\n", l.Address(node))
	err := errors.Join(os.WriteFile(filepath.Join(dir, "config"), []byte(config), 0o600), os.WriteFile(filepath.Join(dir, "accounts"), []byte(account), 0o600))
	if err != nil {
		l.t.Fatal(err)
	}
	return spawn(l.t, testpeer.Need(l.t, "baresip"), "-4", "-f", dir), heard
}

// wantTone has sox find the pitch and the loudness of a recording.
func wantTone(t *testing.T, pattern string, hertz float64) {
	t.Helper()
	files, _ := filepath.Glob(pattern)
	if len(files) != 1 {
		t.Fatalf("%s is %q", pattern, files)
	}
	sox := spawn(t, testpeer.Need(t, "sox"), files[0], "-n", "remix", "1", "trim", "0.5", "stat")
	wantSuccess(t, sox)
	figure := func(name string) float64 {
		return must(strconv.ParseFloat(regexp.MustCompile(name + `:\s+(\S+)`).FindStringSubmatch(sox.Log())[1], 64))
	}
	if math.Abs(figure("frequency")/hertz-1) > 0.1 || figure("RMS +amplitude") < 0.05 {
		t.Errorf("want %v Hz:\n%s", hertz, sox.Log())
	}
}

func TestBaresipRegistersAndIsCalled(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	n := l.Start(`
node: {name: a}
admin: {listen: '{{address "admin"}}'}
trunks: [{name: phone, protocol: sip, listen: '{{address "node"}}', register: true, username: desk, password: sesame}]
routes: [{prefix: "2", to: phone}]
`)
	if reason := n.Status().Trunk("phone").Reason; !strings.Contains(reason, `no phone has registered as "desk"`) {
		t.Errorf("got %q", reason)
	}
	phone, recording := l.baresip("node")
	awaitReady(n)
	n.Do("call", "2000", "--media", "echo", "--hold", "2s")
	phone.Signal(syscall.SIGTERM)
	phone.Wait()
	wantTone(t, recording, 600)
	n.AwaitStatus("the end of the registration", func(s nodeStatus) bool { return !s.Trunk("phone").Usable })
}

func TestAPhoneTakesNoPortOfAnotherTest(t *testing.T) {
	l := newLab(t)
	l.Address("phone")
	next := l.Address("node")
	phone, _ := l.baresip("node")
	phone.Await(func() error {
		if !strings.Contains(phone.Output(), "baresip is ready") {
			return errors.New("the phone is not ready")
		}
		return nil
	})
	if !isFree(next) {
		t.Errorf("the phone at %s has taken %s", l.Address("phone"), next)
	}
}
