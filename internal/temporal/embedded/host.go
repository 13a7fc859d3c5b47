package embedded

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"path/filepath"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/membership/static"
	"go.temporal.io/server/common/metrics"
	"go.temporal.io/server/common/primitives"
	"go.temporal.io/server/temporal"
	"google.golang.org/grpc"

	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

// portAttempts allows for another process taking a free port before the server binds it.
const portAttempts = 3

// The server's own worker service is left out: it takes seconds to stop, and runs nothing that we use.
var services = []string{string(primitives.FrontendService), string(primitives.HistoryService), string(primitives.MatchingService)}

// A host is a running server. Its process holds the lock.
type host struct {
	dir         string
	database    database
	log         *serverLog
	ports       map[string]*net.TCPAddr // by service
	info        discovery.Host
	server      temporal.Server
	stopping    context.Context
	cancelCalls context.CancelFunc
}

func startHost(dir, databaseDir string, logger *slog.Logger) (*host, error) {
	discovery.RemoveHost(dir)
	h := &host{dir: dir, database: database(filepath.Join(databaseDir, databaseFile)), log: &serverLog{logger: logger}}
	settings, err := h.database.prepare(logger)
	if err != nil {
		return nil, err
	}
	for range portAttempts {
		if err = h.build(settings); !errors.Is(err, errFatal) {
			break
		}
	}
	if err != nil {
		return nil, err
	}
	h.stopping, h.cancelCalls = context.WithCancel(context.Background())
	if err = h.server.Start(); err == nil {
		err = h.info.Publish(dir)
	}
	if err != nil {
		return nil, errors.Join(err, h.stop())
	}
	logger.Debug("hosting the embedded Temporal server", "address", h.info.Address, "folder", dir)
	return h, nil
}

// build binds the ports and wires the services, without starting them.
func (h *host) build(settings *config.SQL) (err error) {
	if h.ports, err = freePorts(); err != nil {
		return err
	}
	if h.info, err = discovery.NewHost(h.ports[string(primitives.FrontendService)].String()); err != nil {
		return err
	}
	secure, err := h.info.TLSConfig()
	if err != nil {
		return err
	}
	// Static membership: otherwise a start after a crash waits for the dead members. The worker
	// service must be given an address although nothing calls it.
	members := map[primitives.ServiceName]static.Hosts{primitives.WorkerService: static.SingleLocalHost(h.info.Address)}
	for service, port := range h.ports {
		members[primitives.ServiceName(service)] = static.SingleLocalHost(port.String())
	}
	return h.log.catchFatal(func() (err error) {
		h.server, err = temporal.NewServer(
			temporal.WithConfig(serverConfig(settings, h.ports)),
			temporal.ForServices(services),
			temporal.WithStaticHosts(members),
			temporal.WithTLSConfigFactory(uniformTLS{secure}),
			temporal.WithDynamicConfigClient(tuning()),
			temporal.WithCustomVisibilityStoreFactory(noIndex{}),
			temporal.WithLogger(h.log),
			temporal.WithCustomMetricsHandler(metrics.NoopMetricsHandler),
			temporal.WithChainedFrontendGrpcInterceptors(h.cancelOnStop),
		)
		return err
	})
}

// cancelOnStop cuts calls short when the host stops, with an error that clients retry. The server
// would wait seconds for its clients' long polls.
func (h *host) cancelOnStop(ctx context.Context, request any, _ *grpc.UnaryServerInfo, handle grpc.UnaryHandler) (any, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(h.stopping, cancel)()
	response, err := handle(ctx, request)
	if err != nil && h.stopping.Err() != nil {
		return nil, serviceerror.NewUnavailable("the embedded server is stopping")
	}
	return response, err
}

func (h *host) stop() error {
	discovery.RemoveHost(h.dir)
	h.log.stopping.Store(true)
	h.cancelCalls()
	err := h.server.Stop()
	if err == nil && !h.log.sawFault.Load() {
		h.database.markClean()
	}
	return err
}

// freePorts holds each port until all are chosen, so that they differ.
func freePorts() (map[string]*net.TCPAddr, error) {
	ports := map[string]*net.TCPAddr{}
	for _, service := range services {
		listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return nil, err
		}
		defer listener.Close()
		ports[service] = listener.Addr().(*net.TCPAddr)
	}
	return ports, nil
}
