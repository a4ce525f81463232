package doctor

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"testing"
	"time"
)

type issued struct {
	*x509.Certificate
	key ed25519.PrivateKey
}

// issue writes NAME.pem and NAME.key for an address. The certificate ends in so many days. With no issuer it is a CA's.
func (f folder) issue(name string, issuer *issued, address string, days int) *issued {
	f.t.Helper()
	public, private, err := ed25519.GenerateKey(rand.Reader)
	must(f.t, err)
	own := &issued{&x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.ParseIP(address)}, IsCA: issuer == nil, BasicConstraintsValid: true,
		NotBefore: time.Now().AddDate(-1, 0, 0), NotAfter: time.Now().AddDate(0, 0, days),
	}, private}
	if issuer == nil {
		issuer = own
	}
	certificate, err := x509.CreateCertificate(rand.Reader, own.Certificate, issuer.Certificate, public, issuer.key)
	must(f.t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(f.t, err)
	f.write(name+".pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	f.write(name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	return own
}

func TestEachFaultOfACertificateIsNamed(t *testing.T) {
	f := newFolder(t)
	const loopback = "127.0.0.1"
	ca, ending := f.issue("ca", nil, loopback, 900), f.issue("ending", nil, loopback, 3)
	f.issue("good", ca, loopback, 90)
	f.issue("soon", ca, loopback, 5)
	f.issue("bad", ending, "127.0.0.9", -1)
	f.issue("child", ending, loopback, 90)
	report := Run(t.Context(), f.cluster(`tls: {ca: ca.pem}
log: {listen: PORT}
servers:
  - {address: PORT, database: {name: a}, tls: {cert: good.pem, key: good.key}}
  - {address: PORT, database: {name: b}, tls: {cert: soon.pem, key: soon.key}}
  - {address: PORT, database: {name: c}, tls: {cert: bad.pem, key: bad.key}}
  - {address: PORT, database: {name: d}, tls: {cert: good.pem, key: soon.key}}
  - {address: PORT, database: {name: e}, tls: {cert: none.pem, key: none.key, ca: secret}}
  - {address: PORT, database: {name: f}, tls: {cert: child.pem, key: child.key, ca: ending.pem}}
`), AllServers)
	expect(t, report, topicCertificate,
		"error (certificate, server 3) … private key does not match",
		"error (certificate): … cannot use the ca … holds no certificate",
		"error (certificate, server 4) … none.pem: no such file",
		"error (certificate, server 2) … bad.pem expired on",
		"error (certificate, server 2) … valid for 127.0.0.9, not 127.0.0.1",
		"error (certificate, server 2) … unknown authority",
		"warning (certificate, server 1) … soon.pem expires on",
		`warning (certificate, server 5) … the CA "CN=ending" expires on`)
}
