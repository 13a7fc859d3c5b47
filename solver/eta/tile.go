package eta

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
)

// A tile is wider than it is high, since runs move much further in mu than in sigma.
const tileColumns, tileRows = 8, 2

// Tile is a block of lattice nodes: the unit of storage. Mu and Sigma count tiles along those axes.
type Tile struct{ Mu, Sigma int }

// String returns a name for the tile's file.
func (t Tile) String() string { return fmt.Sprintf("mu%d_sigma%d", t.Mu, t.Sigma) }

// tile returns the tile that holds the node. Tiles are counted from the lattice's first node.
func (n node) tile() Tile {
	return Tile{(n.column - firstColumn) / tileColumns, (n.row - firstRow) / tileRows}
}

// nodes lists the tile's nodes, row by row.
func (t Tile) nodes() ([]node, error) {
	if last := (node{lastColumn, lastRow}).tile(); t.Mu < 0 || t.Mu > last.Mu || t.Sigma < 0 || t.Sigma > last.Sigma {
		return nil, fmt.Errorf("eta tile %s lies outside the lattice", t)
	}
	var nodes []node
	for i := range tileColumns * tileRows {
		n := node{firstColumn + t.Mu*tileColumns + i%tileColumns, firstRow + t.Sigma*tileRows + i/tileColumns}
		if n.column <= lastColumn && n.row <= lastRow {
			nodes = append(nodes, n)
		}
	}
	return nodes, nil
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
	for tileRow := bottom.tile().Sigma; tileRow <= top.tile().Sigma; tileRow++ {
		// A row serves the sigmas up to both of its neighbours.
		below := firstRow + tileRow*tileRows - 1
		left, right := lastColumn, firstColumn
		for _, sigma := range []float64{max(r.SigmaLow, fromIndex(below)), min(r.SigmaHigh, fromIndex(below+tileRows+1))} {
			left = min(left, t.lattice.locate(r.MuLow, sigma).corner().column)
			right = max(right, t.lattice.locate(r.MuHigh, sigma).corner().column+1)
		}
		for mu := (node{column: left}).tile().Mu; mu <= (node{column: right}).tile().Mu; mu++ {
			tiles = append(tiles, Tile{mu, tileRow})
		}
	}
	return tiles
}

// storedNode is the encoding of a node's filter.
type storedNode struct {
	Used     uint8
	Fallback bool
	Sections [maxSections]section
}

// checksum returns the hash that ends an encoded tile. It also covers the neuron, the mode, the tile's
// place and the revision, so that a tile of another table is refused like a damaged one.
func (t *Table) checksum(tile Tile, nodes []byte) []byte {
	neuron, _ := json.Marshal(t.neuron) // a valid neuron is finite
	sum := sha256.Sum256(append(fmt.Appendf(nil, "eta/%d/%s/%s/%s/", Revision, t.mode, neuron, tile), nodes...))
	return sum[:]
}

// Export matches the nodes that a tile lacks and encodes it: for each node, row by row, a byte for the
// sections in use, one that marks a fallback, and four little-endian float64 per section; then a SHA-256.
func (t *Table) Export(tile Tile) ([]byte, error) {
	nodes, err := tile.nodes()
	if err != nil {
		return nil, err
	}
	stored := make([]storedNode, len(nodes))
	for i, n := range nodes {
		filter := t.filterAt(n)
		stored[i] = storedNode{uint8(filter.used), filter.fallback, filter.sections}
	}
	data, err := binary.Append(nil, binary.LittleEndian, stored)
	return append(data, t.checksum(tile, data)...), err
}

// Import takes in what Export returned, which spares matching those nodes again.
func (t *Table) Import(tile Tile, data []byte) error {
	nodes, err := tile.nodes()
	if err != nil {
		return err
	}
	stored := make([]storedNode, len(nodes))
	size, err := binary.Decode(data, binary.LittleEndian, stored)
	if err != nil || !bytes.Equal(data[size:], t.checksum(tile, data[:size])) {
		return fmt.Errorf("eta tile %s is damaged, or is that of another neuron, mode or revision", tile)
	}
	for i, s := range stored {
		filter := &cascade{sections: s.Sections, used: int(s.Used), fallback: s.Fallback}
		if !filter.stable() {
			return fmt.Errorf("eta tile %s holds a filter that is not stable", tile)
		}
		t.nodes.Add(nodes[i], filter)
	}
	return nil
}
