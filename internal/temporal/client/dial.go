package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"time"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	sdk "go.temporal.io/sdk/client"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	grpcstatus "google.golang.org/grpc/status"

	"github.com/mesosweep/mesosweep/internal/param"
)

const (
	defaultPort = "7233"
	dialTimeout = 10 * time.Second
)

// Client is a connection to Temporal. The alias spares callers a second import of this name.
type Client = sdk.Client

// ErrUnreachable is wrapped by Dial when trying again later may help.
var ErrUnreachable = errors.New("the server is unreachable")

// Config names a cluster and how to prove who we are. Any certificate, server name or API key turns TLS on.
type Config struct {
	Address    string // HOST:PORT
	Namespace  string // "default" if empty
	TLS        bool
	CA         string // a PEM file: the authorities to trust in place of the system's
	Cert, Key  string // PEM files, for mutual TLS
	ServerName string // the name in the server's certificate, if it is not the host
	APIKey     string
	APIKeyFile string // read again for every call, so that the key can be rotated
}

// Dial connects, and checks that the namespace exists and that we may use it.
func Dial(ctx context.Context, c Config, logger *slog.Logger) (sdk.Client, error) {
	options, err := c.options(logger)
	if err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	temporal, err := sdk.DialContext(limited, options)
	if err == nil {
		if _, err = namespaceID(limited, temporal, options.Namespace); err == nil {
			return temporal, nil
		}
		temporal.Close()
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, fmt.Errorf("cannot use Temporal at %s: %w", options.HostPort, c.explain(err, options.Namespace))
}

// namespaceID returns a name that is the same at every address of one server, and differs between servers.
func namespaceID(ctx context.Context, temporal Client, namespace string) (string, error) {
	description, err := temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: namespace})
	return description.GetNamespaceInfo().GetId(), err
}

// Check reports whether we may still use the server. Temporal's own health check asks for no
// credentials, and so passes when they have expired.
func (c Config) Check(ctx context.Context, temporal Client) error {
	if _, err := namespaceID(ctx, temporal, c.Namespace); err != nil {
		return fmt.Errorf("cannot use Temporal at %s: %w", c.Address, c.explain(err, c.Namespace))
	}
	return nil
}

func (c Config) options(logger *slog.Logger) (sdk.Options, error) {
	address, err := normaliseAddress(c.Address)
	if err != nil {
		return sdk.Options{}, err
	}
	options := BaseOptions(address, cmp.Or(c.Namespace, sdk.DefaultNamespace), dialTimeout, logger)
	if options.ConnectionOptions.TLS, err = c.tlsConfig(); err != nil {
		return sdk.Options{}, err
	}
	options.Credentials, err = c.credentials()
	return options, err
}

// BaseOptions returns the settings that connections to a cluster and to the embedded server share.
func BaseOptions(address, namespace string, timeout time.Duration, logger *slog.Logger) sdk.Options {
	// The SDK would wait up to ten seconds before it notices that a restarted server is back.
	reconnect := backoff.Config{BaseDelay: 50 * time.Millisecond, Multiplier: 1.2, Jitter: 0.2, MaxDelay: time.Second}
	return sdk.Options{HostPort: address, Namespace: namespace, Logger: Logger(logger), ConnectionOptions: sdk.ConnectionOptions{
		GetSystemInfoTimeout: timeout,
		GrpcCompression:      &sdk.GrpcCompressionNone{}, // payloads are short keys
		DialOptions:          []grpc.DialOption{grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: timeout})},
	}}
}

// normaliseAddress adds the usual port. It does not repeat a bad address, which may hold credentials.
func normaliseAddress(address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port, err = net.SplitHostPort(address + ":" + defaultPort)
	}
	if number, _ := strconv.Atoi(port); err != nil || host == "" || strings.ContainsAny(host, "@/ ") || number < 1 || number > 65535 {
		return "", param.Errorf("temporal must be HOST:PORT, such as localhost:%s, with no scheme, path or credentials", defaultPort)
	}
	return net.JoinHostPort(host, port), nil
}

func (c Config) explain(err error, namespace string) error {
	status := statusOf(err)
	// gRPC passes on the cause of a failed handshake as text only.
	says := func(text string) bool { return strings.Contains(status.Message(), text) }
	switch code := status.Code(); {
	case code == codes.NotFound:
		return fmt.Errorf("namespace %q does not exist: check --temporal-namespace, or run `temporal operator namespace create --namespace %s`", namespace, namespace)
	case isDenied(err):
		return fmt.Errorf("access to namespace %q is denied: check --temporal-namespace, and the API key (--temporal-api-key-file) or the client certificate (--temporal-cert)", namespace)
	case says("x509:"):
		return fmt.Errorf("its certificate is not trusted: check --temporal-ca and --temporal-server-name (%w)", err)
	case says("does not look like a TLS handshake"):
		return errors.New("it does not speak TLS, which --temporal-tls, a certificate and an API key each ask for")
	case says("remote error: tls:"):
		return fmt.Errorf("it refused our client certificate, or wants one: check --temporal-cert and --temporal-key (%w)", err)
	case code != codes.Unavailable && code != codes.DeadlineExceeded:
		return err
	case c.wantsTLS():
		return fmt.Errorf("%w: check --temporal, that the server is running, and whether it wants a client certificate (--temporal-cert) (%w)", ErrUnreachable, err)
	}
	return fmt.Errorf("%w: check --temporal, that the server is running, and whether it wants --temporal-tls (%w)", ErrUnreachable, err)
}

func isDenied(err error) bool {
	code := statusOf(err).Code()
	return code == codes.Unauthenticated || code == codes.PermissionDenied
}

// statusOf finds the gRPC status behind the SDK's typed and wrapped errors.
func statusOf(err error) *grpcstatus.Status {
	var typed serviceerror.ServiceError
	switch {
	case errors.As(err, &typed):
		return typed.Status()
	case errors.Is(err, context.DeadlineExceeded):
		return grpcstatus.FromContextError(err)
	}
	return grpcstatus.Convert(err)
}
