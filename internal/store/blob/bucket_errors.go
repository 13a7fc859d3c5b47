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
