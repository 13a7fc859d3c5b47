package blob

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/s3utils"

	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	// stallLimit is how long a connection may move no byte. A slow transfer may take any time.
	stallLimit = 20 * time.Second
	// requestAttempts rides out a dropped connection. Longer faults are for the caller to retry.
	requestAttempts = 3
)

// parseLocation splits what follows s3://. It does not repeat what may hold credentials.
func parseLocation(location string) (name, prefix string, err error) {
	name, prefix, _ = strings.Cut(location, "/")
	if strings.ContainsAny(name, "@:") {
		return "", "", param.Errorf("store must be s3://bucket/prefix: the server belongs in --s3-endpoint, credentials in %s", keyVariables)
	}
	if err := s3utils.CheckValidBucketName(name); err != nil {
		return "", "", param.Errorf("store: %q is no valid bucket: %v", name, err)
	}
	if prefix = strings.Trim(prefix, "/"); prefix == "" {
		return name, "", nil
	}
	if checkKey(prefix) != nil {
		return "", "", param.Errorf("store: %q is no valid prefix: write s3://bucket/folder/folder", prefix)
	}
	return name, prefix + "/", nil
}

// resolveEndpoint never guesses: data goes to AWS only if a region says that AWS is meant.
func resolveEndpoint(c Config) (endpoint *url.URL, region string, err error) {
	region = cmp.Or(c.Region, os.Getenv("AWS_REGION"), os.Getenv("AWS_DEFAULT_REGION"))
	text := cmp.Or(c.Endpoint, os.Getenv("AWS_ENDPOINT_URL_S3"), os.Getenv("AWS_ENDPOINT_URL"))
	switch {
	case text == "" && region == "":
		return nil, "", param.Errorf("an S3 store needs a server: give --s3-endpoint URL (or AWS_ENDPOINT_URL), or for AWS itself --s3-region (or AWS_REGION)")
	case text == "" && strings.HasPrefix(region, "cn-"):
		text = "https://s3." + region + ".amazonaws.com.cn"
	case text == "":
		text = "https://s3." + region + ".amazonaws.com"
	case !strings.Contains(text, "://"):
		text = "https://" + text
	}
	endpoint, err = url.Parse(text)
	if err != nil || endpoint.Scheme != "http" && endpoint.Scheme != "https" || endpoint.Hostname() == "" ||
		endpoint.User != nil || strings.Trim(endpoint.Path, "/") != "" || endpoint.RawQuery != "" {
		return nil, "", param.Errorf("s3-endpoint must be https://HOST[:PORT] or http://HOST[:PORT], with no path and no credentials")
	}
	return endpoint, region, nil
}

// newClient also returns what to tell a user whom the server refuses.
func newClient(c Config, stall time.Duration) (client *minio.Client, advice string, err error) {
	endpoint, region, err := resolveEndpoint(c)
	if err != nil {
		return nil, "", err
	}
	transport, err := newTransport(cmp.Or(c.CA, os.Getenv("AWS_CA_BUNDLE")), stall)
	if err != nil {
		return nil, "", err
	}
	creds, advice, err := findCredentials(c.InstanceRole, region, &http.Client{Transport: transport, Timeout: probeLimit})
	if err != nil {
		return nil, "", err
	}
	options := minio.Options{Creds: creds, Secure: endpoint.Scheme == "https", Transport: strictNotFound{transport}, Region: region, MaxRetries: requestAttempts}
	if c.PathStyle {
		options.BucketLookup = minio.BucketLookupPath
	}
	if client, err = minio.New(endpoint.Host, &options); err != nil {
		return nil, "", param.Errorf("s3-endpoint: %v", err)
	}
	// The library would send requests for any AWS host to its dual-stack twin, which firewalls may not know.
	client.SetS3EnableDualstack(strings.Contains(endpoint.Host, ".dualstack."))
	return client, advice, nil
}

func newTransport(caFile string, stall time.Duration) (*http.Transport, error) {
	secure := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile != "" {
		pem, err := os.ReadFile(caFile)
		if err != nil {
			return nil, param.Errorf("s3-ca: %v", err)
		}
		if secure.RootCAs, err = x509.SystemCertPool(); err != nil {
			return nil, fmt.Errorf("read the system's certificate authorities: %w", err)
		}
		if !secure.RootCAs.AppendCertsFromPEM(pem) {
			return nil, param.Errorf("s3-ca: %s holds no PEM certificate", caFile)
		}
	}
	dialer := net.Dialer{Timeout: stall / 4}
	return &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		TLSClientConfig:     secure,
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     stall / 2,
		DisableCompression:  true,
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dialer.DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			return watchedConn{conn, stall}, nil
		},
	}, nil
}

// watchedConn fails once nothing has moved in either direction for a while. SetDeadline fails only
// on a closed connection, which the call after it reports.
type watchedConn struct {
	net.Conn
	stall time.Duration
}

func (c watchedConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.stall))
	return c.Conn.Read(p)
}

func (c watchedConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.stall))
	return c.Conn.Write(p)
}
