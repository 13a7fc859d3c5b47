// Package e2e tests the starter and the worker as their users meet them: real programs, in
// processes of their own.
//
// Plain tests use the embedded server. The tag integration adds a Temporal server and SeaweedFS,
// both found on PATH, and the tags integration and chaos together add the long runs with faults.
// The benchmarks measure how campaigns scale. MESOSWEEP_TEST_BIN may name a folder with the programs.
package e2e
