// Package analysis measures and compares traces of a population rate: arrays in, numbers out.
//
// A trace is a rate in Hz, averaged over bins of equal width. Bins are given in ms and segments in
// seconds. Spectra are two-sided densities in Hz²/Hz, so N independent neurons that fire at a rate ν
// have a plateau of ν/N. Estimators take one replica at a time and pool all that they were given.
// They are not safe for concurrent use.
package analysis
