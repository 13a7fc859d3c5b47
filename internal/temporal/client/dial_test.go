//go:build unix

package client_test

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"strings"
	"testing"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/temporal/client"
)

const secret = "very-secret"

// frontend knows the namespace "default", and wants apiKey if that is set.
type frontend struct {
	workflowservice.UnimplementedWorkflowServiceServer
	apiKey string
}

func (f frontend) DescribeNamespace(ctx context.Context, r *workflowservice.DescribeNamespaceRequest) (*workflowservice.DescribeNamespaceResponse, error) {
	given := strings.Join(metadata.ValueFromIncomingContext(ctx, "authorization"), "")
	if f.apiKey != "" && given != "Bearer "+f.apiKey {
		return nil, status.Error(codes.Unauthenticated, "unknown key "+given)
	}
	if r.Namespace != "default" {
		return nil, serviceerror.ToStatus(serviceerror.NewNamespaceNotFound(r.Namespace)).Err()
	}
	return &workflowservice.DescribeNamespaceResponse{}, nil
}

func serve(t *testing.T, secure *tls.Config, apiKey string) (address string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var options []grpc.ServerOption
	if secure != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(secure)))
	}
	server := grpc.NewServer(options...)
	workflowservice.RegisterWorkflowServiceServer(server, frontend{apiKey: apiKey})
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

func TestDial(t *testing.T) {
	own, named, user := testbed.NewCertificate(t, "127.0.0.1"), testbed.NewCertificate(t, "frontend.invalid"), testbed.NewCertificate(t, "user")
	pair := []tls.Certificate{own.Pair}
	plain := serve(t, nil, "")
	secure := serve(t, &tls.Config{Certificates: pair}, "")
	alias := serve(t, &tls.Config{Certificates: []tls.Certificate{named.Pair}}, "")
	mutual := serve(t, &tls.Config{Certificates: pair, ClientCAs: user.Pool, ClientAuth: tls.RequireAndVerifyClientCert}, "")
	keyed := serve(t, &tls.Config{Certificates: pair}, secret)
	keyFile := testbed.WriteFile(t, t.TempDir(), "key", "\ufeff"+secret+"\r\n")

	for name, c := range map[string]struct {
		config client.Config
		advice string // empty if it must work
	}{
		"plain":              {client.Config{Address: plain}, ""},
		"TLS":                {client.Config{Address: secure, CA: own.File}, ""},
		"another name":       {client.Config{Address: alias, CA: named.File, ServerName: "frontend.invalid"}, ""},
		"mutual TLS":         {client.Config{Address: mutual, CA: own.File, Cert: user.File, Key: user.KeyFile}, ""},
		"API key":            {client.Config{Address: keyed, CA: own.File, APIKey: secret}, ""},
		"API key in a file":  {client.Config{Address: keyed, CA: own.File, APIKeyFile: keyFile}, ""},
		"missing namespace":  {client.Config{Address: plain, Namespace: "lab"}, `namespace "lab" does not exist`},
		"no server":          {client.Config{Address: testbed.FreeAddress(t)}, "is running"},
		"TLS not asked for":  {client.Config{Address: secure}, "--temporal-tls"},
		"key without TLS":    {client.Config{Address: plain, APIKey: secret}, "does not speak TLS"},
		"unknown authority":  {client.Config{Address: secure, TLS: true}, "--temporal-ca"},
		"wrong name":         {client.Config{Address: alias, CA: named.File}, "--temporal-server-name"},
		"no certificate":     {client.Config{Address: mutual, CA: own.File}, "--temporal-cert"},
		"wrong certificate":  {client.Config{Address: mutual, CA: own.File, Cert: named.File, Key: named.KeyFile}, "--temporal-cert"},
		"wrong API key":      {client.Config{Address: keyed, CA: own.File, APIKey: secret + "2"}, "is denied"},
		"API key is missing": {client.Config{Address: keyed, CA: own.File}, "--temporal-api-key-file"},
	} {
		t.Run(name, func(t *testing.T) {
			temporal, err := client.Dial(t.Context(), c.config, nil)
			if err == nil {
				temporal.Close()
				if c.advice != "" {
					t.Error("connected")
				}
			} else if c.advice == "" || !strings.Contains(err.Error(), c.advice) || strings.Contains(err.Error(), secret) {
				t.Errorf("got %v, want %q", err, c.advice)
			}
		})
	}
}

func TestOnlyAnAbsentServerIsWorthWaitingFor(t *testing.T) {
	_, absent := client.Dial(t.Context(), client.Config{Address: testbed.FreeAddress(t)}, nil)
	_, misnamed := client.Dial(t.Context(), client.Config{Address: serve(t, nil, ""), Namespace: "lab"}, nil)
	if !errors.Is(absent, client.ErrUnreachable) || errors.Is(misnamed, client.ErrUnreachable) {
		t.Errorf("got %v and %v", absent, misnamed)
	}
}

func TestBadConfig(t *testing.T) {
	address := serve(t, nil, "")
	blank := testbed.WriteFile(t, t.TempDir(), "blank", "\n")
	for _, c := range []client.Config{
		{}, {Address: "http://" + address}, {Address: "127.0.0.1:99999"}, {Address: secret + "@" + address},
		{Address: address, CA: blank}, {Address: address, CA: blank + ".absent"},
		{Address: address, Cert: blank}, {Address: address, Cert: blank, Key: blank},
		{Address: address, APIKeyFile: blank}, {Address: address, APIKeyFile: secret}, {Address: address, APIKey: secret + "\nmore"},
	} {
		_, err := client.Dial(t.Context(), c, nil)
		if bad := (*param.Error)(nil); !errors.As(err, &bad) || strings.Contains(err.Error(), secret) {
			t.Errorf("%+v: got %v, want bad input", c, err)
		}
	}
}

func TestLoggerSpeaksOnlyWhenVerbose(t *testing.T) {
	for level, want := range map[slog.Level]int{slog.LevelInfo: 0, slog.LevelDebug: 2} {
		var out strings.Builder
		logger := client.Logger(slog.New(slog.NewTextHandler(&out, &slog.HandlerOptions{Level: level})))
		logger.Debug("ExecuteActivity", "Queue", "light")
		logger.Info("Started Worker", "Queue", "light")
		logger.Warn("Failed to poll for task.", "Queue", "light")
		if strings.Count(out.String(), "Queue=light") != want {
			t.Errorf("at level %v:\n%s", level, &out)
		}
	}
}
