package theory

import "math"

// stages is the number of collocation nodes in a panel. Radau's rule on them has order
// 2·stages − 1 and damps what it cannot resolve, so small noise needs no small steps.
const stages = 12

// nodal holds a function's values at the nodes of a panel; operator maps such values.
type (
	nodal    [stages]float64
	operator [stages]nodal
)

// radau is the Radau IIA rule on (0, 1].
var radau = newRadau()

type rule struct {
	nodes, weights nodal
	derive         operator // of the polynomial through the nodes and through zero at 0
	fromStart      nodal    // what a unit value at 0 adds to that derivative
	integrate      operator // from 0 to each node
	highest        [2]nodal // give the two highest Legendre coefficients
}

func newRadau() *rule {
	r := new(rule)
	for i := range stages - 1 { // the nodes are where two successive Legendre polynomials are equal
		guess := (float64(i) + 0.75) / stages * math.Pi
		const halfGap = 0.4 * math.Pi / stages
		r.nodes[i] = bisect(func(x float64) bool {
			return (legendre(stages, x) > legendre(stages-1, x)) == (i%2 == 1)
		}, (1-math.Cos(guess-halfGap))/2, (1-math.Cos(guess+halfGap))/2)
	}
	r.nodes[stages-1] = 1

	products := r.nodes // of the distances to every other node, 0 included
	for i, x := range r.nodes {
		for j, y := range r.nodes {
			if i != j {
				products[i] *= x - y
			}
		}
	}
	for i, x := range r.nodes {
		r.derive[i][i] = 1 / x
		for j, y := range r.nodes {
			if i != j {
				r.derive[i][j] = products[i] / products[j] / (x - y)
				r.derive[i][i] += 1 / (x - y)
			}
		}
		for _, d := range r.derive[i] {
			r.fromStart[i] -= d
		}
	}
	r.integrate = r.derive
	r.integrate.invert()
	r.weights = r.integrate[stages-1]
	for k := range r.highest {
		degree := stages - 1 - k
		for i, x := range r.nodes {
			r.highest[k][i] = float64(2*degree+1) * r.weights[i] * legendre(degree, x)
		}
	}
	return r
}

// legendre returns the Legendre polynomial of a positive degree, shifted to [0, 1].
func legendre(degree int, x float64) float64 {
	before, p := 1.0, 2*x-1
	for k := 1.0; k < float64(degree); k++ {
		before, p = p, ((2*k+1)*(2*x-1)*p-k*before)/(k+1)
	}
	return p
}

// roughness estimates how far the polynomial through the values is from the function behind them.
func (a *nodal) roughness() float64 {
	return math.Abs(a.dot(&radau.highest[0])) + 0.2*math.Abs(a.dot(&radau.highest[1]))
}

func (a *nodal) largest() (size float64) {
	for _, x := range a {
		if x = math.Abs(x); x > size {
			size = x
		}
	}
	return size
}

func (a *nodal) dot(b *nodal) float64 {
	return (a[0]*b[0] + a[1]*b[1] + a[2]*b[2]) + (a[3]*b[3] + a[4]*b[4] + a[5]*b[5]) +
		((a[6]*b[6] + a[7]*b[7] + a[8]*b[8]) + (a[9]*b[9] + a[10]*b[10] + a[11]*b[11]))
}

// add adds factor · b.
func (a *nodal) add(factor float64, b *nodal) {
	for i := 0; i < stages; i += 4 {
		a[i] += factor * b[i]
		a[i+1] += factor * b[i+1]
		a[i+2] += factor * b[i+2]
		a[i+3] += factor * b[i+3]
	}
}

// times returns the row vector a · m.
func (a *nodal) times(m *operator) (row nodal) {
	for i, x := range a {
		row.add(x, &m[i])
	}
	return row
}

func uniform(x float64) (a nodal) {
	for i := range a {
		a[i] = x
	}
	return a
}

func (m *operator) apply(a *nodal) (b nodal) {
	for i := range m {
		b[i] = m[i].dot(a)
	}
	return b
}

// invert works in place, by Gauss-Jordan elimination with row pivoting.
func (m *operator) invert() {
	var pivots [stages]int
	for k := range stages {
		p := k
		for i := k + 1; i < stages; i++ {
			if math.Abs(m[i][k]) > math.Abs(m[p][k]) {
				p = i
			}
		}
		pivots[k] = p
		row := m[p]
		m[p] = m[k]
		inverse := 1 / row[k]
		row[k] = 1
		m[k] = nodal{}
		m[k].add(inverse, &row)
		for i := range stages {
			if i != k {
				factor := m[i][k]
				m[i][k] = 0
				m[i].add(-factor, &m[k])
			}
		}
	}
	for k := stages - 1; k >= 0; k-- {
		for i := range m {
			m[i][k], m[i][pivots[k]] = m[i][pivots[k]], m[i][k]
		}
	}
}
