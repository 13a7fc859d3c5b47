package discovery

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/temporal/protocol"
)

const (
	offersFolder = "served"
	offerSuffix  = ".json"
	lockSuffix   = ".lock"
)

// Offer invites the workers of other nodes to a campaign. It stays in the folder when its starter is
// interrupted or killed, so that they wait for the starter to come back.
type Offer struct {
	Address  string          `json:"address"` // of the starter's Relay
	Campaign string          `json:"campaign"`
	Queues   protocol.Queues `json:"queues"`
	// Store has no URL for the data folder's own store, which another node may see at another path.
	Store blob.Config `json:"store"`
}

// Offers returns those of a folder. Its error wraps fs.ErrNotExist if there has never been one.
func Offers(dir string) ([]Offer, error) {
	names, err := offerNames(dir)
	var offers []Offer
	for _, name := range names {
		switch offer, err := readJSON[Offer](name + offerSuffix); {
		case err == nil:
			offers = append(offers, offer)
		case errors.Is(err, fs.ErrNotExist):
			return Offers(dir) // another may have taken its place since the listing
		default:
			return nil, err
		}
	}
	return offers, err
}

func offerNames(dir string) (names []string, err error) {
	entries, err := os.ReadDir(filepath.Join(dir, offersFolder))
	for _, entry := range entries {
		if name, isOffer := strings.CutSuffix(entry.Name(), offerSuffix); isOffer && entry.Type().IsRegular() {
			names = append(names, filepath.Join(dir, offersFolder, name))
		}
	}
	return names, err
}

// Publish puts the offer in the folder, in place of those whose starters are gone. Withdraw tells the
// workers that there is nothing left to wait for.
func (o Offer) Publish(dir string) (withdraw func(), err error) {
	if err := os.MkdirAll(filepath.Join(dir, offersFolder), 0o700); err != nil {
		return nil, err
	}
	earlier, err := offerNames(dir)
	if err != nil {
		return nil, err
	}
	// The lock ends with this process, which is how a later starter knows that it is gone.
	name := filepath.Join(dir, offersFolder, rand.Text())
	lock := flock.New(name + lockSuffix)
	if err := errors.Join(lock.Lock(), writePrivate(name+offerSuffix, o)); err != nil {
		return nil, err
	}
	for _, name := range earlier {
		lock := flock.New(name + lockSuffix)
		if abandoned, _ := lock.TryLock(); abandoned {
			removeOffer(name, lock)
		}
	}
	return func() { removeOffer(name, lock) }, nil
}

// removeOffer may fail unnoticed: the workers then leave once the server has been gone for a while.
func removeOffer(name string, lock *flock.Flock) {
	_, _, _ = os.Remove(name+offerSuffix), lock.Unlock(), os.Remove(name+lockSuffix)
}
