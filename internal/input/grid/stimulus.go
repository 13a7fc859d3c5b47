package grid

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/input/textfile"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

const noStimulus = "none"

// stimulusSpec takes a shape or a file, which the model holds as a shape and a table.
var stimulusSpec = param.Declare(param.Population, param.Spec{
	Name: "stimulus", Default: noStimulus, Choices: []string{noStimulus, "step", "pulse", "sine", "noise"},
	Help:     "input that changes in time, or a CSV file of time and value",
	Synonyms: []string{"shape", "stimulus-shape", "stimulus-kind", "stimulus-type", "stimulus-file", "stimulus-csv", "stimulus-path", "stimulus-table"},
})

// stimulusDetails are the fields of a stimulus besides its shape.
var stimulusDetails = []string{param.Target.Name, param.Amplitude.Name, param.Onset.Name, param.Width.Name, param.Frequency.Name, param.StimulusRegions.Name}

func isStimulusField(key string) bool {
	return key == stimulusSpec.Name || slices.Contains(stimulusDetails, key)
}

// parseStimuli parses a list of shapes and files. An item with a dot or a slash is a file.
func (g *Grid) parseStimuli(e Entry) ([]value, error) {
	if e.Table != nil {
		return []value{{text: "table-" + e.Table.digest(), table: e.Table}}, nil
	}
	var values []value
	for item := range strings.SplitSeq(e.Text(), ",") {
		item = strings.TrimSpace(item)
		if strings.ContainsAny(item, `./\`) {
			v, err := g.stimulusFile(e.FilePath(item))
			if err != nil {
				return nil, err
			}
			values = append(values, v)
		} else if err := stimulusSpec.CheckChoice(textfile.Key(item)); err != nil {
			return nil, param.Errorf("%v, or name a CSV file", err)
		} else {
			values = append(values, value{text: textfile.Key(item)})
		}
	}
	return distinct(values), nil
}

func (b *builder) stimuli(p *part) []model.Stimulus {
	var all []model.Stimulus
	first := b.winner(p, stimulusSpec.Name)
	for i, prefix := range stimulusPrefixes {
		shape := b.winner(p, prefix+stimulusSpec.Name)
		switch {
		case i > 0 && shape == nil:
		case i > 0 && first != nil && first.Rank > shape.Rank && b.chosen[first.id].text == noStimulus:
			// "none" from a higher rank switches off the whole list, and not only its first stimulus.
			for _, field := range append([]string{stimulusSpec.Name}, stimulusDetails...) {
				b.override(p, first, prefix+field)
			}
			b.differs[first.id] = true
		default:
			if s := b.stimulus(p, prefix); s.Shape != noStimulus {
				all = append(all, s)
			}
		}
	}
	return all
}

func (b *builder) stimulus(p *part, prefix string) model.Stimulus {
	shape := b.take(p, prefix+stimulusSpec.Name, defaultOf(stimulusSpec))
	for _, field := range stimulusDetails {
		b.skip(p, prefix+field, prefix+stimulusSpec.Name) // this has no effect on those that are taken below
	}
	s := model.Stimulus{Shape: model.Shape(shape.text)}
	if shape.text == noStimulus {
		return s
	}
	if b.has(p, prefix+param.StimulusRegions.Name) {
		if chosen := b.take(p, prefix+param.StimulusRegions.Name, value{}); p.region == noRegion || chosen.regional.Values[p.region] == 0 {
			return model.Stimulus{Shape: noStimulus}
		}
	}
	reaches := true // a column of amplitudes leaves out the regions for which it has 0
	required := func(spec param.Spec) float64 {
		v := b.take(p, prefix+spec.Name, defaultOf(spec))
		if v.text == "" {
			b.failIn(p, param.Errorf("a %s stimulus needs its %s (%s)", s.Shape, spec.Name, cmp.Or(spec.Unit, "in its target's unit")))
		}
		if spec.Name == param.Amplitude.Name {
			reaches = !v.isLocal || v.number != 0
			b.checkTargetUnit(p, s.Target, v.unit)
			if _, isNamed := b.modelOf(p); isNamed && v.isBare && s.Target == model.TargetMu {
				b.ambiguousIn(p, "amplitude = %s has no unit: write %[1]spA, %[1]snA or %[1]smV", v.text)
			}
		}
		return b.inModelUnits(p, spec, v, b.tau)
	}
	if table := shape.table; table != nil {
		s.Shape, s.Target = model.Table, model.Target(b.take(p, prefix+param.Target.Name, value{text: table.defaultTarget()}).text)
		b.checkTargetUnit(p, s.Target, table.Unit)
		s.Times = scaleAndShift(table.Times, 1, required(param.Onset))
		factor := b.take(p, prefix+param.Amplitude.Name, numberValue(1))
		s.Values = scaleAndShift(table.Values, b.inModelUnits(p, param.Amplitude, factor, b.tau), 0)
		return s
	}
	s.Target = model.Target(b.take(p, prefix+param.Target.Name, defaultOf(param.Target)).text)
	s.Amplitude = required(param.Amplitude)
	switch s.Shape {
	case model.Sine:
		s.Frequency = required(param.Frequency)
	case model.Noise:
		s.Width = required(param.Width)
	case model.Pulse:
		s.Onset, s.Width = required(param.Onset), required(param.Width)
	default:
		s.Onset = required(param.Onset)
	}
	if !reaches {
		s.Shape = noStimulus
	}
	return s
}

// warnOfClipping points out stimuli that can take the Poisson rate or the noise below 0, where the
// engines hold it. The input then has another shape and mean than the user asked for.
func (b *builder) warnOfClipping(p model.Population) {
	lowest := map[model.Target]float64{model.TargetPoissonRate: p.Input.FirstPoissonRate(), model.TargetSigma: p.Input.Sigma}
	if p.Input.Rate > 0 {
		lowest[model.TargetSigma] = math.Inf(1) // theory has yet to find it
	}
	for _, s := range p.Input.Stimuli {
		if s.Target != model.TargetMu {
			low, _ := s.Span()
			lowest[s.Target] += low
		}
	}
	for _, target := range []model.Target{model.TargetPoissonRate, model.TargetSigma} {
		if lowest[target] < 0 {
			b.warn(warning.ClippedStimulus, "a stimulus can take the %s of %s below 0, where it is cut off, which distorts the stimulus and raises the mean input: lower the amplitude, or raise %[1]s",
				target, p.Name)
		}
	}
}

// amplitudeUnit returns the unit into which the text of an amplitude is converted: Hz if it names a
// rate, mV if it names a potential, and else none.
func amplitudeUnit(text string) string {
	switch text = strings.ToLower(text); {
	case strings.Contains(text, "hz"):
		return param.PoissonRate.Unit
	case strings.Contains(text, "v"):
		return param.Mu.Unit
	}
	return ""
}

func unitOf(target model.Target) string {
	spec, _ := param.Lookup(string(target))
	return spec.Unit
}

func (b *builder) checkTargetUnit(p *part, target model.Target, unit string) {
	isCurrent := unit == picoampere && target == model.TargetMu
	if unit != "" && unit != unitOf(target) && !isCurrent {
		b.failIn(p, param.Errorf("the stimulus is given in %s, but its target %s is in %s", unit, target, unitOf(target)))
	}
}

// scaleAndShift returns the column itself if nothing changes, so that the points share its memory.
func scaleAndShift(column []float64, factor, offset float64) []float64 {
	if factor == 1 && offset == 0 {
		return column
	}
	result := make([]float64, len(column))
	for i, x := range column {
		result[i] = float64(x*factor) + offset // the conversion forbids a fused multiply-add
	}
	return result
}
