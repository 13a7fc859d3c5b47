"""Print the seconds that Brian2's C++ mode takes per simulated second of the paper's network.

One thread, KJ = 5 mV, N = 10,000, a step of 0.1 ms; building and compiling are left out.
"""
import tempfile

import brian2
import numpy
from brian2 import ms, second

NEURONS, INPUTS, COUPLING_MV, SECONDS = 10_000, 1000, 5.0, 3
STEP_MS, TAU_MS, SPIKES_PER_TAU = 0.1, 20.0, 0.39999

jump = COUPLING_MV / INPUTS
drive = 21 - COUPLING_MV * SPIKES_PER_TAU
noise = (2.665**2 - COUPLING_MV * jump * SPIKES_PER_TAU) ** 0.5
# A lower threshold makes up for the crossings between grid points, so both sides fire at 20 Hz.
threshold = 20 - 0.5826 * noise * (STEP_MS / TAU_MS) ** 0.5

with tempfile.TemporaryDirectory() as folder:
    brian2.set_device("cpp_standalone", directory=folder)
    brian2.defaultclock.dt = STEP_MS * ms
    brian2.seed(1)
    constants = {"tau": TAU_MS * ms, "drive": drive, "noise": noise, "threshold": threshold, "jump": jump}
    population = brian2.NeuronGroup(
        NEURONS,
        "dv/dt = (drive - v) / tau + noise * xi / sqrt(tau) : 1",
        threshold="v >= threshold",
        reset="v = 0",
        method="euler",
        namespace=constants,
    )
    random = numpy.random.default_rng(1)
    sources = random.integers(NEURONS, size=NEURONS * INPUTS)
    by_source = numpy.argsort(sources, kind="stable")  # Brian2 is fastest with synapses in this order
    synapses = brian2.Synapses(population, population, on_pre="v += jump", namespace=constants)
    synapses.connect(i=sources[by_source], j=by_source // INPUTS)
    synapses.delay = (2 + random.exponential(1, size=sources.size)) * ms
    activity = brian2.PopulationRateMonitor(population)
    brian2.run(SECONDS * second, namespace={})
    rate = float(numpy.mean(activity.rate))
    assert 19 < rate < 21, f"Brian2 fires at {rate} Hz"
    print(brian2.device._last_run_time / SECONDS)
