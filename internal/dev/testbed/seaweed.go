//go:build unix

package testbed

import (
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

// S3 is a real SeaweedFS with one bucket. Its address and objects survive a Restart.
type S3 struct {
	*Process
	Endpoint, Bucket     string
	AccessKey, SecretKey string
	Client               *minio.Client // for reading and altering objects behind a store's back
}

// StartS3 runs SeaweedFS. It is ready once it has stored an object.
// For 15 s after each start, SeaweedFS may hold back further writes.
func StartS3(t testing.TB) *S3 {
	t.Helper()
	dir, port := t.TempDir(), freePort(t)
	s := &S3{Endpoint: "http://127.0.0.1:" + port, Bucket: "sweeps", AccessKey: rand.Text(), SecretKey: rand.Text()}
	var err error
	s.Client, err = minio.New("127.0.0.1:"+port, &minio.Options{Creds: credentials.NewStaticV4(s.AccessKey, s.SecretKey, ""), MaxRetries: 1})
	must(t, err)
	identities := WriteFile(t, dir, "s3.json", fmt.Sprintf(`{"identities": [{"name": "test",
		"credentials": [{"accessKey": %q, "secretKey": %q}], "actions": ["Admin", "Read", "Write", "List"]}]}`, s.AccessKey, s.SecretKey))
	args := []string{
		"-logtostderr", "server", "-dir=" + dir, "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", "-master.peers=none",
		"-master.volumeSizeLimitMB=256", "-volume.max=64", "-volume.preStopSeconds=0", "-volume.minFreeSpace=0",
		"-s3", "-s3.config=" + identities, "-s3.port=" + port, "-s3.port.grpc=" + freePort(t), "-s3.port.iceberg=0",
	}
	for _, part := range []string{"master", "volume", "filer"} {
		args = append(args, "-"+part+".port="+freePort(t), "-"+part+".port.grpc="+freePort(t))
	}
	s.Process = Start(t, Command{
		Path: Program(t, "weed"), Args: args, Dir: dir, Env: []string{"HOME=" + dir},
		Ready: func() error { return s.tryWriting(t.Context()) },
	})
	return s
}

func (s *S3) tryWriting(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	exists, err := s.Client.BucketExists(ctx, s.Bucket)
	if err == nil && !exists {
		err = s.Client.MakeBucket(ctx, s.Bucket, minio.MakeBucketOptions{})
	}
	if err != nil {
		return err
	}
	const key = "testbed-ready"
	if _, err := s.Client.PutObject(ctx, s.Bucket, key, strings.NewReader(key), int64(len(key)), minio.PutObjectOptions{}); err != nil {
		return err
	}
	return s.Client.RemoveObject(ctx, s.Bucket, key, minio.RemoveObjectOptions{})
}

// URL returns the store under a prefix of the bucket.
func (s *S3) URL(prefix string) string { return "s3://" + s.Bucket + "/" + prefix }

// Args returns the flags that send a starter or a worker to that store. It needs Env too.
func (s *S3) Args(prefix string) []string {
	return []string{"--store", s.URL(prefix), "--s3-endpoint", s.Endpoint}
}

// Env returns the credentials as variables.
func (s *S3) Env() []string {
	return []string{"AWS_ACCESS_KEY_ID=" + s.AccessKey, "AWS_SECRET_ACCESS_KEY=" + s.SecretKey}
}

// Setenv gives the credentials to the test's own process, for store.Open.
func (s *S3) Setenv(t testing.TB) {
	t.Setenv("AWS_ACCESS_KEY_ID", s.AccessKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", s.SecretKey)
	t.Setenv("AWS_SESSION_TOKEN", "")
}
