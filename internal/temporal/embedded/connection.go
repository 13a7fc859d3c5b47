package embedded

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"time"

	"go.temporal.io/server/common/rpc/encryption"
)

const (
	connectionFile = "secret.json"
	serverName     = "embedded.invalid"
)

var errOtherMachine = errors.New("its server runs on another machine")

// connectionInfo tells clients where the host listens, and holds the secret that lets them in: a key
// and a self-signed certificate that both ends of every connection must present. Each host makes a new one.
type connectionInfo struct {
	Address     string `json:"address"`
	Machine     string `json:"machine"`
	Process     int    `json:"process"`
	Certificate []byte `json:"certificate"`
	Key         []byte `json:"key"`
}

func newConnectionInfo(address string) (connectionInfo, error) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		return connectionInfo{}, err
	}
	template := &x509.Certificate{DNSNames: []string{serverName}, NotBefore: time.Unix(0, 0), NotAfter: time.Now().AddDate(100, 0, 0)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	machine, _ := os.Hostname() // only for messages
	return connectionInfo{Address: address, Machine: machine, Process: os.Getpid(), Certificate: certificate, Key: private}, err
}

// publish writes the file atomically, and lets only its owner read it.
func (c connectionInfo) publish(dir string) error {
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	name := filepath.Join(dir, connectionFile)
	if err := errors.Join(removeIfPresent(name+".new"), os.WriteFile(name+".new", data, 0o600)); err != nil {
		return err
	}
	// On Windows this fails while a client is reading the previous file.
	for attempt := 0; ; attempt++ {
		if err = os.Rename(name+".new", name); err == nil || attempt == 20 {
			return err
		}
		time.Sleep(lockPoll / 5)
	}
}

// removeConnectionInfo may fail unnoticed: a stale file opens nothing, and the next host replaces it.
func removeConnectionInfo(dir string) { _ = os.Remove(filepath.Join(dir, connectionFile)) }

func readConnectionInfo(dir string) (c connectionInfo, err error) {
	data, err := os.ReadFile(filepath.Join(dir, connectionFile))
	if err == nil {
		err = json.Unmarshal(data, &c)
	}
	return c, err
}

// tlsConfig serves clients and servers alike.
func (c connectionInfo) tlsConfig() (*tls.Config, error) {
	certificate, err := x509.ParseCertificate(c.Certificate)
	if err != nil || len(c.Key) != ed25519.PrivateKeySize {
		return nil, errors.New(connectionFile + " is damaged")
	}
	trusted := x509.NewCertPool()
	trusted.AddCert(certificate)
	return &tls.Config{
		MinVersion:   tls.VersionTLS13,
		Certificates: []tls.Certificate{{Certificate: [][]byte{c.Certificate}, PrivateKey: ed25519.PrivateKey(c.Key)}},
		RootCAs:      trusted,
		ClientCAs:    trusted,
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ServerName:   serverName,
		NextProtos:   []string{"h2"},
	}, nil
}

// dialHost connects to whichever process hosts now.
func dialHost(ctx context.Context, dir string) (net.Conn, error) {
	c, err := readConnectionInfo(dir)
	if err != nil {
		return nil, err
	}
	config, err := c.tlsConfig()
	if err != nil {
		return nil, err
	}
	conn, err := (&tls.Dialer{Config: config}).DialContext(ctx, "tcp", c.Address)
	if err == nil {
		return conn, nil
	}
	if machine, _ := os.Hostname(); machine != c.Machine {
		return nil, fmt.Errorf("%w (%s, process %d)", errOtherMachine, c.Machine, c.Process)
	}
	return nil, fmt.Errorf("process %d: %w", c.Process, err)
}

func removeIfPresent(name string) error {
	if err := os.Remove(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// uniformTLS has the server use one TLS configuration on all of its ports and connections.
type uniformTLS struct{ config *tls.Config }

func (e uniformTLS) GetInternodeServerConfig() (*tls.Config, error) { return e.config, nil }
func (e uniformTLS) GetInternodeClientConfig() (*tls.Config, error) { return e.config, nil }
func (e uniformTLS) GetFrontendServerConfig() (*tls.Config, error)  { return e.config, nil }
func (e uniformTLS) GetFrontendClientConfig() (*tls.Config, error)  { return e.config, nil }

func (e uniformTLS) GetRemoteClusterClientConfig(string) (*tls.Config, error) { return e.config, nil }

func (uniformTLS) GetExpiringCerts(time.Duration) (expiring, expired encryption.CertExpirationMap, err error) {
	return nil, nil, nil
}
