package sigtran

import (
	"bufio"
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/testing/testpeer"
)

func start(t *testing.T, program *exec.Cmd) (kill func()) {
	t.Helper()
	if err := program.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = program.Process.Kill()
		_ = program.Wait()
	}
	t.Cleanup(kill)
	return kill
}

func testUsrsctpServer(t *testing.T) {
	// The server takes its own and its peer's UDP port, and echoes on SCTP port 7.
	start(t, exec.Command(testpeer.Need(t, "echo_server"), "9910", "9911"))
	u := newUser(t)
	echo := u.trunk(1, 2, "l")
	u.set(provision.Link{Name: "l", Transport: "sctp-udp", Adaptation: "none", Connect: "127.0.0.1:9910", Local: "127.0.0.1:9911", SCTPPort: 7, Streams: 8}) // the server answers on at most 10
	u.await(Reachable, "")
	for sls := range uint8(8) {
		text := strings.Repeat("x", 1+500*int(sls)) // the longer ones are fragmented
		u.send(echo, sls, text)
		if in := u.await(Message, ""); string(in.Payload) != text {
			t.Fatalf("sent %d octets for CIC %d, got %d on stream %d", len(text), sls, len(in.Payload), in.SLS)
		}
	}
}

func testUsrsctpClient(t *testing.T) {
	u := newUser(t)
	peer := u.trunk(1, 2, "l")
	u.set(provision.Link{Name: "l", Transport: "sctp-udp", Adaptation: "none", Listen: "127.0.0.1:9912", SCTPPort: 2905})
	for round := range 2 {
		// The client takes the peer's address and SCTP port, its own SCTP port, and the two UDP ports.
		client := exec.Command(testpeer.Need(t, "client"), "127.0.0.1", "2905", "4000", "9913", "9912")
		input, _ := client.StdinPipe()
		output, _ := client.StdoutPipe()
		kill := start(t, client)
		if round > 0 {
			u.await(PeerRestarted, "new association")
		}
		u.await(Reachable, "")
		if _, err := io.WriteString(input, "from usrsctp\n"); err != nil {
			t.Fatal(err)
		}
		u.await(Message, "from usrsctp")
		u.send(peer, 15, "\nto usrsctp\n") // a stream beyond the 10 that it sends on
		for lines := bufio.NewScanner(output); lines.Text() != "to usrsctp"; {
			if !lines.Scan() {
				t.Fatal("the client ended without printing our message")
			}
		}
		kill()
	}
}
