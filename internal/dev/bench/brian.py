"""Run a benchmark network in Brian2's C++ mode, on one thread and at a step of 0.1 ms.

    python brian.py NETWORK SECONDS        prints the CPU seconds per simulated second, and the rate
    python brian.py coba|cuba SECONDS 5    prints the rates and CVs of five draws of the synapses
    python brian.py decision 2 60          prints the choices of 60 trials at each of three coherences

Compiling and building the network are not timed. The microcircuit and the working memory are read from
standard input, as the JSON form of a model.Network.
"""

import json
import pathlib
import sys
import tempfile
from collections.abc import Callable

import brian2 as b2
import numpy as np
from brian2 import Hz, ms, second

STEP_MS = 0.1
WARMUP_S = 0.5  # left out of the rates and CVs
random = np.random.default_rng(1)

Model = list[b2.BrianObject]  # the neurons come first


def connect_at_random(synapses: b2.Synapses, targets: np.ndarray) -> None:
    """Give each of the targets a random source."""
    sources = random.integers(len(synapses.source), size=targets.size)
    by_source = np.argsort(sources, kind="stable")  # Brian2 is fastest with synapses in this order
    synapses.connect(i=sources[by_source], j=targets[by_source])


def jumps(source: b2.Group, target: b2.Group, k: int, j: float, delay: b2.Quantity | None = None) -> b2.Synapses:
    synapses = b2.Synapses(source, target, on_pre=f"v += {j}", delay=delay)
    connect_at_random(synapses, np.repeat(np.arange(len(target)), k))
    return synapses


def paper() -> Model:
    coupling, inputs, spikes_per_tau = 5.0, 1000, 0.39999
    drive = 21 - coupling * spikes_per_tau
    noise = (2.665**2 - coupling**2 / inputs * spikes_per_tau) ** 0.5
    # A lower threshold makes up for the crossings between grid points, so both sides fire at 20 Hz.
    threshold = 20 - 0.5826 * noise * (STEP_MS / 20) ** 0.5
    equations = f"dv/dt = ({drive} - v) / (20*ms) + {noise} * xi / sqrt(20*ms) : 1"
    neurons = b2.NeuronGroup(10_000, equations, threshold=f"v >= {threshold}", reset="v = 0", method="euler")
    synapses = jumps(neurons, neurons, inputs, coupling / inputs)
    synapses.delay = "(2 - log(1 - rand())) * ms"
    return [neurons, synapses]


def brunel(g: float = 5) -> Model:
    equations = "dv/dt = -v / (20*ms) : 1 (unless refractory)"
    neurons = b2.NeuronGroup(12_500, equations, threshold="v >= 20", reset="v = 10", refractory=2 * ms, method="exact")
    neurons.v = "10 + 10 * rand()"
    return [
        neurons,
        jumps(neurons[:10_000], neurons, 1000, 0.1, delay=1.5 * ms),
        jumps(neurons[10_000:], neurons, 250, -g * 0.1, delay=1.5 * ms),
        b2.PoissonInput(neurons, "v", 1000, 20 * Hz, weight=0.1),
    ]


def synchrony() -> Model:
    return brunel(g=3)


def vogels_abbott(drift: str, method: str, excitatory: float, inhibitory: float) -> Model:
    equations = f"""
        dv/dt = ({drift}) / (20*ms) : 1 (unless refractory)
        dge/dt = -ge / (5*ms) : 1
        dgi/dt = -gi / (10*ms) : 1"""
    neurons = b2.NeuronGroup(4000, equations, threshold="v >= -50", reset="v = -60", refractory=5 * ms, method=method)
    neurons.v = "-60 + 10 * rand()"
    from_e = b2.Synapses(neurons[:3200], neurons, on_pre=f"ge += {excitatory}", delay=0.8 * ms)
    from_i = b2.Synapses(neurons[3200:], neurons, on_pre=f"gi += {inhibitory}", delay=0.8 * ms)
    from_e.connect(p=0.02)
    from_i.connect(p=0.02)
    return [neurons, from_e, from_i]


def coba() -> Model:
    return vogels_abbott("-60 - v + 20 - ge * v + gi * (-80 - v)", "euler", 0.6, 6.7)


