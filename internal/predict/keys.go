package predict

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"math"
	"reflect"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// Folder returns the first element of the keys of a network's parts. Networks that differ only in their
// stimuli or sizes share one, since they share their poles.
func Folder(net model.Network) string { return digest(unsized(net)) }

// Part names a piece of a prediction.
type Part string

// The parts, in the order in which they are found.
const (
	fixedPointsPart  Part = "fixed-points"
	besideHeldPart   Part = "beside-held"
	stabilityPart    Part = "stability"
	spectraPart      Part = "spectra"
	correlationsPart Part = "correlations"
)

// keyOf names a part of a network's prediction by all that it follows from.
func keyOf(net model.Network, part Part, inputs ...any) string {
	return fmt.Sprintf("%s/%s%d-%s", Folder(net), part, Revision, digest(inputs))
}

// steady returns the network without its stimuli, which theory leaves out.
func steady(net model.Network) model.Network {
	net.Populations = slices.Clone(net.Populations)
	for i := range net.Populations {
		net.Populations[i].Input.Stimuli = nil
	}
	return net
}

// unsized also clears the sizes, unless a rule of connection turns them into in-degrees or their spread.
func unsized(net model.Network) model.Network {
	net = steady(net)
	if !slices.ContainsFunc(net.Projections, func(p model.Projection) bool { return p.P != 0 || p.Rule != "" }) {
		for i := range net.Populations {
			net.Populations[i].N = 0
		}
	}
	return net
}

// digest hashes plain data. Printing the numbers as JSON would take ten times as long, and a copy of the network.
func digest(value any) string {
	d := digester{sum: sha256.New()}
	d.add(reflect.ValueOf(value))
	d.sum.Write(d.pending)
	return hex.EncodeToString(d.sum.Sum(nil)[:16])
}

type digester struct {
	sum     hash.Hash
	pending []byte
}

func (d *digester) number(x uint64) { d.pending = binary.AppendUvarint(d.pending, x) }

// add treats alike what a round trip through JSON does: an empty slice and nil, and the two zeros.
func (d *digester) add(v reflect.Value) {
	switch v.Kind() {
	case reflect.Float64:
		if x := v.Float(); x == 0 {
			d.pending = append(d.pending, 0)
		} else {
			d.pending = binary.LittleEndian.AppendUint64(append(d.pending, 1), math.Float64bits(x))
		}
	case reflect.Int:
		d.number(uint64(v.Int()))
	case reflect.String:
		d.number(uint64(v.Len()))
		d.pending = append(d.pending, v.String()...)
	case reflect.Struct:
		for i := range v.NumField() {
			d.add(v.Field(i))
		}
	case reflect.Slice, reflect.Array:
		d.number(uint64(v.Len()))
		for i := range v.Len() {
			if d.add(v.Index(i)); len(d.pending) > 1<<12 {
				d.sum.Write(d.pending)
				d.pending = d.pending[:0]
			}
		}
	case reflect.Pointer, reflect.Interface:
		if d.add(reflect.ValueOf(v.IsNil())); !v.IsNil() {
			d.add(v.Elem())
		}
	default:
		d.pending = fmt.Appendf(d.pending, "%v;", v)
	}
}
