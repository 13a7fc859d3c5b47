package theory

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/mesosweep/mesosweep/solver/model"
)

// TwoModePoles returns the three rightmost poles, conjugates counted but not listed, when each
// population's response is cut to the two slowest modes of its Fokker-Planck operator (Eq. 12 of
// Vinci, Benzi and Mattia). If those modes cannot be found, or the network has synaptic filters,
// adaptation, a Correction or more than 100 populations, the error wraps model.ErrUnsupported.
func (l *Linear) TwoModePoles() ([]complex128, error) {
	c, err := l.twoModeCharacteristic(context.Background())
	if err != nil {
		return nil, err
	}
	return withConjugates(c.poles(3), 3), nil
}

// withConjugates returns the fewest leading poles that, with their conjugates, make up the count.
func withConjugates(poles []complex128, count int) []complex128 {
	for i, pole := range poles {
		if count--; imag(pole) != 0 {
			count--
		}
		if count <= 0 {
			return poles[:i+1]
		}
	}
	return poles
}

func (l *Linear) twoModeCharacteristic(ctx context.Context) (*characteristic, error) {
	if l.correction != nil || slices.ContainsFunc(l.groups, func(g linearGroup) bool { return g != linearGroup{Cell: g.Cell} }) {
		return nil, fmt.Errorf("the two-mode approximation is %w: it knows only white noise, and no adaptation", model.ErrUnsupported)
	}
	if len(l.members) > maxSearched {
		return nil, fmt.Errorf("the two-mode approximation is %w: it takes at most %d populations", model.ErrUnsupported, maxSearched)
	}
	c := l.characteristic(ctx)
	c.twoMode = true
	for i, g := range l.groups {
		if c.responders[i] == nil {
			continue
		}
		alone := Linear{groups: []linearGroup{g}, members: [][]member{{{share: 1}}}}
		slowest := alone.characteristic(ctx).poles(2)
		if len(slowest) == 0 {
			return nil, fmt.Errorf("the two-mode approximation is %w: the neuron has no slow mode at mu = %.6g mV", model.ErrUnsupported, g.mu)
		}
		c.responders[i] = newExpansion(g.Cell, withConjugates(slowest, 2))
	}
	return c, nil
}

// expansion is a response of the form slope + s Σ weight/(s − eigenvalue).
type expansion struct {
	cell  *Cell
	modes []mode
}

type mode struct{ eigenvalue, toMu, toVariance complex128 }

// newExpansion gives each mode the residue that the full response has there. That is the paper's
// coupling coefficient, without the need for eigenfunctions.
func newExpansion(cell *Cell, eigenvalues []complex128) expansion {
	e := expansion{cell: cell}
	for _, s := range eigenvalues {
		m, step := mode{eigenvalue: s}, complex(1e-4*min(cmplx.Abs(s), 1000/cell.neuron.Tau), 0)
		for _, offset := range []complex128{step, -step, 1i * step, -1i * step} {
			toMu, toVariance := cell.Response(s + offset)
			m.toMu += toMu * offset / (4 * s)
			m.toVariance += toVariance * offset / (4 * s)
		}
		e.modes = append(e.modes, m)
		if imag(s) != 0 {
			e.modes = append(e.modes, mode{cmplx.Conj(s), cmplx.Conj(m.toMu), cmplx.Conj(m.toVariance)})
		}
	}
	return e
}

func (e expansion) transfer(s complex128, _ float64) transfer {
	t := transfer{survival: 1, gauge: 1, toMu: complex(e.cell.perMu, 0), toVariance: complex(e.cell.perVariance, 0)}
	for _, m := range e.modes {
		gap := s - m.eigenvalue
		t.toMu = t.toMu*gap + s*m.toMu*t.survival
		t.toVariance = t.toVariance*gap + s*m.toVariance*t.survival
		t.survival *= gap
		if norm(s) < 4*norm(m.eigenvalue) {
			t.rho = 1 // makes the search cover the modes' surroundings
		}
	}
	return t
}
