package closure

import "github.com/mesosweep/mesosweep/solver/synapse"

// This file passes trains through terminals. Tables count equal spikes, so what a terminal sends is cut into quanta.

// sparseRate, in Hz, is that below which trains are nearly Poisson ones.
const sparseRate = 1

// quantumOf returns an amount so small that rounding adds about 1% to a link's variance.
func quantumOf(l synapse.Link) float64 {
	const usualRate, quanta = 10, 4 // Hz; in a spike at that rate
	amount, _ := l.Terminal.Amounts(usualRate)
	return amount / quanta
}

// outlet is a head's terminals of one kind, with the quantum in which their output is counted.
type outlet struct {
	class    int
	terminal synapse.Terminal
	quantum  float64
}

func (it *iteration) outletOf(port Port, in input) outlet {
	return outlet{it.Heads[it.ClassOf[in.Population]], port.Terminal, in.Quantum}
}

// outlets lists them, and gives the index of each.
func (it *iteration) outlets() (outlets []outlet, index map[outlet]int) {
	index = map[outlet]int{}
	for _, c := range it.Classes {
		for _, ch := range c.Channels {
			if !ch.Terminal.HasState() {
				continue
			}
			for _, in := range ch.Inputs {
				o := it.outletOf(ch.Port, in)
				if _, listed := index[o]; !listed {
					index[o], outlets = len(outlets), append(outlets, o)
				}
			}
		}
	}
	return outlets, index
}

// sending is what the latest trains send through each outlet.
type sending struct {
	index      map[outlet]int
	quanta     [][]train
	efficacies []float64
	timings    [][]complex128 // in a round that is averaged, of the outlets that are plastic and send enough
}

func (s *simulating) send() sending {
	outlets, index := s.outlets()
	sent := sending{index, make([][]train, len(outlets)), make([]float64, len(outlets)), make([][]complex128, len(outlets))}
	_ = s.crew.each(len(outlets), func(i int) error {
		o, trains := outlets[i], s.fired[outlets[i].class]
		rate := meanRate(trains, s.clock)
		sent.quanta[i], sent.efficacies[i] = o.pass(trains, s.clock), 1
		if forPoisson, _ := o.terminal.Sent(rate); forPoisson > 0 {
			sent.efficacies[i] = o.quantum * meanRate(sent.quanta[i], s.clock) / forPoisson
		}
		if s.isAveraged && min(rate, s.Rates[o.class]) > sparseRate && o.isPlastic() && len(trains) > 1 {
			if sent.timings[i] = o.timing(trains, sent.quanta[i], sent.efficacies[i], s.clock, s.bands); s.Held {
				o.removeStatic(sent.timings[i], rate, s.bands)
			}
		}
		return nil
	})
	return sent
}

// pass returns the quanta of one period of each train, once its terminal has settled into that period.
func (o outlet) pass(trains []train, c clock) (quanta []train) {
	const settling = 3 // time constants
	period, rate := int64(c.steps()), meanRate(trains, c)
	first := -min(int64(settling*o.terminal.Memory()/c.step())+1, 4*period)
	if rate < sparseRate { // a lone spike would find the trace of its own copy, a period before
		first = 0
	}
	terminals, sent := o.terminal.NewTerminals(1, c.step()), new(synapse.Sent)
	owed := 0.5 // quanta, so that rounding errors do not add up
	for _, t := range trains {
		var spikes []int64
		for turn := first/period - 1; turn <= 0; turn++ {
			for _, step := range t {
				if at := turn*period + int64(step); at >= first {
					spikes = append(spikes, at)
				}
			}
		}
		var out train
		terminals.Reset(rate, first)
		for now := first; now < period && len(spikes)+len(terminals.Opening) > 0; now++ {
			if len(terminals.Opening) == 0 {
				now = spikes[0]
			}
			for sent.Clear(); len(spikes) > 0 && spikes[0] == now; spikes = spikes[1:] {
				terminals.Fire(0, now, 0.5, sent)
			}
			terminals.End(now, sent)
			for i := 0; now >= 0 && i < len(sent.Amounts); i++ {
				for owed += float64(sent.Amounts[i]) / o.quantum; owed >= 1; owed-- {
					out = append(out, int32(now))
				}
			}
		}
		quanta = append(quanta, out)
	}
	return quanta
}
