package blob

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
)

const (
	// probeLimit bounds the check in Open.
	probeLimit = 15 * time.Second
	// singlePutLimit stays below S3's 5 GiB. A single request leaves no parts behind when its writer dies.
	singlePutLimit = 4 << 30
)

type bucket struct {
	client     *minio.Client
	name       string
	prefix     string // empty, or ends in a slash
	advice     string // what to tell a user whom the server refuses
	retryLimit time.Duration
}

func openBucket(ctx context.Context, location string, c Config) (Store, error) {
	name, prefix, err := parseLocation(location)
	if err != nil {
		return nil, err
	}
	client, advice, err := newClient(c, stallLimit)
	if err != nil {
		return nil, err
	}
	b := &bucket{client: client, name: name, prefix: prefix, advice: advice, retryLimit: retryLimit}
	// A wrong endpoint answers like a failing proxy, and its user should not wait long to hear of it.
	if err := retryTemporary(ctx, retryLimit/4, func() error { return b.probe(ctx) }); err != nil {
		return nil, b.explain(ctx, "open", "the bucket", err)
	}
	return b, nil
}

// probe lists one key: unlike a HEAD request, that says why it failed, and needs no right outside the prefix.
func (b *bucket) probe(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, probeLimit)
	defer cancel()
	for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix, MaxKeys: 1}) {
		return object.Err
	}
	return ctx.Err()
}

func (b *bucket) String() string {
	return strings.TrimSuffix("s3://"+b.name+"/"+b.prefix, "/") + " at " + b.client.EndpointURL().String()
}

func (b *bucket) Put(ctx context.Context, key string, data []byte) error {
	if err := checkKey(key); err != nil {
		return err
	}
	return b.do(ctx, "write", key, func() error { return b.upload(ctx, key, data, false) })
}

func (b *bucket) PutIfAbsent(ctx context.Context, key string, data []byte) error {
	if err := checkKey(key); err != nil {
		return err
	}
	return b.do(ctx, "write", key, func() error {
		err := b.upload(ctx, key, data, true)
		switch minio.ToErrorResponse(err).StatusCode {
		case http.StatusPreconditionFailed, http.StatusConflict: // it exists, or another writer is ahead
			return nil
		case http.StatusNotImplemented, http.StatusBadRequest: // the server has no conditional writes
			return b.upload(ctx, key, data, false)
		}
		return err
	})
}

func (b *bucket) upload(ctx context.Context, key string, data []byte, ifAbsent bool) error {
	size := int64(len(data))
	options := minio.PutObjectOptions{
		SendContentMd5:       true,
		DisableContentSha256: true, // its chunked encoding is what other servers most often get wrong
		DisableMultipart:     size <= singlePutLimit,
	}
	if ifAbsent {
		options.SetMatchETagExcept("*")
	}
	_, err := b.client.PutObject(ctx, b.name, b.prefix+key, bytes.NewReader(data), size, options)
	return err
}

func (b *bucket) Get(ctx context.Context, key string) ([]byte, error) {
	if err := checkKey(key); err != nil {
		return nil, err
	}
	data, err := b.read(ctx, key)
	if !errors.Is(err, ErrDenied) {
		return data, err
	}
	// Older versions of Ceph refuse to read a key that is missing. A listing tells the two apart.
	objects, err := b.List(ctx, key)
	if err != nil {
		return nil, err
	}
	if len(objects) == 0 || objects[0].Key != key {
		return nil, b.explain(ctx, "read", key, ErrNotFound)
	}
	return b.read(ctx, key) // it may have been written in between
}

func (b *bucket) read(ctx context.Context, key string) ([]byte, error) {
	var data bytes.Buffer
	err := b.do(ctx, "read", key, func() error {
		body, info, _, err := minio.Core{Client: b.client}.GetObject(ctx, b.name, b.prefix+key, minio.GetObjectOptions{})
		if err != nil {
			return err
		}
		defer body.Close()
		data.Reset()
		data.Grow(int(min(max(info.Size, 0), 1<<30)) + bytes.MinRead)
		_, err = data.ReadFrom(body)
		return err
	})
	if err != nil {
		return nil, err
	}
	return data.Bytes(), nil
}

