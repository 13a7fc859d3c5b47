package embedded

import (
	"crypto/tls"
	"time"

	"go.temporal.io/server/common/rpc/encryption"
)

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