def cuba() -> Model:
    return vogels_abbott("-49 - v + ge + gi", "exact", 1.62, -9)


def adapting() -> Model:
    equations = """
        dv/dt = (-v + 1.5 * exp((v - 15) / 1.5) - w + 26) / (20*ms) + 8 * xi / sqrt(20*ms) : 1
        dw/dt = (0.4 * v - w) / (200*ms) : 1"""
    neurons = b2.NeuronGroup(10_000, equations, threshold="v >= 25", reset="v = -5; w += 4", method="euler")
    neurons.v, neurons.w = "15 * rand()", 15  # near the steady state, which is slow to reach
    synapses = jumps(neurons, neurons, 200, 0.05)
    synapses.delay = "(1 - 2 * log(1 - rand())) * ms"
    return [neurons, synapses]


def microcircuit() -> Model:
    network = json.load(sys.stdin)
    populations = network["populations"]
    edges = np.cumsum([0] + [p["n"] for p in populations])
    members = {p["name"]: (edges[i], edges[i + 1]) for i, p in enumerate(populations)}
    equations = """
        dv/dt = (current - v) / (10*ms) : 1 (unless refractory)
        dcurrent/dt = -current / (0.5*ms) : 1"""
    per_mv = 10 / 0.5  # of the current, for a weight of 1 mV
    neurons = b2.NeuronGroup(
        edges[-1], equations, threshold="v >= 15", reset="v = 0", refractory=2 * ms, method="exact"
    )
    neurons.v = "12 * rand()"
    model = [neurons]
    for p in populations:
        rate, weight = p["input"]["poisson_rate_hz"], p["input"]["poisson_weight"]
        group = neurons[slice(*members[p["name"]])]
        model.append(b2.PoissonInput(group, "current", round(rate / 8), 8 * Hz, weight=per_mv * weight))

    columns = []
    for p in network["projections"]:
        sources, targets = members[p["from"]], members[p["to"]]
        pairs = (sources[1] - sources[0]) * (targets[1] - targets[0])
        count = round(np.log1p(-p["p"]) / np.log1p(-1 / pairs))
        delays = random.normal(p["delay_mean"], p["delay_sd"], count)
        while (short := delays < p["delay_min"]).any():
            delays[short] = random.normal(p["delay_mean"], p["delay_sd"], short.sum())
        weights = per_mv * p["j"] * random.normal(1, p["j_cv"], count)
        columns.append(
            (random.integers(*sources, count, np.int16), random.integers(*targets, count, np.int16), weights, delays)
        )
    i, j, weights, delays = map(np.concatenate, zip(*columns, strict=True))
    by_source = np.argsort(i, kind="stable")
    synapses = b2.Synapses(neurons, neurons, "weight : 1 (constant)", on_pre="current += weight")
    synapses.connect(i=i[by_source], j=j[by_source])
    synapses.weight, synapses.delay = weights[by_source], delays[by_source] * ms
    return [*model, synapses]


