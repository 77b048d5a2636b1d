// Package adminclient connects commands to a node's admin port, and puts what
// goes wrong on the way into words.
package adminclient

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"connectrpc.com/connect"

	"github.com/bicc-isn/bicc-isn/api/bicc/v1/biccv1connect"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// maxResponseBytes has room for an export of the most routes that a node holds.
const maxResponseBytes = 256 << 20

// Options say where a node is, and how to prove who we are.
type Options struct {
	// Address is HOST:PORT. With https:// before it, or with any of the PEM
	// files, the connection uses TLS.
	Address       string
	CA, Cert, Key string
	// TokenFile, if set, is read in place of Token.
	Token     provision.Secret
	TokenFile string
	// Timeout bounds the wait for a response, or for the start of a stream. Zero sets no bound.
	Timeout time.Duration
}

// Client is AdminService on one node. A further service's client is made from
// HTTP, URL and Options.
type Client struct {
	biccv1connect.AdminServiceClient
	HTTP    *http.Client
	URL     string
	Options []connect.ClientOption

	address string
	timeout time.Duration
}

// New reads the files that the options name. It does not connect yet.
func New(o Options) (*Client, error) {
	address, secure, err := splitAddress(o.Address)
	if err != nil {
		return nil, err
	}
	c := &Client{URL: "http://" + address, address: address, timeout: o.Timeout}
	transport := &http.Transport{
		DialContext:         (&net.Dialer{Timeout: o.Timeout}).DialContext,
		TLSHandshakeTimeout: o.Timeout, ResponseHeaderTimeout: o.Timeout, ForceAttemptHTTP2: true,
	}
	namesCertificates := o.CA != "" || o.Cert != "" || o.Key != ""
	if secure || namesCertificates {
		c.URL = "https://" + address
		transport.TLSClientConfig, err = clientTLS(o)
		if err != nil {
			return nil, err
		}
	}
	token, err := readToken(o)
	if err != nil {
		return nil, err
	}
	exposed := transport.TLSClientConfig == nil && !isLoopback(address)
	if token != "" && exposed && !strings.HasPrefix(o.Address, "http://") {
		return nil, fmt.Errorf("the token would cross the network unencrypted; use --admin https://%s, or http://%[1]s if that is what you want", address)
	}
	c.HTTP = &http.Client{
		Transport:     bearer{transport, token},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	c.Options = []connect.ClientOption{connect.WithReadMaxBytes(maxResponseBytes), connect.WithAcceptCompression("gzip", nil, nil)}
	c.AdminServiceClient = biccv1connect.NewAdminServiceClient(c.HTTP, c.URL, c.Options...)
	return c, nil
}

// Close closes the connections that are not in use.
func (c *Client) Close() { c.HTTP.CloseIdleConnections() }

func splitAddress(given string) (address string, secure bool, err error) {
	address, secure = strings.CutPrefix(strings.TrimSuffix(strings.TrimSpace(given), "/"), "https://")
	host, port, err := net.SplitHostPort(strings.TrimPrefix(address, "http://"))
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil || strings.ContainsAny(host, "/@?# ") {
		return "", false, fmt.Errorf("the admin address must be HOST:PORT, like %s, with https:// before it for TLS", provision.DefaultAdminAddress)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), secure, nil
}

func isLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

func readToken(o Options) (provision.Secret, error) {
	token, _, err := provision.Admin{Token: o.Token, TokenFile: o.TokenFile}.Tokens()
	if strings.ContainsFunc(token.Reveal(), func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", errors.New("the token holds a space or a character that is not ASCII")
	}
	return token, err
}

func clientTLS(o Options) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if o.CA != "" {
		pem, err := os.ReadFile(o.CA)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no PEM certificate", o.CA)
		}
	}
	if (o.Cert == "") != (o.Key == "") {
		return nil, errors.New("a client certificate needs both --admin-cert and --admin-key")
	}
	if o.Cert != "" {
		cert, err := tls.LoadX509KeyPair(o.Cert, o.Key)
		if err != nil {
			return nil, fmt.Errorf("cannot use the certificate %s with the key %s: %w", o.Cert, o.Key, err)
		}
		config.Certificates = []tls.Certificate{cert}
	}
	return config, nil
}

// bearer adds the token to each request.
type bearer struct {
	*http.Transport
	token provision.Secret
}

func (b bearer) RoundTrip(r *http.Request) (*http.Response, error) {
	if b.token != "" {
		r = r.Clone(r.Context())
		r.Header.Set("Authorization", "Bearer "+b.token.Reveal())
	}
	return b.Transport.RoundTrip(r)
}
