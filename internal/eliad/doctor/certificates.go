package doctor

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"time"

	"elia/internal/eliad/clusterfile"
)

// expiryNotice is how long before its end a certificate gets a warning.
const expiryNotice = 30 * 24 * time.Hour

const (
	caRemedy   = "Name a file that has the CA's certificate in PEM."
	pairRemedy = "Name a certificate and its own key, both in PEM and readable for eliad."
)

// checkOwnCertificate verifies a server's certificate as its peers will. A handshake stops at the first
// fault, so each is tried apart from the others. trust is nil if the CA is unusable.
func (d *doctor) checkOwnCertificate(s *server, trust *tls.Config) {
	own, err := s.TLS.Server()
	if err != nil {
		d.addInputError(Error, topicCertificate, err, pairRemedy, s)
		return
	}
	leaf, what := own.Certificates[0].Leaf, "the certificate "+s.TLS.Cert
	d.checkDates(what, leaf, s)
	if err := leaf.VerifyHostname(hostOf(s.Address)); err != nil {
		d.add(Error, topicCertificate, fmt.Sprintf("%s is not for the server's address: %v", what, err),
			fmt.Sprintf("Issue one that has %s among its subject alternative names.", hostOf(s.Address)), s)
	}
	if trust == nil {
		return
	}
	options := x509.VerifyOptions{Roots: trust.RootCAs, Intermediates: x509.NewCertPool(), CurrentTime: time.Now()}
	for _, encoded := range own.Certificates[0].Certificate[1:] {
		if intermediate, err := x509.ParseCertificate(encoded); err == nil {
			options.Intermediates.AddCert(intermediate)
		}
	}
	// Its own dates have been judged. The copy keeps the signed bytes, so all else is verified as it is.
	timeless := *leaf
	timeless.NotBefore, timeless.NotAfter = options.CurrentTime, options.CurrentTime
	chains, err := timeless.Verify(options)
	if err != nil {
		d.add(Error, topicCertificate, fmt.Sprintf("the other servers would not trust %s: %v", what, err),
			"Name its issuer in tls.ca, or have that CA issue one for servers. Put any intermediate certificates after it in its file.", s)
		return
	}
	for _, issuer := range chains[0][1:] {
		d.checkDates(fmt.Sprintf("the certificate of the CA %q", issuer.Subject), issuer, s)
	}
}

func (d *doctor) checkDates(what string, certificate *x509.Certificate, about ...*server) {
	const layout = "2006-01-02 15:04 MST"
	start, end := certificate.NotBefore.UTC().Format(layout), certificate.NotAfter.UTC().Format(layout)
	switch left := time.Until(certificate.NotAfter); {
	case left < 0:
		d.add(Error, topicCertificate, what+" expired on "+end, "Renew it.", about...)
	case time.Until(certificate.NotBefore) > 0:
		d.add(Error, topicCertificate, what+" is not valid before "+start, "Set this machine's clock, or issue it again.", about...)
	case left < expiryNotice:
		d.add(Warning, topicCertificate, what+" expires on "+end, "Renew it, and restart what uses it.", about...)
	}
}

// clientTLS returns the config for connecting to a database or the log, which is nil for one without TLS.
// It checks the dates of the certificate that it shows, and of those that the other side will.
func (d *doctor) clientTLS(files *clusterfile.TLS, address, of string, level Level, about ...*server) (config *tls.Config, ok bool) {
	if files == nil {
		return nil, true
	}
	if files.Cert != "" {
		own, err := files.Server()
		if err != nil {
			d.addInputError(level, topicCertificate, err, pairRemedy, about...)
		} else {
			d.checkDates("the certificate "+files.Cert, own.Certificates[0].Leaf, about...)
		}
	}
	if _, err := files.Client(address, false); err != nil {
		d.addInputError(level, topicCertificate, err, caRemedy, about...)
	}
	config, err := files.Client(address, true)
	if err != nil {
		return nil, false
	}
	config.VerifyConnection = func(state tls.ConnectionState) error {
		for _, certificate := range state.VerifiedChains[0] {
			d.checkDates(fmt.Sprintf("the certificate %q of %s", certificate.Subject, of), certificate, about...)
		}
		return nil
	}
	return config, true
}

// handshakeRemedy returns what to do about a failure of TLS, given the key that configures it, or "" for any other error.
func handshakeRemedy(err error, key string) string {
	if _, ok := errors.AsType[x509.HostnameError](err); ok {
		return "Use an address that its certificate names, or issue one that names this address."
	}
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		return "Name the issuer of its certificate in " + key + ".ca."
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "Give it a valid certificate."
	}
	if network, ok := errors.AsType[*net.OpError](err); ok && network.Op == "remote error" {
		return "Give " + key + " a cert and a key that it accepts."
	}
	return ""
}