def decision(*, makes_choices: bool = False) -> Model:
    """Wang's network. All neurons of a pool reach all targets, so its synapses are summed once.

    It is timed at rest and by Euler's rule, which is the fastest. At this step that rule lowers the spontaneous
    rate by 5% and lengthens the reaction times by a fifth, so the choices are made by the midpoint rule.
    """
    method, stimulated = ("rk2", 2) if makes_choices else ("euler", 0)
    pools = b2.NeuronGroup(
        4,
        """
        dfast/dt = -fast / tau_fast : 1
        tau_fast : second (constant)
        slow : 1
        evidence : 1 (constant)
        stimulus : 1""",
        method="euler",
        name="pools",
    )
    pools.tau_fast = [2, 2, 2, 5] * ms
    acts = f"int(i < {stimulated}) * int(t >= {WARMUP_S} * second)"
    pools.run_regularly(f"stimulus = {acts} * (40 + evidence + 4 * randn())", dt=50 * ms)
    equations = """
        dv/dt = (-(v + 70) * (leak + gaba) - v * (external + ampa + nmda / (1 + exp(-0.062 * v) / 3.57)))
            / (capacitance * ms) : 1 (unless refractory)
        dexternal/dt = -external / (2*ms) : 1
        dx/dt = -x / (2*ms) : 1
        ds/dt = -s / (100*ms) + 0.5/ms * x * (1 - s) : 1
        ampa = g_ampa * (w_a * fast_a + w_b * fast_b + w_rest * fast_rest) : 1
        nmda = g_nmda * (w_a * slow_a + w_b * slow_b + w_rest * slow_rest) : 1
        gaba = g_gaba * fast_i : 1
        dead : second (constant)
        stimulus : 1 (linked)
    """
    stronger, weaker, sizes = 1.7, 0.87647, [240, 240, 1120, 400]
    by_pool = {
        "capacitance": [500, 500, 500, 200],
        "leak": [25, 25, 25, 20],
        "g_external": [2.1, 2.1, 2.1, 1.62],
        "g_ampa": [0.05, 0.05, 0.05, 0.04],
        "g_nmda": [0.165, 0.165, 0.165, 0.13],
        "g_gaba": [1.3, 1.3, 1.3, 1.0],
        "w_a": [stronger, weaker, 1, 1],
        "w_b": [weaker, stronger, 1, 1],
        "w_rest": [weaker, weaker, 1, 1],
    }
    sums = {f"{kind}_{name}": (kind, i) for i, name in enumerate(["a", "b", "rest", "i"]) for kind in ("fast", "slow")}
    equations += "\n".join([f"{name} : 1 (constant)" for name in by_pool] + [f"{name} : 1 (linked)" for name in sums])
    neurons = b2.NeuronGroup(
        sum(sizes), equations, threshold="v >= -50", reset="v = -55", refractory="dead", method=method
    )
    pool = np.repeat(np.arange(4), sizes)
    neurons.dead, neurons.v, neurons.s = np.repeat([2, 2, 2, 1], sizes) * ms, "-55 + 3 * rand()", 0.14
    for name, values in by_pool.items():
        setattr(neurons, name, np.repeat(values, sizes))
    for name, (kind, i) in sums.items():
        setattr(neurons, name, b2.linked_var(pools, kind, index=np.full(len(pool), i)))
    neurons.stimulus = b2.linked_var(pools, "stimulus", index=pool)
    neurons.run_regularly("external += g_external * poisson((2400 + stimulus) * Hz * dt)", when="synapses")
    outputs = b2.Synapses(
        neurons, pools, "slow_post = s_pre : 1 (summed)", on_pre="fast_post += 1; x_pre += 1", delay=0.5 * ms
    )
    outputs.connect(i=np.arange(len(pool)), j=pool)
    return [neurons, pools, outputs]


def memory() -> Model:
    """Mongillo's network without its stimuli. All plastic synapses of a neuron share their u and x."""
    network = json.load(sys.stdin)
    populations = network["populations"]
    edges = np.cumsum([0] + [p["n"] for p in populations])
    members = {p["name"]: (edges[i], edges[i + 1]) for i, p in enumerate(populations)}
    equations = """
        dv/dt = (mu + current - v) / tau + 1.41 * xi / sqrt(tau) : 1 (unless refractory)
        dcurrent/dt = -current / (2*ms) : 1
        du/dt = (0.19 - u) / (1500*ms) : 1
        dx/dt = (1 - x) / (200*ms) : 1
        amount : 1
        mu : 1 (constant)
        low : 1 (constant)
        tau : second (constant)"""
    reset = "v = low; u += 0.19 * (1 - u); amount = u * x; x -= amount"
    neurons = b2.NeuronGroup(edges[-1], equations, threshold="v >= 20", reset=reset, refractory=2 * ms, method="euler")
    neurons.v, neurons.u, neurons.x = "10 + 10 * rand()", 0.3, 0.9
    model = [neurons]
    for p in populations:
        group = neurons[slice(*members[p["name"]])]
        group.mu, group.low, group.tau = p["input"]["mu"], p["neuron"]["reset"], p["neuron"]["tau"] * ms
    taus = {p["name"]: p["neuron"]["tau"] for p in populations}
    for plastic, effect in [(True, "current += weight * amount_pre"), (False, "current += weight")]:
        columns = []
        for p in (p for p in network["projections"] if ("release" in p) == plastic):
            targets = np.repeat(np.arange(*members[p["to"]], dtype=np.int16), p["k"])
            sources = random.integers(*members[p["from"]], targets.size, np.int16)
            columns.append((sources, targets, np.full(targets.size, p["j"] * taus[p["to"]] / p["tau_syn"])))
        i, j, weights = map(np.concatenate, zip(*columns, strict=True))
        by_source = np.argsort(i, kind="stable")
        synapses = b2.Synapses(neurons, neurons, "weight : 1 (constant)", on_pre=effect)
        synapses.connect(i=i[by_source], j=j[by_source])
        synapses.weight, synapses.delay = weights[by_source], "(0.1 + 0.9 * rand()) * ms"
        model.append(synapses)
    return model


