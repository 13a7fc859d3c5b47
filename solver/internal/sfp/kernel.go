package sfp

// cell is a cell's mass, and the scratch space of the solve for the node at its lower end.
type cell struct{ mass, gain, offset vector }

// stepIO is the input and the output of one step of a block. kernel_amd64.s reads it.
type stepIO struct {
	mu, diffusion vector
	inflow        vector // half the mass that is put back at the reset, as far as it is known
	outflow       vector // half the mass that crosses the threshold
	stiffness     vector // tau over half the step
	immediate     vector // the share of the outflow that is put back within the same step
}

// denormalGuard is added to every mass in every step. It keeps empty cells clear of the subnormal
// numbers, on which some processors are a hundred times slower.
const denormalGuard = 1e-150

// stepLane takes one step of the implicit midpoint rule (Crank and Nicolson 1947) in one lane. It is
// the reference for stepAVX2, which does the same operations in the same order.
//
// The unknowns y are the masses that cross the nodes in half a step. Their equations are tridiagonal,
// and are eliminated as in Thomas's algorithm, but from both ends towards the reset, where the outflow
// can then be put back within the same step.
func (s *scheme) stepLane(cells []cell, x *stepIO, lane int) {
	lane &= lanes - 1
	d, stiffness := drive{x.mu[lane], x.diffusion[lane]}, x.stiffness[lane]
	n, reset := len(cells), s.reset
	// equation returns lower y[i−1] + middle y[i] + upper y[i+1] = known.
	equation := func(i int) (lower, middle, upper, known, norm float64) {
		below, at, above, left, right, norm := s.rows[i].relation(d)
		known = left*cells[i-1].mass[lane] - right*cells[i].mass[lane]
		return stiffness*below - left, stiffness*at + (left + right), stiffness*above - right, known, norm
	}

	// Above the reset y[i] = gain y[i−1] + offset, and y[n] = outGain y[i−1] + outOffset.
	below, left := s.edge.relation(d)
	inverse := 1 / (stiffness*(1-below) + left)
	edgeGain, edgeOffset := (left-stiffness*below)*inverse, left*cells[n-1].mass[lane]*inverse
	gain, offset, outGain, outOffset := edgeGain, edgeOffset, edgeGain, edgeOffset
	for i := n - 1; i > reset; i-- {
		lower, middle, upper, known, _ := equation(i)
		inverse := -1 / (middle + upper*gain)
		gain, offset = lower*inverse, (upper*offset-known)*inverse
		cells[i].gain[lane], cells[i].offset[lane] = gain, offset
		outGain, outOffset = outGain*gain, outOffset+outGain*offset
	}

	// What is put back is backGain y + backOffset, with y the flux just above the reset.
	backGain, backOffset := x.immediate[lane]*outGain, x.immediate[lane]*outOffset+x.inflow[lane]
	numerator, denominator := backOffset, 1-backGain
	if reset > 0 {
		// Below the reset y[i] = lowGain y[i+1] + lowOffset.
		var lowGain, lowOffset float64
		for i := 1; i < reset; i++ {
			lower, middle, upper, known, _ := equation(i)
			inverse := -1 / (middle + lower*lowGain)
			lowGain, lowOffset = upper*inverse, (lower*lowOffset-known)*inverse
			cells[i].gain[lane], cells[i].offset[lane] = lowGain, lowOffset
		}
		lower, middle, upper, known, norm := equation(reset)
		middle += lower * lowGain
		back := stiffness*s.reinjectionWeight(d, norm) - upper - middle
		numerator = known - lower*lowOffset - upper*offset - back*backOffset
		denominator = middle + upper*gain + back*backGain
	}
	start := numerator / denominator

	y := start
	for i := reset + 1; i < n; i++ {
		next := cells[i].gain[lane]*y + cells[i].offset[lane]
		cells[i-1].move(lane, y-next)
		y = next
	}
	x.outflow[lane] = edgeGain*y + edgeOffset
	cells[n-1].move(lane, y-x.outflow[lane])
	if reset > 0 {
		y = start - (backGain*start + backOffset)
		for i := reset - 1; i > 0; i-- {
			next := cells[i].gain[lane]*y + cells[i].offset[lane]
			cells[i].move(lane, next-y)
			y = next
		}
		cells[0].move(lane, 0-y)
	}
}

// move completes the step of a cell that gains the given mass in half of it.
func (c *cell) move(lane int, half float64) {
	c.mass[lane] = (c.mass[lane] + denormalGuard) + (half + half)
}

// stepPortable is step without assembly.
func (b *block) stepPortable() {
	for lane, d := range b.densities {
		d.stepLane(d.cells, &b.stepIO, lane)
	}
}
