package blob

import (
	"bytes"
	"context"
	"errors"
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
