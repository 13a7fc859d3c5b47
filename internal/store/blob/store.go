// Package blob keeps named blobs in a folder or an S3 bucket, behind one small interface.
package blob

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"unicode"

	"github.com/mesosweep/mesosweep/internal/param"
)

// Store is safe for concurrent use, from several processes too. A key is a relative, slash-separated
// path; no key may be a folder of another key.
type Store interface {
	// Put replaces the object atomically. It is durable once Put returns.
	Put(ctx context.Context, key string, data []byte) error
	// PutIfAbsent is Put, but keeps an object that exists, so that the first of several writers wins.
	// On the few file systems and servers that cannot tell, the last one does.
	PutIfAbsent(ctx context.Context, key string, data []byte) error
	// Get returns the object, or an error that wraps ErrNotFound.
	Get(ctx context.Context, key string) ([]byte, error)
	// List returns the objects whose keys start with prefix, at any depth, sorted by key.
	List(ctx context.Context, prefix string) ([]Object, error)
	// Delete removes the object. An absent one is no error.
	Delete(ctx context.Context, key string) error
	// String names the store without any secret.
	String() string
}

// Object is an entry of a listing.
type Object struct {
	Key  string
	Size int64
}

// The faults that callers tell apart. They come wrapped in a message that suggests the cause.
var (
	ErrNotFound    = errors.New("no such object")
	ErrFull        = errors.New("no space left")
	ErrDenied      = errors.New("access denied")
	ErrNoBucket    = errors.New("the bucket does not exist")
	ErrUnreachable = errors.New("the server is unreachable")
)

// Config chooses a store. All fields but URL concern S3; empty ones fall back on the AWS variables.
type Config struct {
	URL          string // a folder, or s3://bucket/prefix
	Endpoint     string // the server's URL
	Region       string
	CA           string // a PEM file with further certificate authorities
	PathStyle    bool   // name the bucket in the path on AWS too, as on every other server
	InstanceRole bool   // ask the machine's or the pod's role for credentials
}

// Open returns the store after checking that it can be used. A folder is created; a bucket must exist.
func Open(ctx context.Context, c Config) (Store, error) {
	scheme, rest, isURL := strings.Cut(c.URL, "://")
	switch {
	case c.URL == "":
		return nil, param.Errorf("store is empty: give a folder or s3://bucket/prefix")
	case isURL && strings.EqualFold(scheme, "s3"):
		return openBucket(ctx, rest, c)
	case isURL:
		return nil, param.Errorf("store %s://… is not supported: give a folder, or s3://bucket/prefix with the server's URL in --s3-endpoint", scheme)
	case strings.HasPrefix(strings.ToLower(c.URL), "s3:/"):
		return nil, param.Errorf("store lacks a slash: write s3://bucket/prefix")
	}
	return openFolder(c.URL)
}

// checkKey refuses what could leave the root, or would mean different things in different stores.
func checkKey(key string) error {
	top, _, _ := strings.Cut(key, "/")
	forbidden := func(r rune) bool { return r == '\\' || unicode.IsControl(r) }
	if !fs.ValidPath(key) || key == "." || strings.EqualFold(top, stagingFolder) || strings.ContainsFunc(key, forbidden) {
		return fmt.Errorf("%q is not a valid key in a store", key)
	}
	return nil
}

// checkPrefix accepts whatever a valid key can start with.
func checkPrefix(prefix string) error {
	if checkKey(prefix+"x") != nil {
		return fmt.Errorf("%q is not a valid prefix in a store", prefix)
	}
	return nil
}

func sortByKey(a, b Object) int { return strings.Compare(a.Key, b.Key) }
