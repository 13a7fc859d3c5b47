package synapse

import (
	"math"
	"slices"

	"github.com/mesosweep/mesosweep/internal/portable"
)

// Tap is the weight of a source's rate so many steps ago.
type Tap struct {
	Lag    int
	Weight float64
}

// Split returns two kernels that make this one in series. The first has its fixed, uniform or normally
// distributed delay, and the exponential one too if whole is set. The second has only time constants.
func (k Kernel) Split(whole bool) (delay, rest Kernel) {
	delay, rest = k.Delay(), Kernel{tauSyn: k.tauSyn, tauRise: k.tauRise}
	if !whole {
		delay.tau, rest.tau = 0, k.tau
	}
	return delay, rest
}

// IsSharp reports whether all the kernel's delays are the same.
func (k Kernel) IsSharp() bool { return !k.isSpread() && k.tau == 0 }

// SharpTaps returns the one or two taps of the shortest delay.
func (k Kernel) SharpTaps(step float64) []Tap {
	lag := LagOf(k.fixed, step)
	if lag.Late == 0 {
		return []Tap{{lag.Whole, 1}}
	}
	return []Tap{{lag.Whole, 1 - lag.Late}, {lag.Whole + 1, lag.Late}}
}

// MaxCornerTaps bounds the length of what CornerTaps returns. TestCornerTapsHaveTheKernelsTransform has the
// error that it leaves.
const MaxCornerTaps = 17

// CornerTaps returns a few taps that give the kernel's delays, however long they are, once their sum has passed
// twice through y ← keep · y + x. keep should forget no faster than the delays are spread.
//
// The delays' density is replaced by the nearest line with a few corners, which has the same area and mean. Its
// second difference is 0 but at the corners, and the two sums undo that difference (Heckbert 1986). They
// leak so that rounding errors fade, and the taps make up for the leak.
//
// A tap with a Lag of 0 is to be added after the two sums. It reads a forecast, whose error no later tap would cancel.
func (k Kernel) CornerTaps(step, keep float64) []Tap {
	steps := k.Delay().In(step)
	d := Delays{Lag: LagOf(k.fixed, step).Whole, kernel: steps}
	d.Slots = max(int(math.Ceil(steps.Max()))-d.Lag+1, 2)
	corners := d.corners(MaxCornerTaps-3, keep)
	heights := d.heights(corners, keep)
	// The line rises from 0 in the step before its first corner, and falls to 0 in the step after its last.
	corners, heights = slices.Concat([]int{-1}, corners, []int{d.Slots}), slices.Concat([]float64{0}, heights, []float64{0})
	taps := make([]Tap, len(corners))
	var before float64
	for i, corner := range corners {
		var slope float64
		if i+1 < len(corners) {
			slope = (heights[i+1] - heights[i]) / float64(corners[i+1]-corner)
		}
		taps[i], before = Tap{d.Lag + corner + 1, (slope - before) * power(keep, corner+1)}, slope
	}
	if now := taps[0]; now.Lag == 0 {
		taps = addTap(addTap(taps, Tap{1, 2 * keep * now.Weight}), Tap{2, -keep * keep * now.Weight})
	}
	return taps
}

func addTap(taps []Tap, t Tap) []Tap {
	if i := slices.IndexFunc(taps, func(known Tap) bool { return known.Lag == t.Lag }); i >= 0 {
		taps[i].Weight += t.Weight
		return taps
	}
	return append(taps, t)
}

// power is math.Pow with the same bits everywhere, and exact to rounding.
func power(x float64, n int) float64 {
	product := 1.0
	for ; n > 0; n, x = n/2, x*x {
		if n%2 == 1 {
			product *= x
		}
	}
	return product
}

// corners returns up to count slots, from the first to the last, between which the probabilities over keep^slot lie
// near a line.
func (d Delays) corners(count int, keep float64) []int {
	exact := func(slot int) float64 { return d.excess(slot-1) - 2*d.excess(slot) + d.excess(slot+1) }
	first, second, inner := 1-d.excess(0)+d.excess(1), exact(1), exact
	if n := d.kernel.normal; n.sd > 0 && d.kernel.tau == 0 { // the density is near enough, and far cheaper
		perKept := 1 / (n.sd * n.kept())
		inner = func(slot int) float64 {
			return perKept * portable.NormalDensity(n.standard(float64(d.Lag+slot)-d.kernel.fixed))
		}
	}
	probability := func(slot int) float64 {
		switch slot {
		case 0:
			return first
		case 1:
			return second / keep
		}
		return inner(slot) / power(keep, slot)
	}
	type piece struct {
		from, to, worst int // slots; the last is where to cut it
		miss            float64
	}
	newPiece := func(from, to int) piece {
		p, low, high := piece{from: from, to: to, miss: -1}, probability(from), probability(to)
		// A density that begins or ends with a jump does so within two slots of the ends.
		for _, slot := range []int{(from + to) / 2, (3*from + to) / 4, (from + 3*to) / 4, 1, 2, d.Slots - 3} {
			if slot <= from || slot >= to {
				continue
			}
			line := low + (high-low)*float64(slot-from)/float64(to-from)
			if miss := math.Abs(probability(slot)-line) * math.Sqrt(float64(to-from)); miss > p.miss {
				p.worst, p.miss = slot, miss
			}
		}
		return p
	}
	const negligible = 1e-7
	pieces := []piece{newPiece(0, d.Slots-1)}
	for len(pieces) < count-1 {
		worst := 0
		for i, p := range pieces {
			if p.miss > pieces[worst].miss {
				worst = i
			}
		}
		p := pieces[worst]
		if p.miss < 0 || p.miss < negligible && d.Slots > count {
			break
		}
		pieces = slices.Replace(pieces, worst, worst+1, newPiece(p.from, p.worst), newPiece(p.worst, p.to))
	}
	corners := []int{0}
	for _, p := range pieces {
		corners = append(corners, p.to)
	}
	return corners
}

// heights returns the line at its corners, such that keep^slot times it holds as much as the delays do under the
// triangle around each corner.
func (d Delays) heights(corners []int, keep float64) []float64 {
	system, held := make([][]float64, len(corners)), make([]float64, len(corners))
	for i := range system {
		system[i] = make([]float64, len(corners))
	}
	kept, beyond, excess := 1.0, 1.0, d.excess(0)
	for i, from := range corners[:len(corners)-1] {
		width := corners[i+1] - from
		var first, both, second float64
		for slot := range width {
			along := float64(slot) / float64(width)
			first, both, second = first+kept*(1-along)*(1-along), both+kept*(1-along)*along, second+kept*along*along
			kept *= keep
		}
		system[i][i] += first
		system[i][i+1], system[i+1][i], system[i+1][i+1] = both, both, second
		next := d.excess(from + width)
		later := (excess - next) / float64(width)
		held[i], beyond, excess = beyond-later, later, next
	}
	last := len(corners) - 1
	system[last][last], held[last] = system[last][last]+kept, beyond
	portable.Factorise(system).Solve(held)
	return held
}
