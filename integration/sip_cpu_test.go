package integration

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

const cpuRate, cpuTurns, cpuCallsATurn = 1000, 3, 10000

// Kamailio's two workers can relay a 180 after its 200, or an ACK after the BYE. SIPp would abort such a call.
const passOverLateMessages = "all,-abortunexp"

// contender is a process whose CPU time is measured, and its address in its lab.
type contender struct {
	*lab
	name, address string
	process       *process
	succeeded     int
}

// BenchmarkSIPCallCPU compares a node's CPU time for a call from SIP to BICC
// with Kamailio's for proxying one, under SIPp's built-in call. They take turns,
// so that a change in the machine's speed touches all. Run it with
// -run '^$' -bench SIPCallCPU -benchtime 1x.
func BenchmarkSIPCallCPU(b *testing.B) {
	contenders := []*contender{startProxy(b), startGateway(b, "none"), startGateway(b, "rtp")}
	before := make([]time.Duration, len(contenders))
	for i, c := range contenders {
		before[i] = groupCPU(c.process.cmd.Process.Pid)
	}
	for range cpuTurns {
		for _, c := range contenders {
			c.takeCalls(b)
		}
	}
	const calls = cpuTurns * cpuCallsATurn
	var baseline float64
	for i, c := range contenders {
		cost := float64((groupCPU(c.process.cmd.Process.Pid) - before[i]).Microseconds()) / calls
		b.ReportMetric(cost, c.name+"-µs/call")
		if i == 0 {
			baseline = cost
		} else {
			b.ReportMetric(cost/baseline, c.name+"-ratio")
		}
		b.Logf("%s: %d of %d calls succeeded", c.name, c.succeeded, calls)
		if c.succeeded < calls*9/10 {
			b.Error("too many calls failed for the figure to mean anything")
		}
	}
	b.ReportMetric(0, "ns/op")
}

func startProxy(b *testing.B) *contender {
	l := newLab(b)
	l.awaitBound(l.sipp("called", "-sn", "uas", "-timeout", "600s", "-default_behaviors", passOverLateMessages), "called")
	return &contender{lab: l, name: "kamailio", address: l.Address("proxy"), process: l.kamailio(2, "called", "nobody", "nobody")}
}

func startGateway(b *testing.B, mediaMode string) *contender {
	l := newLab(b)
	l.Values["mode"] = mediaMode
	far := l.Start(`
node: {name: b, point_code: 2}
media: {mode: none, ports: 24000-27999}
links: [{name: a, transport: tcp, listen: '{{address "link"}}'}]
trunks: [{name: a, links: [a], point_code: 1}]
lines: [{name: echo}]
routes: [{prefix: "", to: echo}]`)
	n := l.Start(`
node: {name: a, point_code: 1}
media: {mode: {{.mode}}}
links: [{name: b, transport: tcp, connect: '{{address "link"}}'}]
trunks:
  - {name: b, links: [b], point_code: 2}
  - {name: sipp, protocol: sip, listen: '{{address "node"}}', peer: '{{address "caller"}}'}
routes: [{prefix: "", to: b}]`)
	awaitReady(n, far)
	return &contender{lab: l, name: mediaMode, address: l.Address("node"), process: n.process}
}

var successfulCalls = regexp.MustCompile(`Successful call\s*\|\s*\d+\s*\|\s*(\d+)`)

func (c *contender) takeCalls(b *testing.B) {
	caller := c.sipp("caller", c.address, "-sn", "uac", "-s", "1001",
		"-r", strconv.Itoa(cpuRate), "-m", strconv.Itoa(cpuCallsATurn), "-recv_timeout", "3s", "-default_behaviors", passOverLateMessages)
	caller.Wait()
	counts := successfulCalls.FindAllStringSubmatch(caller.Output(), -1)
	if len(counts) == 0 {
		b.Fatal("SIPp printed no statistics")
	}
	c.succeeded += must(strconv.Atoi(counts[len(counts)-1][1]))
}

// groupCPU returns the user and system time of a process group, from proc(5).
func groupCPU(group int) (total time.Duration) {
	const pgrp, utime, stime, tick = 2, 11, 12, 10 * time.Millisecond
	for _, path := range must(filepath.Glob("/proc/[0-9]*/stat")) {
		stat, _ := os.ReadFile(path) // the process may have ended
		fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
		if len(fields) > stime && fields[pgrp] == strconv.Itoa(group) {
			total += time.Duration(must(strconv.Atoi(fields[utime]))+must(strconv.Atoi(fields[stime]))) * tick
		}
	}
	return total
}
