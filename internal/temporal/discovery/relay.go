package discovery

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"time"

	"github.com/mesosweep/mesosweep/internal/param"
)

// Relay passes connections from other nodes to the host's loopback port. It only copies bytes, so TLS
// and the check of the secret run from end to end, and the server's other ports stay out of reach.
type Relay struct {
	net.Listener
	Address string // as other nodes should dial it
}

// StartRelay listens at HOST:PORT for the server of a folder. Port 0 takes a free one. Without a host,
// it listens on every interface, and other nodes are told this machine's name.
func StartRelay(address, dir string) (*Relay, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil || port == "" {
		return nil, param.Errorf("serve = %q is no address: write HOST:PORT, where HOST is a name of this machine that the other nodes know, and port 0 takes a free one", address)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		if host, err = os.Hostname(); err != nil {
			return nil, err
		}
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot open the server to other nodes: %w; choose another --serve", err)
	}
	go func() {
		for {
			switch conn, err := listener.Accept(); {
			case err == nil:
				go forward(conn, dir)
			case errors.Is(err, net.ErrClosed):
				return
			default: // too many open files, say
				time.Sleep(100 * time.Millisecond)
			}
		}
	}()
	return &Relay{listener, net.JoinHostPort(host, fmt.Sprint(listener.Addr().(*net.TCPAddr).Port))}, nil
}

// forward drops the connection at any fault, upon which the client dials again.
func forward(outside net.Conn, dir string) {
	defer outside.Close()
	host, err := readJSON[Host](filepath.Join(dir, HostFile))
	// The port must be the server's: that of a host on another machine could be anything's here.
	if machine, _ := os.Hostname(); err != nil || machine != host.Machine {
		return
	}
	inside, err := net.Dial("tcp", host.Address)
	if err != nil {
		return
	}
	go func() {
		_, _ = io.Copy(inside, outside)
		_ = inside.Close()
	}()
	_, _ = io.Copy(outside, inside)
}
