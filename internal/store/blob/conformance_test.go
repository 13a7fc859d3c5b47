//go:build unix

package blob

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectError(t *testing.T, err, kind error, advice string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), advice) {
		t.Errorf("got %v; want %q with %q", err, kind, advice)
	}
}

func open(t *testing.T, c Config) Store {
	t.Helper()
	s, err := Open(t.Context(), c)
	check(t, err)
	return s
}

func expectListing(t *testing.T, s Store, prefix string, want ...Object) {
	t.Helper()
	got, err := s.List(t.Context(), prefix)
	if check(t, err); !slices.Equal(got, want) {
		t.Errorf("List(%q) = %v, want %v", prefix, got, want)
	}
}

// conformance runs what every store must pass, each test in a store of its own below base.URL.
func conformance(t *testing.T, base Config) {
	for name, test := range map[string]func(*testing.T, Store){
		"round-trip": testRoundTrip, "absent": testAbsent, "bad-keys": testBadKeys, "cancelled": testCancelled,
		"concurrent": testConcurrent, "first-wins": testFirstWriterWins,
		// One name starts with the other, which must not make them share objects.
		"list": testAgainstAMap, "list-long": testLongListing,
	} {
		t.Run(name, func(t *testing.T) {
			c := base
			c.URL += "/" + name
			test(t, open(t, c))
		})
	}
}

func testFirstWriterWins(t *testing.T, s Store) {
	check(t, s.PutIfAbsent(t.Context(), "a/key", []byte("first")))
	check(t, s.PutIfAbsent(t.Context(), "a/key", []byte("a later one")))
	expectListing(t, s, "", Object{"a/key", int64(len("first"))})
}

func testRoundTrip(t *testing.T, s Store) {
	large := make([]byte, 17<<20) // above the size at which minio-go would split an upload
	_, _ = rand.NewChaCha8([32]byte{}).Read(large)
	for key, data := range map[string][]byte{
		"empty": {}, "a/b/c/d.json": []byte("{}"), "large": large, "kj=10_n=1e+03/é %2F&#?.npy": {1}, ".hidden/..x": {2},
	} {
		check(t, s.Put(t.Context(), key, []byte("replaced")))
		check(t, s.Put(t.Context(), key, data))
		got, err := s.Get(t.Context(), key)
		if check(t, err); !bytes.Equal(got, data) {
			t.Errorf("%s came back changed", key)
		}
		expectListing(t, s, key, Object{key, int64(len(data))})
	}
}

func testAbsent(t *testing.T, s Store) {
	check(t, s.Put(t.Context(), "folder/file", []byte{1}))
	for _, key := range []string{"nothing", "no/such/folder", "folder/file/below"} {
		_, err := s.Get(t.Context(), key)
		expectError(t, err, ErrNotFound, key)
		check(t, s.Delete(t.Context(), key))
		expectListing(t, s, key+"/")
	}
	expectListing(t, s, "", Object{"folder/file", 1})
}

func testBadKeys(t *testing.T, s Store) {
	for _, key := range []string{"", ".", "..", "../x", "a/../../x", "/x", "a//b", "a/", `..\x`, "a\x00b", "\xff", stagingFolder + "/x"} {
		_, err := s.Get(t.Context(), key)
		if err == nil || errors.Is(err, ErrNotFound) || s.Put(t.Context(), key, nil) == nil || s.Delete(t.Context(), key) == nil {
			t.Errorf("key %q was accepted", key)
		}
	}
	if _, err := s.List(t.Context(), "../"); err == nil {
		t.Error("a listing may leave the root")
	}
}

func testCancelled(t *testing.T, s Store) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, getErr := s.Get(ctx, "key")
	_, listErr := s.List(ctx, "")
	for _, err := range []error{getErr, listErr, s.Put(ctx, "key", nil), s.Delete(ctx, "key")} {
		expectError(t, err, context.Canceled, "")
	}
}

// testConcurrent has writers replace one object while others come and go in a folder that they share.
func testConcurrent(t *testing.T, s Store) {
	const size = 64 << 10
	group, ctx := errgroup.WithContext(t.Context())
	for writer := range byte(4) {
		group.Go(func() (err error) {
			own := fmt.Sprint("deep/er/still/", writer)
			for round := 0; round < 15 && err == nil; round++ {
				putErr := errors.Join(s.Put(ctx, "shared", bytes.Repeat([]byte{writer}, size)), s.Put(ctx, own, nil))
				data, getErr := s.Get(ctx, "shared")
				if getErr == nil && (len(data) != size || bytes.Count(data, data[:1]) != size) {
					return errors.New("read a mixture of two writes")
				}
				_, listErr := s.List(ctx, "")
				err = errors.Join(putErr, getErr, listErr, s.Delete(ctx, own))
			}
			return err
		})
	}
	check(t, group.Wait())
	expectListing(t, s, "", Object{"shared", size})
}

func testAgainstAMap(t *testing.T, s Store) {
	random := rand.New(rand.NewPCG(1, 2))
	folders := []string{"", "a/", "a-b/", "ab/", "a/a/", "a/B/"} // "-" sorts before "/", and "b" after it
	sizes := map[string]int64{}
	for range 150 {
		key := folders[random.IntN(len(folders))] + []string{"a.x", "a0", "z"}[random.IntN(3)]
		if random.IntN(3) == 0 {
			check(t, s.Delete(t.Context(), key))
			delete(sizes, key)
		} else {
			sizes[key] = random.Int64N(9)
			check(t, s.Put(t.Context(), key, make([]byte, sizes[key])))
		}
		prefix := key[:random.IntN(len(key)+1)]
		var want []Object
		for key, size := range sizes {
			if strings.HasPrefix(key, prefix) {
				want = append(want, Object{key, size})
			}
		}
		slices.SortFunc(want, sortByKey)
		expectListing(t, s, prefix, want...)
	}
}

func testLongListing(t *testing.T, s Store) {
	want := make([]Object, 1010) // S3 lists 1,000 at a time
	var group errgroup.Group
	group.SetLimit(16)
	for i := range want {
		want[i].Key = fmt.Sprintf("%04d", i)
		group.Go(func() error { return s.Put(t.Context(), want[i].Key, nil) })
	}
	check(t, group.Wait())
	expectListing(t, s, "", want...)
}
