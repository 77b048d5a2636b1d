package provision

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// DefaultAdminAddress is where a node listens, and where client commands look.
const DefaultAdminAddress = "127.0.0.1:7001"

const (
	maxTokenLength  = 1024
	goodTokenLength = 16
)

// Admin is the port of the API, the metrics and the console, and who may use it.
type Admin struct {
	Listen string `yaml:"listen" json:"listen" max:"300"`
	TLS    TLS    `yaml:"tls" json:"tls"`

	Token             Secret `yaml:"token" json:"token"`
	TokenFile         string `yaml:"token_file" json:"token_file" path:"true"`
	ReadOnlyToken     Secret `yaml:"read_only_token" json:"read_only_token"`
	ReadOnlyTokenFile string `yaml:"read_only_token_file" json:"read_only_token_file" path:"true"`
	// ReadOnlyClients are the names in client certificates that may only read.
	ReadOnlyClients []string `yaml:"read_only_clients" json:"read_only_clients"`

	// Insecure allows an address beyond loopback without TLS or credentials.
	Insecure bool `yaml:"insecure" json:"insecure"`
	// AllowedHosts are the host names that requests may be addressed to.
	AllowedHosts []string `yaml:"allowed_hosts" json:"allowed_hosts"`
}

// TLS names PEM files.
type TLS struct {
	Cert     string `yaml:"cert" json:"cert" path:"true"`
	Key      string `yaml:"key" json:"key" path:"true"`
	ClientCA string `yaml:"client_ca" json:"client_ca" path:"true"`
}

// WithDefaults returns the section with every setting that was left out filled in.
func (a Admin) WithDefaults() Admin {
	a.Listen = cmp.Or(a.Listen, DefaultAdminAddress)
	return a
}

// Validate checks the section without opening its files.
func (a Admin) Validate() error {
	var f findings
	host, port, err := net.SplitHostPort(a.Listen)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		f.add("listen", "%s is not HOST:PORT; write it like %s or [::1]:7001", setting.Quote(a.Listen), DefaultAdminAddress)
	} else if !isLoopbackHost(host) && !a.protected() && !a.Insecure {
		f.add("listen", "%s is open to other hosts; add tls with a token or a client_ca, or set insecure: true", setting.Quote(a.Listen))
	}
	f.tls(&a)
	f.token("token", a.Token, a.TokenFile)
	f.token("read_only_token", a.ReadOnlyToken, a.ReadOnlyTokenFile)
	if a.Token != "" && a.Token == a.ReadOnlyToken {
		f.add("read_only_token", "is the same as token; choose another")
	}
	for _, name := range a.AllowedHosts {
		if _, _, err := net.SplitHostPort(name); err == nil || name == "" || strings.ContainsAny(name, "/* ") {
			f.add("allowed_hosts", "%s is not a host name; leave out the scheme, the port and wildcards", setting.Quote(name))
		}
	}
	return f.err()
}

func isLoopbackHost(host string) bool {
	addr, err := netip.ParseAddr(host)
	return err == nil && addr.IsLoopback() || strings.EqualFold(host, "localhost")
}

func (a Admin) protected() bool {
	return a.TLS.Cert != "" && (a.TLS.ClientCA != "" || a.TokenFile != "" || a.ReadOnlyTokenFile != "" || a.Token != "" || a.ReadOnlyToken != "")
}

func (f *findings) tls(a *Admin) {
	if a.TLS.Cert == "" && a.TLS != (TLS{}) {
		f.add("tls.cert", "is missing; name the PEM file of the node's certificate")
	}
	if a.TLS.Key == "" && a.TLS != (TLS{}) {
		f.add("tls.key", "is missing; name the PEM file of the certificate's key")
	}
	if strings.Contains(a.TLS.Key, "-----BEGIN") {
		f.add("tls.key", "must name a file, not hold the key itself")
	}
	if len(a.ReadOnlyClients) > 0 && a.TLS.ClientCA == "" {
		f.add("read_only_clients", "names client certificates, which nothing checks; add tls.client_ca")
	}
}

func (f *findings) token(key string, token Secret, file string) {
	if token != "" && file != "" {
		f.add(key, "is given together with %s_file; keep one", key)
	}
	if err := checkToken(token); err != nil {
		f.add(key, "%v", err)
	}
}

// checkToken allows what an Authorization header can carry.
func checkToken(token Secret) error {
	if len(token) > maxTokenLength || strings.ContainsFunc(token.Reveal(), func(r rune) bool { return r <= ' ' || r > '~' }) {
		return fmt.Errorf("a token is up to %d ASCII characters without spaces", maxTokenLength)
	}
	return nil
}

// Tokens returns the two tokens, from their files if need be. Either may be empty.
func (a Admin) Tokens() (full, readOnly Secret, err error) {
	var f findings
	full, err = readToken(a.Token, a.TokenFile)
	if err != nil {
		f.add("token_file", "%v", err)
	}
	readOnly, err = readToken(a.ReadOnlyToken, a.ReadOnlyTokenFile)
	if err != nil {
		f.add("read_only_token_file", "%v", err)
	}
	if full != "" && full == readOnly {
		f.add("read_only_token_file", "the two tokens are the same; choose another")
	}
	return full, readOnly, f.err()
}

func readToken(inline Secret, path string) (Secret, error) {
	if path == "" {
		return inline, nil
	}
	token, err := readSecret(path)
	if err != nil {
		return "", err
	}
	return token, checkToken(token)
}

// Warnings names the tokens that are lost or easy to guess.
func (a Admin) Warnings() (warnings Problems) {
	doubt := func(key string, token Secret) {
		switch {
		case token.Lost():
			warnings = append(warnings, Problem{Path: []string{key}, Text: "an export left it out, so nobody can use it; put the token back"})
		case token != "" && len(token) < goodTokenLength:
			warnings = append(warnings, Problem{Path: []string{key}, Text: fmt.Sprintf("is easy to guess; use %d random characters or more", goodTokenLength)})
		}
	}
	doubt("token", a.Token)
	doubt("read_only_token", a.ReadOnlyToken)
	return warnings
}

// WithCredentialsOf returns the settings with what a running port can take over from others:
// tokens and certificates. It takes nothing if the port itself would differ.
func (a Admin) WithCredentialsOf(next Admin) Admin {
	if next.Listen != a.Listen || (next.TLS.Cert == "") != (a.TLS.Cert == "") {
		return a
	}
	return next
}
