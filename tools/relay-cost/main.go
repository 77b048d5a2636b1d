//go:build linux

// Command relay-cost measures the CPU time that relaying an RTP packet costs in
// bearer control and in rtpengine, under the same load on loopback.
//
//	go run ./tools/relay-cost [-calls 200,2000] [-time 5s] [-transcode | -offload | -nb]
//
// Each relay is a process of its own. Each call is G.711 in both directions, 50
// packets a second, with the calls' phases spread evenly.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

const (
	maxCalls = 4000
	maxTime  = time.Minute
	// serveVariable makes this program the process that runs bearer control.
	serveVariable = "BICC_BENCH_RELAY_SERVE"
	// nbVariable makes that process put an Nb bearer into the middle of each call.
	nbVariable = "BICC_BENCH_RELAY_NB"
)

type settings struct {
	calls                  []int
	time                   time.Duration
	rtpengine              string
	transcode, offload, nb bool
}

func main() {
	if os.Getenv(serveVariable) != "" {
		exitOn(serve(os.Stdin, os.Stdout), 1)
		return
	}
	var s settings
	calls := flag.String("calls", "200,2000", "numbers of calls to measure at")
	flag.DurationVar(&s.time, "time", 5*time.Second, "length of each measurement")
	flag.StringVar(&s.rtpengine, "rtpengine", "rtpengine", "the program to compare with; empty for none")
	flag.BoolVar(&s.transcode, "transcode", false, "give one side of each call AMR at 12.2 kbit/s")
	flag.BoolVar(&s.offload, "offload", false, "relay in the kernel, within a new network namespace; it needs root")
	flag.BoolVar(&s.nb, "nb", false, "also pass the calls into Nb framing and out again, and count each packet as relayed twice")
	flag.Parse()
	for text := range strings.SplitSeq(*calls, ",") {
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < 1 || n > maxCalls {
			exitOn(fmt.Errorf("-calls: %q is not a number from 1 to %d", text, maxCalls), 2)
		}
		s.calls = append(s.calls, n)
	}
	if s.time < packetTime || s.time > maxTime {
		exitOn(fmt.Errorf("-time: give %v to %v", packetTime, maxTime), 2)
	}
	if s.nb && (s.offload || s.transcode) {
		exitOn(errors.New("-nb goes with neither -offload nor -transcode"), 2)
	}
	if s.offload {
		exitOn(compareOffload(s, os.Stdout), 1)
		return
	}
	exitOn(compare(s, os.Stdout), 1)
}

func exitOn(err error, status int) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "relay-cost:", err)
		os.Exit(status)
	}
}

func compare(s settings, out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "calls\trelay\tsent/s\tsent\tlost\tlag ms\tCPU µs/packet\tof rtpengine\tresident KB/call\t")
	for _, calls := range s.calls {
		var theirs result
		if s.rtpengine != "" {
			var err error
			theirs, err = measure(func() (relay, error) { return startRTPEngine(s.rtpengine) }, calls, s.time, s.transcode)
			if err != nil {
				return fmt.Errorf("rtpengine: %w", err)
			}
			theirs.print(table, calls, "rtpengine", theirs)
		}
		ours, err := measure(startBCF, calls, s.time, s.transcode)
		if err != nil {
			return fmt.Errorf("bicc-isn: %w", err)
		}
		ours.print(table, calls, "bicc-isn", theirs)
		if !s.nb {
			continue
		}
		framed, err := measure(func() (relay, error) { return startBCFWith(nbVariable + "=1") }, calls, s.time, false)
		if err != nil {
			return fmt.Errorf("bicc-isn with Nb: %w", err)
		}
		framed.cpu /= 2
		framed.print(table, calls, "bicc-isn, Nb", theirs)
	}
	return table.Flush()
}

type result struct {
	sent, received          int
	elapsed, cpu, phonesCPU time.Duration
	// lag is how long after the last packet was sent the last came back. It shows a relay that fell behind.
	lag        time.Duration
	residentKB int
}

func (r result) microsPerPacket() float64 { return r.cpu.Seconds() * 1e6 / float64(r.received) }

func (r result) print(w io.Writer, calls int, name string, baseline result) {
	ratio := "-"
	if baseline.received > 0 {
		ratio = fmt.Sprintf("%.2f", r.microsPerPacket()/baseline.microsPerPacket())
	}
	fmt.Fprintf(w, "%d\t%s\t%.0f\t%d\t%d\t%d\t%.2f\t%s\t%.1f\t\n", calls, name, float64(r.sent)/r.elapsed.Seconds(),
		r.sent, r.sent-r.received, r.lag.Milliseconds(), r.microsPerPacket(), ratio, float64(r.residentKB)/float64(calls))
}

func measure(start func() (relay, error), calls int, length time.Duration, transcode bool) (result, error) {
	const warmUp = 500 * time.Millisecond
	phones, err := newPhones()
	if err != nil {
		return result{}, err
	}
	defer phones.close()
	if err := phones.prepare(transcode); err != nil {
		return result{}, err
	}
	r, err := start()
	if err != nil {
		return result{}, err
	}
	defer r.stop()
	idleKB := r.residentKB()
	for range calls {
		if err := phones.call(r); err != nil {
			return result{}, err
		}
	}
	phones.talk(min(warmUp, length))
	before, ownBefore := r.cpuTime(), ownCPU()
	res := phones.talk(length)
	res.cpu, res.residentKB = r.cpuTime()-before, r.residentKB()-idleKB
	res.phonesCPU = ownCPU() - ownBefore
	if res.received == 0 {
		return res, errors.New("no packet was relayed")
	}
	return res, nil
}
