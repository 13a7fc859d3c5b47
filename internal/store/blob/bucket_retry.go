package blob

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/minio/minio-go/v7"
)

// retryLimit outlasts the reload of a proxy, and leaves a stopping worker time for its checkpoint.
const retryLimit = 20 * time.Second

// errPlainNotFound is what a proxy answers while it has no route to the server. The client library
// would take it for a missing key, and we would take finished work for lost.
var errPlainNotFound = errors.New("HTTP 404 without an S3 error")

// strictNotFound lets a 404 through only if it comes from an S3 API.
type strictNotFound struct{ http.RoundTripper }

func (t strictNotFound) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.RoundTripper.RoundTrip(request)
	if err != nil || response.StatusCode != http.StatusNotFound {
		return response, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, 64<<10))
	if err != nil {
		return nil, err
	}
	if !bytes.Contains(body, []byte("<Code>")) {
		return nil, errPlainNotFound
	}
	response.Body = io.NopCloser(bytes.NewReader(body))
	return response, nil
}

// isTemporary recognises the answers of a server that throttles, or of a proxy that has lost it.
func isTemporary(err error) bool {
	switch response, _ := errors.AsType[minio.ErrorResponse](err); response.StatusCode {
	case http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	}
	return errors.Is(err, errPlainNotFound)
}

// retryTemporary repeats a request for up to limit, while its answer is temporary.
func retryTemporary(ctx context.Context, limit time.Duration, request func() error) (err error) {
	_, _ = backoff.Retry(ctx, func() (struct{}, error) { // the request's own error says the most
		if err = request(); isTemporary(err) {
			return struct{}{}, err
		}
		return struct{}{}, nil
	}, backoff.WithMaxElapsedTime(limit))
	return err
}
