package closure

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Identity returns a hash that is equal for networks that have the same Match. It leaves out the
// delays, the stimuli and, as long as the in-degrees stay, the sizes of the populations. Without a
// FixedPoint, it stands for the matches at all of the network's fixed points.
func Identity(r model.Resolved) string {
	bare := model.Resolved{FixedPoint: r.FixedPoint, Held: r.Held, Leaders: r.Leaders, Known: r.Known}
	for _, p := range r.Network.Populations {
		bare.Network.Populations = append(bare.Network.Populations, anonymous(p))
	}
	text, _ := json.Marshal(bare) // the numbers of a valid network are finite
	sum, ports := sha256.New(), map[Port][]byte{}
	sum.Write(fmt.Appendf(nil, "closure%d %s", Revision, text))
	for _, arrivals := range arrivalsOf(r.Network) {
		records := make([][]byte, len(arrivals))
		for i, a := range arrivals {
			if ports[a.port] == nil {
				ports[a.port], _ = json.Marshal(a.port)
			}
			for _, number := range []float64{float64(a.Population), a.Count, a.Variance} {
				records[i] = binary.BigEndian.AppendUint64(records[i], math.Float64bits(number))
			}
			records[i] = append(records[i], ports[a.port]...)
		}
		slices.SortFunc(records, bytes.Compare) // the order of the projections in a file must not matter
		sum.Write(append(bytes.Join(records, nil), '\n'))
	}
	return hex.EncodeToString(sum.Sum(nil)[:16])
}
