package theory

import (
	"encoding/json"
	"sync"

	"github.com/mesosweep/mesosweep/solver/model"
)

// recent holds the fixed points of the last few networks whose search is dear, since each stage of a
// campaign asks for them again. Both are kept as JSON, so that every caller gets a copy of its own.
var recent struct {
	sync.Mutex
	byNetwork map[string][]byte
}

// recall returns what search returned for the same network before, or else calls it.
func recall(net model.Network, search func() ([]model.Resolved, error)) (points []model.Resolved, err error) {
	const maxNetworks, maxBytes = 32, 1 << 20
	key, _ := json.Marshal(net) // the numbers of a valid network are finite
	recent.Lock()
	known := recent.byNetwork[string(key)]
	recent.Unlock()
	if known != nil {
		err = json.Unmarshal(known, &points)
		return points, err
	}
	if points, err = search(); err != nil {
		return nil, err
	}
	if text, err := json.Marshal(points); err == nil && len(text) < maxBytes {
		recent.Lock()
		defer recent.Unlock()
		if recent.byNetwork == nil || len(recent.byNetwork) >= maxNetworks {
			recent.byNetwork = map[string][]byte{}
		}
		recent.byNetwork[string(key)] = text
	}
	return points, nil
}
