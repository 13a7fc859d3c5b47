package model

import (
	"cmp"
	"math"

	"github.com/mesosweep/mesosweep/internal/param"
)

func (p *Projection) validate(from, to *Population) error {
	return cmp.Or(param.CheckBoundFields(p), p.validateCount(from, to), p.validateWeight(to), p.validateReceptor(), p.validatePlasticity(), p.validateDelay())
}

func (p *Projection) validateCount(from, to *Population) error {
	err := cmp.Or(param.K.Check(p.K), param.P.Check(p.P), param.Rule.CheckChoice(string(cmp.Or(p.Rule, FixedInDegree))))
	switch {
	case err != nil:
		return err
	case p.K != 0 && p.P != 0:
		return param.Errorf("k = %g and p = %g are both given: give one of them", p.K, p.P)
	case p.Rule == Bernoulli && p.K > float64(from.N):
		return param.Errorf("k = %s is out of range for rule = bernoulli, which connects a pair at most once: %s has only %d neurons", param.Format(p.K), from.Name, from.N)
	case p.Rule == FixedTotal && p.P == 1:
		return param.Errorf("p = 1 is out of range for rule = total, which would need infinitely many synapses: use rule = bernoulli")
	}
	if k, _ := p.InDegree(from.N, to.N); k > param.K.Max {
		return param.Errorf("p = %g gives each neuron %.0f synapses: the limit is %s", p.P, k, param.Format(param.K.Max))
	}
	return nil
}

func (p *Projection) validateWeight(to *Population) error {
	err := cmp.Or(param.J.Check(p.J), param.TauSyn.Check(p.TauSyn),
		param.Conductance.Check(p.Conductance), param.Reversal.Check(p.Reversal))
	switch {
	case err != nil || p.Conductance == 0:
		return err
	case p.J != 0:
		return param.Errorf("j = %g mV and conductance = %g are both given: give one of them", p.J, p.Conductance)
	case p.TauSyn == 0:
		return param.Errorf("conductance = %g needs a tau-syn above 0", p.Conductance)
	case to.Input.Total:
		return param.Errorf("population %s receives a conductance, so its total input cannot be held: give it mu-ext and sigma-ext in place of mu, sigma or rate", to.Name)
	}
	return nil
}

func (p *Projection) validateDelay() error {
	err := cmp.Or(param.DelayMin.Check(p.DelayMin), param.DelayTau.Check(p.DelayTau), param.DelayMean.Check(p.DelayMean), param.DelaySD.Check(p.DelaySD),
		param.DelayMax.Check(p.DelayMax))
	switch {
	case err != nil:
		return err
	case p.DelaySD > 0 && p.DelayMean == 0:
		return param.Errorf("delay-sd = %g ms needs a delay-mean above 0", p.DelaySD)
	case p.DelayMean > 0 && p.DelayMean < p.DelayMin:
		return param.Errorf("delay-mean = %g ms is out of range: it must be at least delay-min, %g ms", p.DelayMean, p.DelayMin)
	case p.DelayMax > 0 && p.DelayMean > 0:
		return param.Errorf("delay-max and delay-mean exclude each other: delays are uniform or normally distributed")
	case p.DelayMax > 0 && p.DelayMax < p.DelayMin:
		return param.Errorf("delay-max = %g ms is out of range: it must be at least delay-min, %g ms", p.DelayMax, p.DelayMin)
	}
	return nil
}

func (p *Projection) validateReceptor() error {
	switch err := param.TauRise.Check(p.TauRise); {
	case err != nil:
		return err
	case !(p.Magnesium >= 0) || math.IsInf(p.Magnesium, 0): // FromRest may take it beyond what a user can give
		return param.Magnesium.Check(p.Magnesium)
	case p.TauRise > 0 && p.TauSyn == 0:
		return param.Errorf("tau-rise = %g ms needs a tau-syn above 0, the time of the decay", p.TauRise)
	case p.J != 0 && p.Magnesium > 0:
		return param.Errorf("magnesium blocks a conductance, but j is a current: give conductance and reversal")
	case p.Saturation > 0 && (p.J != 0 || p.TauRise == 0):
		return param.Errorf("saturation = %g/ms needs a conductance with a tau-rise above 0", p.Saturation)
	}
	return nil
}

func (p *Projection) validatePlasticity() error {
	switch {
	case p.Release == 0 && (p.TauDepression > 0 || p.TauFacilitation > 0 || p.ReleaseRest > 0):
		return param.Errorf("tau-depression, tau-facilitation and release-rest need release, which is U: allowed is %s", param.Release.Range())
	case p.Release > 0 && p.Saturation > 0:
		return param.Errorf("release and saturation exclude each other: a synapse is plastic, or has a saturating gate")
	}
	return nil
}
