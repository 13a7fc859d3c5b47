package sweep

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"slices"
)

// FC sums up the functional connectivity of one source.
type FC struct {
	Source string `json:"source"`
	// The means over the pairs of regions.
	BoldMean *float64 `json:"bold_mean,omitempty"`
	RateMean *float64 `json:"rate_mean,omitempty"`
	// The correlations with the recipe's MeasuredFC, over those pairs.
	BoldMatch *float64 `json:"bold_match,omitempty"`
	RateMatch *float64 `json:"rate_match,omitempty"`
}

// FCOf returns the functional connectivity of the named source, which is empty if it has none.
func (s Summary) FCOf(source string) FC {
	if i := slices.IndexFunc(s.FC, func(fc FC) bool { return fc.Source == source }); i >= 0 {
		return s.FC[i]
	}
	return FC{}
}

// Connectivity is what one source says of the regions, which are in the order of Curves.Regions.
type Connectivity struct {
	Source string `json:"source"`
	// Rate and Bold are the correlations above the diagonal, row by row. Either is empty if no pair has one.
	Rate Packed `json:"rate,omitempty"`
	Bold Packed `json:"bold,omitempty"`
	// Volumes holds each replica's BOLD signals, one region after another.
	Volumes []Packed `json:"volumes,omitempty"`
	FCD     *FCD     `json:"fcd,omitempty"`
}

// FCD holds the correlations between the functional connectivities in windows of the first replica's BOLD signals.
type FCD struct {
	Times  []float64 `json:"times_s"` // the middle of each window
	Window float64   `json:"window_s"`
	Pairs  Packed    `json:"pairs"` // above the diagonal, row by row
}

// Packed is many numbers, of which those that are not known are NaN. JSON holds them as little-endian bytes in base64.
type Packed []float32

// Pack rounds the values to single precision.
func Pack(values []float64) Packed {
	packed := make(Packed, len(values))
	for i, x := range values {
		if packed[i] = float32(x); math.IsNaN(x) {
			packed[i] = float32(math.NaN()) // its sign would depend on the processor
		}
	}
	return packed
}

// Matrix returns the symmetric matrix of the given size that has these values above its diagonal, and NaN on it.
func (p Packed) Matrix(size int) [][]float64 {
	matrix := make([][]float64, size)
	for i := range matrix {
		matrix[i] = make([]float64, size)
	}
	for i, row := range matrix {
		row[i] = math.NaN()
		for j := i + 1; j < size; j, p = j+1, p[1:] {
			row[j], matrix[j][i] = float64(p[0]), float64(p[0])
		}
	}
	return matrix
}

// MarshalText writes the stored form.
func (p Packed) MarshalText() ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, []float32(p))
	return base64.StdEncoding.AppendEncode(nil, data), err
}

// UnmarshalText reads the stored form.
func (p *Packed) UnmarshalText(text []byte) error {
	data, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil {
		return err
	}
	*p = make(Packed, len(data)/4)
	_, err = binary.Decode(data, binary.LittleEndian, []float32(*p))
	return err
}
