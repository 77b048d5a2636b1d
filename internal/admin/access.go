package admin

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
)

// client is who a request comes from. Its name is fit for logs.
type client struct {
	name     string
	readOnly bool
}

var anonymous = client{name: "anonymous"}

// access tells clients by their tokens and certificates.
type access struct {
	token, readOnlyToken provision.Secret
	certificates         bool
	readOnlyClients      []string
}

func newAccess(settings provision.Admin) (*access, error) {
	token, readOnlyToken, err := settings.Tokens()
	return &access{token, readOnlyToken, settings.TLS.ClientCA != "", settings.ReadOnlyClients}, err
}

// identify lets a token decide if there is one, and else the certificate.
func (a *access) identify(r *http.Request) (client, error) {
	tokens := a.token != "" || a.readOnlyToken != ""
	header := r.Header.Get("Authorization")
	verified := r.TLS != nil && len(r.TLS.VerifiedChains) > 0
	switch {
	case tokens && header != "":
		return a.byToken(header)
	case a.certificates && verified:
		return a.byCertificate(r.TLS.VerifiedChains[0][0]), nil
	case tokens && a.certificates:
		return client{}, errors.New("this node needs a token or a client certificate")
	case tokens:
		return client{}, errors.New("this node needs a token")
	case a.certificates:
		return client{}, errors.New("this node needs a client certificate from its client_ca")
	}
	return anonymous, nil
}

func (a *access) byToken(header string) (client, error) {
	scheme, token, _ := strings.Cut(header, " ")
	token = strings.TrimSpace(token)
	switch {
	case !strings.EqualFold(scheme, "Bearer"):
		return client{}, errors.New(`the Authorization header must be "Bearer" and the token`)
	case sameSecret(token, a.token):
		return client{name: "token"}, nil
	case sameSecret(token, a.readOnlyToken):
		return client{name: "read_only_token", readOnly: true}, nil
	}
	return client{}, errors.New("the token is wrong")
}

// sameSecret compares digests, so that its time gives away neither content nor length.
func sameSecret(offered string, secret provision.Secret) bool {
	a, b := sha256.Sum256([]byte(offered)), sha256.Sum256([]byte(secret.Reveal()))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && secret != ""
}

func (a *access) byCertificate(cert *x509.Certificate) client {
	names := slices.Concat([]string{cert.Subject.CommonName}, cert.DNSNames, cert.EmailAddresses)
	for _, uri := range cert.URIs {
		names = append(names, uri.String())
	}
	listed := func(name string) bool { return containsFold(a.readOnlyClients, name) }
	return client{name: "certificate " + cert.Subject.String(), readOnly: slices.ContainsFunc(names, listed)}
}

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// serverTLS returns nil for a port without TLS.
func serverTLS(files provision.TLS) (*tls.Config, error) {
	if files.Cert == "" {
		return nil, nil
	}
	cert, err := tls.LoadX509KeyPair(files.Cert, files.Key)
	if err != nil {
		return nil, fmt.Errorf("tls: cannot use the certificate %s with the key %s: %w", files.Cert, files.Key, err)
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{cert}, NextProtos: []string{"h2", "http/1.1"}}
	if files.ClientCA == "" {
		return config, nil
	}
	pem, err := os.ReadFile(files.ClientCA)
	if err != nil {
		return nil, fmt.Errorf("tls.client_ca: %w", err)
	}
	// A client without a certificate gets as far as identify, which can tell it why it is refused.
	config.ClientAuth, config.ClientCAs = tls.VerifyClientCertIfGiven, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("tls.client_ca: %s holds no PEM certificate", files.ClientCA)
	}
	return config, nil
}

// accessSettings are what a reload can replace while the port stays open.
type accessSettings struct {
	names  ownNames
	access *access
	// tls is nil for a port without it.
	tls *tls.Config
}

func readCredentials(settings provision.Admin) (*accessSettings, error) {
	secure, err := serverTLS(settings.TLS)
	if err != nil {
		return nil, err
	}
	access, err := newAccess(settings)
	return &accessSettings{newOwnNames(settings, secure), access, secure}, err
}

// Reload reads the tokens and certificates of new settings, and returns what puts them in force.
func (s *Server) Reload(settings provision.Admin) (commit func(), err error) {
	c, err := readCredentials(settings.WithDefaults())
	if err != nil {
		return nil, fmt.Errorf("admin: %w", err)
	}
	return func() { s.guard.credentials.Store(c) }, nil
}
