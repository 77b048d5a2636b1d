package siptx

import (
	"bytes"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// longestDatagram is the limit of RFC 3261 §18.1.1 for a path of unknown MTU.
const longestDatagram = 1300

// moveToTCP takes a long request off UDP (RFC 3261 §18.1.1).
func (c *Client) moveToTCP() {
	flow := c.path.Flow
	if len(c.data) <= longestDatagram || flow.Reliable() || !c.path.Trunk.TakesTCP() {
		return
	}
	c.overUDP = &flow
	c.path.Flow.Redial = flow.Remote.Port()
	c.setTransport(provision.SIPOverTCP)
	// A firewall may swallow the connection without a word.
	c.layer.sw.StartTimerFor(&c.repeat.Timer, provision.TSIP1, 4*c.layer.t1(), c)
}

// backToUDP sends a request again that TCP has not brought an answer to, and reports whether it did.
func (c *Client) backToUDP() bool {
	flow := c.overUDP
	c.overUDP = nil
	if flow == nil || c.state != calling {
		return false
	}
	c.setTransport(flow.Transport)
	c.path.Flow = *flow
	c.repeat.start(c.layer, c, true)
	c.path.send(c.data)
	return true
}

func (c *Client) setTransport(transport string) {
	trunk := c.path.Trunk
	c.data = bytes.Replace(c.data, []byte(trunk.Via(c.path.Flow.Transport)), []byte(trunk.Via(transport)), 1)
	c.path.Flow.Transport = transport
}
