//go:build integration && unix

package blob

import (
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/dev/testbed"
)

func TestSeaweedFS(t *testing.T) {
	s3 := testbed.StartS3(t)
	clearAWS(t)
	s3.Setenv(t)
	c := Config{URL: s3.URL("lab"), Endpoint: s3.Endpoint}
	conformance(t, c)

	t.Run("missing bucket", func(t *testing.T) {
		_, err := Open(t.Context(), Config{URL: "s3://misspelt", Endpoint: s3.Endpoint})
		expectError(t, err, ErrNoBucket, "misspelt")
	})
	t.Run("wrong credentials", func(t *testing.T) {
		t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
		_, err := Open(t.Context(), c)
		if expectError(t, err, ErrDenied, keyVariables); err != nil && strings.Contains(err.Error(), secret) {
			t.Errorf("the secret is in %q", err)
		}
	})

	s := open(t, c)
	check(t, s.Put(t.Context(), "kept", []byte("data")))
	s3.Kill()
	expectError(t, s.Put(t.Context(), "lost", nil), ErrUnreachable, s3.Endpoint)
	s3.Restart()
	testbed.Eventually(t, "the object written before the crash", func() error {
		_, err := s.Get(t.Context(), "kept")
		return err
	})
}
