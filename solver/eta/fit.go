package eta

import "math"

// tolerance is the relative error of the spectrum at which the order stops rising.
const tolerance = 0.01

// fit returns the cascade of the lowest order that is within the tolerance, or else of the highest.
//
// Neighbouring nodes are interpolated, so their coefficients must be alike even where their orders
// differ. Hence every order is cut from one fit of all stages, which starts from poles that vary
// smoothly, is tethered to them, and loads its early stages first.
func fit(t *target) cascade {
	full := fitPoles(t, t.firstGuess())
	o := objective{samples: t.samples, prior: full, tether: t.tether()}
	for k := range o.thrift {
		o.thrift[k] = 1e-4
	}
	for used := 1; ; used++ {
		c := o.minimise(full.truncated(used), 0.01)
		if used == maxSections || worstError(&c, t.samples) <= tolerance {
			return c
		}
	}
}

// fitPoles fits the outputs of the stages that the guess uses, and then their poles too.
func fitPoles(t *target, guess cascade) cascade {
	const pinned = 1e6
	o := objective{samples: t.samples, prior: guess, tether: pinned, thrift: [maxSections]float64{0, 1e-4, 1e-3, 1e-2, 0.1, 1}}
	c := o.minimise(guess, 0.02)
	o.tether = t.tether()
	return o.minimise(c, 1e-3)
}

// tether scales with the errors that pull on the poles. These grow with the depth of the trough,
// and steeply once there are more ripples than stages.
func (t *target) tether() float64 {
	depth, regular := t.depth(), 0.05/t.cv
	return 4e-5 * (depth*depth + regular*regular*regular)
}

func (t *target) firstGuess() cascade { return firstGuess(t.rate, t.cv, t.bandwidth()) }

// firstGuess returns a cascade without output, whose poles suit the firing. For clockwork firing
// the exact spectrum has poles at s/rate = −2.1 ± 7.5i, −2.7 ± 13.9i, …, which jitter damps; they go
// to the first stage and from the third on. The second spans the trough, of the given bandwidth.
// For irregular firing the bandwidth takes over from the rate as the unit. The other numbers were
// tuned for low order and smooth interpolation over all kinds of neuron, at CVs from 0.06 to 2.
func firstGuess(rate, cv, bandwidth float64) cascade {
	square := cv * cv
	irregular := square / (square + 0.075)
	unit := rate + irregular*irregular*max(0, bandwidth/9-rate)
	ripple := func(x, damping, growth float64) section {
		return section{freq: unit * x, damping: unit * (damping + growth*x*square*x/(2.5+square*x))}
	}
	c := cascade{used: maxSections}
	c.stages[0] = ripple(7.7, 4.1, 1.3)
	c.stages[1] = section{freq: unit * math.Sqrt(35+20*bandwidth/unit), damping: 2.25*bandwidth + 10*irregular*unit}
	shift := 6 * square / (square + 0.02)
	for k := range maxSections - 2 {
		x := float64(k)
		c.stages[k+2] = ripple(14.2+4.3*x+shift*(1+0.3*x), 4+x, 0.5)
	}
	return c
}
