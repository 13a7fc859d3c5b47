// Package stream derives independent random streams from one seed.
package stream

import (
	"crypto/sha256"
	"fmt"
)

// Seed returns 256 bits that depend on the user's seed, the replica, what the stream is for and
// its index within that purpose, and on nothing else.
func Seed(seed uint64, replica int, purpose string, index int) [32]byte {
	return sha256.Sum256(fmt.Appendf(nil, "%d/%d/%s/%d", seed, replica, purpose, index))
}
