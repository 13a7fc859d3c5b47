"""Run a benchmark network in Brian2's C++ mode, on one thread and at a step of 0.1 ms.

    python brian.py NETWORK SECONDS        prints the CPU seconds per simulated second, and the rate
    python brian.py coba|cuba SECONDS 5    prints the rates and CVs of five draws of the synapses

Compiling and building the network are not timed. The microcircuit is read from standard input,
as the JSON form of a model.Network.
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


def brunel() -> Model:
    equations = "dv/dt = -v / (20*ms) : 1 (unless refractory)"
    neurons = b2.NeuronGroup(12_500, equations, threshold="v >= 20", reset="v = 10", refractory=2 * ms, method="exact")
    neurons.v = "10 + 10 * rand()"
    return [
        neurons,
        jumps(neurons[:10_000], neurons, 1000, 0.1, delay=1.5 * ms),
        jumps(neurons[10_000:], neurons, 250, -0.5, delay=1.5 * ms),
        b2.PoissonInput(neurons, "v", 1000, 20 * Hz, weight=0.1),
    ]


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


def print_statistics(name: str, spikes: b2.SpikeMonitor, seconds: float) -> None:
    """Print the mean rate of all neurons, and the mean CV of those with three intervals or more."""
    trains = [t[t >= WARMUP_S] for t in (np.asarray(train / second) for train in spikes.spike_trains().values())]
    cvs = [np.diff(t).std(ddof=1) / np.diff(t).mean() for t in trains if len(t) > 3]
    print(f"{name},{seconds:g},{np.mean([len(t) for t in trains]) / seconds:.4f},{np.mean(cvs):.4f}")


def main(name: str, seconds: float, draws: int) -> None:
    builders: list[Callable[[], Model]] = [paper, brunel, coba, cuba, adapting, microcircuit]
    with tempfile.TemporaryDirectory() as folder:
        b2.set_device("cpp_standalone", build_on_run=False)
        b2.defaultclock.dt = STEP_MS * ms
        b2.prefs.devices.cpp_standalone.extra_make_args_unix = ["-j1"]
        # Brian2 itself reports the wall time, which counts what other processes take.
        b2.device.insert_code("before_network_run", "std::clock_t began = std::clock();")
        b2.device.insert_code(
            "after_network_run", 'std::ofstream("cpu.txt") << double(std::clock() - began) / CLOCKS_PER_SEC;'
        )
        model = {build.__name__: build for build in builders}[name]()
        spikes = b2.SpikeMonitor(model[0], record=draws > 0)
        b2.Network(*model, spikes).run((seconds + (WARMUP_S if draws else 0)) * second, namespace={})
        b2.device.build(directory=folder, run=False)
        for _ in range(max(draws, 1)):
            b2.device.run(with_output=False)  # each run seeds itself anew
            if draws:
                print_statistics(name, spikes, seconds)
        if not draws:
            cpu = float(pathlib.Path(folder, "cpu.txt").read_text())
            print(json.dumps({"CPU": cpu / seconds, "Rate": float(np.mean(spikes.count[:])) / seconds}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 0)
