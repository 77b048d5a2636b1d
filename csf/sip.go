package csf

import (
	"github.com/bicc-isn/bicc-isn/csf/internal/sipleg"
	"github.com/bicc-isn/bicc-isn/internal/net/sipmsg"
)

// SIPNetwork carries SIP messages.
//
// It is declared as:
//
//	interface {
//		// SendSIP sends a message without blocking or keeping it.
//		SendSIP(flow csf.SIPFlow, message []byte)
//	}
type SIPNetwork = sipleg.Network

// SIPFlow is the way that a SIP message takes.
//
// It is declared as:
//
//	struct {
//		// Transport is "udp", "tcp" or "tls".
//		Transport string
//		// Local is the listen address, whichever side opened a connection.
//		Local, Remote netip.AddrPort
//		// Redial, unless zero, is the port to connect to if no connection to Remote is open.
//		Redial uint16
//	}
//
// Its methods are:
//
//	Reliable() bool
type SIPFlow = sipmsg.Flow

// ReceiveSIP handles one SIP message, and keeps nothing of it. The flow decides its trunk.
func (n *Node) ReceiveSIP(flow SIPFlow, message []byte) {
	n.sip.Receive(flow, message)
	n.sw.Settle()
}

// SIPFailed says that messages could not be sent along a flow, and why.
func (n *Node) SIPFailed(flow SIPFlow, reason string) {
	n.sip.Failed(flow, reason)
	n.sw.Settle()
}

// SIPHeld returns how many SIP dialogs and unfinished transactions the node holds.
func (n *Node) SIPHeld() int { return n.sip.Held() }
