// Package theory is the mean-field theory of networks of integrate-and-fire neurons: rates, fixed
// points, linear response, finite-size spectra, poles and bifurcations. It knows a neuron only by
// its drift, so it serves every model alike.
//
// Potentials are in mV, rates and frequencies in Hz, and complex frequencies and poles in 1/s.
// Results do not depend on the processor, nor on what was computed before.
package theory
