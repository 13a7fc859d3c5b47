package theory

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/synapse"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Linear is a network linearised about a fixed point. With L(s) the matrix of loop gains, its poles
// are where I − L is singular, and its cross-spectra are (I − L)⁻¹ diag(rate · renewal/N) (I − L)⁻ᴴ.
// The spectra describe a real network only where the fixed point is stable. It is safe for
// concurrent use.
type Linear struct {
	cells  []*Cell        // the distinct ones
	cellOf []int          // per population
	sizes  []float64      // per population
	links  []synapse.Link // between populations that fire

	delays  []synapse.Kernel // the distinct ones
	delayOf []int            // per link
}

// Linearise prepares the linear theory of a network as Resolve returns it.
func Linearise(r model.Resolved) (*Linear, error) {
	if len(r.FixedPoint) != len(r.Network.Populations) {
		return nil, param.Errorf("the fixed point has %d states for %d populations", len(r.FixedPoint), len(r.Network.Populations))
	}
	// The inputs play no part here, and derived ones may lie beyond what a user could give.
	bare := r.Network
	bare.Populations = slices.Clone(bare.Populations)
	var err error
	for i, s := range r.FixedPoint {
		bare.Populations[i].Input = model.Input{}
		err = cmp.Or(err, checkMoments(s.Mu, s.Sigma))
	}
	if err = cmp.Or(bare.Validate(), err); err != nil {
		return nil, err
	}
	return linearise(r), nil
}

func linearise(r model.Resolved) *Linear {
	l, cache := new(Linear), cellCache{}
	cellIndex, delayIndex := map[*Cell]int{}, map[synapse.Kernel]int{}
	for i, p := range r.Network.Populations {
		cell := cache.get(p.Neuron, r.FixedPoint[i].Mu, r.FixedPoint[i].Sigma)
		l.cellOf, l.sizes = append(l.cellOf, enlist(&l.cells, cellIndex, cell)), append(l.sizes, float64(p.N))
	}
	for _, k := range synapse.Links(r.Network) {
		if l.cell(k.From).rate > 0 && l.cell(k.To).rate > 0 {
			l.links, l.delayOf = append(l.links, k), append(l.delayOf, enlist(&l.delays, delayIndex, k.Kernel.In(1000)))
		}
	}
	return l
}

// enlist returns the position of x in a list of distinct values, adding it if it is new.
func enlist[T comparable](list *[]T, index map[T]int, x T) int {
	i, known := index[x]
	if !known {
		i = len(*list)
		index[x], *list = i, append(*list, x)
	}
	return i
}

func (l *Linear) cell(population int) *Cell { return l.cells[l.cellOf[population]] }

// loop is the workspace in which I − L(s) is put together.
type loop struct {
	*Linear
	transfers []transfer   // per distinct cell
	kernels   []complex128 // per distinct delay
	system    *matrix
}

func (l *Linear) newLoop() *loop {
	return &loop{l, make([]transfer, len(l.cells)), make([]complex128, len(l.delays)), newMatrix(len(l.cellOf))}
}

// inert stands for a cell that takes no part in the loop.
var inert = transfer{survival: 1, gauge: 1}

// assemble sets the system to diag(survival) · (I − L), given the transfers at s.
func (w *loop) assemble(s complex128) {
	for i, d := range w.delays {
		w.kernels[i] = d.Transform(s)
	}
	w.system.clear()
	for i, c := range w.cellOf {
		w.system.rows[i][i] = w.transfers[c].survival
	}
	for i := range w.links {
		k := &w.links[i]
		t := &w.transfers[w.cellOf[k.To]]
		w.system.rows[k.To][k.From] -= w.kernels[w.delayOf[i]] * (scale(k.Mu, t.toMu) + scale(k.Variance, t.toVariance))
	}
}

// mixing fills in how much of each population's own noise, of unit power, reaches each rate.
func (w *loop) mixing(freq float64, mix [][]complex128) {
	s := angular(freq)
	for i, c := range w.cells {
		if w.transfers[i] = inert; c.rate > 0 {
			w.transfers[i] = c.transfer(s, usualDepth)
		}
	}
	w.assemble(s)
	w.system.factorise()
	for i, row := range mix {
		c, t := w.cell(i), w.transfers[w.cellOf[i]]
		clear(row)
		row[i] = scale(math.Sqrt(c.rate*c.renewal(freq, t)/w.sizes[i]), t.survival)
	}
	w.system.solve(mix)
}

func inner(a, b []complex128) (sum complex128) {
	for k, x := range a {
		sum += x * cmplx.Conj(b[k])
	}
	return sum
}

// CrossSpectra returns the two-sided cross-spectral densities of the populations' rates, in Hz²/Hz.
// Element [i][j] is the mean of Xi · conj(Xj), so its phase is positive when i leads j.
func (l *Linear) CrossSpectra(freq float64) [][]complex128 {
	mix, cross := square(len(l.cellOf)), square(len(l.cellOf))
	l.newLoop().mixing(freq, mix)
	for i := range cross {
		for j := range i + 1 {
			cross[i][j] = inner(mix[i], mix[j])
			cross[j][i] = cmplx.Conj(cross[i][j])
		}
	}
	return cross
}

// Spectra returns the diagonal of CrossSpectra as power[population][frequency], and its elements
// for the given pairs of population indices as cross[pair][frequency]. Where the frequencies lie
// densely it interpolates, to a relative error of about 1e-6.
func (l *Linear) Spectra(freqs []float64, pairs [][2]int) (power [][]float64, cross [][]complex128) {
	count := len(l.cellOf)
	w, mix := l.newLoop(), square(count)
	values := tabulate(freqs, count+len(pairs), func(freq float64, values []complex128, sizes []float64) {
		w.mixing(freq, mix)
		for i, row := range mix {
			values[i] = inner(row, row)
			sizes[i] = real(values[i])
		}
		for k, pair := range pairs {
			values[count+k] = inner(mix[pair[0]], mix[pair[1]])
			sizes[count+k] = math.Sqrt(sizes[pair[0]]) * math.Sqrt(sizes[pair[1]])
		}
	})
	power = make([][]float64, count)
	for i := range power {
		power[i] = make([]float64, len(freqs))
		for k, x := range values[i] {
			power[i][k] = max(real(x), 0)
		}
	}
	return power, values[count:]
}
