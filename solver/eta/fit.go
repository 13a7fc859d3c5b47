package eta

import "math"

var (
	tether = 1e-4
	thrift = [maxSections]float64{1e-6, 1e-3, 2e-3, 4e-3, 8e-3, 1.6e-2}
	share  = 1e-3
)

// tolerance is the relative error of the spectrum at which the order stops rising.
const tolerance = 0.01

// pinned is a tether that keeps poles where they are.
const pinned = 1e6

// firstGuess returns poles that vary smoothly with the firing, and no output.
func firstGuess(rate, cv, bandwidth float64) cascade {
	irregular := cv * cv / (cv*cv + 0.25)
	scale := rate + irregular*irregular*max(0, bandwidth/6-rate)
	width := bandwidth / scale
	ripple := func(x, base float64) section {
		blur := cv * cv * x
		return section{freq: scale * x, damping: scale * (base + x*1.6*blur/(1.2+blur))}
	}
	c := cascade{used: maxSections}
	c.stages[0] = ripple(7.7, 4.1)
	c.stages[1] = section{freq: scale * math.Sqrt(80+20*width), damping: scale * (1.4*width + 25*irregular)}
	shift := 6 * cv * cv / (cv*cv + 0.02)
	for k := 2; k < maxSections; k++ {
		c.stages[k] = ripple(1.3+6.4*float64(k)+shift, 4)
	}
	return c
}

func (t *target) firstGuess() cascade { return firstGuess(t.rate, t.cv, t.bandwidth()) }

func fitPoles(t *target, guess cascade) cascade {
	o := objective{samples: t.samples, prior: guess, tether: pinned, thrift: thrift}
	c := o.minimise(guess, 0.02)
	regular := 0.05 / max(t.cv, 0.005)
	o.tether = tether * (t.depth()*t.depth() + regular*regular*regular)
	return o.minimise(c, share)
}

func fit(t *target) cascade {
	full := fitPoles(t, t.firstGuess())
	o := objective{samples: t.samples, prior: full, tether: pinned, thrift: [maxSections]float64{1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4}}
	for used := 1; ; used++ {
		c := o.minimise(full.truncated(used), 0.01)
		if used == maxSections || worstError(&c, t.samples) <= tolerance {
			return c
		}
	}
}
