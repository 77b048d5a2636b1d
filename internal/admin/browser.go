package admin

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// ownNames are the host names that mean this node. A request for another name
// may come from a page whose DNS record was rebound to our address.
type ownNames struct {
	names []string
	cert  *x509.Certificate
}

func newOwnNames(settings provision.Admin, secure *tls.Config) ownNames {
	own := ownNames{names: []string{"localhost", hostName(settings.Listen)}}
	for _, name := range settings.AllowedHosts {
		own.names = append(own.names, hostName(name))
	}
	if secure != nil {
		own.cert = secure.Certificates[0].Leaf
	}
	return own
}

func hostName(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.TrimSuffix(strings.Trim(hostPort, "[]"), ".")
}

// check lets every IP address pass: only a name can be rebound.
func (own ownNames) check(r *http.Request) error {
	host := hostName(r.Host)
	isOwnName := host != "" && containsFold(own.names, host)
	if _, err := netip.ParseAddr(host); err == nil || isOwnName {
		return nil
	}
	if own.cert != nil && own.cert.VerifyHostname(host) == nil {
		return nil
	}
	return fmt.Errorf("this node does not answer to the name %s; use its address, or add the name to admin.allowed_hosts", setting.Quote(host))
}

var errCrossOrigin = errors.New("a web page from another origin may not use this node")

// checkOrigin refuses what a browser sends for a page that is not ours. Unlike
// http.CrossOriginProtection it refuses reads too, since calls' numbers are private.
func checkOrigin(r *http.Request) error {
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" && site != "same-origin" && site != "none" {
		return errCrossOrigin
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) {
			return errCrossOrigin
		}
	}
	return nil
}

// followsLink reports whether a browser is opening a page of ours in a window.
func followsLink(r *http.Request) bool {
	return r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Mode") == "navigate" && r.Header.Get("Sec-Fetch-Dest") == "document"
}

func setBrowserRules(h http.Header) {
	h.Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("Cross-Origin-Opener-Policy", "same-origin")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cache-Control", "no-store")
}
