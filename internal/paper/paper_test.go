package paper

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/analysis"
	"github.com/mesosweep/mesosweep/internal/dev/reference"
	"github.com/mesosweep/mesosweep/internal/report"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/eta"
	"github.com/mesosweep/mesosweep/solver/model"
)

func TestCampaign(t *testing.T) {
	full, quick := Campaign(false, 7), Campaign(true, 7)
	var labels []string
	for i, p := range full.Points {
		short := quick.Points[i].Recipe
		labels = append(labels, p.Label)
		if p.Recipe.Run.Seed != 7 || p.Value("seed") != "7" || short.Run != p.Recipe.Run || short.Duration >= p.Recipe.Duration {
			t.Errorf("%s: the full run %+v does not continue the quick one %+v", p.Label, p.Recipe, short)
		}
		if spiking := slices.Contains(short.Engines, model.SNN); spiking != (short.Network.Populations[0].N < large) || !slices.Contains(p.Recipe.Engines, model.SNN) {
			t.Errorf("%s has the engines %v, and %v when quick", p.Label, p.Recipe.Engines, short.Engines)
		}
	}
	for _, want := range []string{"default", "kj=10_n=1000", "kj=12_n=100000", "n=1000_eta=white", "kj=12_n=1000_eta=paper"} {
		if !slices.Contains(labels, want) {
			t.Errorf("%s is not among %v", want, labels)
		}
	}
}

func TestAnnotateWithoutResults(t *testing.T) {
	var c report.Report
	for i, p := range Campaign(false, 1).Points {
		c.Points = append(c.Points, sweep.Result{Point: p, Summary: sweep.Summary{Status: []string{sweep.Failed, sweep.Pending}[i%2]}})
	}
	if err := Annotate(&c, nil); err != nil {
		t.Fatal(err)
	}
	for _, claim := range c.Claims {
		want, texts := report.Inconclusive, []string{"Not measured"}
		if strings.HasPrefix(claim.Claim, "The Hopf") {
			want, texts = report.Differs, []string{"10.2226 mV", "15.196 Hz", "10.671 mV", "14.326 mV"}
		}
		for _, text := range texts {
			if said := claim.Measured + claim.Note; claim.Verdict != want || !strings.Contains(said, text) || strings.Contains(said, "NaN") {
				t.Errorf("want %s and %q: %+v", want, text, claim)
			}
		}
	}
	var written []string
	if err := report.Write(c, func(path string, _ []byte) error { written = append(written, path); return nil }); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"claims.csv", "figures/fig1.svg", "figures/fig2.pdf", "figures/fig3.csv", "figures/fig4.svg"} {
		if !slices.Contains(written, want) {
			t.Errorf("%s is not among %v", want, written)
		}
	}
}

func TestGrowthRateIsThePolesRealPart(t *testing.T) {
	for _, row := range reference.Table("poles.csv") {
		if kj, want := row.Float("kj"), row.Float("re_per_s"); kj == critical {
			if got, err := growthRate(kj); err != nil || math.Abs(got-want) > 0.05 {
				t.Errorf("got %g/s, want %g: %v", got, want, err)
			}
			return
		}
	}
	t.Error("the reference lacks this coupling")
}

// world makes up the results of a campaign in which the paper is right throughout, or wrong.
func world(right bool) outcomes {
	all := outcomes{}
	for _, s := range settings() {
		scale, verdict, white, snnCost := 1e4/float64(s.n), "agree", 3.0, 100.0
		if !right {
			scale, verdict, white, snnCost = 1/scale, "differ", 1, 0.5
		}
		comparison := sweep.Comparison{Verdict: verdict, Distance: new(0.3), NoiseFloor: new(0.2)}
		o := outcome{engines: engines, cost: map[string]float64{model.SFP: 1, model.SNN: snnCost}}
		o.Comparison = comparison
		for _, source := range []string{model.SFP, model.SNN, sweep.Linear} {
			spectrum := sweep.Spectrum{Origin: sweep.Origin{Source: source}, FreqStep: 0.25, LowFactor: 0.9, HighFactor: 1.1}
			for i := range 4000 {
				power, off := 1.0, (float64(i+1)/4-30)/math.Sqrt(scale)
				if source != sweep.Linear {
					power += 1000 / (1 + 4*off*off)
				}
				if source == model.SFP && s.eta == eta.White {
					power *= white
				}
				spectrum.Power = append(spectrum.Power, float32(power))
			}
			o.curves.Spectra = append(o.curves.Spectra, spectrum)
			o.Sources = append(o.Sources, sweep.Source{Name: source, Variance: scale, PeakFreq: new(15.0), Linear: &comparison})
		}
		all[s] = o
	}
	return all
}

func TestVerdictsFollowTheData(t *testing.T) {
	partial := world(true)
	for s := range partial {
		if s.n == large || s.eta == eta.White {
			partial[s] = outcome{engines: engines}
		}
	}
	for want, all := range map[string]outcomes{report.Holds: world(true), report.Differs: world(false), report.Inconclusive: partial} {
		claims := []report.Claim{all.enginesMatch(), all.linearTheoryHolds(), all.varianceScales(), all.harmonicGrows(), all.peaksBroaden(), all.whiteOverestimates()}
		if want != report.Inconclusive {
			claims = append(claims, all.sfpIsCheaper())
		}
		for _, claim := range claims {
			if claim.Verdict != want || strings.Contains(claim.Measured+claim.Note, "NaN") {
				t.Errorf("want %s: %+v", want, claim)
			}
		}
	}
}

func TestWidthOfALorentzian(t *testing.T) {
	const halfWidth = 0.5
	b := band{step: 0.01}
	for i := -50_000; i <= 50_000; i++ {
		off := float64(i) * b.step / halfWidth
		b.power = append(b.power, 1/(1+off*off))
	}
	if got, want := b.width().value, 2*math.Pi*halfWidth; math.Abs(got/want-1) > 0.002 { // the tails beyond ±500 Hz are missing
		t.Errorf("got %g Hz, want %g", got, want)
	}
}

func TestErrorOfABandIsItsScatter(t *testing.T) {
	const runs, bin = 200, 1.0
	random := rand.New(rand.NewPCG(5, 6))
	squares := 0.0
	for range runs {
		trace := make([]float32, 10_000)
		for i := range trace {
			trace[i] = float32(random.NormFloat64())
		}
		welch, err := analysis.NewWelch(bin, 0.5)
		if err != nil {
			t.Fatal(err)
		}
		welch.Add(trace)
		s := welch.Spectrum()
		stored := sweep.Spectrum{FreqStep: s.Step, Power: analysis.Coarsen(s.Power, 1)}
		stored.LowFactor, stored.HighFactor = s.Confidence()
		total := bandOf(stored, 101, 151).total()
		deviation := (total.value - 2*50*bin/1000) / total.stdErr
		squares += deviation * deviation
	}
	if rms := math.Sqrt(squares / runs); math.Abs(rms-1) > 4/math.Sqrt(2*runs) {
		t.Errorf("estimates lie %g standard errors from the truth", rms)
	}
}
