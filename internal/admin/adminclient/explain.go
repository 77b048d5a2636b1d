package adminclient

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"

	"connectrpc.com/connect"

	"github.com/bicc-isn/bicc-isn/internal/model/escape"
)

// TokenVariable is the environment variable from which commands take a token.
const TokenVariable = "BICC_ISN_TOKEN"

// Explain says what the error of a request means and what to do about it, in
// text that is safe for a terminal.
func (c *Client) Explain(err *connect.Error) string {
	lines := strings.Split(c.explain(err), "\n")
	for i := range lines {
		lines[i] = escape.ForTerminal(lines[i])
	}
	return strings.Join(lines, "\n")
}

func (c *Client) explain(err *connect.Error) string {
	switch {
	case !connect.IsWireError(err):
		return c.explainTransport(err)
	case err.Code() == connect.CodeUnauthenticated && strings.Contains(err.Message(), "token"):
		return fmt.Sprintf("%s; put the node's admin token in $%s, or name its file with --token-file", err.Message(), TokenVariable)
	case err.Code() == connect.CodeUnauthenticated:
		return err.Message() + "; name it with --admin-cert and --admin-key"
	}
	return err.Message()
}

func (c *Client) explainTransport(err *connect.Error) string {
	var (
		untrusted *tls.CertificateVerificationError
		network   net.Error
	)
	broke := errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET)
	switch text := err.Message(); {
	case errors.Is(err, context.Canceled):
		return "interrupted"
	case errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Sprintf("no node is listening on %s; start one with `bicc-isn run -c FILE`, or name yours with --admin HOST:PORT", c.address)
	case errors.As(err, &untrusted):
		return fmt.Sprintf("the certificate of %s is not trusted (%v); name its authority with --admin-ca, and use a host name that it lists", c.address, untrusted.Err)
	case errors.Is(err, http.ErrSchemeMismatch):
		return fmt.Sprintf("%s does not use TLS; leave out https:// and the flags that name certificates", c.address)
	case strings.Contains(text, "400 Bad Request") && strings.HasPrefix(c.URL, "http://"):
		return fmt.Sprintf("%s seems to need TLS; use --admin https://%[1]s, or name its authority with --admin-ca", c.address)
	case errors.As(err, &network) && network.Timeout():
		return fmt.Sprintf("%s did not answer within %v; check the address, or wait longer with --timeout", c.address, c.timeout)
	case broke:
		return fmt.Sprintf("the connection to %s broke: that is not an admin port, or the node has gone, or it has given up on a command whose output was not being read", c.address)
	case err.Code() == connect.CodeUnimplemented || strings.Contains(text, "content-type") || strings.Contains(text, "malformed HTTP"):
		return fmt.Sprintf("%s is not the admin port of a bicc-isn node of this version (%s)", c.address, text)
	default:
		return fmt.Sprintf("the connection to %s failed: %s", c.address, text)
	}
}

// Explained puts the error of a request into words, and leaves any other as it is.
func (c *Client) Explained(err error) error {
	if failed, ok := errors.AsType[*connect.Error](err); ok {
		return errors.New(c.Explain(failed))
	}
	return err
}
