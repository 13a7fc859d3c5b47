// Package embedded runs the Temporal server inside this process, on a SQLite file in the data folder.
//
// A file lock decides which of the processes that share a data folder hosts the server. The others
// join it, and one of them takes over when the host ends or dies.
package embedded

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
	sdk "go.temporal.io/sdk/client"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

const (
	lockPoll      = 50 * time.Millisecond
	takeoverRetry = 5 * time.Second
	// joinTimeout leaves a busy host time to check a large database after a crash.
	joinTimeout = 30 * time.Second
	// otherMachineTimeout outlasts a brief command there, such as `status`.
	otherMachineTimeout = 4 * time.Second
)

// Server is this process's hold on the data folder's server, as its host or as a client.
type Server struct {
	dir          string
	databaseDir  string
	logger       *slog.Logger
	lock         *flock.Flock
	host         *host // nil in a client; takeover owns it until it ends
	takeover     sync.WaitGroup
	stopTakeover context.CancelFunc
	closing      sync.Once
}

// Open hosts the server of dataDir, or joins the process that does. Ctx bounds only the call. The
// database lies below databaseDir, or in the data folder if that is empty.
func Open(ctx context.Context, dataDir, databaseDir string, logger *slog.Logger) (*Server, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if logger == nil {
		logger = slog.New(slog.DiscardHandler)
	}
	dir, err := privateFolder(discovery.Folder(dataDir))
	if err != nil {
		return nil, fmt.Errorf("cannot use the data folder %s: %w; choose another with --data-dir", dataDir, err)
	}
	s := &Server{dir: dir, databaseDir: dir, logger: logger, lock: flock.New(filepath.Join(dir, "lock"))}
	if databaseDir != "" {
		// The lock guards one data folder, so each needs a database of its own.
		sum := sha256.Sum256([]byte(dir))
		if s.databaseDir, err = privateFolder(filepath.Join(databaseDir, fmt.Sprintf("mesosweep-%x", sum[:8]))); err != nil {
			return nil, fmt.Errorf("cannot use %s: %w; choose another --database-dir", databaseDir, err)
		}
	}
	if err := s.tryHosting(); err != nil {
		return nil, err
	}
	ctx, s.stopTakeover = context.WithCancel(context.WithoutCancel(ctx))
	s.takeover.Go(func() { s.awaitTakeover(ctx) })
	return s, nil
}

func privateFolder(name string) (string, error) {
	dir, err := filepath.Abs(name)
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return "", err
	}
	return dir, os.MkdirAll(dir, 0o700)
}

// tryHosting starts the server unless another process holds the lock.
func (s *Server) tryHosting() error {
	locked, err := s.lock.TryLock()
	if err != nil {
		return fmt.Errorf("cannot lock %s: %w; --data-dir needs a folder of your own on a file system with locks", s.lock.Path(), err)
	}
	if !locked {
		return nil
	}
	if s.host, err = startHost(s.dir, s.databaseDir, s.logger); err != nil {
		if isDiskFull(err) {
			err = fmt.Errorf("the disk is full; free some space and run the command again (%w)", err)
		}
		return errors.Join(fmt.Errorf("cannot start the embedded Temporal server in %s: %w", s.databaseDir, err), s.lock.Unlock())
	}
	return nil
}

func (s *Server) awaitTakeover(ctx context.Context) {
	for wait := lockPoll; s.host == nil && parallel.Sleep(ctx, wait); {
		wait = lockPoll
		if err := s.tryHosting(); err != nil {
			s.logger.Warn("cannot take over the embedded Temporal server; trying again", "error", err)
			wait = takeoverRetry
		}
	}
}

// Dial returns a client that follows the server from host to host. Close it before the Server.
func (s *Server) Dial(ctx context.Context) (sdk.Client, error) {
	if err := s.awaitHost(ctx); err != nil {
		return nil, err
	}
	return sdk.DialContext(ctx, discovery.ClientOptions(s.dir, s.logger))
}

// awaitHost waits until some process serves, and says why if none can be reached.
func (s *Server) awaitHost(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	for began := time.Now(); ; {
		conn, err := discovery.Dial(limited, s.dir)
		if err == nil {
			return conn.Close()
		}
		// A new host removes a dead one's connection file at once, so a file that stays is a live host's.
		if errors.Is(err, discovery.ErrOtherMachine) && time.Since(began) > otherMachineTimeout {
			return fmt.Errorf("the data folder %s is in use: %w; run the command there, or choose another --data-dir", filepath.Dir(s.dir), err)
		}
		if !parallel.Sleep(limited, lockPoll) {
			return cmp.Or(ctx.Err(), fmt.Errorf("the process that holds the data folder %s does not answer (%w): if it is suspended, resume or end it", filepath.Dir(s.dir), err))
		}
	}
}

// Close stops the server if this process hosts it, which lets a client take over.
func (s *Server) Close() (err error) {
	s.closing.Do(func() {
		s.stopTakeover()
		s.takeover.Wait()
		if s.host != nil {
			err = errors.Join(s.host.stop(), s.lock.Unlock())
		}
	})
	return err
}
