package sfp

import (
	"slices"

	"github.com/mesosweep/mesosweep/solver/synapse"
)

// outlet is a population's terminals of one kind. It turns the population's rate into two others, at which
// amounts and their squares are sent. Their histories follow those of the populations.
type outlet struct {
	synapse.ResourceStepper
	from     int
	terminal synapse.Terminal
	efficacy efficacy
}

// historiesOf returns the histories that a link's mean and variance follow. It adds an outlet if it must.
func (l *layout) historiesOf(link *link) (amounts, squares int) {
	from, terminal := link.From, link.Terminal
	if !terminal.HasState() {
		return from, from
	}
	i := slices.IndexFunc(l.outlets, func(o outlet) bool { return o.from == from && o.terminal == terminal })
	if i < 0 {
		i, l.outlets = len(l.outlets), append(l.outlets, outlet{terminal.Stepper(l.step), from, terminal, link.efficacy})
	}
	return len(l.populations) + 2*i, len(l.populations) + 2*i + 1
}

// populationOf returns the population whose spikes a history goes back to.
func (l *layout) populationOf(history int) int {
	if history < len(l.populations) {
		return history
	}
	return l.outlets[(history-len(l.populations))/2].from
}

// withSent appends to the populations' constant rates those of the outlets.
func (l *layout) withSent(rates []float64) []float64 {
	all := slices.Clone(rates)
	for _, o := range l.outlets {
		mean, square := o.terminal.Amounts(rates[o.from])
		all = append(all, rates[o.from]*mean*o.efficacy.at(mean), rates[o.from]*square)
	}
	return all
}

// send records what an outlet sends in a step, given the mean and the mean square of the amounts.
func (r *replica) send(outlet, now int, mean, square float64) {
	o, histories := &r.outlets[outlet], r.histories[len(r.states)+2*outlet:]
	rate := *r.histories[o.from].at(now)
	*histories[0].at(now), *histories[1].at(now) = rate*mean*o.efficacy.at(mean), rate*square
}

func (r *replica) startOutlets(rates []float64) {
	for i, rate := range r.withSent(rates)[len(rates):] {
		r.histories[len(rates)+i].fill(rate)
	}
	for i, o := range r.outlets {
		r.resources[i] = o.terminal.Steady(rates[o.from])
	}
}

// forecastOutlets follows the populations' forecasts.
func (r *replica) forecastOutlets(outlets []int, now int) {
	for _, i := range outlets {
		o := &r.outlets[i]
		mean, square := o.Amounts(r.resources[i])
		r.send(i, now, mean, square)
	}
}

// advanceOutlets follows the populations' rates in the step.
func (r *replica) advanceOutlets(outlets []int, now int) {
	for _, i := range outlets {
		o := &r.outlets[i]
		mean, square := o.Advance(&r.resources[i], *r.histories[o.from].at(now), r.states[o.from].latestRate())
		r.send(i, now, mean, square)
	}
}
