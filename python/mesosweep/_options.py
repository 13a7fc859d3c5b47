# Generated from the declarations of the flags by: go test ./internal/config -run Generated -update
# ruff: noqa: E501
# fmt: off
"""The keywords that all functions share."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsFloat, TypedDict

Path = str | os.PathLike[str]
# A number, text such as "20ms" or "5:12:0.5", a quantity with a unit, or several of these to sweep.
# A DataFrame, a 2-D array or a Series with names is a table of values for populations or regions.
Value = SupportsFloat | str | Iterable[SupportsFloat | str]


class Options(TypedDict, total=False):
    """The flags, with _ in place of -, and the blocks of a network file."""

    populations: Sequence[Mapping[str, Any]] | Mapping[str, Mapping[str, Any]]
    projections: Sequence[Mapping[str, Any]] | Mapping[str, Any]
    stimuli: Sequence[Mapping[str, Any]]
    variables: Mapping[str, Value | Path]
    kj: Value
    "coupling: inputs per neuron times the jump per spike. Allowed: -10000 to 10000 mV. Default: 5."
    j: Value
    "jump per spike, in place of kj; negative for inhibition. Allowed: -10000 to 10000 mV, or in pA or nS. Default: none."
    n: Value
    "size of the population. Allowed: a whole number from 1 to 1e+09 neurons. Default: 10000."
    k: Value
    "inputs per neuron; it may be fractional, as their mean. Allowed: 0 to 1000000 synapses. Default: 1000."
    mu: Value
    "total mean input at the fixed point. Allowed: -1000 to 1000 mV, or in pA. Default: 21."
    sigma: Value
    "total input noise at the fixed point. Allowed: 0 to 1000 mV. Default: 2.665."
    mu_ext: Value
    "external mean input, in place of mu; the rate is solved for. Allowed: -1000 to 1000 mV, or in pA. Default: none."
    sigma_ext: Value
    "external input noise, in place of sigma. Allowed: 0 to 1000 mV. Default: none."
    rate: Value
    "wanted rate at the fixed point; sigma is solved for. Allowed: 1e-06 to 2000 Hz. Default: none."
    poisson_rate: Value
    "rate of the external Poisson spikes that each neuron receives. Allowed: 0 to 10000000 Hz. Default: 0."
    poisson_weight: Value
    "jump per external Poisson spike. Allowed: -100 to 100 mV, or in pA or nS. Default: 0.1."
    neuron: Value
    "integrate-and-fire model; one of NEST's or PyNN's brings that simulator's defaults and units. Allowed: lif, eif, pif, qif, EIF_cond_exp_isfa_ista, IF_cond_exp, IF_curr_alpha, IF_curr_exp, aeif_cond_alpha, aeif_cond_exp, aeif_psc_exp, iaf_cond_alpha, iaf_cond_exp, iaf_psc_alpha, iaf_psc_delta, iaf_psc_exp. Default: lif."
    vt: Value
    "eif: potential at which the upswing takes over. Allowed: -1000 to 1000 mV. Default: 15."
    delta: Value
    "eif: sharpness of the upswing; qif: scale of V²/delta. Allowed: 0.01 to 1000 mV. Default: 1.5."
    floor: Value
    "pif: reflecting lower bound, at or below the reset. Allowed: -1000 to 1000 mV. Default: none."
    tau: Value
    "membrane time constant. Allowed: 0.001 to 10000 ms. Default: 20."
    threshold: Value
    "potential at which a spike is emitted (eif, qif: the cut-off). Allowed: -1000 to 1000 mV. Default: 20."
    reset: Value
    "potential after a spike; below the threshold. Allowed: -1000 to 1000 mV. Default: 0."
    refractory: Value
    "dead time after a spike, during which input is lost. Allowed: 0 to 1000 ms. Default: 0."
    delay_min: Value
    "shortest synaptic delay. Allowed: 0 to 1000 ms. Default: 2."
    delay_tau: Value
    "mean of the exponential part of the delay. Allowed: 0 to 1000 ms. Default: 1."
    stimulus: Value | Path | Mapping[str, Any]
    "input that changes in time, or a CSV file of time and value. Allowed: none, step, pulse, sine, noise. Default: none."
    target: Value
    "external input to which the stimulus is added. Allowed: mu, sigma, poisson-rate. Default: mu."
    amplitude: Value
    "size of the stimulus, in its target's unit; for noise, its standard deviation; for a file, a factor on its values. Allowed: -10000000 to 10000000, or in pA. Default: none."
    onset: Value
    "step, pulse, file: start, counted from the end of the warm-up. Allowed: 0 to 1e+09 ms. Default: 0."
    width: Value
    "pulse: length; noise: correlation time. Allowed: 0.001 to 1e+09 ms. Default: none."
    frequency: Value
    "sine: frequency; it rises through zero at the end of the warm-up. Allowed: 1e-06 to 10000 Hz. Default: none."
    fixed_point: Value
    "fixed point to start from, counted from 1 by rising rate; 0 takes the held one, else the lowest stable one. Allowed: a whole number from 0 to 1000. Default: 0."
    eta: Value
    "finite-size noise: fitted at all frequencies, matched at the paper's three, or white. Allowed: fit, paper, white. Default: fit."
    duration: Value
    "recorded time. Allowed: 0.001 to 1000000 s. Default: 100."
    warmup: Value
    "time discarded before the recording; the default grows for a slow network. Allowed: 0 to 100000 s. Default: 2."
    start: Value
    "initial potentials: stationary by default, reset for the fp engine; uniform spreads them from reset to threshold. Allowed: stationary, reset, uniform. Default: none."
    bin: Value
    "width of a bin of the rate trace. Allowed: 0.01 to 1000 ms. Default: 0.5."
    step: Value
    "longest time step; 0 lets each engine choose from the parameters. Allowed: 0 to 10 ms. Default: 0."
    segment: Value
    "length of a Welch segment; the default grows for a slow network. Allowed: 0.01 to 1000 s. Default: 4."
    seed: Value
    "seed of all random streams. Allowed: a whole number from 0 to 9007199254740991. Default: 1."
    replicas: Value
    "independent runs per point and engine. Allowed: a whole number from 1 to 10000. Default: 1."
    record_spikes: Value
    "neurons per population whose spikes the snn engine keeps. Allowed: a whole number from 0 to 100000 neurons. Default: 0."
    rest: Value
    "resting potential, from which mu counts; other potentials are absolute. Allowed: -1000 to 1000 mV. Default: 0."
    capacitance: Value
    "membrane capacitance, which allows values in pA and nS. Allowed: 0.001 to 1000000 pF. Default: none."
    leak: Value
    "leak conductance, in place of tau; it needs a capacitance. Allowed: 0.001 to 1000000 nS. Default: none."
    adapt_a: Value
    "subthreshold adaptation, relative to the leak conductance. Allowed: -1 to 1000, or in nS. Default: 0."
    adapt_b: Value
    "what a spike adds to the adaptation current. Allowed: 0 to 1000 mV, or in pA. Default: 0."
    adapt_tau: Value
    "time constant of the adaptation current. Allowed: 0.01 to 100000 ms. Default: none."
    mu_sd: Value
    "standard deviation of the mean input over neurons. Allowed: 0 to 1000 mV, or in pA. Default: 0."
    tau_syn: Value
    "decay time of a projection's current or conductance, or of a population's external input; 0 for a delta pulse. Allowed: 0 to 1000 ms. Default: 0."
    poisson_tau_syn: Value
    "tau-syn of the Poisson spikes alone, which leaves the noise white. Allowed: 0 to 1000 ms. Default: none."
    tau_rise: Value
    "rise time of the current or conductance; equal to tau-syn, it gives the alpha function. Allowed: 0 to 1000 ms. Default: 0."
    psp: Value
    "peak of the potential that one spike causes, in place of j. Allowed: -10000 to 10000 mV. Default: none."
    conductance: Value
    "area of a spike's conductance, in place of j; it needs reversal and tau-syn. Allowed: 0 to 100, or in nS. Default: none."
    reversal: Value
    "reversal potential of the conductance. Allowed: -1000 to 1000 mV. Default: none."
    j_cv: Value
    "standard deviation of the weights, relative to their mean. Allowed: 0 to 10. Default: 0."
    delay_mean: Value
    "mean of normally distributed delays; delay-min then defaults to 0.05 ms, and delay-tau to 0. Allowed: 0 to 1000 ms. Default: none."
    delay_sd: Value
    "standard deviation of normally distributed delays. Allowed: 0 to 1000 ms. Default: 0."
    delay_max: Value
    "longest of delays that are uniform from delay-min; delay-tau then defaults to 0. Allowed: 0 to 1000 ms. Default: none."
    p: Value
    "probability of a connection, in place of k. Allowed: 0 to 1. Default: none."
    rule: Value
    "how k or p becomes synapses; bernoulli for a p onto a model of NEST's or PyNN's. Allowed: indegree, bernoulli, total. Default: indegree."
    release: Value
    "U of short-term plasticity: the share of the way to 1 by which a spike raises u. Allowed: 1e-06 to 1. Default: none."
    tau_depression: Value
    "time in which the resources x recover; 0 for no depression. Allowed: 0 to 100000 ms. Default: 0."
    tau_facilitation: Value
    "time in which u returns to release-rest; 0 for no facilitation. Allowed: 0 to 100000 ms. Default: 0."
    release_rest: Value
    "value to which u returns between spikes. Allowed: 0 to 1. Default: 0."
    magnesium: Value
    "concentration of the magnesium that blocks an NMDA conductance. Allowed: 0 to 1000 mM. Default: 0."
    saturation: Value
    "rate at which a spike opens Wang's NMDA gate. Allowed: 0 to 100 1/ms. Default: 0."
    poisson_conductance: Value
    "area of a Poisson spike's conductance, in place of poisson-weight. Allowed: 0 to 100, or in nS. Default: none."
    poisson_reversal: Value
    "reversal potential of that conductance. Allowed: -1000 to 1000 mV. Default: none."
    poisson_tau_rise: Value
    "tau-rise of the Poisson spikes. Allowed: 0 to 1000 ms. Default: 0."
    poisson_magnesium: Value
    "magnesium of that conductance. Allowed: 0 to 1000 mM. Default: 0."
    poisson_psp: Value
    "peak of the potential that a Poisson spike causes, in place of poisson-weight. Allowed: -100 to 100 mV. Default: none."
    poisson_receptor_type: Value
    "receptor-type of the Poisson spikes. Allowed: excitatory, inhibitory. Default: none."
    tau_syn_ex: Value
    "tau-syn of the excitatory projections and Poisson spikes that the population receives. Allowed: 0 to 1000 ms. Default: none."
    tau_syn_in: Value
    "tau-syn of the inhibitory ones. Allowed: 0 to 1000 ms. Default: none."
    reversal_ex: Value
    "reversal of the excitatory conductances that the population receives. Allowed: -1000 to 1000 mV. Default: none."
    reversal_in: Value
    "reversal of the inhibitory ones. Allowed: -1000 to 1000 mV. Default: none."
    receptor_type: Value
    "which of the target's time constants and reversals apply; by default a negative weight is inhibitory. Allowed: excitatory, inhibitory. Default: none."
    decision_between: Value
    "populations that compete in each replica; the first to pass decision-threshold is the choice. Allowed: text. Default: none."
    decision_threshold: Value
    "rate at which a choice is made. Allowed: 0.001 to 2000 Hz. Default: none."
    decision_smoothing: Value
    "time over which the latest rates are averaged for that. Allowed: 0 to 100000 ms. Default: 50."
    tr: Value
    "time between two volumes of the regions' BOLD signals. Allowed: 0.05 to 60 s. Default: 2."
    bold_gain: Value
    "drive of the Balloon-Windkessel model for each Hz of a region's mean rate. Allowed: 1e-06 to 10. Default: 0.02."
    stimulus_regions: Value
    "regions that the stimulus reaches; by default all. Allowed: text. Default: none."
    start_rate: Value
    "start from the state nearest to these rates, in a network that has several. Allowed: 0 to 2000 Hz. Default: none."
    closure: Value
    "how theory and the SFP treat a neuron's private input: as white noise, as the spike trains that the network fires, or as the network needs. Allowed: auto, white, self-consistent. Default: auto."
    network: Path | Mapping[str, Any]
    "file of populations and projections, in place of the single population. Allowed: a path. Default: none."
    regions: Value | Path
    "regions that each have the listed populations: a count, a list of names, or a matrix whose rows name them. Allowed: text. Default: none."
    connectome: Path
    "The Virtual Brain's zip archive, which gives the regions and the variables strength and length. Allowed: text. Default: none."
    set: Mapping[str, Value] | Sequence[str] | str
    "set or sweep a field of the network, as E.mu=18,20 or I:E.j=-0.5; may be repeated. Allowed: text. Default: none."
    points: Any
    "CSV file with a parameter per column and a point per row; crossed with the other axes. Allowed: a path. Default: none."
    fc: Any
    "file of a measured functional connectivity: a matrix of correlations between the regions. Allowed: text. Default: none."
    independent_noise: bool
    "give each point its own random streams; by default all points share theirs, unless there is a decision. Allowed: true, false. Default: none."
    engines: Value
    "engines that run each point; theory alone simulates nothing. Allowed: any of sfp, snn, fp, theory. Default: sfp,snn."
    refine: Value
    "add up to this many points where stability, verdict or rate changes. Allowed: a whole number from 0 to 10000 points. Default: 0."
    precision: Value
    "lengthen each point until its noise floor is at most this; 0 for no limit. Allowed: 0 to 100 dB. Default: 0."
    max_duration: Value
    "longest duration that --precision may choose. Allowed: 0.001 to 1000000 s. Default: 10000."
    name: Value
    "name of the campaign; by default made from its recipe. Allowed: text. Default: none."
    export: Value
    "what is written to the output folder. Allowed: all, spectra, summary. Default: all."
    checkpoint_every: Value
    "wall time between checkpoints; changes no result. Allowed: 0.001 to 1000000 s. Default: 30."
    heartbeat_every: Value
    "time between a task's signs of life; 0 for 10 s on a cluster and 2 s otherwise. Allowed: 0 to 600 s. Default: 0."
    out: Path
    "output folder; for a campaign, results/NAME by default. Allowed: a path. Default: none."
    data_dir: Path
    "folder of the embedded server and the default store; by default in the user's data folder. Allowed: a path. Default: none."
    database_dir: Path
    "folder for the embedded server's database, such as a node's local disk; by default the data folder. Allowed: a path. Default: none."
    temporal: Value
    "HOST:PORT of a Temporal cluster, in place of the embedded server. Allowed: text. Default: none."
    temporal_namespace: Value
    "Temporal namespace. Allowed: text. Default: default."
    temporal_server_name: Value
    "name expected in Temporal's certificate. Allowed: text. Default: none."
    temporal_tls: bool
    "connect to Temporal over TLS. Allowed: true, false. Default: none."
    temporal_ca: Path
    "PEM file of the authority that signed Temporal's certificate. Allowed: a path. Default: none."
    temporal_cert: Path
    "PEM file of the client certificate, for mutual TLS. Allowed: a path. Default: none."
    temporal_key: Path
    "PEM file of the client certificate's key. Allowed: a path. Default: none."
    temporal_api_key_file: Path
    "file that holds the API key; or set MESOSWEEP_TEMPORAL_API_KEY. Allowed: a path. Default: none."
    task_queue: Value
    "prefix of the task queues, such as PREFIX-light and PREFIX-heavy. Allowed: text. Default: mesosweep."
    store: Path
    "folder or s3://bucket/prefix that keeps results; by default in the data folder. Allowed: a path. Default: none."
    s3_endpoint: Value
    "URL of the S3 service. Allowed: text. Default: none."
    s3_region: Value
    "region of the bucket. Allowed: text. Default: none."
    s3_ca: Path
    "PEM file of the authority that signed the S3 service's certificate. Allowed: a path. Default: none."
    s3_path_style: bool
    "name the bucket in the path, not in the host. Allowed: true, false. Default: none."
    s3_instance_role: bool
    "take S3 credentials from the instance's or the pod's role. Allowed: true, false. Default: none."
    threads: Value
    "cores to use, 0 for all; changes no result. Allowed: a whole number from 0 to 4096. Default: 0."
    memory: Value
    "memory to use, as 8GiB; by default what the machine or the container has. Allowed: text. Default: none."
    config: Path | Mapping[str, Any]
    "file of settings (YAML, TOML or JSON), with the flags' names as keys. Allowed: a path. Default: none."
    verbose: bool
    "log details, Temporal's included. Allowed: true, false. Default: none."
