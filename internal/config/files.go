package config

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/bicc-isn/bicc-isn/bcf"
	"github.com/bicc-isn/bicc-isn/internal/config/yamlfile"
	"github.com/bicc-isn/bicc-isn/internal/model/provision"
	"github.com/bicc-isn/bicc-isn/internal/model/setting"
)

// resolvePaths makes relative paths count from dir, wherever the node is started.
func (c *Config) resolvePaths(dir string) (problems provision.Problems) {
	if abs, err := filepath.Abs(dir); err == nil {
		dir = abs
	}
	resolve := func(path string) string {
		path = setting.ExpandHome(path)
		if path == "" || filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(dir, path)
	}
	setting.Walk(c, func(at []string, f *setting.Field, v reflect.Value) {
		if f.Path {
			if err := setting.CheckPath(v.String()); err != nil {
				problems = append(problems, provision.Problem{Path: slices.Clone(at), Text: err.Error()})
			}
			v.SetString(resolve(v.String()))
		}
	})
	if c.Media.PlayDir == "" {
		for i := range c.Lines {
			c.Lines[i].Play = resolve(c.Lines[i].Play)
		}
	}
	return problems
}

// tryFiles finds now what would otherwise fail when a port opens or a call comes.
func (c *Config) tryFiles() provision.Problems {
	var t trial
	_, _, err := c.Admin.Tokens()
	t.problems = within("admin", provision.ProblemsOf[provision.Admin](err))
	t.tls("admin.tls.", "client_ca", c.Admin.TLS)
	for i, trunk := range c.Trunks {
		t.of, t.index = trunk.Ref(), i
		t.tls("tls_", "ca", provision.TLS{Cert: trunk.TLSCert, Key: trunk.TLSKey, ClientCA: trunk.TLSCA})
		_, err := trunk.ReadPassword()
		t.check("password_file", err)
	}
	for i, line := range c.Lines {
		t.of, t.index = line.Ref(), i
		if line.Play != "" {
			t.check("play", bcf.CheckSound(c.Media, line.Play))
		}
	}
	return t.problems
}

// trial collects the problems with the files of one object after another.
type trial struct {
	of       provision.Ref
	index    int
	problems provision.Problems
}

func (t *trial) check(key string, err error) {
	if err != nil {
		t.problems = append(t.problems, provision.Problem{Of: t.of, Index: t.index, Path: strings.Split(key, "."), Text: err.Error()})
	}
}

func (t *trial) read(key, path string) []byte {
	if path == "" {
		return nil
	}
	data, err := yamlfile.ReadFile(path)
	t.check(key, err)
	return data
}

func (t *trial) tls(keyPrefix, caKey string, files provision.TLS) {
	cert, key := t.read(keyPrefix+"cert", files.Cert), t.read(keyPrefix+"key", files.Key)
	if _, err := tls.X509KeyPair(cert, key); err != nil && cert != nil && key != nil {
		t.check(keyPrefix+"cert", fmt.Errorf("it and the key must be PEM files that belong together (%w)", err))
	}
	if ca := t.read(keyPrefix+caKey, files.ClientCA); ca != nil && !x509.NewCertPool().AppendCertsFromPEM(ca) {
		t.check(keyPrefix+caKey, fmt.Errorf("%s holds no PEM certificate", filepath.Base(files.ClientCA)))
	}
}
