package kernel

import "encoding/binary"

// ByteRow is a count for each of as many neurons.
type ByteRow = [128]uint8

// AddBytes adds counts to sums, none of which may overflow. It fetches ahead, for a caller that goes through a table of such rows.
func AddBytes(sums, counts *ByteRow) {
	if Vector {
		addBytesAVX2(sums, counts)
		return
	}
	for i := 0; i < len(sums); i += 8 {
		binary.LittleEndian.PutUint64(sums[i:], binary.LittleEndian.Uint64(sums[i:])+binary.LittleEndian.Uint64(counts[i:]))
	}
}

// Prefetch asks for a byte that will be read soon. Processors do not foresee long strides by themselves.
func Prefetch(at *uint8) {
	if Vector {
		prefetchAVX2(at)
	}
}
