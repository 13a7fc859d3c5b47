// Package snn simulates every neuron and every synapse of a network.
//
// Time advances in steps, but spikes do not keep to them. A step is taken with the exact propagator
// (for a non-linear neuron, Heun's rule, in shorter pieces where the drift bends). A Brownian bridge
// then tells whether and when the threshold was crossed on the way, and the dead time and the rest of
// the step run from that moment. Synaptic and Poisson spikes fall at random times within the step in
// which they are due; where they are not small against the Gaussian noise, a neuron near the threshold
// takes them one by one. Synaptic currents, conductances and adaptation act at their means over a step.
//
// The synapses of a large network are not stored, but generated from a hash at each spike: see generated.go.
//
// Package kernel says what blocks and rings are. A window is no longer than the shortest delay: no
// spike arrives in the window in which it was fired, so threads meet only between windows.
//
// The result depends on the network, the run and the replica number alone: not on the threads, on how
// the run is cut into calls or checkpoints, or on whether the processor has AVX2.
package snn
