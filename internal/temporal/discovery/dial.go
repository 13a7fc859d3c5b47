package discovery

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"time"

	sdk "go.temporal.io/sdk/client"
	"google.golang.org/grpc"

	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

const (
	// Namespace is the one namespace of the embedded server.
	Namespace = sdk.DefaultNamespace

	connectTimeout = 30 * time.Second
	// relayTimeout keeps a node that has gone from holding up the search for one that answers.
	relayTimeout = 5 * time.Second
)

// ErrOtherMachine means that the host cannot be reached from this machine.
var ErrOtherMachine = errors.New("its server runs on another machine")

// ClientOptions describes a client that follows the server of a folder from host to host.
func ClientOptions(dir string, logger *slog.Logger) sdk.Options {
	options := client.BaseOptions("passthrough:///"+serverName, Namespace, connectTimeout, logger)
	options.WorkerHeartbeatInterval = -1 // they feed a web interface that this server lacks
	options.ConnectionOptions.DialOptions = append(options.ConnectionOptions.DialOptions,
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return Dial(ctx, dir) }),
		grpc.WithDefaultCallOptions(grpc.WaitForReady(true)), // calls wait out a takeover
	)
	return options
}

// Dial connects to whichever process hosts now: on loopback, or through a starter that offers a campaign.
func Dial(ctx context.Context, dir string) (net.Conn, error) {
	host, err := readJSON[Host](filepath.Join(dir, HostFile))
	if err != nil {
		return nil, err
	}
	config, err := host.TLSConfig()
	if err != nil {
		return nil, err
	}
	failure := ErrOtherMachine
	if machine, _ := os.Hostname(); machine == host.Machine {
		conn, err := (&tls.Dialer{Config: config}).DialContext(ctx, "tcp", host.Address)
		if err == nil {
			return conn, nil
		}
		failure = err
	}
	offers, _ := Offers(dir) // without them, the failure above is the one to tell
	for _, offer := range offers {
		conn, err := (&tls.Dialer{Config: config, NetDialer: &net.Dialer{Timeout: relayTimeout}}).DialContext(ctx, "tcp", offer.Address)
		if err == nil {
			return conn, nil
		}
		failure = fmt.Errorf("%w; its --serve address %s does not answer: %w", failure, offer.Address, err)
	}
	return nil, fmt.Errorf("%w (%s, process %d)", failure, host.Machine, host.Process)
}
