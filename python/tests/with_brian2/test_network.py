"""An excitatory-inhibitory network that Brian2 simulates, against the right model and a wrong one."""

import brian2 as b2
import numpy as np
import pytest

import mesosweep

pytestmark = pytest.mark.filterwarnings("ignore::mesosweep.MesosweepWarning")

NETWORK = {
    "populations": [{"name": "E", "n": 800}, {"name": "I", "n": 200}],
    "projections": [
        {"from": "E", "to": ["E", "I"], "k": 200, "j": 0.05},
        {"from": "I", "to": ["E", "I"], "k": 50, "j": -0.2},
    ],
    "reset": 10,
    "refractory": 2,
    "mu-ext": 19,
    "sigma-ext": 4,
    "delay-min": 1,
    "delay-tau": 2,
}


@pytest.fixture(scope="module")
def monitors(tmp_path_factory):
    b2.set_device("cpp_standalone", directory=str(tmp_path_factory.mktemp("brian2")), build_on_run=True)
    b2.seed(1)
    random = np.random.default_rng(1)
    # The lower threshold makes up for the crossings that a step of 0.1 ms misses.
    threshold = 20 - 0.5826 * 4 * (0.1 / 20) ** 0.5
    neurons = b2.NeuronGroup(
        1000,
        "dv/dt = (19 - v) / (20 * ms) + 4 * xi / sqrt(20 * ms) : 1 (unless refractory)",
        threshold=f"v >= {threshold}",
        reset="v = 10",
        refractory=2 * b2.ms,
        method="euler",
    )
    sources = np.c_[random.integers(800, size=(1000, 200)), random.integers(800, 1000, size=(1000, 50))].ravel()
    synapses = b2.Synapses(neurons, neurons, "w : 1", on_pre="v += w")
    synapses.connect(i=sources, j=np.repeat(np.arange(1000), 250))
    synapses.w = np.where(sources < 800, 0.05, -0.2)
    synapses.delay = (1 + random.exponential(2, size=sources.size)) * b2.ms
    parts = {"all": neurons, "E": neurons[:50], "I": neurons[800:850]}
    monitors = {name: b2.SpikeMonitor(part) for name, part in parts.items()}
    b2.Network(neurons, synapses, *monitors.values()).run(61 * b2.second, namespace={})
    yield monitors
    b2.device.reinit()
    b2.set_device("runtime")


@pytest.mark.parametrize("whole", [True, False])
def test_the_right_model_agrees_and_more_inhibition_differs(monitors, whole):
    if whole:
        recording, options = monitors["all"], {"population": {"E": range(800), "I": range(800, 1000)}}
    else:
        recording, options = {"E": monitors["E"], "I": monitors["I"]}, {}
    summary = mesosweep.compare(recording, network=NETWORK, set={"I:*.j": [-0.2, -0.26]}, from_=1, **options).summary
    print(summary[["rate_recording_hz", "rate_sfp_hz", "distance_db", "noise_floor_db", "verdict"]].to_string())
    assert list(summary["verdict"]) == ["agree", "agree", "differ", "differ"]
