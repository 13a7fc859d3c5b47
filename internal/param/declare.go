package param

import (
	"cmp"
	"iter"
	"reflect"
	"slices"
	"strings"
	"sync"
)

// Owner is what a parameter belongs to. It is a set, since tau-syn has two owners.
type Owner int

// The owners. Population, Projection and Network together are the model.
const (
	Population Owner = 1 << iota
	Projection
	Network
	Run

	AnyOwner = Population | Projection | Network | Run
)

// standardColumns are the parameters that every summary has a column for, in the order of columns
// and labels. They are hashed into the revision of a stored campaign, so this list never changes.
// Any other parameter follows them, and only where the user gives it.
var standardColumns = strings.Fields(`kj j n k mu sigma mu-ext sigma-ext rate poisson-rate poisson-weight
	neuron vt delta floor tau threshold reset refractory delay-min delay-tau
	stimulus target amplitude onset width frequency fixed-point
	eta duration warmup start bin step segment seed replicas record-spikes`)

var (
	declared []Spec
	byStruct = map[string][]binding{} // the parameters that have a Field, by the name of its struct
)

type binding struct {
	spec  *Spec
	field string
	index int
}

// IsStandard reports whether every summary has a column for the named parameter.
func IsStandard(name string) bool { return slices.Contains(standardColumns, name) }

// Declare adds a parameter to the product. Call it only to initialise a package-level variable.
func Declare(owner Owner, s Spec) Spec {
	s.Owner, s.Standard = owner, IsStandard(s.Name)
	declared = append(declared, s)
	for path := range strings.FieldsSeq(s.Field) {
		structName, field, _ := strings.Cut(path, ".")
		byStruct[structName] = append(byStruct[structName], binding{spec: &s, field: field})
	}
	return s
}

// All returns every parameter, in the order of labels and columns.
func All() []Spec {
	position := func(s Spec) int {
		if !s.Standard {
			return len(standardColumns)
		}
		return slices.Index(standardColumns, s.Name)
	}
	return slices.SortedStableFunc(slices.Values(declared), func(a, b Spec) int { return cmp.Compare(position(a), position(b)) })
}

// Lookup returns the parameter with the given name.
func Lookup(name string) (Spec, bool) {
	if i := slices.IndexFunc(declared, func(s Spec) bool { return s.Name == name }); i >= 0 {
		return declared[i], true
	}
	return Spec{}, false
}

// BoundFields yields each parameter whose Field lies directly in the given struct, with that field.
// The fields can be set if the struct is given by pointer.
func BoundFields(structOrPointer any) iter.Seq2[Spec, reflect.Value] {
	value := reflect.Indirect(reflect.ValueOf(structOrPointer))
	return func(yield func(Spec, reflect.Value) bool) {
		for _, b := range bindingsOf(value.Type()) {
			if !yield(*b.spec, value.Field(b.index)) {
				return
			}
		}
	}
}

// indexed holds the bindings of each type with the positions of their fields, since finding a field by its
// name would take longer than all else that is done with a projection.
var indexed sync.Map

func bindingsOf(t reflect.Type) []binding {
	if known, isKnown := indexed.Load(t); isKnown {
		return known.([]binding)
	}
	bindings := slices.Clone(byStruct[t.Name()])
	for i, b := range bindings {
		field, _ := t.FieldByName(b.field)
		bindings[i].index = field.Index[0]
	}
	indexed.Store(t, bindings)
	return bindings
}

// CheckBoundFields refuses the first number of a struct that lies outside its parameter's range.
func CheckBoundFields(structOrPointer any) error {
	value := reflect.Indirect(reflect.ValueOf(structOrPointer))
	for _, b := range bindingsOf(value.Type()) {
		if b.spec.ByRule {
			continue
		}
		field := value.Field(b.index)
		if field.Kind() == reflect.String || field.IsZero() && !b.spec.Standard { // zero stands for the default
			continue
		}
		if err := b.spec.Check(field.Convert(reflect.TypeFor[float64]()).Float()); err != nil {
			return err
		}
	}
	return nil
}
