package clusterfile

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"os"
	"strings"

	"elia/internal/text/inputerr"
	"elia/internal/text/textfile"
	"elia/internal/text/yamlfile"
)

// Secret says where a secret is. The zero Secret is the empty one.
type Secret struct {
	env, file string
	at        inputerr.Position
}

func (r reader) secret(v yamlfile.Value) Secret {
	const remedy = "Write {env: NAME} or {file: PATH}."
	s := Secret{at: v.Position()}
	// The usual message would quote the value.
	if !v.IsMapping() {
		v.Fail("a secret may not stand in this file", remedy)
		return s
	}
	v.Fields(
		yamlfile.Optional("env", func(v yamlfile.Value) { s.env = v.Text() }),
		yamlfile.Optional("file", func(v yamlfile.Value) { s.file = r.path(v) }),
	)
	if (s.env == "") == (s.file == "") {
		v.Fail("a secret has one source", remedy)
	}
	return s
}

// Value reads the secret. A file's last line end is not part of it.
func (s Secret) Value() (string, error) {
	switch {
	case s.env != "" && os.Getenv(s.env) == "":
		return "", &inputerr.Error{Position: s.at, Cause: "the environment variable " + s.env + " is not set, or empty"}
	case s.file == "":
		return os.Getenv(s.env), nil
	}
	text, err := textfile.Read(s.file)
	text = strings.TrimRight(text, "\n")
	if err == nil && text == "" {
		err = fmt.Errorf("%s is empty", s.file)
	}
	if err != nil {
		return "", &inputerr.Error{Position: s.at, Cause: "cannot read the secret: " + err.Error()}
	}
	return text, nil
}

// TLS has the paths of PEM files. Without a CA, the system's are trusted.
type TLS struct {
	Cert, Key, CA string
	at            inputerr.Position
}

func (r reader) tls(v yamlfile.Value, inherited *TLS) *TLS {
	var t TLS
	if inherited != nil {
		t = *inherited
	}
	t.at = v.Position()
	v.Fields(
		yamlfile.Optional("cert", func(v yamlfile.Value) { t.Cert = r.path(v) }),
		yamlfile.Optional("key", func(v yamlfile.Value) { t.Key = r.path(v) }),
		yamlfile.Optional("ca", func(v yamlfile.Value) { t.CA = r.path(v) }),
	)
	if (t.Cert == "") != (t.Key == "") {
		v.Fail("tls has only one of cert and key", "Give both.")
	}
	return &t
}

// Server returns the config for listening, or nil if t is.
func (t *TLS) Server() (*tls.Config, error) {
	if t == nil {
		return nil, nil
	}
	pair, err := tls.LoadX509KeyPair(t.Cert, t.Key)
	if err != nil {
		return nil, &inputerr.Error{Position: t.at, Cause: "cannot use the certificate: " + err.Error()}
	}
	return &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}, nil
}

// Client returns the config for connecting to an address, or nil if t is. It shows the certificate only if asked to.
func (t *TLS) Client(address string, showsCert bool) (config *tls.Config, err error) {
	if t == nil {
		return nil, nil
	}
	config = (&tls.Config{MinVersion: tls.VersionTLS12})
	if showsCert && t.Cert != "" {
		if config, err = t.Server(); err != nil {
			return nil, err
		}
	}
	config.ServerName, _, _ = net.SplitHostPort(address)
	if t.CA == "" {
		return config, nil
	}
	pem, err := os.ReadFile(t.CA)
	config.RootCAs = x509.NewCertPool()
	if err == nil && !config.RootCAs.AppendCertsFromPEM(pem) {
		err = fmt.Errorf("%s holds no certificate", t.CA)
	}
	if err != nil {
		return nil, &inputerr.Error{Position: t.at, Cause: "cannot use the ca: " + err.Error()}
	}
	return config, nil
}
