package feature

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/solver/model"
)

// basic marks a field that every consumer reads.
const basic Feature = ""

// switches gives the feature that each field of a network turns on.
var switches = map[string]Feature{
	"Population.Name": basic, "Population.Region": basic, "Population.N": basic, "Population.StartRate": basic,
	"Neuron.Tau": basic, "Neuron.Threshold": basic, "Neuron.Reset": basic,
	"Neuron.Kind":       NonlinearDrift,
	"Neuron.Refractory": RefractoryPeriod,
	"Neuron.Floor":      Floor,
	"Input.Total":       basic, "Input.Mu": basic, "Input.Sigma": basic, "Input.Rate": basic,
	"Input.PoissonRate": PoissonInput,
	"Input.Stimuli":     Stimulus,
	"Projection.From":   basic, "Projection.To": basic, "Projection.K": basic, "Projection.J": basic, "Projection.DelayMin": basic,
	"Projection.DelayTau": ExponentialDelay,

	"Neuron.Rest": Rest, "Neuron.Shunt": Shunt, "Neuron.AdaptA": Adaptation, "Neuron.AdaptB": Adaptation,
	"Input.TauSyn": FilteredInput, "Input.PoissonTauSyn": FilteredInput, "Input.MuSD": InputSpread,
	"Projection.P": Probability, "Projection.Rule": RandomInDegree, "Projection.JCV": WeightSpread,
	"Projection.TauSyn": SynapticFilter, "Projection.Conductance": Conductance, "Projection.DelayMean": NormalDelay,
	"Projection.DelayMax": UniformDelay, "Projection.TauRise": RiseTime, "Projection.Magnesium": MagnesiumBlock,
	"Projection.Saturation": SaturatingGate, "Projection.Release": Plasticity, "Input.Poisson": PoissonList,
}

// details gives the fields that have an effect only once another has turned their feature on.
var details = map[string]Feature{
	"Neuron.VT": NonlinearDrift, "Neuron.Delta": NonlinearDrift,
	"Input.PoissonWeight": PoissonInput,
	"Stimulus.Shape":      Stimulus, "Stimulus.Target": Stimulus, "Stimulus.Amplitude": Stimulus, "Stimulus.Onset": Stimulus,
	"Stimulus.Width": Stimulus, "Stimulus.Frequency": Stimulus, "Stimulus.Times": Stimulus, "Stimulus.Values": Stimulus,
	"Neuron.AdaptTau": Adaptation, "Projection.Reversal": Conductance, "Projection.DelaySD": NormalDelay,
	"Projection.ReleaseRest": Plasticity, "Projection.TauDepression": Plasticity, "Projection.TauFacilitation": Plasticity,
	"Poisson.Rate": PoissonList, "Poisson.J": PoissonList, "Poisson.Conductance": PoissonList, "Poisson.Reversal": PoissonList,
	"Poisson.TauSyn": PoissonList, "Poisson.TauRise": PoissonList, "Poisson.Magnesium": PoissonList,
}

// eachField visits the fields of a struct and of the structs in it. An empty list counts as a field,
// and so do the fields of the element that it could hold.
func eachField(v reflect.Value, visit func(name string, field reflect.Value)) {
	for i := range v.NumField() {
		switch field := v.Field(i); {
		case field.Kind() == reflect.Struct:
			eachField(field, visit)
		case field.Kind() == reflect.Slice && field.Len() > 0:
			eachField(field.Index(0), visit)
		default:
			visit(v.Type().Name()+"."+v.Type().Field(i).Name, field)
			if field.Kind() == reflect.Slice && field.Type().Elem().Kind() == reflect.Struct {
				eachField(reflect.New(field.Type().Elem()).Elem(), visit)
			}
		}
	}
}

func setNonZero(field reflect.Value) {
	switch field.Kind() {
	case reflect.Pointer:
		field.Set(reflect.New(field.Type().Elem()))
	case reflect.Slice:
		field.Set(reflect.MakeSlice(field.Type(), 1, 1))
	case reflect.String:
		field.SetString(string(model.EIF))
	default:
		field.Set(reflect.ValueOf(1).Convert(field.Type()))
	}
}

func TestEveryFieldOfANetworkIsClassified(t *testing.T) {
	net := model.Paper(5, 1000)
	net.Projections[0].DelayTau = 0
	if features := Of(net); len(features) > 0 {
		t.Fatalf("the basic model uses %q", features)
	}
	eachField(reflect.ValueOf(&net).Elem(), func(name string, field reflect.Value) {
		want, known := switches[name]
		if !known && details[name] == "" {
			t.Errorf("%s is new: give it a feature, so that consumers that do not read it refuse it", name)
		}
		if want == basic {
			return
		}
		before := reflect.ValueOf(field.Interface())
		setNonZero(field)
		if got := Of(net); !slices.Contains(got, want) {
			t.Errorf("%s turns on %q, want %q", name, got, want)
		}
		field.Set(before)
	})
}

func TestAConsumerRefusesByNameWhatItLacks(t *testing.T) {
	net, support := model.Paper(5, 1000), Support{Consumer: "this engine", Features: []Feature{ExponentialDelay}}
	if err := support.Check(net); err != nil {
		t.Fatal(err)
	}
	net.Populations[0].Neuron.Refractory = 2
	err := support.Check(net)
	if !errors.Is(err, model.ErrUnsupported) || !strings.Contains(err.Error(), "this engine does not support a refractory period") {
		t.Errorf("got %v", err)
	}
}