def print_choice(coherence: float, spikes: b2.SpikeMonitor) -> None:
    """Print which pool's rate over the last 50 ms first passes 15 Hz, and how many ms after the stimulus."""
    steps, window = np.rint(spikes.t[:] / (STEP_MS * ms)).astype(int), round(50 / STEP_MS)
    crossings = []
    for pool in range(2):
        counts = np.bincount(steps[spikes.i[:] // 240 == pool], minlength=steps.max() + 1)
        rates = np.convolve(counts, np.ones(window))[round(1000 * WARMUP_S / STEP_MS) : counts.size] / (240 * 0.05)
        crossings.append(np.argmax(rates >= 15) * STEP_MS if rates.max() >= 15 else np.inf)
    decided = f"{'AB'[np.argmin(crossings)]},{min(crossings):.1f}" if min(crossings) < np.inf else ","
    print(f"{coherence:g},{decided}", flush=True)


def print_statistics(name: str, spikes: b2.SpikeMonitor, seconds: float) -> None:
    """Print the mean rate of all neurons, and the mean CV of those with three intervals or more."""
    trains = [t[t >= WARMUP_S] for t in (np.asarray(train / second) for train in spikes.spike_trains().values())]
    cvs = [np.diff(t).std(ddof=1) / np.diff(t).mean() for t in trains if len(t) > 3]
    print(f"{name},{seconds:g},{np.mean([len(t) for t in trains]) / seconds:.4f},{np.mean(cvs):.4f}")


def main(name: str, seconds: float, draws: int) -> None:
    builders: list[Callable[[], Model]] = [
        paper,
        brunel,
        synchrony,
        coba,
        cuba,
        adapting,
        microcircuit,
        decision,
        memory,
    ]
    with tempfile.TemporaryDirectory() as folder:
        b2.set_device("cpp_standalone", build_on_run=False)
        b2.defaultclock.dt = STEP_MS * ms
        b2.prefs.devices.cpp_standalone.extra_make_args_unix = ["-j1"]
        # Brian2 itself reports the wall time, which counts what other processes take.
        b2.device.insert_code("before_network_run", "std::clock_t began = std::clock();")
        b2.device.insert_code(
            "after_network_run", 'std::ofstream("cpu.txt") << double(std::clock() - began) / CLOCKS_PER_SEC;'
        )
        makes_choices = name == "decision" and draws > 0
        model = decision(makes_choices=True) if makes_choices else {b.__name__: b for b in builders}[name]()
        spikes = b2.SpikeMonitor(model[0], record=draws > 0)
        b2.Network(*model, spikes).run((seconds + (WARMUP_S if draws else 0)) * second, namespace={})
        b2.device.build(directory=folder, run=False)
        if makes_choices:
            print("coherence,choice,reaction_time_ms")
            for coherence in np.repeat([0, 12.8, 51.2], draws):
                b2.device.run(
                    with_output=False, run_args={model[1].evidence: 0.4 * coherence * np.array([1, -1, 0, 0])}
                )
                print_choice(coherence, spikes)
            return
        for _ in range(max(draws, 1)):
            b2.device.run(with_output=False)  # each run seeds itself anew
            if draws:
                print_statistics(name, spikes, seconds)
        if not draws:
            cpu = float(pathlib.Path(folder, "cpu.txt").read_text())
            print(json.dumps({"CPU": cpu / seconds, "Rate": float(np.mean(spikes.count[:])) / seconds}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 0)
