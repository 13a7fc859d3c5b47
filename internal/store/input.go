package store

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/solver/model"
)

const (
	inputsPrefix = "inputs/"
	// maxInlineRows is the length up to which a stimulus table stays in its recipe, where it is easier to read.
	maxInlineRows = 256
)

// Inputs holds the columns of long stimulus tables, by their hashes.
type Inputs map[string][]float64

// Extract returns the network with each long table moved into the map. The stimulus then has the
// shape "table:TIMES:VALUES", with the hashes of its columns. A release that does not know this form
// refuses it, where it would run a table without rows.
func (in Inputs) Extract(network model.Network) model.Network {
	return mapStimuli(network, func(s model.Stimulus) model.Stimulus {
		if len(s.Times) > maxInlineRows {
			s.Shape = model.Shape(string(s.Shape) + ":" + in.add(s.Times) + ":" + in.add(s.Values))
			s.Times, s.Values = nil, nil
		}
		return s
	})
}

// Bytes returns the size of all columns.
func (in Inputs) Bytes() (bytes int64) {
	for _, column := range in {
		bytes += 8 * int64(len(column))
	}
	return bytes
}

func (in Inputs) add(column []float64) string {
	// Points usually share one slice, which need not be hashed again for each.
	for hash, known := range in {
		if len(known) == len(column) && &known[0] == &column[0] {
			return hash
		}
	}
	sum := sha256.Sum256(encodeColumn(column))
	hash := hex.EncodeToString(sum[:16])
	in[hash] = column
	return hash
}

// insert undoes Extract. The map must hold every column that the network names.
func (in Inputs) insert(network model.Network) model.Network {
	return mapStimuli(network, func(s model.Stimulus) model.Stimulus {
		if parts := strings.Split(string(s.Shape), ":"); len(parts) == 3 {
			s.Shape, s.Times, s.Values = model.Shape(parts[0]), in[parts[1]], in[parts[2]]
		}
		return s
	})
}

// inputHashes returns the columns that a network names after Extract.
func inputHashes(network model.Network) (hashes []string) {
	for _, p := range network.Populations {
		for _, s := range p.Input.Stimuli {
			hashes = append(hashes, strings.Split(string(s.Shape), ":")[1:]...)
		}
	}
	return hashes
}

// mapStimuli returns a copy of the network with every stimulus changed.
func mapStimuli(network model.Network, change func(model.Stimulus) model.Stimulus) model.Network {
	network.Populations = slices.Clone(network.Populations)
	for i := range network.Populations {
		input := &network.Populations[i].Input
		input.Stimuli = slices.Clone(input.Stimuli)
		for j, s := range input.Stimuli {
			input.Stimuli[j] = change(s)
		}
	}
	return network
}

func encodeColumn(column []float64) []byte {
	data, _ := binary.Append(nil, little, column) // it fails only for types without a fixed size
	return data
}

func inputPrefix(hash string) string { return inputsPrefix + hash + "/" }
func inputKey(hash string) string    { return inputPrefix(hash) + "column" }

func (s *Store) putInputs(ctx context.Context, inputs Inputs) error {
	for hash, column := range inputs {
		if err := s.put(ctx, inputKey(hash), encodeColumn(column)); err != nil {
			return err
		}
	}
	return nil
}

// withInputs returns a stored entry with its long tables. It reads the columns that loaded lacks,
// and adds them there, so that entries share them.
func (s *Store) withInputs(ctx context.Context, e Entry, loaded Inputs) (Entry, error) {
	hashes := inputHashes(e.Recipe.Network)
	for _, hash := range hashes {
		if loaded[hash] != nil {
			continue
		}
		column, err := s.columns.Load(ctx, hash, func() ([]float64, error) {
			data, err := s.get(ctx, inputKey(hash))
			column := make([]float64, len(data)/8)
			if err == nil {
				_, err = binary.Decode(data, little, column)
			}
			return column, err
		})
		if err != nil {
			return e, adviseRerun(err)
		}
		loaded[hash] = column
	}
	if len(hashes) > 0 {
		e.Recipe.Network = loaded.insert(e.Recipe.Network)
	}
	return e, nil
}
