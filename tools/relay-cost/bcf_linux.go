package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"slices"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/codec"
)

// bcfRelay is this program again, which takes a line of two ports for each call and answers with two.
type bcfRelay struct {
	process
	requests io.Writer
	answers  io.Reader
}

func startBCF() (relay, error) { return startBCFWith() }

func startBCFWith(environment ...string) (relay, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	p := process{exec.Command(self)}
	p.Env, p.Stderr = slices.Concat(os.Environ(), environment, []string{serveVariable + "=1"}), os.Stderr
	requests, errIn := p.StdinPipe()
	answers, errOut := p.StdoutPipe()
	if err := errors.Join(errIn, errOut, p.start()); err != nil {
		return nil, err
	}
	r := &bcfRelay{p, requests, bufio.NewReader(answers)}
	if _, err := fmt.Fscanln(r.answers, new(string)); err != nil {
		r.stop()
		return nil, err
	}
	return r, nil
}

func (r *bcfRelay) connect(a, b uint16, transcode bool) (fromA, fromB uint16, err error) {
	if _, err = fmt.Fprintln(r.requests, a, b, transcode); err == nil {
		_, err = fmt.Fscanln(r.answers, &fromA, &fromB)
	}
	return fromA, fromB, err
}

func serve(in io.Reader, out io.Writer) error {
	media := bcf.Media{Address: loopback, Ports: bcf.PortRange{First: firstPort, Last: lastPort}, Offload: os.Getenv(offloadVariable) != ""}
	b, err := bcf.New(bcf.Options{Media: media})
	if err != nil {
		return err
	}
	defer b.Close()
	fmt.Fprintln(out, "ready")
	requests := bufio.NewReader(in)
	for call := uint64(1); ; call++ {
		var phones [2]uint16
		var transcode bool
		if _, err := fmt.Fscanln(requests, &phones[0], &phones[1], &transcode); err != nil {
			return nil // the benchmark has ended
		}
		var sides [2]bcf.Termination
		for i, port := range phones {
			sides[i], err = b.Reserve(&bcf.Spec{Kind: bcf.RTP, Call: call, Transcode: transcode})
			if err != nil {
				return err
			}
			stream := bcf.Stream{Remote: netip.AddrPortFrom(loopback, port), Codec: codec.PCMA, PayloadType: payloadPCMA}
			if transcode && i == 1 {
				stream.Codec, stream.PayloadType, stream.OctetAlign = codec.AMR, payloadAMR, true
			}
			if err := b.Connect(sides[i].Handle, &stream); err != nil {
				return err
			}
		}
		if os.Getenv(nbVariable) == "" {
			b.Join(sides[0].Handle, sides[1].Handle, bcf.Both)
		} else if err := joinThroughNb(b, call, sides); err != nil {
			return err
		}
		fmt.Fprintln(out, sides[0].Local.Port(), sides[1].Local.Port())
	}
}

func joinThroughNb(b *bcf.BCF, call uint64, sides [2]bcf.Termination) (err error) {
	const payloadNb, ptime = 97, 20
	var ends [2]bcf.Termination
	for i := range ends {
		ends[i], err = b.Reserve(&bcf.Spec{Kind: bcf.RTP, Call: call})
		if err != nil {
			return err
		}
	}
	for i, end := range ends {
		stream := bcf.Stream{Remote: ends[1-i].Local, Codec: codec.PCMA, PayloadType: payloadNb, Ptime: ptime, Nb: true, Initiator: i == 1}
		if err := b.Connect(end.Handle, &stream); err != nil {
			return err
		}
		b.Join(sides[i].Handle, end.Handle, bcf.Both)
	}
	return nil
}
