package eta

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
)

// The nodes in a tile, and the encoded size of a node.
const (
	tileColumns, tileRows = 8, 2
	nodeBytes             = 2 + 8*perSection*maxSections
)

// Tile is a block of lattice nodes: the unit of storage.
type Tile struct{ Mu, Sigma int }

// String returns a name for the tile's file.
func (t Tile) String() string { return fmt.Sprintf("mu%d_sigma%d", t.Mu, t.Sigma) }

// Tiles are counted from the lattice's first node.
func (s site) tile() Tile {
	return Tile{(s.column - firstColumn) / tileColumns, (s.row - firstRow) / tileRows}
}

func (t Tile) sites() ([]site, error) {
	if last := (site{lastColumn, lastRow}).tile(); t.Mu < 0 || t.Mu > last.Mu || t.Sigma < 0 || t.Sigma > last.Sigma {
		return nil, fmt.Errorf("eta tile %s lies outside the lattice", t)
	}
	var sites []site
	for i := range tileColumns * tileRows {
		s := site{firstColumn + t.Mu*tileColumns + i%tileColumns, firstRow + t.Sigma*tileRows + i/tileColumns}
		if s.column <= lastColumn && s.row <= lastRow {
			sites = append(sites, s)
		}
	}
	return sites, nil
}

// Tiles lists the tiles worth matching ahead of a run within r: none for White. Towards sigma = 0
// nodes crowd and are seldom visited, so those below an eighth of SigmaHigh are left to the filter.
func (t *Table) Tiles(r Range) []Tile {
	if t.mode == White {
		return nil
	}
	r.SigmaLow = max(r.SigmaLow, r.SigmaHigh/8)
	bottom, top := t.lattice.locate(0, r.SigmaLow).corner(), t.lattice.locate(0, r.SigmaHigh).corner()
	top.row++
	var tiles []Tile
	for band := bottom.tile().Sigma; band <= top.tile().Sigma; band++ {
		// A row serves the sigmas up to both of its neighbours.
		below := firstRow + band*tileRows - 1
		left, right := lastColumn, firstColumn
		for _, sigma := range []float64{max(r.SigmaLow, fromIndex(below)), min(r.SigmaHigh, fromIndex(below+tileRows+1))} {
			left = min(left, t.lattice.locate(r.MuLow, sigma).corner().column)
			right = max(right, t.lattice.locate(r.MuHigh, sigma).corner().column+1)
		}
		for mu := (site{column: left}).tile().Mu; mu <= (site{column: right}).tile().Mu; mu++ {
			tiles = append(tiles, Tile{mu, band})
		}
	}
	return tiles
}

// seal returns the checksum that ends a tile. It covers what the tile is of, so that one of another
// neuron, mode, place or revision is refused like a damaged one.
func (t *Table) seal(tile Tile, nodes []byte) []byte {
	neuron, _ := json.Marshal(t.neuron) // a valid neuron is finite
	sum := sha256.Sum256(append(fmt.Appendf(nil, "eta/%d/%s/%s/%s/", Revision, t.mode, neuron, tile), nodes...))
	return sum[:]
}

// Export matches the nodes that a tile lacks and encodes it: for each node, row by row, a byte for
// the stages in use, one that marks a fallback, and four little-endian float64 per stage; then a SHA-256.
func (t *Table) Export(tile Tile) ([]byte, error) {
	sites, err := tile.sites()
	if err != nil {
		return nil, err
	}
	data := make([]byte, 0, len(sites)*nodeBytes+sha256.Size)
	for _, s := range sites {
		node := t.node(s)
		data = append(data, byte(node.used), 0)
		if node.fallback {
			data[len(data)-1] = 1
		}
		for _, stage := range node.stages {
			for _, x := range [perSection]float64{stage.damping, stage.freq, stage.band, stage.low} {
				data = binary.LittleEndian.AppendUint64(data, math.Float64bits(x))
			}
		}
	}
	return append(data, t.seal(tile, data)...), nil
}

// Import takes in what Export returned, which spares matching those nodes again.
func (t *Table) Import(tile Tile, data []byte) error {
	sites, err := tile.sites()
	if err != nil {
		return err
	}
	size := len(sites) * nodeBytes
	if len(data) < size || !bytes.Equal(data[size:], t.seal(tile, data[:size])) {
		return fmt.Errorf("eta tile %s is damaged, or is that of another neuron, mode or revision", tile)
	}
	for i, s := range sites {
		node, valid := decodeNode(data[i*nodeBytes:])
		if !valid {
			return fmt.Errorf("eta tile %s holds a filter that is not stable", tile)
		}
		t.nodes.put(s, &node)
	}
	return nil
}

func decodeNode(data []byte) (node cascade, valid bool) {
	node.used, node.fallback = int(data[0]), data[1] != 0
	for k := range node.stages {
		number := func(i int) float64 {
			return math.Float64frombits(binary.LittleEndian.Uint64(data[2+8*(perSection*k+i):]))
		}
		node.stages[k] = section{number(0), number(1), number(2), number(3)}
	}
	return node, node.stable()
}
