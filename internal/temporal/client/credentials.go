package client

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
	"strings"

	sdk "go.temporal.io/sdk/client"

	"github.com/mesosweep/mesosweep/internal/param"
)

func (c Config) wantsTLS() bool {
	return c.TLS || c.CA+c.Cert+c.Key+c.ServerName+c.APIKey+c.APIKeyFile != ""
}

// tlsConfig returns nil for a plain connection.
func (c Config) tlsConfig() (*tls.Config, error) {
	if !c.wantsTLS() {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: c.ServerName}
	if c.CA != "" {
		authorities, err := os.ReadFile(c.CA)
		if err != nil {
			return nil, param.Errorf("temporal-ca: %v", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, param.Errorf("temporal-ca: %s holds no PEM certificate", c.CA)
		}
	}
	if (c.Cert == "") != (c.Key == "") {
		return nil, param.Errorf("temporal-cert and temporal-key go together: give both or neither")
	}
	if c.Cert != "" {
		// Read for every handshake: a campaign can outlast a certificate that is renewed on disk.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			pair, err := tls.LoadX509KeyPair(c.Cert, c.Key)
			return &pair, err
		}
		if _, err := config.GetClientCertificate(nil); err != nil {
			return nil, param.Errorf("temporal-cert and temporal-key: %v", err)
		}
	}
	return config, nil
}

// credentials returns nil if there is no API key.
func (c Config) credentials() (sdk.Credentials, error) {
	if c.APIKey == "" && c.APIKeyFile == "" {
		return nil, nil
	}
	if _, err := c.apiKey(); err != nil {
		return nil, err
	}
	return sdk.NewAPIKeyDynamicCredentials(func(context.Context) (string, error) { return c.apiKey() }), nil
}

// apiKey prefers the file, which a flag names, to the variable.
func (c Config) apiKey() (string, error) {
	key := c.APIKey
	if c.APIKeyFile != "" {
		data, err := os.ReadFile(c.APIKeyFile)
		if err != nil {
			// Without the name, in case the key itself was given in its place.
			return "", param.Errorf("temporal-api-key-file must name a readable file that holds the key: %v", errors.Unwrap(err))
		}
		key = strings.TrimPrefix(string(data), "\ufeff")
	}
	key = strings.TrimSpace(key)
	if key == "" || strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' }) {
		return "", param.Errorf("the Temporal API key must be one line of ASCII text, and not empty")
	}
	return key, nil
}
