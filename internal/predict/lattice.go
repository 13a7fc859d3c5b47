package predict

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/mesosweep/mesosweep/internal/parallel"
	"github.com/mesosweep/mesosweep/solver/model"
	"github.com/mesosweep/mesosweep/solver/theory"
)

// Lattice holds the closure of a family of networks at evenly spaced values of one or two parameters.
// A match is noisy and dear, whereas a search for bifurcations needs a smooth answer at thousands of
// places. What the closure changes varies slowly, so that is interpolated, and the rest is exact.
type Lattice struct {
	plane     theory.Plane
	low, high [2]float64
	steps     [2]int
	nodes     []node // the first parameter varies fastest
}

// node has the closure at the lowest and at the highest fixed point, which may be one and the same.
type node [2]anchor

func (n node) isMultistable() bool { return n[0].rate != n[1].rate }

// branchOf returns the index of the anchor whose rate is nearer to the given one, on a logarithmic scale.
func (n node) branchOf(rate float64) int {
	const quiet = 0.1 // Hz; lower rates are all alike
	if (rate+quiet)*(rate+quiet) > (n[0].rate+quiet)*(n[1].rate+quiet) && n.isMultistable() {
		return 1
	}
	return 0
}

// NewLattice matches a family between two corners, which are equal in a parameter that is not varied. It
// returns nil if the white closure serves everywhere. It calls onProgress from several goroutines.
func (p *Predictor) NewLattice(ctx context.Context, plane theory.Plane, asked model.Closure, low, high [2]float64, onProgress func(share float64)) (*Lattice, error) {
	l := &Lattice{plane: plane, low: low, high: high, steps: [2]int{16, 0}}
	if low[1] != high[1] {
		l.steps = [2]int{10, 10}
	}
	if asked == "" {
		return nil, nil
	}
	l.nodes = make([]node, (l.steps[0]+1)*(l.steps[1]+1))
	var done atomic.Int64
	err := parallel.ForEach(ctx, len(l.nodes), func(ctx context.Context, i int) error {
		var at [2]float64
		for axis, step := range [2]int{i % (l.steps[0] + 1), i / (l.steps[0] + 1)} {
			at[axis] = low[axis] + (high[axis]-low[axis])*float64(step)/float64(max(l.steps[axis], 1))
		}
		net, err := plane(at[0], at[1])
		if err == nil {
			l.nodes[i], err = p.node(ctx, model.Recipe{Network: net, Closure: asked})
		}
		onProgress(float64(done.Add(1)) / float64(len(l.nodes)))
		if IsFaultOfModel(err) {
			return nil // there is no fixed point to correct
		}
		return err
	})
	isWhite := func(a anchor) bool { return a.correction == nil && a.failure == nil }
	if err != nil || !slices.ContainsFunc(l.nodes, func(n node) bool { return !isWhite(n[0]) || !isWhite(n[1]) }) {
		return nil, err
	}
	return l, nil
}

func (p *Predictor) node(ctx context.Context, r model.Recipe) (n node, err error) {
	if chosen, err := p.Closure(ctx, r); err != nil || chosen == "" && r.IsHeld() {
		return n, err // before the search for other fixed points, which would take longer than all else
	}
	found, err := p.list(ctx, r)
	if err != nil {
		return n, err
	}
	for branch, white := range []model.Resolved{found.Points[0], found.Points[len(found.Points)-1]} {
		at, err := p.ApplyClosure(ctx, r, white)
		switch n[branch] = anchorOf(at); {
		case errors.Is(err, model.ErrBeyondMethod):
			n[branch] = anchor{rate: white.MeanRate(), failure: err}
		case err != nil:
			return n, err
		}
	}
	return n, nil
}

// cell returns the nodes around a place, and their weights in a linear interpolation.
func (l *Lattice) cell(x, y float64) (nodes []node, weights []float64) {
	var first [2]int
	var share [2]float64
	for axis, value := range [2]float64{x, y} {
		if steps := float64(l.steps[axis]); steps > 0 {
			position := min(max(steps*(value-l.low[axis])/(l.high[axis]-l.low[axis]), 0), steps)
			first[axis] = int(min(math.Floor(position), steps-1))
			share[axis] = position - float64(first[axis])
		}
	}
	for j := range min(l.steps[1], 1) + 1 {
		for i := range 2 {
			nodes = append(nodes, l.nodes[first[0]+i+(first[1]+j)*(l.steps[0]+1)])
			weights = append(weights, math.Abs(float64(1-i)-share[0])*math.Abs(float64(1-j)-share[1]))
		}
	}
	return nodes, weights
}

// anchorAt interpolates the closure of one branch. Where that ends within a cell, it goes on unchanged.
func (l *Lattice) anchorAt(x, y float64, branch int) anchor {
	const least = 1e-9 // so that a node counts on the far side of its cell, if it is the only one
	nodes, weights := l.cell(x, y)
	both := slices.IndexFunc(nodes, node.isMultistable)
	var anchors []anchor
	var kept []float64
	for i, n := range nodes {
		if both < 0 || n.isMultistable() || nodes[both].branchOf(n[0].rate) == branch {
			anchors, kept = append(anchors, n[branch]), append(kept, weights[i]+least)
		}
	}
	return blend(anchors, kept)
}

// Branches returns the family under the closure of its lowest fixed points and, if it has several,
// under that of its highest. Each holds only for the bifurcations that Owns grants it.
func (l *Lattice) Branches() (branches []theory.Corrected) {
	for branch := range 2 {
		branches = append(branches, theory.Corrected{
			Plane: func(x, y float64) (model.Network, error) {
				net, err := l.plane(x, y)
				if err != nil {
					return net, err
				}
				return l.anchorAt(x, y, branch).shift(context.Background(), net)
			},
			Correct: func(x, y float64, white model.Resolved) model.Resolved {
				return l.anchorAt(x, y, branch).correct(white)
			},
		})
		if !slices.ContainsFunc(l.nodes, node.isMultistable) {
			break
		}
	}
	return branches
}

// Owns reports whether a fixed point with the given mean rate lies on a branch, and a closure holds there.
func (l *Lattice) Owns(branch int, x, y, rate float64) bool {
	here := node{l.anchorAt(x, y, 0), l.anchorAt(x, y, 1)}
	return here.branchOf(rate) == branch && here[branch].failure == nil
}

// Failures returns the share of the nodes at which no closure holds, and the cause at the first.
func (l *Lattice) Failures() (share float64, first error) {
	for _, n := range slices.Backward(l.nodes) {
		if err := cmp.Or(n[0].failure, n[1].failure); err != nil {
			share, first = share+1/float64(len(l.nodes)), err
		}
	}
	return share, first
}
