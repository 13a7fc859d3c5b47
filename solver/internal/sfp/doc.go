// Package sfp integrates the stochastic Fokker-Planck equation of a network of finite populations
// (Eq. 5 of Vinci, Benzi and Mattia), and its noise-free limit N → ∞.
//
// Each population is a density of membrane potentials. Its flux ν through the threshold, plus the
// finite-size noise η, is the rate ν_N that is recorded, delivered to other populations and put
// back at the reset after the refractory period. ν_N is not clipped, so it can be negative.
//
// The density is held as the masses of the cells of a graded grid. A compact relation of fourth
// order between neighbouring fluxes, which stays free of numerical diffusion where the drift
// dominates, makes a step of the implicit midpoint rule one tridiagonal solve. Grid and step follow
// from the parameters; Engine.Diagnostics reports them, and whatever casts doubt on the result.
//
// Synaptic currents, conductances and adaptation act on the density through its input, and a population
// whose inputs are spread has a density for each model.Group. A model.Correction adds linear filters on
// η and on the inputs at each of its anchors, and the run blends these by how near it is to each.
//
// In a large network, the links onto a population are joined into a few bundles, whose cost does not depend on
// the length or the shape of their delays, and threads share the populations.
//
// A replica's bytes depend on the network, the run's settings and its number alone: not on the other
// replicas of the engine, on how the run is cut into calls, on the threads, or on whether AVX2 is present.
package sfp
