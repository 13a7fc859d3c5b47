package snn

import (
	"encoding/binary"
	"slices"
)

// stateCodec is a snapshot being measured, written or, from the front, read.
type stateCodec struct {
	data                       []byte
	size                       int
	measuring, reading, failed bool
}

type number interface {
	uint8 | uint16 | uint32 | uint64 | int64 | float32 | float64
}

// fields measures, writes or reads the values. After a failure it does nothing.
func fields[T number](c *stateCodec, values []T) {
	var err error
	switch {
	case len(values) == 0 || c.failed:
	case c.measuring:
		c.size += binary.Size(values)
	case c.reading:
		var used int
		used, err = binary.Decode(c.data, binary.LittleEndian, values)
		c.data = c.data[used:]
	default:
		c.data, err = binary.Append(c.data, binary.LittleEndian, values)
	}
	c.failed = c.failed || err != nil
}

func field[T number](c *stateCodec, value *T) {
	one := []T{*value}
	fields(c, one)
	*value = one[0]
}

// indices codes values that must lie below a limit.
func (c *stateCodec) indices(values []uint32, limit int) {
	fields(c, values)
	c.failed = c.failed || len(values) > 0 && int64(slices.Max(values)) >= int64(limit)
}

// list codes indices of varying number.
func (c *stateCodec) list(values *[]uint32, limit int) {
	length := uint32(len(*values))
	field(c, &length)
	if c.reading {
		c.failed = c.failed || int64(length) > int64(len(c.data))
		if c.failed {
			return
		}
		*values = append((*values)[:0], make([]uint32, length)...)
	}
	c.indices(*values, limit)
}

// optional codes values that are nil, or all zero, most of the time.
func (c *stateCodec) optional(values *[]uint32, length int) {
	var present uint8
	if len(*values) > 0 && slices.Max(*values) > 0 {
		present = 1
	}
	field(c, &present)
	if c.reading {
		*values = nil
		if present != 0 {
			*values = make([]uint32, length)
		}
	}
	if present != 0 {
		fields(c, *values)
	}
}
