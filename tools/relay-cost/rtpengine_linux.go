package main

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const answerTime = 20 * time.Second

// rtpEngine is rtpengine in user space, steered through its "ng" protocol.
type rtpEngine struct {
	process
	control  *net.UDPConn
	requests int
}

func startRTPEngine(program string) (relay, error) {
	// The kernel names a free port, which is given up again for rtpengine to take.
	spare, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(loopback, 0)))
	if err != nil {
		return nil, err
	}
	address := spare.LocalAddr().(*net.UDPAddr)
	control, err := net.DialUDP("udp", nil, address)
	if err = errors.Join(err, spare.Close()); err != nil {
		return nil, err
	}
	r := &rtpEngine{control: control, process: process{exec.Command(program,
		"--config-file=none", "--foreground", "--log-stderr", "--log-level=3", "--table=-1", "--num-threads=2",
		"--interface="+loopback.String(), "--listen-ng="+address.String(),
		fmt.Sprint("--port-min=", firstPort), fmt.Sprint("--port-max=", lastPort))}}
	if err := r.start(); err != nil {
		_ = control.Close()
		return nil, fmt.Errorf("%w; install rtpengine-daemon, or pass -rtpengine ''", err)
	}
	for deadline := time.Now().Add(answerTime); ; time.Sleep(20 * time.Millisecond) {
		if _, err = r.ask("command", "ping"); err == nil {
			return r, nil
		}
		if !errors.Is(err, syscall.ECONNREFUSED) || time.Now().After(deadline) {
			r.stop()
			return nil, fmt.Errorf("it does not answer: %w", err)
		}
	}
}

// transcodeToAMR is a dictionary, and already encoded.
const transcodeToAMR = "d9:transcodel31:AMR/8000/1/12200//octet-align=1ee"

// ask sends a bencoded dictionary of strings.
func (r *rtpEngine) ask(keysAndValues ...string) ([]byte, error) {
	r.requests++
	request := fmt.Appendf(nil, "%d d", r.requests)
	for _, s := range keysAndValues {
		if s == transcodeToAMR {
			request = append(request, s...)
		} else {
			request = fmt.Appendf(request, "%d:%s", len(s), s)
		}
	}
	if _, err := r.control.Write(append(request, 'e')); err != nil {
		return nil, err
	}
	answer := make([]byte, 4096)
	_ = r.control.SetReadDeadline(time.Now().Add(answerTime))
	n, err := r.control.Read(answer)
	return answer[:n], err
}

var mediaPort = regexp.MustCompile(`m=audio (\d+) `)

// describe passes one phone's SDP, and returns the port that the other is to send to.
func (r *rtpEngine) describe(command, call string, port uint16, transcode bool) (uint16, error) {
	media := fmt.Sprintf("m=audio %d RTP/AVP %d", port, payloadPCMA)
	if transcode && command == "answer" {
		media = fmt.Sprintf("m=audio %d RTP/AVP %[2]d\r\na=rtpmap:%[2]d AMR/8000\r\na=fmtp:%[2]d octet-align=1", port, payloadAMR)
	}
	sdp := strings.Join([]string{
		"v=0", "o=- 1 1 IN IP4 " + loopback.String(), "s=-", "c=IN IP4 " + loopback.String(), "t=0 0",
		media, "",
	}, "\r\n")
	fields := []string{"command", command, "call-id", call, "from-tag", "a", "ICE", "remove", "sdp", sdp}
	if command == "answer" {
		fields = append(fields, "to-tag", "b")
	} else if transcode {
		fields = append(fields, "codec", transcodeToAMR)
	}
	answer, err := r.ask(fields...)
	if err != nil {
		return 0, err
	}
	match := mediaPort.FindSubmatch(answer)
	if match == nil {
		return 0, fmt.Errorf("%s refused: %q", command, bytes.TrimSpace(answer))
	}
	n, err := strconv.ParseUint(string(match[1]), 10, 16)
	return uint16(n), err
}

func (r *rtpEngine) connect(a, b uint16, transcode bool) (fromA, fromB uint16, err error) {
	call := fmt.Sprint("call-", r.requests)
	fromB, err = r.describe("offer", call, a, transcode)
	if err == nil {
		fromA, err = r.describe("answer", call, b, transcode)
	}
	return fromA, fromB, err
}

func (r *rtpEngine) stop() {
	_ = r.control.Close()
	r.process.stop()
}
