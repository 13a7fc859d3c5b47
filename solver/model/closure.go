package model

// Closure says how theory and the SFP treat the input that is private to each neuron.
type Closure string

// The closures. An empty Closure means White.
const (
	White          Closure = "white"           // white noise, as in the paper
	SelfConsistent Closure = "self-consistent" // spike trains like those that the network fires
	AutoClosure    Closure = "auto"            // SelfConsistent where White would be measurably wrong
)

// Correction turns the white closure into the self-consistent one, near a fixed point. It is made by
// package closure, which also shifts each population's external mu to give the right rate.
type Correction struct {
	// Eta holds a filter for each population, through which its noise eta passes.
	Eta []Filter `json:"eta"`
	// Projections holds a filter for each of Network.Projections. Its input is the departure of the
	// source's rate from its fixed point in Hz, after the projection's delays and its synaptic filter.
	// Its output is added to the target's mu, in mV. All filters onto one population have modes with
	// the same Decay and Angular, in the same order, or none at all.
	Projections []Filter `json:"projections"`
	// Lags holds a time constant in ms for each projection, with which its variance follows its source's
	// rate. Nil stands for zeros.
	Lags []float64 `json:"lags,omitempty"`
	// Efficacies holds for each projection what its terminals really send, over what they would for Poisson trains.
	// The filters and the shift of mu include that already. The SFP reads from them how it changes between
	// anchors. Nil stands for ones.
	Efficacies []float64 `json:"efficacies,omitempty"`
	// Stimuli holds a filter for each population, with the same modes. Its input is what stimuli add to
	// mu beyond Levels, and its output is added to mu too. Nil stands for no filters.
	Stimuli []Filter `json:"stimuli,omitempty"`
	// Levels holds what stimuli add to each population's mu in this state. Nil stands for zeros.
	Levels []float64 `json:"levels,omitempty"`
	// Needs holds what stimuli must add to each mu for the network to be in this state. It is nil where the
	// network may stay in other states without them.
	Needs []float64 `json:"needs,omitempty"`
	// Others are further states that a run may visit: the same network at other levels of its stimuli or
	// at other fixed points, each with its input held constant and a Correction of its own. Only the
	// Fokker-Planck engines read them.
	Others []Resolved `json:"others,omitempty"`
}

// Lag returns a projection's element of Lags.
func (c *Correction) Lag(projection int) float64 {
	if c.Lags == nil {
		return 0
	}
	return c.Lags[projection]
}

// Anchors returns the states at which the closure was matched, beginning with r. The white one has none.
func (r Resolved) Anchors() []Resolved {
	if r.Correction == nil {
		return nil
	}
	return append([]Resolved{r}, r.Correction.Others...)
}

// fits reports whether the correction has a part for each population and projection of a network.
func (c *Correction) fits(net Network) bool {
	count := len(net.Populations)
	for _, other := range c.Others {
		if len(other.FixedPoint) != count || other.Correction == nil || !other.Correction.fits(net) {
			return false
		}
	}
	perPopulation := len(c.Eta) == count && (c.Stimuli == nil || len(c.Stimuli) == count) && (c.Levels == nil || len(c.Levels) == count) &&
		(c.Needs == nil || len(c.Needs) == count)
	return perPopulation && len(c.Projections) == len(net.Projections) && (c.Lags == nil || len(c.Lags) == len(net.Projections)) &&
		(c.Efficacies == nil || len(c.Efficacies) == len(net.Projections))
}

// Filter is a stable linear filter. Its output is Direct times its input, plus that of each mode.
type Filter struct {
	Direct float64 `json:"direct"`
	Modes  []Mode  `json:"modes,omitempty"`
}

// Mode has the impulse response exp(−Decay t) · (Cos · cos(Angular t) + Sin · sin(Angular t)), with
// t in ms. Decay is positive. Angular is 0 for a plain exponential.
type Mode struct {
	Decay   float64 `json:"decay"`
	Angular float64 `json:"angular"`
	Cos     float64 `json:"cos"`
	Sin     float64 `json:"sin"`
}

// Transform returns the filter's Laplace transform at s, which is in 1/ms.
func (f Filter) Transform(s complex128) complex128 {
	sum := complex(f.Direct, 0)
	for _, m := range f.Modes {
		shifted := s + complex(m.Decay, 0)
		sum += (complex(m.Cos, 0)*shifted + complex(m.Sin*m.Angular, 0)) / (shifted*shifted + complex(m.Angular*m.Angular, 0))
	}
	return sum
}
