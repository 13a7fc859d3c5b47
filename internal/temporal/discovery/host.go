// Package discovery lets a process find the embedded server through files in the data folder: where
// its host listens, the secret that it demands, and the campaigns that are offered to other nodes.
// It does not link the server, so the worker can use it too.
package discovery

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"time"
)

const (
	// HostFile is the name of the file that holds the Host.
	HostFile   = "secret.json"
	serverName = "embedded.invalid"
)

// Folder returns the embedded server's own folder within a data folder.
func Folder(dataDir string) string { return filepath.Join(dataDir, "temporal") }

// Host tells clients where the host listens, and holds the secret that lets them in: a key
// and a self-signed certificate that both ends of every connection must present. Each host makes a new one.
type Host struct {
	Address     string `json:"address"`
	Machine     string `json:"machine"`
	Process     int    `json:"process"`
	Certificate []byte `json:"certificate"`
	Key         []byte `json:"key"`
}

// NewHost makes a new secret for this process, which listens at a loopback address.
func NewHost(address string) (Host, error) {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		return Host{}, err
	}
	template := &x509.Certificate{DNSNames: []string{serverName}, NotBefore: time.Unix(0, 0), NotAfter: time.Now().AddDate(100, 0, 0)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	machine, _ := os.Hostname() // without a name, only the messages are poorer
	return Host{Address: address, Machine: machine, Process: os.Getpid(), Certificate: certificate, Key: private}, err
}

// Publish tells the other processes of the folder about this host.
func (c Host) Publish(dir string) error { return writePrivate(filepath.Join(dir, HostFile), c) }

// RemoveHost may fail unnoticed: a stale file opens nothing, and the next host replaces it.
func RemoveHost(dir string) { _ = os.Remove(filepath.Join(dir, HostFile)) }

// TLSConfig serves clients and servers alike.
func (c Host) TLSConfig() (*tls.Config, error) {
	certificate, err := x509.ParseCertificate(c.Certificate)
	if err != nil || len(c.Key) != ed25519.PrivateKeySize {
		return nil, errors.New(HostFile + " is damaged")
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

// writePrivate writes a JSON file atomically, and lets only its owner read it.
func writePrivate(name string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	_ = os.Remove(name + ".new") // a killed writer's, which would keep its permissions
	if err := os.WriteFile(name+".new", data, 0o600); err != nil {
		return err
	}
	// On Windows this fails while a client is reading the previous file.
	for attempt := 0; ; attempt++ {
		if err = os.Rename(name+".new", name); err == nil || attempt == 20 {
			return err
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func readJSON[T any](name string) (value T, err error) {
	data, err := os.ReadFile(name)
	if err == nil {
		err = json.Unmarshal(data, &value)
	}
	return value, err
}
