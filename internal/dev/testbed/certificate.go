//go:build unix

package testbed

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"testing"
	"time"
)

// Certificate is self-signed, so that its file is its own authority. It suits servers and clients.
type Certificate struct {
	File, KeyFile string // PEM
	Pair          tls.Certificate
	Pool          *x509.CertPool // trusts only this certificate
}

// NewCertificate makes a certificate for one host name or IP address, and for the given organisations.
func NewCertificate(t testing.TB, host string, organisations ...string) Certificate {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: host, Organization: organisations},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		IsCA: true, BasicConstraintsValid: true,
	}
	if ip := net.ParseIP(host); ip != nil {
		template.IPAddresses = []net.IP{ip}
	} else {
		template.DNSNames = []string{host}
	}
	public, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	return WriteCertificate(t, public, key)
}

// WriteCertificate writes a self-signed certificate, given in DER form, and its key to files.
func WriteCertificate(t testing.TB, public []byte, key crypto.PrivateKey) Certificate {
	t.Helper()
	private, err := x509.MarshalPKCS8PrivateKey(key)
	must(t, err)
	dir := t.TempDir()
	c := Certificate{
		File:    WriteFile(t, dir, "tls.crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: public}))),
		KeyFile: WriteFile(t, dir, "tls.key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))),
		Pool:    x509.NewCertPool(),
	}
	c.Pair, err = tls.LoadX509KeyPair(c.File, c.KeyFile)
	must(t, err)
	c.Pool.AddCert(c.Pair.Leaf)
	return c
}