func (b *bucket) List(ctx context.Context, prefix string) ([]Object, error) {
	if err := checkPrefix(prefix); err != nil {
		return nil, err
	}
	var objects []Object
	err := b.do(ctx, "list", prefix+"*", func() error {
		objects = nil
		for object := range b.client.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix + prefix, Recursive: true}) {
			if object.Err != nil {
				return object.Err
			}
			// Consoles and gateways add markers for folders, which are no valid keys.
			if key := strings.TrimPrefix(object.Key, b.prefix); checkKey(key) == nil {
				objects = append(objects, Object{key, object.Size})
			}
		}
		return ctx.Err() // a cancelled listing just ends
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(objects, sortByKey)
	return objects, nil
}

func (b *bucket) Delete(ctx context.Context, key string) error {
	if err := checkKey(key); err != nil {
		return err
	}
	err := b.do(ctx, "delete", key, func() error { return b.client.RemoveObject(ctx, b.name, b.prefix+key, minio.RemoveObjectOptions{}) })
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// do makes a request, repeats it while the answer is temporary, and explains its error.
func (b *bucket) do(ctx context.Context, verb, what string, request func() error) error {
	return b.explain(ctx, verb, what, retryTemporary(ctx, b.retryLimit, request))
}

func (b *bucket) explain(ctx context.Context, verb, what string, err error) error {
	var response minio.ErrorResponse
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		err = ctx.Err()
	case errors.As(err, &response):
		err = b.explainRefusal(response)
	default:
		err = explainTransport(err)
	}
	return fmt.Errorf("store %s: cannot %s %s: %w", b, verb, what, err)
}

// explainRefusal quotes the server's code but not its text, which can repeat the request's credentials.
func (b *bucket) explainRefusal(r minio.ErrorResponse) error {
	switch r.Code {
	case "NoSuchKey":
		return ErrNotFound
	case "NoSuchBucket":
		return fmt.Errorf("%w: create %q, or check its name and --s3-endpoint", ErrNoBucket, b.name)
	case "XMinioStorageFull", "XMinioAdminBucketQuotaExceeded", "QuotaExceeded":
		r.StatusCode = http.StatusInsufficientStorage
	case "AuthorizationHeaderMalformed", "InvalidRegion", "PermanentRedirect", "IllegalLocationConstraintException":
		return fmt.Errorf("%w (%s): the bucket may be in another region; check --s3-region", ErrDenied, r.Code)
	case "RequestTimeTooSkewed":
		return fmt.Errorf("%w (%s): this machine's clock differs from the server's", ErrDenied, r.Code)
	case "ExpiredToken", "InvalidToken":
		r.StatusCode = http.StatusForbidden
	}
	switch status := r.StatusCode; {
	case status == http.StatusInsufficientStorage:
		return fmt.Errorf("%w (%s): the server is full or the bucket's quota is used up; free some space and run the command again", ErrFull, r.Code)
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return fmt.Errorf("%w (%s): %s", ErrDenied, r.Code, b.advice)
	case status == http.StatusTooManyRequests:
		return fmt.Errorf("%w for now (HTTP %d): it limits the rate of requests; use fewer workers, or have the limit raised", ErrUnreachable, status)
	case status >= http.StatusInternalServerError:
		return fmt.Errorf("%w or failing (HTTP %d, %s): it may be restarting, overloaded or out of disk space", ErrUnreachable, status, r.Code)
	}
	return fmt.Errorf("the server answered HTTP %d (%s): check that --s3-endpoint is the address of an S3 API", r.StatusCode, r.Code)
}

func explainTransport(err error) error {
	var untrusted *tls.CertificateVerificationError
	var network net.Error
	switch {
	case errors.Is(err, errPlainNotFound):
		return fmt.Errorf("%w (%w): a proxy may have lost its route to the server; if this lasts, check that --s3-endpoint is the address of an S3 API", ErrUnreachable, errPlainNotFound)
	case errors.As(err, &untrusted):
		return fmt.Errorf("%w (%w): if a private authority signed its certificate, name that with --s3-ca", ErrUnreachable, untrusted.Err)
	case errors.Is(err, http.ErrSchemeMismatch):
		return fmt.Errorf("%w: it does not speak TLS; write --s3-endpoint with http://", ErrUnreachable)
	case errors.As(err, &network) && network.Timeout():
		return fmt.Errorf("%w: no answer in time; check --s3-endpoint, the network and that the server is running", ErrUnreachable)
	case network != nil, errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("%w (%w): check --s3-endpoint, the network and that the server is running", ErrUnreachable, err)
	}
	return err
}
